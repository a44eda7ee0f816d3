"""Which columns of an uploaded trace to read: what was chosen, over what the file suggests."""

from dataclasses import dataclass
from typing import Any

from gearwarden import units
from gearwarden.errors import InputError
from gearwarden.intake.discovery.inspection import Inspection
from gearwarden.intake.discovery.suggestion import UNKNOWN, SuggestedAxis
from gearwarden.intake.files.table import columns_named
from gearwarden.sizing.plain_names import heading, plain_name

_ANGLE_UNITS = [*units.TURNS_PER_POSITION_UNIT, "counts"]
UNITS = {
    "time": [*units.NS_PER_TIME_UNIT, "spreadsheet_days"],
    "speed": [*units.RPM_PER_SPEED_UNIT, *_ANGLE_UNITS],
    "torque": [*units.NM_PER_TORQUE_UNIT, "%", "A"],
}
# What `inspect` may leave open and the form has no field for, with what is done instead.
_UNASKED = {
    key: f"{done}. If that is wrong, use `gearwarden select` with `{key}` in an axes file."
    for key, done in {
        "valid": "one value looks like a fault code, but was used as a real reading",
        "signed_bits": "one value may be a negative number read as unsigned, but was used as is",
        "signed": "it is never negative, so it is assumed to act in one direction",
        "zone": "the timestamps have no time zone, so UTC is assumed",
        "on_step_back": "the clock jumps back, so some rows may be left out",
        "on_change": "Long gaps count as not recorded, rather than as steady values",
    }.items()
}
_WHICH_COLUMN = {
    "time": "which column holds the time? If none does, enter the sample rate below.",
    "speed": "which column holds the speed or the angle?",
    "torque": "which column holds the torque or the motor's current?",
}
_OTHERS = {
    "date_order": "these dates can be read in two ways. Does the day or the month come first?",
    "counts_per_rev": "how many counts does the encoder give for one turn?",
}
_NO_NUMBERS = "it has no rows of plain numbers. A unit belongs in the heading, as in Torque [Nm]."
_BAD_STAMPS = "its timestamps do not advance with every sample. Record it again with a finer clock."


@dataclass(frozen=True)
class Chosen:
    signals: dict[str, Any]  # as in an axes file
    doubts: list[str]
    questions: dict[str, str]  # by the form's fields

    @property
    def found(self) -> dict[str, str]:
        """By the form's fields."""
        return {
            f"trace.{signal.replace('position', 'speed')}.{key.replace('tag', 'column')}": str(
                value
            )
            for signal, keys in self.signals.items()
            if isinstance(keys, dict)
            for key, value in keys.items()
            if key in ("column", "tag", "unit") and value != UNKNOWN
        }

    def require_settled(self) -> None:
        if self.questions:
            (place, cause), *others = self.questions.items()
            raise InputError(place, "\n".join([cause, *(": ".join(each) for each in others)]))


def choose_signals(found: Inspection, stated: dict[str, Any]) -> Chosen:
    if not (found.tags or any(column.kind == "number" for column in found.columns)):
        raise InputError("", _NO_NUMBERS)
    ids = [axis.id for axis in found.axes]
    which_axis = InputError("trace.axis", f"choose one of the file's axes: {', '.join(ids[:20])}")
    named = all("column" in stated[signal] for signal in ("speed", "torque"))
    if stated["axis"] not in ids and (stated["axis"] or (len(ids) > 1 and not named)):
        raise which_axis
    suggested = found.axes[ids.index(stated["axis"] or ids[0])] if ids else SuggestedAxis("", {})
    signals = {
        name: {key: each for key, each in keys.items() if each != UNKNOWN or key not in _UNASKED}
        for name, keys in suggested.signals.items()
    }
    doubts = _doubts(suggested, stated)
    if "position" in signals:
        signals["speed"] = signals.pop("position")
    # A temperature is taken only where the file leaves no doubt of its unit and its axis.
    temperature = suggested.signals.get("surface_temperature", {})
    if UNKNOWN in temperature.values() or (named and len(ids) > 1):
        signals.pop("surface_temperature", None)
    questions = {}
    for signal in UNITS:
        keys = signals.get(signal, {})
        if signal == "time" and "rate_hz" in stated[signal]:
            keys = {}
        elif signal != "time" and (column := stated[signal].get("column")):
            # Several axes may have tags of these names, and the first need not be meant.
            sender = keys.get("where", {}) if stated["axis"] or len(ids) == 1 else {}
            if column in (keys.get("column"), keys.get("tag")):
                keys = {key: each for key, each in keys.items() if key not in ("tag", "where")}
            else:
                keys = {"unit": _unit_of(column, found, signal) or UNKNOWN}
            own = [each.attributes for each in found.tags if each.tag == column]
            if sender and any(sender.items() <= each.items() for each in own):
                keys["where"] = sender
            elif len(own) > 1 and len(ids) > 1:
                raise which_axis
        signals[signal] = keys = keys | stated[signal]
        if keys.get("unit") == "counts":
            keys.setdefault("counts_per_rev", UNKNOWN)
        lacking = [key for key, value in keys.items() if value == UNKNOWN]
        if signal != "time" and not keys.keys() & {"column", "tag"}:
            lacking.append("column")
        if "source" in lacking:
            raise InputError("", _BAD_STAMPS)
        if {"column", "tag", "rate_hz"} & {*lacking}:
            questions[f"trace.{signal}.column"] = _WHICH_COLUMN[signal]
        elif lacking:
            what, column = plain_name(lacking[0]), keys.get("tag") or keys.get("column")
            asked = f"the file does not give the {what} of “{column}”. What is it?"
            questions[f"trace.{signal}.{lacking[0]}"] = _OTHERS.get(lacking[0], asked)
    if signals["speed"].get("unit") in _ANGLE_UNITS:
        signals["position"] = signals.pop("speed")
    held = {"on_change": True} if suggested.options.get("on_change") == "true" else {}
    return Chosen({name: keys for name, keys in signals.items() if keys} | held, doubts, questions)


def _unit_of(column: str, found: Inspection, signal: str) -> str | None:
    header = [each.name for each in found.columns]
    at = columns_named(column, header) or [n for n in range(len(header)) if str(n + 1) == column]
    written = [found.columns[n].unit for n in at] + [t.unit for t in found.tags if t.tag == column]
    return units.unit_named(written[0], UNITS[signal]) if written else None


def _doubts(suggested: SuggestedAxis, stated: dict[str, Any]) -> list[str]:
    doubts = []
    for signal, keys in suggested.signals.items():
        typed = stated.get("speed" if signal == "position" else signal, {})
        lacking = [key for key, value in keys.items() if value == UNKNOWN]
        if not lacking and not typed and (note := suggested.notes.get(signal)):
            doubts.append(f"{heading(signal)}: {note}.")
        name = keys.get("column") or keys.get("tag")
        if signal != "surface_temperature" and typed.get("column", name) == name:
            doubts += [f"{heading(signal)}: {_UNASKED[key]}" for key in lacking if key in _UNASKED]
    return doubts + [_UNASKED["on_change"]] * (suggested.options.get("on_change") == UNKNOWN)
