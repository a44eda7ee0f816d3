"""The machines that a duty can describe, each reduced to what the reducer's output feels.

docs/selection.md cites the formulas.
"""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from gearwarden.load.bodies import Body
from gearwarden.load.segment import NotNegative, Percent, Positive, Signed
from gearwarden.schema import Strict

GRAVITY_M_S2 = 9.80665
MAX_BODIES = 1000

Bodies = Annotated[list[Body], Field(max_length=MAX_BODIES)]
Friction = Annotated[float, Field(ge=0, le=10)]


@dataclass(frozen=True)
class Carried:
    """What hangs on the reducer's own bearing."""

    mass_kg: float
    unbalance_kgm: float
    overhang_mm: float
    axis: Literal["vertical", "horizontal"]


@dataclass(frozen=True)
class Dynamics:
    """A mechanism as seen from the output. Forward is up, wherever gravity has a say."""

    turning_kgm2: float
    # The rest reaches the output through the screw, where there is one.
    travelling_kgm2: float = 0
    friction_nm: float = 0  # against the motion
    gravity_nm: float = 0  # against forward motion, and at rest
    efficiency: float = 1
    mm_per_turn: float | None = None
    reverses: bool = False  # unless the move says otherwise
    carried: Carried | None = None

    @property
    def inertia_kgm2(self) -> float:
        return self.turning_kgm2 + self.travelling_kgm2

    def torque_nm(self, direction: int, accel_rad_s2: float) -> float:
        """`accel_rad_s2` is positive when the move gains speed, whichever way it goes."""
        beyond_nm = self.travelling_kgm2 * accel_rad_s2 + self.friction_nm
        beyond_nm += direction * self.gravity_nm
        # Losses would help when the load drives, but no figure for that is known.
        if beyond_nm > 0:
            beyond_nm /= self.efficiency
        return direction * (self.turning_kgm2 * accel_rad_s2 + beyond_nm)


def _inertia_kgm2(bodies: list[Body]) -> float:
    return math.fsum(body.total_inertia_kgm2 for body in bodies)


def _mass_kg(bodies: list[Body]) -> float:
    return math.fsum(body.total_mass_kg for body in bodies)


def _unbalance_kgm(bodies: list[Body]) -> float:
    return abs(math.fsum(body.unbalance_kgm for body in bodies))


class _Rotary(Strict):
    bodies: Bodies = Field(min_length=1)
    process_torque_nm: NotNegative = 0
    overhang_mm: Signed = 0
    own_bearings: bool = False

    def _carried(self, axis: Literal["vertical", "horizontal"]) -> Carried | None:
        if self.own_bearings:
            return None
        return Carried(_mass_kg(self.bodies), _unbalance_kgm(self.bodies), self.overhang_mm, axis)


class Turntable(_Rotary):
    """Turns about a vertical axis."""

    friction_coefficient: Friction | None = None
    bearing_diameter_mm: Positive | None = None

    @model_validator(mode="after")
    def _friction_is_whole(self) -> Self:
        if (self.friction_coefficient is None) != (self.bearing_diameter_mm is None):
            raise ValueError("give friction_coefficient and bearing_diameter_mm together")
        return self

    def dynamics(self) -> Dynamics:
        friction_n = _mass_kg(self.bodies) * GRAVITY_M_S2 * (self.friction_coefficient or 0)
        friction_nm = friction_n * (self.bearing_diameter_mm or 0) / 2000
        return Dynamics(
            _inertia_kgm2(self.bodies),
            friction_nm=friction_nm + self.process_torque_nm,
            carried=self._carried("vertical"),
        )


class Arm(_Rotary):
    """Swings about a horizontal axis. Gravity is taken at its worst, with the arm level."""

    def dynamics(self) -> Dynamics:
        return Dynamics(
            _inertia_kgm2(self.bodies),
            friction_nm=self.process_torque_nm,
            gravity_nm=_unbalance_kgm(self.bodies) * GRAVITY_M_S2,
            reverses=True,
            carried=self._carried("horizontal"),
        )


