"""The values of an axis's signals that are known to break no check, to be no shock and no suspect.

They are kept in the units in which the axis sends them, and widened as its readings ask for it.
"""

import math
from collections.abc import Mapping

import numpy as np

from gearwarden.intake.signals.converter import Converter
from gearwarden.intake.signals.readings import MOTION, TORQUE
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.suspects import Belief
from gearwarden.load.measured_load import FORCES
from gearwarden.load.samples import Samples, extremes_of
from gearwarden.rulebook.ranges import Range

Box = Mapping[str, tuple[float, float]]  # the lowest and the highest value of each signal

# Among the ids of checks, stands for a shock or a suspect reading.
UNCHECKED = ""
NO_VALUES = (math.inf, -math.inf)


class CalmBoundsByConverter(dict[Converter | None, "CalmBounds"]):
    def __init__(self, profile: Profile) -> None:
        self._profile, self.belief = profile, Belief(profile)

    def __missing__(self, converter: Converter | None) -> "CalmBounds":
        bounds = self[converter] = CalmBounds(self._profile, self.belief, converter)
        return bounds


def calm_bounds_of(profile: Profile) -> CalmBoundsByConverter:
    """Axes of one kind share them, unless they send raw values."""
    shared = {} if profile.converter or profile.signals_converter else profile.shared
    if __name__ not in shared:
        shared[__name__] = CalmBoundsByConverter(profile)
    bounds: CalmBoundsByConverter = shared[__name__]
    return bounds


class CalmBounds:
    def __init__(self, profile: Profile, belief: Belief, converter: Converter | None) -> None:
        """The motion is a speed, so for positions give `converter.of_speeds`."""
        self._profile, self._belief, self._converter = profile, belief, converter
        # Holds for any mix of its values, with any of its optional signals missing.
        self.box: Box = {}

    def widen(self, wanted: Box) -> bool:
        """Says whether the box now holds these values too."""
        least, generous = dict(self.box), dict(self.box)
        for name, (low, high) in wanted.items():
            old_low, old_high = self.box.get(name, NO_VALUES)
            least[name] = lowest, highest = min(low, old_low), max(high, old_high)
            # Room to spare saves a proof for every new peak.
            spare = max(highest - lowest, abs(highest) / 4) / 4
            generous[name] = lowest - spare * (low < old_low), highest + spare * (high > old_high)
        for box in (generous, least):
            if box == self.box or not self.checks_in_doubt(box):
                self.box = box
                return True
        return False

    def checks_in_doubt(self, box: Box) -> set[str]:
        """Those that some sample within the box may break."""
        profile, ranges = self._profile, self._at_output(box)
        checks = profile.pack.checks
        found = profile.samples_in_doubt(ranges, checks)
        if not ranges.keys().isdisjoint(FORCES):
            unforced = {name: each for name, each in ranges.items() if name not in FORCES}
            found |= profile.samples_in_doubt(unforced, checks)
        believed = all(self._belief.believes(name, *each[:2]) for name, each in ranges.items())
        if not believed or ranges["torque_nm"][1] > profile.shock_threshold_nm:
            found.add(UNCHECKED)
        return found

    def _at_output(self, box: Box) -> dict[str, Range]:
        # Whether the motor drives or brakes changes the torque, so all four corners are tried.
        speed = np.array(box.get(MOTION, (0.0, 0.0)) * 2)
        torque = np.array(box.get(TORQUE, (0.0, 0.0))).repeat(2)
        optional = {n: np.array(each * 2) for n, each in box.items() if n not in (MOTION, TORQUE)}
        corners = Samples(np.zeros(4, np.int64), speed, torque, optional)
        if self._converter:
            corners = self._converter.at_output(corners)
        ranges = {name: (*extremes_of(each), True) for name, each in corners.optional.items()}
        for name, values in (("speed_rpm", corners.speed_rpm), ("torque_nm", corners.torque_nm)):
            peak = extremes_of(np.abs(values))[1]
            ranges[name] = -peak, peak, False
        return ranges
