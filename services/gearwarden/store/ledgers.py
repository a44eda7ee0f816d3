"""The ledgers in Redis. Every writer reads, changes and writes back, and loses if another wrote
in between."""

import asyncio
import contextlib
import heapq
import itertools
import secrets
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

from redis.asyncio import RedisCluster

from gearwarden.errors import UnavailableError
from gearwarden.ledger import stored
from gearwarden.ledger.alerting.alertbook import AlertChanges
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.counting.history import PREFIX as HISTORY
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.overview import Overview, overview_of
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.status import status_of
from gearwarden.ledger.stored import Fields
from gearwarden.load.samples import MINUTE_NS
from gearwarden.store.connection import REDIS_FAULTS, Connection, executed
from gearwarden.store.notices import Notices

REVISION = "revision"
MILLISECOND_NS = 10**6

_WRITE = Path(__file__).with_name("write.lua").read_text()
_READ = "local all = {} for n = 1, #KEYS do all[n] = redis.call('HGETALL', KEYS[n]) end return all"
_READ_PARTIAL = f"""
local all = {{}}
for n = 1, #KEYS do
  all[n] = {{}}
  for _, name in ipairs(redis.call('HKEYS', KEYS[n])) do
    if name:sub(1, {len(HISTORY)}) ~= '{HISTORY}' then
      table.insert(all[n], name)
      table.insert(all[n], redis.call('HGET', KEYS[n], name))
    end
  end
end
return all"""
_DUE = """
local all = {}
for n = 1, #KEYS do
  all[n] = redis.call('ZRANGEBYSCORE', KEYS[n], '-inf', ARGV[1], 'LIMIT', 0, ARGV[2])
end
return all"""
# Keeps each script short, as Redis does nothing else while one runs.
_MOST_AXES_IN_SCRIPT = 100
_MOST_ATTEMPTS = 50
# A change that has lost this often holds the axis, and the worker waits for it, but not for long.
_ATTEMPTS_BEFORE_HOLD, _HOLD_MS, _PAUSE_S = 2, 5000, 0.02
_LET_GO = "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end"