class _Linear(Strict):
    load_mass_kg: Positive
    friction_coefficient: Friction
    incline_deg: Annotated[float, Field(ge=-90, le=90)] = 0
    process_force_n: NotNegative = 0
    bodies: Bodies = []

    def _friction_n(self, sliding_kg: float) -> float:
        normal_n = sliding_kg * GRAVITY_M_S2 * math.cos(math.radians(self.incline_deg))
        return self.friction_coefficient * normal_n + self.process_force_n

    def _gravity_n(self) -> float:
        return self.load_mass_kg * GRAVITY_M_S2 * math.sin(math.radians(self.incline_deg))


class Conveyor(_Linear):
    drum_diameter_mm: Positive
    belt_mass_kg: NotNegative = 0
    drums_mass_kg: NotNegative = 0

    def dynamics(self) -> Dynamics:
        radius_m = self.drum_diameter_mm / 2000
        moving_kg = self.load_mass_kg + self.belt_mass_kg
        return Dynamics(
            _inertia_kgm2(self.bodies) + self.drums_mass_kg / 2 * radius_m**2,
            moving_kg * radius_m**2,
            friction_nm=self._friction_n(moving_kg) * radius_m,
            gravity_nm=self._gravity_n() * radius_m,
            mm_per_turn=math.pi * self.drum_diameter_mm,
        )


class LeadScrew(_Linear):
    lead_mm: Positive
    efficiency_percent: Percent

    def dynamics(self) -> Dynamics:
        m_per_rad = self.lead_mm / 1000 / math.tau
        return Dynamics(
            _inertia_kgm2(self.bodies),
            self.load_mass_kg * m_per_rad**2,
            friction_nm=self._friction_n(self.load_mass_kg) * m_per_rad,
            gravity_nm=self._gravity_n() * m_per_rad,
            efficiency=self.efficiency_percent / 100,
            mm_per_turn=self.lead_mm,
            reverses=True,
        )


class Hoist(Strict):
    load_mass_kg: Positive
    drum_diameter_mm: Positive
    drum_mass_kg: NotNegative = 0
    counterweight_kg: NotNegative = 0
    bodies: Bodies = []
    overhang_mm: Signed = 0
    own_bearings: bool = False

    def dynamics(self) -> Dynamics:
        radius_m = self.drum_diameter_mm / 2000
        hanging_kg = self.load_mass_kg + self.counterweight_kg
        total_kg = hanging_kg + self.drum_mass_kg + _mass_kg(self.bodies)
        carried = Carried(total_kg, _unbalance_kgm(self.bodies), self.overhang_mm, "horizontal")
        return Dynamics(
            _inertia_kgm2(self.bodies) + self.drum_mass_kg / 2 * radius_m**2,
            hanging_kg * radius_m**2,
            gravity_nm=(self.load_mass_kg - self.counterweight_kg) * GRAVITY_M_S2 * radius_m,
            mm_per_turn=math.pi * self.drum_diameter_mm,
            reverses=True,
            carried=None if self.own_bearings else carried,
        )


class Mechanism(Strict):
    turntable: Turntable | None = None
    arm: Arm | None = None
    conveyor: Conveyor | None = None
    lead_screw: LeadScrew | None = None
    hoist: Hoist | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if len(self._stated()) != 1:
            raise ValueError(f"give exactly one of {', '.join(type(self).model_fields)}")
        return self

    def dynamics(self) -> Dynamics:
        return self._stated()[0].dynamics()

    def _stated(self) -> list[Turntable | Arm | Conveyor | LeadScrew | Hoist]:
        kinds = (self.turntable, self.arm, self.conveyor, self.lead_screw, self.hoist)
        return [kind for kind in kinds if kind is not None]
