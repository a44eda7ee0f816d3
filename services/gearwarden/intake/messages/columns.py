"""Samples sent as an array for each signal, in protobuf or in JSON."""

import numpy as np

from gearwarden.intake.messages.piece import Piece, Unusable, require_few_enough
from gearwarden.load.samples import LATEST_NS, Samples, Stamps
from gearwarden.load.summary import Floats

LOAD_SIGNALS = ("speed_rpm", "position", "torque_nm")
_STAMPS_NS = range(LATEST_NS + 1)


def piece_of(
    axis_id: str, columns: dict[str, Floats], time_ns: Stamps | tuple[int, int], converted: bool
) -> Piece:
    """`time_ns` is each sample's time, or a start and a period. `columns` has no empty array."""
    if not columns:
        raise Unusable("no_samples", "the message", "has no samples")
    lengths = {name: len(values) for name, values in columns.items()}
    if not isinstance(time_ns, tuple):
        lengths["time"] = len(time_ns)
    require_few_enough(count := max(lengths.values()))
    if min(lengths.values()) != count:
        listed = ", ".join(f"{name} has {length}" for name, length in lengths.items())
        raise Unusable("unequal_arrays", "the arrays differ in length", listed)
    if isinstance(time_ns, tuple):
        time_ns = _evenly_spaced(*time_ns, count)
    elif time_ns.item(time_ns.view(np.uint64).argmax()) not in _STAMPS_NS:  # a negative one is huge
        raise Unusable("bad_time", "time", "lies outside 1970 to 2200")
    sent = tuple(name for name in LOAD_SIGNALS if name in columns)
    speed, position, torque = (columns.pop(name, None) for name in LOAD_SIGNALS)
    motion, torque = (
        np.full(count, np.nan) if values is None else values
        for values in (speed if position is None else position, torque)
    )
    return Piece(axis_id, Samples(time_ns, motion, torque, columns), sent, converted)


def _evenly_spaced(start_ns: int, period_ns: int, count: int) -> Stamps:
    if period_ns <= 0 and count > 1:
        raise Unusable("bad_time", "period_ns", "must be above 0, unless each sample has a time")
    if not 0 <= start_ns <= start_ns + period_ns * (count - 1) <= LATEST_NS:
        raise Unusable("bad_time", "start_time_ns", "puts samples outside 1970 to 2200")
    step_ns = period_ns if count > 1 else 1
    return np.arange(count, dtype=np.int64) * step_ns + start_ns
