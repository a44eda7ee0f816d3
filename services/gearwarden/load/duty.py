"""A duty as the user states it. All values are at the reducer's output."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from gearwarden.schema import Strict

MAX_SEGMENTS = 100_000
# Far beyond any reducer, and small enough that no formula overflows.
MAX_MAGNITUDE = 1e9

Signed = Annotated[float, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
NotNegative = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Positive = Annotated[float, Field(gt=0, le=MAX_MAGNITUDE)]
Celsius = Annotated[float, Field(ge=-273.15, le=2000)]


class ExternalLoad(Strict):
    radial_n: Signed = 0
    radial_arm_mm: Signed = 0
    axial_n: Signed = 0
    axial_arm_mm: Signed = 0


class Segment(Strict):
    time_s: NotNegative
    speed_rpm: Signed
    torque_nm: Signed
    peak_speed_rpm: Signed | None = None
    external_load: ExternalLoad | None = None

    @model_validator(mode="after")
    def _peak_covers_mean(self) -> Self:
        if self.peak_speed_rpm is not None and abs(self.peak_speed_rpm) < abs(self.speed_rpm):
            raise ValueError("peak_speed_rpm is below speed_rpm, the segment's mean")
        return self


class RequiredLife(Strict):
    years: Positive | None = None
    hours_per_day: Annotated[float, Field(gt=0, le=24)] | None = None
    days_per_year: Annotated[float, Field(gt=0, le=366)] | None = None
    moving_hours: Positive | None = None

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if self.years is not None and self.moving_hours is not None:
            raise ValueError("give years or moving_hours, not both")
        return self

    @property
    def machine_hours_per_year(self) -> float | None:
        """Whatever part of the schedule is left out is taken as round the clock."""
        if self.years is None and self.hours_per_day is None and self.days_per_year is None:
            return None
        return (self.hours_per_day or 24) * (self.days_per_year or 365)


class EmergencyStop(Strict):
    torque_nm: Signed
    speed_rpm: Signed | None = None
    time_s: Positive | None = None
    count: NotNegative | None = None
    moment_nm: Signed | None = None


class Motor(Strict):
    rated_torque_nm: Positive | None = None
    max_torque_nm: Positive | None = None
    rated_speed_rpm: Positive | None = None
    max_speed_rpm: Positive | None = None
    inertia_kgm2: Positive | None = None
    max_inertia_ratio: Positive | None = None
    shaft_mm: Positive | None = None


class Figure(Strict):
    """A figure that the catalogue's text lacks, read by the user from a diagram or a quote."""

    model: str = Field(min_length=1)
    name: str = Field(min_length=1)
    value: Signed


class Conditions(Strict):
    """All of a duty but its motion."""

    required_life: RequiredLife | None = None
    reliability_percent: Annotated[float, Field(ge=90, le=99)] | None = None
    safety_factor: Annotated[float, Field(ge=1, le=100)] = 1
    emergency_stop: EmergencyStop | None = None
    external_load: ExternalLoad | None = None
    load_inertia_kgm2: Positive | None = None
    min_resonance_hz: Positive | None = None
    max_tilt_arcmin: Positive | None = None
    ambient_c: Celsius | None = None
    surface_temperature_c: Celsius | None = None
    humidity_percent: Annotated[float, Field(ge=0, le=100)] | None = None
    altitude_m: Annotated[float, Field(ge=-12_000, le=100_000)] | None = None
    motor: Motor | None = None
    figures: list[Figure] = Field(default=[], max_length=1000)


class Duty(Conditions):
    segments: list[Segment] = Field(min_length=1, max_length=MAX_SEGMENTS)

    @model_validator(mode="after")
    def _moves(self) -> Self:
        if not any(segment.time_s * segment.speed_rpm for segment in self.segments):
            raise ValueError("segments: none of them has motion; give one a time_s and speed_rpm")
        return self
