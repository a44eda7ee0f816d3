"""Protobuf telemetry frames."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from google.protobuf.message import DecodeError

from gearwarden.intake.messages.columns import LOAD_SIGNALS, piece_of
from gearwarden.intake.messages.gathering import columns_of
from gearwarden.intake.messages.piece import Piece, Unusable, axis_id_of, require_few_enough
from gearwarden.intake.signals.readings import BAD, MOTION, TORQUE, SignalReading
from gearwarden.load.samples import LATEST_NS, OPTIONAL_SIGNALS, Samples
from gearwarden.v1.telemetry_pb2 import Relay, TagReadings, TagSeries, TelemetryFrame

_VARINT, _SIZED = 0, 2  # protobuf's wire types
# By the byte that each starts with.
ARRAYS: dict[int, tuple[str, Any]] = {
    field.number << 3 | _SIZED: (field.name, np.dtype("<i8" if field.name == "time_ns" else "<f8"))
    for field in TelemetryFrame.DESCRIPTOR.fields
    if field.name in ("time_ns", *LOAD_SIGNALS, *OPTIONAL_SIGNALS)
}
LONGEST_REST = 512  # bytes, beside the arrays
_TAG_SIGNALS = frozenset((MOTION, TORQUE, *OPTIONAL_SIGNALS))
# With every signal, a frame of this many stays inside a broker's default limit.
MOST_SAMPLES_SENT = 15_000
# These keep a relayed frame under 750 kB.
_SAMPLES_RELAYED, _READINGS_RELAYED, _SERIES_RELAYED = 10_000, 20_000, 250
_LONGEST_NOTE = 300
_FAULT_REASONS = ("bad_time", "bad_value", "missing_signal", "no_axis_id", "no_birth")


def decode_frame(key: bytes | None, value: bytes) -> Piece:
    """Its arrays may be views of `value`, which cannot be written to."""
    columns, rest = _arrays_apart(value)
    try:
        frame = TelemetryFrame.FromString(rest)
    except DecodeError:
        cause = "is neither JSON nor a whole TelemetryFrame; it may be cut short"
        raise Unusable("malformed", "the message", cause) from None
    fields = {field.name: values for field, values in frame.ListFields()}
    if not columns:
        columns = {n: np.asarray(fields[n], kind) for n, kind in ARRAYS.values() if n in fields}
    time_ns = columns.pop("time_ns", None)
    axis_id = axis_id_of(frame.axis_id, key)
    if "readings" in fields or ("relay" in fields and frame.relay.fault):
        if columns:
            raise Unusable("malformed", "the message", "has both samples and readings")
        piece = Piece(axis_id, _tag_readings(frame.readings), ())
    elif time_ns is not None:
        # From a sender that reports on change, a time alone says that nothing has changed.
        bare = not columns and "relay" in fields
        columns = {"torque_nm": np.full(len(time_ns), np.nan)} if bare else columns
        piece = piece_of(axis_id, columns, time_ns, frame.converted)
        piece.sent = () if bare else piece.sent
    elif columns and not (frame.start_time_ns or frame.period_ns):
        raise Unusable("bad_time", "time_ns", "is required, or start_time_ns and period_ns")
    else:
        piece = piece_of(axis_id, columns, (frame.start_time_ns, frame.period_ns), frame.converted)
    piece.local = frame.local
    if "relay" in fields:
        relay = frame.relay
        piece.relayed, piece.why_bad = True, _note(relay.why_bad)
        piece.ignored_keys = tuple(relay.ignored_keys[:8])
        if relay.fault:
            reason = relay.fault_reason if relay.fault_reason in _FAULT_REASONS else "malformed"
            piece.fault = Unusable(reason, "", _note(relay.fault))
    return piece


def fields_of(value: bytes) -> Iterator[tuple[int, int, int, int]]:
    """For each field, the byte that it starts with, and where it starts, its content starts, and
    it ends. Raises ValueError or IndexError at a field that no frame has."""
    at = 0
    while at < len(value):
        start, tag = at, value[at]
        # A field from number 16 on has a tag of two bytes.
        content = at = at + (2 if tag > 0x7F else 1)
        if tag & 7 not in (_VARINT, _SIZED) or (tag > 0x7F and value[start + 1] != 1):
            raise ValueError
        number = shift = 0
        while value[at] > 0x7F and shift < 63:
            number, shift, at = number | (value[at] & 0x7F) << shift, shift + 7, at + 1
        number, at = number | value[at] << shift, at + 1
        if tag & 7 == _SIZED:
            content, at = at, at + number
            if shift > 21:
                raise ValueError
        yield tag, start, content, at


def _arrays_apart(value: bytes) -> tuple[dict[str, Any], bytes]:
    """A frame's arrays lie in it just as NumPy holds them, so protobuf need read only the rest.
    It is left the whole of a frame that is laid out in any but the usual way."""
    arrays, rest = {}, b""
    try:
        for tag, start, content, end in fields_of(value):
            if tag in ARRAYS:
                name, kind = ARRAYS[tag]
                if name in arrays or end == content or (end - content) % 8:
                    return {}, value
                arrays[name] = np.frombuffer(value, kind, (end - content) // 8, content)
            elif len(rest) < LONGEST_REST:
                rest += value[start:end]
            else:
                return {}, value
    except (IndexError, ValueError):
        return {}, value
    return arrays, rest


def _tag_readings(sent: TagReadings) -> list[SignalReading]:
    require_few_enough(len(sent.time_ns))
    # Each look at a repeated field costs as much as copying it.
    index, stamps_ns, values = sent.series_index[:], sent.time_ns[:], sent.values[:]
    if not len(index) == len(stamps_ns) == len(values):
        raise Unusable("unequal_arrays", "readings", "the arrays differ in length")
    series = [(each.signal, each.local, each.origin and _note(each.origin)) for each in sent.series]
    if index and max(index) >= len(series):
        raise Unusable("malformed", "readings", "series_index names a series that is not there")
    if unknown := [signal for signal, _, _ in series if signal not in _TAG_SIGNALS]:
        raise Unusable("malformed", "readings", f"there is no signal {min(unknown)[:40]!a}")
    if stamps_ns and not 0 <= min(stamps_ns) <= max(stamps_ns) <= LATEST_NS:
        raise Unusable("bad_time", "time", "lies outside 1970 to 2200")
    return [
        SignalReading(signal, time_ns, value if abs(value) < BAD else BAD, local, origin)
        for (signal, local, origin), time_ns, value in zip(
            map(series.__getitem__, index), stamps_ns, values, strict=True
        )
    ]


def encode_frames(
    axis_id: str, samples: Samples, frame_samples: int, *, converted: bool = False
) -> Iterator[bytes]:
    for start in range(0, len(samples), frame_samples):
        part = samples[start : start + frame_samples]
        yield TelemetryFrame(
            axis_id=axis_id,
            time_ns=part.time_ns.tolist(),
            speed_rpm=part.speed_rpm.tolist(),
            torque_nm=part.torque_nm.tolist(),
            converted=converted,
            **{name: values.tolist() for name, values in part.optional.items()},
        ).SerializeToString()


def encode_pieces(axis_id: str, pieces: Iterable[Piece]) -> Iterator[bytes]:
    """Frames that `decode_frame` turns back into these pieces, in their order. Tags share a
    frame. Samples do not, as a frame promises that none between its own is missing."""
    waiting: list[SignalReading] = []
    why_bad = ""
    for piece in pieces:
        if piece.fault:
            relay = Relay(fault=_note(str(piece.fault)), fault_reason=piece.fault.reason)
            yield TelemetryFrame(axis_id=axis_id, relay=relay).SerializeToString()
        elif isinstance(piece.readings, list):
            waiting += piece.readings
            why_bad = piece.why_bad or why_bad
        else:
            yield from _tag_frames(axis_id, waiting, why_bad)
            waiting, why_bad = [], ""
            yield from _sample_frames(axis_id, piece)
    yield from _tag_frames(axis_id, waiting, why_bad)


def _tag_frames(axis_id: str, readings: list[SignalReading], why_bad: str) -> Iterator[bytes]:
    start = 0
    while start < len(readings):
        series: dict[tuple[str, bool, str], int] = {}
        index = []
        for each in readings[start : start + _READINGS_RELAYED]:
            index.append(series.setdefault((each.signal, each.local, each.origin), len(series)))
            if len(series) == _SERIES_RELAYED:
                break
        part = readings[start : start + len(index)]
        start += len(part)
        sent = TagReadings(
            series=[TagSeries(signal=s, local=local, origin=_note(o)) for s, local, o in series],
            series_index=index,
            time_ns=[each.time_ns for each in part],
            values=[each.value for each in part],
        )
        relay = Relay(why_bad=_note(why_bad) if BAD in sent.values else "")
        yield TelemetryFrame(axis_id=axis_id, readings=sent, relay=relay).SerializeToString()


def _sample_frames(axis_id: str, piece: Piece) -> Iterator[bytes]:
    time_ns, columns = columns_of(piece)
    ignored_keys = [_note(key[:40]) for key in piece.ignored_keys[:8]]
    for start in range(0, len(time_ns), _SAMPLES_RELAYED):
        part = slice(start, start + _SAMPLES_RELAYED)
        arrays: dict[str, Any] = {key: values[part].tolist() for key, values in columns.items()}
        yield TelemetryFrame(
            axis_id=axis_id,
            time_ns=time_ns[part].tolist(),
            converted=piece.converted,
            local=piece.local,
            relay=Relay(why_bad=_note(piece.why_bad), ignored_keys=ignored_keys),
            **arrays,
        ).SerializeToString()


def _note(text: str) -> str:
    text = text[:_LONGEST_NOTE]
    return text if text.isprintable() else ascii(text)[1:-1][:_LONGEST_NOTE]
