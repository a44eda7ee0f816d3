"""Where an axis stands in the plant: its labels `site`, `line` and `machine`."""

import functools
import re
from collections.abc import Mapping
from typing import NamedTuple

LEVELS = ("site", "line", "machine")


class Path(NamedTuple):
    """A name is empty where the axis lacks the label."""

    site: str
    line: str
    machine: str


# For each level, the name that is wanted: empty for the axes that lack it, and None for any.
Place = tuple[str | None, ...]
ANYWHERE: Place = (None,) * len(LEVELS)


def path_of(labels: Mapping[str, str]) -> Path:
    return Path(labels.get("site", ""), labels.get("line", ""), labels.get("machine", ""))


def lies_in(path: Path, place: Place) -> bool:
    return all(wanted in (None, name) for name, wanted in zip(path, place, strict=True))


@functools.lru_cache(maxsize=1 << 16)
def as_counted(name: str) -> tuple[str, str]:
    """Sorts line 2 before line 10."""
    return re.sub(r"\d+", lambda digits: digits[0].zfill(20), name.casefold()), name
