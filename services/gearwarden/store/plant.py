"""One reading of the whole plant, shared between requests."""

import asyncio
import gc
import itertools
import math
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.plant import Plant
from gearwarden.ledger.stored import load_alert, load_overviews
from gearwarden.store.connection import Connection

# However many screens watch a large plant, reading it takes about this share of the server's time.
_BUSY_SHARE = 0.1
_LONGEST_KEPT_S = 5
# In JSON these can be nothing but the keys: a text escapes its quotes, and a label is a text.
_UPKEEP, _AFTER_UPKEEP = b',"upkeep":{', b',"uninspected":['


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


def _without_upkeep(overview: bytes) -> bytes:
    """Only the plan needs the jobs, and they are half the cost of parsing."""
    head, _, rest = overview.partition(_UPKEEP)
    _, key, tail = rest.partition(_AFTER_UPKEEP)
    return head + (key + tail or b"}") if rest else head


class PlantReader:
    """The overviews in its plant have no `upkeep`."""

    def __init__(self, connection: Connection) -> None:
        self._redis, self._shards = connection.redis, connection.keys.shards
        self._reading, self._plant = asyncio.Lock(), Plant((), ())
        self._stale_at_s = self._expired_s = -math.inf
        self._alerts: dict[bytes, Alert] = {}  # most stay as they are for days
        self._overviews: dict[bytes, Overview] = {}

    def expire(self) -> None:
        """After a write, so that whoever made it sees it."""
        self._stale_at_s, self._expired_s = -math.inf, time.monotonic()

    async def read(self) -> Plant:
        """It is kept for a time that grows with what it cost."""
        async with self._reading:
            if (began_s := time.monotonic()) >= self._stale_at_s:
                # An alert that resolves in between has by then left its inspection with the axis.
                alerts = await self._values(shard.open_alerts for shard in self._shards)
                axes = await self._values(shard.overviews for shard in self._shards)
                with _uncollected():
                    self._plant = await asyncio.to_thread(self._plant_of, axes, alerts)
                cost_s = time.monotonic() - began_s
                if self._expired_s < began_s:
                    self._stale_at_s = began_s + min(cost_s / _BUSY_SHARE, cost_s + _LONGEST_KEPT_S)
            return self._plant

    async def _values(self, keys: Iterable[str]) -> list[bytes]:
        return list(itertools.chain(*await asyncio.gather(*map(self._redis.hvals, keys))))

    def _plant_of(self, stored_axes: list[bytes], stored_alerts: list[bytes]) -> Plant:
        """Parses only what has changed."""
        known_alerts, known = self._alerts, self._overviews
        alerts = {raw: known_alerts.get(raw) or load_alert(raw) for raw in stored_alerts}
        changed = [raw for raw in stored_axes if raw not in known]
        fresh = dict(zip(changed, load_overviews(map(_without_upkeep, changed)), strict=True))
        axes = {raw: known.get(raw) or fresh[raw] for raw in stored_axes}
        self._alerts, self._overviews = alerts, axes
        plant = Plant(tuple(axes.values()), alerts.values(), self._plant)
        plant.incidents  # noqa: B018 - worked out here, off the event loop and within the cost
        return plant
