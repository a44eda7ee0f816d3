"""An axis bound to its reducer's row of the catalog and to its vendor's rules."""

import functools
import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from pydantic_core import to_json

from gearwarden.errors import InputError
from gearwarden.intake.signals.converter import Converter, Drive
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.design_duty import Design
from gearwarden.ledger.drift import baseline_design
from gearwarden.load.duty import Belt, ExternalLoad
from gearwarden.load.motors import resolve_motor
from gearwarden.load.samples import SECOND_NS, Extremes, Samples
from gearwarden.load.summary import LoadSummary, Values, external_values, motor_values
from gearwarden.rulebook.library import Library
from gearwarden.rulebook.pack import Pack
from gearwarden.rulebook.ranges import MISSING, Ranges, hull, range_of, size_of
from gearwarden.rulebook.scope import Scope
from gearwarden.rulebook.screen import Screen
from gearwarden.sizing.judgement import require_usable, supplied_figures

_FORCES = ("radial_n", "axial_n")
_TORQUES = ("torque_nm", "peak_torque_nm", "shock_torque_nm")
_SPEEDS = ("speed_rpm", "peak_speed_rpm", "mean_speed_rpm")
_TYPICAL_NM = 256.0
_HIGH_RATIO, _STANDSTILL_INPUT_RPM = 200, 10


# All that the rules know of an axis. Axes that agree in these are of one kind.
_OF_THE_KIND = (
    *("model", "reducer", "figures", "motor", "belt", "external_load", "fixed_member"),
    *("max_gap_s", "standstill_rpm", "design_duty", "baseline"),
)
_MOST_KINDS = 2048
# A fleet has many axes and few kinds of axis.
_KINDS: WeakKeyDictionary[Library, dict[bytes, dict[str, Any]]] = WeakKeyDictionary()


