"""What would make a failing model fit. Each answer is found by judging the model again."""

import dataclasses
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gearwarden.load.summary import LoadSummary, Spectrum
from gearwarden.load.vocabulary import INPUTS
from gearwarden.rulebook.checks import Check, Status
from gearwarden.rulebook.pack import Pack
from gearwarden.sizing.case import Case
from gearwarden.sizing.judgement import Judgement, supplied_figures
from gearwarden.sizing.results import Change, Remedy
from gearwarden.wording import readable

# Factors of two significant figures, from the smallest change to the largest.
_LOWER = [step / scale for scale in (100, 1000, 10_000) for step in range(99, 9, -1)]
_HIGHER = [step / scale for scale in (10, 1) for step in range(11, 101)]


@dataclass(frozen=True)
class _Lever:
    """An amount that the user could change, and the inputs that go with it."""

    field: str
    words: str
    inputs: tuple[str, ...]
    raises: bool = False
    # A value that is not as the user stated it, with a safety factor in it say, goes as a share.
    as_share: bool = False


_SPEEDS = ("speed_rpm", "mean_speed_rpm", "cycle_mean_speed_rpm", "peak_speed_rpm")
_TORQUES = ("torque_nm", "peak_torque_nm", "rms_torque_nm", "held_torque_nm", "lasting_torque_nm")
_WITH_SPEED = ("largest_swing_deg", "accel_rad_s2", "peak_accel_rad_s2", "rms_accel_rad_s2")
# Those that touch the least of a design come first.
_LEVERS = (
    _Lever("required_life.years", "the required life", ("required_years",)),
    _Lever("required_life.moving_hours", "the required life", ("required_moving_h",)),
    _Lever("emergency_stop.count", "the number of emergency stops", ("expected_shocks",)),
    _Lever(
        "emergency_stop.torque_nm",
        "the emergency stop's torque",
        ("shock_torque_nm",),
        as_share=True,
    ),
    _Lever(
        "emergency_stop.moment_nm",
        "the emergency stop's moment",
        ("shock_moment_nm",),
        as_share=True,
    ),
    _Lever("min_resonance_hz", "the lowest acceptable resonance", ("min_resonance_hz",)),
    _Lever("max_tilt_arcmin", "the acceptable tilt", ("max_tilt_arcmin",), raises=True),
    _Lever("motor.max_speed_rpm", "the motor's top speed", ("motor_max_speed_rpm",), raises=True),
    _Lever("motor.max_torque_nm", "the motor's peak torque", ("motor_max_torque_nm",), raises=True),
    _Lever(
        "motor.rated_torque_nm", "the motor's rated torque", ("motor_rated_torque_nm",), raises=True
    ),
    _Lever("motor.inertia_kgm2", "the motor's inertia", ("motor_inertia_kgm2",), raises=True),
    _Lever("motor.shaft_mm", "the motor's shaft diameter", ("motor_shaft_mm",)),
    _Lever("ambient_c", "the ambient temperature", ("ambient_c",)),
    _Lever("surface_temperature_c", "the surface temperature", ("surface_temperature_c",)),
    _Lever("humidity_percent", "the humidity", ("humidity_percent",)),
    _Lever("load_inertia_kgm2", "the load's inertia", ("load_inertia_kgm2",)),
    _Lever("external_load", "the external forces", ("radial_n", "axial_n"), as_share=True),
    _Lever("segments.torque_nm", "every torque", _TORQUES, as_share=True),
    _Lever("segments.speed_rpm", "every speed", (*_SPEEDS, *_WITH_SPEED), as_share=True),
)

_Plan = list[tuple[_Lever, float]]


def remedies(pack: Pack, row: int, case: Case) -> list[Remedy]:
    """Each single change that is enough; failing that, one set of changes that is."""
    trial = _Trial(pack, row, case)
    failed = trial.failures([])
    plans = [
        [(lever, factor)]
        for lever in _LEVERS
        if (factor := trial.least_change([], lever, failed))
        and not trial.failures([(lever, factor)])
    ]
    if not plans and (plan := trial.combine(failed)):
        plans = [plan]
    return [_describe(plan, case.load) for plan in plans]


