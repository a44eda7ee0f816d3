"""The load summary: all that a rule pack may know about a duty or a stretch of telemetry."""

import bisect
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwarden.errors import InputError
from gearwarden.load.duty import Belt, Conditions, Duty, ExternalLoad, Motor, Segment
from gearwarden.load.motors import resolve_motor
from gearwarden.load.ramps import acceleration_values, accelerations_rad_s2
from gearwarden.load.segment import DEGREES_PER_RPM_SECOND as DEGREES_PER_RPM_SECOND

Floats = NDArray[np.float64]
Values = float | Floats

# What a motor shares with the reducer only when it is mounted on it.
MOUNTING = ("shaft_mm", "shaft_style", "shaft_length_mm", "pilot_mm", "bolt_circle_mm", "bolt")
_LASTING_S = 60


@dataclass(frozen=True)
class Spectrum:
    """The distinct load levels of a cycle, and how long each one lasts."""

    time_s: Floats
    levels: Mapping[str, Floats]

    @property
    def turns(self) -> Floats:
        return self.time_s * self.levels["speed_rpm"] / 60


@dataclass(frozen=True)
class LoadSummary:
    """Named inputs; one that is absent is missing.

    Without a spectrum the load is steady, and `values` holds the segment values too. Values may
    then be arrays, to judge many samples or windows of one axis at once.
    """

    values: Mapping[str, Values] = field(default_factory=dict)
    spectrum: Spectrum | None = None


def summarise(duty: Duty) -> LoadSummary:
    segments = duty.cycle()
    time_s = np.array([segment.time_s for segment in segments])
    signed_rpm = np.array([segment.speed_rpm for segment in segments])
    levels = {
        "speed_rpm": np.abs(signed_rpm),
        "torque_nm": np.abs([segment.torque_nm for segment in segments]),
    }
    loads = [segment.external_load or duty.external_load for segment in segments]
    if any(loads):
        rows = [external_values(load or ExternalLoad()) for load in loads]
        levels |= {name: np.array([row[name] for row in rows]) for name in rows[0]}
    lasting = time_s > 0
    direction = np.sign(signed_rpm[lasting])
    swings_deg = (time_s * levels["speed_rpm"] * DEGREES_PER_RPM_SECOND)[lasting]
    motion = {
        "peak_speed_rpm": max(abs(s.peak_speed_rpm or s.speed_rpm) for s in segments),
        "longest_run_s": _largest_stretch(np.abs(direction), time_s[lasting]),
        "largest_swing_deg": _largest_stretch(direction, swings_deg),
    }
    if duty.motor:
        if lasting_nm := _lasting_torque_nm(time_s[lasting], levels["torque_nm"][lasting]):
            motion["lasting_torque_nm"] = lasting_nm
        if (accel_rad_s2 := _accelerations_rad_s2(duty, segments)) is not None:
            motion |= acceleration_values(time_s, levels["torque_nm"], accel_rad_s2)
            if accel_rad_s2.any():
                levels["accel_rad_s2"] = accel_rad_s2
    if duty.mechanism and (inertia_kgm2 := duty.mechanism.dynamics().inertia_kgm2):
        motion["load_inertia_kgm2"] = inertia_kgm2
    if duty.quick_selection:
        motion["nominal_ratio"] = duty.quick_selection.ratio
    return summarise_spectrum(Spectrum(time_s, levels), motion, duty)


def summarise_spectrum(
    spectrum: Spectrum, motion: Mapping[str, float], conditions: Conditions
) -> LoadSummary:
    """The way in for any load, stated or measured. Levels are sizes, without sign.

    `motion` holds what a spectrum has lost: peak_speed_rpm, longest_run_s and largest_swing_deg.
    From a histogram, it may also give the true peak_torque_nm and busiest_duty_percent.
    """
    factor = conditions.safety_factor
    levels = dict(spectrum.levels)
    if conditions.external_load and "radial_n" not in levels:
        steady = external_values(conditions.external_load)
        levels |= {name: np.full(len(spectrum.time_s), value) for name, value in steady.items()}
    scaled = {
        name: level * factor if name in ("torque_nm", "radial_n", "axial_n") else level
        for name, level in levels.items()
    }
    time_s, speed_rpm, torque_nm = spectrum.time_s, scaled["speed_rpm"], scaled["torque_nm"]
    total_s = math.fsum(time_s)
    moving_s = math.fsum(time_s[speed_rpm > 0])
    travel = math.fsum(time_s * speed_rpm)
    if not travel > 0:
        raise InputError("", "the load has no motion, so nothing can be sized from it")
    duty = float(duty_percent(moving_s, total_s))
    values = {
        "duty_percent": duty,
        "busiest_duty_percent": duty,
        "mean_speed_rpm": travel / moving_s,
        "cycle_mean_speed_rpm": travel / total_s,
        "peak_speed_rpm": float(speed_rpm.max()),
        "rms_torque_nm": math.sqrt(math.fsum(time_s * torque_nm**2) / total_s),
        **motion,
        "peak_torque_nm": max(float(torque_nm.max()), factor * motion.get("peak_torque_nm", 0)),
        **{n: factor * motion[n] for n in ("held_torque_nm", "lasting_torque_nm") if n in motion},
        **condition_values(conditions),
    }
    return LoadSummary(values, _merge_equal_levels(Spectrum(time_s, scaled)))


