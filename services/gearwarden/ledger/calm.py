"""The values of an axis's signals that are known to break no check, to be no shock and no suspect.

They are kept in the units in which the axis sends them, and widened as its readings ask for it.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from pydantic_core import to_json

from gearwarden.intake.signals.converter import Converter
from gearwarden.intake.signals.readings import MOTION, TORQUE
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.suspects import Belief
from gearwarden.load.conversion import Conversion, Signal
from gearwarden.load.measured_load import FORCES
from gearwarden.load.samples import Samples, extremes_of
from gearwarden.rulebook.ranges import Range

Box = Mapping[str, tuple[float, float]]  # the lowest and the highest value of each signal

# Among the ids of checks, stands for a shock or a suspect reading.
UNCHECKED = ""
NO_VALUES = (math.inf, -math.inf)
_SPARE_SHARES = (1, 0.1, 0)
# These say where a signal is found, and nothing of its values.
_NAMING = frozenset(("tag", "column", "where", "file"))


class CalmBounds:
    def __init__(self, profile: Profile, belief: Belief, converter: Converter | None) -> None:
        """The motion is a speed, so for positions give `converter.of_speeds`."""
        self._profile, self._belief, self._converter = profile, belief, converter
        # Holds for any mix of its values, with any of its optional signals missing.
        self.box: Box = {}

    def widen(self, wanted: Box) -> bool:
        """Says whether the box now holds these values too."""
        if all(_within(each, self.box.get(name, NO_VALUES)) for name, each in wanted.items()):
            return True
        # Room to spare saves a proof for every new peak.
        for share in _SPARE_SHARES:
            box = dict(self.box)
            for name, (low, high) in wanted.items():
                old_low, old_high = box.get(name, NO_VALUES)
                lowest, highest = min(low, old_low), max(high, old_high)
                spare = max(highest - lowest, abs(highest) / 4) * share
                box[name] = lowest - spare * (low < old_low), highest + spare * (high > old_high)
            if not self.checks_in_doubt(box):
                self.box = box
                return True
            if share == _SPARE_SHARES[0] and self.checks_in_doubt(wanted):
                break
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


@dataclass(frozen=True)
class Calm:
    belief: Belief
    # For values at the output, and for raw ones by their converter's `of_speeds`.
    bounds: dict[Converter | None, CalmBounds]


def calm_of(profile: Profile) -> Calm:
    """Axes of one kind share what is known, if their signals are scaled alike."""
    own = [each for each in (profile.converter, profile.signals_converter) if each]
    key = (Calm, *(_scaling_of(each.conversion) for each in own))
    converters = [None, *(each.of_speeds for each in own)]
    if key not in profile.shared:
        belief = Belief(profile)
        profile.shared[key] = belief, [CalmBounds(profile, belief, each) for each in converters]
    belief, bounds = profile.shared[key]
    return Calm(belief, dict(zip(converters, bounds, strict=True)))


def _scaling_of(conversion: Conversion) -> bytes:
    signals = ((key, each) for key, each in vars(conversion).items() if isinstance(each, Signal))
    return to_json(
        {key: {n: v for n, v in vars(each).items() if n not in _NAMING} for key, each in signals}
    )


def _within(inner: tuple[float, float], outer: tuple[float, float]) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
