"""The HTTP server."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from aiohttp import web

from gearwarden.config.settings import Settings, split_address
from gearwarden.config.tls import server_context
from gearwarden.errors import UnavailableError
from gearwarden.store.store import Store
from gearwarden.web import (
    alerts_page,
    axis_page,
    catalog_pages,
    configurator,
    failures,
    fleet_page,
    guard,
    incidents_page,
    json_api,
    metrics,
    pages,
    plan_page,
    probes,
    projects_page,
    setup,
    trace_form,
    trends_page,
)
from gearwarden.web.state import SETTINGS, STORE

# A result's link holds its whole duty, and the models to compare follow it.
_LONGEST_REQUEST_LINE = configurator.LONGEST_LINK + 2000
_ROUTED = (
    probes,
    metrics,
    pages,
    fleet_page,
    axis_page,
    alerts_page,
    configurator,
    setup,
    incidents_page,
    plan_page,
    catalog_pages,
    projects_page,
    trends_page,
)


def web_app(settings: Settings, store: Store) -> web.Application:
    app = web.Application(
        client_max_size=settings.max_message_bytes, middlewares=[failures.explain]
    )
    app[SETTINGS], app[STORE] = settings, store
    app[configurator.READING] = asyncio.Semaphore(trace_form.READ_AT_ONCE)
    guard.install(app)
    json_api.install(app)
    for module in _ROUTED:
        app.add_routes(module.routes)
    return app


@asynccontextmanager
async def http_server(settings: Settings, store: Store) -> AsyncIterator[None]:
    runner = web.AppRunner(
        web_app(settings, store),
        shutdown_timeout=settings.drain_s,
        handler_cancellation=True,
        max_line_size=_LONGEST_REQUEST_LINE,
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
