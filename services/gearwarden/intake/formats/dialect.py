"""Reads the tags of a JSON message, as the `readings` of mapping files describe."""

import fnmatch
from collections.abc import Collection, Iterable
from typing import Any

from gearwarden.intake.formats.json_tags import time_in
from gearwarden.intake.formats.mapping import Mapping
from gearwarden.intake.formats.opcua_status import why_not_good
from gearwarden.intake.formats.paths import Scope, find, first, items, steps_of
from gearwarden.intake.formats.shapes import TagShape
from gearwarden.intake.messages.collector import (
    ABSENT,
    LONGEST_TAG,
    MOST_ATTRIBUTES,
    Attributes,
    Collector,
    Flag,
    text_of,
)
from gearwarden.intake.messages.json_values import stamp_or_fault
from gearwarden.intake.messages.memory import Memory
from gearwarden.intake.messages.piece import Message

# OPC UA's and .NET's ways to say that there is no stamp.
_NO_TIME = ("0001-01-01", "1601-01-01")


class Dialects:
    """The first shape that fits a message reads it."""

    def __init__(self, mappings: Iterable[Mapping], memory: Memory) -> None:
        self._readers = [_Reader(m.name, shape, memory) for m in mappings for shape in m.readings]
        # Shapes that have to look into every message come last.
        self._readers.sort(key=lambda reader: reader.shape.each == ["."])

    def read(self, document: Any, message: Message, found: Collector) -> bool:
        """Whether a shape fitted."""
        scope = Scope(message, document, document)
        is_object = type(document) is dict
        for reader in self._readers:
            if is_object and reader.gate and reader.gate.isdisjoint(document):
                continue
            if reader.read(scope, found):
                found.format = reader.name
                return True
        return False

    def first_for(self, keys: Collection[str]) -> tuple[str, TagShape | None]:
        """The name and the shape that are tried first on an object with these keys."""
        tried = (r for r in self._readers if not (r.gate and r.gate.isdisjoint(keys)))
        return next(((reader.name, reader.shape) for reader in tried), ("", None))


class _Reader:
    def __init__(self, name: str, shape: TagShape, memory: Memory) -> None:
        self.name, self.shape, self._memory = name, shape, memory
        self.gate = _gate(shape)
        self._only = frozenset(shape.only)
        values = [*shape.tags.values(), *filter(None, [shape.fields])]
        self._has = shape.has
        if not (shape.has or shape.when or shape.topic):  # it then fits what it can read
            self._has = [paths for paths in (shape.tag, shape.value, values) if paths]
        self._bad_when = [
            (path, {str(each).lower() for each in bad}) for path, bad in shape.bad_when.items()
        ]
        self._value_keys = {path.rpartition(".")[2] for path in shape.value}
        qualities = (*shape.bad_when, *shape.opcua_status)
        self._quality_keys = {path.rpartition(".")[2] for path in qualities}

    def read(self, whole: Scope, found: Collector) -> bool:
        shape = self.shape
        if shape.topic and not fnmatch.fnmatchcase(whole.message.topic, shape.topic):
            return False
        if not shape.each:
            return self._read_item(whole, found)
        for path in shape.each:
            if sum(self._read_item(scope, found) for scope in items(path, whole)):
                return True
        return False

    def _fits(self, scope: Scope) -> bool:
        for paths in self._has:
            if first(paths, scope) is ABSENT:
                return False
        if self._only and not (type(scope.item) is dict and self._only.issuperset(scope.item)):
            return False
        for path, value in self.shape.when.items():
            held = find(path, scope)
            if held != value and not (
                type(held) is str and type(value) is str and fnmatch.fnmatchcase(held, value)
            ):
                return False
        return not self.shape.fields or type(find(self.shape.fields, scope)) is dict

    def _read_item(self, scope: Scope, found: Collector) -> bool:
        if not self._fits(scope):
            return False
        shape, wanted = self.shape, found.wanted
        names = [name for path in shape.tag if (name := text_of(find(path, scope)))]
        if not (names or shape.tags or shape.fields):
            return not shape.tag
        if names and not (found.everything or found.flags is not None or wanted.includes(names)):
            found.passed_over += 1
            return True
        fields = find(shape.fields, scope) if shape.fields else scope.item
        attributes = Attributes.of(self._texts(scope), fields if type(fields) is dict else {})
        time, why_bad = self._time(scope), self._why_bad(scope)
        value_keys: Iterable[str] = self._value_keys
        if shape.fields:
            value_keys = found.put_point(fields, time, attributes, why_bad, self._memory)
        else:
            parts = [text for path in shape.origin if (text := text_of(find(path, scope)))]
            origin = "/".join(parts)[:LONGEST_TAG]
            if names:
                value = first(shape.value, scope)
                value = None if value is ABSENT else value
                found.put(names, time, value, attributes, origin, why_bad or "")
            for tag, path in shape.tags.items():
                if (value := find(path, scope)) is not ABSENT:
                    found.put((tag,), time, value, attributes, origin, why_bad or "")
        if found.flags is not None:
            is_object = type(scope.item) is dict
            tag = names[0] if names and is_object and type(scope.siblings) is list else ""
            flag = Flag(tag, time, why_bad or "", value_keys, self._quality_keys)
            found.flags[id(scope.item if is_object else scope.siblings)] = flag
        return True

    def _texts(self, scope: Scope) -> dict[str, str]:
        texts = {}
        for name, paths in self.shape.attributes.items():
            if text := text_of(first(paths, scope)):
                texts[name] = text
        if (path := self.shape.attributes_in) and type(more := find(path, scope)) is dict:
            for name, value in more.items():
                text = text_of(value)
                if text and name not in self._quality_keys and len(texts) < MOST_ATTRIBUTES:
                    texts[f"{path}.{name}" if name in texts else name] = text
        return texts

    def _time(self, scope: Scope) -> object:
        unset = False
        for path in self.shape.time:
            raw = find(path, scope)
            if raw is None or (type(raw) is str and raw.startswith(_NO_TIME)):
                unset = True
            elif raw is not ABSENT:
                return stamp_or_fault(raw, unit, path) if (unit := self.shape.time_unit) else raw
        if unset and self._why_bad(scope):
            return None  # the arrival is all that is known of when it went bad
        # The stamp may be there under another name.
        time = time_in(scope.item)
        return time_in(scope.root) if time is None and scope.root is not scope.item else time

    def _why_bad(self, scope: Scope) -> str | None:
        """None if the item states no quality."""
        why_bad = None
        for path, bad in self._bad_when:
            if (quality := text_of(find(path, scope))) is not None:
                if quality.lower() in bad:
                    return f"its {path} is {quality}"
                why_bad = ""
        status = first(self.shape.opcua_status, scope)
        return why_bad if status is ABSENT else why_not_good(status)


def _gate(shape: TagShape) -> frozenset[str]:
    """Keys of which an object must have one to fit; empty if that cannot be told."""
    keys: set[str] = set()
    for path in shape.each or (shape.has[0] if shape.has else ()):
        if (steps := steps_of(path)) is None:
            return frozenset()
        keys.update(".".join(steps[:taken]) for taken in range(1, len(steps) + 1))
    return frozenset(keys)
