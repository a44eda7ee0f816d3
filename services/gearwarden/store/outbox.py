"""The alert events, in the order in which they were stored. Each reader keeps its own cursor."""

import asyncio
import contextlib
import re
from collections.abc import Iterable
from dataclasses import dataclass

from gearwarden.errors import ExpiredError, InputError
from gearwarden.ledger.alerting.alerts import Alert, AlertEvent
from gearwarden.ledger.stored import load_alert, load_event
from gearwarden.store.connection import REDIS_FAULTS, Connection
from gearwarden.store.keys import SHARDS, Shard

Position = tuple[int, int]  # a stream entry's id: ms, and a count within it

_BLOCK_MS = 6000  # under the reply timeout
_MOST_COUNTED = 1000  # of a backlog, in each shard
_CURSOR = re.compile(rf"v1(?:\.[0-9a-f]{{1,15}}-[0-9a-f]{{1,15}}){{{SHARDS}}}")

_NEWEST = """
local newest = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
local head = newest and newest[1] or redis.call('GET', KEYS[2]) or '0-0'
return {head, KEYS[3] and redis.call('HVALS', KEYS[3]) or {}}
"""
_AFTER = """
local entries = redis.call('XRANGE', KEYS[1], '(' .. ARGV[1], '+', 'COUNT', ARGV[2])
return {redis.call('GET', KEYS[2]) or '0-0', entries}
"""
_BACKLOG = """
local entries = redis.call('XRANGE', KEYS[1], '(' .. ARGV[1], '+', 'COUNT', ARGV[2])
local time = redis.call('TIME')
local now_ms = time[1] * 1000 + math.floor(time[2] / 1000)
return {#entries, entries[1] and now_ms - string.match(entries[1][1], '%d+') or 0}
"""
_TRIM = """
local last = redis.call('XREVRANGE', KEYS[1], ARGV[1], '-', 'COUNT', 1)[1]
if last then
  redis.call('SET', KEYS[2], last[1])
  redis.call('XTRIM', KEYS[1], 'MINID', last[1])
  redis.call('XDEL', KEYS[1], last[1])
end
"""


def position_of(entry: bytes) -> Position:
    time_ms, count = entry.split(b"-")
    return int(time_ms), int(count)


def entry_id(position: Position) -> str:
    return f"{position[0]}-{position[1]}"


def _require_kept(read: Position, trimmed: Position) -> None:
    if trimmed > read:
        raise ExpiredError("cursor", "is older than the events kept; start again without it")


@dataclass(frozen=True)
class Cursor:
    """For each shard, the last entry that has been read."""

    positions: tuple[Position, ...] = ((0, 0),) * SHARDS

    @classmethod
    def parse(cls, text: str) -> "Cursor":
        if not _CURSOR.fullmatch(text):
            raise InputError("cursor", "is not a cursor from an earlier event")
        pairs = (part.split("-") for part in text.split(".")[1:])
        return cls(tuple((int(time_ms, 16), int(count, 16)) for time_ms, count in pairs))

    def __str__(self) -> str:
        return "v1" + "".join(f".{time_ms:x}-{count:x}" for time_ms, count in self.positions)

    def moved(self, shard: int, position: Position) -> "Cursor":
        return Cursor((*self.positions[:shard], position, *self.positions[shard + 1 :]))

    def at_least(self, other: "Cursor") -> "Cursor":
        return Cursor(tuple(map(max, self.positions, other.positions)))


@dataclass(frozen=True)
class Entry:
    event: AlertEvent
    cursor: Cursor  # resumes after this entry


@dataclass(frozen=True)
class Backlog:
    events: int
    age_s: float  # of the oldest


