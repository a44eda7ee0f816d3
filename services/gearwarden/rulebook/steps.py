"""A pack's formulas as closures, for judging a cycle. A selection takes a thousand such steps.

Equal parts of formulas become one step, which is worked out once. A value that is the same for all
variants is a single number, and spares the work that it makes needless.
"""

import ast
import operator
import threading
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, Protocol

import numpy as np

from gearwarden.rulebook.expression import (
    FORGIVING,
    OPERATORS,
    Apply,
    IsWord,
    Name,
    Node,
    Number,
    choose,
    default,
)

Key = str | int  # a name, or the number of a step
Known = dict[Key, Any]
# What every reducer reads, beside its formula.
WEIGHTS = "the time and speed of each level"

_ONE = np.float64
# On single numbers, these are quicker than NumPy's functions.
_QUICKER: dict[Callable[..., Any], Callable[..., Any]] = {
    OPERATORS[ast.Add]: operator.add,
    OPERATORS[ast.Sub]: operator.sub,
    OPERATORS[ast.Mult]: operator.mul,
    OPERATORS[ast.Div]: operator.truediv,
}


class Ground(Protocol):
    def leaf(self, node: Node) -> Any:
        """An input, a figure, a test of a word, or a reducer."""


# Works a step out, and notes its value among the known.
Run = Callable[[Known, Ground], Any]


class Step(NamedTuple):
    key: Key
    constant: Any  # None, unless it is a number
    run: Run
    reads: frozenset[str]  # every name that it rests on


class Steps:
    """Each is made when it is first asked for."""

    def __init__(self, quantities: Mapping[str, Node]) -> None:
        self._quantities, self._making = quantities, threading.RLock()
        self._by_id: dict[int, tuple[Step, Node]] = {}  # holding a node keeps its id its own
        self._by_shape: dict[Any, Step] = {}

    def of(self, node: Node) -> Step:
        if known := self._by_id.get(id(node)):
            return known[0]
        if isinstance(node, Name):  # callers make these as they go
            return self.named(node.name)
        with self._making:
            step = self._made(node)
            self._by_id[id(node)] = step, node
            return step

    def named(self, name: str) -> Step:
        if name not in self._by_shape:
            with self._making:
                if (formula := self._quantities.get(name)) is None:
                    run, reads = _leaf(name, Name(name)), frozenset[str]()
                else:
                    run, reads = _alias(name, inner := self.of(formula)), inner.reads
                self._by_shape.setdefault(name, Step(name, None, run, reads | {name}))
        return self._by_shape[name]

    def untouched_by(self, changed: frozenset[str]) -> frozenset[Key]:
        """Of the steps that have been made so far."""
        with self._making:
            return frozenset(s.key for s in self._by_shape.values() if changed.isdisjoint(s.reads))

    def _made(self, node: Node) -> Step:
        parts: list[Step] = []
        if isinstance(node, Number):
            shape: Any = (node.value.hex(),)
        elif isinstance(node, Name | IsWord):
            parts, shape = [self.named(node.name)], node
        else:
            parts = [self.of(each) for each in node.arguments]
            kind = node.function if isinstance(node, Apply) else node.kind
            shape = kind, *(each.key for each in parts)
        if shape not in self._by_shape:
            key, reads = len(self._by_shape), frozenset[str]().union(*(p.reads for p in parts))
            if isinstance(node, Number):
                step = Step(key, constant := _ONE(node.value), lambda *_: constant, reads)
            elif isinstance(node, Apply):
                step = Step(key, None, _call(key, node.function, parts), reads)
            else:
                weights = () if isinstance(node, IsWord) else (WEIGHTS,)
                step = Step(key, None, _leaf(key, node), reads.union(weights))
            self._by_shape[shape] = step
        return self._by_shape[shape]


def _leaf(key: Key, node: Node) -> Run:
    def run(known: Known, ground: Ground) -> Any:
        found = known[key] = single(ground.leaf(node))
        return found

    return run


def _alias(key: Key, formula: Step) -> Run:
    inner, constant, work_out, _ = formula

    def run(known: Known, ground: Ground) -> Any:
        if (found := known.get(inner, constant)) is None:
            found = work_out(known, ground)
        known[key] = found
        return found

    return run


def _call(key: Key, function: Callable[..., Any], parts: list[Step]) -> Run:
    first, first_constant, work_out_first, _ = parts[0]
    last, last_constant, work_out_last, _ = parts[-1]
    quicker, is_strict = _QUICKER.get(function), function not in FORGIVING

    def of_one(known: Known, ground: Ground) -> Any:
        if (a := known.get(first, first_constant)) is None:
            a = work_out_first(known, ground)
        found = known[key] = function(a)[()]
        return found

    def of_two(known: Known, ground: Ground) -> Any:
        if (a := known.get(first, first_constant)) is None:
            a = work_out_first(known, ground)
        if type(a) is _ONE and (is_strict if a != a else function is default):
            known[key] = a
            return a
        if (b := known.get(last, last_constant)) is None:
            b = work_out_last(known, ground)
        if (is_strict and type(b) is _ONE and b != b) or (function is default and type(a) is _ONE):
            found = b
        else:
            found = quicker(a, b) if quicker else function(a, b)[()]
        known[key] = found
        return found

    def choice(known: Known, ground: Ground) -> Any:
        if (a := known.get(first, first_constant)) is None:
            a = work_out_first(known, ground)
        if type(a) is not _ONE:
            found = choose(a, value_of(parts[1], known, ground), value_of(parts[2], known, ground))
        else:
            found = a if a != a else value_of(parts[1 if a else 2], known, ground)
        known[key] = found
        return found

    return (of_one, of_two, choice)[len(parts) - 1]


def value_of(step: Step, known: Known, ground: Ground) -> Any:
    found = known.get(step.key, step.constant)
    return step.run(known, ground) if found is None else found


def single(value: Any) -> Any:
    """Steps know a single number by its type."""
    if isinstance(value, np.ndarray):
        return value if value.ndim else single(value[()])
    return value if isinstance(value, str) else _ONE(value)
