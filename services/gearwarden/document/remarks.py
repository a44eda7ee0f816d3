"""What a reader has guessed or left out. It is logged, unless a caller gathers it to show."""

import contextlib
import logging
from collections.abc import Iterator
from contextvars import ContextVar

log = logging.getLogger(__name__)

_gathered: ContextVar[list[str] | None] = ContextVar("remarks", default=None)


def remark(text: str) -> None:
    if (gathered := _gathered.get()) is None:
        log.warning("warning: %s", text)
    else:
        gathered.append(text)


@contextlib.contextmanager
def gathering() -> Iterator[list[str]]:
    gathered: list[str] = []
    token = _gathered.set(gathered)
    try:
        yield gathered
    finally:
        _gathered.reset(token)
