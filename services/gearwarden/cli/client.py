"""The connection to a running Gearwarden."""

import atexit
import functools
import getpass
import json
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import click
import grpc

from gearwarden.cli.output import say
from gearwarden.config.settings import PREFIX, Settings, is_loopback, read_settings
from gearwarden.config.tls import client_context
from gearwarden.errors import (
    ConflictError,
    ExpiredError,
    GearwardenError,
    InputError,
    NotFoundError,
    UnavailableError,
)

TIMEOUT_S = 60

_CALLERS_FAULTS = {
    grpc.StatusCode.INVALID_ARGUMENT: InputError,
    grpc.StatusCode.NOT_FOUND: NotFoundError,
    grpc.StatusCode.FAILED_PRECONDITION: ConflictError,
    grpc.StatusCode.OUT_OF_RANGE: ExpiredError,
}
# What gRPC says when something did listen.
_AFTER_CONNECTING = ("handshak", "ssl", "tls", "closed", "reset", "end of", "broken pipe", "verif")
# A call that a limit refused has done nothing, so it is safe to send again.
_PATIENCE_WITH_LIMITS = {
    "methodConfig": [
        {
            "name": [{}],
            "retryPolicy": {
                "retryableStatusCodes": ["RESOURCE_EXHAUSTED"],
                "maxAttempts": 5,
                "initialBackoff": "0.1s",
                "maxBackoff": "2s",
                "backoffMultiplier": 3,
            },
        }
    ]
}


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


by_option = click.option("--by", default=user_name, help="Who is doing it; your login if left out.")
label_option = click.option(
    "--label",
    multiple=True,
    metavar="NAME=VALUE",
    help="Only axes with this label, such as line=4; may be repeated.",
)


def labels_in(pairs: Iterable[str]) -> dict[str, str]:
    labels: dict[str, str] = {}
    for pair in pairs:
        name, equals, value = pair.partition("=")
        if not equals:
            raise InputError("--label", f"should be NAME=VALUE, not {pair!r}")
        if labels.setdefault(name, value) != value:
            raise InputError("--label", f"{name} is given twice, and an axis has only one")
    return labels


@contextmanager
def channel() -> Iterator[grpc.Channel]:
    settings, opened = connection()
    try:
        yield opened
    except grpc.RpcError as error:
        raise explained(error, settings) from None


@functools.cache
def connection() -> tuple[Settings, grpc.Channel]:
    """One for the whole command, which may make thousands of calls."""
    settings = read_settings()
    opened = open_channel(settings)
    atexit.register(opened.close)
    return settings, opened


def open_channel(settings: Settings) -> grpc.Channel:
    options = [
        ("grpc.max_receive_message_length", -1),
        # A proxy named in the environment is for the web, and cannot reach a plant's own servers.
        ("grpc.enable_http_proxy", 0),
        ("grpc.max_reconnect_backoff_ms", 2000),
        # A quiet stream would otherwise never learn that its server has vanished.
        ("grpc.keepalive_time_ms", 60_000),
        ("grpc.http2.max_pings_without_data", 0),
        ("grpc.service_config", json.dumps(_PATIENCE_WITH_LIMITS)),
    ]
    if _uses_tls(settings):
        client_context(settings, "client")  # gRPC would not say which file is bad
        files = (settings.client_ca, settings.client_key, settings.client_cert)
        credentials = grpc.ssl_channel_credentials(*(f.read_bytes() if f else None for f in files))
        opened = grpc.secure_channel(settings.grpc, credentials, options)
    else:
        opened = grpc.insecure_channel(settings.grpc, options)
    if not settings.token:
        return opened
    if not (_uses_tls(settings) or is_loopback(settings.grpc)):
        say(f"warning: the token travels unencrypted; set {PREFIX}CLIENT_CA", err=True)
    return grpc.intercept_channel(opened, _Bearer(settings.token.get_secret_value()))


def _uses_tls(settings: Settings) -> bool:
    named = (settings.client_tls, settings.client_ca, settings.client_cert, settings.tls_cert)
    return any(named)


class _Bearer(
    grpc.UnaryUnaryClientInterceptor,
    grpc.UnaryStreamClientInterceptor,
    grpc.StreamUnaryClientInterceptor,
    grpc.StreamStreamClientInterceptor,
):
    """gRPC's own call credentials need TLS, which a server on loopback may not have."""

    def __init__(self, token: str) -> None:
        self._header = ("authorization", f"Bearer {token}")

    def _intercept(self, *arguments: Any, **_: Any) -> Any:
        continuation, details, request = arguments
        metadata = [*(details.metadata or ()), self._header]
        return continuation(details._replace(metadata=metadata), request)

    intercept_unary_unary = intercept_unary_stream = _intercept
    intercept_stream_unary = intercept_stream_stream = _intercept


def explained(error: grpc.RpcError, settings: Settings) -> GearwardenError:
    details = error.details() or error.code().name
    if error.code() in _CALLERS_FAULTS:
        return _CALLERS_FAULTS[error.code()]("", details)
    if error.code() in (grpc.StatusCode.UNAUTHENTICATED, grpc.StatusCode.PERMISSION_DENIED):
        cause = details if settings.token else f"is not set, and {settings.grpc} asks for a token"
        return InputError(f"{PREFIX}TOKEN", cause)
    if "failed to connect" in details:
        details = _connection_advice(details, settings)
    return UnavailableError(f"Gearwarden at {settings.grpc}: {details}")


def _connection_advice(details: str, settings: Settings) -> str:
    if not any(word in details.lower() for word in _AFTER_CONNECTING):
        return f"no server answers. Start `gearwarden up` or `serve`, or set {PREFIX}GRPC"
    if not _uses_tls(settings):
        return f"the server ended the connection. If it uses TLS, set {PREFIX}CLIENT_CA"
    return (
        f"no TLS connection could be made ({details.partition('last error: ')[2] or details}). "
        f"Check {PREFIX}CLIENT_CA, and {PREFIX}CLIENT_CERT if the server asks for one"
    )


def all_pages(call: Callable[..., Any], request: Any, listed: str = "") -> Any:
    """The pages' replies, merged into one. Where each page repeats other lists, name the one
    that is `listed` page by page."""
    page = reply = call(request, timeout=TIMEOUT_S)
    while page.next_page_token:
        request.page_token = page.next_page_token
        page = call(request, timeout=TIMEOUT_S)
        if listed:
            getattr(reply, listed).extend(getattr(page, listed))
        else:
            reply.MergeFrom(page)
        reply.next_page_token = ""
    return reply
