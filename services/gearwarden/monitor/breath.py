"""Lets fetches, alerts, feeds and heartbeats go on during long work in the event loop."""

import asyncio
import time
from collections.abc import Callable

_EVERY_S = 0.004
# An exchange with Redis takes several turns of the loop, and a bare yield gives it only one.
_GIVING_WAY_S = 0.001


class Breath:
    def __init__(self, should_give_way: Callable[[], bool] = bool) -> None:
        self._should_give_way = should_give_way
        self._due_s = time.monotonic() + _EVERY_S

    def is_due(self) -> bool:
        return time.monotonic() > self._due_s

    async def take(self) -> None:
        await asyncio.sleep(_GIVING_WAY_S if self._should_give_way() else 0)
        self._due_s = time.monotonic() + _EVERY_S
