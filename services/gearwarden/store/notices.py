"""What other writers of ledgers tell the workers, in whose memory calm telemetry waits."""

import asyncio
import time
from collections.abc import Collection
from typing import NamedTuple

from gearwarden.store.connection import Connection
from gearwarden.store.presence import Presence

# Before a write: count what waits for these axes. After it: their ledgers are no longer as held.
COUNT, CHANGED = "count", "changed"
# A change after which messages that were counted would be read differently, if they came again.
REDEFINED = "redefined"
PATIENCE_S = 5
_MOST_KEPT = 1000
_BLOCK_MS = 5000

Position = tuple[int, int]


class Notice(NamedTuple):
    position: Position
    kind: str
    axis_ids: list[str]


class Notices:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._presence = connection.redis, Presence(connection)
        self._workers_key = connection.keys.workers
        self._key = f"{self._workers_key}:notices"

    async def have_changed(self, axis_ids: Collection[str], *, redefined: bool = False) -> None:
        if await self._redis.exists(self._workers_key):
            await self._post(REDEFINED if redefined else CHANGED, axis_ids)

    async def _post(self, kind: str, axis_ids: Collection[str]) -> Position:
        entry = {"kind": kind, "axes": "\n".join(axis_ids)}  # an id is printable
        return _position(await self._redis.xadd(self._key, entry, maxlen=_MOST_KEPT))

    async def have_counted(self, axis_ids: Collection[str]) -> bool:
        """Asks the workers to count what they hold of these axes. False if one does not answer."""
        if not axis_ids or not any(each.holding for each in await self._presence.workers()):
            return True
        asked, pause_s = await self._post(COUNT, axis_ids), 0.002
        until_s = time.monotonic() + PATIENCE_S
        while time.monotonic() < until_s:
            await asyncio.sleep(pause_s := min(2 * pause_s, 0.1))
            if not any(w.holding and w.answered < asked for w in await self._presence.workers()):
                return True
        return False

    async def newest(self) -> Position:
        entries = await self._redis.xrevrange(self._key, count=1)
        return _position(entries[0][0]) if entries else (0, 0)

    async def after(self, position: Position) -> list[Notice]:
        """Waits a while for one."""
        found = await self._redis.xread({self._key: "{}-{}".format(*position)}, block=_BLOCK_MS)
        return [
            Notice(_position(at), entry[b"kind"].decode(), entry[b"axes"].decode().split("\n"))
            for _, entries in found or ()
            for at, entry in entries
        ]


def _position(entry_id: bytes) -> Position:
    milliseconds, _, number = entry_id.partition(b"-")
    return int(milliseconds), int(number)