class Profile:
    def __init__(self, library: Library, axis: Axis, place: str = "") -> None:
        kinds = _KINDS.setdefault(library, {})
        stated = {name: getattr(axis, name) for name in _OF_THE_KIND}
        if kind := kinds.get(key := to_json(stated)):
            vars(self).update(kind)
        else:
            self._bind(library, Axis.model_construct(id="", **stated), place)
            if len(kinds) >= _MOST_KINDS:
                kinds.clear()
            kinds[key] = dict(vars(self))
        self.axis = axis
        self.converter, self.signals_converter = (
            Converter(each, self.drive, place) if each else None
            for each in (axis.conversion, axis.signals)
        )
        # Signals that name the keys of Gearwarden's own messages describe those messages too.
        if not axis.conversion and axis.signals and axis.signals.names_own_keys:
            self.converter = self.signals_converter
        self.sends_on_change = any(
            each and each.on_change for each in (axis.signals, axis.conversion)
        )

    def _bind(self, library: Library, axis: Axis, place: str) -> None:
        match, pack = library.find(axis.reducer or axis.model or None, f"{place}model")
        require_usable(axis.figures, library, f"{place}figures")
        # For whatever others work out from the kind alone, under a key of their own.
        self.shared: dict[Any, Any] = {}
        self._constants: dict[str, float] = {}
        self.model = match.code
        self.family = match.family
        self.whole_pack = pack
        self.pack = pack if axis.design_duty or axis.baseline else pack.without_design_checks
        self.catalog_hash = library.catalog.hash
        # Without a bore in the code, the smallest that takes the motor's shaft.
        self.motor = resolve_motor(axis.motor, place)
        shaft_mm = self.motor.shaft_mm if self.motor else None
        too_small = match.family.numbers("bore_mm")[match.rows] < (shaft_mm or 0)
        self.row = int(match.rows[too_small.argmin()])
        self.max_gap_ns = round(axis.max_gap_s * SECOND_NS)

        supplied = supplied_figures(self.pack, np.array([self.row]), axis.figures)
        self._supplied = {name: column[0] for name, column in supplied.items()}
        self._stated: dict[str, Values] = dict(motor_values(axis.motor, axis.belt))
        if axis.external_load:
            self._stated |= external_values(axis.external_load)
        if axis.fixed_member:
            self._stated["case_rotates"] = float(axis.fixed_member == "flange")
        self._undesigned = tuple(self._stated.items()), tuple(self._supplied.items())
        self.standstill_rpm = _standstill_rpm(axis, self.constant("working_ratio"))
        self.life_exponent = self.constant("life_exponent")
        self.shock_threshold_nm = self.constant("shock_threshold_nm")
        self.rated_torque_nm = self.constant("rated_torque_nm")
        # It sets the span of the load spectrum.
        self.typical_torque_nm = self.rated_torque_nm if self.rated_torque_nm > 0 else _TYPICAL_NM
        self.counts_shock_budget = self.pack.defines("allowed_shocks")
        self.counts_bearing_life = self.pack.defines("bearing_life_h")
        self.windows_have_forces = not self.pack.window_inputs.isdisjoint(_FORCES)
        # A life that cannot be worked out would show as none used.
        rated = Samples(np.zeros(1, np.int64), np.ones(1), np.array([self.rated_torque_nm]))
        steady = dict.fromkeys(("duty_percent", "busiest_duty_percent", "longest_run_s"), 1.0)
        if pack.rates_life and (
            not self.life_exponent > 0
            or not self.scope(self.sample_values(rated) | steady).value("life_moving_h") > 0
        ):
            raise InputError(f"{place}model", f"the rules give no life for {self.model}")
        self.design = None
        if duty := axis.design_duty:
            require_usable(duty.figures, library, f"{place}design_duty.figures")
            resolve_motor(duty.motor, f"{place}design_duty.")
            self.design = Design(duty, self.life_exponent, axis.max_gap_s)
            self._stated |= self.design.values
        if axis.baseline:
            self.design = baseline_design(axis.baseline, self.life_exponent, axis.max_gap_s)
            self._stated |= self.design.values
        self._constants.clear()  # those that rest on the design were unknown until now

    @property
    def drive(self) -> Drive:
        motor_nm = self.motor and self.motor.rated_torque_nm
        figures = (
            self.constant("working_ratio"),
            self.constant("efficiency_percent"),
            motor_nm or math.nan,
        )
        return behind(Drive(*figures, self.max_gap_ns, self.standstill_rpm), self.axis.belt)

    @functools.cached_property
    def one_arcmin_moment_nm(self) -> float:
        """The tilting rigidity, derated where the rules do so."""
        derated = "tilting_stiffness_nm_per_arcmin"
        return self.constant(
            derated if self.pack.defines(derated) else "tilting_rigidity_nm_per_arcmin"
        )

    def moment_nm(self, signals: Mapping[str, Values]) -> Values:
        if not self.pack.defines("moment_nm"):
            return math.nan
        values = self.force_values(signals)
        moment_nm: Values = self.screen(values).value("moment_nm", values)
        return moment_nm

    def scope(self, values: Mapping[str, Values]) -> Scope:
        return self.pack.scope(self.row, LoadSummary({**self._stated, **values}), self._supplied)

    def design_scope(self, design: Design) -> Scope:
        return self.pack.scope(self.row, design.load, self._supplied)

    def constant(self, name: str) -> float:
        """A figure or quantity that does not depend on the load; NaN if there is none."""
        if (value := self._constants.get(name)) is None:
            value = self._constants[name] = float(self.scope({}).value(name))
        return value

    def screen(self, values: Collection[str], **steady: float) -> Screen:
        """For these inputs, whatever their values, and the `steady` ones."""
        # Most designs and baselines are one axis's own, so they are no part of what is shared.
        own = self.design.values if self.design else {}
        inputs = (*values, *own), tuple(steady.items())
        screen = _shared_screen(self.pack, self.row, self._undesigned, *inputs)
        return screen.given(own) if own else screen

    def sample_values(self, samples: Samples) -> dict[str, Values]:
        """Each sample as a steady load of its own."""
        torque_nm, speed_rpm = np.abs(samples.torque_nm), np.abs(samples.speed_rpm)
        values: dict[str, Values] = {
            **dict(sorted(samples.optional.items())),
            **dict.fromkeys(_TORQUES, torque_nm),
            **dict.fromkeys(_SPEEDS, speed_rpm),
        }
        if any(name in samples.optional for name in _FORCES):
            values |= self.force_values(samples.optional)
        return values

    def samples_in_doubt(self, signals: Ranges, known_unknown: Collection[str]) -> set[str]:
        """The checks that may be suspect for a sample whose signals lie within these ranges."""
        ranges = {
            **dict(sorted(signals.items())),
            **dict.fromkeys(_TORQUES, size_of(signals["torque_nm"])),
            **dict.fromkeys(_SPEEDS, size_of(signals["speed_rpm"])),
        }
        if any(name in signals for name in _FORCES):
            steady = external_values(self.axis.external_load or ExternalLoad())
            ranges |= {name: range_of(value) for name, value in steady.items()}
            forces = {name: size_of(signals.get(name, MISSING)) for name in _FORCES}
            unknown = self.axis.external_load is None and all(f[2] for f in forces.values())
            for name, (low, high, gaps) in forces.items():
                in_gaps = ranges[name] if gaps else (low, high, False)
                ranges[name] = hull((low, high, unknown), in_gaps)
        return self.screen(ranges).in_doubt("sample", ranges, known_unknown)

    def clears(self, extremes: Extremes, known_unknown: Sequence[str]) -> bool:
        """Whether it is certain that no sample within these finite extremes is suspect."""
        proven = self.shared.get(key := (frozenset(extremes), *known_unknown))
        before = proven or extremes
        wider = {
            name: (min(low, before[name][0]), max(high, before[name][1]))
            for name, (low, high) in extremes.items()
        }
        # Axes of one kind widen one box, and soon none of them needs a proof of its own.
        if wider != proven:
            ranges = {name: (low, high, False) for name, (low, high) in wider.items()}
            if self.samples_in_doubt(ranges, known_unknown):
                return False
            self.shared[key] = wider
        return True

    def force_values(self, signals: Mapping[str, Values]) -> dict[str, Values]:
        """A sample's forces act at the axis's arms; one that it lacks is the axis's steady one."""
        steady = external_values(self.axis.external_load or ExternalLoad())
        forces: dict[str, Any] = {name: np.abs(signals.get(name, math.nan)) for name in _FORCES}
        known = (self.axis.external_load is not None) | ~(
            np.isnan(forces["radial_n"]) & np.isnan(forces["axial_n"])
        )
        return steady | {
            name: np.where(known & np.isnan(force), steady[name], force)
            for name, force in forces.items()
        }


@functools.lru_cache(maxsize=8192)
def _shared_screen(
    pack: Pack, row: int, fixed: Any, varying: tuple[str, ...], steady: Any
) -> Screen:
    """Each takes about 25 kB, so no profile keeps its own."""
    stated, supplied = fixed
    scope = pack.scope(row, LoadSummary(dict(stated + steady)), dict(supplied))
    return Screen(pack, scope, frozenset(varying))


def _standstill_rpm(axis: Axis, ratio: float) -> float:
    # Behind a very high ratio, the usual figure is a working speed.
    usual = axis.standstill_rpm == Axis.model_fields["standstill_rpm"].default
    if usual and ratio > _HIGH_RATIO:
        return _STANDSTILL_INPUT_RPM / ratio
    # A speed of exactly zero is never motion, even when standstill_rpm is zero.
    return max(axis.standstill_rpm, 1e-12)


def behind(drive: Drive, belt: Belt | None) -> Drive:
    """As a motor sees it that drives it through the belt."""
    if belt is None:
        return drive
    efficiency_percent = drive.efficiency_percent * belt.efficiency_percent / 100
    return replace(drive, ratio=drive.ratio * belt.ratio, efficiency_percent=efficiency_percent)
