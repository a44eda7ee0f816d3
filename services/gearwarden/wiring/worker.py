"""A worker, with the probes by which an orchestrator watches it."""

import gc
from collections.abc import AsyncIterator, Callable
from contextlib import asynccontextmanager

from aiohttp import web

from gearwarden.broker.internals import read_in_bulk
from gearwarden.config.settings import Settings, split_address
from gearwarden.config.tls import kafka_context
from gearwarden.errors import UnavailableError
from gearwarden.memory import keep_freed_memory
from gearwarden.monitor.worker import run_worker
from gearwarden.store.connection import Connection
from gearwarden.store.presence import Heartbeat
from gearwarden.web.probes import alive, readiness


async def run_probed_worker(settings: Settings) -> None:
    """Until it is cancelled."""
    kafka_context(settings)  # a bad file stops the worker now, and not at its first connection
    # Ledgers and waiting messages are many objects without cycles. At Python's own pace, looking
    # for cycles among them would cost as much as decoding, and each full look delays alerts.
    gc.set_threshold(20_000, 10, 20)
    keep_freed_memory()
    read_in_bulk()
    report = Heartbeat()

    def fault() -> str:
        # A spare worker, in the group but with no partition, is ready.
        if not report.consuming:
            return "not consuming from Kafka"
        return "stalled; the log says why" if report.stalled else ""

    async with probed(settings, fault):
        await run_worker(settings, report)


@asynccontextmanager
async def probed(settings: Settings, fault: Callable[[], str]) -> AsyncIterator[None]:
    """`fault` is asked once Redis answers. The probes tell nothing but their verdict, so they
    need no token."""
    if not settings.worker_http:
        yield
        return
    connection = Connection(settings)

    async def ready(_: web.Request) -> web.Response:
        return readiness(fault() if await connection.answers() else "Redis cannot be reached")

    app = web.Application()
    app.add_routes([web.get("/healthz", alive), web.get("/readyz", ready)])
    runner = web.AppRunner(app, shutdown_timeout=1, access_log=None)
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *split_address(settings.worker_http)).start()
        except OSError as error:
            cause = f"the probes cannot listen on {settings.worker_http}: {error.strerror}"
            raise UnavailableError(cause) from None
        yield
    finally:
        await runner.cleanup()
        await connection.close()
