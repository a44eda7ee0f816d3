"""Plays the simulated plant: its past as recordings, and its present as a gateway's tags."""

import asyncio
import json
import time
from collections.abc import Iterable

from gearwarden.api.calls import Context
from gearwarden.broker.publisher import publishing
from gearwarden.config.settings import Settings
from gearwarden.intake.messages.piece import Message
from gearwarden.local import demo_past
from gearwarden.local.simulation import SimulatedAxis, demo_fleet
from gearwarden.relay.census import Census
from gearwarden.relay.relay import Delivery, Relay
from gearwarden.relay.reporting import keep_reporting
from gearwarden.store.sources import SourceReport
from gearwarden.store.store import Store

SOURCE, _TOPIC = "Simulated gateway", "demo"
# After the computer has slept, the time in between is a gap, as it would be in a plant.
_LONGEST_BACKLOG_S = 120

Played = tuple[SimulatedAxis, int]  # with the time of its first start


async def play_demo(settings: Settings, store: Store, live: asyncio.Event | None = None) -> None:
    """Until it is cancelled. On the same data again, it goes on from where it stopped. It sets
    `live` once the history is counted."""
    plant, context = demo_fleet(), Context(store, "demo")
    pasts = [await demo_past.register(context, each, plant.history_days) for each in plant.axes]
    async with publishing(settings) as publisher:
        await demo_past.replay(context, publisher, pasts)
        # A second that was sent before a restart must not be sent again with other values.
        started_s = int(time.time()) + 1
        for past in pasts:
            await demo_past.publish(publisher, past, started_s)
    if live:
        live.set()
    played = [(past.simulated, past.born_s) for past in pasts]
    played += [(each, started_s) for each in plant.unconnected]
    await _run_gateway(settings, store, played, started_s)


async def _run_gateway(
    settings: Settings, store: Store, played: list[Played], started_s: int
) -> None:
    """Its messages go through the relay that every source's do. It counts as a source that
    pushes, since such a one raises no alert when the next start is without the demo."""
    census, report = Census(), SourceReport(SOURCE, "http", "in the demo", state="connected")
    reporting = asyncio.create_task(keep_reporting(store.sources, [report], census))
    try:
        async with Relay(settings, store, census) as relay:
            first_s = started_s
            while True:
                await asyncio.sleep(1)
                if (end_s := int(time.time())) > first_s:
                    first_s = max(first_s, end_s - _LONGEST_BACKLOG_S)
                    message = gateway_message(played, first_s, end_s, started_s)
                    await relay.forward([Delivery(message, report, "kepware")])
                    first_s = end_s
    finally:
        reporting.cancel()
        await asyncio.wait([reporting])


def gateway_message(played: Iterable[Played], first_s: int, end_s: int, started_s: int) -> Message:
    """As Kepware's IoT Gateway writes it."""
    values = []
    for simulated, born_s in played:
        samples = simulated.samples(first_s, end_s, started_s, born_s)
        stamps_ms = (samples.time_ns // 10**6).tolist()
        columns = samples.speed_rpm, samples.torque_nm, samples.optional["surface_temperature_c"]
        for tag, column in zip(simulated.tags.values(), columns, strict=True):
            readings = zip(column.tolist(), stamps_ms, strict=True)
            values += [{"id": tag, "v": value, "q": True, "t": at_ms} for value, at_ms in readings]
    payload = json.dumps({"timestamp": end_s * 1000, "values": values})
    return Message(_TOPIC, None, payload.encode(), end_s * 1000)
