"""Puts a backup into an empty namespace. Workers may run, and each step can be repeated."""

import functools
import itertools
import secrets
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from gearwarden.errors import ConflictError, InputError
from gearwarden.ledger import stored
from gearwarden.ledger.alerting.alertbook import AlertChanges
from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.profile import Profile
from gearwarden.rulebook.library import load_library
from gearwarden.store.backup import AXES_AT_ONCE, EVENTS_AT_ONCE, Contents
from gearwarden.store.backup_file import (
    AxisRecord,
    CursorsRecord,
    End,
    EventRecord,
    Header,
    ProjectRecord,
    Record,
    SiteRecord,
    reading,
)
from gearwarden.store.feeds import Feeds
from gearwarden.store.ledgers import REVISION, Write
from gearwarden.store.outbox import Cursor, entry_id
from gearwarden.store.projects import Projects
from gearwarden.store.site_alerts import SiteAlerts
from gearwarden.store.store import Store

ItemT = TypeVar("ItemT")

_library = functools.cache(load_library)

_ELSEWHERE = "restore into an empty Redis, or another namespace"

# Events keep their places, so that every cursor keeps its meaning. Returns false if a place has
# been passed by an event from elsewhere.
_ADD = """
for n = 1, #ARGV, 2 do
  if #redis.call('XRANGE', KEYS[1], ARGV[n], ARGV[n]) == 0 then
    if #redis.call('XRANGE', KEYS[1], ARGV[n], '+', 'COUNT', 1) > 0 then return false end
    redis.call('XADD', KEYS[1], ARGV[n], 'event', ARGV[n + 1])
  end
end
return true
"""
# New events must come after every cursor, even if this server's clock is behind the old one's.
_PASS = """
if type(redis.pcall('XADD', KEYS[1], ARGV[1], 'event', '')) == 'string' then
  redis.call('XDEL', KEYS[1], ARGV[1])
end
"""


@dataclass(frozen=True)
class Checked:
    header: Header
    cursors: CursorsRecord
    sha256: str
    contents: Contents
    site_alerts: tuple[Alert, ...] = ()


class _RestoredAlerts(SiteAlerts):
    async def put(self, alert: Alert) -> None:
        """With no event. One that an interrupted restore has put there is left as it now is."""
        await self._change(alert, lambda held: None if held else (alert, []))


def check(path: Path) -> Checked:
    with reading(path) as records:
        return _checked(path, records())


def _checked(path: Path, records: Iterable[Record]) -> Checked:
    contents, frame = Contents(), []
    site_alerts: list[Alert] = []
    for record in records:
        contents.count(record)
        if isinstance(record, AxisRecord):
            _require_loadable(f"{path}, axis {record.id}", record)
        elif isinstance(record, SiteRecord):
            site_alerts += record.alerts
        elif not isinstance(record, EventRecord | ProjectRecord):
            frame.append(record)
    match frame:
        case [Header() as header, CursorsRecord() as cursors, End(sha256=sha256)]:
            return Checked(header, cursors, sha256, contents, tuple(site_alerts))
    raise InputError(str(path), "is damaged: it should have one header and one set of cursors")


def _require_loadable(place: str, record: AxisRecord) -> None:
    library = _library()
    for fields in filter(None, [record.ledger, *record.retired.values()]):
        try:
            stored.load(fields, lambda axis: Profile(library, axis))
        except InputError:
            continue  # its model may be in a catalog that only the servers have
        except (KeyError, ValueError) as error:
            raise InputError(place, f"has a ledger that cannot be read: {error}") from None


async def restore(store: Store, namespace: str, path: Path) -> Checked:
    connection = store.connection
    place = f"namespace {namespace} of Redis at {connection.address}"
    with reading(path) as records:
        checked = _checked(path, records())
        resumed = await _begin(store, place, checked.sha256)
        # Cursors before events, or the feeds would deliver what they have delivered before.
        await _place_cursors(store, checked.cursors)
        # Events before axes, as a worker adds events of its own once it finds an axis.
        events = (record for record in records() if isinstance(record, EventRecord))
        await _add_events(store, place, events, checked.cursors.newest)
        axes = (record for record in records() if isinstance(record, AxisRecord))
        present = await _add_axes(store, axes)
        for record in records() if checked.contents.projects else ():
            if isinstance(record, ProjectRecord):
                await Projects(connection).restore(record.project)
    alerts = _RestoredAlerts(connection)
    for alert in checked.site_alerts:
        await alerts.put(alert)
    await connection.redis.set(connection.keys.axes_changed, secrets.token_hex(8))
    await connection.redis.delete(connection.keys.restoring)
    if present and not resumed:
        names = ", ".join(sorted(present)[:10])
        cause = f"{names} got registered during the restore, and kept the new ledger; {_ELSEWHERE}"
        raise ConflictError(place, cause)
    return checked


