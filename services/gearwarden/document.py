"""YAML and JSON files, read with the line of every value.

Scalars stay text until a schema gives them a type, so YAML's guesses (010 as eight, NO as
false, 1:30 as ninety) never reach a calculation, and no tag can construct an object.
"""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import yaml

from gearwarden.errors import InputError
from gearwarden.schema import Location, ModelT, field_path, validate
from gearwarden.textfile import read_text

MAX_BYTES = 32 << 20
MAX_DEPTH = 32
MAX_VALUES = 3_000_000
MAX_LIST_ITEMS = 100_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = frozenset(("", "~", "null", "Null", "NULL"))


@dataclass(frozen=True)
class Document:
    path: Path
    data: Any
    lines: dict[Location, int]

    def place(self, location: Location) -> str:
        """`file:line: field`, taking the line of the nearest enclosing value that exists."""
        known = location
        while known and known not in self.lines:
            known = known[:-1]
        where = f"{self.path}:{self.lines.get(known, 1)}"
        return f"{where}: {field_path(location)}" if location else where

    def parse(self, model: type[ModelT]) -> ModelT:
        return validate(model, self.data, self.place)


def read_document(path: Path) -> Document:
    builder = _Builder(path)
    try:
        for event in yaml.parse(read_text(path, MAX_BYTES), Loader=_LOADER):
            builder.take(event)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}:{line}", f"is not valid YAML or JSON: {error.problem}") from None
    except yaml.YAMLError as error:
        raise InputError(str(path), f"is not YAML or JSON text: {error}") from None
    if builder.root is None:
        raise InputError(str(path), "is empty")
    return Document(path, builder.root, builder.lines)


@dataclass
class _Open:
    """A list or mapping whose end has not been read yet."""

    items: Any
    location: Location
    anchor: str | None
    values_before: int
    key: str | None = None


@dataclass
class _Builder:
    path: Path
    root: Any = None
    lines: dict[Location, int] = field(default_factory=dict)
    stack: list[_Open] = field(default_factory=list)
    anchors: dict[str, tuple[Any, int]] = field(default_factory=dict)
    values: int = 0
    line: int = 1

    def take(self, event: yaml.Event) -> None:
        self.line = event.start_mark.line + 1 if event.start_mark else self.line
        if isinstance(event, yaml.ScalarEvent):
            value = None if not event.style and event.value in _NULLS else event.value
            if event.anchor:
                self.anchors[event.anchor] = (value, 1)
            self._add(value, 1)
        elif isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(f"the alias *{event.anchor} has no anchor above it")
            self._add(*self.anchors[event.anchor])
        elif isinstance(event, yaml.CollectionStartEvent):
            if len(self.stack) >= MAX_DEPTH:
                raise self._error(f"is nested more than {MAX_DEPTH} deep")
            items: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            self.stack.append(_Open(items, self._add(items, 1), event.anchor, self.values))
        elif isinstance(event, yaml.CollectionEndEvent):
            self._close(self.stack.pop())

    def _add(self, value: Any, size: int) -> Location:
        # An alias counts at its expanded size, or a few lines could stand for billions of values.
        self.values += size
        if self.values > MAX_VALUES:
            raise self._error(f"holds more than {MAX_VALUES:,} values")
        if not self.stack:
            if self.root is not None and value is not None:
                raise self._error("holds a second document; keep one to a file")
            self.root = self.root if value is None else value
            return ()
        parent = self.stack[-1]
        if isinstance(parent.items, list):
            if len(parent.items) >= MAX_LIST_ITEMS:
                name = field_path(parent.location)
                raise self._error(f"{name}: has more than {MAX_LIST_ITEMS:,} items")
            location = (*parent.location, len(parent.items))
            self.lines[location] = self.line
            parent.items.append(value)
            return location
        if parent.key is None:
            if not isinstance(value, str):
                raise self._error("a key must be plain text")
            location = (*parent.location, value)
            if value in parent.items:
                raise self._error(f"{field_path(location)}: is given twice")
            self.lines[location] = self.line
            parent.key = value
            return location
        key, parent.key = parent.key, None
        parent.items[key] = value
        return (*parent.location, key)

    def _close(self, closed: _Open) -> None:
        if isinstance(closed.items, dict) and "<<" in closed.items:
            merged = closed.items.pop("<<")
            for base in merged if isinstance(merged, list) else [merged]:
                if not isinstance(base, dict):
                    raise self._error("<< takes a mapping, or a list of mappings")
                for key, value in base.items():
                    closed.items.setdefault(key, value)
        if closed.anchor:
            self.anchors[closed.anchor] = (closed.items, self.values - closed.values_before + 1)

    def _error(self, cause: str) -> InputError:
        return InputError(f"{self.path}:{self.line}", cause)
