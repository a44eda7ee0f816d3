"""The schema of rules.yaml."""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from gearwarden.schema import FormatVersion, Name, Slug, Strict

Formula = Annotated[str, Field(min_length=1, max_length=2000)]
Text = Annotated[str, Field(min_length=1, max_length=2000)]
Fact = Annotated[str, Field(pattern=r"^[a-z][a-z0-9_]*(\.[a-z_]+)?$", max_length=80)]

# What a check judges: a planned duty, each sample, the last ten minutes, or an axis's totals.
Subject = Literal["duty", "sample", "window", "ledger"]
Severity = Literal["info", "warning", "critical"]
ServiceKind = Literal["regreasing", "inspection", "replacement"]
DateName = Literal["shipped", "delivered", "commissioned"]


class QuantitySpec(Strict):
    formula: Formula
    unit: str = ""
    source: Text | None = None
    hidden: bool = False


class FigureSpec(Strict):
    """A figure that the catalog's text lacks, and that a user may supply."""

    unit: str = ""
    about: Text


class CheckSpec(Strict):
    id: Name
    title: Text | None = None
    like: Name | None = None  # another check, whose fields stand in for those left out here
    judges: list[Subject] = ["duty"]
    watched_as: Name | None = None  # the check that stands in for it on a running axis
    when: Formula | None = None
    demand: Formula | None = None
    limit: Formula | None = None
    warn_above: Formula | None = None
    floor: Formula | None = None
    strict: bool = False  # reaching the limit is already too much
    severity: Literal["fail", "warn"] = "fail"
    sizes: bool = True  # a larger reducer would help, so this may be the limiting check
    unit: str = ""
    source: Text
    # In place of the usual comparison, when the limit is broken. May hold {demand} and {limit}.
    message: Text | None = None
    advice: Text | None = None
    # The rest shapes the check's alert.
    silent: bool = False  # raises no alert of its own, and only feeds consequences
    latch: bool = False  # stays open until acknowledged
    delay_s: float = Field(default=0, ge=0, le=86_400)
    clear_after_s: float = Field(default=60, ge=0, le=86_400)
    hysteresis: float = Field(default=0, ge=0)  # how far inside its bounds the demand must return

    @model_validator(mode="before")
    @classmethod
    def _inherits_no_message(cls, data: Any) -> Any:
        """The other check's sentence may be untrue of this one."""
        return {"message": None} | data if isinstance(data, dict) and data.get("like") else data

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.like is None:
            for name in ("title", "demand", "limit", "advice"):
                if getattr(self, name) is None:
                    raise ValueError(f"{name} is required")
        for name in re.findall(r"{(.*?)}", self.message or ""):
            if name not in ("demand", "limit"):
                raise ValueError(f"message may hold {{demand}} and {{limit}}, but not {{{name}}}")
        if len(set(self.judges) - {"duty"}) > 1:
            raise ValueError("judges may name only one of sample, window and ledger")
        return self


class ConsequenceSpec(Strict):
    """Holds when every fact in `all` does, and one in `any`."""

    id: Name
    all: list[Fact] = Field(default=[], max_length=4)
    any: list[Fact] = Field(default=[], max_length=64)
    counts_as: Name | None = None  # another consequence, which then holds too
    alert: Severity | None = None
    latch: bool = False
    cleared_by: list[ServiceKind] = []  # recording such work acknowledges the alert
    title: Text | None = None
    source: Text | None = None
    advice: Text | None = None

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.all and not self.any:
            raise ValueError("needs facts under `all` or `any`")
        if self.alert and not (self.title and self.source and self.advice):
            raise ValueError("an alert needs a title, a source and advice")
        return self


class ClockSpec(Strict):
    id: Name
    months: int | None = Field(default=None, gt=0, le=1200)
    # The first of these dates that the axis gives starts the clock.
    start: list[DateName] = Field(default=[], alias="from")
    hours: float | None = Field(default=None, gt=0)
    # Shown when it would end the warranty sooner, but not applied.
    advisory: Text | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        if (self.months is None) == (self.hours is None) or bool(self.months) != bool(self.start):
            raise ValueError("give either `months` with `from`, or `hours`")
        return self


class WarrantySpec(Strict):
    source: Text
    clocks: list[ClockSpec] = Field(min_length=1, max_length=10)


class PackSpec(Strict):
    format_version: FormatVersion
    pack: Slug
    title: Text
    # Put before every `source` in this file. An included pack without it takes the vendor pack's.
    cites: Text | None = None
    includes: list[Slug] = []
    applies_to: list[Slug] = []  # makes this a site pack, laid over the packs named or over `all`
    # Its figures, quantities and checks that give way where a later pack has the same name.
    replaceable: list[Name] = Field(default=[], max_length=200)
    figures: dict[Name, FigureSpec] = Field(default={}, max_length=100)
    quantities: dict[Name, QuantitySpec] = Field(default={}, max_length=300)
    checks: list[CheckSpec] = Field(default=[], max_length=200)
    consequences: list[ConsequenceSpec] = Field(default=[], max_length=50)
    warranty: WarrantySpec | None = None
