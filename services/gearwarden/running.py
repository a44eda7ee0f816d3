"""Runs a service until it is told to stop."""

import asyncio
import logging
import signal
from collections.abc import Coroutine
from typing import Any

# These log each retry and each step of a rebalance; Gearwarden says what matters of both.
_TALKATIVE = ("aiokafka", "faust", "mode", "aiohttp.access", "grpc")


def start_logging() -> None:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    for name in _TALKATIVE:
        logging.getLogger(name).setLevel(logging.CRITICAL)


def run_until_signalled(service: Coroutine[Any, Any, None]) -> None:
    """SIGINT and SIGTERM cancel the service once, and it then finishes what it was doing."""

    async def main() -> None:
        task = asyncio.ensure_future(service)

        def stop() -> None:
            if not task.cancelling():
                task.cancel()

        for number in (signal.SIGINT, signal.SIGTERM):
            asyncio.get_running_loop().add_signal_handler(number, stop)
        await asyncio.wait([task])
        if not task.cancelled():
            task.result()

    try:
        asyncio.run(main())
    except ExceptionGroup as group:
        raise group.exceptions[0] from None
