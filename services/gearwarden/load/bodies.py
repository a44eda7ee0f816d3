"""Rigid bodies that turn with the output. docs/selection.md cites the formulas."""

from typing import Literal, Self

from pydantic import Field, model_validator

from gearwarden.load.segment import NotNegative, Positive, Signed, field_error
from gearwarden.schema import Strict

# The dimensions that each shape needs, and those that it may also have.
DIMENSIONS = {
    "cylinder": (("diameter_mm",), ("length_mm",)),
    "tube": (("diameter_mm", "inner_diameter_mm"), ("length_mm",)),
    "ellipse": (("width_mm", "depth_mm"), ("length_mm",)),
    "block": (("length_mm", "width_mm"), ()),
    "point": ((), ("inertia_kgm2",)),
}
_ALL_DIMENSIONS = dict.fromkeys(n for both in DIMENSIONS.values() for part in both for n in part)


class Body(Strict):
    shape: Literal["cylinder", "tube", "ellipse", "block", "point"]
    mass_kg: Positive
    diameter_mm: Positive | None = None
    inner_diameter_mm: Positive | None = None
    length_mm: Positive | None = None
    width_mm: Positive | None = None
    depth_mm: Positive | None = None
    inertia_kgm2: NotNegative | None = None
    crosswise: bool = False  # its length lies in the plane of rotation, like a spoke
    offset_mm: Signed = 0  # from the axis to its centre; negative on the opposite side
    count: int = Field(default=1, ge=1, le=10_000)  # several are spaced evenly round the axis

    @model_validator(mode="after")
    def _has_its_dimensions(self) -> Self:
        needed, allowed = DIMENSIONS[self.shape]
        if self.crosswise:
            if "length_mm" not in allowed:
                raise field_error("crosswise", f"has no meaning for the shape {self.shape}")
            needed = (*needed, "length_mm")
        for name in _ALL_DIMENSIONS:
            given = getattr(self, name) is not None
            if name in needed and not given:
                raise field_error(name, f"is required for this {self.shape}")
            if given and name not in needed + allowed:
                raise field_error(name, f"has no meaning for the shape {self.shape}")
        if self.inner_diameter_mm and self.inner_diameter_mm >= (self.diameter_mm or 0):
            raise field_error("inner_diameter_mm", "must be less than diameter_mm")
        return self

    @property
    def total_mass_kg(self) -> float:
        return self.count * self.mass_kg

    @property
    def unbalance_kgm(self) -> float:
        return self.mass_kg * self.offset_mm / 1000 if self.count == 1 else 0.0

    @property
    def total_inertia_kgm2(self) -> float:
        """About the output axis, by the parallel axis theorem."""
        own_kgm2 = self.inertia_kgm2 or self.mass_kg * self._gyration_mm2() / 1e6
        return self.count * (own_kgm2 + self.mass_kg * (self.offset_mm / 1000) ** 2)

    def _gyration_mm2(self) -> float:
        """The square of the radius of gyration, about the body's own centre."""
        length, width, depth = self.length_mm or 0, self.width_mm or 0, self.depth_mm or 0
        if self.shape == "block":
            return (length**2 + width**2) / 12
        if self.shape == "ellipse":
            across, other = width**2 / 16, depth**2 / 16
        else:
            across = other = (
                (self.diameter_mm or 0) ** 2 + (self.inner_diameter_mm or 0) ** 2
            ) / 16
        return across + (length**2 / 12 if self.crosswise else other)