@dataclass
class Write:
    axis_id: str
    expected: bytes  # the revision that was read; empty for a new axis
    fields: Fields  # those that have changed; none removes the axis
    changes: AlertChanges
    overview: bytes = b""
    review_ns: int = 0
    retired: dict[int, Fields] = field(default_factory=dict)  # by reducer number
    history: Fields = field(default_factory=dict)  # apart, so that no cache holds on to it
    dropped: list[str] = field(default_factory=list)  # fields that are to go
    token: str = ""  # of the hold that its writer has on the axis

    @classmethod
    def of(
        cls,
        ledger: Ledger,
        before: Fields,
        now_ns: int,
        *,
        whole: bool = True,
        patience_ns: int = 0,
    ) -> "Write":
        """`before` is what Redis held. Unless `whole`, the axis's details must not have changed.
        Readings that are being aligned may wait `patience_ns` longer for their review."""
        dumped = stored.dump(ledger, whole=whole)
        ledger.archive_changed = False
        changed = {name: value for name, value in dumped.items() if before.get(name) != value}
        history = {name: changed.pop(name) for name in list(changed) if name.startswith(HISTORY)}
        if not ledger.usage.history.whole:
            ledger.usage.history.parts = {}
        # Random, not counted: after a restore, an old count could come round again.
        changed[REVISION] = secrets.token_hex(8).encode()
        return cls(
            axis_id=ledger.profile.axis.id,
            expected=before.get(REVISION, b""),
            fields=changed,
            changes=ledger.drain(),
            overview=stored.dump_overview(overview_of(status_of(ledger, now_ns, []))),
            review_ns=ledger.next_review_ns(now_ns, patience_ns),
            history=history,
            dropped=[
                name
                for name in before
                if name.startswith((HISTORY, stored.WAITING)) and name not in dumped
            ],
        )

    def arguments(self) -> list[bytes | str | int]:
        """In the order in which write.lua takes them."""
        opened: list[bytes | str | int] = []
        closed: list[bytes | str | int] = []
        for alert in self.changes.updated.values():
            if alert.resolved_ns is None:
                opened += alert.id, stored.dump_alert(alert)
            else:
                closed += alert.id, stored.dump_alert(alert), alert.resolved_ns // MILLISECOND_NS
        former = {f"{n}:{self.axis_id}": stored.bundle(old) for n, old in self.retired.items()}
        lists: list[Sequence[bytes | str | int]] = [
            [part for pair in (self.fields | self.history).items() for part in pair],
            self.dropped,
            [part for pair in former.items() for part in pair],
            opened,
            closed,
            self.changes.forgotten,
            [stored.dump_event(event) for event in self.changes.events],
        ]
        review_ms = -(-self.review_ns // MILLISECOND_NS)
        arguments: list[bytes | str | int] = [self.axis_id, self.expected, self.token]
        arguments += review_ms, self.overview
        for items in lists:
            arguments += len(items), *items
        return arguments


class Ledgers:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._keys = connection.redis, connection.keys
        self._notices = Notices(connection)
        self._write = self._redis.register_script(_WRITE)
        self._due = self._redis.register_script(_DUE)
        self._let_go = self._redis.register_script(_LET_GO)
        self._read = self._redis.register_script(_READ)
        self._read_partial = self._redis.register_script(_READ_PARTIAL)

    async def read(self, axis_ids: Iterable[str], *, history: bool = False) -> dict[str, Fields]:
        """Leaves out the ids that are not registered. Counting needs no history, which is large."""
        groups, read = self._groups(axis_ids), self._read if history else self._read_partial
        replies = await asyncio.gather(*(read(list(map(self._key, ids))) for ids in groups))
        marks = {} if history else {stored.PARTIAL: b""}
        return {
            axis_id: fields_in(flat) | marks
            for ids, reply in zip(groups, replies, strict=True)
            for axis_id, flat in zip(ids, reply, strict=True)
            if flat
        }

    async def count_waiting(self, axis_ids: Iterable[str]) -> bool:
        """Has the workers count the calm telemetry that they hold of these axes, so that a change
        comes after it. False if a worker does not answer."""
        return await self._notices.have_counted(list(axis_ids))

    async def write(self, writes: Iterable[Write], *, telemetry: bool = False) -> set[str]:
        """Returns, once the rest are durable, the axes that someone else has written meanwhile.
        The workers are told of every write but their own, of `telemetry`."""
        by_id = {write.axis_id: write for write in writes}
        replies = await asyncio.gather(
            *(self._write_group([by_id[i] for i in ids]) for ids in self._groups(by_id))
        )
        if any("axis" in write.fields or not write.fields for write in by_id.values()):
            await self._redis.set(self._keys.axes_changed, secrets.token_hex(8))
        stale = {axis_id.decode() for refused in replies for axis_id in refused}
        if not telemetry and (changed := {i for i, w in by_id.items() if w.expected} - stale):
            redefined = any(by_id[i].retired or "axis" in by_id[i].fields for i in changed)
            with contextlib.suppress(*REDIS_FAULTS):  # the worker's next write finds it out too
                await self._notices.have_changed(changed, redefined=redefined)
        if stale and len(stale) == len(by_id) and await self._redis.exists(self._hold(min(stale))):
            await asyncio.sleep(_PAUSE_S)
        return stale

    async def change(
        self, axis_id: str, edit: Callable[[Fields, int], Awaitable[Write | None]]
    ) -> None:
        """Calls `edit` with the axis's fields, empty if it is new, and the time, until its write
        is the one that lands."""
        await self.count_waiting([axis_id])
        await self._change(axis_id, edit)

    async def _change(
        self, axis_id: str, edit: Callable[[Fields, int], Awaitable[Write | None]]
    ) -> None:
        hold, token = self._hold(axis_id), ""
        try:
            for attempt in range(_MOST_ATTEMPTS):
                if attempt >= _ATTEMPTS_BEFORE_HOLD:
                    token = token or secrets.token_hex(8)
                    await self._take_hold(hold, token)
                fields = (await self.read([axis_id], history=True)).get(axis_id, {})
                write = await edit(fields, time.time_ns())
                if write is None or not await self.write([replace(write, token=token)]):
                    return
        finally:
            if token:
                with contextlib.suppress(*REDIS_FAULTS):  # it ends by itself
                    await self._let_go([hold], [token])
        raise UnavailableError(f"axis {axis_id} is too busy to change; try again")

    def _key(self, axis_id: str) -> str:
        return self._keys.shard_of(axis_id).axis(axis_id)

    def _hold(self, axis_id: str) -> str:
        # In the axis's own slot of a cluster, and no axis's key, as an id is printable.
        return f"{self._key(axis_id)}\thold"

    async def _take_hold(self, hold: str, token: str) -> None:
        await self._let_go([hold], [token])
        while not await self._redis.set(hold, token, px=_HOLD_MS, nx=True):
            await asyncio.sleep(_PAUSE_S)

    async def next_reducer_numbers(self, axis_ids: Iterable[str]) -> dict[str, int]:
        """An id that was removed goes on counting, so that its alerts' ids stay distinct."""
        numbers = dict.fromkeys(axis_ids, 1)
        open_ids = list(numbers)
        while open_ids:
            reads = self._redis.pipeline(transaction=False)
            for each in open_ids:
                reads.hexists(self._keys.shard_of(each).retired, f"{numbers[each]}:{each}")
            open_ids = list(itertools.compress(open_ids, await executed(reads)))
            numbers |= {each: numbers[each] + 1 for each in open_ids}
        return numbers

    async def tidy(self, axis_id: str, profile_of: Callable[[Axis], Profile]) -> None:
        """Folds the loose parts of an axis's history into its minutes, hours and days."""

        async def edit(fields: Fields, now_ns: int) -> Write | None:
            if not fields or not (ledger := stored.load(fields, profile_of)).usage.history.untidy:
                return None
            reached_ns = min(ledger.notes.usage.booked.last_ns or 0, now_ns)
            ledger.usage.history.tidy(reached_ns // MINUTE_NS)
            return Write.of(ledger, fields, now_ns, whole=False)

        await self._change(axis_id, edit)

    async def retired(self, axis_id: str, reducer_number: int) -> Fields | None:
        key = self._keys.shard_of(axis_id).retired
        bundled = await self._redis.hget(key, f"{reducer_number}:{axis_id}")
        return stored.unbundle(bundled) if bundled else None

    async def ids(self, after: str, count: int) -> list[str]:
        lowest = f"({after}" if after else "-"
        replies = await asyncio.gather(
            *(self._redis.zrangebylex(s.ids, lowest, "+", 0, count) for s in self._keys.shards)
        )
        return [axis_id.decode() for axis_id in itertools.islice(heapq.merge(*replies), count)]

    async def overviews(self) -> tuple[Overview, ...]:
        replies = await asyncio.gather(*(self._redis.hvals(s.overviews) for s in self._keys.shards))
        return await asyncio.to_thread(stored.load_overviews, itertools.chain(*replies))

    async def due(self, now_ns: int, most_per_shard: int) -> list[str]:
        """The axes whose time for a review has come."""
        now_ms = now_ns // MILLISECOND_NS
        keys = [shard.reviews for shard in self._keys.shards]
        groups = [[key] for key in keys] if isinstance(self._redis, RedisCluster) else [keys]
        replies = await asyncio.gather(*(self._due(g, [now_ms, most_per_shard]) for g in groups))
        return [axis_id.decode() for reply in replies for ids in reply for axis_id in ids]

    async def due_among(self, axis_ids: Sequence[str], now_ns: int) -> list[str]:
        reads = self._redis.pipeline(transaction=False)
        for each in axis_ids:
            reads.zscore(self._keys.shard_of(each).reviews, each)
        times_ms = zip(axis_ids, await executed(reads), strict=True)
        return [i for i, ms in times_ms if ms is not None and ms <= now_ns // MILLISECOND_NS]

    async def postpone(self, axis_id: str, until_ns: int) -> None:
        reviews = self._keys.shard_of(axis_id).reviews
        await self._redis.zadd(reviews, {axis_id: until_ns // MILLISECOND_NS}, xx=True)

    async def make_all_due(self) -> None:
        await asyncio.gather(
            *(self._redis.zunionstore(s.reviews, {s.reviews: 0}) for s in self._keys.shards)
        )

    async def _write_group(self, writes: list[Write]) -> list[bytes]:
        keys: list[str] = []
        for write in writes:
            shard = self._keys.shard_of(write.axis_id)
            keys += shard.ids, shard.reviews, shard.overviews, shard.retired
            keys += shard.open_alerts, shard.resolved_alerts, shard.resolved_order, shard.outbox
            keys += shard.axis(write.axis_id), self._hold(write.axis_id)
        arguments = [argument for write in writes for argument in write.arguments()]
        refused: list[bytes] = await self._write(keys, arguments)
        return refused

    def _groups(self, axis_ids: Iterable[str]) -> list[list[str]]:
        """The axes of each script. On a cluster, they must be of one shard."""
        clustered = isinstance(self._redis, RedisCluster)
        return [
            ids[start : start + _MOST_AXES_IN_SCRIPT]
            for ids in (self._keys.by_shard(axis_ids).values() if clustered else [list(axis_ids)])
            for start in range(0, len(ids), _MOST_AXES_IN_SCRIPT)
        ]


def fields_in(flat: Sequence[bytes]) -> Fields:
    return dict(zip(map(bytes.decode, flat[::2]), flat[1::2], strict=True))
