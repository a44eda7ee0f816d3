"""Whom a sizing is for, and who made it."""

from collections.abc import Mapping
from typing import NamedTuple

from gearwarden.errors import InputError

LONGEST = 100


class TitleBlock(NamedTuple):
    project: str = ""
    customer: str = ""
    author: str = ""

    @classmethod
    def of(cls, texts: Mapping[str, str | None], prefix: str = "") -> "TitleBlock":
        """`prefix` goes before a field's name in an error."""
        return cls(*(one_line(texts.get(name) or "", prefix + name) for name in cls._fields))

    @property
    def rows(self) -> list[tuple[str, str]]:
        return [(name.capitalize(), text) for name, text in self._asdict().items() if text]


def one_line(text: str, place: str) -> str:
    line = " ".join(text.split())
    if len(line) > LONGEST or not line.isprintable():
        raise InputError(place, f"should be plain text of at most {LONGEST} characters")
    return line
