"""A document's values, and their fitting to a schema."""

import datetime
import functools
import re
import types
import typing
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from gearwarden.document.key_units import carries_unit as carries_unit
from gearwarden.document.key_units import ending_for, loose_keys, number_and_unit
from gearwarden.document.notation import (
    AmbiguousError,
    Marks,
    date_shape,
    day_in,
    days_by_order,
    key_of,
    marks_shown,
    number_in,
    plain,
)
from gearwarden.document.remarks import remark
from gearwarden.errors import InputError
from gearwarden.schema import Location, ModelT, field_path, validate

_VALUES_OF_A_LARGE_FILE = 20_000
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)
_MORE_KEYS_THAN_ANY_SCHEMA = 200
_BETWEEN_BOUNDS = (r"\.{2,3}|…|;|~| to ", ", ", " [-\u2013] | +", ",", "(?<=[0-9])[-\u2013]")


@dataclass
class Document:
    path: Path
    data: Any
    lines: dict[Location, int]
    guessed_encoding: str | None = None
    size: int = field(default=0, kw_only=True)  # in values

    def place(self, location: Location) -> str:
        """`file:line: field`, taking the line of the nearest enclosing value that exists."""
        known = location
        while known and known not in self.lines:
            known = known[:-1]
        where = self._where(known)
        return f"{where}: {field_path(location)}" if location else where

    def parse(self, model: type[ModelT]) -> ModelT:
        self._warn_of_guess()
        try:
            return self._validated(model, self.data)
        except InputError:
            # A person may mix the marks. Only decimal commas throughout settle 1,250, and any
            # decimal comma puts 1.250 in doubt.
            marks, unsettled = marks_shown(self._numbers(model)), frozenset[str]()
            tidier = self._tidier(
                model,
                of_commas=marks if marks == {","} else unsettled,
                of_points=unsettled if "," in marks else frozenset("."),
            )
            return self._validated(model, tidier.tidy(self.data, model, (), ()))

    def _where(self, known: Location) -> str:
        return f"{self.path}:{self.lines.get(known, 1)}"

    def _tidier(
        self, model: type[BaseModel], of_commas: Marks, of_points: Marks, date_order: str = ""
    ) -> "Tidier":
        """Takes the marks that settle a number written like 1,250, and one like 1.250."""
        orders: dict[str, set[str]] = {}
        for text in set(_texts_of_kind(self.data, model, (datetime.date,))):
            if possible := days_by_order(text):
                orders.setdefault(date_shape(text), set(possible)).intersection_update(possible)
        if date_order:
            orders = {shape: {date_order} for shape in orders}
        return Tidier(self, of_commas, of_points, orders)

    def _numbers(self, model: type[BaseModel]) -> Iterator[str]:
        """Without their units. An axis that is called 1.10 says nothing of the decimal mark."""
        for text in set(_texts_of_kind(self.data, model, (float, int))):
            yield (number_and_unit(text) or (text,))[0]

    def _validated(self, model: type[ModelT], data: Any) -> ModelT:
        if self.size > _VALUES_OF_A_LARGE_FILE:
            self._require_sound_parts(data, model, ())
        return validate(model, data, self.place)

    def _require_sound_parts(self, value: Any, kind: Any, at: Location) -> None:
        """Validation gathers every fault before it shows one, and a million take gigabytes."""
        if isinstance(value, dict) and is_model(kind):
            if len(value) > _MORE_KEYS_THAN_ANY_SCHEMA:
                first = dict(islice(value.items(), _MORE_KEYS_THAN_ANY_SCHEMA))
                validate(kind, first, functools.partial(self._place_under, at))
            for key, item in value.items():
                if isinstance(item, dict | list):
                    self._require_sound_parts(item, _field_named(kind, key)[1], (*at, key))
        elif isinstance(value, list) and typing.get_origin(kind) is list:
            inner = bare(typing.get_args(kind)[0])
            for n, item in enumerate(value if is_model(inner) else ()):
                self._require_sound_parts(item, inner, (*at, n))
                validate(inner, item, functools.partial(self._place_under, (*at, n)))

    def _place_under(self, outer: Location, location: Location) -> str:
        return self.place((*outer, *location))

    def _warn_of_guess(self) -> None:
        foreign = self.guessed_encoding and next(
            (text for text in texts_in(self.data) if not text.isascii()), None
        )
        if foreign:
            remark(
                f"{self.path} is not UTF-8, and was read as {self.guessed_encoding}. If "
                f"{foreign[:60]!r} is wrong, save the file as UTF-8, or start it with a line such "
                "as `# encoding: cp949`"
            )


def texts_in(data: Any) -> Iterator[str]:
    if isinstance(data, str):
        yield data
    elif data:
        for item in data.values() if isinstance(data, dict) else data:
            yield from texts_in(item)


