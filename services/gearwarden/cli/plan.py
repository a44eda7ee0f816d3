"""gearwarden plan."""

import csv
import datetime
import io
import itertools
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from pathlib import Path
from typing import Any

import click

from gearwarden.cli.client import TIMEOUT_S, by_option, channel, label_option, labels_in
from gearwarden.cli.examples import examples
from gearwarden.cli.output import json_option, print_json, print_table, say, tell
from gearwarden.cli.saving import save
from gearwarden.errors import InputError
from gearwarden.reports import plan_files
from gearwarden.v1 import plan_pb2 as pb
from gearwarden.v1.plan_pb2_grpc import PlanServiceStub
from gearwarden.wording import counted

_IDS_IN_CALL = 200
_AXES_NAMED = 5
_KINDS = click.Choice(["inspection", "regreasing", "maintenance", "replacement"])
_FILE = click.Path(path_type=Path, dir_okay=False)


@click.group(
    invoke_without_command=True,
    subcommand_metavar="[record ...]",
    epilog=examples(
        "gearwarden plan --until 2027-03-31",
        "gearwarden plan --until 2027-03-31 --label line=4 --csv shutdown.csv",
        "gearwarden plan record --file shutdown.csv",
    ),
)
@click.option("--until", metavar="DATE", default="", help="The last day; in 90 days if left out.")
@label_option
@click.option("--axis", "axis_ids", metavar="ID", multiple=True, help="Only this axis.")
@click.option("--kind", "kinds", type=_KINDS, multiple=True, help="Only this kind of work.")
@click.option("--ids", is_flag=True, help="Show each job's id, for `plan record`.")
@click.option("--csv", "work_file", type=_FILE, help="Write the work to this file.")
@click.option("--parts-csv", type=_FILE, help="Write the spares and the grease to this file.")
@click.option("--calendar", type=_FILE, help="Write the work to this iCalendar (.ics) file.")
@json_option
@click.pass_context
def plan(
    context: click.Context,
    /,
    label: Sequence[str],
    ids: bool,
    work_file: Path | None,
    parts_csv: Path | None,
    calendar: Path | None,
    as_json: bool,
    **wanted: Any,
) -> None:
    """List the work that is due by a date, with the spares and the grease that it takes."""
    if context.invoked_subcommand:
        if any(context.params.values()):
            raise click.UsageError("options before `record` have no effect; it takes jobs' ids")
        return
    request = pb.GetPlanRequest(labels=labels_in(label), **wanted)
    with channel() as opened:
        reply = PlanServiceStub(opened).GetPlan(request, timeout=TIMEOUT_S)
    if work_file:
        save(plan_files.work_csv(reply), work_file)
    if parts_csv:
        save(plan_files.parts_csv(reply), parts_csv)
    if calendar:
        save(plan_files.calendar(reply, datetime.datetime.now(datetime.UTC)), calendar)
    if as_json:
        print_json(reply)
    else:
        print_plan(reply, ids=ids, with_work=not (work_file or parts_csv or calendar))


def print_plan(reply: pb.GetPlanResponse, *, ids: bool = False, with_work: bool = True) -> None:
    axes = counted(reply.axis_count, "axis", "axes")
    if not reply.axis_count:
        say("No axis matches. `gearwarden axes list` shows those that are registered.")
    elif reply.work:
        late = f", {reply.overdue_count:,} overdue" if reply.overdue_count else ""
        tell(f"Due by {reply.until}, among {axes}: {counted(reply.total_count, 'job')}{late}.")
    else:
        tell(f"No work is known to be due by {reply.until}, among {axes}.")
    by_place = itertools.groupby(reply.work, lambda w: (w.site, w.line, w.machine))
    for _, group in by_place if with_work else ():
        work = list(group)
        tell(f"\n{plan_files.place_of(work[0]) or 'No location'}\n")
        print_table(
            ["Due", "Axis", "Work", "Takes", *["Id"] * ids, "Why"],
            (
                [
                    *(_due(w, reply.today), w.axis_id, w.title, plan_files.takes(w)),
                    *[w.id] * ids,
                    w.reason,
                ]
                for w in work
            ),
        )
    if reply.spares:
        say()
        rows = ([s.model, s.vendor, f"{s.count:,}", s.first_due_on] for s in reply.spares)
        print_table(["Spare reducer", "Vendor", ">Count", "First needed"], rows)
    if reply.grease:
        say()
        rows = (
            [g.name or plan_files.UNNAMED_GREASE, f"{g.regreasings:,}", plan_files.grease_amount(g)]
            for g in reply.grease
        )
        print_table(["Grease", ">Regreasings", "Amount"], rows)
        if reply.spares:
            tell("\nGrease for the new reducers is not included.")
    if reply.gaps:
        say("\nThis plan may be incomplete:")
    for gap in reply.gaps:
        named, more = gap.axis_ids[:_AXES_NAMED], len(gap.axis_ids) - _AXES_NAMED
        tell(f"\n  {gap.description}")
        tell(f"    {', '.join(named)}" + (f" and {more:,} more (see --json)" if more > 0 else ""))


