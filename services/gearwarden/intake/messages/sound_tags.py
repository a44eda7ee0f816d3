"""A short way through the usual message of a gateway: named numbers, each good and stamped.

It gives what the dialect and the router would give. A message with anything else in it is left to
them, whole, so each rule about bad readings and faults stands in one place.
"""

import functools
import math
from collections.abc import Callable
from typing import Any, NamedTuple

from gearwarden.intake.formats import mtconnect
from gearwarden.intake.formats.dialect import Dialects
from gearwarden.intake.formats.paths import steps_of
from gearwarden.intake.formats.plain_json import SIGNALS
from gearwarden.intake.formats.shapes import TagShape
from gearwarden.intake.messages.collector import LONGEST_TAG, text_of
from gearwarden.intake.messages.json_values import stamp_of
from gearwarden.intake.messages.piece import Message, Piece, Unusable
from gearwarden.intake.messages.routing import Router
from gearwarden.intake.signals.readings import Readings, SignalReading

# Of plain samples, envelopes and MTConnect, which are all looked for before a dialect.
_OTHER_FORMS = frozenset((*SIGNALS, "samples", "payload", "op", "__deleted", *mtconnect.ROOTS))
_MOST_KEYS, _MOST_ITEMS, _MOST_LAYOUTS = 16, 10_000, 64

_Keys = tuple[str, ...]


class _Layout(NamedTuple):
    """How to read a document with these keys."""

    format: str
    shape: TagShape
    fits: Callable[[_Keys], bool]  # an item with these keys
    bad_when: list[tuple[str, set[str]]]


class SoundTags:
    def __init__(self, dialects: Dialects) -> None:
        self._dialects = dialects
        self._layout = functools.lru_cache(_MOST_LAYOUTS)(self._layout_of)

    def read(
        self, document: Any, message: Message, router: Router, shown: Readings | None
    ) -> tuple[list[Piece], int] | None:
        """The pieces, and how many readings no axis claimed. `shown` gains every reading."""
        if type(document) is not dict or len(document) > _MOST_KEYS:
            return None
        if (layout := self._layout(tuple(document))) is None:
            return None
        format, shape, fits, bad_when = layout
        items = document.get(shape.each[0]) if shape.each else [document]
        if type(items) is not list or not 0 < len(items) <= _MOST_ITEMS:
            return None
        claimed: dict[str, list[SignalReading]] = {}
        unclaimed = 0
        for item in items:
            if type(item) is not dict or len(item) > _MOST_KEYS or not fits(tuple(item)):
                return None
            tag, value, time = item[shape.tag[0]], item[shape.value[0]], item[shape.time[0]]
            if type(tag) is not str or not 0 < len(tag) <= LONGEST_TAG:
                return None
            if type(value) is int and abs(value) < 1 << 63:
                value = float(value)
            if type(value) is not float or not math.isfinite(value):
                return None
            for key, bad in bad_when:
                if (quality := text_of(item.get(key))) is not None and quality.lower() in bad:
                    return None
            if (claims := router.outright.get(tag, ())) is None:
                return None
            try:
                time_ns, local = stamp = stamp_of(time, shape.time_unit)
            except Unusable:
                return None
            origin = ""
            for path in shape.origin:
                origin = message.topic if path == "$topic" else text_of(item.get(path)) or ""
                origin = origin[:LONGEST_TAG]
            for axis_id, signal, _ in claims:
                reading = SignalReading(signal, time_ns, value, local, origin)
                claimed.setdefault(axis_id, []).append(reading)
            unclaimed += not claims
            if shown is not None:
                texts = {
                    n: t for n, (k,) in shape.attributes.items() if (t := text_of(item.get(k)))
                }
                shown.format = format
                shown.add(tag, stamp if shape.time_unit else time, value, texts, origin)
        return [Piece(axis_id, own, ()) for axis_id, own in claimed.items()], unclaimed

    def _layout_of(self, keys: _Keys) -> _Layout | None:
        format, shape = self._dialects.first_for(keys)
        if not (shape and _is_flat(shape) and _OTHER_FORMS.isdisjoint(keys)):
            return None
        needed = [*shape.has, shape.tag, shape.value[:1], shape.time[:1]]

        @functools.lru_cache(_MOST_LAYOUTS)
        def fits(own: _Keys) -> bool:
            has_all = all(any(_is_key(p) and p in own for p in paths) for paths in needed)
            return has_all and (not shape.only or set(own) <= set(shape.only))

        bad_when = [(k, {str(each).lower() for each in bad}) for k, bad in shape.bad_when.items()]
        return _Layout(format, shape, fits, bad_when)


def _is_flat(shape: TagShape) -> bool:
    """Whether it has one tag in each item, and needs nothing but the item's own keys."""
    if shape.topic or shape.when or shape.attributes_in or shape.opcua_status or not shape.time:
        return False
    if len(shape.tag) != 1 or len(shape.origin) > 1:
        return False
    if any(len(paths) != 1 for paths in shape.attributes.values()):
        return False
    paths = [*shape.each[:1], *shape.bad_when, *(each for (each,) in shape.attributes.values())]
    return all(map(_is_key, [*paths, *(each for each in shape.origin if each != "$topic")]))


def _is_key(path: str) -> bool:
    return steps_of(path) == (path,)
