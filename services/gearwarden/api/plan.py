"""The Plan service."""

import asyncio
import contextlib
import datetime
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gearwarden.api.calls import Context, calls_of
from gearwarden.api.plan_recording import day_in, record_planned_work
from gearwarden.api.reading import ledger_in
from gearwarden.errors import ConflictError, InputError, NotFoundError
from gearwarden.ledger.notes import day_of
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.places import LEVELS
from gearwarden.ledger.status import status_of
from gearwarden.ledger.stored import Fields
from gearwarden.ledger.upkeep.jobs import KINDS
from gearwarden.ledger.upkeep.plan import in_reading_order, plan_of
from gearwarden.messages import translation
from gearwarden.messages.plan import plan_response
from gearwarden.v1 import plan_pb2 as pb

USUAL_DAYS = 90
_LEDGERS_IN_READ = 500
_ALL = 2**32


async def get_plan(context: Context, request: pb.GetPlanRequest) -> pb.GetPlanResponse:
    now_ns = time.time_ns()
    today = day_of(now_ns)
    until = day_in(request.until, "until") or today + datetime.timedelta(days=USUAL_DAYS)
    for kind in set(request.kinds).difference(KINDS):
        raise InputError("kinds", f"should be among {', '.join(KINDS)}, not {kind[:40]!r}")
    fleet = await context.store.ledgers.overviews()
    axes = await _with_upkeep(context, _chosen(fleet, request), now_ns)

    def answer() -> pb.GetPlanResponse:
        plan = plan_of(axes, until, now_ns, set(request.kinds))
        shown, token = translation.page(request.page_token, request.page_size, _ALL, len(plan.work))
        reply = plan_response(plan, shown, today)
        reply.until, reply.axis_count, reply.next_page_token = until.isoformat(), len(axes), token
        _list_places(reply, fleet, request.labels)
        return reply

    return await asyncio.to_thread(answer)


def _chosen(fleet: Sequence[Overview], request: pb.GetPlanRequest) -> Sequence[Overview]:
    if wanted := set(request.axis_ids):
        fleet = [axis for axis in fleet if axis.id in wanted]
        for stranger in sorted(wanted - {axis.id for axis in fleet}):
            raise NotFoundError("axis_ids", f"no axis is called {stranger[:200]!r}")
    for name, value in request.labels.items():
        fleet = [axis for axis in fleet if axis.labels.get(name, "") == value]
    return fleet


def _list_places(
    reply: pb.GetPlanResponse, fleet: Sequence[Overview], wanted: Mapping[str, str]
) -> None:
    for level, names in zip(LEVELS, (reply.sites, reply.lines, reply.machines), strict=True):
        found = {axis.labels.get(level, "") for axis in fleet} - {""}
        names.extend(sorted(found, key=in_reading_order))
        if level in wanted:
            value = wanted[level]
            fleet = [axis for axis in fleet if axis.labels.get(level, "") == value]


async def _with_upkeep(context: Context, axes: Sequence[Overview], now_ns: int) -> list[Overview]:
    """An overview that an earlier release wrote has no jobs until its ledger is next written."""
    by_id = {axis.id: axis for axis in axes}
    older = [axis.id for axis in axes if axis.upkeep is None]

    def fill(found: dict[str, Fields]) -> None:
        for axis_id, fields in found.items():
            with contextlib.suppress(ConflictError):  # the plan lists it as unreadable
                upkeep = status_of(ledger_in(context, fields, axis_id), now_ns, []).upkeep
                by_id[axis_id] = replace(by_id[axis_id], upkeep=upkeep)

    for start in range(0, len(older), _LEDGERS_IN_READ):
        found = await context.store.ledgers.read(older[start : start + _LEDGERS_IN_READ])
        await asyncio.to_thread(fill, found)
    return list(by_id.values())


CALLS = calls_of(
    pb,
    "PlanService",
    read={"GetPlan": get_plan},
    write={"RecordPlannedWork": record_planned_work},
)
