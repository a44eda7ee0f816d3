"""Reads the alerts that the ledgers have stored."""

import asyncio
import heapq
import itertools
from collections.abc import Iterable, Sequence

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.stored import load_alert
from gearwarden.store.aftermath import Aftermath
from gearwarden.store.connection import Connection
from gearwarden.store.keys import Shard

_FIND = "return redis.call('HGET', KEYS[1], ARGV[1]) or redis.call('HGET', KEYS[2], ARGV[1])"
_PRESENT = """
local all = {}
for n, id in ipairs(ARGV) do
  all[n] = redis.call('HGET', KEYS[1], id) or redis.call('HGET', KEYS[2], id) or ''
end
return all
"""


class Alerts:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._keys = connection.redis, connection.keys
        self._find = self._redis.register_script(_FIND)
        self._connection = connection

    def aftermath(self, feed: str) -> Aftermath:
        return Aftermath(self._connection, feed)

    async def find(self, alert_id: str) -> Alert | None:
        replies = await asyncio.gather(
            *(self._find([s.open_alerts, s.resolved_alerts], [alert_id]) for s in self._keys.shards)
        )
        return next((load_alert(reply) for reply in replies if reply), None)

    async def present(self, alerts: Iterable[Alert]) -> dict[str, Alert]:
        """These alerts as they now are, by id. One that is no longer kept is left out."""
        by_shard: dict[Shard, set[str]] = {}
        for alert in alerts:
            by_shard.setdefault(self._keys.shard_of(alert.axis_id), set()).add(alert.id)
        script = self._redis.register_script(_PRESENT)
        replies = await asyncio.gather(
            *(script([s.open_alerts, s.resolved_alerts], list(ids)) for s, ids in by_shard.items())
        )
        return {a.id: a for a in map(load_alert, filter(None, itertools.chain(*replies)))}

    async def open(self) -> list[Alert]:
        replies = await asyncio.gather(
            *(self._redis.hvals(shard.open_alerts) for shard in self._keys.shards)
        )
        return [load_alert(reply) for reply in itertools.chain(*replies)]

    async def resolved_of(self, axis_id: str, alert_ids: Sequence[str]) -> list[Alert]:
        return await self._resolved(self._keys.shard_of(axis_id), alert_ids)

    async def latest_resolved(self, count: int) -> list[Alert]:
        shards = self._keys.shards
        replies = await asyncio.gather(
            *(self._redis.zrevrange(s.resolved_order, 0, count - 1, True) for s in shards)
        )
        latest = heapq.nlargest(
            count, ((ms, n, i) for n, reply in enumerate(replies) for i, ms in reply)
        )
        found = await asyncio.gather(
            *(self._resolved(s, [i for _, n, i in latest if n == s.number]) for s in shards)
        )
        return list(itertools.chain(*found))

    async def _resolved(self, shard: Shard, alert_ids: Sequence[str | bytes]) -> list[Alert]:
        replies = await self._redis.hmget(shard.resolved_alerts, alert_ids) if alert_ids else []
        return [load_alert(reply) for reply in replies if reply]
