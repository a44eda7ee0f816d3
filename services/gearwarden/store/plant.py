"""One reading of the whole plant, shared between requests."""

import asyncio
import gc
import itertools
import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.plant import Plant
from gearwarden.ledger.stored import load_alert
from gearwarden.store.connection import Connection
from gearwarden.store.ledgers import Ledgers

# However many screens watch a large plant, reading it takes about this share of the server's time.
_BUSY_SHARE = 0.1
_LONGEST_KEPT_S = 5


@contextmanager
def _uncollected() -> Iterator[None]:
    """A reading makes many objects and no cycles. Searching them for garbage adds half its cost."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


class PlantReader:
    def __init__(self, connection: Connection, ledgers: Ledgers) -> None:
        self._redis, self._shards, self._ledgers = connection.redis, connection.keys.shards, ledgers
        self._reading, self._plant = asyncio.Lock(), Plant((), ())
        self._stale_at_s = self._expired_s = -math.inf
        self._alerts: dict[bytes, Alert] = {}  # most stay as they are for days

    def expire(self) -> None:
        """After a write, so that whoever made it sees it."""
        self._stale_at_s, self._expired_s = -math.inf, time.monotonic()

    async def read(self) -> Plant:
        """It is kept for a time that grows with what it cost."""
        async with self._reading:
            if (began_s := time.monotonic()) >= self._stale_at_s:
                # An alert that resolves in between has by then left its inspection with the axis.
                stored = await asyncio.gather(
                    *(self._redis.hvals(shard.open_alerts) for shard in self._shards)
                )
                with _uncollected():
                    axes = await self._ledgers.overviews()
                    self._plant = await asyncio.to_thread(self._plant_of, axes, stored)
                cost_s = time.monotonic() - began_s
                if self._expired_s < began_s:
                    self._stale_at_s = began_s + min(cost_s / _BUSY_SHARE, cost_s + _LONGEST_KEPT_S)
            return self._plant

    def _plant_of(self, axes: tuple[Overview, ...], stored: list[list[bytes]]) -> Plant:
        known = self._alerts
        alerts = {raw: known.get(raw) or load_alert(raw) for raw in itertools.chain(*stored)}
        self._alerts, plant = alerts, Plant(axes, alerts.values())
        plant.tree  # noqa: B018 - worked out here, off the event loop and within the cost
        return plant
