"""From an axis to the texts of its form, and from what was typed to an edit. Only what the user
changed is sent, so other keys, and another person's changes, stay as they are."""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from google.protobuf import json_format

from gearwarden.document.notation import key_of
from gearwarden.errors import InputError
from gearwarden.messages import translation
from gearwarden.v1 import fleet_pb2, history_pb2
from gearwarden.web.fields import faults_of, number_typed
from gearwarden.web.setup.fields import EFFICIENCY, FIELDS, PLACE, POSITION_UNITS, SIGNALS, Field

Texts = dict[str, str]  # by a field's name

BLANK: Texts = dict.fromkeys(FIELDS, "") | {"rating": "catalog"}
_OWN_LABELS = {each.name.removeprefix("labels.") for each in PLACE}
_UNIT_IF_UNSTATED = {"motion": "rpm", "torque": "Nm", "humidity": "%", "radial": "N", "axial": "N"}
# The stored value that an empty field stands for.
_DEFAULTS: dict[str, object] = {
    "hours_run": 0,
    "belt.efficiency_percent": 95,
    "life_used_before": 0,
    "count_hours": "observed",
    "warranty.counted_from": "delivered",
    "signals.motion.side": "output",
    "signals.torque.signed": True,
    "signals.time.source": "message",
}
_BLOCKS = (
    *(f"signals.{name}" for name in ("speed", "position", *SIGNALS) if name != "motion"),
    *("signals", "reducer", "warranty", "belt"),
)


def texts_of_axis(axis: fleet_pb2.Axis) -> Texts:
    details = translation.stated(axis)
    signals = details.get("signals", {})
    signals["motion"] = signals.get("speed") or signals.get("position")
    for name in SIGNALS:
        if signal := signals.get(name):
            signal.setdefault("tag", signal.get("column"))
            signal.setdefault("unit", _UNIT_IF_UNSTATED.get(name, "C"))
    details["figures"] = {each.name: each.value for each in axis.figures if _holds_for(each, axis)}
    texts = {name: _text(each, _at(details, name)) for name, each in FIELDS.items()}
    others = {k: text for k, text in axis.labels.items() if k not in _OWN_LABELS}
    rating = "catalog" if axis.model else "sheet" if axis.reducer.kind else "unrated"
    return texts | {"labels": lines_of(others), "rating": rating}


def _holds_for(figure: Any, axis: fleet_pb2.Axis) -> bool:
    """A figure names a model, or the frame with which the model's code starts."""
    return key_of(axis.model).startswith(key_of(figure.model))


def _at(details: Any, key: str) -> Any:
    for part in key.split("."):
        details = (details or {}).get(part)
    return details


def _text(each: Field, value: Any) -> str:
    if value is None or value == _DEFAULTS.get(each.name):
        return ""
    if each.kind == "pairs":
        return lines_of(value)
    if each.kind == "range":
        return "..".join(f"{bound:.15g}" for bound in value)
    if each.kind == "flag":
        return json.dumps(value)
    if isinstance(value, float):
        return f"{value * (100 if each.kind == 'percent' else 1):.15g}"
    return re.sub("[\r\n]", "", str(value)).strip()  # as a browser would send it back


def lines_of(pairs: Mapping[str, str]) -> str:
    lines = (re.sub("[\r\n\0]", " ", f"{name}={text}").strip() for name, text in pairs.items())
    return "\n".join(sorted(lines))


def typed_in(form: Mapping[str, str], prefix: str = "") -> Texts:
    return {n: form[prefix + n].replace("\r\n", "\n") for n in FIELDS if prefix + n in form}


def texts_in_json(text: str) -> Texts:
    """What a form held when it was opened."""
    try:
        texts = json.loads(text)
        if all(isinstance(each, str) for each in texts.values()):
            return BLANK | {name: texts[name] for name in FIELDS if name in texts}
    except (ValueError, AttributeError, RecursionError):
        pass
    raise InputError("", "the form could not be read; open it again")


