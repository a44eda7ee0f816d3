"""A plan in words, as spreadsheets and as a calendar."""

import datetime
import math
from collections.abc import Iterator

from gearwarden.reports.spreadsheets import csv_text
from gearwarden.v1 import plan_pb2 as pb
from gearwarden.wording import counted

UNNAMED_GREASE = "Grease of unknown type"
_WORK_COLUMNS = (
    *("site", "line", "machine", "axis_id", "model", "kind", "due_on", "overdue", "title"),
    *("reason", "interval", "grease", "grease_least_cc", "grease_most_cc", "id"),
)
_PART_COLUMNS = (
    *("item", "name", "vendor", "count", "first_due_on", "least_cc", "most_cc"),
    "unknown_amounts",
)
_LITRES_FROM_CC = 5000
_UNKNOWN = "unknown"
_FIRST_REVISION = datetime.datetime(2020, 1, 1, tzinfo=datetime.UTC)


def place_of(work: pb.PlannedWork) -> str:
    return " / ".join(filter(None, (work.site, work.line, work.machine)))


def takes(work: pb.PlannedWork) -> str:
    """What to bring along."""
    if work.kind == "replacement":
        return f"1 \N{MULTIPLICATION SIGN} {work.model}"
    if work.kind != "regreasing":
        return ""
    if not work.HasField("grease_most_cc"):
        return "Amount unknown"
    return _range(work.grease_least_cc, work.grease_most_cc)


def grease_amount(total: pb.GreaseTotal) -> str:
    if not total.HasField("most_cc"):
        return "Amount unknown"
    known, unknown = _range(total.least_cc, total.most_cc), len(total.unknown_axis_ids)
    more = f", plus an unknown amount for {counted(unknown, 'axis', 'axes')}"
    return known + more if unknown else known


def _range(least_cc: float, most_cc: float) -> str:
    """The upper end is rounded up, as it is what gets ordered."""
    if most_cc < _LITRES_FROM_CC:
        ends, unit = (f"{least_cc:,.0f}", f"{math.ceil(round(most_cc, 6)):,}"), "cc"
    else:
        ends, unit = (f"{least_cc / 1000:,.1f}", f"{math.ceil(most_cc / 100) / 10:,.1f}"), "litres"
    return f"{' to '.join(dict.fromkeys(ends[least_cc == most_cc :]))} {unit}"


def work_csv(plan: pb.GetPlanResponse) -> str:
    """The gaps follow as rows of the kind `gap`, so that they travel with the sheet."""
    rows = [[_cell(each, name) for name in _WORK_COLUMNS] for each in plan.work]
    for gap in plan.gaps:
        for axis_id in gap.axis_ids:
            said = {"axis_id": axis_id, "kind": "gap", "title": gap.cause}
            rows.append([(said | {"reason": gap.description}).get(n, "") for n in _WORK_COLUMNS])
    return csv_text(_WORK_COLUMNS, rows)


def _cell(work: pb.PlannedWork, name: str) -> object:
    value = getattr(work, name)
    if name.startswith("grease") and not value:
        return _UNKNOWN if work.kind == "regreasing" else ""
    return value


def parts_csv(plan: pb.GetPlanResponse) -> str:
    def rows() -> Iterator[list[object]]:
        for spare in plan.spares:
            yield [
                "reducer",
                spare.model,
                spare.vendor,
                spare.count,
                spare.first_due_on,
                "",
                "",
                "",
            ]
        for each in plan.grease:
            sums = (each.least_cc, each.most_cc) if each.HasField("most_cc") else (_UNKNOWN,) * 2
            unknown = len(each.unknown_axis_ids)
            yield ["grease", each.name or _UNKNOWN, "", each.regreasings, "", *sums, unknown]

    return csv_text(_PART_COLUMNS, rows())


def calendar(plan: pb.GetPlanResponse, now: datetime.datetime) -> str:
    """RFC 5545. A job keeps its UID until it is recorded, so a second import moves its event."""
    from icalendar import Calendar, Event

    made = Calendar()
    made.add("prodid", "-//Gearwarden//Maintenance plan//EN")
    made.add("version", "2.0")
    made.add("x-wr-calname", "Gearwarden maintenance")
    gaps = [f"{counted(len(g.axis_ids), 'axis', 'axes')}: {g.description}" for g in plan.gaps]
    for name in ("description", "x-wr-caldesc"):
        made.add(name, " ".join([f"Work due by {plan.until}.", *gaps]))
    # Calendars replace an event only with one of a higher number.
    revision = (now - _FIRST_REVISION) // datetime.timedelta(seconds=10)
    for work in plan.work:
        # An event in the past would go unseen.
        day = datetime.date.fromisoformat(max(work.due_on, plan.today))
        lines = [f"Due on {work.due_on}. {work.reason}", work.model, takes(work)]
        event = Event()
        event.add("uid", f"{work.id}@gearwarden")
        event.add("dtstamp", now)
        event.add("sequence", revision)
        event.add("dtstart", day)
        event.add("dtend", day + datetime.timedelta(days=1))
        event.add("summary", _plain(f"{'Overdue: ' * work.overdue}{work.title}, {work.axis_id}"))
        event.add("description", "\n".join(map(_plain, filter(None, lines))))
        if place := place_of(work):
            event.add("location", _plain(place))
        event.add("transp", "TRANSPARENT")
        made.add_component(event)
    return str(made.to_ical().decode())


def _plain(text: str) -> str:
    """The format allows no control characters."""
    return "".join(c if c.isprintable() else " " for c in text)
