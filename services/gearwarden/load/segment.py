"""A stretch of steady load, and the bounded numbers that every input is made of."""

from typing import Annotated, Self

from pydantic import Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from gearwarden.schema import Strict

# Far beyond any reducer, and small enough that no formula overflows.
MAX_MAGNITUDE = 1e9
DEGREES_PER_RPM_SECOND = 6.0

Signed = Annotated[float, Field(ge=-MAX_MAGNITUDE, le=MAX_MAGNITUDE)]
NotNegative = Annotated[float, Field(ge=0, le=MAX_MAGNITUDE)]
Positive = Annotated[float, Field(gt=0, le=MAX_MAGNITUDE)]
Percent = Annotated[float, Field(gt=0, le=100)]


def field_error(path: str, cause: str) -> ValidationError:
    """For a validator of a whole model to raise, so that the error names one field of it."""
    fault = InitErrorDetails(
        type="value_error", loc=tuple(path.split(".")), input=None, ctx={"error": cause}
    )
    return ValidationError.from_exception_data(path, [fault])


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
            raise field_error("peak_speed_rpm", "is below speed_rpm, the segment's mean")
        return self
