"""The configurator's form: what was typed, to and from a SelectRequest."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

from google.protobuf import json_format

from gearwarden.errors import InputError
from gearwarden.load.motors import find_motor
from gearwarden.reports.brief import Brief
from gearwarden.reports.unit_systems import METRIC, SYSTEMS, Units, is_converted, units_called
from gearwarden.sizing.plain_names import plain_name, split_unit
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.web import duty_layout as layout
from gearwarden.web.duty_layout import KIND, Entry, Rows
from gearwarden.web.fields import faults_of, number_typed

_KIND_IN_PATH = re.compile(rf"^mechanism\.({'|'.join(layout.MECHANISM[0].choices)})\b")
USE_THE_COMMAND = "Size this duty with the command `gearwarden select`."
_ASKED = ("filter", *layout.CHOICE)  # beside the duty
_ROW = re.compile(r"(.+)\[(\d{1,6})\]\.([\w.]+)")
_FIGURE_VALUE = re.compile(r"(figures\[\d+\])\.value")
_KEY_IN_PROSE = re.compile(r"(?<![\w'.])(?:motor\.\w+|(?:[a-z]+\.)?[a-z]+(?:_[a-z0-9]+)+)\b")


@dataclass
class DutyForm:
    """Fields go by their paths, so an error's place is the name of its field.

    Numbers are in the units that the field `units` names. Only `switch` changes that field, and it
    converts them as it does.
    """

    values: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    questions: dict[str, str] = field(default_factory=dict)  # what an uploaded file leaves open

    @classmethod
    def typed(cls, posted: Mapping[str, str]) -> "DutyForm":
        """Closes up the rows that were left empty."""
        form, rows = cls(), dict[str, dict[int, dict[str, str]]]()
        units_called(posted.get("units"))
        for name, text in posted.items():
            if text and (cell := _ROW.fullmatch(name)):
                rows.setdefault(cell[1], {}).setdefault(int(cell[2]), {})[cell[3]] = text
            elif text:
                form.values[name] = text
        for table in layout.ALL_ROWS:
            filled = [cells for _, cells in sorted(rows.get(table.name, {}).items())]
            if len(filled) > table.most:
                form.errors[table.name] = f"this page takes {table.most} at most. {USE_THE_COMMAND}"
            for number, cells in enumerate(filled[: table.most]):
                form.values |= {f"{table.name}[{number}].{k}": text for k, text in cells.items()}
        return form

    @classmethod
    def showing(cls, brief: Brief, units: Units = METRIC) -> "DutyForm":
        stated = json_format.MessageToDict(brief.request, preserving_proto_field_name=True)
        duty = stated.get("duty", {})
        duty.pop("measured", None)
        values = dict(_flat(duty | {name: stated[name] for name in _ASKED if name in stated}))
        values = {_KIND_IN_PATH.sub("mechanism", name): text for name, text in values.items()}
        # Protobuf leaves a zero out, and the form would then call it missing.
        for number, segment in enumerate(duty.get("segments", ())):
            if segment.get("external_load") == {}:
                values[f"segments[{number}].external_load.radial_n"] = "0"
            for name in ("time_s", "speed_rpm"):
                values.setdefault(f"segments[{number}].{name}", "0")
        if duty.get("external_load") == {}:
            values["external_load.radial_n"] = "0"
        if brief.trace:
            values |= brief.trace.typed | {"motion": "trace"}
        elif "mechanism" in duty:
            values |= {"motion": "mechanism", KIND: next(iter(duty["mechanism"]), "")}
        elif "quick_selection" in duty:
            values["motion"] = "quick"
        with suppress(KeyError, InputError):  # the picker knows no other spelling
            values["motor.model"] = find_motor(values["motor.model"]).model
        form = cls.typed(values | {"units": units.name})
        for entry, unit in form._amounts():
            text = units.typed(float(form.values[entry.name]), unit)
            form.values[entry.name] = _with_unit(entry, text, unit, units)
        return form

    @property
    def units(self) -> Units:
        return units_called(self.values.get("units"))

    def switch(self, units: Units) -> bool:
        """Converts every number, hidden ones too. If one cannot be read, it converts none."""
        converted, unread = {"units": units.name}, {}
        for entry, unit in self._amounts():
            try:
                number, typed_in = self._number(entry, unit)
                text = typed_in.retyped(number, unit, units)
                converted[entry.name] = _with_unit(entry, text, unit, units)
            except InputError as error:
                unread[entry.name] = error.cause
        if unread:
            names = ", ".join(plain_name(name.rpartition(".")[2]) for name in unread)
            cause = f"the units were not changed, as some numbers cannot be converted: {names}"
            self.errors |= unread | {"": cause}
        else:
            self.values |= converted
        return not unread

    def dimensions(self) -> dict[str, str]:
        """What has been typed, with its unit, for the sketches."""
        return {
            entry.name: f"{text} {self.units.unit(entry.unit)}" if text[-1].isdigit() else text
            for entry in self._all()
            if entry.unit and (text := self.values.get(entry.name, "")[:16])
        }

    @property
    def motion(self) -> str:
        return chosen if (chosen := self.values.get("motion", "")) in layout.MOTIONS else "segments"

    def rows(self, table: Rows, spare: int = 0, least: int = 0) -> list[list[Entry]]:
        cells = filter(None, map(_ROW.fullmatch, self.values))
        filled = len({cell[2] for cell in cells if cell[1] == table.name})
        count = min(max(filled + spare, least), table.most)
        return [[e.in_row(f"{table.name}[{n}]") for e in table.entries] for n in range(count)]

    def touches(self, entries: list[Entry]) -> bool:
        marked = self.values.keys() | self.errors.keys() | self.questions.keys()
        return any(entry.name in marked for entry in entries)

    def request(self) -> pb.SelectRequest:
        """Of the fields that can be read; each of the others gets an error."""
        request, kind = pb.SelectRequest(), self.values.get(KIND, "")
        if self.motion == "mechanism" and kind not in layout.MECHANISM[0].choices:
            self.errors[KIND] = "is required"
            return request
        if self.motion == "mechanism":
            getattr(request.duty.mechanism, kind).SetInParent()
            request.duty.move.SetInParent()
        elif self.motion == "quick":
            request.duty.quick_selection.SetInParent()
        for entry in self._counted():
            text = self.values.get(entry.name, "")
            path = entry.name.replace("mechanism.", f"mechanism.{kind}.")
            try:
                if text:
                    holder = request if path.partition(".")[0] in _ASKED else request.duty
                    _put(holder, path, entry, self._value(entry))
                elif re.fullmatch(r"segments\[\d+\]\.(time_s|speed_rpm)", path):
                    raise InputError("", "is required")
            except InputError as error:
                self.errors[entry.name] = error.cause
        return request

    def blame(self, error: InputError) -> None:
        """Puts each cause beside its field, or on the nearest group that holds the place."""
        shown = {entry.name for entry in self._counted()}
        shown |= {f"{t.name}[{n}]" for t in layout.ALL_ROWS for n in range(len(self.rows(t)))}
        shown |= {*layout.GROUPS, "figures"}
        shown |= {
            "segments": {"segments"},
            "mechanism": {"mechanism", "move", layout.BODIES},
            "quick": {"quick_selection"},
        }.get(self.motion, set())
        for place, cause in faults_of(error).items():
            name = path = _KIND_IN_PATH.sub("mechanism", place.removeprefix("duty."))
            while name and name not in shown:
                name = re.sub(r"(\[[^\[]*|\.[^.\[]*|^[^.\[]*)$", "", name, count=1)
            if name == path:
                self.errors.setdefault(name, self._in_words(name, cause))
            else:
                self.errors.setdefault(name, f"{path}: {cause}")

    def _in_words(self, name: str, cause: str) -> str:
        """Validation names other fields by their keys, and gives its limits in metric units."""
        if not name.startswith(("figures", "filter")):
            cause = _KEY_IN_PROSE.sub(lambda key: f"the {plain_name(key[0])}", cause)
            cause = re.sub(r"\b(a|the) the ", r"\1 ", cause)
        unit = split_unit(name)[1]
        if is_converted(unit) and (limit := re.search(r"(?<= )-?[\d.]+$", cause)):
            return cause[: limit.start()] + self.units.amount(float(limit[0]), unit)
        return self.units.prose(cause)

    def _all(self) -> Iterator[Entry]:
        rows = [entries for _, entries in layout.GROUPS.values()]
        rows += [layout.MECHANISM, layout.MOVE, layout.QUICK]
        rows += [row for table in layout.ALL_ROWS for row in self.rows(table)]
        return (entry for row in rows for entry in row)

    def _unit(self, entry: Entry) -> str:
        row = _FIGURE_VALUE.fullmatch(entry.name)
        return split_unit(self.values.get(f"{row[1]}.name", ""))[1] if row else entry.unit

    def _amounts(self) -> list[tuple[Entry, str]]:
        """The filled fields whose unit differs between the systems, each with its metric one."""
        filled = ((entry, self._unit(entry)) for entry in self._all() if entry.name in self.values)
        return [(entry, unit) for entry, unit in filled if is_converted(unit)]

    def _number(self, entry: Entry, unit: str) -> tuple[float, Units]:
        """And the units that it is in: the form's, unless it was typed with its own."""
        text = self.values[entry.name]
        for units in SYSTEMS.values() if unit else ():
            if suffix := re.search(_as_typed(units.unit(unit)), text):
                return number_typed(text[: suffix.start()].strip(), ""), units
        # These would be dropped as quotes, and 2' be read as 2 in.
        if unit and unit != "arcmin" and text.endswith(("'", '"')):
            raise InputError("", f"should be a plain number, in {self.units.unit(unit)}")
        number = number_typed(text, "")
        if not entry.unit and (shown := self.units.unit(unit)) != unit:
            # No label says its unit, and its name ends in the metric one.
            raise InputError("", f"add its unit: {text} {shown}, or {text} {unit}")
        return number, self.units

    def _value(self, entry: Entry) -> object:
        text = self.values[entry.name]
        if entry.choices and text not in entry.choices:
            raise InputError("", "is not one of the choices")
        if entry.holds == "flag":
            return text == "yes"
        if entry.holds == "words":
            return [word.strip() for word in text.split(",") if word.strip()]
        if entry.holds == "word":
            return text
        number, units = self._number(entry, unit := self._unit(entry))
        if entry.holds == "whole" and not (number.is_integer() and 0 <= number < 2**32):
            raise InputError("", "should be a whole number")
        return int(number) if entry.holds == "whole" else units.metric(number, unit)

    def _counted(self) -> Iterator[Entry]:
        rows = [list(entries) for _, entries in layout.GROUPS.values()] + self.rows(layout.FIGURES)
        if self.motion == "segments":
            rows += self.rows(layout.SEGMENTS)
        elif self.motion == "mechanism":
            rows += [layout.MECHANISM[1:], layout.MOVE, *self.rows(layout.BODY_ROWS)]
        elif self.motion == "quick":
            rows.append(layout.QUICK)
        chosen = self.values | {"motion": self.motion}
        for entry in (entry for row in rows for entry in row):
            if not entry.when or chosen.get(entry.when[0]) in entry.when[1:]:
                yield entry


