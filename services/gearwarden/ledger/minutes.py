"""The recent past, minute by minute of event time. Duty mode and mean loads are judged from it.

An interval belongs to the minute in which it starts. Times are whole nanoseconds held in floats,
so their sums are exact in any order.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.ledger.profile import Profile
from gearwarden.ledger.tally import Tally
from gearwarden.ledger.timeline import SPEED, TORQUE, Intervals
from gearwarden.load.samples import MINUTE_NS, SECOND_NS, Samples, Stamps
from gearwarden.load.summary import Floats

# LOAD is Σ turns·|T|^p. UNBOOKED_LOAD is the part of it whose damage is not in the ledger yet.
OBSERVED_NS, MOVING_NS, TURNS, LOAD, UNBOOKED_LOAD, SQUARE = range(6)
SUMS = 6
# The LOW rows hold minima with their sign turned, so that they too are maxima.
HIGH_TORQUE, LOW_TORQUE, HIGH_SPEED, LOW_SPEED, SWING_DEG, SURFACE_C, JUDGED = range(6, 13)
MAXIMA = 7


def no_minutes() -> Tally:
    return Tally.empty(SUMS, MAXIMA)


@dataclass(frozen=True, slots=True)
class Wear:
    """What each interval adds."""

    intervals: Intervals
    time_s: Floats
    moving: Any
    speed_rpm: Floats
    torque_nm: Floats
    turns: Floats

    @classmethod
    def of(cls, intervals: Intervals, profile: Profile) -> "Wear":
        time_s = intervals.length_ns / SECOND_NS
        speed_rpm, torque_nm = np.abs(intervals.held[SPEED]), np.abs(intervals.held[TORQUE])
        moving = speed_rpm >= profile.standstill_rpm
        turns = time_s * speed_rpm
        turns *= moving
        turns /= 60
        return cls(intervals, time_s, moving, speed_rpm, torque_nm, turns)


def minutes_of_wear(wear: Wear, life_exponent: float) -> Tally:
    """The intervals must be in time order."""
    if not len(wear.intervals):
        return no_minutes()
    keys, starts = _minute_starts(wear.intervals.start_ns)
    length_ns = wear.intervals.length_ns
    cells = np.full((SUMS + MAXIMA, len(keys)), np.nan)
    cells[OBSERVED_NS] = np.add.reduceat(length_ns, starts)
    cells[MOVING_NS] = np.add.reduceat(length_ns * wear.moving, starts)
    cells[TURNS] = np.add.reduceat(wear.turns, starts)
    cells[LOAD] = np.add.reduceat(wear.turns * wear.torque_nm**life_exponent, starts)
    cells[UNBOOKED_LOAD] = cells[LOAD]
    cells[SQUARE] = np.add.reduceat(wear.time_s * np.square(wear.torque_nm), starts)
    return Tally(keys, cells, SUMS)


def minutes_of_samples(samples: Samples, swing_ns: Stamps, swing_deg: Floats) -> Tally:
    """The extremes of each minute. `swing_ns` holds stamps of these samples."""
    keys, starts = _minute_starts(samples.time_ns)
    cells = np.full((SUMS + MAXIMA, len(keys)), np.nan)
    cells[:SUMS] = 0
    cells[HIGH_TORQUE] = np.maximum.reduceat(samples.torque_nm, starts)
    cells[LOW_TORQUE] = -np.minimum.reduceat(samples.torque_nm, starts)
    cells[HIGH_SPEED] = np.maximum.reduceat(samples.speed_rpm, starts)
    cells[LOW_SPEED] = -np.minimum.reduceat(samples.speed_rpm, starts)
    np.fmax.at(cells[SWING_DEG], np.searchsorted(keys, swing_ns // MINUTE_NS), swing_deg)
    if (surface_c := samples.optional.get("surface_temperature_c")) is not None:
        cells[SURFACE_C] = np.fmax.reduceat(surface_c, starts)
    return Tally(keys, cells, SUMS)


def _minute_starts(time_ns: Stamps) -> tuple[Stamps, Any]:
    """The minutes that have a stamp, and the first stamp of each."""
    first, last = int(time_ns[0]) // MINUTE_NS, int(time_ns[-1]) // MINUTE_NS
    if last - first >= len(time_ns):
        keys, starts = np.unique(time_ns // MINUTE_NS, return_index=True)
        return keys, starts
    keys = np.arange(first, last + 2)
    edges = np.searchsorted(time_ns, keys * MINUTE_NS)
    filled = edges[1:] > edges[:-1]
    return keys[:-1][filled], edges[:-1][filled]
