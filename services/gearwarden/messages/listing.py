"""Searching and sorting the rows of a list call."""

import re
from collections.abc import Callable, Collection, Iterable
from typing import Any, TypeVar

from gearwarden.errors import InputError

RowT = TypeVar("RowT")


def has_words(search: str, *texts: str) -> bool:
    whole = " ".join(texts).casefold()
    return all(word in whole for word in search.casefold().split())


def within(request: Any, name: str, value: float) -> bool:
    """Between the request's `min_` and `max_` of that name."""
    low, high = f"min_{name}", f"max_{name}"
    return (not request.HasField(low) or value >= getattr(request, low)) and (
        not request.HasField(high) or value <= getattr(request, high)
    )


def ordered(
    rows: Iterable[RowT],
    request: Any,
    known: Collection[str],
    value: Callable[[RowT, str], Any],
) -> list[RowT]:
    """By the request's `order_by` and `descending`."""
    if not (name := request.order_by):
        return list(rows)
    if name not in known:
        raise InputError("order_by", f"should be one of {', '.join(known)}, not {name[:60]!r}")
    return sorted_by(rows, lambda row: value(row, name), descending=request.descending)


def sorted_by(
    rows: Iterable[RowT], value: Callable[[RowT], Any], *, descending: bool
) -> list[RowT]:
    """Rows whose value is None come last either way."""
    pairs = [(value(row), row) for row in rows]
    known = [(_natural(key), row) for key, row in pairs if key is not None]
    known.sort(key=lambda pair: pair[0], reverse=descending)
    return [row for _, row in known] + [row for key, row in pairs if key is None]


def _natural(key: Any) -> Any:
    """Size 20 comes before size 160."""
    if not isinstance(key, str):
        return key
    pieces = re.split(r"([0-9]+)", key.casefold())
    return [int(piece) if n % 2 else piece for n, piece in enumerate(pieces)]
