"""The HTTP server."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from gearwarden.errors import UnavailableError
from gearwarden.settings import Settings, split_address
from gearwarden.store.store import Store
from gearwarden.tls import server_context
from gearwarden.web import guard, metrics, probes
from gearwarden.web.state import SETTINGS, STORE


def web_app(settings: Settings, store: Store) -> web.Application:
    app = web.Application(client_max_size=settings.max_message_bytes)
    app[SETTINGS], app[STORE] = settings, store
    guard.install(app)
    app.add_routes(probes.routes)
    app.add_routes(metrics.routes)
    return app


@asynccontextmanager
async def http_server(settings: Settings, store: Store) -> AsyncIterator[None]:
    runner = web.AppRunner(
        web_app(settings, store), shutdown_timeout=settings.drain_s, handler_cancellation=True
    )
    await runner.setup()
    try:
        try:
            host, port = split_address(settings.http)
            await web.TCPSite(runner, host, port, ssl_context=server_context(settings)).start()
        except OSError as error:
            cause = f"HTTP cannot listen on {settings.http}: {error.strerror}"
            raise UnavailableError(cause) from None
        yield
    finally:
        await runner.cleanup()