def as_json(texts: Texts) -> str:
    return json.dumps({name: text for name, text in texts.items() if text})


def _key_of(name: str, texts: Texts) -> str:
    motion = "position" if texts["signals.motion.unit"] in POSITION_UNITS else "speed"
    return name.replace("signals.motion.", f"signals.{motion}.")


def _counting(texts: Texts) -> dict[str, Field]:
    """The fields that are filled and that apply, by their keys."""
    tagged = [name for name in SIGNALS if texts[f"signals.{name}.tag"]]
    found = {}
    for name, each in FIELDS.items():
        block, _, rest = name.partition(".")
        signal = rest.partition(".")[0]
        if block == "signals" and not (signal in tagged if signal in SIGNALS else tagged):
            continue
        if (
            texts[name]
            and name != "rating"
            and (not each.when or texts[each.when[0]] in each.when[1:])
        ):
            found[_key_of(name, texts)] = each
    return found


@dataclass
class Edit:
    stated: dict[str, Any] = field(default_factory=dict)
    clear: list[str] = field(default_factory=list)
    emptied: set[str] = field(default_factory=set)  # the keys that the user saw go
    errors: dict[str, str] = field(default_factory=dict)  # by a field's name

    def keep_other_figures(self, fitted: fleet_pb2.Axis, model: str) -> None:
        """The form shows one entry of a list that can only be stated whole."""
        name = EFFICIENCY.name.removeprefix("figures.")
        others = (e for e in fitted.figures if e.name != name or not _holds_for(e, fitted))
        figures = list(map(translation.stated, others))
        if own := self.stated.get("figures"):
            figures.append({"model": model, "name": name, "value": own[name]})
        self.stated["figures"] = figures
        self.clear.append("figures")

    def axis(self, axis_id: str) -> fleet_pb2.Axis:
        return json_format.ParseDict(self.stated, fleet_pb2.Axis(id=axis_id))

    def unasked_losses(self, changes: Iterable[history_pb2.DetailChange]) -> list[str]:
        """Keys that would go with a replaced block, though their fields were not emptied."""
        lost = []
        for each in changes:
            before, after = (
                dict(_leaves(json.loads(text or "null"), each.key))
                for text in (each.before, each.after)
            )
            for key in sorted(before.keys() - after.keys()):
                named = re.sub(r"\.column$", ".tag", re.sub(r"\.where\..*", ".where", key))
                shown = named in self.emptied or named != key or key.startswith("labels.")
                if not shown and before[key] != _DEFAULTS.get(_name_of(key), ""):
                    lost.append(f"{key} ({before[key]})")
        return lost


def _leaves(value: Any, key: str) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for name, inner in value.items():
            yield from _leaves(inner, f"{key}.{name}")
    elif value is not None:
        yield key, value


def edit_between(was: Texts, now: Texts) -> Edit:
    edit, before, after = Edit(errors=_lacking(now)), _counting(was), _counting(now)
    edit.emptied = before.keys() - after.keys()
    gone = [b for b in _BLOCKS if _holds(before, b) and not _holds(after, b)]
    edit.clear = sorted(edit.emptied - {"labels"}) + gone
    for key, each in after.items():
        # A figure names its model.
        moved = each is EFFICIENCY and now["model"] != was["model"]
        if key != "labels" and (moved or key not in before or now[each.name] != was[each.name]):
            try:
                *blocks, last = key.split(".")
                value, holder = _value(each, now[each.name]), edit.stated
                for block in blocks:
                    holder = holder.setdefault(block, {})
                holder[last] = value
            except InputError as error:
                edit.errors[each.name] = error.cause
    if now["labels"] != was["labels"]:
        _edit_labels(edit, was["labels"], now["labels"])
    return edit


def _holds(keys: Iterable[str], block: str) -> bool:
    return any(key.startswith(f"{block}.") for key in keys)


