"""All that a message states, as the rows of a table, so that a report leaves no input out."""

from collections.abc import Collection, Iterator
from typing import Any

from google.protobuf.message import Message

from gearwarden.reports.phrases import title_of, unit_of


def stated_rows(message: Message, skip: Collection[str] = ()) -> list[tuple[str, str]]:
    return list(_rows(message, "", skip))


def further(segment: Message) -> str:
    """What a segment states beyond its time, speed and torque."""
    rows = _rows(segment, "", ("time_s", "speed_rpm", "torque_nm"))
    return ", ".join(f"{title.lower()} {text}" for title, text in rows)


def _rows(message: Any, prefix: str, skip: Collection[str]) -> Iterator[tuple[str, str]]:
    for field, value in message.ListFields():
        title = prefix + title_of(field.name).lower() if prefix else title_of(field.name)
        if field.name in skip:
            continue
        if not field.message_type:
            yield title, ", ".join(map(str, value)) if field.is_repeated else _text(field, value)
        elif field.message_type.GetOptions().map_entry:
            yield title, ", ".join(f"{key}={value[key]}" for key in sorted(value))
        elif field.is_repeated:
            for number, item in enumerate(value, 1):
                parts = (f"{name.lower()} {text}" for name, text in _rows(item, "", ()))
                yield f"{title} {number}", ", ".join(parts)
        else:
            yield from _rows(value, f"{title}: ", skip)


def _text(field: Any, value: Any) -> str:
    if isinstance(value, bool):
        return "yes" if value else "no"
    return f"{value:.10g} {unit_of(field.name)}".rstrip() if type(value) is float else str(value)
