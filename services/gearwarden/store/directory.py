"""Which axes are registered, and the tags that each takes."""

import asyncio
import json
import logging
import time
from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from gearwarden.intake.signals.block import Signals
from gearwarden.load.conversion import Conversion
from gearwarden.store.connection import Connection, executed
from gearwarden.store.ledgers import Ledgers

# The token that marks a change is set after the write, so a crash may lose it.
_LONGEST_TRUST_S = 60
_AXES_IN_READ = 1000

log = logging.getLogger(__name__)


class Directory:
    def __init__(self, connection: Connection, ledgers: Ledgers) -> None:
        self._redis, self._keys, self._ledgers = connection.redis, connection.keys, ledgers
        self._axes: dict[str, Conversion | None] = {}
        self._stored: dict[str, bytes] = {}
        self._details: dict[str, Mapping[str, Any]] | None = None
        self._token: bytes | None = None
        self._trusted_until_s = 0.0
        self._reading = asyncio.Lock()

    async def axes(self) -> Mapping[str, Conversion | None]:
        """Each axis's `signals`, or else its `conversion`. The same object until one changes."""
        async with self._reading:
            token = await self._redis.get(self._keys.axes_changed)
            if token != self._token or time.monotonic() > self._trusted_until_s:
                self._adopt(await self._read())
                self._token, self._trusted_until_s = token, time.monotonic() + _LONGEST_TRUST_S
            return self._axes

    async def details(self) -> Mapping[str, Mapping[str, Any]]:
        """Each axis as it was registered, in the order of the ids."""
        await self.axes()
        if self._details is not None:
            return self._details
        stored = self._stored
        details = await asyncio.to_thread(lambda: {i: json.loads(a) for i, a in stored.items()})
        if stored is self._stored:
            self._details = details
        return details

    async def _read(self) -> dict[str, bytes]:
        found: dict[str, bytes] = {}
        after = ""
        while ids := await self._ledgers.ids(after, _AXES_IN_READ):
            reads = self._redis.pipeline(transaction=False)
            for axis_id in ids:
                reads.hget(self._keys.shard_of(axis_id).axis(axis_id), "axis")
            found |= {i: axis for i, axis in zip(ids, await executed(reads), strict=True) if axis}
            after = ids[-1]
        return found

    def _adopt(self, stored: dict[str, bytes]) -> None:
        if stored != self._stored:
            self._axes = {
                axis_id: self._axes[axis_id]
                if self._stored.get(axis_id) == axis
                else _reporting(axis_id, axis)
                for axis_id, axis in stored.items()
            }
            self._stored, self._details = stored, None


def _reporting(axis_id: str, stored: bytes) -> Conversion | None:
    axis = json.loads(stored)
    try:
        if "signals" in axis:
            return Signals.model_validate(axis["signals"])
        return Conversion.model_validate(axis["conversion"]) if "conversion" in axis else None
    except ValidationError:
        log.error("The signals of %r are from a later release, and take no tags here", axis_id)
        return None
