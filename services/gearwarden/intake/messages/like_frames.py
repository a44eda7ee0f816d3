"""Reads frames that are laid out like an earlier one, without parsing them again.

It gives what `Intake.take` would give on the telemetry topic, with the samples outlined. Whatever
is unusual or faulty is left to that, so each rule about a message stands in one place.
"""

import struct
from collections.abc import Sequence, Set
from dataclasses import dataclass
from typing import cast

import numpy as np

from gearwarden.intake.formats.frames import ARRAYS, LONGEST_REST, decode_frame, fields_of
from gearwarden.intake.messages.piece import MOST_BYTES, Piece, Unusable
from gearwarden.load.samples import LATEST_NS, Samples, Stamps, outline_together
from gearwarden.v1.telemetry_pb2 import TelemetryFrame

_ID = TelemetryFrame.AXIS_ID_FIELD_NUMBER << 3 | 2  # the bytes that these fields start with
_START = TelemetryFrame.START_TIME_NS_FIELD_NUMBER << 3
_START_BYTES = 9  # for any time from 1972 on
_STAMP, _VALUE = np.dtype("<i8"), np.dtype("<f8")
_MOST_LAYOUTS, _MOST_OF_ONE_SIZE = 512, 4
_MOST_SPACED = 4000  # samples after a start time, as a layout keeps their times
_BYTES_TOGETHER = 400_000  # their copies still fit the processor's cache


@dataclass(frozen=True, slots=True)
class _Layout:
    """Of all that follows the axis's id. Places count from there."""

    between: struct.Struct  # picks out every byte but those of the arrays and the start time
    expected: tuple[bytes, ...]
    count: int
    time_at: int
    after_start_ns: Stamps | None  # if `time_at` is the place of a start time
    motion_at: int
    torque_at: int
    optional_at: tuple[tuple[str, int], ...]
    details: tuple[tuple[str, ...], bool, tuple[str, ...], bool, str, bool]  # of its pieces

    def samples_in(self, value: bytes, at: int) -> Samples | None:
        count, read = self.count, np.frombuffer
        if self.after_start_ns is None:
            time_ns = read(value, _STAMP, count, at + self.time_at)
        elif (start_ns := _start_ns(value, at + self.time_at)) is None:
            return None
        else:
            time_ns = self.after_start_ns + start_ns
        optional = {}
        for name, place in self.optional_at:
            optional[name] = read(value, _VALUE, count, at + place)
        motion = read(value, _VALUE, count, at + self.motion_at)
        return Samples(time_ns, motion, read(value, _VALUE, count, at + self.torque_at), optional)


class LikeFrames:
    def __init__(self) -> None:
        self._layouts: dict[int, list[_Layout]] = {}  # by their size

    def read(self, values: Sequence[bytes | None], axis_ids: Set[str]) -> list[Piece | None]:
        """None for a message that must be taken by itself, as are those of any other axis."""
        found: list[Piece | None] = [None] * len(values)
        together: dict[int, Samples] = {}
        size_bytes = 0
        for number, value in enumerate(values):
            if value and value[0] == _ID and (piece := self._piece(value, axis_ids)):
                found[number], together[number] = piece, cast(Samples, piece.readings)
                size_bytes += len(value)
            if together and (size_bytes > _BYTES_TOGETHER or number == len(values) - 1):
                outline_together(list(together.values()))
                for each, samples in together.items():
                    first_ns, last_ns = samples.span_ns
                    if first_ns < 0 or last_ns > LATEST_NS:
                        found[each] = None
                together, size_bytes = {}, 0
        return found

    def _piece(self, value: bytes, axis_ids: Set[str]) -> Piece | None:
        if not 2 < len(value) <= MOST_BYTES or value[1] > 0x7F:
            return None
        at = 2 + value[1]
        if (axis_id := value[2:at].decode(errors="surrogateescape")) not in axis_ids:
            return None
        for layout in self._layouts.get(len(value) - at, ()):
            if layout.between.unpack_from(value, at) == layout.expected:
                samples = layout.samples_in(value, at)
                return None if samples is None else Piece(axis_id, samples, *layout.details)
        return self._learn(value, at)

    def _learn(self, value: bytes, at: int) -> Piece | None:
        try:
            places, between = _places_in(body := value[at:])
            layout = _layout_of(piece := decode_frame(None, value), places, between, body)
        except (Unusable, IndexError, ValueError):
            return None
        if len(self._layouts) >= _MOST_LAYOUTS:
            self._layouts.clear()
        alike = self._layouts.setdefault(len(value) - at, [])
        alike[:] = [layout, *alike][:_MOST_OF_ONE_SIZE]
        return piece


def _places_in(body: bytes) -> tuple[dict[str, slice], struct.Struct]:
    """Of the arrays and the start time, and of all between them. Raises if it is no plain frame."""
    places: dict[str, slice] = {}
    pattern, done = "=", 0
    for tag, _, content, end in fields_of(body):
        name = ARRAYS[tag][0] if tag in ARRAYS else "start" if tag == _START else None
        if tag == _ID or name in places or (not name and end - done > LONGEST_REST):
            raise ValueError
        if name:
            pattern += f"{content - done}s{end - content}x"
            places[name], done = slice(content, end), end
    if ("start" in places) == ("time_ns" in places) or "torque_nm" not in places:
        raise ValueError
    if ("speed_rpm" in places) == ("position" in places) or done > len(body):
        raise ValueError
    return places, struct.Struct(f"{pattern}{len(body) - done}s")


def _layout_of(
    piece: Piece, places: dict[str, slice], between: struct.Struct, body: bytes
) -> _Layout:
    """`piece` is what the frame with this body holds."""
    samples, expected, spaced = piece.readings, between.unpack(body), "start" in places
    if not isinstance(samples, Samples) or sum(map(len, expected)) > LONGEST_REST:
        raise ValueError
    sizes = dict.fromkeys((*piece.sent, *samples.optional), 8 * len(samples))
    sizes |= {"start": _START_BYTES} if spaced else {"time_ns": 8 * len(samples)}
    if sizes != {name: each.stop - each.start for name, each in places.items()}:
        raise ValueError
    if spaced and len(samples) > _MOST_SPACED:
        raise ValueError
    return _Layout(
        between,
        expected,
        len(samples),
        places["start" if spaced else "time_ns"].start,
        samples.time_ns - samples.time_ns[0] if spaced else None,
        places[piece.sent[0]].start,
        places["torque_nm"].start,
        tuple((name, places[name].start) for name in samples.optional),
        (
            piece.sent,
            piece.converted,
            piece.ignored_keys,
            piece.local,
            piece.why_bad,
            piece.relayed,
        ),
    )


def _start_ns(value: bytes, at: int) -> int | None:
    """None unless these bytes are one whole number, and a time."""
    number = 0
    for byte in value[at + _START_BYTES - 2 : at - 1 : -1]:
        if byte < 0x80:
            return None
        number = number << 7 | byte & 0x7F
    number |= value[at + _START_BYTES - 1] << 7 * (_START_BYTES - 1)
    return number if 0 < number <= LATEST_NS else None
