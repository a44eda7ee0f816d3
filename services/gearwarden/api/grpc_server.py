"""Serves the calls over gRPC, with health and reflection."""

import logging
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

import grpc
from google.protobuf.message import DecodeError, Message
from grpc_health.v1 import health, health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection

from gearwarden.api.calls import Call, Context, Quiet
from gearwarden.api.table import CALLS, statuses_of
from gearwarden.errors import GearwardenError, InputError, UnavailableError
from gearwarden.settings import Settings
from gearwarden.store.store import Store

MOST_MESSAGE_BYTES = 16 << 20
_DRAIN_S = 3
_LONGEST_DETAIL = 1500  # gRPC refuses a reply whose metadata passes 8 KiB

log = logging.getLogger(__name__)


@asynccontextmanager
async def grpc_server(settings: Settings, store: Store) -> AsyncIterator[None]:
    options = {
        # Otherwise a second server would share a taken port, and not report it.
        "grpc.so_reuseport": 0,
        "grpc.max_receive_message_length": MOST_MESSAGE_BYTES,
    }
    server = grpc.aio.server(options=list(options.items()))
    services: dict[str, dict[str, Any]] = {}
    for call in CALLS:
        methods = services.setdefault(call.method.containing_service.full_name, {})
        methods[call.method.name] = _Binding(call, store).handler()
    server.add_generic_rpc_handlers(
        [grpc.method_handlers_generic_handler(name, methods) for name, methods in services.items()]
    )
    checks: Any = health.aio.HealthServicer()
    health_pb2_grpc.add_HealthServicer_to_server(checks, server)
    reflection.enable_server_reflection(
        [*services, health.SERVICE_NAME, reflection.SERVICE_NAME], server
    )
    for name in services:
        await checks.set(name, health_pb2.HealthCheckResponse.SERVING)
    try:
        server.add_insecure_port(settings.grpc)
    except RuntimeError:
        raise UnavailableError(
            f"gRPC cannot listen on {settings.grpc}: the port is taken, or the address is not ours"
        ) from None
    await server.start()
    try:
        yield
    finally:
        await checks.enter_graceful_shutdown()
        await server.stop(_DRAIN_S)


class _Binding:
    def __init__(self, call: Call, store: Store) -> None:
        self._call, self._store = call, store

    def handler(self) -> Any:
        method = self._call.method
        kinds = [
            "stream" if s else "unary" for s in (method.client_streaming, method.server_streaming)
        ]
        make = getattr(grpc, f"{kinds[0]}_{kinds[1]}_rpc_method_handler")
        return make(self._serve, response_serializer=lambda reply: reply.SerializeToString())

    async def _serve(self, raw: Any, rpc: Any) -> Any:
        try:
            with self._store.connection.explained():
                return await self._answer(raw, rpc)
        except GearwardenError as error:
            await rpc.abort(statuses_of(error)[0], str(error)[:_LONGEST_DETAIL])
        except Exception:
            log.exception("%s failed", self._call.method.name)
            await rpc.abort(grpc.StatusCode.INTERNAL, "the call failed; the server's log says why")

    async def _answer(self, raw: Any, rpc: Any) -> Any:
        method = self._call.method
        request = self._parse_each(raw) if method.client_streaming else self._parse(raw)
        answer = self._call.handler(Context(self._store), request)
        if not method.server_streaming:
            return await answer
        begun = False
        async for reply in answer:
            if not isinstance(reply, Quiet):
                await rpc.write(reply)
            elif not begun:
                # The headers tell the client that the stream is open.
                await rpc.send_initial_metadata([("cursor", reply.cursor)] if reply.cursor else [])
            begun = True
        return None

    def _parse(self, raw: bytes) -> Message:
        try:
            return self._call.request_type.FromString(raw)
        except DecodeError:
            raise InputError(
                "", f"the request is not a {self._call.method.input_type.name}"
            ) from None

    async def _parse_each(self, raw: AsyncIterator[bytes]) -> AsyncIterator[Message]:
        async for each in raw:
            yield self._parse(each)
