"""Plays the simulated plant: its past as recordings, and its present as a gateway's tags."""

import asyncio
import contextlib
import json
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Iterable
from http import HTTPStatus

import aiohttp

from gearwarden.api.calls import Context
from gearwarden.broker.publisher import publishing
from gearwarden.config.settings import Settings
from gearwarden.errors import UnavailableError
from gearwarden.intake.messages.piece import Message
from gearwarden.local import demo_past
from gearwarden.local.simulation import SimulatedAxis, demo_fleet
from gearwarden.relay.inlet import Inlet
from gearwarden.store.store import Store
from gearwarden.web.openapi import RAW_PATH

_TOPIC, _FORMAT, _PATIENCE_S = "demo", "kepware", 30
# After the computer has slept, the time in between is a gap, as it would be in a plant.
_LONGEST_BACKLOG_S = 120

Played = tuple[SimulatedAxis, int]  # with the time of its first start
Send = Callable[[Message], Awaitable[object]]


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
    async with gateway_link(settings, store) as send:
        await _run_gateway(send, played, started_s)


async def _run_gateway(send: Send, played: list[Played], first_s: int) -> None:
    started_s = first_s
    while True:
        await asyncio.sleep(1)
        if (end_s := int(time.time())) > first_s:
            first_s = max(first_s, end_s - _LONGEST_BACKLOG_S)
            # What was not taken goes with the next message. The supervisor says what is down.
            with contextlib.suppress(aiohttp.ClientError, TimeoutError, UnavailableError):
                await send(gateway_message(played, first_s, end_s, started_s))
                first_s = end_s


@contextlib.asynccontextmanager
async def gateway_link(settings: Settings, store: Store) -> AsyncIterator[Send]:
    """It posts to the HTTP source, as a plant's gateway may. The demo has no token, so where one is
    needed it hands its messages to such a source of its own."""
    if settings.tokens or settings.tls_client_ca:
        async with Inlet(settings, store, "http") as inlet:
            yield lambda message: inlet.accept([(message, _FORMAT)])
        return
    url = f"{'https' if settings.tls_cert else 'http'}://{settings.http}{RAW_PATH}"
    # Our own server, on loopback, whose certificate may well be for another name.
    connector, timeout = aiohttp.TCPConnector(ssl=False), aiohttp.ClientTimeout(_PATIENCE_S)
    async with aiohttp.ClientSession(connector=connector, timeout=timeout) as session:

        async def post(message: Message) -> None:
            query = {"topic": message.topic, "format": _FORMAT}
            async with session.post(url, params=query, data=message.payload) as reply:
                # A message that is refused as bad has become a dead letter, and is not sent again.
                if reply.status >= HTTPStatus.TOO_MANY_REQUESTS:
                    reply.raise_for_status()

        yield post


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
