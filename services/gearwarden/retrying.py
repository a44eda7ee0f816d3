"""Waits out a service that is away."""

import asyncio
import logging
from collections.abc import Awaitable, Callable
from typing import TypeVar

ResultT = TypeVar("ResultT")

_FIRST_PAUSE_S = 0.1

log = logging.getLogger(__name__)


async def until_done(
    attempt: Callable[[], Awaitable[ResultT]],
    faults: tuple[type[Exception], ...],
    complaint: str,
    longest_pause_s: float = 2,
) -> ResultT:
    """Logs when the trouble starts, changes or ends, and not at every attempt."""
    pause_s, trouble = _FIRST_PAUSE_S, None
    while True:
        try:
            result = await attempt()
        except faults as error:
            if trouble is not type(error):
                log.warning("%s; trying again: %s", complaint, str(error) or type(error).__name__)
            trouble = type(error)
            await asyncio.sleep(pause_s)
            pause_s = min(2 * pause_s, longest_pause_s)
        else:
            if trouble:
                log.info("No longer so: %s", complaint)
            return result
