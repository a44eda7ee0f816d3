"""Copies the fleet out of Redis while the workers run."""

import datetime
from collections.abc import AsyncIterator
from dataclasses import dataclass
from pathlib import Path

from gearwarden.config.settings import PREFIX
from gearwarden.errors import ConflictError, NotFoundError
from gearwarden.ledger import stored
from gearwarden.ledger.stored import Fields
from gearwarden.store.backup_file import (
    AxisRecord,
    CursorsRecord,
    EventRecord,
    Header,
    ProjectRecord,
    Record,
    SiteRecord,
    writing,
)
from gearwarden.store.feeds import Feeds
from gearwarden.store.keys import Shard
from gearwarden.store.ledgers import REVISION, fields_in
from gearwarden.store.outbox import Position, position_of
from gearwarden.store.projects import Projects
from gearwarden.store.site_alerts import NO_AXIS
from gearwarden.store.store import Store

AXES_AT_ONCE, EVENTS_AT_ONCE = 20, 500

_HEAD = """
local newest = redis.call('XREVRANGE', KEYS[1], '+', '-', 'COUNT', 1)[1]
local head = newest and newest[1] or '0-0'
"""
_LIST = f"""{_HEAD}
return {{head, redis.call('ZRANGE', KEYS[2], 0, -1), redis.call('HKEYS', KEYS[3])}}
"""
_READ = f"""{_HEAD}
local axes = {{}}
for n, id in ipairs(ARGV) do
  local former = {{}}
  while true do
    local bundled = redis.call('HGET', KEYS[3], (#former + 1) .. ':' .. id)
    if not bundled then break end
    former[#former + 1] = bundled
  end
  axes[n] = {{redis.call('HGETALL', KEYS[3 + n]), redis.call('HGET', KEYS[2], id) or '', former}}
end
return {{head, axes}}
"""
_READ_SITE = f"""{_HEAD}
local ended = {{}}
for n, id in ipairs(redis.call('LRANGE', KEYS[2], 0, -1)) do
  ended[n] = redis.call('HGET', KEYS[3], id)
end
return {{head, ended, redis.call('HVALS', KEYS[4])}}
"""


@dataclass
class Contents:
    axes: int = 0
    retired_ledgers: int = 0
    alerts: int = 0
    events: int = 0
    feeds: int = 0
    projects: int = 0

    def count(self, record: Record) -> None:
        if isinstance(record, AxisRecord):
            self.axes += bool(record.ledger)
            self.retired_ledgers += len(record.retired)
            self.alerts += len(record.alerts)
        elif isinstance(record, SiteRecord):
            self.alerts += len(record.alerts)
        elif isinstance(record, ProjectRecord):
            self.projects += 1
        elif isinstance(record, EventRecord):
            self.events += 1
        elif isinstance(record, CursorsRecord):
            self.feeds += len(record.feeds)


async def back_up(store: Store, namespace: str, path: Path) -> Contents:
    connection, contents = store.connection, Contents()
    place = f"namespace {namespace} of Redis at {connection.address}"
    # Either would put a useless file in the place of yesterday's good one.
    if not await connection.redis.exists(connection.keys.format):
        raise NotFoundError(place, f"has never been used; check {PREFIX}REDIS")
    if await connection.redis.exists(connection.keys.restoring):
        raise ConflictError(place, "holds a restore that has not finished; run it again first")
    await connection.require_known_format()
    with writing(path) as write:
        write(Header(namespace=namespace, made_at=datetime.datetime.now(datetime.UTC)))
        async for record in records_of(store):
            write(record)
            contents.count(record)
    return contents


async def records_of(store: Store) -> AsyncIterator[Record]:
    for shard in store.connection.keys.shards:
        async for record in _of_shard(store, shard):
            yield record
    async for project in Projects(store.connection).all():
        yield ProjectRecord(project=project)
    # Last, so that what has been delivered meanwhile is not delivered again.
    trimmed = await store.outbox.oldest()
    feeds = await Feeds(store.connection).cursors()
    yield CursorsRecord(trimmed=trimmed, feeds=feeds, newest=(await store.outbox.now())[0])


async def _of_shard(store: Store, shard: Shard) -> AsyncIterator[Record]:
    """Each axis is read in one step with the outbox's head. Its events up to that head are the
    very ones that its ledger has raised, and later ones are left out."""
    script = store.connection.redis.register_script
    head, present, former = await script(_LIST)([shard.outbox, shard.ids, shard.retired])
    listed_at = position_of(head)
    ids = sorted({i.decode() for i in present} | {f.decode().partition(":")[2] for f in former})
    read_at: dict[str, Position] = {}
    if shard is store.connection.keys.shard_of(NO_AXIS):
        keys = [shard.outbox, shard.site_ended, shard.resolved_alerts, shard.site_alerts]
        head, ended, standing = await script(_READ_SITE)(keys)
        read_at[NO_AXIS] = position_of(head)
        if alerts := [stored.load_alert(each) for each in (*ended, *standing) if each]:
            yield SiteRecord(alerts=alerts)
    for start in range(0, len(ids), AXES_AT_ONCE):
        some = ids[start : start + AXES_AT_ONCE]
        keys = [shard.outbox, shard.overviews, shard.retired, *map(shard.axis, some)]
        head, axes = await script(_READ)(keys, some)
        read_at |= dict.fromkeys(some, position_of(head))
        for axis_id, (flat, overview, bundles) in zip(some, axes, strict=True):
            yield await _axis_record(store, axis_id, fields_in(flat), overview, bundles)

    after = b"0-0"
    while entries := await store.connection.redis.xrange(
        shard.outbox, b"(" + after, head, EVENTS_AT_ONCE
    ):
        for after, fields in entries:
            position, event = position_of(after), stored.load_event(fields[b"event"])
            if position <= read_at.get(event.alert.axis_id, listed_at):
                yield EventRecord(shard=shard.number, position=position, event=event)


async def _axis_record(
    store: Store, axis_id: str, ledger: Fields, overview: bytes, bundles: list[bytes]
) -> AxisRecord:
    ledger.pop(REVISION, None)
    retired = {number: stored.unbundle(bundled) for number, bundled in enumerate(bundles, 1)}
    books = [stored.notes_in(fields).alerts for fields in [*retired.values(), ledger] if fields]
    # A ledger holds its open alerts itself, and a resolved one never changes.
    resolved_ids = list(dict.fromkeys(i for book in books for i in book.resolved_ids))
    alerts = await store.alerts.resolved_of(axis_id, resolved_ids)
    return AxisRecord(
        id=axis_id,
        ledger=ledger,
        overview=stored.load_overviews([overview])[0] if overview else None,
        retired=retired,
        alerts=[*alerts, *(books[-1].open.values() if ledger else ())],
    )
