"""Lists the numbers of an OPC UA server that no axis takes, so that they can be picked."""

import asyncio
import math
import time
from collections.abc import Awaitable, Callable, Container
from typing import Any

from asyncua import ua

from gearwarden.connector.opcua_nodes import MOST_BROWSED, Address, Finder
from gearwarden.connector.opcua_values import Value, as_messages
from gearwarden.connector.sources_file import Source
from gearwarden.intake.discovery.roles import names_a_signal
from gearwarden.intake.messages.piece import Message
from gearwarden.store.sources import SourceReport

_READ_AGAIN_S, _BROWSE_AGAIN_S, _AFTER_A_FAULT_S = 10, 600, 3600
_NODES_IN_REQUEST = 100


class Survey:
    """What it reads is shown, and never counted. To spare the controller, only the variables
    whose names suggest a signal are read between two searches."""

    def __init__(
        self, source: Source, report: SourceReport, show: Callable[[Message], Awaitable[None]]
    ) -> None:
        self._source, self._report, self._show = source, report, show
        self._likely: dict[str, Address] = {}
        self._browse_at_s = 0.0

    async def run(self, client: Any, taken: Container[str]) -> None:
        """For as long as a session lasts. A fault here does not end it."""
        while True:
            try:
                await self._step(client, taken)
            except (ua.UaError, OSError) as error:
                cause = str(error) or "the server does not answer"
                self._report.note("browse", f"its tags cannot be listed: {cause}")
            await asyncio.sleep(_READ_AGAIN_S)

    async def _step(self, client: Any, taken: Container[str]) -> None:
        # Some servers drop the connection over a request that is too much for them. So a step that
        # does not finish is not tried again soon, not even in the next session.
        wanted, due_s = self._likely, self._browse_at_s
        if not wanted and time.monotonic() < due_s:
            return
        self._likely, self._browse_at_s = {}, time.monotonic() + _AFTER_A_FAULT_S
        if time.monotonic() >= due_s:
            wanted = await Finder(client).numbers_under(self._source.browse)
            due_s = time.monotonic() + _BROWSE_AGAIN_S
            note = f"only the first {MOST_BROWSED:,} variables are listed; narrow `browse`"
            self._report.note("browse", note if len(wanted) >= MOST_BROWSED else "")
        values = await _read(client, {t: at for t, at in wanted.items() if t not in taken})
        self._likely = {tag: at for tag, at in wanted.items() if names_a_signal(tag)}
        self._browse_at_s = due_s
        for message in as_messages(self._source.name, values, time.time_ns() // 10**6):
            await self._show(message)


async def _read(client: Any, addresses: dict[str, Address]) -> list[Value]:
    node_ids, held = list({each.node_id for each in addresses.values()}), dict[Any, Any]()
    for start in range(0, len(node_ids), _NODES_IN_REQUEST):
        some = node_ids[start : start + _NODES_IN_REQUEST]
        held.update(
            zip(some, await client.read_attributes(map(client.get_node, some)), strict=True)
        )
    now_us = time.time_ns() // 1000
    return [Value(tag, now_us, _number(held[at.node_id], at)) for tag, at in addresses.items()]


def _number(data: Any, at: Address) -> float | None:
    value = data.Value and data.Value.Value
    if at.element is not None:
        value = value[at.element] if isinstance(value, list) and at.element < len(value) else None
    is_good = data.StatusCode is None or data.StatusCode.is_good()
    return value if is_good and isinstance(value, int | float) and math.isfinite(value) else None
