"""How far each feed has delivered, and which worker may deliver it."""

import secrets
from dataclasses import dataclass

from gearwarden.store.connection import Connection
from gearwarden.store.outbox import Cursor

LEASE_S = 4

# By Redis's clock, the one that all workers share.
_NOW = """
local lease, cursors, seen, feed = KEYS[1], KEYS[2], KEYS[3], ARGV[1]
local time = redis.call('TIME')
local now_ms = time[1] * 1000 + math.floor(time[2] / 1000)
"""
_ENROL = f"""{_NOW}
redis.call('HSETNX', cursors, feed, ARGV[2])
redis.call('HSET', seen, feed, time[1])
"""
_TAKE = f"""{_NOW}
if tonumber(redis.call('HGET', lease, 'until_ms') or 0) > now_ms then return false end
redis.call('HSET', lease, 'holder', ARGV[2], 'until_ms', now_ms + ARGV[3])
return redis.call('HGET', cursors, feed) or ''
"""
# A lease that has run out stays good until another takes it, so a Redis outage alone ends none.
_RENEW = f"""{_NOW}
if redis.call('HGET', lease, 'holder') ~= ARGV[2] then return false end
redis.call('HSET', lease, 'until_ms', now_ms + ARGV[3])
redis.call('HSET', seen, feed, time[1])
if ARGV[4] then redis.call('HSET', cursors, feed, ARGV[4]) end
return true
"""
_RELEASE = f"""{_NOW}
if redis.call('HGET', lease, 'holder') == ARGV[2] then redis.call('DEL', lease) end
"""
_FORGET = f"""{_NOW}
if time[1] - (redis.call('HGET', seen, feed) or 0) <= tonumber(ARGV[2]) then return false end
redis.call('DEL', lease)
redis.call('HDEL', cursors, feed)
redis.call('HDEL', seen, feed)
return true
"""
_PLACE = f"""{_NOW}
redis.call('HSET', cursors, feed, ARGV[2])
redis.call('HSET', seen, feed, time[1])
redis.call('DEL', lease)
"""


class LeaseLostError(Exception):
    """Another worker delivers this feed now."""


@dataclass
class Lease:
    feed: str
    holder: str  # new each time that a lease is taken
    cursor: Cursor


class Feeds:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._keys = connection.redis, connection.keys

    async def enrol(self, feed: str, start: Cursor) -> None:
        """From now on the outbox is kept for this feed. One that is known keeps its cursor."""
        await self._run(_ENROL, feed, str(start))

    async def take(self, feed: str) -> Lease | None:
        holder = secrets.token_hex(8)
        cursor = await self._run(_TAKE, feed, holder, LEASE_S * 1000)
        if cursor is None:
            return None
        return Lease(feed, holder, Cursor.parse(cursor.decode()) if cursor else Cursor())

    async def renew(self, lease: Lease, delivered: Cursor | None = None) -> None:
        moved = [str(delivered)] if delivered else []
        if not await self._run(_RENEW, lease.feed, lease.holder, LEASE_S * 1000, *moved):
            raise LeaseLostError
        lease.cursor = delivered or lease.cursor

    async def release(self, lease: Lease) -> None:
        await self._run(_RELEASE, lease.feed, lease.holder)

    async def place(self, feed: str, cursor: Cursor) -> None:
        """Sets the cursor and ends the lease, so that its holder starts again from there."""
        await self._run(_PLACE, feed, str(cursor))

    async def cursors(self) -> dict[str, Cursor]:
        stored = await self._redis.hgetall(self._keys.feed_cursors)
        return {feed.decode(): Cursor.parse(text.decode()) for feed, text in sorted(stored.items())}

    async def forget_idle(self, idle_s: float) -> list[str]:
        """Drops the feeds that no worker has run for this long, and names them."""
        return [feed for feed in await self.cursors() if await self._run(_FORGET, feed, idle_s)]

    async def _run(self, script: str, feed: str, *arguments: str | float) -> bytes | None:
        keys = [self._keys.feed_lease(feed), self._keys.feed_cursors, self._keys.feeds_seen]
        reply: bytes | None = await self._redis.register_script(script)(keys, [feed, *arguments])
        return reply
