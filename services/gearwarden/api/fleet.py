"""The Fleet service."""

import asyncio
import time

from gearwarden.api import history, recount
from gearwarden.api.calls import Context, audit, calls_of
from gearwarden.api.reading import ledger_in as ledger_in
from gearwarden.api.reading import read_ledger
from gearwarden.api.registering import Entry, Registration
from gearwarden.errors import ConflictError, InputError
from gearwarden.ledger import stored
from gearwarden.ledger.axis import ServiceRequest
from gearwarden.ledger.axis_filter import AxisFilter
from gearwarden.ledger.status import AxisStatus, status_of
from gearwarden.ledger.stored import Fields
from gearwarden.ledger.upkeep.service import record_removal, record_service
from gearwarden.messages import translation
from gearwarden.messages.fleet import axis_response
from gearwarden.messages.history import change_message
from gearwarden.messages.right_size import answer_right_size
from gearwarden.store.ledgers import MILLISECOND_NS, REVISION, Write
from gearwarden.v1 import fleet_pb2 as pb

MOST_AXES_IN_PAGE = 500


async def axis_status(
    context: Context, axis_id: str, reducer_number: int = 0, *, history: bool = False
) -> AxisStatus:
    """Of the present reducer, unless the number is a former one's."""
    ledger = await read_ledger(context, axis_id, reducer_number, history=history)
    resolved = await context.store.alerts.resolved_of(axis_id, ledger.notes.alerts.resolved_ids)
    ledger.preview(time.time_ns())
    # A former reducer's clocks stopped when it was taken out.
    return status_of(ledger, ledger.notes.retired_ns or time.time_ns(), resolved)


async def get_axis(context: Context, request: pb.GetAxisRequest) -> pb.GetAxisResponse:
    return axis_response(await axis_status(context, request.id, request.reducer_number))


async def right_size(context: Context, request: pb.RightSizeRequest) -> pb.RightSizeResponse:
    status = await axis_status(context, request.id, request.reducer_number)
    return await asyncio.to_thread(answer_right_size, context.library, status, request)


async def list_axes(context: Context, request: pb.ListAxesRequest) -> pb.ListAxesResponse:
    store = context.store
    size = min(request.page_size or MOST_AXES_IN_PAGE, MOST_AXES_IN_PAGE)
    if narrowed := request.filter.ListFields():
        wanted = translation.parse(request.filter, AxisFilter, "filter")
        chosen = wanted.among(await store.ledgers.overviews())
        ids = sorted(axis.id for axis in chosen if axis.id > request.page_token)[: size + 1]
    else:
        ids = await store.ledgers.ids(request.page_token, size + 1)
    found = await store.ledgers.read(ids[:size])
    unregistered = {} if request.page_token or narrowed else await store.presence.unregistered()
    return pb.ListAxesResponse(
        axes=await asyncio.to_thread(lambda: [_listed(context, found, i) for i in sorted(found)]),
        next_page_token=ids[size - 1] if len(ids) > size else "",
        unregistered=[
            pb.UnregisteredAxis(
                id=axis_id, last_seen_at=translation.timestamp(seen_ms * MILLISECOND_NS)
            )
            for axis_id, seen_ms in unregistered.items()
        ],
    )


def _listed(context: Context, found: dict[str, Fields], axis_id: str) -> pb.GetAxisResponse:
    try:
        ledger = ledger_in(context, found[axis_id], axis_id)
    except ConflictError as error:
        return pb.GetAxisResponse(id=axis_id, notes=[error.cause])
    ledger.preview(time.time_ns())
    return axis_response(status_of(ledger, time.time_ns(), []), with_history=False)


async def register_axis(
    context: Context, request: pb.RegisterAxisRequest
) -> pb.RegisterAxisResponse:
    entry = Entry(translation.stated(request.axis), request.clear, "axis")
    await _registration(context, request).carry_out([entry], dry_run=request.dry_run)
    return pb.RegisterAxisResponse(
        axis=None if request.dry_run else axis_response(await axis_status(context, entry.id)),
        created=entry.created,
        changes=map(change_message, entry.changes),
    )


async def import_axes(context: Context, request: pb.ImportAxesRequest) -> pb.ImportAxesResponse:
    clear = {axis_id: each.keys for axis_id, each in request.clear.items()}
    if strangers := clear.keys() - {axis.id for axis in request.axes}:
        raise InputError("clear", f"{min(strangers)[:200]!r} is not among the axes")
    entries = await asyncio.to_thread(
        lambda: [
            Entry(translation.stated(axis), clear.get(axis.id, ()), f"axes[{n}]")
            for n, axis in enumerate(request.axes)
        ]
    )
    registration = _registration(context, request)
    await registration.carry_out(entries, dry_run=request.dry_run)
    for each in entries:
        if (each.created or each.changes) and not request.dry_run:
            audit.info("ImportAxes wrote %r by %r", each.id, registration.by)
    return pb.ImportAxesResponse(
        axes=[
            pb.ImportedAxis(
                id=each.id,
                model=each.profile.model if each.profile else "",
                created=each.created,
                changes=map(change_message, each.changes),
            )
            for each in entries
        ]
    )


def _registration(
    context: Context, request: pb.RegisterAxisRequest | pb.ImportAxesRequest
) -> Registration:
    return Registration(context, context.author(request.by), request.replace, request.keep_existing)


async def record_work(
    context: Context, request: pb.RecordServiceRequest
) -> pb.RecordServiceResponse:
    work = translation.parse(request, ServiceRequest, skip=("axis_id", "by"))
    by = context.author(request.by)

    async def edit(fields: Fields, now_ns: int) -> Write:
        before = ledger_in(context, fields, request.axis_id, "axis_id")
        after = record_service(before, work, by, now_ns, context.library)
        write = Write.of(after, fields, now_ns)
        if after is not before:
            write.retired[before.notes.reducer_number] = stored.dump(before)
        return write

    await context.store.ledgers.change(request.axis_id, edit)
    return pb.RecordServiceResponse(axis=axis_response(await axis_status(context, request.axis_id)))


async def remove_axis(context: Context, request: pb.RemoveAxisRequest) -> pb.RemoveAxisResponse:
    by = context.author(request.by)
    reply = pb.RemoveAxisResponse()

    async def edit(fields: Fields, now_ns: int) -> Write:
        ledger = ledger_in(context, fields, request.id)
        record_removal(ledger, by, now_ns)
        reply.reducer_number = ledger.notes.reducer_number
        retired = {reply.reducer_number: stored.dump(ledger)}
        return Write(request.id, fields[REVISION], {}, ledger.drain(), retired=retired)

    await context.store.ledgers.change(request.id, edit)
    return reply


CALLS = calls_of(
    pb,
    "FleetService",
    read={
        "GetAxis": get_axis,
        "ListAxes": list_axes,
        "RightSize": right_size,
        "GetHistory": history.get_history,
        "ListDetailChanges": history.list_detail_changes,
    },
    write={
        "RegisterAxis": register_axis,
        "ImportAxes": import_axes,
        "RecordService": record_work,
        "RemoveAxis": remove_axis,
        "ExcludeSpan": history.exclude_span,
        "UndoExclusion": history.undo_exclusion,
        "DecideSuspect": history.decide_suspect,
        "SetBaseline": history.set_baseline,
        "Recount": recount.recount,
        "RecountRecording": recount.recount_recording,
    },
)
