"""Ten-minute windows over the minutes, reduced to the load summary that a duty reduces to.

Checks judge the ten minutes that end with each finished minute.
"""

from typing import Any

import numpy as np

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting import strains as strain
from gearwarden.ledger.counting.cycles import CYCLE_MINUTES, Lookback
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.window_life import WINDOW_MINUTES as WINDOW_MINUTES
from gearwarden.ledger.counting.window_life import figures_of, longest_runs_s, means_of
from gearwarden.ledger.counting.window_life import window_damage as window_damage
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import MINUTE_NS, SECOND_NS
from gearwarden.load.summary import Floats, Values, duty_percent

# Less than this says too little about a cycle to judge its duty or its means.
ENOUGH_MINUTES = 5
# A ledger forgets minutes that are a little older, so a run must not be told by them.
_LONGEST_RUN_S = 2 * CYCLE_MINUTES * 60 - 2 * WINDOW_MINUTES * 60
# A torque is part of the work, and no accident, once the last hour has it in so many minutes, or
# has been above the start limit for so long.
RECURRING_MINUTES, _LASTING_NS = 5, 30 * SECOND_NS
# Small swings starve the grease only when they go on, so a twitch at rest does not count.
_SWINGING_NS, _SWINGING_IN_AN_HOUR_NS = MINUTE_NS, 10 * SECOND_NS


def trailing_summaries(minutes: Tally, ends: Any, life_exponent: float) -> dict[str, Values]:
    """The summary of the window that ends with each of the chosen minutes."""
    return Windows(minutes, ends, life_exponent).values