def _texts_of_kind(value: Any, kind: Any, wanted: tuple[type, ...]) -> Iterator[str]:
    if isinstance(value, str) and kind in wanted:
        yield value
    elif isinstance(value, dict) and is_model(kind):
        for key, item in value.items():
            yield from _texts_of_kind(item, _field_named(kind, key)[1], wanted)
    elif isinstance(value, list) and typing.get_origin(kind) is list:
        inner = bare(typing.get_args(kind)[0])
        for item in value:
            yield from _texts_of_kind(item, inner, wanted)


@functools.lru_cache(maxsize=1024)
def _field_named(model: type[BaseModel], key: str) -> tuple[str, Any]:
    """Its name and type; the key itself, and None, if there is no such field."""
    for loose, unit in loose_keys(key[:400]):
        if (found := fields_of(model).get(loose)) and (not unit or carries_unit(found[0], unit)):
            return found
    return key, None


@functools.cache
def fields_of(model: type[BaseModel]) -> dict[str, tuple[str, Any]]:
    """Each field's name and type, by its loose key."""
    model.model_rebuild()
    named = {info.alias or name: info.annotation for name, info in model.model_fields.items()}
    return {key_of(name): (name, bare(annotation)) for name, annotation in named.items()}


def bare(annotation: Any) -> Any:
    """The type without its constraints, and without `| None`."""
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is typing.Annotated:
        return bare(arguments[0])
    if origin in (typing.Union, types.UnionType):
        others = [each for each in arguments if each is not type(None)]
        return bare(others[0]) if len(others) == 1 else annotation
    return annotation


def is_model(kind: Any) -> bool:
    return isinstance(kind, type) and issubclass(kind, BaseModel)


def _unfolded(text: str, kind: Any) -> Any:
    """A range such as `-300..300` as its bounds, and `10 years` as the key that it names."""
    if kind == list[float]:
        inner = plain(text[:200]).strip("[] ")
        splits = (re.split(between, inner) for between in _BETWEEN_BOUNDS)
        return next(([each.strip() for each in both] for both in splits if len(both) == 2), text)
    if is_model(kind) and (quantity := number_and_unit(text)):
        name = ending_for(quantity[1])
        return {name: text} if name in kind.model_fields else text
    return text


@dataclass
class Tidier:
    """Respells keys, numbers and dates as the schema wants them. The rest is left to be refused."""

    document: Document
    of_commas: Marks
    of_points: Marks
    date_orders: dict[str, set[str]]  # by the shape of a date

    def tidy(self, value: Any, kind: Any, written: Location, location: Location) -> Any:
        lines = self.document.lines
        if written != location and written in lines:
            lines[location] = lines[written]
        if isinstance(value, str):
            if kind == list[float] and re.fullmatch(r"-?[1-9][0-9]{0,2}[, ][0-9]{3}", value):
                cause = f"{value!r} may be one number; write a range as -300..300"
                raise InputError(self.document.place(location), cause)
            value = _unfolded(value, kind)
        if isinstance(value, dict) and is_model(kind):
            return self._mapping(value, kind, written, location)
        if isinstance(value, list) and typing.get_origin(kind) is list:
            inner = bare(typing.get_args(kind)[0])
            return [
                self.tidy(item, inner, (*written, n), (*location, n))
                for n, item in enumerate(value)
            ]
        if not isinstance(value, str):
            return value
        try:
            return self._scalar(value.strip("“”\u2018\u2019"), kind, location)
        except AmbiguousError as error:
            cause = f"{error}; write it as the one that you mean"
            raise InputError(self.document.place(location), cause) from None

    def _mapping(self, value: dict[str, Any], model: Any, written: Location, at: Location) -> Any:
        tidied: dict[str, Any] = {}
        for key, item in value.items():
            name, inner = _field_named(model, key)
            item = self.tidy(item, inner, (*written, key), (*at, name))
            if name in tidied:
                raise InputError(self.document.place((*at, name)), "is given twice")
            tidied[name] = item
        return tidied

    def _scalar(self, text: str, kind: Any, location: Location) -> Any:
        name = field_path(location[-1:])
        if kind in (float, int):
            if (quantity := number_and_unit(text)) and carries_unit(name, quantity[1]):
                text = quantity[0]
            number = number_in(text, self.of_commas if "," in text else self.of_points)
            return text if number is None else number
        if kind is datetime.date:
            day = day_in(text, self.date_orders.get(date_shape(text), ()))
            if re.fullmatch(r"[3-6][0-9]{4}", text):  # a date's cell that has lost its format
                day = _SPREADSHEET_EPOCH + datetime.timedelta(days=int(text))
                place = self.document.place(location)
                remark(f"{place}: {text} is read as a spreadsheet's {day}")
            return day.isoformat() if day else text
        if typing.get_origin(kind) is typing.Literal:
            word = re.sub(r"(?<=\w)\.$", "", plain(text).casefold())
            return next((each for each in typing.get_args(kind) if str(each).lower() == word), text)
        return text
