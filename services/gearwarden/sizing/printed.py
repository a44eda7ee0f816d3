"""What a result says of a variant whatever the duty, straight from the catalog."""

import functools
from collections.abc import Mapping
from typing import NamedTuple

from gearwarden.catalog.family import HEADLINE_RATINGS, Family

_OF_A_SET = "It needs a housing and bearings built around it."


class Printed(NamedTuple):
    series: str
    frame: str
    ratio: float
    ratings: Mapping[str, float]
    kind: str
    is_component: bool
    build_note: str
    size: str


# A configurator shows the same few variants with every keystroke.
@functools.lru_cache(maxsize=4096)
def printed_of(family: Family, row: int) -> Printed:
    def word(name: str) -> str:
        return family.word(name, row) if family.has(name) else ""

    is_component = word("construction") == "component"
    return Printed(
        series=word("series"),
        frame=word("frame"),
        ratio=float(word("ratio")),
        ratings=family.ratings(row, HEADLINE_RATINGS),
        kind=word("kind"),
        is_component=is_component,
        build_note=word("build_note") or (_OF_A_SET if is_component else ""),
        size=f"{word('series')} {word('size') or word('frame')}",
    )