def _as_typed(unit: str) -> str:
    """A pattern for the unit at the end of a text, as a keyboard without · and ² has it too."""
    return re.escape(unit).replace("·", "[·.* -]?").replace("²", r"(?:²|\^?2)") + "$"


def _with_unit(entry: Entry, text: str, unit: str, units: Units) -> str:
    """A figure's field has no unit in its label."""
    return text if entry.unit or units is METRIC else f"{text} {units.unit(unit)}"


def _put(message: Any, path: str, entry: Entry, value: Any) -> None:
    *parents, last = path.split(".")
    for parent in parents:
        name, bracket, number = parent.removesuffix("]").partition("[")
        message = getattr(message, name)
        if bracket:
            while len(message) <= int(number):
                message.add()
            message = message[int(number)]
    if entry.holds == "words":
        getattr(message, last).extend(value)
    else:
        setattr(message, last, value)


def _flat(value: Any, path: str = "") -> Iterator[tuple[str, str]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _flat(inner, f"{path}.{name}".lstrip("."))
    elif isinstance(value, list) and isinstance(value[0], dict):
        for number, inner in enumerate(value):
            yield from _flat(inner, f"{path}[{number}]")
    elif isinstance(value, list):
        yield path, ", ".join(value)
    elif isinstance(value, bool):
        yield path, "yes" if value else "no"
    else:
        yield path, repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
