"""The API server: gRPC and HTTP over one store."""

import logging

from gearwarden.api.grpc_server import grpc_server
from gearwarden.settings import Settings
from gearwarden.store.store import Store
from gearwarden.web.server import http_server

log = logging.getLogger(__name__)


async def run_servers(settings: Settings) -> None:
    """Until it is cancelled."""
    settings.require_safe_to_listen()
    async with Store(settings) as store:
        await store.start()
        async with grpc_server(settings, store), http_server(settings, store):
            log.info("Serving gRPC on %s and HTTP on %s", settings.grpc, settings.http)
            await store.rules.follow_files()