class Outbox:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._shards = connection.redis, connection.keys.shards
        self._newest = self._redis.register_script(_NEWEST)
        self._after = self._redis.register_script(_AFTER)
        self._backlog = self._redis.register_script(_BACKLOG)
        self._trim = self._redis.register_script(_TRIM)
        # However many readers wait, the process holds one blocked connection for each shard.
        self._heads: list[Position | None] = [None] * SHARDS
        self._grown = asyncio.Event()
        self._listeners: list[asyncio.Task[None]] = []

    async def now(self, *, with_open_alerts: bool = False) -> tuple[Cursor, list[Alert]]:
        """The open alerts are those of the very moment that the cursor marks."""
        replies = await asyncio.gather(
            *(
                self._newest([s.outbox, s.trimmed, *([s.open_alerts] if with_open_alerts else [])])
                for s in self._shards
            )
        )
        cursor = Cursor(tuple(position_of(head) for head, _ in replies))
        return cursor, [load_alert(alert) for _, alerts in replies for alert in alerts]

    async def oldest(self) -> Cursor:
        replies = await asyncio.gather(*(self._redis.get(s.trimmed) for s in self._shards))
        return Cursor(tuple(position_of(reply or b"0-0") for reply in replies))

    async def require_kept(self, cursor: Cursor) -> None:
        for read, trimmed in zip(cursor.positions, (await self.oldest()).positions, strict=True):
            _require_kept(read, trimmed)

    async def read(self, cursor: Cursor, wait_s: float, most_per_shard: int = 32) -> list[Entry]:
        """The next events. Returns none if none comes in time."""
        self._listeners = self._listeners or [
            asyncio.create_task(self._listen(shard)) for shard in self._shards
        ]
        if not self._ahead_of(cursor):
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(wait_s):
                    while not self._ahead_of(cursor):
                        await self._grown.wait()
        shards = self._ahead_of(cursor)
        replies = await asyncio.gather(
            *(
                self._after(
                    [s.outbox, s.trimmed], [entry_id(cursor.positions[s.number]), most_per_shard]
                )
                for s in shards
            )
        )
        found = []
        for shard, (trimmed, entries) in zip(shards, replies, strict=True):
            _require_kept(cursor.positions[shard.number], position_of(trimmed))
            found += [(position_of(entry), shard.number, fields[1]) for entry, fields in entries]
        read = []
        for position, number, event in sorted(found):
            cursor = cursor.moved(number, position)
            read.append(Entry(load_event(event), cursor))
        if shards and not read:
            await asyncio.sleep(0.05)  # a head is unknown or stale, and its listener needs time
        return read

    async def backlog(self, cursor: Cursor) -> Backlog:
        replies = await asyncio.gather(
            *(
                self._backlog([s.outbox], [entry_id(cursor.positions[s.number]), _MOST_COUNTED])
                for s in self._shards
            )
        )
        counts, ages_ms = zip(*replies, strict=True)
        return Backlog(sum(counts), max(0, *ages_ms) / 1000)

    async def trim(self, before_ms: int, delivered: Iterable[Cursor]) -> None:
        """Drops the old events that every one of these cursors has passed."""
        cursors = [Cursor(((before_ms, 0),) * SHARDS), *delivered]
        for shard in self._shards:
            last = min(cursor.positions[shard.number] for cursor in cursors)
            await self._trim([shard.outbox, shard.trimmed], [entry_id(last)])

    async def close(self) -> None:
        for listener in self._listeners:
            listener.cancel()
        await asyncio.gather(*self._listeners, return_exceptions=True)

    def _ahead_of(self, cursor: Cursor) -> list[Shard]:
        return [
            shard
            for shard, head, read in zip(self._shards, self._heads, cursor.positions, strict=True)
            if head is None or head > read
        ]

    async def _listen(self, shard: Shard) -> None:
        while True:
            try:
                newest, _ = await self._newest([shard.outbox, shard.trimmed])
                self._announce(shard, position_of(newest))
                await self._redis.xread({shard.outbox: newest}, count=1, block=_BLOCK_MS)
            except REDIS_FAULTS:
                # Readers then ask Redis themselves, and so learn of the fault.
                self._announce(shard, None)
                await asyncio.sleep(0.5)

    def _announce(self, shard: Shard, head: Position | None) -> None:
        if self._heads[shard.number] != head:
            self._heads[shard.number] = head
            self._grown.set()
            self._grown = asyncio.Event()
