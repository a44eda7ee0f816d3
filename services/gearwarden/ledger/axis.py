"""An axis as its owner describes it."""

import datetime
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from gearwarden.catalog.reducer import Reducer
from gearwarden.intake.signals.block import Signals
from gearwarden.load.conversion import Conversion
from gearwarden.load.duty import Belt, Conditions, Duty, ExternalLoad, Figure, Motor, NotNegative
from gearwarden.load.segment import Percent, Positive, field_error
from gearwarden.rulebook.schema import DateName, ServiceKind
from gearwarden.schema import Strict

# The design duty is stored with the ledger, and read whenever the ledger is.
MOST_DESIGN_SEGMENTS = 200
_MOST_DESIGN_BYTES = 64 << 10


def _printable(text: str) -> str:
    if not text.isprintable() or text != text.strip():
        raise ValueError("must be printable, with no space at either end")
    return text


def _written_as_date(value: object) -> object:
    # pydantic would read 20260301 as a count of seconds.
    if isinstance(value, str):
        try:
            return datetime.date.fromisoformat(value.strip())
        except ValueError:
            raise ValueError(f"should be a date such as 2026-03-01, not {value[:40]!r}") from None
    return value


def _small_enough(duty: Duty) -> Duty:
    if len(duty.segments) > MOST_DESIGN_SEGMENTS:
        raise ValueError(
            f"has more than {MOST_DESIGN_SEGMENTS} segments; merge those that are alike"
        )
    if len(duty.model_dump_json(exclude_none=True)) > _MOST_DESIGN_BYTES:
        raise ValueError(f"is larger than {_MOST_DESIGN_BYTES >> 10} KiB")
    return duty


AxisId = Annotated[str, Field(min_length=1, max_length=128), AfterValidator(_printable)]
Day = Annotated[
    datetime.date,
    BeforeValidator(_written_as_date),
    Field(ge=datetime.date(1970, 1, 1), le=datetime.date(2200, 1, 1)),
]
Label = Annotated[str, Field(max_length=256)]


class ContractWarranty(Strict):
    """Terms agreed for this axis. They replace the catalog's."""

    months: int | None = Field(default=None, gt=0, le=1200)
    counted_from: DateName = "delivered"
    hours: float | None = Field(default=None, gt=0)
    reference: Label = ""

    @model_validator(mode="after")
    def _has_a_clock(self) -> Self:
        if self.months is None and self.hours is None:
            raise ValueError("give months, hours or both")
        return self


IntervalName = Annotated[str, Field(pattern=r"^[a-z0-9][a-z0-9_-]*$", max_length=40)]


class ServiceInterval(Strict):
    """Work that the machine's maker asks for. It is due at the first of its limits."""

    name: IntervalName
    work: Label = ""
    hours: Positive | None = None
    revolutions: Annotated[float, Field(gt=0, le=1e15)] | None = None
    months: int | None = Field(default=None, gt=0, le=1200)
    # Until it is first recorded as done.
    last_done: Day | None = None
    last_done_at_h: NotNegative = 0

    @model_validator(mode="after")
    def _has_a_limit(self) -> Self:
        if not (self.hours or self.revolutions or self.months):
            raise ValueError("give hours, revolutions or months")
        return self


class Baseline(Strict):
    """The load of a stretch of the axis's own history."""

    from_time: datetime.datetime
    to_time: datetime.datetime
    duty_percent: Annotated[Percent, Field(ge=1e-6)]
    mean_speed_rpm: Annotated[Positive, Field(ge=1e-6)]
    peak_speed_rpm: Positive
    mean_torque_nm: Positive
    peak_torque_nm: Positive
    # Both are wear, as the time that the mean load takes to do as much.
    hardest_window_s: Positive
    lead_s: NotNegative


class Axis(Strict):
    id: AxisId
    # With neither of these, the axis is unrated.
    model: str = Field(default="", max_length=200)
    reducer: Reducer | None = None
    serial_number: Label | None = None  # of the reducer
    labels: dict[Label, Label] = Field(default={}, max_length=32)
    shipped: Day | None = None
    delivered: Day | None = None
    commissioned: Day | None = None
    warranty: ContractWarranty | None = None
    max_gap_s: float = Field(default=5, gt=0, le=1e9)
    standstill_rpm: float = Field(default=0.1, ge=0, le=1000)
    silent_after_s: float = Field(default=900, ge=1, le=1e9)
    count_hours: Literal["observed", "moving"] = "observed"
    # What the reducer had behind it when monitoring began.
    hours_run: NotNegative = 0
    grease_hours_run: NotNegative | None = None
    life_used_before: float = Field(default=0, ge=0, le=1000)
    motor: Motor | None = None
    belt: Belt | None = None
    external_load: ExternalLoad | None = None
    figures: list[Figure] = Field(default=[], max_length=20)
    fixed_member: Literal["case", "flange"] | None = None
    conversion: Conversion | None = None  # of plain messages and frames that name it
    signals: Signals | None = None  # the tags or columns that it takes
    design_duty: Annotated[Duty, AfterValidator(_small_enough)] | None = None
    baseline: Baseline | None = None  # stands in for the design duty's motion
    service_intervals: list[ServiceInterval] = Field(default=[], max_length=20)

    @model_validator(mode="after")
    def _names_each_interval_once(self) -> Self:
        if len({each.name for each in self.service_intervals}) < len(self.service_intervals):
            raise field_error("service_intervals", "two of them have the same name")
        return self

    @model_validator(mode="after")
    def _has_one_reducer(self) -> Self:
        if self.model and self.reducer:
            raise ValueError("give either model or reducer")
        return self

    @property
    def conditions(self) -> Conditions:
        """What it is sized under: the design's conditions, but for those that it states itself."""
        names = ("motor", "belt", "external_load", "figures", "fixed_member")
        own = Conditions(**{name: value for name in names if (value := getattr(self, name))})
        design = self.design_duty or Conditions()
        if self.motor and design.motor and not self.motor.model:
            motor = design.motor.model_copy(update=self.motor.model_dump(exclude_none=True))
            own = own.overlaid(Conditions(motor=motor))
        return design.overlaid(own)


class ServiceRequest(Strict):
    kind: Literal[ServiceKind, "maintenance"]
    at: datetime.datetime | None = None
    note: str = Field(default="", max_length=2000)
    intervals: list[IntervalName] = Field(default=[], max_length=20)  # those that it has done
    # Of the new reducer, for a replacement.
    reducer: Reducer | None = None
    model: str | None = Field(default=None, min_length=1, max_length=200)
    serial_number: Label | None = None
    shipped: Day | None = None
    delivered: Day | None = None

    @model_validator(mode="after")
    def _fits_its_kind(self) -> Self:
        of_new = self.model or self.reducer or self.serial_number or self.shipped or self.delivered
        if self.kind != "replacement" and of_new:
            raise ValueError("serial_number, model, shipped and delivered belong to a replacement")
        if self.model and self.reducer:
            raise ValueError("give either model or reducer")
        if self.kind == "maintenance" and not self.intervals:
            raise field_error("intervals", "name the service intervals that were done")
        if self.at and not 1970 <= self.at.year < 2200:
            raise ValueError("at must lie between 1970 and 2200")
        return self
