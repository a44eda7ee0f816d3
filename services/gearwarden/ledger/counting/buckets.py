"""A bucket: what one minute, hour or day adds to the totals. Its key is its first minute."""

from typing import Any

import numpy as np

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting.minutes import Wear, minute_starts
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.timeline import BEARING_WEAR
from gearwarden.load.measured_load import BALL_EXPONENT, ROLLER_EXPONENT
from gearwarden.load.samples import SECOND_NS, Samples, Stamps
from gearwarden.load.summary import Floats

# These are a stored format. CUBE, ROLLER and OTHER_LOAD are Σ turns·|T|^p for p = 3, 10/3 and any
# other exponent. SQUARE is Σ time·T².
OBSERVED_NS, MOVING_NS, TURNS, CUBE, ROLLER, OTHER_LOAD, LIFE, BEARING_LIFE = range(8)
SHOCKS, SHOCK_BUDGET, SHOCK_NS, SAMPLES, DROPPED, SLOW_NS, SURFACE_READINGS = range(8, 15)
SQUARE, SPEED_STEPS, SPEED_LEVELS, SURFACE_SUM = range(15, 19)
SUMS = 19
# FIRST_US and COLDEST_C have their sign turned, so that they too are maxima.
PEAK_TORQUE, PEAK_SPEED, FIRST_US, LAST_US, SHOCK_SPEED, SWING_DEG, COLDEST_C = range(19, 26)
SIGNAL_ROWS = {
    "surface_temperature_c": 26,
    "ambient_c": 27,
    "humidity_percent": 28,
    "radial_n": 29,
    "axial_n": 30,
}
ROWS = 31
# Stored to seven digits, which halves their size.
ROUGH_ROWS = [*range(SQUARE, SUMS), *range(SHOCK_SPEED, ROWS)]

# Samples further apart than this may miss what happens within a move.
SLOW_STEP_NS = SECOND_NS // 10
SURELY_SLOW_NS = SLOW_STEP_NS * 6 // 5

_BLANK = np.array([0.0] * SUMS + [np.nan] * (ROWS - SUMS))[:, None]


def no_buckets() -> Tally:
    return Tally.empty(SUMS, ROWS - SUMS)


def blank(keys: Stamps) -> Tally:
    return Tally(keys, _BLANK.repeat(len(keys), axis=1), SUMS)


def summed(buckets: Tally) -> Floats:
    """All of them as one bucket's cells."""
    both = buckets.plus(blank(np.zeros(1, np.int64)))
    return both.grouped_by(np.zeros(len(both), np.int64)).cells[:, 0]


def load_row(life_exponent: float) -> int:
    return {BALL_EXPONENT: CUBE, ROLLER_EXPONENT: ROLLER}.get(life_exponent, OTHER_LOAD)


def buckets_of_wear(
    wear: Wear, minutes: Tally, life_exponent: float, bearing: bool, starts: Any = None
) -> Tally:
    """`minutes` holds the same wear, and `starts` the number of each one's first interval."""
    buckets = blank(minutes.keys)
    if not len(minutes):
        return buckets
    cells, intervals = buckets.cells, wear.intervals
    starts = minute_starts(intervals.start_ns)[1] if starts is None else starts
    cells[:CUBE] = minutes.cells[: row.LOAD]
    cells[SQUARE] = minutes.cells[row.SQUARE]
    cells[load_row(life_exponent)] = minutes.cells[row.LOAD]
    if life_exponent != BALL_EXPONENT:
        cells[CUBE] = np.add.reduceat(wear.cube, starts)
    if life_exponent != ROLLER_EXPONENT:
        cells[ROLLER] = np.add.reduceat(wear.roller, starts)
    if bearing:
        used = intervals.held[BEARING_WEAR] * wear.time_s * wear.moving
        cells[BEARING_LIFE] = np.add.reduceat(used, starts)
    lasts = np.concatenate((starts[1:], (len(intervals),))) - 1
    cells[FIRST_US] = -(intervals.start_ns.take(starts) // 1000)
    cells[LAST_US] = (intervals.start_ns.take(lasts) + intervals.length_ns.take(lasts)) // 1000
    if np.count_nonzero(cells[OBSERVED_NS]) < len(starts):
        cells[FIRST_US : LAST_US + 1, cells[OBSERVED_NS] == 0] = np.nan
    return buckets


def buckets_of_samples(samples: Samples, extremes: Tally, starts: Any = None) -> Tally:
    """`extremes` holds the minutes of the same samples, and `starts` each one's first sample."""
    starts = minute_starts(samples.time_ns)[1] if starts is None else starts
    buckets = blank(extremes.keys)
    cells, highest = buckets.cells, extremes.cells
    cells[SAMPLES] = counts = np.concatenate((starts[1:], (len(samples),))) - starts
    cells[PEAK_TORQUE] = np.fmax(highest[row.HIGH_TORQUE], highest[row.LOW_TORQUE])
    cells[PEAK_SPEED] = np.fmax(highest[row.HIGH_SPEED], highest[row.LOW_SPEED])
    cells[SWING_DEG] = highest[row.SWING_DEG]
    for name, sent in samples.optional.items():
        read = np.isfinite(sent)
        if name not in SIGNAL_ROWS or not (taken := np.count_nonzero(read)):
            continue
        values, whole = np.abs(sent) if name.endswith("_n") else sent, taken == len(sent)
        values = values if whole else np.where(read, values, np.nan)
        cells[SIGNAL_ROWS[name]] = np.fmax.reduceat(values, starts)
        if name == "ambient_c":
            cells[COLDEST_C] = -np.fmin.reduceat(values, starts)
        elif name == "surface_temperature_c":
            cells[SURFACE_READINGS] = counts if whole else np.add.reduceat(read, starts, dtype=int)
            cells[SURFACE_SUM] = np.add.reduceat(sent if whole else np.nan_to_num(values), starts)
    return buckets


def add_slow_steps(
    buckets: Tally, samples: Samples, before: tuple[int, float], standstill_rpm: float, gap_ns: int
) -> None:
    """How far the speed jumps between samples that are far apart, against how high it is."""
    time_ns = samples.time_ns
    steps_ns, speed_rpm = time_ns - np.concatenate(([before[0]], time_ns[:-1])), samples.speed_rpm
    slow = (steps_ns > SURELY_SLOW_NS) & (steps_ns <= gap_ns)
    if not slow.any():
        return
    earlier_rpm = np.append(before[1], speed_rpm[:-1])
    starts = minute_starts(time_ns)[1]
    sums: dict[int, Any] = {
        SLOW_NS: steps_ns * (np.abs(earlier_rpm) >= standstill_rpm),
        SPEED_STEPS: (speed_rpm - earlier_rpm) ** 2,
        SPEED_LEVELS: (speed_rpm**2 + earlier_rpm**2) / 2,
    }
    for number, values in sums.items():
        buckets.cells[number] = np.add.reduceat(values * slow, starts)
