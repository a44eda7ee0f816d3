"""What sizing must know of a load that its spectrum has averaged away: its hardest windows, its
long rests and the extremes of its other signals."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from gearwarden.ledger.counting.windows import WINDOW_MINUTES
from gearwarden.load.samples import Outline, extremes_of, readings_taken
from gearwarden.load.summary import Floats

SPELL_VALUES = (
    "duty_percent",
    "longest_run_s",
    "mean_speed_rpm",
    "cycle_mean_speed_rpm",
    "torque_nm",
    "peak_torque_nm",
    "rms_torque_nm",
)
# Windows are kept apart by duty, so that heavy work with long pauses and light work without any
# are not taken for heavy work without any. Those in a long run have a band of their own.
_BAND_PERCENT, _BANDS = 20, 5
_LONG_RUN_S = 2 * 60 * WINDOW_MINUTES
_NO_EXTREMES = math.nan, math.nan


@dataclass
class Busiest:
    spells: dict[int, list[float]] = field(default_factory=dict)  # each band's highest values
    resting_s: float = 0  # at a standstill that has lasted a whole window
    narrowest_swing_deg: float | None = None  # the least of the windows' largest swings
    highest: dict[str, float] = field(default_factory=dict)
    lowest_ambient_c: float | None = None

    def take_windows(self, windows: Mapping[str, Any], *, again: bool = False) -> None:
        # A spell has the duty of its whole cycle, and a rest is told by the window's own.
        own = ("window_observed_s", "largest_swing_deg", "duty_percent")
        names = (*own, "busiest_duty_percent", *SPELL_VALUES[1:])
        rows = zip(*(windows[name].tolist() for name in names), strict=True)
        for observed_s, swing_deg, own_percent, *values in rows:
            if math.isnan(observed_s):
                continue
            duty_percent, run_s = values[:2]
            if not own_percent and not again:
                self.resting_s += observed_s / WINDOW_MINUTES
            if swing_deg < (self.narrowest_swing_deg or math.inf) and swing_deg:
                self.narrowest_swing_deg = swing_deg
            band = min(int(duty_percent // _BAND_PERCENT), _BANDS - 1)
            band = _BANDS if run_s >= _LONG_RUN_S else band
            # A value that was not taken is NaN, which max() passes over when it comes second.
            before = self.spells.get(band) or [0.0] * len(values)
            self.spells[band] = list(map(max, before, values))

    def take_signals(self, optional: Mapping[str, Floats], outline: Outline | None = None) -> None:
        """`outline` has the extremes of each, if they are known."""
        known = outline or [extremes_of(v) if len(v) else _NO_EXTREMES for v in optional.values()]
        for (name, values), (lowest, highest) in zip(optional.items(), known, strict=True):
            if not math.isfinite(lowest + highest):
                if not len(read := readings_taken(values)):
                    continue
                lowest, highest = extremes_of(read)
            highest = max(highest, -lowest) if name.endswith("_n") else highest
            self.highest[name] = float(max(highest, self.highest.get(name, highest)))
            if name == "ambient_c":
                before = math.inf if self.lowest_ambient_c is None else self.lowest_ambient_c
                self.lowest_ambient_c = float(min(lowest, before))
