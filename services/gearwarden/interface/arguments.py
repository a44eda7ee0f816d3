"""A caller's arguments as the parts of a request."""

import datetime
import functools
import importlib
import json
import pkgutil
from collections.abc import Mapping, Sequence
from typing import Any

from gearwarden import v1
from gearwarden.errors import InputError
from gearwarden.v1 import alerts_pb2


@functools.cache
def methods() -> dict[str, Any]:
    """By their request's name. A request may be declared in another file than its service."""
    names = (each.name for each in pkgutil.iter_modules(v1.__path__) if each.name.endswith("_pb2"))
    files = (importlib.import_module(f"{v1.__name__}.{name}").DESCRIPTOR for name in names)
    services = (service for file in files for service in file.services_by_name.values())
    return {m.input_type.full_name: m for service in services for m in service.methods}


def argument_of(location: Sequence[str | int]) -> str:
    name = str(location[0]) if location else ""
    return "address" if name == "grpc" else name.removeprefix("client_")


def day_text(day: datetime.date | str) -> str:
    return day if isinstance(day, str) else f"{day:%Y-%m-%d}"


def payload_of(message: bytes | str | Mapping[str, Any]) -> bytes:
    text = json.dumps(dict(message)) if isinstance(message, Mapping) else message
    return text.encode() if isinstance(text, str) else text


def listed(names: Sequence[str]) -> list[str]:
    """One name is not a list of its letters."""
    return [names] if isinstance(names, str) else list(names)


def member_of(enum: Any, place: str, word: str) -> Any:
    prefix = enum.Name(0).removesuffix("UNSPECIFIED")
    words = {name.removeprefix(prefix).lower(): value for name, value in enum.items() if value}
    if word not in words:
        raise InputError(place, f"should be one of {', '.join(words)}, not {word!r}")
    return words[word]


def alert_filter(
    axes: Sequence[str],
    rules: Sequence[str],
    severity: str | None,
    labels: Mapping[str, str] | None,
) -> alerts_pb2.AlertFilter:
    least = (
        member_of(alerts_pb2.Severity, "severity", severity)
        if severity
        else alerts_pb2.SEVERITY_UNSPECIFIED
    )
    return alerts_pb2.AlertFilter(
        axis_ids=listed(axes), rules=listed(rules), min_severity=least, labels=labels
    )
