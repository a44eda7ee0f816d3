"""Sees that a consumer makes no progress, whatever the reason, and has it start again."""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Mapping

from gearwarden.config.settings import Settings
from gearwarden.monitor.app import Monitor
from gearwarden.store.presence import Heartbeat

_LOOK_EVERY_S = 0.5
_LONGEST_STEP_S = 2  # a process that was paused has not been trying for that time
# Some producers keep each transaction open for minutes.
_TRANSACTION_PATIENCE = 10

log = logging.getLogger(__name__)


class StalledError(Exception):
    pass


class _Waits:
    """For how long each partition has had messages waiting at the same committed offset."""

    def __init__(self) -> None:
        self._waited_s: dict[tuple[str, int], float] = {}

    def beyond(self, limit_s: float, waiting: Mapping[str, int], step_s: float) -> str:
        self._waited_s = {at: self._waited_s.get(at, 0) + step_s for at in waiting.items()}
        names = sorted(name for (name, _), waited_s in self._waited_s.items() if waited_s > limit_s)
        return ", ".join(names[:8])


class Watchdog:
    """It keeps `report.stalled`, and tells `on_change` when that starts or ends."""

    def __init__(
        self, settings: Settings, report: Heartbeat, on_change: Callable[[str], None]
    ) -> None:
        self._report, self._on_change, self._limit_s = report, on_change, settings.stall_s
        # A rebalance may wait out a dead member's session, and then the others' rejoining.
        self._joining_s = max(settings.stall_s, 3 * settings.session_timeout_s)
        self.store_trouble = ""  # for whoever uses Redis regularly to set
        self._store_troubled_s = self._outside_s = 0.0
        self._waits, self._held_back = _Waits(), _Waits()
        self._seen = report.batches, report.steps
        self._since_work_s = math.inf  # on the batch that is being counted
        self._restart_may_help = self._stalled_by_store = False

    async def keep_watching(self) -> None:
        while True:
            before_s = time.monotonic()
            await asyncio.sleep(_LOOK_EVERY_S)
            self.look(min(time.monotonic() - before_s, _LONGEST_STEP_S))

    def look(self, step_s: float) -> None:
        report, (batches, steps) = self._report, self._seen
        self._seen = report.batches, report.steps
        self._store_troubled_s = self._store_troubled_s + step_s if self.store_trouble else 0
        self._outside_s = 0 if report.consuming else self._outside_s + step_s
        # One long batch, which is getting on, keeps every partition waiting.
        working = report.batches == batches and report.steps != steps
        ended = report.batches != batches
        self._since_work_s = 0 if working else math.inf if ended else self._since_work_s + step_s
        counted_s = 0 if working or not report.consuming else step_s
        if self._stalled_by_store and not self.store_trouble:
            # Counting takes a moment to resume, which must not be taken for a second stall.
            self._waits, self._stalled_by_store = _Waits(), False
        stuck = self._waits.beyond(self._limit_s, report.waiting, counted_s)
        held = self._held_back.beyond(
            _TRANSACTION_PATIENCE * self._limit_s, report.held_back, counted_s
        )
        if self.store_trouble and (stuck or self._store_troubled_s > self._limit_s):
            cause, self._stalled_by_store = self.store_trouble, True
        elif not report.consuming and (report.stalled or self._outside_s > self._joining_s):
            cause = report.trouble
        else:
            cause = stuck and f"messages wait in {stuck}, and none is being counted"
        self._restart_may_help = bool(cause) and self._since_work_s > self._limit_s
        self.declare(cause or (held and f"a producer's open transaction holds back {held}"))

    def declare(self, cause: str) -> None:
        was, self._report.stalled = self._report.stalled, cause
        if cause and not was:
            log.error("Stalled: %s", cause)
        elif was and not cause:
            log.info("No longer stalled")
        if bool(cause) != bool(was):
            self._on_change(cause)

    async def run(self, monitor: Monitor) -> BaseException | None:
        """As `Monitor.run`, but it also ends one that has stalled. That one leaves its group, so
        that another worker may take its partitions."""
        running = asyncio.create_task(monitor.run())
        try:
            await asyncio.wait([running], timeout=self._joining_s)
            while not (running.done() or self._restart_may_help):
                await asyncio.wait([running], timeout=_LOOK_EVERY_S)
            return running.result() if running.done() else StalledError(self._report.stalled)
        finally:
            if running.cancel():
                await asyncio.wait([running])