def _lacking(texts: Texts) -> dict[str, str]:
    errors = {}
    if texts["rating"] == "catalog" and not texts["model"]:
        errors["model"] = "enter the model, or choose a data sheet or an unrated reducer"
    if texts["rating"] == "sheet" and not texts["reducer.kind"]:
        errors["reducer.kind"] = "choose the kind of reducer"
    tagged = [name for name in SIGNALS if texts[f"signals.{name}.tag"]]
    for name in tagged:
        if not texts[f"signals.{name}.unit"]:
            errors[f"signals.{name}.unit"] = "choose the unit that the tag is sent in"
    for name in ("signals.motion.counts_per_rev", "signals.torque.nm_per_a"):
        unit, needs_it = FIELDS[name].when
        if name.split(".")[1] in tagged and texts[unit] == needs_it and not texts[name]:
            errors[name] = f"is needed for a value in {needs_it}"
    for name in ("motion", "torque"):
        if tagged and name not in tagged:
            errors[f"signals.{name}.tag"] = "an axis needs a torque, and a speed or a position"
    return errors


def _edit_labels(edit: Edit, was: str, now: str) -> None:
    try:
        before, after = pairs_in(was), pairs_in(now)
        if own := after.keys() & _OWN_LABELS:
            raise InputError("", f"{min(own)} has a field of its own")
    except InputError as error:
        edit.errors["labels"] = error.cause
        return
    edit.clear += [f"labels.{name}" for name in before.keys() - after.keys()]
    changed = {name: text for name, text in after.items() if before.get(name) != text}
    edit.stated.setdefault("labels", {}).update(changed)


def pairs_in(text: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for line in filter(str.strip, text.split("\n")):
        name, equals, value = (part.strip() for part in line.partition("="))
        if not (name and equals) or name in pairs:
            raise InputError("", "write one name=value on each line, and each name once")
        pairs[name] = value
    return pairs


def _value(each: Field, text: str) -> Any:
    if each.choices and text not in each.choices:
        raise InputError("", "choose one from the list")
    if each.kind == "pairs":
        return pairs_in(text)
    if each.kind == "flag":
        return text == "true"
    if each.kind == "range":
        if len(bounds := re.split(r"\.\.+|…| to ", text)) != 2:
            raise InputError("", "write the lowest and the highest value, such as -3000..3000")
        return [number_typed(bound.strip(), "") for bound in bounds]
    if each.kind == "whole":
        if not re.fullmatch("[0-9]{1,9}", text):
            raise InputError("", "should be a whole number")
        return int(text)
    if each.kind in ("number", "percent"):
        return number_typed(text, "") / (100 if each.kind == "percent" else 1)
    return text


def _name_of(key: str) -> str:
    return re.sub(r"^signals\.(speed|position)\b", "signals.motion", key)


def errors_by_field(error: InputError, texts: Texts) -> dict[str, str]:
    """A fault of a whole block goes to its first field."""
    errors: dict[str, str] = {}
    for place, cause in faults_of(error).items():
        name = _name_of(re.sub(r"^(axis|axes\[\d+\])\.?", "", place))
        if name == "model" and texts["rating"] != "catalog":
            name = "rating"
        if name.startswith(("figures", "ratio")):
            own = "reducer.ratio" if name == "ratio" else "reducer.efficiency_percent"
            if name == "figures":
                cause = "is needed for a torque that is measured at the motor; see the data sheet"
            name = EFFICIENCY.name if texts["rating"] == "catalog" else own
        within = (each for each in FIELDS if each.startswith(f"{name}."))
        if name not in (*FIELDS, "id", "by") and not (name := next(within, "")):
            cause = f"{place.removeprefix('axis.')}: {cause}" if place else cause
        errors.setdefault(name, cause.partition(". For a reducer that the catalog lacks")[0])
    return errors
