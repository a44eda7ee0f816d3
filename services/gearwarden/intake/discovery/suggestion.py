"""A starting axes file, from the names of a recording's columns.

A unit is filled in only where the file or its known format states it. The rest is left as `?`,
which no command accepts.
"""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from gearwarden import units
from gearwarden.intake.axes_file import FileOptions
from gearwarden.intake.discovery.roles import Candidate, Group, Span, axes_among, names_a_signal
from gearwarden.intake.files.table import Table, columns_named

UNKNOWN = "?"
RTDE = "Universal Robots RTDE log"

_MOST_AXES = 200
_GENERAL = ("delimited", "xlsx", "parquet", "jsonl")
_FAULT_CODES = {9999, 99_999, 999_999, 32_767, 32_768, 3276.7, 3276.8, 6553.5, 2**31 - 1, 2**31}
UNITS = {
    "time": ["s", "ms", "us", "ns", "min", "h", "spreadsheet_days"],
    "speed": [*units.RPM_PER_SPEED_UNIT],
    "position": [*units.TURNS_PER_POSITION_UNIT, "counts"],
    "torque": [*units.NM_PER_TORQUE_UNIT, "%", "A"],
    "surface_temperature": [*units.CELSIUS_FROM],
}


@dataclass
class SuggestedAxis:
    id: str
    signals: dict[str, dict[str, Any]]  # as in an axes file
    notes: dict[str, str] = field(default_factory=dict)  # by signal
    options: dict[str, str] = field(default_factory=dict)  # the keys beside the signals
    option_notes: dict[str, str] = field(default_factory=dict)


def recognise(header: Sequence[str]) -> str | None:
    joints = any(re.fullmatch(r"(actual|target)_qd?_0", name) for name in header)
    return RTDE if joints and "timestamp" in header else None


def reference(table: Table, column: int) -> str:
    """The column's name if that finds it, and its number if not."""
    name = table.header[column]
    return name if name and columns_named(name, table.header) == [column] else str(column + 1)


def suggest(
    table: Table,
    numeric: list[int],
    time: dict[str, str],
    time_note: str,
    spans: Mapping[int, Span] | None = None,
) -> list[SuggestedAxis]:
    """`spans` are the least and the greatest value of each column."""
    axes = _rtde_joints(table) if recognise(table.header) else []
    return with_time(axes or _by_names(table, numeric, spans or {}), table, time, time_note)


def with_time(
    axes: list[SuggestedAxis], table: Table, time: dict[str, str], time_note: str
) -> list[SuggestedAxis]:
    own = None if table.time_column is None else reference(table, table.time_column)
    if table.format not in _GENERAL and time == {"column": own}:
        return axes  # the format carries the time
    if "column" not in time:
        time = {"rate_hz": UNKNOWN}
        time_note = time_note or "no column of times was found; give the rate, or a column"
    elif time.get("unit") == UNKNOWN:
        time_note = _choices("time")
    elif time.get("date_order") == UNKNOWN:
        time_note = "dmy, mdy or ymd"
    for axis in axes:
        axis.signals = {
            "time": {"column": time["column"]} | time if "column" in time else time
        } | axis.signals
        if time_note:
            axis.notes["time"] = time_note
    return axes


def ask_about_steps_back(axes: list[SuggestedAxis], on_change: bool) -> None:
    """What is held or differentiated would lose the rows that are out of order."""
    asked = "the time steps back: sort if those rows belong earlier, continue if it restarted"
    for axis in axes:
        if on_change or "position" in axis.signals:
            time = axis.signals.pop("time", {}) | {"on_step_back": UNKNOWN}
            axis.signals = {"time": time} | axis.signals
            axis.notes["time"] = "; ".join(filter(None, [axis.notes.get("time"), asked]))


def _choices(signal: str) -> str:
    return f"nothing states the unit: one of {', '.join(UNITS[signal])}"


def _rtde_joints(table: Table) -> list[SuggestedAxis]:
    """The interface fixes the units: joint angles in radians, torques in Nm, and Celsius."""
    fields = (
        ("speed", "actual_qd", {"unit": "rad/s"}, ""),
        ("speed", "target_qd", {"unit": "rad/s"}, "commanded, not measured"),
        ("position", "actual_q", {"unit": "rad"}, ""),
        ("position", "target_q", {"unit": "rad"}, "commanded, not measured"),
        ("torque", "target_moment", {"unit": "Nm"}, "commanded, so a collision does not show"),
        (
            "torque",
            "actual_current",
            {"unit": "A", "nm_per_a": UNKNOWN},
            "the motor's torque constant",
        ),
        ("surface_temperature", "joint_temperatures", {"unit": "C"}, "inside the joint"),
    )
    axes = []
    for joint in range(6):
        axis = SuggestedAxis(f"joint{joint}", {})
        for signal, prefix, keys, note in fields:
            taken = signal in axis.signals or (signal == "position" and "speed" in axis.signals)
            if (name := f"{prefix}_{joint}") in table.header and not taken:
                axis.signals[signal] = {"column": name, **keys}
                axis.notes |= {signal: note} if note else {}
        if "torque" in axis.signals and axis.signals.keys() & {"speed", "position"}:
            axes.append(axis)
    return axes


