"""Registers the demo's axes, and replays their months of history with the work done in them."""

import asyncio
import datetime
import time
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

from gearwarden.api import fleet, history
from gearwarden.api.calls import Context
from gearwarden.broker.publisher import Publisher
from gearwarden.intake.formats.frames import MOST_SAMPLES_SENT, encode_frames
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.ledger import Ledger
from gearwarden.load.samples import SECOND_NS
from gearwarden.local.simulation import DAY_S, SHIFT_HOURS, SimulatedAxis, time_of
from gearwarden.messages import translation
from gearwarden.v1 import fleet_pb2 as pb
from gearwarden.v1 import history_pb2

# Live readings from just before a crash may still wait in Kafka, and must not be contradicted.
_LEFT_UNFILLED_S = 300
_PATIENCE_S = 120
# A worker counts this much in under a second, which is the most that a real axis then waits.
_MOST_WAITING_BYTES = 2 << 20


class Step(NamedTuple):
    """A call that a planner made, once the telemetry up to then had been counted."""

    at_s: int
    call: Callable[[Context, Any], Awaitable[Any]]
    request: Any


@dataclass
class Past:
    """What an axis's ledger still lacks."""

    simulated: SimulatedAxis
    born_s: int
    first_s: int
    steps: list[Step]

    @classmethod
    def missing_from(
        cls, ledger: Ledger, simulated: SimulatedAxis, days: int, now_s: int
    ) -> "Past":
        notes = ledger.notes
        born_s = (notes.health.registered_ns or now_s * SECOND_NS) // SECOND_NS
        counted_s = max(ledger.usage.totals().last_ns or 0, notes.not_before_ns) // SECOND_NS
        first_s = max(
            time_of(now_s, simulated.history_days or days, 0),
            counted_s + (_LEFT_UNFILLED_S if counted_s >= born_s - DAY_S else 1),
        )
        steps = (each for each in _steps(simulated, born_s, ledger) if each.at_s >= first_s)
        return cls(simulated, born_s, first_s, sorted(steps, key=lambda each: each.at_s))

    def frames_until(self, end_s: int) -> list[bytes]:
        samples = self.simulated.history(self.first_s, end_s, self.born_s)
        self.first_s = max(self.first_s, end_s)
        axis_id = self.simulated.axis.id
        return list(encode_frames(axis_id, samples, MOST_SAMPLES_SENT, converted=True))


def _steps(simulated: SimulatedAxis, born_s: int, ledger: Ledger) -> Iterator[Step]:
    """Those that are not on record yet."""
    axis_id, recorded = simulated.axis.id, {each.at_ns for each in ledger.archive.service}
    for work in simulated.service:
        at_s = time_of(born_s, work.days_ago, SHIFT_HOURS[1])
        if at_s * SECOND_NS not in recorded:
            stated = work.model_dump(exclude={"days_ago"})
            request = pb.RecordServiceRequest(axis_id=axis_id, **stated)
            request.at.FromSeconds(at_s)
            yield Step(at_s, fleet.record_work, request)
    if (drift := simulated.drift) and not ledger.profile.axis.baseline:
        from_s, to_s = (time_of(born_s, drift.baseline_days_ago, hour) for hour in SHIFT_HOURS)
        baseline = history_pb2.SetBaselineRequest(id=axis_id, **_span(from_s, to_s))
        yield Step(to_s, history.set_baseline, baseline)
    for bad in simulated.bad_hours:
        if bad.excluded_for and not ledger.archive.corrections:
            span = _span(*bad.span_s(born_s))
            exclusion = history_pb2.ExcludeSpanRequest(id=axis_id, reason=bad.excluded_for, **span)
            yield Step(
                time_of(born_s, bad.days_ago, SHIFT_HOURS[1]), history.exclude_span, exclusion
            )


def _span(from_s: int, to_s: int) -> dict[str, Any]:
    return {"from_time": {"seconds": from_s}, "to_time": {"seconds": to_s}}


async def register(context: Context, simulated: SimulatedAxis, days: int) -> Past:
    axis_id = simulated.axis.id
    wanted = simulated.registration(datetime.datetime.now(datetime.UTC).date())
    if not await context.store.ledgers.read([axis_id]):
        await _state(context, wanted)
    ledger = (await fleet.axis_status(context, axis_id)).ledger
    known = ledger.profile.axis
    if not known.signals and "site" not in known.labels:
        # An older demo's axis. It keeps its reducer, its dates and whatever the user has set.
        added = {
            "labels": wanted.labels | known.labels,
            "serial_number": known.serial_number or wanted.serial_number,
            "signals": wanted.signals,
            "max_gap_s": max(wanted.max_gap_s, known.max_gap_s),
        }
        await _state(context, known.model_copy(update=added))
    return Past.missing_from(ledger, simulated, days, int(time.time()))


async def _state(context: Context, axis: Axis) -> None:
    request = pb.RegisterAxisRequest(axis=translation.build(axis, pb.Axis()))
    await fleet.register_axis(context, request)


async def replay(context: Context, publisher: Publisher, pasts: list[Past]) -> None:
    """Up to now. Each step is taken between the frames, as it would have been on its own day."""
    while pasts:
        waiting_bytes = 0
        for past in pasts:
            end_s = past.steps[0].at_s if past.steps else int(time.time())
            for frame in await asyncio.to_thread(past.frames_until, end_s):
                if (waiting_bytes := waiting_bytes + len(frame)) > _MOST_WAITING_BYTES:
                    await publisher.wait_until_counted(_PATIENCE_S)
                    waiting_bytes = len(frame)
                await publisher.send(past.simulated.axis.id.encode(), frame)
        await publisher.wait_until_counted(_PATIENCE_S)
        pasts = [past for past in pasts if past.steps]
        for past in pasts:
            step = past.steps.pop(0)
            await step.call(context, step.request)


async def publish(publisher: Publisher, past: Past, end_s: int) -> None:
    for frame in await asyncio.to_thread(past.frames_until, end_s):
        await publisher.send(past.simulated.axis.id.encode(), frame)
