"""Records a plan's work in bulk. Each axis is written at once, with all of its jobs or none."""

import asyncio
import datetime
import time
from collections.abc import Sequence

from gearwarden.api.calls import Context, audit
from gearwarden.api.reading import ledger_in
from gearwarden.errors import InputError
from gearwarden.ledger import stored
from gearwarden.ledger.axis import ServiceRequest
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.notes import day_of
from gearwarden.ledger.status import status_of
from gearwarden.ledger.stored import Fields
from gearwarden.ledger.upkeep.jobs import KINDS, Job, to_inspect
from gearwarden.ledger.upkeep.plan import axis_stem, is_work_id, job_stem, work_id
from gearwarden.ledger.upkeep.service import record_service
from gearwarden.schema import validate
from gearwarden.store.ledgers import Write
from gearwarden.v1 import plan_pb2 as pb

MOST_WORK_IN_CALL = 1000
_AXES_AT_ONCE = 8  # each write waits for Redis's disk, and these wait together
_EVERY_AXIS = 2**31


def day_in(text: str, place: str) -> datetime.date | None:
    try:
        return datetime.date.fromisoformat(text) if text else None
    except ValueError:
        raise InputError(place, f"should be a date such as 2026-03-01, not {text[:40]!r}") from None


async def record_planned_work(
    context: Context, request: pb.RecordPlannedWorkRequest
) -> pb.RecordPlannedWorkResponse:
    by, shared = context.author(request.by), _shared_details(request)
    by_stem: dict[str, list[str]] = {}
    for each in dict.fromkeys(request.ids):
        by_stem.setdefault(each.partition("-")[0], []).append(each)
    cause = "no axis has this work; it may have been removed since the plan was made"
    outcomes = {i: pb.WorkOutcome(id=i, outcome="refused", cause=cause) for i in request.ids}

    async def record(axis_id: str, ids: list[str]) -> None:
        found: list[pb.WorkOutcome] = []

        async def edit(fields: Fields, now_ns: int) -> Write | None:
            found.clear()
            if not fields:
                return None
            before = after = ledger_in(context, fields, axis_id, "ids")
            for job in _sorted_out(before, ids, shared.at, now_ns, found):
                done = {"kind": job.kind, "intervals": [job.interval] if job.interval else []}
                work = shared.model_copy(update=done)
                after = record_service(after, work, by, now_ns, context.library)
            if not any(each.outcome == "recorded" for each in found):
                return None
            write = Write.of(after, fields, now_ns)
            if after is not before:
                write.retired[before.notes.reducer_number] = stored.dump(before)
            return write

        try:
            await context.store.ledgers.change(axis_id, edit)
        except InputError as error:
            found[:] = [
                pb.WorkOutcome(id=i, axis_id=axis_id, outcome="refused", cause=error.cause)
                for i in ids
            ]
        for each in found:
            outcomes[each.id] = each
            if each.outcome == "recorded":
                audit.info("RecordPlannedWork wrote the %s of %r by %r", each.kind, axis_id, by)

    # Two axes may share a stem. Each then takes only the ids of its own jobs.
    every = await context.store.ledgers.ids("", _EVERY_AXIS)
    axes = [(i, by_stem[stem]) for i in every if (stem := axis_stem(i)) in by_stem]
    for start in range(0, len(axes), _AXES_AT_ONCE):
        await asyncio.gather(*(record(*each) for each in axes[start : start + _AXES_AT_ONCE]))
    return pb.RecordPlannedWorkResponse(outcomes=outcomes.values())


def _shared_details(request: pb.RecordPlannedWorkRequest) -> ServiceRequest:
    """Checks the request, and gives what all of its records have in common."""
    if not 0 < len(request.ids) <= MOST_WORK_IN_CALL:
        raise InputError("ids", f"choose between 1 and {MOST_WORK_IN_CALL:,} jobs to record")
    for n, each in enumerate(request.ids):
        if not is_work_id(each):
            raise InputError(f"ids[{n}]", f"{each[:40]!r} is not the id of a job in a plan")
    today, at = day_of(time.time_ns()), None
    day = day_in(request.done_on, "done_on") or today
    # East of Greenwich it is already tomorrow.
    if day > today + datetime.timedelta(days=1):
        raise InputError("done_on", "lies in the future; record work once it is done")
    if day.year < 1970:
        raise InputError("done_on", "lies before 1970")
    if day < today:
        at = datetime.datetime.combine(day, datetime.time(23, 59, 59), datetime.UTC)
    return validate(ServiceRequest, {"kind": "inspection", "at": at, "note": request.note})


def _sorted_out(
    ledger: Ledger,
    ids: Sequence[str],
    at: datetime.datetime | None,
    now_ns: int,
    outcomes: list[pb.WorkOutcome],
) -> list[Job]:
    """Gives the jobs to record, in order, and adds the outcome of each id that is this axis's."""
    axis = ledger.profile.axis
    jobs = {work_id(axis.id, job): job for job in status_of(ledger, now_ns, []).upkeep.jobs}
    kinds: dict[str, str] = {job_stem(axis.id, kind): kind for kind in KINDS}
    for interval in axis.service_intervals:
        kinds[job_stem(axis.id, "maintenance", interval.name)] = "maintenance"
    chosen = []
    for each in ids:
        if kind := kinds.get(each.rpartition("-")[0]):
            job = jobs.get(each)
            cause = _too_early(ledger, job, at.date(), now_ns) if job and at else ""
            outcome = "refused" if cause else "recorded" if job else "already_done"
            outcomes.append(
                pb.WorkOutcome(id=each, axis_id=axis.id, kind=kind, outcome=outcome, cause=cause)
            )
            chosen += [job] if job and not cause else []
    return sorted(chosen, key=lambda job: KINDS.index(job.kind))


def _too_early(ledger: Ledger, job: Job, done_on: datetime.date, now_ns: int) -> str:
    """Why work of that day cannot be this job. Such a date is most often a slip in the year."""
    since, event = ledger.profile.axis.commissioned, "the reducer was commissioned"
    if job.kind == "inspection":
        since = day_of(max(each.known_by_ns for each in to_inspect(ledger, now_ns)))
        event = "the damage happened"
    elif last_ns := max(
        (
            record.at_ns
            for record in ledger.archive.service
            if (job.interval in record.intervals if job.interval else record.kind == job.kind)
        ),
        default=0,
    ):
        since, event = day_of(last_ns), "it was last done"
    # Such a record would not restart the interval.
    for each in ledger.profile.axis.service_intervals:
        if each.name == job.interval and each.last_done and done_on < each.last_done:
            since, event = each.last_done, "it was last done"
    return f"{event} on {since}, after the day given" if since and done_on < since else ""
