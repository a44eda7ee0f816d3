"""Holds a worker's place in Kafka to what the ledgers in Redis really have."""

import contextlib
import logging
import time
from collections.abc import Awaitable, Callable
from typing import TypeVar

from gearwarden.monitor.places import Offsets, PlaceLostError, Places, Standing
from gearwarden.monitor.site_rules import REDIS_LOST_WRITES, tell_of_loss
from gearwarden.retrying import until_done
from gearwarden.store.connection import REDIS_FAULTS, Connection
from gearwarden.store.counted import Counted, Mark
from gearwarden.store.presence import Heartbeat
from gearwarden.store.site_alerts import SiteAlerts

ResultT = TypeVar("ResultT")

log = logging.getLogger(__name__)


async def _with_redis(attempt: Callable[[], Awaitable[ResultT]]) -> ResultT:
    return await until_done(attempt, REDIS_FAULTS, "Redis cannot be used")


class LedgerPlaces(Places):
    def __init__(self, report: Heartbeat, connection: Connection) -> None:
        super().__init__(report)
        self._connection = connection
        self._counted, self._alerts = Counted(connection), SiteAlerts(connection)
        self._servers: tuple[str, ...] = ()
        self._written: dict[int, int] = {}
        # Written only once Kafka has them too. Until then the old marks must stay as evidence.
        self._unwritten: dict[int, int] = {}
        self._told_of: set[object] = set()

    async def resume(self, standings: list[Standing]) -> Offsets:
        marks = await _with_redis(self._counted.read)
        places, fallen = {}, set()
        for each in standings:
            mark = marks.by_partition.get(each.partition.partition)
            if mark and mark.inherited and mark.offset < (each.committed or 0):
                fallen.add((each.partition, mark.offset, each.committed or 0))
            places[each.partition] = await self.place_in(each, _counted(each, mark))
        if again := sum(committed - offset for _, offset, committed in fallen - self._told_of):
            text = f"After a failover or restart, {again:,} messages are counted again from Kafka."
            log.warning("Redis has lost its last writes. %s", text)
            alert = REDIS_LOST_WRITES.alert(text, value=again, unit="messages")
            await _with_redis(lambda: self._alerts.fire(alert))
        self._told_of = set(fallen)
        self._servers, self._written = marks.servers, {}
        self._unwritten = {each.partition: offset for each, offset in places.items()}
        return places

    async def lost(self, messages: int, cause: str) -> None:
        await super().lost(messages, cause)
        await tell_of_loss(self._alerts, messages, cause)

    async def keep(self, offsets: Offsets) -> None:
        if offsets:
            await _with_redis(lambda: self._keep(offsets))
        else:
            with contextlib.suppress(*REDIS_FAULTS):
                await self._keep(offsets)

    async def _keep(self, offsets: Offsets) -> None:
        servers, written = self._servers, self._written
        news = self._unwritten | {each.partition: offset for each, offset in offsets.items()}
        if "" in servers and (own := [p for p in written | news if p >= 0]):
            # Where a server does not give its id, only a fallen mark shows a lost write. Offsets
            # stand still while calm messages wait, so one more mark rises with the time.
            news[-1 - min(own)] = max(time.time_ns() // 10**6, written.get(-1 - min(own), 0) + 1)
        before = await self._counted.swap(servers, news, written)
        marks = before.by_partition
        fallen = any(p not in marks or marks[p].offset < offset for p, offset in written.items())
        if before.servers != servers or fallen:
            await self._connection.reconnect()
            raise PlaceLostError
        if written is self._written:  # or it has resumed meanwhile
            written |= news
            self._unwritten, self._told_of = {}, set()


def _counted(standing: Standing, mark: Mark | None) -> int:
    """The offset to go on from. If that is before the log's start, what lies between is lost."""
    committed = standing.committed or 0
    if mark is None:
        return committed
    if mark.inherited and mark.offset < committed:
        return mark.offset
    # A group that is behind the mark has expired or been set back, or this is another log. It is
    # safe to read again all that is there, and what is gone had been counted.
    return max(committed, min(mark.offset, standing.start))