async def _begin(store: Store, place: str, sha256: str) -> bool:
    """Returns whether it takes up a restore that was interrupted."""
    redis, keys = store.connection.redis, store.connection.keys
    await store.connection.require_known_format()
    resumed = bool(await redis.exists(keys.restoring))
    if not resumed:
        if await store.ledgers.ids("", 1):
            raise ConflictError(place, f"has axes already; {_ELSEWHERE}")
        retired = [await redis.exists(shard.retired) for shard in keys.shards]
        if any(retired) or await _has_had_events(store):
            raise ConflictError(place, f"has the history of axes that were removed; {_ELSEWHERE}")
        await redis.set(keys.restoring, sha256, nx=True)
    if await redis.get(keys.restoring) != sha256.encode():
        raise ConflictError(place, f"holds part of another backup; finish that, or {_ELSEWHERE}")
    return resumed


async def _has_had_events(store: Store) -> bool:
    return (await store.outbox.now())[0] != Cursor()


async def _place_cursors(store: Store, cursors: CursorsRecord) -> None:
    # With events there, an earlier run has placed them, and the feeds may have moved on since.
    if not await _has_had_events(store):
        feeds = Feeds(store.connection)
        # A route to people that the backup does not know must not replay its history.
        new_feeds = {
            feed: cursors.newest if feed.startswith("notify-") else cursors.trimmed
            for feed in await feeds.cursors()
        }
        for feed, cursor in (new_feeds | cursors.feeds).items():
            await feeds.place(feed, cursor)
    for shard, position in zip(
        store.connection.keys.shards, cursors.trimmed.positions, strict=True
    ):
        await store.connection.redis.set(shard.trimmed, entry_id(position), nx=True)


async def _add_events(
    store: Store, place: str, records: Iterable[EventRecord], newest: Cursor
) -> None:
    script, shards = store.connection.redis.register_script, store.connection.keys.shards
    trimmed = (await store.outbox.oldest()).positions
    kept = (record for record in records if record.position > trimmed[record.shard])
    for number, of_shard in itertools.groupby(kept, lambda record: record.shard):
        for some in _batches(of_shard, EVENTS_AT_ONCE):
            pairs = ((entry_id(each.position), stored.dump_event(each.event)) for each in some)
            if not await script(_ADD)([shards[number].outbox], list(itertools.chain(*pairs))):
                raise ConflictError(place, f"has had alerts during the restore; {_ELSEWHERE}")
    for shard, position in zip(shards, newest.positions, strict=True):
        await script(_PASS)([shard.outbox], [entry_id(position)])


async def _add_axes(store: Store, records: Iterable[AxisRecord]) -> set[str]:
    """Returns the ids that were there already, and are left as they are."""
    present: set[str] = set()
    for some in _batches(records, AXES_AT_ONCE):
        present |= await store.ledgers.write(map(_write_of, some))
        unregistered = await store.presence.unregistered()
        for record in some:
            if record.ledger and record.id in unregistered:
                await store.presence.registered(record.id)
    return present


def _write_of(record: AxisRecord) -> Write:
    """Due for a review at once, as the calendar has moved on since the backup."""
    revision = {REVISION: secrets.token_hex(8).encode()}
    return Write(
        axis_id=record.id,
        expected=b"",
        fields=record.ledger | revision if record.ledger else {},
        changes=AlertChanges(updated={alert.id: alert for alert in record.alerts}),
        overview=stored.dump_overview(record.overview) if record.overview else b"",
        retired=record.retired,
    )


def _batches(items: Iterable[ItemT], size: int) -> Iterator[list[ItemT]]:
    rest = iter(items)
    while batch := list(itertools.islice(rest, size)):
        yield batch