def duty_percent(moving_s: Values, total_s: Values) -> Floats:
    # Rounded, so that float noise cannot put a cycle of exactly 60 % on either side of 60.
    return np.asarray(np.rint(100 * moving_s / total_s * 1e9) / 1e9)


def external_values(load: ExternalLoad) -> dict[str, float]:
    # Signs are dropped so that two loads never cancel. The radial arm keeps its sign: it says
    # on which side of the flange the force acts.
    return {
        "radial_n": abs(load.radial_n),
        "radial_arm_mm": load.radial_arm_mm,
        "axial_n": abs(load.axial_n),
        "axial_arm_mm": abs(load.axial_arm_mm),
    }


def motor_values(motor: Motor | None, belt: Belt | None = None) -> dict[str, float]:
    motor = resolve_motor(motor)
    stated = (
        motor.model_dump(exclude_none=True, exclude={*MOUNTING} if belt else None) if motor else {}
    )
    values = {f"motor_{name}": float(v) for name, v in stated.items() if not isinstance(v, str)}
    if "model" in stated:
        values["motor_listed"] = 1.0
    if stated.get("shaft_style") == "tapered":
        values["motor_shaft_tapered"] = 1.0
    if belt:
        values |= {f"belt_{name}": v for name, v in belt.model_dump(exclude_none=True).items()}
    return values


def condition_values(conditions: Conditions) -> dict[str, float]:
    same_name = (
        "reliability_percent",
        "load_inertia_kgm2",
        "min_resonance_hz",
        "max_tilt_arcmin",
        "ambient_c",
        "surface_temperature_c",
        "humidity_percent",
        "altitude_m",
    )
    values: dict[str, float | None] = {name: getattr(conditions, name) for name in same_name}
    if life := conditions.required_life:
        values["required_years"] = life.years
        values["required_moving_h"] = life.moving_hours
        values["machine_hours_per_year"] = life.machine_hours_per_year
    if conditions.fixed_member:
        values["case_rotates"] = float(conditions.fixed_member == "flange")
    if stop := conditions.emergency_stop:
        factor = conditions.safety_factor
        values["shock_torque_nm"] = abs(stop.torque_nm) * factor
        values["shock_speed_rpm"] = stop.speed_rpm and abs(stop.speed_rpm)
        values["shock_moment_nm"] = stop.moment_nm and abs(stop.moment_nm) * factor
        values["shock_time_s"] = stop.time_s
        values["expected_shocks"] = stop.count
    stated = {name: value for name, value in values.items() if value is not None}
    return stated | motor_values(conditions.motor, conditions.belt)


def _accelerations_rad_s2(duty: Duty, segments: list[Segment]) -> Floats | None:
    if duty.mechanism and duty.move:
        signed = np.array(duty.move.accelerations_rad_s2(duty.mechanism.dynamics()))
        opposed = signed * [segment.torque_nm for segment in segments] < 0
        return np.asarray(np.where(opposed, -np.abs(signed), np.abs(signed)))
    # Typed torques often lack their signs, so the rotor's is taken to add to them.
    found = accelerations_rad_s2(segments)
    return None if found is None else np.array(list(map(abs, found)))


def _lasting_torque_nm(time_s: Floats, torque_nm: Floats) -> float:
    """The highest that the torque stays at or above for a minute, in a cycle that repeats."""
    levels_nm = np.unique(torque_nm).tolist()
    too_brief = bisect.bisect(
        levels_nm, False, key=lambda nm: _largest_stretch(torque_nm >= nm, time_s) < _LASTING_S
    )
    return float(levels_nm[too_brief - 1])


def _largest_stretch(kind: NDArray[Any], amount: Floats) -> float:
    """The largest total over neighbours of one non-zero kind, in a cycle that repeats."""
    starts = (kind != np.concatenate((kind[-1:], kind[:-1]))).nonzero()[0]
    if not len(starts):
        return math.inf
    from_first = np.concatenate((amount[starts[0] :], amount[: starts[0]]))
    totals = np.add.reduceat(from_first, starts - starts[0])
    return float(totals[kind[starts] != 0].max())


def _merge_equal_levels(spectrum: Spectrum) -> Spectrum:
    table = np.array(list(spectrum.levels.values()))
    order = np.lexsort(table[::-1])
    table = table.take(order, axis=1)
    is_new = np.concatenate(([True], (table[:, 1:] != table[:, :-1]).any(axis=0)))
    time_s = np.bincount(is_new.cumsum() - 1, weights=spectrum.time_s.take(order)).astype(float)
    return Spectrum(time_s, dict(zip(spectrum.levels, table.compress(is_new, axis=1), strict=True)))
