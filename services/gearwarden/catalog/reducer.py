"""A reducer that the catalog lacks, described by the figures of its data sheet."""

import hashlib
import itertools
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import AfterValidator, Field, ValidationError, model_validator
from pydantic_core import InitErrorDetails

from gearwarden.catalog.family import USER_VENDOR, Family, Part
from gearwarden.catalog.manifest import Manifest, TableSpec
from gearwarden.errors import InputError
from gearwarden.schema import Strict

Kind = Literal["cycloidal", "strain_wave", "planetary"]
Figure = Annotated[float, Field(ge=1e-6, le=1e9)]
Celsius = Annotated[float, Field(ge=-273.15, le=2000)]

UNRATED = "unrated"
GENERIC_PACKS = {
    "cycloidal": "generic-cycloidal",
    "strain_wave": "generic-strain-wave",
    "planetary": "generic-planetary",
    UNRATED: UNRATED,
}

# All that can be said of a reducer without rating it.
_UNRATED_KEYS = ("name", "ratio", "case_output_ratio", "efficiency_percent")
_RISING = (
    ("rated_torque_nm", "accel_torque_nm", "momentary_torque_nm"),
    ("max_average_torque_nm", "accel_torque_nm", "momentary_torque_nm"),
    ("continuous_output_speed_rpm", "max_output_speed_rpm"),
    ("max_average_input_speed_rpm", "max_input_speed_rpm"),
    ("allowable_moment_nm", "momentary_moment_nm"),
    ("min_ambient_c", "max_ambient_c"),
)
# An input speed typed as the output's would multiply the life, or a limit, by the ratio.
_OUTPUT_SPEEDS = (
    ("rated_speed_rpm", "rated_input_speed_rpm", 8_000),
    ("continuous_output_speed_rpm", "max_average_input_speed_rpm", 20_000),
    ("max_output_speed_rpm", "max_input_speed_rpm", 30_000),
)


def _printable(text: str) -> str:
    if not text.isprintable() or text != text.strip():
        raise ValueError("must be printable, with no space at either end")
    return text


Label = Annotated[str, Field(min_length=1, max_length=120), AfterValidator(_printable)]


class Reducer(Strict):
    """Torques and speeds are at the output, unless named `input`. Without `kind` it is unrated."""

    name: Label | None = None
    kind: Kind | None = None
    ratio: Annotated[float, Field(ge=1, le=1e6)]
    rated_torque_nm: Figure | None = None
    rated_speed_rpm: Figure | None = None
    rated_input_speed_rpm: Figure | None = None
    rated_life_h: Figure | None = None
    life_exponent: Annotated[float, Field(ge=1, le=12)] | None = None
    reliability_factor: Annotated[float, Field(gt=0, le=1)] | None = None
    max_average_torque_nm: Figure | None = None
    accel_torque_nm: Figure | None = None
    momentary_torque_nm: Figure | None = None
    allowed_shocks: Figure | None = None
    max_output_speed_rpm: Figure | None = None
    max_input_speed_rpm: Figure | None = None
    continuous_output_speed_rpm: Figure | None = None
    max_average_input_speed_rpm: Figure | None = None
    allowable_moment_nm: Figure | None = None
    momentary_moment_nm: Figure | None = None
    bearing_offset_mm: Annotated[float, Field(ge=0, le=1e6)] | None = None
    allowable_radial_n: Figure | None = None
    allowable_thrust_n: Figure | None = None
    allowable_input_radial_n: Figure | None = None
    tilting_rigidity_nm_per_arcmin: Figure | None = None
    torsional_rigidity_nm_per_arcmin: Figure | None = None
    lost_motion_arcmin: Figure | None = None
    efficiency_percent: Annotated[float, Field(gt=1, le=100)] | None = None
    input_inertia_kgcm2: Figure | None = None
    case_output_ratio: Figure | None = None
    bore_mm: Figure | None = None
    mass_kg: Figure | None = None
    min_ambient_c: Celsius | None = None
    max_ambient_c: Celsius | None = None
    max_surface_temperature_c: Celsius | None = None
    grease_interval_h: Figure | None = None
    grease_fill_cc: Figure | None = None

    @property
    def label(self) -> str:
        """What results show in place of a model code."""
        return self.name or f"{(self.kind or UNRATED).replace('_', ' ')} {self.ratio:g}:1"

    def require_rated(self, place: str) -> None:
        """With no rating to judge it by, any duty would pass."""
        if self.kind is None:
            raise InputError(place, "is required, with the ratings, to judge a reducer")

    @model_validator(mode="after")
    def _rated_or_not(self) -> Self:
        if self.kind is None:
            if self.model_dump(exclude_none=True).keys() - _UNRATED_KEYS:
                raise _fault("kind", "is required: cycloidal, strain_wave or planetary")
        elif self.rated_torque_nm is None:
            raise _fault("rated_torque_nm", "is required; leave out `kind` for an unrated reducer")
        elif self.kind == "planetary" and self.life_exponent is None:
            raise _fault("life_exponent", "is required for a planetary reducer, as makers differ")
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        given = self.model_dump(exclude_none=True)
        for names in _RISING:
            stated = [name for name in names if name in given]
            for lower, higher in itertools.pairwise(stated):
                if given[higher] < given[lower]:
                    raise _fault(higher, f"is below {lower}, which is {given[lower]:g}")
        for at_output, at_input, most_rpm in _OUTPUT_SPEEDS:
            if at_output in given and at_input in given:
                raise _fault(at_input, f"give this or {at_output}, not both")
            if (input_rpm := given.get(at_output, 0) * self.ratio) > most_rpm:
                cause = f"is the output's speed, and means {input_rpm:,.0f} rpm at the input"
                raise _fault(at_output, f"{cause}; give an input speed as {at_input}")
        return self


def family_of(reducer: Reducer | None) -> Family:
    """A family of one variant, with a column for each figure that is given."""
    kind = (reducer and reducer.kind) or UNRATED
    figures = reducer.model_dump(exclude_none=True, exclude={"name", "kind"}) if reducer else {}
    if "life_exponent" in figures:
        # A pack's own `life_exponent` falls back on its kind's.
        figures["stated_life_exponent"] = figures.pop("life_exponent")
    cells = {"series": [kind], "kind": [kind], "frame": [reducer.label if reducer else UNRATED]}
    cells |= {"ratio": [""], "rated_torque_nm": [""]}
    cells |= {name: [repr(value)] for name, value in figures.items()}
    return Family(manifest_of(kind), [Part(cells, np.zeros(1, np.intp))], [])


def manifest_of(kind: str) -> Manifest:
    return Manifest(
        format_version=1,
        vendor=USER_VENDOR,
        vendor_name="Your figures",
        title="Your figures",
        pack=GENERIC_PACKS[kind],
        model="{frame}",
        text=["kind"],
        tables=[TableSpec(file="reducer.csv", source="as given for this reducer")],
    )


def figures_hash(reducer: Reducer | None, rules_hash: str) -> str:
    """Changes with any figure, as a catalog's hash does."""
    figures = reducer.model_dump_json(exclude_none=True, exclude={"name"}) if reducer else ""
    return hashlib.sha256(f"{rules_hash}{figures}".encode()).hexdigest()[:16]


def _fault(key: str, cause: str) -> ValidationError:
    fault = InitErrorDetails(type="value_error", loc=(key,), input=None, ctx={"error": cause})
    return ValidationError.from_exception_data(key, [fault])
