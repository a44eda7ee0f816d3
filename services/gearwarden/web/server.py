"""The HTTP server."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from gearwarden.errors import UnavailableError
from gearwarden.settings import Settings, split_address
from gearwarden.store.store import Store
from gearwarden.web import probes
from gearwarden.web.state import SETTINGS, STORE

_DRAIN_S = 1


def web_app(settings: Settings, store: Store) -> web.Application:
    app = web.Application()
    app[SETTINGS], app[STORE] = settings, store
    app.add_routes(probes.routes)
    return app


@asynccontextmanager
async def http_server(settings: Settings, store: Store) -> AsyncIterator[None]:
    runner = web.AppRunner(
        web_app(settings, store), shutdown_timeout=_DRAIN_S, handler_cancellation=True
    )
    await runner.setup()
    try:
        try:
            await web.TCPSite(runner, *split_address(settings.http)).start()
        except OSError as error:
            cause = f"HTTP cannot listen on {settings.http}: {error.strerror}"
            raise UnavailableError(cause) from None
        yield
    finally:
        await runner.cleanup()
