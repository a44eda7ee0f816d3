"""Metric or inch-pound, for the reader. Duties, links and projects are always kept in metric."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

from gearwarden import units
from gearwarden.errors import InputError
from gearwarden.sizing.plain_names import split_unit
from gearwarden.wording import readable

# A converted number is written with this many digits, and one that has fewer is a round one.
_DIGITS = 6
_NUMBER = r"-?\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]\d+)?"


class _Counterpart(NamedTuple):
    unit: str
    size: float  # of one, in the metric unit
    zero: float = 0  # in the metric unit

    def of_metric(self, value: float) -> float:
        return _without_noise((value - self.zero) / self.size, self.zero)

    def to_metric(self, value: float) -> float:
        return _without_noise(value * self.size + self.zero, self.zero)


def _without_noise(value: float, offset: float) -> float:
    """32 °F is 0 °C, and not 4e-15."""
    return round(value, 10) + 0 if offset else value


_LBF_IN = units.NM_PER_TORQUE_UNIT["lbf.in"]
_LB_IN2 = units.KG_PER_LB * (units.MM_PER_IN / 1000) ** 2
_INCH_POUND = {
    "Nm": _Counterpart("lbf·in", _LBF_IN),
    "Nm/arcmin": _Counterpart("lbf·in/arcmin", _LBF_IN),
    "Nm/rad": _Counterpart("lbf·in/rad", _LBF_IN),
    "kNm/rad": _Counterpart("lbf·in/rad", _LBF_IN / 1000),
    "Nm·s²/rad": _Counterpart("lbf·in·s²/rad", _LBF_IN),
    "N": _Counterpart("lbf", units.N_PER_FORCE_UNIT["lbf"]),
    "mm": _Counterpart("in", units.MM_PER_IN),
    "m": _Counterpart("ft", 12 * units.MM_PER_IN / 1000),
    "kg": _Counterpart("lb", units.KG_PER_LB),
    "g": _Counterpart("oz", 1000 * units.KG_PER_LB / 16),
    "cm³": _Counterpart("in³", (units.MM_PER_IN / 10) ** 3),
    "kg·m²": _Counterpart("lb·in²", _LB_IN2),
    "kg·cm²": _Counterpart("lb·in²", _LB_IN2 * 1e4),
    "°C": _Counterpart("°F", *units.CELSIUS_FROM["F"]),
}
_IN_PROSE = re.compile(
    rf"(?<![\w.,-])(?:({_NUMBER}) (to|and|or) )?({_NUMBER}) "
    rf"({'|'.join(map(re.escape, sorted(_INCH_POUND, key=len, reverse=True)))})(?![\w/·])"
)


@dataclass(frozen=True, eq=False)
class Units:
    """Each `unit` that a method takes is the metric one."""

    name: str
    title: str
    counterparts: Mapping[str, _Counterpart]

    @property
    def in_link(self) -> str:
        return self.name if self.counterparts else ""

    def unit(self, unit: str) -> str:
        return self.counterparts[unit].unit if unit in self.counterparts else unit

    def value(self, metric: float, unit: str) -> float:
        return self.counterparts[unit].of_metric(metric) if unit in self.counterparts else metric

    def amount(self, metric: float, unit: str) -> str:
        return f"{self.number(metric, unit)} {self.unit(unit)}".rstrip()

    def number(self, metric: float, unit: str) -> str:
        return without_exponent(readable(self.value(metric, unit)))

    def figure(self, metric: float, key: str) -> str:
        """Of a key that ends in its unit."""
        return self.amount(metric, split_unit(key)[1])

    def prose(self, text: str, *exact: float) -> str:
        """With its amounts converted. `exact` are values that the text may hold rounded."""
        if not self.counterparts:
            return text
        unrounded = {readable(each): each for each in exact}

        def converted(found: re.Match[str]) -> str:
            first, joint, last, unit = found.groups()
            *start, end = (
                unrounded.get(each, float(each.replace(",", ""))) for each in (first, last) if each
            )
            lead = f"{readable(self.value(start[0], unit))} {joint} " if start else ""
            return lead + self.amount(end, unit)

        return _IN_PROSE.sub(converted, text)

    def metric(self, typed: float, unit: str) -> float:
        """0.748031 in is how 19 mm is written, and must fit a bore of 19 mm as that does."""
        if not (other := self.counterparts.get(unit)):
            return typed
        exact = other.to_metric(typed)
        for digits in range(1, _DIGITS):
            if _rounded(other.of_metric(near := _rounded(exact, digits)), _DIGITS) == typed:
                return near
        return _rounded(exact, 15)

    def typed(self, metric: float, unit: str) -> str:
        """For a field: the shortest text that is read back as the same amount."""
        value = self.value(metric, unit)
        if unit in self.counterparts:
            shorter = (_rounded(value, digits) for digits in range(_DIGITS, 16))
            same = (n for n in shorter if math.isclose(self.metric(n, unit), metric, rel_tol=1e-13))
            value = next(same, value)
        return _written(value)

    def retyped(self, number: float, unit: str, other: "Units") -> str:
        """A number that was typed in these units, for a field in the other ones."""
        if other is self or unit not in _INCH_POUND:
            return _written(number)
        exact = other.value(self.metric(number, unit), unit)
        # 112.985 Nm is how 1000 lbf·in is written. A number that is the rounder of two is meant.
        for digits in range(1, _DIGITS):
            if _rounded(number, digits) == number:
                break
            back = self.value(other.metric(near := _rounded(exact, digits), unit), unit)
            if _rounded(back, _DIGITS) == number:
                return _written(near)
        return _written(_rounded(exact, _DIGITS))


def without_exponent(number: str) -> str:
    """0.0000486 for 4.86e-05, as data sheets print a rotor's inertia."""
    return f"{Decimal(number):f}" if "e-0" in number else number


def _rounded(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _written(value: float) -> str:
    return without_exponent(repr(float(value)).removesuffix(".0"))


METRIC = Units("metric", "Metric", {})
INCH_POUND = Units("inch-pound", "Inch-pound", _INCH_POUND)
SYSTEMS = {each.name: each for each in (METRIC, INCH_POUND)}


def units_called(name: str | None, place: str = "units") -> Units:
    if found := SYSTEMS.get(name or METRIC.name):
        return found
    raise InputError(place, f"should be {' or '.join(SYSTEMS)}, not {str(name)[:40]!r}")


def is_converted(unit: str) -> bool:
    return unit in _INCH_POUND
