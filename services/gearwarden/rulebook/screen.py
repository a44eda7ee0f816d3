"""A pack's formulas for one reducer and one set of live inputs, with all else worked out before.

A running axis is nearly always well inside its limits. A screen shows that for a fraction of the
cost of judging: first from the range of each input alone, then value by value. It decides nothing:
whatever it cannot clear is judged in full.
"""

import functools
import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.load.summary import LoadSummary, Values
from gearwarden.load.vocabulary import INPUTS
from gearwarden.rulebook.checks import TOLERANCE, Check
from gearwarden.rulebook.expression import (
    FORGIVING,
    Apply,
    Name,
    Node,
    Number,
    Reduce,
    choose,
    default,
)
from gearwarden.rulebook.pack import Pack
from gearwarden.rulebook.ranges import ANYTHING, Bound, Range, Ranges, bound_of, range_of
from gearwarden.rulebook.schema import Subject
from gearwarden.rulebook.scope import Formulas, Scope, any_of, lacks_input

_MISSING = Number(math.nan)
_PLAIN = (int, float)


def _is_missing(node: Node) -> bool:
    return isinstance(node, Number) and math.isnan(node.value)


@dataclass(frozen=True, slots=True)
class _Bounds:
    check: Check
    when: Node | None
    demand: Node
    upper: Node  # a little below the lowest value that could warn or fail
    floor: Node | None
    needed: tuple[Node, ...]  # where one of these has no value, a missing figure may be why


class _Limits:
    """A check's bounds, for ranges."""

    def __init__(self, bounds: _Bounds, uppers: list[Node]) -> None:
        self.bounds, self.id = bounds, bounds.check.id
        self.demand = bound_of(bounds.demand)
        self.when = bound_of(bounds.when) if bounds.when else None
        self.needed = [bound_of(node) for node in bounds.needed]
        self.floor = bound_of(bounds.floor) if bounds.floor else None
        # Most limits are plain numbers, and the screen's own margin is then worked in already.
        fixed = isinstance(bounds.upper, Number)
        self.upper = bounds.upper.value if isinstance(bounds.upper, Number) else math.inf
        is_plain = fixed and not bounds.floor and not bounds.needed
        # The name that need only be below `upper`.
        self.plain = bounds.demand.name if is_plain and isinstance(bounds.demand, Name) else ""
        self.moving_uppers = [] if fixed else [bound_of(node) for node in uppers]

    def may_break(self, ranges: Ranges, known_unknown: Collection[str]) -> bool:
        low, high, _ = self.demand(ranges)
        broken = high >= self.upper or (self.floor is not None and low < self.floor(ranges)[1])
        for upper in self.moving_uppers:
            lowest = upper(ranges)[0]
            lowest *= 1 - math.copysign(2 * TOLERANCE, lowest)
            broken |= high > lowest or (high == lowest and self.bounds.check.spec.strict)
        if not broken and self.needed and self.id not in known_unknown:
            broken = any(node(ranges)[2] for node in self.needed)
        return broken and not (self.when and self.when(ranges) == (0, 0, False))


class _KnownRanges(dict[str, Range]):
    """Each is worked out when it is first asked for."""

    def __init__(self, of_input: Callable[[str], Range], quantities: Mapping[str, Bound]) -> None:
        self._of_input, self._quantities = of_input, quantities

    def __missing__(self, name: str) -> Range:
        quantity = self._quantities.get(name)
        found = self[name] = quantity(self) if quantity else self._of_input(name)
        return found


