"""A call of the API, apart from how it travels. gRPC and the JSON API serve the same calls."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from gearwarden.errors import InputError
from gearwarden.rulebook.library import Library
from gearwarden.store.store import Store

Role = Literal["read", "write"]

# Takes a Context and the request, or an async iterator of requests. It is a coroutine function,
# or an async generator function where the replies are a stream.
Handler = Callable[..., Any]

_LONGEST_NAME = 200


@dataclass(frozen=True)
class Context:
    store: Store
    caller: str = ""  # who the transport has shown the caller to be, if anyone

    @property
    def library(self) -> Library:
        return self.store.rules.library

    def author(self, stated: str) -> str:
        """Who a write is recorded under. A stated name never hides the proven one."""
        if len(stated) > _LONGEST_NAME or not stated.isprintable():
            raise InputError("by", f"must be printable, and at most {_LONGEST_NAME} characters")
        if self.caller and stated and stated != self.caller:
            return f"{self.caller} (for {stated})"
        return self.caller or stated or "anonymous"


@dataclass(frozen=True)
class Quiet:
    """What a stream yields in place of a reply: when it opens, and after each quiet spell."""

    cursor: str = ""  # resumes from here


@dataclass(frozen=True)
class Call:
    method: MethodDescriptor
    role: Role
    handler: Handler

    @property
    def request_type(self) -> type[Message]:
        return GetMessageClass(self.method.input_type)


def calls_of(
    module: Any, service: str, read: dict[str, Handler], write: dict[str, Handler] | None = None
) -> list[Call]:
    """Binds every method of a service in a generated `module` to its handler and role."""
    bound: dict[str, tuple[Role, Handler]] = {name: ("read", each) for name, each in read.items()}
    bound |= {name: ("write", each) for name, each in (write or {}).items()}
    methods = module.DESCRIPTOR.services_by_name[service].methods
    return [Call(method, *bound[method.name]) for method in methods]
