"""A compiled check, and what it finds: a status for every variant, sample or window."""

from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property
from typing import Any

import numpy as np

from gearwarden.rulebook.expression import Node
from gearwarden.rulebook.masks import any_of, lacks_input, missing_in
from gearwarden.rulebook.schema import CheckSpec
from gearwarden.rulebook.scope import Scope

# A demand that equals its limit on paper must not fail by the last bit of a float.
TOLERANCE = 1e-9


class Status(IntEnum):
    """In order of concern."""

    SKIPPED = 0
    PASS = 1
    UNKNOWN = 2
    WARN = 3
    FAIL = 4


_SKIPPED, _PASS, _UNKNOWN, _WARN, _FAIL = map(np.int8, Status)


@dataclass(frozen=True)
class Outcome:
    """Arrays that broadcast against each other. NaN marks a number that could not be had."""

    status: Any
    demand: Any
    limit: Any
    warn_above: Any
    floor: Any
    applies: Any
    missing: dict[str, Any]

    @property
    def below_floor(self) -> Any:
        return self.demand < self.floor

    def at(self, positions: Any) -> "Outcome":
        """The outcome for some of the variants only."""

        def cut(values: Any) -> Any:
            return values[positions] if getattr(values, "ndim", 0) else values

        numbers = (self.status, self.demand, self.limit, self.warn_above, self.floor, self.applies)
        status, demand, limit, warn_above, floor, applies = map(cut, numbers)
        missing = {name: cut(where) for name, where in self.missing.items()}
        return Outcome(status, demand, limit, warn_above, floor, applies, missing)

    @property
    def utilisation(self) -> Any:
        """Above 1 exactly when the demand is out of bounds."""
        with np.errstate(all="ignore"):
            demand, limit = np.asarray(self.demand, float), np.asarray(self.limit, float)
            if not any_of(self.below_floor) and not any_of(limit <= 0):
                return np.maximum(demand / limit, 0)
            share = np.where(limit > 0, demand / limit, np.where(demand > limit, np.inf, 0.0))
            share = np.where(np.isnan(demand) | np.isnan(limit), np.nan, np.maximum(share, 0))
            return np.where(
                self.below_floor, 1 + (self.floor - demand) / (limit - self.floor), share
            )


@dataclass(frozen=True)
class Check:
    spec: CheckSpec
    source: str
    demand: Node
    limit: Node
    when: Node | None
    warn_above: Node | None
    floor: Node | None

    @property
    def id(self) -> str:
        return self.spec.id

    @cached_property
    def nodes(self) -> list[Node]:
        optional = (self.when, self.warn_above, self.floor)
        return [self.demand, self.limit, *(node for node in optional if node is not None)]

    def judge(self, scope: Scope) -> Outcome:
        with np.errstate(all="ignore"):
            return self.judge_unguarded(scope)

    def judge_unguarded(self, scope: Scope) -> Outcome:
        """For a caller that has silenced NumPy's warnings itself, once for many checks."""
        evaluate = scope.evaluate_unguarded
        applies = evaluate(self.when) if self.when else 1.0
        demand, limit = evaluate(self.demand), evaluate(self.limit)
        warn_above = evaluate(self.warn_above) if self.warn_above else np.inf
        floor = evaluate(self.floor) if self.floor else -np.inf

        status: Any = _PASS
        undefined: Any = None
        for value in (applies, demand, limit, warn_above, floor):
            if isinstance(value, float):
                undefined = undefined if value == value else np.True_
            elif undefined is not np.True_ and (lacking := missing_in(value)) is not None:
                undefined = lacking if undefined is None else undefined | lacking
        missing: dict[str, Any] = {}
        if undefined is not None:
            for node in self.nodes:
                for name, mask in scope.missing_unguarded(node).items():
                    missing[name] = missing[name] | mask if name in missing else mask
            unjudged = _mark(_UNKNOWN, lacks_input(missing), _SKIPPED)
            status = _mark(status, undefined, unjudged)
        # A bound that is known to be broken counts, even where another is missing.
        certain = abs(applies) > 0
        if self.warn_above:
            status = _mark(status, _where(certain, self._exceeds(demand, warn_above)), _WARN)
        broken = self._exceeds(demand, limit)
        if self.floor:
            broken = broken | (demand < floor)
        worst = _FAIL if self.spec.severity == "fail" else _WARN
        status = _mark(status, _where(certain, broken), worst)
        if self.when:
            status = _mark(status, applies == 0, _SKIPPED)
        return Outcome(status, demand, limit, warn_above, floor, applies, missing)

    def _exceeds(self, demand: Any, bound: Any) -> Any:
        if not isinstance(bound, float):
            slack = np.sign(bound) * TOLERANCE if any_of(bound < 0) else TOLERANCE
        elif bound == bound:
            slack = -TOLERANCE if bound < 0 else TOLERANCE
        else:
            return False
        if self.spec.strict:
            return demand >= bound * (1 - slack)
        return demand > bound * (1 + slack)


def _where(certain: Any, broken: Any) -> Any:
    return certain & broken if isinstance(certain, np.ndarray) else certain and broken


def _mark(status: Any, where: Any, new: Any) -> Any:
    if not isinstance(where, np.ndarray):
        return new if where else status
    if not np.count_nonzero(where):
        return status
    # On bytes, this is several times quicker than np.where.
    return status + (new - status) * where.view(np.int8)
