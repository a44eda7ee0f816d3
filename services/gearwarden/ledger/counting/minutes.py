"""The recent past, minute by minute of event time. Duty mode and mean loads are judged from it.

An interval belongs to the minute in which it starts. Times are whole nanoseconds held in floats,
so their sums are exact in any order.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.lib.introspect import opt_func_info

from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.timeline import SPEED, TORQUE, Intervals
from gearwarden.load.measured_load import BALL_EXPONENT, ROLLER_EXPONENT
from gearwarden.load.samples import MINUTE_NS, SECOND_NS, Samples, Stamps
from gearwarden.load.summary import Floats

# LOAD is Σ turns·|T|^p. UNBOOKED_LOAD is the part of it whose damage is not in the ledger yet.
OBSERVED_NS, MOVING_NS, TURNS, LOAD, UNBOOKED_LOAD, SQUARE = range(6)
SUMS = 6
# The LOW rows hold minima with their sign turned, so that they too are maxima.
HIGH_TORQUE, LOW_TORQUE, HIGH_SPEED, LOW_SPEED, SWING_DEG, SURFACE_C, JUDGED = range(6, 13)
MAXIMA = 7
# In JUDGED: a late frame may have its window judged again, or no longer.
ONCE, FOR_GOOD = 1, 2

# NumPy takes several cube roots at a time only with AVX-512, which its newer releases call X86_V4.
_QUICK_CBRT = any(
    kind["current"].startswith(("AVX512", "X86_V4"))
    for kind in opt_func_info("^cbrt$", "float64").get("cbrt", {}).values()
)
_FEW_ROOTS, _FEW_MINUTES = 500, 16
_BLANK = np.array([0.0] * SUMS + [np.nan] * MAXIMA)[:, None]

# The minutes that have a stamp, and the number of the first stamp in each.
Columns = tuple[Stamps, Any]


def no_minutes() -> Tally:
    return Tally.empty(SUMS, MAXIMA)


def judged_for_good(minutes: Tally) -> None:
    """Where it is not on record what their windows have raised, they might raise it twice."""
    judged = minutes.cells[JUDGED]
    judged[~np.isnan(judged)] = FOR_GOOD


@dataclass
class Wear:
    """What each interval adds."""

    intervals: Intervals
    time_s: Floats
    moving: Any
    speed_rpm: Floats
    torque_nm: Floats
    turns: Floats

    @classmethod
    def of(cls, intervals: Intervals, standstill_rpm: float) -> "Wear":
        time_s = intervals.length_ns.astype(float)
        time_s /= SECOND_NS
        speed_rpm, torque_nm = np.abs(intervals.held[SPEED]), np.abs(intervals.held[TORQUE])
        moving = speed_rpm >= standstill_rpm
        turns = time_s * speed_rpm
        turns *= moving
        turns *= 1 / 60
        return cls(intervals, time_s, moving, speed_rpm, torque_nm, turns)

    @cached_property
    def square(self) -> Floats:
        """time·T²."""
        square = self.time_s * self.torque_nm
        square *= self.torque_nm
        return square

    @cached_property
    def cube(self) -> Floats:
        """turns·T³."""
        cube = self.turns * self.torque_nm
        cube *= self.torque_nm
        cube *= self.torque_nm
        return cube

    @cached_property
    def roller(self) -> Floats:
        """turns·T^(10/3)."""
        roller = _cube_root(self.torque_nm)
        roller *= self.cube
        return roller

    def load(self, life_exponent: float) -> Floats:
        if life_exponent in (BALL_EXPONENT, ROLLER_EXPONENT):
            return self.cube if life_exponent == BALL_EXPONENT else self.roller
        return self.turns * self.torque_nm**life_exponent


def _cube_root(values: Floats) -> Floats:
    """To 1e-12. Where np.cbrt is slow, a step of Newton's from a float32 guess takes a third."""
    if _QUICK_CBRT or len(values) < _FEW_ROOTS:
        return np.cbrt(values)
    rough = values.astype(np.float32)
    rough += 1e-30
    np.log(rough, out=rough)
    rough *= 1 / 3
    guess = np.exp(rough, out=rough).astype(np.float64)
    root: Floats = np.square(guess)
    np.divide(values, root, out=root)
    root += guess
    root += guess
    root *= 1 / 3
    return root


def minutes_of_wear(wear: Wear, life_exponent: float, columns: Columns | None = None) -> Tally:
    """The intervals must be in time order, unless their `columns` are given."""
    if not len(wear.intervals):
        return no_minutes()
    keys, starts = columns or minute_starts(wear.intervals.start_ns)
    length_ns, add = wear.intervals.length_ns, np.add.reduceat
    cells = _BLANK.repeat(len(keys), axis=1)
    cells[OBSERVED_NS] = add(length_ns, starts)
    cells[MOVING_NS] = add(length_ns * wear.moving, starts)
    cells[TURNS] = add(wear.turns, starts)
    cells[LOAD] = cells[UNBOOKED_LOAD] = add(wear.load(life_exponent), starts)
    cells[SQUARE] = add(wear.square, starts)
    return Tally(keys, cells, SUMS)


def minutes_of_samples(
    samples: Samples, swing_ns: Stamps, swing_deg: Floats, columns: Columns | None = None
) -> Tally:
    """The extremes of each minute. `swing_ns` holds stamps of these samples."""
    keys, starts = columns or minute_starts(samples.time_ns)
    cells = _BLANK.repeat(len(keys), axis=1)
    cells[HIGH_TORQUE] = np.maximum.reduceat(samples.torque_nm, starts)
    cells[LOW_TORQUE] = -np.minimum.reduceat(samples.torque_nm, starts)
    cells[HIGH_SPEED] = np.maximum.reduceat(samples.speed_rpm, starts)
    cells[LOW_SPEED] = -np.minimum.reduceat(samples.speed_rpm, starts)
    np.fmax.at(cells[SWING_DEG], keys.searchsorted(swing_ns // MINUTE_NS), swing_deg)
    if (surface_c := samples.optional.get("surface_temperature_c")) is not None:
        cells[SURFACE_C] = np.fmax.reduceat(surface_c, starts)
    return Tally(keys, cells, SUMS)


def minute_starts(time_ns: Stamps) -> Columns:
    first, last = time_ns.item(0) // MINUTE_NS, time_ns.item(-1) // MINUTE_NS
    if last - first < _FEW_MINUTES:
        minutes, numbers = [first], [0]
        while minutes[-1] < last:
            numbers.append(int(time_ns.searchsorted((minutes[-1] + 1) * MINUTE_NS)))
            minutes.append(time_ns.item(numbers[-1]) // MINUTE_NS)
        return np.array(minutes, np.int64), np.array(numbers, np.intp)
    if last - first >= len(time_ns):
        keys, starts = np.unique(time_ns // MINUTE_NS, return_index=True)
        return keys, starts
    keys = np.arange(first, last + 2)
    edges = np.searchsorted(time_ns, keys * MINUTE_NS)
    filled = edges[1:] > edges[:-1]
    return keys[:-1][filled], edges[:-1][filled]
