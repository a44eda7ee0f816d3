"""The connection to a running Gearwarden."""

import getpass
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any

import click
import grpc

from gearwarden.errors import GearwardenError, InputError, UnavailableError
from gearwarden.settings import read_settings

TIMEOUT_S = 60

_CALLERS_FAULTS = (
    grpc.StatusCode.INVALID_ARGUMENT,
    grpc.StatusCode.NOT_FOUND,
    grpc.StatusCode.FAILED_PRECONDITION,
    grpc.StatusCode.OUT_OF_RANGE,
)


def user_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return ""


by_option = click.option("--by", default=user_name, help="Who is doing it; your login if left out.")


@contextmanager
def channel() -> Iterator[grpc.Channel]:
    address = read_settings().grpc
    # A proxy named in the environment is for the web, and cannot reach a plant's own servers.
    options = [("grpc.max_receive_message_length", -1), ("grpc.enable_http_proxy", 0)]
    with grpc.insecure_channel(address, options) as opened:
        try:
            yield opened
        except grpc.RpcError as error:
            raise _explained(error, address) from None


def _explained(error: grpc.RpcError, address: str) -> GearwardenError:
    details = error.details() or error.code().name
    if error.code() in _CALLERS_FAULTS:
        return InputError("", details)
    if "failed to connect" in details:
        details = "no server answers. Start `gearwarden up` or `serve`, or set GEARWARDEN_GRPC"
    return UnavailableError(f"Gearwarden at {address}: {details}")


def all_pages(call: Callable[..., Any], request: Any) -> Any:
    """The pages' replies, merged into one."""
    reply = call(request, timeout=TIMEOUT_S)
    while reply.next_page_token:
        request.page_token, reply.next_page_token = reply.next_page_token, ""
        reply.MergeFrom(call(request, timeout=TIMEOUT_S))
    return reply
