"""Life is booked over fixed windows, each under the duty mode of the cycle that it is part of."""

import math
from typing import Any

import numpy as np

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting.cycles import (
    BRISK_MINUTES,
    CYCLE_MINUTES,
    Lookback,
    most_duty_percent,
)
from gearwarden.ledger.counting.running_sums import Tally, run_starts
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import HOUR_NS, MINUTE_NS, SECOND_NS, extremes_of
from gearwarden.load.summary import Floats, Values, duty_percent
from gearwarden.rulebook.ranges import Range

WINDOW_MINUTES = 10
FIGURES = frozenset(("cycle_mean_speed_rpm", "rms_torque_nm", "peak_torque_nm", "peak_speed_rpm"))
_LIFE = "life_moving_h"
_DUTIES = ("duty_percent", "busiest_duty_percent")
_RUN_STEP_S, _MOST_RUN_STEPS = 300, 12
_REACH = np.array([[-CYCLE_MINUTES // 2], [0], [CYCLE_MINUTES]])


def window_damage(minutes: Tally, profile: Profile) -> Tally:
    """For each fixed window, the share of the rated life that its unbooked load uses."""
    keys = minutes.keys // WINDOW_MINUTES
    starts = run_starts(keys)
    damage = Tally(keys.take(starts), np.zeros((1, len(starts))), 1)
    if not len(keys) or not profile.pack.rates_life:
        return damage
    inputs = profile.pack.life_inputs
    if plain := FIGURES.isdisjoint(inputs):
        cells = np.add.reduceat(minutes.cells[: row.SQUARE], starts, axis=1)
    else:
        cells = minutes.grouped_by(keys).cells
    if not len(unbooked := (cells[row.UNBOOKED_LOAD] > 0).nonzero()[0]):
        return damage
    cells, steady = cells.take(unbooked, axis=1), {}
    with np.errstate(all="ignore"):
        values = means_of(cells, profile.life_exponent) | ({} if plain else figures_of(cells))
        if "longest_run_s" in inputs:
            runs_s = np.maximum.reduceat(longest_runs_s(minutes, whole=True), starts)
            values["longest_run_s"] = runs_s.take(unbooked)
        if not inputs.isdisjoint(_DUTIES):
            cycles = _Cycles(minutes, damage.keys.take(unbooked) * WINDOW_MINUTES)
            if steady := _settled_mode(cycles, values, profile):
                values.pop("longest_run_s", None)
            else:
                values |= dict.fromkeys(_DUTIES, cycles.duty_percent())
        life_ns = profile.screen(values, **steady).value(_LIFE, values) * HOUR_NS
        used = cells[row.MOVING_NS] / life_ns * cells[row.UNBOOKED_LOAD] / cells[row.LOAD]
    damage.cells[0][unbooked] = used
    return damage


class _Cycles:
    """Around the windows that start with these minutes."""

    def __init__(self, minutes: Tally, starts: Any) -> None:
        self._minutes, self._starts = minutes, starts
        before, self._first, self._end = minutes.keys.searchsorted(starts + _REACH)
        times_ns = self._times_ns = np.zeros((2, len(minutes) + 1), np.int64)
        times_ns[:, 1:] = minutes.cells[row.MOVING_NS :: -1]  # and then OBSERVED_NS
        times_ns.cumsum(axis=1, out=times_ns)
        self._around_ns = times_ns.take(self._end, axis=1) - times_ns.take(before, axis=1)

    def most_duty_percent(self) -> float:
        """A bound, for a tenth of the cost of the duties themselves."""
        around = extremes_of(self._around_ns[0] / self._around_ns[1])[1]
        return max(100 * around, most_duty_percent(self._times_ns)) if around <= 1 else 100

    def duty_percent(self) -> Floats:
        """The highest duty of any cycle that holds a part of the window. Where no whole hour is on
        record, it is that of the time that is, so that data logged in bursts is not spared."""
        minutes, first, end = self._minutes, self._first, self._end
        duty = Lookback(minutes, np.arange(first[0], end[-1])).duty
        ends = np.minimum(first[:, None] + np.arange(CYCLE_MINUTES), end[:, None] - 1) - first[0]
        highest, known = duty.at_least[ends].max(axis=1), duty.whole_hour[ends].any(axis=1)
        until = self._starts[:, None] + WINDOW_MINUTES + BRISK_MINUTES - 1
        overlaps = minutes.keys[first[0] + ends] < until
        highest = np.maximum(highest, (duty.brisk[ends] * overlaps).max(axis=1))
        if known.all():
            return np.asarray(highest)
        observed = duty_percent(*self._around_ns.astype(float))
        return np.asarray(np.where(known, highest, np.maximum(highest, observed)))


def _settled_mode(cycles: _Cycles, values: dict[str, Values], profile: Profile) -> dict[str, float]:
    """A life mostly knows the duty and the longest run only by the mode that they put the axis in.
    Where that is clear without working them out, returns values that stand for them."""
    # Rounded outward, so that the screen has few ranges to remember.
    most_percent = math.floor(cycles.most_duty_percent()) + 1
    ranges: dict[str, Range] = dict.fromkeys(_DUTIES, (0, most_percent, False))
    if "longest_run_s" in values:
        least_s, most_s = extremes_of(np.asarray(values["longest_run_s"]))
        ranges["longest_run_s"] = _rounded_out(least_s, most_s)
    if not profile.screen((*values, *_DUTIES)).ignores(_LIFE, ranges):
        return {}
    return {name: low for name, (low, _, _) in ranges.items()}


def _rounded_out(least_s: float, most_s: float) -> Range:
    least_s = min(least_s // _RUN_STEP_S, _MOST_RUN_STEPS) * _RUN_STEP_S
    steps = most_s // _RUN_STEP_S + 1
    return least_s, steps * _RUN_STEP_S if steps <= _MOST_RUN_STEPS else math.inf, False


def means_of(cells: Floats, life_exponent: float) -> dict[str, Values]:
    """Each window as the steady load that does the same damage."""
    turns = cells[row.TURNS]
    torque_nm = (cells[row.LOAD] / turns) ** (1 / life_exponent)
    speed_rpm = turns * MINUTE_NS / cells[row.MOVING_NS]
    if np.count_nonzero(moved := turns > 0) < len(moved):
        torque_nm, speed_rpm = np.where(moved, torque_nm, 0), np.where(moved, speed_rpm, 0)
    return {"torque_nm": torque_nm, "speed_rpm": speed_rpm, "mean_speed_rpm": speed_rpm}


def figures_of(cells: Floats) -> dict[str, Values]:
    """The `FIGURES` of each window."""
    observed_ns = cells[row.OBSERVED_NS]
    return {
        "cycle_mean_speed_rpm": cells[row.TURNS] * MINUTE_NS / observed_ns,
        "rms_torque_nm": np.sqrt(cells[row.SQUARE] * SECOND_NS / observed_ns),
        "peak_torque_nm": np.fmax(cells[row.HIGH_TORQUE], cells[row.LOW_TORQUE]),
        "peak_speed_rpm": np.fmax(cells[row.HIGH_SPEED], cells[row.LOW_SPEED]),
    }


def longest_runs_s(minutes: Tally, *, whole: bool) -> Floats:
    """For each minute, the longest unbroken motion that touches it: whole, or up to that minute.

    The minutes at a run's ends count with all their motion, so a run is never taken as shorter
    than it was, and at most two minutes longer.
    """
    moving_ns, observed_ns = minutes.cells[row.MOVING_NS], minutes.cells[row.OBSERVED_NS]
    unbroken = (moving_ns == observed_ns) & (moving_ns > 0)
    if not np.count_nonzero(unbroken):
        return np.asarray(moving_ns / SECOND_NS)
    follows = np.zeros(len(minutes), dtype=bool)
    follows[1:] = np.diff(minutes.keys) <= np.ceil(observed_ns[:-1] / MINUTE_NS)
    index = np.arange(len(minutes))
    # A run reaches back to the nearest minute with a stop in it, or to a break in the data.
    anchors = np.where(~follows, index, np.where(np.roll(unbroken, 1), 0, index - 1))
    first = np.maximum.accumulate(anchors)
    total_ns = np.concatenate(([0], np.cumsum(moving_ns.astype(np.int64))))
    run_ns = total_ns[index + 1] - total_ns[first]
    if whole:
        last = np.searchsorted(first, first, side="right") - 1
        run_ns = run_ns[last]
        # The minute in which a run starts belongs to it as well.
        run_ns[:-1] = np.maximum(run_ns[:-1], run_ns[1:] * (first[1:] == index[:-1]))
    return np.asarray(np.where(moving_ns > 0, run_ns / SECOND_NS, 0))
