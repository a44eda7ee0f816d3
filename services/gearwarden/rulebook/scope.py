"""Evaluates formulas for many variants under one load, or one variant under many loads."""

import functools
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gearwarden.load.summary import LoadSummary, Spectrum
from gearwarden.load.vocabulary import INPUTS
from gearwarden.rulebook.expression import (
    FORGIVING,
    Apply,
    IsWord,
    Name,
    Node,
    Number,
    Reduce,
    choose,
    default,
    walk,
)

# A catalog column, for the variants being judged.
Figures = Callable[[str], Any]

_MOST_GRID_CELLS = 1 << 21


class Formulas:
    """A pack's quantities, and which names take a value for each segment."""

    def __init__(self, nodes: Mapping[str, Node], per_segment: frozenset[str]) -> None:
        self.nodes = nodes
        self.per_segment = per_segment
        self._leaves: dict[str, frozenset[str]] = {}
        self._cycle_names: dict[int, tuple[Node, set[str]]] = {}

    def leaves(self, *nodes: Node) -> frozenset[str]:
        """The inputs and figures that these formulas rest on."""
        found: set[str] = set()
        for name in {p.name for n in nodes for p in walk(n) if isinstance(p, Name | IsWord)}:
            if name in self.nodes and name not in self._leaves:
                self._leaves[name] = self.leaves(self.nodes[name])
            found |= self._leaves.get(name, {name})
        return frozenset(found)

    def cycle_names(self, node: Node) -> set[str]:
        """The names that a reducer's formula takes from outside the segment."""
        if id(node) in self._cycle_names:
            return self._cycle_names[id(node)][1]
        found: set[str] = set()
        seen: set[str] = set()
        pending = [node]
        while pending:
            for part in walk(pending.pop()):
                if isinstance(part, Name | IsWord) and part.name not in seen:
                    seen.add(part.name)
                    if part.name not in self.per_segment:
                        found.add(part.name)
                    elif part.name in self.nodes:
                        pending.append(self.nodes[part.name])
        # Holding the node keeps its id from being used again.
        self._cycle_names[id(node)] = node, found
        return found