def _by_names(table: Table, numeric: list[int], spans: Mapping[int, Span]) -> list[SuggestedAxis]:
    candidates = [
        Candidate(
            table.header[n],
            {"column": reference(table, n)},
            table.unit(n),
            span=spans.get(n, (None, None)),
        )
        for n in numeric
        if names_a_signal(table.header[n]) and (not table.own_times or n in table.own_times)
    ]
    return [axis_of(axis_id, group, "column") for axis_id, group in named_groups(candidates)]


def named_groups(candidates: list[Candidate]) -> list[tuple[str, Group]]:
    groups = list(axes_among(candidates).items())[:_MOST_AXES]
    ids = [f"axis.{rest[-90:]}" if rest else "axis" for rest, _ in groups]
    return [
        (name if ids.count(name) == 1 else f"{name}.{n}", group)
        for n, (name, (_, group)) in enumerate(zip(ids, groups, strict=True))
    ]


def axis_of(axis_id: str, group: Group, found_by: str) -> SuggestedAxis:
    axis = SuggestedAxis(axis_id, {})
    # Some drivers fill a speed that they do not know with zeros.
    moved = "position" in group and not group["position"].is_zero
    lacks_speed = "speed" not in group or (moved and group["speed"].is_zero)
    motion = "position" if "position" in group and lacks_speed else "speed"
    for signal in (motion, "torque", "surface_temperature"):
        found = group.get(signal)
        if found is None or (found.is_zero and signal != motion):
            if signal != "surface_temperature":
                why = f"{found.name!a} is zero throughout" if found else "no name settles it"
                axis.signals[signal] = {found_by: UNKNOWN, "unit": UNKNOWN}
                axis.notes[signal] = f"{why}; {_choices(signal)}"
            continue
        unit = units.unit_named(found.unit, UNITS[signal])
        axis.signals[signal] = keys = found.keys | {"unit": unit or UNKNOWN}
        notes = ["commanded, not measured"] * found.is_commanded
        if unit is None:
            notes.append(_choices(signal))
        elif unit in ("A", "counts"):
            keys["nm_per_a" if unit == "A" else "counts_per_rev"] = UNKNOWN
        elif unit == "%":
            notes.append("needs motor: {rated_torque_nm: ...} on the axis")
        if signal == "torque" and "load" in found.words and (found.span[0] or 0) >= 0:
            keys["signed"] = UNKNOWN
            notes.append("signed is false for a load meter, which shows no direction")
        if "motor" in found.words and signal != "surface_temperature" and unit not in ("%", "A"):
            keys["side"] = UNKNOWN
            notes.append("side is motor or output")
        if signal != "position" and (doubt := _doubt_of_values(found.span)):
            keys[doubt[0]] = UNKNOWN
            notes.append(doubt[1])
        if notes:
            axis.notes[signal] = "; ".join(notes)
    return axis


def _doubt_of_values(span: Span) -> tuple[str, str] | None:
    """A key that the values call for, and why."""
    least, greatest = span
    if least is None or greatest is None:
        return None
    for end in (least, greatest):
        if abs(end) in _FAULT_CODES:
            return (
                "valid",
                f"{end:g} looks like a code for a fault, so give the lowest and highest true value",
            )
    for bits in (16, 32):
        if (
            0 <= least < 2 ** (bits - 3)
            and 7 * 2 ** (bits - 3) < greatest < 2**bits
            and greatest % 1 == 0
        ):
            return "signed_bits", f"{bits} if {greatest:.0f} is a negative value read as unsigned"
    return None


def starting_axes(axes: list[SuggestedAxis], options: FileOptions, model: str | None = None) -> str:
    lines = [
        '# Replace each "?". Signals are taken at the reducer\'s output: add `side: motor` to one',
        "# that is measured at the motor. Without its `model`, an axis is counted but not rated.",
    ]
    if stated := options.model_dump(exclude_none=True):
        lines.append(f"recording: {_flow(stated)}")
    lines.append("axes:")
    for axis in axes:
        lines += [f"  - id: {_scalar(axis.id)}", f"    model: {_scalar(model or UNKNOWN)}"]
        lines.append("    signals:")
        notes = axis.notes | axis.option_notes
        for key, value in (axis.signals | axis.options).items():
            note = f"  # {notes[key]}" if key in notes else ""
            lines.append(f"      {key}: {_flow(value)}{note}")
    return "\n".join(lines) + "\n"


def _flow(value: object) -> str:
    if isinstance(value, dict):
        return (
            "{" + ", ".join(f"{_scalar(key)}: {_flow(each)}" for key, each in value.items()) + "}"
        )
    if isinstance(value, list):
        return "[" + ", ".join(map(_flow, value)) + "]"
    return _scalar(str(value))


def _scalar(text: str) -> str:
    if re.fullmatch(r"\w[\w./-]*", text) and text.lower() != "null":
        return text
    return json.dumps(text, ensure_ascii=not text.isprintable())
