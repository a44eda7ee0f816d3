"""A call of the API, apart from how it travels. gRPC and the JSON API serve the same calls."""

import functools
import logging
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from google.protobuf.descriptor import MethodDescriptor
from google.protobuf.message import Message
from google.protobuf.message_factory import GetMessageClass

from gearwarden.config.tokens import Role
from gearwarden.errors import GearwardenError, InputError
from gearwarden.relay.inlet import Inlet
from gearwarden.rulebook.library import Library
from gearwarden.store.store import Store

# Takes a Context and the request, or an async iterator of requests. It is a coroutine function,
# or an async generator function where the replies are a stream.
Handler = Callable[..., Any]

_LONGEST_NAME = 200

audit = logging.getLogger("gearwarden.audit")


@dataclass(frozen=True)
class Context:
    store: Store
    caller: str = ""  # who the transport has shown the caller to be, if anyone
    address: str = ""  # where the call came from
    inlet: Inlet | None = None  # takes the messages that senders push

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
    module: Any,
    service: str,
    read: dict[str, Handler],
    write: dict[str, Handler] | None = None,
    send: dict[str, Handler] | None = None,
) -> list[Call]:
    """Binds every method of a service in a generated `module` to its handler and role. Those that
    `send` telemetry write too, but are far too many for the audit log."""
    bound: dict[str, tuple[Role, Handler]] = {name: ("read", each) for name, each in read.items()}
    bound |= {name: ("write", _audited(name, each)) for name, each in (write or {}).items()}
    bound |= {name: ("write", each) for name, each in (send or {}).items()}
    methods = module.DESCRIPTOR.services_by_name[service].methods
    return [Call(method, *bound[method.name]) for method in methods]


def _audited(action: str, handler: Handler) -> Handler:
    """Leaves a line in the log for each write, however it ends."""

    @functools.wraps(handler)
    async def write(context: Context, request: Any) -> Any:
        outcome = "interrupted"  # and it may have landed
        try:
            reply = await handler(context, request)
            outcome = "done"
            return reply
        except GearwardenError as error:
            outcome = "rejected" if isinstance(error, InputError) else outcome
            raise
        finally:
            context.store.plant.expire()
            facts = {
                "action": action,
                "subject": _subject(request)[:_LONGEST_NAME],
                "caller": context.caller or "anonymous",
                "by": getattr(request, "by", "")[:_LONGEST_NAME],
                "address": context.address,
                "outcome": outcome,
            }
            line = "%(action)s %(subject)r by %(caller)s as %(by)r from %(address)s: %(outcome)s"
            audit.info(line, facts, extra={"facts": facts})

    return write


def _subject(request: Any) -> str:
    """The id of the axis or the alert, or the project's name."""
    holder = getattr(request, "axis", None) or getattr(request, "project", request)
    names = (getattr(holder, name, "") for name in ("id", "axis_id", "name"))
    return str(next(filter(None, names), ""))