class Scope:
    def __init__(
        self,
        formulas: Formulas,
        figures: Figures,
        load: LoadSummary,
        known: Mapping[str, Any] | None = None,
    ) -> None:
        self._formulas = formulas
        self._figures = figures
        self._spectrum = load.spectrum
        self._values: dict[str, Any] = {**load.values, **(known or {})}
        self._missing: dict[str, dict[str, Any]] = {}
        self._results: dict[int, tuple[Node, Any]] = {}
        if load.spectrum:
            # Lets missing() look inside a reducer; _reduce() puts the real levels in their place.
            self._values |= {name: level[0] for name, level in load.spectrum.levels.items()}

    def value(self, name: str) -> Any:
        if name not in self._values:
            if name in self._formulas.nodes:
                self._values[name] = self.evaluate(self._formulas.nodes[name])
            else:
                self._values[name] = np.nan if name in INPUTS else self._figures(name)
        return self._values[name]

    def evaluate(self, node: Node) -> Any:
        with np.errstate(all="ignore"):
            return self._evaluate(node)

    def evaluate_unguarded(self, node: Node) -> Any:
        """For a caller that has silenced NumPy's warnings itself, once for many formulas."""
        return self._evaluate(node)

    def missing(self, node: Node) -> dict[str, Any]:
        """The inputs and figures for want of which `node` has no value, each with where."""
        with np.errstate(all="ignore"):
            return self._find_missing(node)

    def missing_unguarded(self, node: Node) -> dict[str, Any]:
        """As evaluate_unguarded() is to evaluate()."""
        return self._find_missing(node)

    def _find_missing(self, node: Node) -> dict[str, Any]:
        lacking = np.isnan(self._evaluate(node))
        if not any_of(lacking):
            return {}
        found: dict[str, Any] = {}
        match node:
            case Name(name) if name in self._formulas.nodes:
                if name not in self._missing:
                    self._missing[name] = self._find_missing(self._formulas.nodes[name])
                return self._missing[name]
            case Name(name) | IsWord(name):
                return {name: lacking}
            case Apply(function, (condition, if_true, if_false)) if function is choose:
                taken = self._evaluate(condition)
                reached = [(condition, True), (if_true, np.abs(taken) > 0), (if_false, taken == 0)]
            case Apply(function, (value, fallback)) if function is default:
                # A figure that the fallback lacks is the reason, whatever the first choice lacks.
                found = self._find_missing(fallback)
                reached = [(value, ~_anywhere(found, figures=True))]
                found = {name: _both(mask, lacking) for name, mask in found.items()}
            case Apply(_, arguments) | Reduce(_, arguments):
                reached = [(argument, True) for argument in arguments]
            case _:
                reached = []
        for argument, where in reached:
            if not any_of(where):
                continue
            for name, mask in self._find_missing(argument).items():
                mask = _both(_both(mask, where), lacking)
                found[name] = found[name] | mask if name in found else mask
        return found

    def _evaluate(self, node: Node) -> Any:
        if isinstance(node, Name):
            if (name := node.name) in self._values:
                return self._values[name]
            if (formula := self._formulas.nodes.get(name)) is None:
                return self.value(name)
            found = self._values[name] = self._evaluate(formula)
            return found
        if isinstance(node, Number):
            return node.value
        if self._spectrum is None:
            return self._compute(node)
        # A cycle is judged for thousands of variants, and missing() comes back to every node.
        if (result := self._results.get(id(node))) is None:
            result = self._results[id(node)] = node, self._compute_sparingly(node)
        return result[1]

    def _compute_sparingly(self, node: Apply | IsWord | Reduce) -> Any:
        """Leaves out the work that a value which is the same for all variants makes needless."""
        if not isinstance(node, Apply):
            return self._compute(node)
        first = self._evaluate(node.arguments[0])
        if isinstance(first, float) and node.function is choose:
            return first if first != first else self._evaluate(node.arguments[1 if first else 2])
        if isinstance(first, float) and node.function is default:
            return self._evaluate(node.arguments[1]) if first != first else first
        arguments = [first, *map(self._evaluate, node.arguments[1:])]
        if node.function not in FORGIVING:
            for argument in arguments:
                if isinstance(argument, float) and argument != argument:
                    return argument
        return node.function(*arguments)[()]

    def _compute(self, node: Apply | IsWord | Reduce) -> Any:
        if isinstance(node, Apply):
            return node.function(*map(self._evaluate, node.arguments))
        if isinstance(node, IsWord):
            words = self.value(node.name)
            return np.where(words == "", np.nan, words == node.word)
        if self._spectrum:
            return self._reduce(node, self._spectrum)
        steady = self._evaluate(node.arguments[0])
        return np.abs(steady) if node.kind == "mean" else steady

    def _reduce(self, node: Reduce, spectrum: Spectrum) -> Any:
        """Works on a grid of variants by levels, once for each set of variants that agree."""
        outer = {name: np.asarray(self.value(name)) for name in self._formulas.cycle_names(node)}
        if not (varying := [values for values in outer.values() if values.ndim]):
            return self._on_grid(node, spectrum, outer, 1)[0]
        heads, head_of = self._alike(node, varying)
        step = max(1, _MOST_GRID_CELLS // len(spectrum.time_s))
        results = []
        for start in range(0, len(heads), step):
            chunk = heads[start : start + step]
            known = {n: v[chunk, None] if v.ndim else v for n, v in outer.items()}
            results.append(self._on_grid(node, spectrum, known, len(chunk)))
        reduced = np.concatenate(results)
        return reduced[0] if len(heads) == 1 else reduced.take(head_of)

    def _alike(self, node: Reduce, varying: list[Any]) -> tuple[Any, Any]:
        """One variant of each run that agrees in these values, and the run of every variant."""
        differs = np.zeros(len(varying[0]), dtype=bool)
        differs[0] = True
        for values in varying:
            # By their bits, so that two missing figures agree.
            cells = values.view(np.int64) if values.dtype == np.float64 else values
            differs[1:] |= cells[1:] != cells[:-1]
        return differs.nonzero()[0], differs.cumsum() - 1

    def _on_grid(self, node: Reduce, spectrum: Spectrum, known: dict[str, Any], rows: int) -> Any:
        if node.kind == "peak" and rows > 8 * len(spectrum.time_s):
            # NumPy is slow along a short axis, so the grid is turned.
            levels = {name: level[:, None] for name, level in spectrum.levels.items()}
            known = {name: values.T for name, values in known.items()}
            grid = Scope(self._formulas, self._figures, LoadSummary(levels), known)
            cells = grid._evaluate(node.arguments[0])
            return np.broadcast_to(cells, (len(spectrum.time_s), rows)).max(axis=0)
        grid = Scope(self._formulas, self._figures, LoadSummary(spectrum.levels), known)
        cells, *rest = map(grid._evaluate, node.arguments)
        if np.shape(cells) != (shape := (rows, len(spectrum.time_s))):
            cells = np.full(shape, cells)
        return _REDUCE[node.kind](cells, spectrum, *rest)


def any_of(mask: Any) -> bool:
    """np.any, without its cost on a single value."""
    return bool(np.count_nonzero(mask) if isinstance(mask, np.ndarray) else mask)


def _both(mask: Any, other: Any) -> Any:
    return mask if other is True or other is np.True_ else mask & other


def _anywhere(missing: Mapping[str, Any], *, figures: bool) -> Any:
    masks = [mask for name, mask in missing.items() if (name not in INPUTS) == figures]
    if any(mask is np.True_ for mask in masks):
        return np.True_
    return functools.reduce(np.logical_or, masks, np.False_)


def lacks_input(missing: Mapping[str, Any]) -> Any:
    return _anywhere(missing, figures=False)


def _peak(cells: Any, spectrum: Spectrum) -> Any:
    return cells.max(axis=1)


def _mean(cells: Any, spectrum: Spectrum, exponent: Any) -> Any:
    """The power mean over output turns: the steady level that does the same fatigue damage."""
    turns = spectrum.turns
    moment = (np.abs(cells) ** exponent * turns).sum(axis=1, keepdims=True) / turns.sum()
    return np.where(np.isnan(exponent), np.nan, moment ** (1 / exponent))[:, 0]


def _share(cells: Any, spectrum: Spectrum) -> Any:
    return (cells * spectrum.time_s).sum(axis=1) / spectrum.time_s.sum()


_REDUCE: dict[str, Callable[..., Any]] = {"peak": _peak, "mean": _mean, "share": _share}