class Windows:
    """One that has too little observed time reaches back until it has enough."""

    def __init__(self, minutes: Tally, ends: Any, life_exponent: float) -> None:
        self.back = back = Lookback(minutes, ends)
        self._exponent = life_exponent
        self._strains: Floats | None = None
        young = back.age < WINDOW_MINUTES
        timely = back.inside & young
        inside = timely | back.inside & (back.newer_ns < ENOUGH_MINUTES * MINUTE_NS)
        width = max(np.count_nonzero(inside.any(axis=0)), 1)
        self._inside, self._members = inside[:, :width], back.members[:, :width]
        cells = self._folded(minutes.cells, row.SUMS)
        observed_ns = cells[row.OBSERVED_NS]
        self.enough = observed_ns >= ENOUGH_MINUTES * MINUTE_NS
        runs_s = np.minimum(longest_runs_s(minutes, whole=False), _LONGEST_RUN_S)
        with np.errstate(all="ignore"):
            values = means_of(cells, life_exponent) | figures_of(cells)
            values["duty_percent"] = duty_percent(cells[row.MOVING_NS], observed_ns)
            values["busiest_duty_percent"] = back.duty.certain
        values["longest_run_s"] = np.maximum.reduce(
            runs_s.take(self._members) * self._inside, axis=1
        )
        values["largest_swing_deg"] = self._largest_swing_deg(young)
        values["window_observed_s"] = observed_ns / SECOND_NS
        values["torque_range_nm"] = cells[row.HIGH_TORQUE] + cells[row.LOW_TORQUE]
        values["speed_range_rpm"] = cells[row.HIGH_SPEED] + cells[row.LOW_SPEED]
        peaks_rpm = np.fmax(minutes.cells[row.HIGH_SPEED], minutes.cells[row.LOW_SPEED])
        values["last_hour_peak_rpm"] = np.fmax.reduce(back.of(peaks_rpm) * back.inside, axis=1)
        self.values = self._where_enough(values)
        # Minutes without a sample are an axis switched off, which is not thin coverage.
        sampled = timely.sum(axis=1)
        coverage = 100 * (back.observed_ns * timely).sum(axis=1) / (sampled * MINUTE_NS)
        self.values["coverage_percent"] = np.where(
            sampled >= ENOUGH_MINUTES, np.minimum(coverage, 100), np.nan
        )

    def with_strains(self, strains: Tally, profile: Profile) -> "Windows":
        back, cells = self.back, self.back.minutes.cells
        minute_nm = np.fmax(np.fmax(cells[row.HIGH_TORQUE], cells[row.LOW_TORQUE]), 0)
        peaks_nm = back.of(minute_nm) * back.inside
        # No higher than the newest minute's, so that an alert is dated by the overload itself.
        usual_nm = np.minimum(np.sort(peaks_nm, axis=1)[:, -RECURRING_MINUTES], peaks_nm[:, 0])
        values: dict[str, Values] = {"recurring_torque_nm": usual_nm}
        values["held_torque_nm"] = np.zeros(len(usual_nm))
        if len(strains):
            by_minute = strain.by_minute(strains, back.minutes)
            folded = self._folded(by_minute, strain.SUMS)
            overload_ns = (back.of(by_minute[strain.OVERLOAD_NS]) * back.inside).sum(axis=1)
            values["recurring_torque_nm"] = np.where(
                overload_ns >= _LASTING_NS, peaks_nm[:, 0], usual_nm
            )
            values["held_torque_nm"] = np.fmax(folded[strain.HELD_NM], 0)
            if not np.isnan(folded[strain.RADIAL_N :]).all():
                forces = _forces(folded, profile).items()
                values |= {name: np.broadcast_to(each, len(usual_nm)) for name, each in forces}
                self._strains = by_minute
        self.values |= self._where_enough(values)
        return self

    def over_cycle(self) -> dict[str, Values]:
        """With the means of the whole cycle in place of the window's."""
        back, cells = self.back, self.back.minutes.cells
        turns, observed_ns = cells[row.TURNS], cells[row.OBSERVED_NS]
        speed_rpm = back.least(turns, cells[row.MOVING_NS]) * MINUTE_NS
        values: dict[str, Values] = {
            "torque_nm": back.least(cells[row.LOAD], turns) ** (1 / self._exponent),
            "speed_rpm": speed_rpm,
            "mean_speed_rpm": speed_rpm,
            "cycle_mean_speed_rpm": back.least(turns, observed_ns) * MINUTE_NS,
            "duty_percent": duty_percent(back.least(cells[row.MOVING_NS], observed_ns), 1),
            "rms_torque_nm": np.sqrt(back.least(cells[row.SQUARE], observed_ns) * SECOND_NS),
        }
        if self._strains is not None:
            times_ns = self._strains[[strain.TILTED_NS, strain.MOMENT_NS]]
            values["over_rigidity_percent"] = duty_percent(back.least(*times_ns), 1)
        return self.values | self._where_enough(values)

    def _where_enough(self, values: dict[str, Values]) -> dict[str, Values]:
        if np.count_nonzero(self.enough) == len(self.enough):
            return values
        return {name: np.where(self.enough, value, np.nan) for name, value in values.items()}

    def _folded(self, by_minute: Floats, sums: int) -> Floats:
        inside = self._inside
        grid = by_minute.take(self._members, axis=1)
        # In order, so that a sum does not depend on how wide the other windows are.
        added = (grid[:sums] * inside).cumsum(axis=2)[:, :, -1]
        highest = np.fmax.reduce(np.where(inside, grid[sums:], np.nan), axis=2)
        return np.concatenate((added, highest))

    def _largest_swing_deg(self, young: Any) -> Floats:
        """Reaches back until there is enough motion to tell, and is endless where there is not."""
        back, cells = self.back, self.back.minutes.cells
        moving_ns = back.of(cells[row.MOVING_NS]) * back.inside
        reached_ns = moving_ns.cumsum(axis=1)
        needed = young | (reached_ns - moving_ns < _SWINGING_NS)
        swings_deg = np.fmax(back.of(cells[row.SWING_DEG]), 0) * (needed & back.inside)
        lately = (moving_ns * young).sum(axis=1) >= _SWINGING_NS
        if np.count_nonzero(lately) == len(lately):
            return np.asarray(swings_deg.max(axis=1))
        least_ns = np.where(back.duty.whole_hour, _SWINGING_IN_AN_HOUR_NS, _SWINGING_NS)
        moved = (moving_ns > 0).sum(axis=1) >= RECURRING_MINUTES
        told = lately | moved & (reached_ns[:, -1] >= least_ns)
        return np.where(told, swings_deg.max(axis=1), np.inf)


def _forces(folded: Floats, profile: Profile) -> dict[str, Values]:
    highest = {name: folded[number] for name, number in strain.FORCE_ROWS.items()}
    moment_nm = folded[strain.MOMENT_NM]
    with np.errstate(all="ignore"):
        share = duty_percent(folded[strain.TILTED_NS], folded[strain.MOMENT_NS])
    return profile.force_values(highest) | {
        # The two forces may peak at different times, so the moment is the highest sample's.
        "moment_nm": np.where(np.isnan(moment_nm), profile.moment_nm(highest), moment_nm),
        "over_rigidity_percent": share,
    }
