"""A duty as the user states it. All values are at the reducer's output."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from gearwarden.load.mechanism import Mechanism
from gearwarden.load.move import Move, QuickSelection
from gearwarden.load.segment import MAX_MAGNITUDE as MAX_MAGNITUDE
from gearwarden.load.segment import ExternalLoad as ExternalLoad
from gearwarden.load.segment import NotNegative as NotNegative
from gearwarden.load.segment import Percent, field_error
from gearwarden.load.segment import Positive as Positive
from gearwarden.load.segment import Segment as Segment
from gearwarden.load.segment import Signed as Signed
from gearwarden.schema import Strict

MAX_SEGMENTS = 100_000
MOTION_FIELDS = ("segments", "mechanism", "move", "quick_selection")
# Less travel than this, in rpm·s, is lost in the arithmetic of a mean.
_LEAST_TRAVEL = 1e-12

Celsius = Annotated[float, Field(ge=-273.15, le=2000)]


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


class MotorRatings(Strict):
    """What a data sheet says of a motor."""

    rated_torque_nm: Positive | None = None
    max_torque_nm: Positive | None = None
    rated_speed_rpm: Positive | None = None
    max_speed_rpm: Positive | None = None
    inertia_kgm2: Positive | None = None
    max_inertia_ratio: Positive | None = None
    shaft_mm: Positive | None = None
    shaft_style: Literal["keyed", "plain", "tapered"] | None = None
    shaft_length_mm: Positive | None = None
    pilot_mm: Positive | None = None
    bolt_circle_mm: Positive | None = None
    bolt: Annotated[str, Field(pattern=r"^[Mm][0-9]{1,2}(\.[0-9])?$")] | None = None
    brake_inertia_kgm2: NotNegative | None = None
    top_speed_max_torque_nm: Positive | None = None
    top_speed_rated_torque_nm: Positive | None = None
    max_radial_n: Positive | None = None


class Motor(MotorRatings):
    """With a `model`, the motor catalog fills in what is left out."""

    model: Annotated[str, Field(min_length=1, max_length=200)] | None = None
    brake: bool | None = None
    coupling_inertia_kgm2: NotNegative | None = None


class Belt(Strict):
    """A stage between the motor and the reducer's input."""

    ratio: Annotated[float, Field(ge=0.01, le=100)]  # motor turns for one turn of the input
    pull_n: Positive | None = None
    inertia_kgm2: NotNegative | None = None  # of the pulleys and the belt, at the motor
    efficiency_percent: Percent = 95


class Figure(Strict):
    """A figure that the catalog's text lacks, read by the user from a diagram or a quote."""

    model: str = Field(min_length=1, max_length=200)
    name: str = Field(min_length=1, max_length=200)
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
    belt: Belt | None = None
    fixed_member: Literal["case", "flange"] | None = None
    figures: list[Figure] = Field(default=[], max_length=1000)

    def overlaid(self, other: "Conditions") -> "Conditions":
        """With what the other states in place of its own. Figures add up."""
        stated = {
            name: getattr(each, name)
            for each in (self, other)
            for name in each.model_fields_set & Conditions.model_fields.keys()
        }
        return Conditions.model_construct(**stated | {"figures": self.figures + other.figures})


class Duty(Conditions):
    """The motion is stated in one way: segments, a mechanism and its move, or a motor's rating."""

    segments: list[Segment] = []
    mechanism: Mechanism | None = None
    move: Move | None = None
    quick_selection: QuickSelection | None = None

    @field_validator("segments", mode="before")
    @classmethod
    def _counted_first(cls, segments: object) -> object:
        if isinstance(segments, list) and len(segments) > MAX_SEGMENTS:
            raise ValueError(f"has more than {MAX_SEGMENTS:,} items")
        return segments

    @model_validator(mode="after")
    def _moves(self) -> Self:
        ways = [
            name for name in ("segments", "mechanism", "quick_selection") if getattr(self, name)
        ]
        if self.move and not self.mechanism:
            raise field_error("mechanism", "is required with a move")
        if not ways:
            raise field_error("segments", "give at least one, or a mechanism, or a quick_selection")
        if len(ways) > 1:
            raise field_error(ways[1], f"cannot be given with {ways[0]}; state the motion once")
        if self.mechanism and not self.move:
            raise field_error("move", "is required with a mechanism")
        if self.mechanism and self.load_inertia_kgm2:
            raise field_error(
                "load_inertia_kgm2", "the mechanism gives it; add a body there instead"
            )
        if not any(abs(each.time_s * each.speed_rpm) > _LEAST_TRAVEL for each in self.cycle()):
            raise field_error(ways[0], "there is no motion; it needs a time and a speed")
        return self

    def cycle(self) -> list[Segment]:
        """The segments, as stated or as worked out."""
        if self.mechanism and self.move:
            return self.move.segments(self.mechanism.dynamics(), self.external_load)
        return self.quick_selection.segments() if self.quick_selection else self.segments
