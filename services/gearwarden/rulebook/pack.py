"""A rule pack, compiled for one family."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from gearwarden.catalog.family import PLACEHOLDER, Family, Rows
from gearwarden.load.summary import LoadSummary
from gearwarden.load.vocabulary import DESIGN_VALUES
from gearwarden.rulebook.checks import Check
from gearwarden.rulebook.decisions import Decider
from gearwarden.rulebook.expression import Name
from gearwarden.rulebook.schema import (
    ConsequenceSpec,
    FigureSpec,
    QuantitySpec,
    Subject,
    WarrantySpec,
)
from gearwarden.rulebook.scope import Formulas, Scope
from gearwarden.wording import readable

# The ledger asks every pack for these.
REQUIRED_NAMES = ("life_exponent", "life_moving_h", "shock_threshold_nm")
# Where a pack has these consequences, the ledger keeps evidence and the warranty's state by them.
OUTSIDE_RATINGS = "outside_ratings"
WARRANTY_AT_RISK = "warranty_at_risk"
WARRANTY_FACTS = ("warranty.in_force", "warranty.ending_soon", "warranty.ended")


@dataclass(frozen=True, eq=False)
class Pack:
    name: str
    hash: str
    family: Family
    formulas: Formulas
    quantities: Mapping[str, QuantitySpec]
    figures: Mapping[str, FigureSpec]
    checks: Mapping[str, Check]
    consequences: Mapping[str, ConsequenceSpec]
    warranty: WarrantySpec | None
    decider: Decider

    @cached_property
    def _checks_by_subject(self) -> dict[str, list[Check]]:
        found: dict[str, list[Check]] = {}
        for check in self.checks.values():
            for subject in check.spec.judges:
                found.setdefault(subject, []).append(check)
        return found

    @cached_property
    def without_design_checks(self) -> "Pack":
        """For an axis with no design duty, which should not pay for checks that cannot apply."""
        checks = {
            name: check
            for name, check in self.checks.items()
            if not (check.when and _only_of_design(self.formulas.leaves(check.when)))
        }
        return replace(self, checks=checks)

    @cached_property
    def rates_life(self) -> bool:
        """False for an unrated axis, and for a data sheet that lacks a figure of the life."""
        if not self.family.from_user:
            return True
        steady = dict.fromkeys(("torque_nm", "speed_rpm", "mean_speed_rpm"), 1.0)
        return bool(self.scope(0, LoadSummary(steady)).value("life_moving_h") > 0)

    @cached_property
    def life_inputs(self) -> frozenset[str]:
        return self.formulas.leaves(Name("life_moving_h"))

    @cached_property
    def window_inputs(self) -> frozenset[str]:
        return self.formulas.leaves(*(n for check in self.checks_of("window") for n in check.nodes))

    @cached_property
    def inputs_of(self) -> dict[str, frozenset[str]]:
        """The inputs and figures that each check rests on."""
        return {name: self.formulas.leaves(*check.nodes) for name, check in self.checks.items()}

    def checks_of(self, subject: Subject) -> list[Check]:
        return self._checks_by_subject.get(subject, [])

    def defines(self, name: str) -> bool:
        return name in self.quantities or self.family.has(name)

    def scope(
        self, rows: Rows | int, load: LoadSummary, supplied: Mapping[str, Any] | None = None
    ) -> Scope:
        """`supplied` figures fill the catalog's blanks. They never replace a printed figure."""

        def figure(name: str) -> Any:
            if name in self.family.text_columns:
                return self.family.words(name)[rows]
            printed = self.family.numbers(name)[rows]
            if supplied and name in supplied:
                return np.where(np.isnan(printed), supplied[name], printed)
            return printed

        return Scope(self.formulas, figure, load)


def _only_of_design(names: frozenset[str]) -> bool:
    return bool(names) and names <= DESIGN_VALUES.keys()


def placeholders(text: str | None) -> Iterable[str]:
    return PLACEHOLDER.findall(text or "")


def fill(text: str, scope: Scope, index: int = 0) -> str:
    """Puts values in place of the `{names}` in a pack's advice."""

    def value(match: re.Match[str]) -> str:
        found = element(scope.value(match[1]), index)
        return str(found) if isinstance(found, str) else readable(found)

    return PLACEHOLDER.sub(value, text)


def element(values: Any, index: int) -> Any:
    """One entry of a value that may be the same for all."""
    return values[index] if getattr(values, "ndim", 0) else np.asarray(values)[()]