class _Trial:
    def __init__(self, pack: Pack, row: int, case: Case) -> None:
        self.pack, self.row, self.case = pack, row, case
        supplied = supplied_figures(pack, np.array([row]), case.figures)
        self.supplied = {name: column[0] for name, column in supplied.items()}
        self.stated = {
            *case.load.values,
            *(case.load.spectrum.levels if case.load.spectrum else ()),
        }

    def failures(self, plan: _Plan) -> list[Check]:
        changed = dataclasses.replace(self.case, load=_scaled(self.case.load, plan))
        judgement = Judgement(self.pack, np.array([self.row]), changed)
        statuses = zip(judgement.checks, judgement.statuses[:, 0], strict=True)
        return [check for check, status in statuses if status == Status.FAIL]

    def least_change(self, plan: _Plan, lever: _Lever, checks: Sequence[Check]) -> float | None:
        """The factor nearest 1 that, on top of the plan, clears these checks."""
        moved = self.stated.intersection(lever.inputs)
        if not all(moved & self.pack.formulas.leaves(*check.nodes) for check in checks):
            return None

        def clears(factor: float) -> bool:
            if self.case.measured:  # its summary alone lacks the shocks and the hardest spells
                failed = {check.id for check in self.failures([*plan, (lever, factor)])}
                return not any(check.id in failed for check in checks)
            load = _scaled(self.case.load, [*plan, (lever, factor)])
            scope = self.pack.scope(self.row, load, self.supplied)
            return all(check.judge(scope).status != Status.FAIL for check in checks)

        factors = _HIGHER if lever.raises else _LOWER
        low, high = 0, len(factors) - 1
        if not clears(factors[high]):
            return None
        while low < high:
            middle = (low + high) // 2
            low, high = (low, middle) if clears(factors[middle]) else (middle + 1, high)
        return factors[high]

    def combine(self, failed: list[Check]) -> _Plan:
        """Cures one failure after another, each by the smallest change that does."""
        plan: dict[_Lever, float] = {}
        for _ in _LEVERS:
            options = []
            for lever in _LEVERS:
                others = [(other, factor) for other, factor in plan.items() if other != lever]
                if factor := self.least_change(others, lever, failed[:1]):
                    options.append((lever, factor))
            if not options:
                return []
            lever, plan[lever] = min(options, key=lambda option: abs(math.log(option[1])))
            if not (failed := self.failures(list(plan.items()))):
                return self._pruned(list(plan.items()))
        return []

    def _pruned(self, plan: _Plan) -> _Plan:
        """A later change may have made an earlier one needless."""
        for change in plan[:-1]:
            without = [other for other in plan if other != change]
            plan = plan if self.failures(without) else without
        return plan


def _scaled(load: LoadSummary, plan: _Plan) -> LoadSummary:
    factors = {name: factor for lever, factor in plan for name in lever.inputs}
    values = {name: value * factors.get(name, 1) for name, value in load.values.items()}
    if load.spectrum is None:
        return LoadSummary(values)
    levels = {name: level * factors.get(name, 1) for name, level in load.spectrum.levels.items()}
    return LoadSummary(values, Spectrum(load.spectrum.time_s, levels))


def _describe(plan: _Plan, load: LoadSummary) -> Remedy:
    phrases = []
    for lever, factor in plan:
        if lever.as_share:
            phrases.append(f"lower {lever.words} by {readable(100 * (1 - factor), '%')}")
        else:
            now, unit = float(load.values[lever.inputs[0]]), INPUTS[lever.inputs[0]]
            verb = "raise" if now * factor > now else "lower"
            target = readable(now * factor, unit)
            phrases.append(f"{verb} {lever.words} from {readable(now)} to {target}")
    message = ", and ".join(phrases)
    changes = [Change(lever.field, factor) for lever, factor in plan]
    return Remedy(f"{message[0].upper()}{message[1:]}.", changes)
