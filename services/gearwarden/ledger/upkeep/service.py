"""What a regreasing, an inspection or a replacement does to a ledger."""

import datetime
from collections.abc import Sequence
from typing import Literal

from gearwarden.errors import InputError
from gearwarden.ledger.axis import Axis, ServiceRequest
from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting.marks import mark_at
from gearwarden.ledger.counting.spans import opening_of, whole_history
from gearwarden.ledger.counting.totals import totals_in
from gearwarden.ledger.details import parts_with_changes
from gearwarden.ledger.ledger import Archive, Ledger, LedgerNotes, ServiceRecord, day_of
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.damage import note_work
from gearwarden.ledger.upkeep.intervals import carried_over
from gearwarden.load.samples import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS
from gearwarden.rulebook.library import Library
from gearwarden.rulebook.schema import ServiceKind

MOST_RECORDS = 1000


def record_service(
    ledger: Ledger, request: ServiceRequest, by: str, now_ns: int, library: Library
) -> Ledger:
    """Returns the axis's ledger from now on: a new one after a replacement."""
    at_ns = now_ns if request.at is None else _stamp_ns(request.at)
    if at_ns > now_ns + DAY_NS:
        raise InputError("at", "lies in the future; record work once it is done")
    if request.kind == "replacement":
        ledger.settle(now_ns)
    _do_intervals(ledger, request.intervals, at_ns, now_ns)
    # A reducer that is taken out keeps all that its ledger has counted.
    figures = _figures_at(ledger, now_ns if request.kind == "replacement" else at_ns, now_ns)
    record = _note_down(ledger, request.kind, at_ns, figures, by, request.note, request.intervals)
    if request.kind == "replacement":
        return _replace(ledger, request, at_ns, now_ns, library)

    if request.kind == "regreasing":
        monitored_h = record.hours_run - ledger.profile.axis.hours_run
        ledger.notes.regreased_at_h = max(monitored_h, ledger.notes.regreased_at_h or 0)
    alerts, pack = ledger.notes.alerts, ledger.profile.pack
    note_work(alerts.uninspected, pack, alerts.open.values(), request.kind, at_ns, now_ns)
    for rule, alert in list(alerts.open.items()):
        consequence = pack.consequences.get(rule)
        if consequence and request.kind in consequence.cleared_by:
            ledger.book.acknowledge(
                alert.id, now_ns, by, f"{request.kind}: {request.note}".strip(": ")
            )
    ledger.review(now_ns)
    return ledger


def record_removal(ledger: Ledger, by: str, now_ns: int) -> None:
    ledger.settle(now_ns)
    _note_down(ledger, "removal", now_ns, _figures_at(ledger, now_ns, now_ns), by, "")
    _retire(ledger, now_ns, now_ns)


def _do_intervals(ledger: Ledger, names: list[str], at_ns: int, now_ns: int) -> None:
    known, done = (
        [e.name for e in ledger.profile.axis.service_intervals],
        ledger.notes.intervals_done,
    )
    for name in names:
        if name not in known:
            cause = f"the axis has no interval {name}; it has: {', '.join(known) or 'none'}"
            raise InputError("intervals", cause)
        if name not in done or done[name].at_ns <= at_ns:
            done[name] = mark_at(ledger.usage, at_ns, now_ns)


def _note_down(
    ledger: Ledger,
    kind: Literal[ServiceKind, "maintenance", "removal"],
    at_ns: int,
    figures: tuple[float, float],
    by: str,
    note: str,
    intervals: Sequence[str] = (),
) -> ServiceRecord:
    model, unrated = ledger.profile.model, not ledger.profile.pack.rates_life
    record = ServiceRecord(kind, at_ns, by, note, model, *figures, list(intervals), unrated)
    ledger.archive.service = [*ledger.archive.service, record][-MOST_RECORDS:]
    ledger.archive_changed = True
    return record


def _retire(ledger: Ledger, at_ns: int, now_ns: int) -> None:
    ledger.notes.retired_ns = at_ns
    for alert in list(ledger.notes.alerts.open.values()):
        ledger.book.resolve(alert, now_ns)


def _stamp_ns(at: datetime.datetime) -> int:
    return round((at if at.tzinfo else at.replace(tzinfo=datetime.UTC)).timestamp()) * SECOND_NS


def _figures_at(ledger: Ledger, at_ns: int, now_ns: int) -> tuple[float, float]:
    """Hours run and life used. The work's own bucket counts as after it, so that nothing comes due
    late; but no more hours than have passed since."""
    usage, totals = ledger.usage, ledger.usage.totals()
    hours_h, last_ns = ledger.hours_run(totals), totals.last_ns or 0
    if at_ns >= min(now_ns, last_ns):
        return hours_h, ledger.life_used(totals)
    minute = at_ns // MINUTE_NS
    buckets = whole_history(usage).plus(opening_of(usage))
    earlier = buckets[buckets.keys < usage.history.whole_span(minute, minute + 1)[0]]
    then = totals_in(cell.summed(earlier), ledger.profile.life_exponent)
    least_h = hours_h - (last_ns - at_ns) / HOUR_NS
    return max(ledger.hours_run(then), least_h), ledger.life_used(then)


def _replace(
    old: Ledger, request: ServiceRequest, at_ns: int, now_ns: int, library: Library
) -> Ledger:
    same_model = request.model is None and request.reducer is None
    fitted = old.profile.axis if same_model else request
    axis = Axis.model_validate(
        old.profile.axis.model_dump(exclude={"hours_run", "grease_hours_run", "life_used_before"})
        | {
            "model": fitted.model or "",
            "reducer": fitted.reducer,
            "serial_number": request.serial_number,
            "shipped": request.shipped,
            "delivered": request.delivered,
            "commissioned": day_of(at_ns),
            "figures": old.profile.axis.figures if same_model else [],
            "warranty": old.profile.axis.warranty if same_model else None,
        }
    )
    profile = Profile(library, axis)
    _retire(old, at_ns, now_ns)
    # What the old reducer has counted must not be counted again, whatever date the record gives.
    counted_ns = old.usage.timeline.last_ns
    cuts_ns = [old.notes.not_before_ns, *counted_ns[counted_ns <= now_ns + DAY_NS][-1:].tolist()]
    notes = LedgerNotes(
        reducer_number=old.notes.reducer_number + 1,
        registered_by=old.notes.registered_by,
        not_before_ns=max(*cuts_ns, at_ns - 1 if request.at else -1),
    )
    notes.alerts.resolved_ids = list(old.notes.alerts.resolved_ids)
    notes.intervals_done = carried_over(old.profile.axis, old.notes, old.usage.totals(), now_ns)
    archive = Archive(service=old.archive.service, detail_changes=old.archive.detail_changes)
    archive.forgotten_changes = old.archive.forgotten_changes
    new = Ledger(profile, notes, archive)
    new.usage.history.parts |= parts_with_changes(old)
    new.archive_changed = True
    new.book.changes = old.drain()
    new.review(now_ns)
    return new