def _due(work: pb.PlannedWork, today: str) -> str:
    if work.due_on == today:
        return "overdue" if work.overdue else "now"
    return work.due_on + " overdue" * work.overdue


@plan.command(
    epilog=examples(
        "gearwarden plan record 5d41402a-bc4b2a-76b971 --note 'spring shutdown'",
        "gearwarden plan record --file shutdown.csv --on 2026-11-02",
    )
)
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option("--file", type=_FILE, help="A plan's CSV, less the rows that were not done.")
@click.option("--on", "done_on", metavar="DATE", default="", help="When; today if left out.")
@click.option("--note", default="", help="Kept in each axis's history.")
@by_option
@json_option
def record(ids: tuple[str, ...], file: Path | None, as_json: bool, **fields: Any) -> None:
    """Record jobs of the plan as done. Running it again records nothing twice. A replacement is
    by the same model; for another, use `gearwarden axes service`."""
    wanted = [*ids, *(_ids_in(file) if file else ())]
    if not wanted:
        raise InputError(str(file or "ID"), "names no job; `gearwarden plan --ids` shows the ids")
    with channel() as opened:
        send = partial(PlanServiceStub(opened).RecordPlannedWork, timeout=TIMEOUT_S)
        reply = send_work(send, wanted, **fields)
    if as_json:
        print_json(reply)
    else:
        print_table(
            ["Id", "Axis", "Work", "Outcome", "Why"],
            (
                [o.id, o.axis_id, o.kind, o.outcome.replace("_", " "), o.cause]
                for o in reply.outcomes
            ),
        )
    if refused := sum(each.outcome == "refused" for each in reply.outcomes):
        raise InputError("", f"{counted(refused, 'job')} could not be recorded")


def send_work(
    send: Callable[[Any], Any], ids: Iterable[str], **stated: Any
) -> pb.RecordPlannedWorkResponse:
    """In calls of a size that ends soon. An axis's jobs go in one, as a replacement that came first
    would make the others moot."""
    reply, request = pb.RecordPlannedWorkResponse(), pb.RecordPlannedWorkRequest(**stated)
    by_axis: dict[str, list[str]] = {}
    for each in dict.fromkeys(ids):
        by_axis.setdefault(each.partition("-")[0], []).append(each)
    for n, of_axis in enumerate(by_axis.values(), 1):
        request.ids.extend(of_axis)
        if len(request.ids) >= _IDS_IN_CALL or n == len(by_axis):
            reply.MergeFrom(send(request))
            del request.ids[:]
    return reply


def _ids_in(file: Path) -> list[str]:
    """A spreadsheet may have saved it with another separator, or in another encoding."""
    try:
        raw = file.read_bytes()
    except OSError as error:
        raise InputError(str(file), f"cannot be read: {error.strerror}") from None
    wide = raw[:2] in (b"\xff\xfe", b"\xfe\xff")
    text = raw.decode("utf-16" if wide else "utf-8-sig", errors="replace")
    separator = max(",;\t", key=text.partition("\n")[0].count)
    try:
        rows = csv.DictReader(io.StringIO(text, newline=""), delimiter=separator)
        if "id" not in (rows.fieldnames or ()):
            raise InputError(str(file), "has no column `id`; write it with `gearwarden plan --csv`")
        found = []
        for row in rows:
            if work_id := (row["id"] or "").strip():
                found.append(work_id)
            elif row.get("kind") != "gap" and row.get("axis_id"):
                raise InputError(f"{file}:{rows.line_num}", "has no id, so it cannot be recorded")
    except csv.Error as error:
        raise InputError(str(file), f"is not a CSV file: {error}") from None
    return found
