"""New details for a known axis: what is left out is kept, and each change goes on record."""

import copy
import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import astuple
from typing import Any

from gearwarden.errors import InputError, did_you_mean
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.counting.history import PREFIX
from gearwarden.ledger.counting.marks import mark_before
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.notes import DetailChange, Mark, mark_of
from gearwarden.ledger.profile import Profile
from gearwarden.load.duty import MOTION_FIELDS
from gearwarden.load.samples import HOUR_NS

Details = dict[str, Any]

# Workers read these with the ledger. Older ones move to parts of the history, which they do not.
MOST_CHANGES, _MOST_CHANGE_BYTES = 200, 150_000
_OLDER_CHANGES = f"{PREFIX}changes:"
# Ways to say one thing. Stating one of them drops the others that the block had.
_ALTERNATIVES = (
    ({"model"}, {"reducer"}),
    ({"speed"}, {"position"}),
    ({"tag"}, {"column"}, {"rate_hz"}),
    ({"years"}, {"moving_hours"}),
    ({"rated_speed_rpm"}, {"rated_input_speed_rpm"}),
    ({"max_output_speed_rpm"}, {"max_input_speed_rpm"}),
    ({"continuous_output_speed_rpm"}, {"max_average_input_speed_rpm"}),
    ({"segments"}, {"mechanism", "move"}, {"quick_selection"}),
)
# Their parts make no sense apart.
_WHOLE = {"where", "baseline", *MOTION_FIELDS}
# A warranty claim rests on these, so their changes are the last to leave the dossier.
_EVIDENCE = (
    *("model", "reducer", "shipped", "delivered", "commissioned", "warranty"),
    *("serial_number", "hours_run", "life_used_before", "count_hours"),
)
_OF_LIFE = {
    *("kind", "rated_torque_nm", "rated_speed_rpm", "rated_input_speed_rpm"),
    *("rated_life_h", "life_exponent"),
}


def details_of(axis: Axis) -> Details:
    return axis.model_dump(mode="json", exclude_none=True)


def merged(before: Details, stated: Details, clear: Iterable[str] = ()) -> Details:
    """`clear` has keys, such as `labels.line`, that lose their value first."""
    kept = copy.deepcopy(before)
    for key in clear:
        _clear(kept, key)
        if key.startswith("motor.") and not kept.get("motor"):
            kept.pop("motor", None)
    return _overlaid(kept, stated)


def _clear(details: Details, key: str) -> None:
    first, _, rest = key.partition(".")
    if first == "id" or first not in Axis.model_fields:
        hint = did_you_mean(first, Axis.model_fields.keys() - {"id"})
        raise InputError("clear", f"{key[:100]!r} is no key that can be cleared{hint}")
    # A label's name may have dots of its own.
    while rest and isinstance(details.get(first), dict):
        details = details[first]
        first, _, rest = (rest, "", "") if rest in details else rest.partition(".")
    if not rest:
        details.pop(first, None)


def _overlaid(before: Details, stated: Details) -> Details:
    after = dict(before)
    for ways in _ALTERNATIVES:
        if any(way & stated.keys() for way in ways):
            for name in set().union(*(way for way in ways if not way & stated.keys())):
                after.pop(name, None)
    for name, value in stated.items():
        old = after.get(name)
        if name == "labels":
            value = (old or {}) | value
        elif isinstance(value, dict) and isinstance(old, dict) and name not in _WHOLE:
            # The figures of another motor are not this one's.
            other = name == "motor" and old.get("model") and "model" in value
            value = value if other and old["model"] != value["model"] else _overlaid(old, value)
        after[name] = value
    return after


def changes_between(before: Axis, after: Axis, by: str, now_ns: int) -> list[DetailChange]:
    found = _differences(details_of(before), details_of(after), "") if before != after else ()
    return [DetailChange(now_ns, by, key, _text(old), _text(new)) for key, old, new in found]


def _differences(before: Details, after: Details, path: str) -> Iterator[tuple[str, Any, Any]]:
    for name in {**before, **after}:
        old, new = before.get(name), after.get(name)
        if isinstance(old, dict) and isinstance(new, dict) and name not in _WHOLE:
            yield from _differences(old, new, f"{path}{name}.")
        elif old != new:
            yield f"{path}{name}", old, new


def _text(value: Any) -> str:
    return "" if value is None else json.dumps(value, ensure_ascii=False)


def note_changes(ledger: Ledger, changes: list[DetailChange], now_ns: int) -> None:
    """The ledger has its new details. A change of `count_hours` needs its history."""
    notes, keys = ledger.notes, {each.key for each in changes}
    ledger.archive.detail_changes += changes
    _make_room(ledger, len(changes))
    ledger.archive_changed = True
    if "baseline" in keys:
        ledger.usage.adopt_exponent()
        has_one = ledger.profile.axis.baseline
        notes.baseline_taken = mark_of(ledger.usage.totals(), now_ns) if has_one else Mark()
    if "count_hours" in keys and notes.regreased_at_h is not None:
        notes.regreased_at_h = hours_before_regreasing(ledger)


def _make_room(ledger: Ledger, new: int) -> None:
    """Down to half, so that the parts are few."""
    archive, moved = ledger.archive, []
    kept = archive.detail_changes

    def fullness() -> float:
        size = sum(len(each.before) + len(each.after) for each in kept)
        return max(len(kept) / MOST_CHANGES, size / _MOST_CHANGE_BYTES * (len(kept) > new))

    if fullness() <= 1:
        return
    while fullness() > 0.5:
        earlier = kept[: max(len(kept) - new, 1)]
        at = next((n for n, e in enumerate(earlier) if not e.key.startswith(_EVIDENCE)), 0)
        moved.append(astuple(kept.pop(at)))
    part = zlib.compress(json.dumps(moved).encode())
    ledger.usage.history.parts[f"{_OLDER_CHANGES}{archive.forgotten_changes:012}"] = part
    archive.forgotten_changes += len(moved)


def parts_with_changes(ledger: Ledger) -> dict[str, bytes]:
    """The ledger must have been read with its history."""
    parts = ledger.usage.history.parts
    return {name: parts[name] for name in sorted(parts) if name.startswith(_OLDER_CHANGES)}


def every_change(ledger: Ledger) -> list[DetailChange]:
    """The oldest first. The ledger must have been read with its history."""
    parts = parts_with_changes(ledger).values()
    older = [DetailChange(*each) for part in parts for each in json.loads(zlib.decompress(part))]
    return sorted(older + ledger.archive.detail_changes, key=lambda each: (each.at_ns, each.key))


def hours_before_regreasing(ledger: Ledger) -> float:
    times_ns = [each.at_ns for each in ledger.archive.service if each.kind == "regreasing"]
    if not times_ns:
        return 0
    mark = mark_before(ledger.usage, max(times_ns))
    moving = ledger.profile.axis.count_hours == "moving"
    return (mark.moving_ns if moving else mark.observed_ns) / HOUR_NS


def life_rating(profile: Profile) -> object:
    """Life that was counted under one rating means nothing under another."""
    if not profile.pack.rates_life:
        return None
    if reducer := profile.axis.reducer:
        by_ratio = {"ratio"} if reducer.rated_input_speed_rpm else set()
        return reducer.model_dump(include=_OF_LIFE | by_ratio)
    return profile.family.model_code(profile.row)
