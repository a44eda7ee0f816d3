"""The axes file: the axes, and where a recording holds each one's signals."""

import math
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, model_validator

from gearwarden.document import read_document
from gearwarden.errors import InputError
from gearwarden.ledger.axis import Axis
from gearwarden.schema import FormatVersion, Strict

NS_PER_TIME_UNIT = {"s": 1e9, "ms": 1e6, "us": 1e3, "ns": 1.0}
RPM_PER_SPEED_UNIT = {"rpm": 1.0, "rad/s": 30 / math.pi, "deg/s": 1 / 6, "rev/s": 60.0}
TURNS_PER_POSITION_UNIT = {"deg": 1 / 360, "rad": 1 / math.tau, "rev": 1.0}
NM_PER_TORQUE_UNIT = {"Nm": 1.0, "kgfm": 9.80665, "lbf.ft": 1.3558179483, "lbf.in": 0.1129848290}


class TimeSignal(Strict):
    column: str | None = None
    unit: Literal["s", "ms", "us", "ns"] = "s"
    rate_hz: float | None = Field(default=None, ge=1e-6, le=1e9)

    @model_validator(mode="after")
    def _stated_once(self) -> Self:
        if (self.column is None) == (self.rate_hz is None):
            raise ValueError("give either column or rate_hz")
        return self


class Signal(Strict):
    column: str = Field(min_length=1)  # a header name, or a number from 1
    scale: float = 1

    @model_validator(mode="after")
    def _keeps_the_signal(self) -> Self:
        if self.scale == 0:
            raise ValueError("a scale of 0 would erase the signal")
        return self


class ShaftSignal(Signal):
    side: Literal["output", "motor"] = "output"


class SpeedSignal(ShaftSignal):
    unit: Literal["rpm", "rad/s", "deg/s", "rev/s"] = "rpm"


class PositionSignal(ShaftSignal):
    unit: Literal["deg", "rad", "rev"]


class TorqueSignal(ShaftSignal):
    unit: Literal["Nm", "kgfm", "lbf.ft", "lbf.in", "%"] = "Nm"


class Signals(Strict):
    time: TimeSignal
    speed: SpeedSignal | None = None
    position: PositionSignal | None = None
    torque: TorqueSignal
    surface_temperature: Signal | None = None
    ambient: Signal | None = None
    humidity: Signal | None = None
    radial: Signal | None = None
    axial: Signal | None = None

    @model_validator(mode="after")
    def _motion_stated_once(self) -> Self:
        if (self.speed is None) == (self.position is None):
            raise ValueError("give either speed or position")
        return self

    @property
    def optional(self) -> dict[str, Signal]:
        """By the name that each has in a frame."""
        named = {
            "surface_temperature_c": self.surface_temperature,
            "ambient_c": self.ambient,
            "humidity_percent": self.humidity,
            "radial_n": self.radial,
            "axial_n": self.axial,
        }
        return {name: signal for name, signal in named.items() if signal}


class AxisEntry(Axis):
    signals: Signals | None = None

    @property
    def axis(self) -> Axis:
        return Axis.model_validate(self.model_dump(exclude={"signals"}))


class _AxesFile(Strict):
    format_version: FormatVersion = 1
    axes: list[AxisEntry] = Field(min_length=1)


def read_axes(path: Path) -> list[tuple[AxisEntry, str]]:
    """Each entry, with the start of an error's place for its fields."""
    document = read_document(path)
    entries = document.parse(_AxesFile).axes
    seen: set[str] = set()
    for index, entry in enumerate(entries):
        if entry.id in seen:
            raise InputError(document.place(("axes", index, "id")), f"{entry.id} is listed twice")
        seen.add(entry.id)
    return [(entry, f"{document.place(('axes', n))}.") for n, entry in enumerate(entries)]
