"""Joins the pieces of one axis into the frames that its ledger takes."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gearwarden.intake.messages.piece import Piece, Row, Unusable
from gearwarden.intake.signals.readings import BAD, SignalReading
from gearwarden.load.conversion import Conversion
from gearwarden.load.samples import Frames, Samples, Stamps, concatenate
from gearwarden.load.summary import Floats

# A piece, after the number of its message.
Arrival = tuple[int, Piece]


@dataclass(slots=True)
class Rows(Piece):
    """An axis's samples from several messages, one from each."""

    numbers: NDArray[np.intp] = field(kw_only=True)  # of those messages


def numbers_of(number: int, piece: Piece) -> list[int]:
    """Of the messages that an arrival came from."""
    return list(piece.numbers.tolist()) if type(piece) is Rows else [number]


def apart(arrivals: Iterable[Arrival]) -> list[Arrival]:
    """With a piece of its own for each message."""
    found: list[Arrival] = []
    for number, piece in arrivals:
        if type(piece) is Rows:
            samples = cast(Samples, piece.readings)
            shared = piece.sent, piece.converted, piece.ignored_keys, piece.local
            pieces = rows_apart([piece.axis_id] * len(samples), samples, {}, *shared)
            found += zip(piece.numbers.tolist(), pieces, strict=True)
        else:
            found.append((number, piece))
    return found


def rows_apart(
    axis_ids: Sequence[str], samples: Samples, present: Mapping[str, Any], *shared: Any
) -> list[Piece]:
    """A piece for each sample. `present` says which have an optional signal, if not all do."""
    optional: list[dict[str, float]] = [{} for _ in axis_ids]
    for name, values in samples.optional.items():
        pairs = zip(optional, values.tolist(), strict=True)
        for own, value in itertools.compress(pairs, present[name]) if name in present else pairs:
            own[name] = value
    columns = samples.time_ns.tolist(), samples.speed_rpm.tolist(), samples.torque_nm.tolist()
    return [
        Piece(axis_id, (time_ns, motion, torque, more or None), *shared)
        for axis_id, time_ns, motion, torque, more in zip(axis_ids, *columns, optional, strict=True)
    ]


def require_signals(piece: Piece, conversion: Conversion | None) -> None:
    """Which signals a piece must have depends on how its axis reports."""
    if piece.fault:
        raise piece.fault
    if isinstance(piece.readings, list):
        return
    conversion = None if piece.converted else conversion
    motion, other = "speed_rpm", "position"
    if conversion and conversion.position:
        motion, other = other, motion
    if other in piece.sent and (other == "position" or motion not in piece.sent):
        cause = f"is sent, but the axis is registered to send {motion}; see its `conversion`"
        raise Unusable("missing_signal", other, cause)
    for name in () if conversion and conversion.on_change else (motion, "torque_nm"):
        if name not in piece.sent:
            keys = ", ".join(ascii(key[:40]) for key in piece.ignored_keys[:8])
            hint = f"; these keys mean nothing here: {keys}" if keys else ""
            raise Unusable("missing_signal", name, f"is required{hint}")


def frames_of(pieces: Sequence[Piece], message_numbers: Sequence[int]) -> Frames:
    """The pieces that came in one message make one frame."""
    whole = [piece.readings for piece in pieces if type(piece) is Piece]
    if len(whole) == len(pieces) and set(map(type, whole)) == {Samples}:
        return Frames.numbered(cast(list[Samples], whole), message_numbers)
    parts: list[Samples] = []
    for is_row, run in itertools.groupby(pieces, lambda piece: type(piece.readings) is tuple):
        readings = [piece.readings for piece in run]
        parts += [_stacked(cast(list[Row], readings))] if is_row else cast(list[Samples], readings)
    sizes = [1 if type(piece.readings) is tuple else len(piece.readings) for piece in pieces]
    frame_of = np.repeat(np.array(message_numbers, np.intp), sizes)
    for piece, end in zip(pieces, itertools.accumulate(sizes), strict=True):
        if type(piece) is Rows:
            frame_of[end - len(piece.numbers) : end] = piece.numbers
    return Frames(concatenate(parts), frame_of)


def _stacked(rows: list[Row]) -> Samples:
    time_ns, motion, torque, optional = zip(*rows, strict=True)
    names = {name for values in optional if values for name in values}
    return Samples(
        np.array(time_ns, np.int64),
        np.array(motion),
        np.array(torque),
        {n: np.array([v.get(n, np.nan) if v else np.nan for v in optional]) for n in names},
    )


def joined(pieces: list[Piece]) -> list[Piece]:
    """The rows that one message has for an axis become one piece, and so travel as one frame."""
    if len(pieces) < 2:
        return pieces
    by_axis: dict[str, list[Piece]] = {}
    for piece in pieces:
        by_axis.setdefault(piece.axis_id, []).append(piece)
    result = []
    for (is_row, *_), run in itertools.groupby(
        itertools.chain(*by_axis.values()),
        lambda p: (type(p.readings) is tuple, p.axis_id, p.sent, p.converted, p.local),
    ):
        rows = list(run)
        if is_row and len(rows) > 1:
            keys = tuple(dict.fromkeys(key for row in rows for key in row.ignored_keys))
            samples = _stacked([cast(Row, row.readings) for row in rows])
            rows = [replace(rows[-1], readings=samples, ignored_keys=keys)]
        result += rows
    return result


def columns_of(piece: Piece) -> tuple[Stamps, dict[str, Floats]]:
    """The times of a piece's samples, and the values of each key that it was sent with."""
    samples = frames_of([piece], [0]).samples
    load = {
        key: samples.torque_nm if key == "torque_nm" else samples.speed_rpm for key in piece.sent
    }
    return samples.time_ns, {**load, **samples.optional}


def take_apart(piece: Piece, signal_of: Mapping[str, str]) -> None:
    """Turns samples that lack a signal into readings, which wait for their partner."""
    if isinstance(piece.readings, list) or piece.converted or piece.ignored_keys:
        return
    time_ns, columns = columns_of(piece)
    if columns and columns.keys() <= signal_of.keys():
        piece.readings = [
            SignalReading(signal_of[key], stamp_ns, value if abs(value) < BAD else BAD, piece.local)
            for key, values in columns.items()
            for stamp_ns, value in zip(time_ns.tolist(), values.tolist(), strict=True)
        ]


def moved_to(time_ns: int, pieces: list[Piece]) -> None:
    """Moves the last stamp of the pieces to `time_ns`, and keeps the others' distance from it.
    A negative stamp is one that could not be read."""
    shift_ns = time_ns - max(map(_last_ns, pieces))
    for piece in pieces:
        held, piece.local = piece.readings, False
        if isinstance(held, Samples):
            piece.readings = replace(held, time_ns=np.maximum(held.time_ns + shift_ns, 0))
        elif isinstance(held, list):
            # Each signal by itself: a value that has long been steady keeps its old stamp.
            last_ns = {each.signal: each.time_ns for each in sorted(held)}
            piece.readings = [
                r._replace(
                    time_ns=max(time_ns - (last_ns[r.signal] - r.time_ns) * (r.time_ns >= 0), 0),
                    local=False,
                )
                for r in held
            ]
        else:
            piece.readings = (max(held[0] + shift_ns, 0), *held[1:])


def _last_ns(piece: Piece) -> int:
    if isinstance(piece.readings, Samples):
        return int(piece.readings.time_ns.max())
    return 0 if isinstance(piece.readings, list) else piece.readings[0]
