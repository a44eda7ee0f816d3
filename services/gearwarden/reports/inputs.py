"""All that a message states, as the rows of a table, so that a report leaves no input out."""

from collections.abc import Collection, Iterator
from typing import Any

from google.protobuf.message import Message

from gearwarden.reports.unit_systems import METRIC, Units, without_exponent
from gearwarden.sizing.plain_names import heading, plain_name, split_unit


def stated_rows(
    message: Message, skip: Collection[str] = (), units: Units = METRIC
) -> list[tuple[str, str]]:
    return list(_rows(message, "", skip, units))


def further(segment: Message, units: Units = METRIC) -> str:
    """What a segment states beyond its time, speed and torque."""
    rows = _rows(segment, "", ("time_s", "speed_rpm", "torque_nm"), units)
    return ", ".join(f"{title.lower()} {text}" for title, text in rows)


def _rows(
    message: Any, prefix: str, skip: Collection[str], units: Units
) -> Iterator[tuple[str, str]]:
    for field, value in message.ListFields():
        title = prefix + plain_name(field.name) if prefix else heading(field.name)
        if field.name in skip:
            continue
        if not field.message_type:
            many = field.is_repeated
            yield title, ", ".join(map(str, value)) if many else _text(field, value, units)
        elif field.message_type.GetOptions().map_entry:
            yield title, ", ".join(f"{key}={value[key]}" for key in sorted(value))
        elif field.is_repeated:
            for number, item in enumerate(value, 1):
                parts = (f"{name.lower()} {text}" for name, text in _rows(item, "", (), units))
                yield f"{title} {number}", ", ".join(parts)
        else:
            yield from _rows(value, f"{title}: ", skip, units)


def _text(field: Any, value: Any, units: Units) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    if type(value) is not float:
        return str(value)
    unit = split_unit(field.name)[1]
    number = without_exponent(f"{float(f'{units.value(value, unit):.6g}'):,.12g}")
    return f"{number} {units.unit(unit)}".rstrip()
