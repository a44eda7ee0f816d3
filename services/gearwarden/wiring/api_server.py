"""The API server: gRPC and HTTP over one store."""

import asyncio
import gc
import logging
from contextlib import AsyncExitStack

from gearwarden.api.grpc_server import grpc_server
from gearwarden.config.settings import Settings, is_loopback
from gearwarden.store.store import Store
from gearwarden.web import probes
from gearwarden.web.server import http_server

log = logging.getLogger("gearwarden.local.serving")  # the name that released logs carry


async def run_servers(settings: Settings) -> None:
    """Until it is cancelled. Then it drains."""
    settings.require_safe_to_listen()
    _warn_of_exposure(settings)
    # A selection makes thousands of objects without cycles. At Python's own pace, looking for
    # cycles among them takes a few milliseconds of each call.
    gc.set_threshold(20_000, 10, 10)
    draining = asyncio.Event()
    probes.DRAINING.set(draining)
    async with Store(settings) as store, AsyncExitStack() as grpc, AsyncExitStack() as http:
        await store.start()
        await grpc.enter_async_context(grpc_server(settings, store, draining))
        await http.enter_async_context(http_server(settings, store))
        log.info("Serving gRPC on %s and HTTP on %s", settings.grpc, settings.http)
        try:
            await store.rules.follow_files()
        finally:
            log.info("Draining")
            draining.set()
            # A load balancer goes on sending calls until it has seen that the server is not ready.
            await asyncio.sleep(settings.drain_delay_s)
            await asyncio.gather(grpc.aclose(), http.aclose())


def _warn_of_exposure(settings: Settings) -> None:
    if is_loopback(settings.grpc) and is_loopback(settings.http):
        return
    if settings.tokens and not settings.tls_cert:
        log.warning("Tokens travel unencrypted, unless a proxy in front provides TLS")
    elif not settings.tokens and settings.allow_unauthenticated:
        log.warning("There are no tokens: whoever can reach this server can read and write")
