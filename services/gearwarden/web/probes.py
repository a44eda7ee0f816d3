"""Liveness and readiness."""

from aiohttp import web

from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.web import guard
from gearwarden.web.state import STORE

routes = web.RouteTableDef()


@routes.get("/healthz")
@guard.public
async def alive(request: web.Request) -> web.Response:
    return web.Response(text="alive\n")


@routes.get("/readyz")
@guard.public
async def ready(request: web.Request) -> web.Response:
    """Ready means that telemetry is being consumed: Redis answers, and Kafka answers a worker."""
    try:
        workers = await request.app[STORE].presence.workers()
    except REDIS_FAULTS:
        return web.Response(status=503, text="not ready: Redis cannot be reached\n")
    if not any(worker.consuming and worker.partitions for worker in workers):
        cause = "no worker is consuming from Kafka" if workers else "no worker is running"
        return web.Response(status=503, text=f"not ready: {cause}\n")
    return web.Response(text="ready\n")