class Screen:
    def __init__(self, pack: Pack, steady: Scope, varying: frozenset[str]) -> None:
        """`steady` knows the reducer and the inputs that are not `varying`."""
        self._pack, self._steady, self._varying = pack, steady, varying
        self._folded: dict[str, Node] = {}
        self._quantities: dict[str, Bound] = {}
        self._formulas = Formulas(self._folded, frozenset())
        self._limits: dict[Subject, list[_Limits]] = {}
        self._ignores: dict[tuple[Any, ...], bool] = {}
        self._given: Mapping[str, float] = {}

    def given(self, values: Mapping[str, float]) -> "Screen":
        """With these values for some of the varying inputs. It shares all that is worked out."""
        made = object.__new__(Screen)
        vars(made).update(vars(self), _given=values)
        return made

    def value(self, name: str, values: Mapping[str, Values]) -> Any:
        node = self._folded.get(name) if name not in self._varying else None
        return self._scope(values).evaluate(node or self._fold(Name(name)))

    def in_doubt(
        self, subject: Subject, ranges: Ranges, known_unknown: Collection[str]
    ) -> set[str]:
        """The checks that may be suspect for some values within these ranges."""
        given = {name: range_of(value) for name, value in self._given.items()}
        known = _KnownRanges({**given, **ranges}.__getitem__, self._quantities)
        return {
            each.id for each in self._limits_of(subject) if each.may_break(known, known_unknown)
        }

    def ignores(self, name: str, ranges: Ranges) -> bool:
        """Whether a quantity is the same wherever these inputs lie within their ranges."""
        if (key := (name, *ranges.items())) not in self._ignores:
            known = _KnownRanges(lambda other: ranges.get(other, ANYTHING), self._quantities)

            @functools.cache
            def is_free(node: Node) -> bool:
                low, high, gaps = bound_of(node)(known)
                if isinstance(node, Number) or (low == high and not gaps):
                    return True
                if isinstance(node, Name):
                    formula = self._folded.get(node.name)
                    return is_free(formula) if formula else node.name not in ranges
                return isinstance(node, Apply) and all(map(is_free, node.arguments))

            self._ignores[key] = is_free(self._fold(Name(name)))
        return self._ignores[key]

    def suspects(
        self, subject: Subject, values: Mapping[str, Values], known_unknown: Collection[str]
    ) -> set[str]:
        """The checks that may warn or fail, or be unknown for the first time."""
        values = {**self._given, **values} if self._given else values
        ranges = _KnownRanges(lambda name: range_of(values[name]), self._quantities)
        in_doubt = [
            each.bounds
            for each in self._limits_of(subject)
            if not (isinstance(value := values.get(each.plain), _PLAIN) and value < each.upper)
            and each.may_break(ranges, known_unknown)
        ]
        if not in_doubt:
            return set()
        evaluate, found = self._scope(values).evaluate_unguarded, set()
        with np.errstate(all="ignore"):
            for bounds in in_doubt:
                demand = evaluate(bounds.demand)
                suspect = demand >= evaluate(bounds.upper)
                if bounds.floor:
                    suspect = suspect | (demand < evaluate(bounds.floor))
                if bounds.needed and bounds.check.id not in known_unknown:
                    for node in bounds.needed:
                        suspect = suspect | np.isnan(evaluate(node))
                if any_of(suspect) and (
                    not bounds.when or any_of(suspect & (evaluate(bounds.when) != 0))
                ):
                    found.add(bounds.check.id)
        return found

    def _limits_of(self, subject: Subject) -> list[_Limits]:
        if subject not in self._limits:
            self._limits[subject] = [
                _Limits(each, [self._fold(n) for n in (check.limit, check.warn_above) if n])
                for check in self._pack.checks_of(subject)
                if (each := self._bounds_of(check))
            ]
        return self._limits[subject]

    def _scope(self, values: Mapping[str, Values]) -> Scope:
        return Scope(self._formulas, self._steady.value, LoadSummary({**self._given, **values}))

    def _bounds_of(self, check: Check) -> _Bounds | None:
        """None for a check that is always skipped."""
        when = check.when and self._fold(check.when)
        needed = tuple(map(self._fold, check.nodes)) if self._may_be_unknown(check) else ()
        demand = self._fold(check.demand)
        if when == Number(0) or (
            not needed and (_is_missing(demand) or (when and _is_missing(when)))
        ):
            return None
        uppers = (check.limit, check.warn_above or check.limit)
        upper = self._fold(Apply(_just_below if check.spec.strict else _first_beyond, uppers))
        return _Bounds(check, when, demand, upper, check.floor and self._fold(check.floor), needed)

    def _may_be_unknown(self, check: Check) -> bool:
        """It rests on a figure that the catalog lacks, and on no input that never comes."""
        leaves = self._pack.formulas.leaves(*check.nodes)
        figures = [self._steady.value(name) for name in leaves if name not in INPUTS]
        if not any(figure == "" or figure != figure for figure in figures):
            return False
        for node in check.nodes:
            if not self._pack.formulas.leaves(node) & self._varying and lacks_input(
                self._steady.missing(node)
            ):
                return False
        return True

    def _fold(self, node: Node) -> Node:
        if isinstance(node, Number) or (isinstance(node, Name) and node.name in self._varying):
            return node
        if isinstance(node, Name) and node.name in self._pack.formulas.nodes:
            if node.name not in self._folded:
                folded = self._fold(self._pack.formulas.nodes[node.name])
                self._quantities[node.name], self._folded[node.name] = bound_of(folded), folded
            return folded if isinstance(folded := self._folded[node.name], Number) else node
        if isinstance(node, Reduce):
            level = node.arguments[0]  # a live load is steady
            return self._fold(Apply(np.abs, (level,)) if node.kind == "mean" else level)
        if isinstance(node, Apply):
            return self._folded_call(node.function, tuple(map(self._fold, node.arguments)))
        return Number(float(self._steady.evaluate(node)))

    def _folded_call(self, function: Any, arguments: tuple[Node, ...]) -> Node:
        first, call = arguments[0], Apply(function, arguments)
        if all(isinstance(argument, Number) for argument in arguments):
            return Number(float(self._steady.evaluate(call)))
        if function is choose and isinstance(first, Number):
            return first if _is_missing(first) else arguments[1 if first.value else 2]
        if function is default and _is_missing(first):
            return arguments[1]
        if function is default and (isinstance(first, Number) or _is_missing(arguments[1])):
            return first
        forgiving = (*FORGIVING, _just_below, _first_beyond)
        if function not in forgiving and any(map(_is_missing, arguments)):
            return _MISSING
        return call


def _just_below(limit: Any, warn_above: Any) -> Any:
    lowest = np.fmin(limit, warn_above)
    return lowest * (1 - np.sign(lowest) * 2 * TOLERANCE)


def _first_beyond(limit: Any, warn_above: Any) -> Any:
    """A count of faults rests at its limit of zero, which is no cause to judge it."""
    return np.nextafter(_just_below(limit, warn_above), np.inf)
