"""What holds over an axis's whole cycle, which telemetry does not mark.

Ten minutes may be the hardest part of a longer cycle. So a figure is worked out for every stretch
of ten minutes to an hour that ends with a minute, and the least is taken. One of those stretches is
a whole number of cycles, so the least is never above the cycle's own figure; and once in each
cycle, at the end of its hardest part, it equals it.
"""

from functools import cached_property
from typing import Any

import numpy as np

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.load.samples import MINUTE_NS, extremes_of
from gearwarden.load.summary import Floats, duty_percent

CYCLE_MINUTES = 60  # the longest cycle that is recognised
_CYCLE_NS, _SHORTEST_NS = CYCLE_MINUTES * MINUTE_NS, 10 * MINUTE_NS
# Holes up to this are lost messages. Beyond it, the axis may have been switched off.
_HOLES_NS = _CYCLE_NS // 10
# Minutes with both motion and rest. So many in a row are brief cycles that go on.
BRISK_MINUTES = 20
# So many show the cycle, even though less than an hour is on record.
_REPEATING_MINUTES = 8
_BACK = np.arange(CYCLE_MINUTES)


class Lookback:
    """The last observed hour before each of the chosen minutes: a row each, the newest first."""

    def __init__(self, minutes: Tally, ends: Any) -> None:
        self.minutes, self.ends = minutes, ends
        members = ends[:, None] - _BACK
        exists = members >= 0
        self.members = members * exists
        self.age = minutes.keys.take(ends)[:, None] - minutes.keys.take(self.members)
        self.observed_ns = self.of(minutes.cells[row.OBSERVED_NS]) * exists
        self.newer_ns = self.observed_ns.cumsum(axis=1) - self.observed_ns
        self.inside = exists & (self.newer_ns < _CYCLE_NS)

    def of(self, by_minute: Floats) -> Floats:
        return np.asarray(by_minute.take(self.members))

    def least(self, amount: Floats, per: Floats) -> Floats:
        """The lowest ratio of these two sums. Time without data is left out."""
        amounts, pers = ((self.of(each) * self.inside).cumsum(axis=1) for each in (amount, per))
        with np.errstate(all="ignore"):
            ratios = np.where(self._stretches, amounts / pers, np.nan)
        return np.asarray(np.fmin.reduce(ratios, axis=1))

    @cached_property
    def _stretches(self) -> Any:
        """With a stop in each minute, the cycle is brief, and ten minutes hold many of them."""
        long = self.newer_ns + self.observed_ns >= _SHORTEST_NS
        long[:, -1] = True
        short = self.inside & (self.newer_ns < _SHORTEST_NS)
        return np.where((self.duty.stops | ~short).all(axis=1, keepdims=True), short, long)

    @cached_property
    def duty(self) -> "CycleDuty":
        return CycleDuty(self)


def most_duty_percent(times_ns: Any) -> float:
    """No cycle's duty is above this, `at_least` or `brisk`. The two rows hold the moving and the
    observed time up to each minute, from 0."""
    if (count := times_ns.shape[1] - 1) < BRISK_MINUTES:
        return 100
    hour = min(count, CYCLE_MINUTES)
    in_an_hour_ns = times_ns[0, hour:] - times_ns[0, :-hour]
    moving_ns, observed_ns = times_ns[:, BRISK_MINUTES:] - times_ns[:, :-BRISK_MINUTES]
    if extremes_of(observed_ns)[0] < _SHORTEST_NS:
        return 100
    whole = extremes_of(in_an_hour_ns)[1] / (_CYCLE_NS - _HOLES_NS)
    return float(100 * max(whole, extremes_of(moving_ns / observed_ns)[1]))


class CycleDuty:
    """The share of motion in the last hour by the clock, in percent."""

    def __init__(self, back: Lookback) -> None:
        recent = back.inside & (back.age < CYCLE_MINUTES)
        moving_ns = back.of(back.minutes.cells[row.MOVING_NS]) * recent
        observed_ns = back.observed_ns * recent
        self._sampled = recent.sum(axis=1)
        self.stops = (moving_ns > 0) & (moving_ns < observed_ns)
        moving_ns, observed_ns = moving_ns.cumsum(axis=1), observed_ns.cumsum(axis=1)
        self._moving_ns, self._observed_ns = moving_ns[:, -1], observed_ns[:, -1]
        spanned_ns = ((back.age * recent).max(axis=1) + 1) * MINUTE_NS
        lost_ns = np.minimum(np.maximum(spanned_ns - self._observed_ns, 0), _HOLES_NS)
        self._unknown_ns = np.maximum(_CYCLE_NS - self._observed_ns - lost_ns, 0)
        shares = np.ones(moving_ns.shape)
        np.divide(moving_ns, observed_ns, out=shares, where=observed_ns >= _SHORTEST_NS)
        brisk = self.stops[:, :BRISK_MINUTES].all(axis=1)
        brisk &= back.age[:, BRISK_MINUTES - 1] < BRISK_MINUTES
        self.brisk = duty_percent(shares[:, :BRISK_MINUTES].min(axis=1) * brisk, 1)
        self._least = shares.min(axis=1)

    @property
    def whole_hour(self) -> Any:
        return self._unknown_ns <= MINUTE_NS

    @property
    def at_least(self) -> Floats:
        """If the axis rested whenever it was not observed."""
        return self._percent(self._unknown_ns)

    @property
    def as_observed(self) -> Floats:
        return self._percent(1e-9)

    @property
    def certain(self) -> Floats:
        """Time without data counts as rest, until the data shows a cycle that repeats."""
        stops = self.stops.sum(axis=1)
        repeats = stops >= np.minimum(np.maximum(self._sampled - 1, 4), _REPEATING_MINUTES)
        return np.maximum(self._percent(np.where(repeats, 1e-9, self._unknown_ns)), self.brisk)

    def _percent(self, resting_ns: Any) -> Floats:
        whole = self._moving_ns / (self._observed_ns + resting_ns)
        return duty_percent(np.minimum(self._least, whole), 1)
