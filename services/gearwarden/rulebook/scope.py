"""Evaluates formulas for many variants under one load, or one variant under many loads."""

from collections.abc import Callable, Iterable, Mapping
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
)
from gearwarden.rulebook.formulas import Formulas
from gearwarden.rulebook.masks import any_of, anywhere, both, either, lacks_input, missing_in
from gearwarden.rulebook.steps import Key, Known, Steps, single, value_of

__all__ = ["Figures", "Formulas", "Scope", "any_of", "lacks_input"]

# A catalog column, for the variants being judged.
Figures = Callable[[str], Any]

_MOST_GRID_CELLS = 1 << 21
_EVERYWHERE = True, True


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
        self._values: Known = {**load.values, **(known or {})}  # type: ignore[dict-item]
        self._missing: dict[Key, dict[str, Any]] = {}
        # A live load has few and short formulas, which would not repay the making of steps.
        self._steps: Steps | None = None
        if load.spectrum:
            # Lets missing() look inside a reducer; _reduce() puts the real levels in their place.
            self._values |= {name: level[0] for name, level in load.spectrum.levels.items()}
            self._values = {
                name: value if type(value) is np.float64 else single(value)
                for name, value in self._values.items()
            }
            self._steps = formulas.steps

    def value(self, name: str) -> Any:
        if name not in self._values and name in self._formulas.nodes:
            with np.errstate(all="ignore"):
                return self.value_unguarded(name)
        return self.value_unguarded(name)

    def value_unguarded(self, name: str) -> Any:
        """As evaluate_unguarded() is to evaluate()."""
        if (found := self._values.get(name)) is None:
            if (formula := self._formulas.nodes.get(name)) is not None:
                found = self._evaluate(formula)
            else:
                found = np.nan if name in INPUTS else self._figures(name)
                found = single(found) if self._steps else found
            self._values[name] = found
        return found

    def leaf(self, node: Node) -> Any:
        if isinstance(node, Name):
            return self.value_unguarded(node.name)
        if isinstance(node, IsWord):
            words = self.value(node.name)
            return np.where(words == "", np.nan, words == node.word)
        assert isinstance(node, Reduce)
        if self._spectrum:
            return self._reduce(node, self._spectrum)
        steady = self._evaluate(node.arguments[0])
        return np.abs(steady) if node.kind == "mean" else steady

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
        key: Key | None = node.name if isinstance(node, Name) else None
        if self._steps:
            key = (step := self._steps.of(node)).key
        if key in self._missing:
            return self._missing[key]
        value = value_of(step, self._values, self) if self._steps else self._evaluate(node)
        lacking = missing_in(value)
        found = {} if lacking is None else self._causes(node, lacking)
        if key is not None:
            self._missing[key] = found
        return found

    def _causes(self, node: Node, lacking: Any) -> dict[str, Any]:
        if isinstance(node, Name) and node.name in self._formulas.nodes:
            return self._find_missing(self._formulas.nodes[node.name])
        if isinstance(node, Name | IsWord):
            return {node.name: lacking}
        found: dict[str, Any] = {}
        if isinstance(node, Number):
            return found
        function, arguments = node.function if isinstance(node, Apply) else None, node.arguments
        if isinstance(node, Apply) and function not in FORGIVING:
            # Whatever a part lacks, the whole lacks, and a long formula has few parts that can.
            for part in self._formulas.parts_of(node):
                for name, mask in self._find_missing(part).items():
                    found[name] = either(found[name], mask) if name in found else mask
            return found
        reached: Iterable[tuple[Node, Any]] = zip(arguments, _EVERYWHERE, strict=False)
        if function is choose:
            taken = self._evaluate(arguments[0])
            reached = zip(arguments, (True, abs(taken) > 0, taken == 0), strict=True)
        elif function is default:
            # A figure that the fallback lacks is the reason, whatever the first choice lacks.
            found = self._find_missing(arguments[1])
            reached = [(arguments[0], ~anywhere(found, figures=True))]
            found = {name: both(mask, lacking) for name, mask in found.items()}
        for argument, where in reached:
            if isinstance(argument, Number) or not (where is True or any_of(where)):
                continue
            if causes := self._find_missing(argument):
                where = both(lacking, where)
                for name, mask in causes.items():
                    mask = both(mask, where)
                    found[name] = either(found[name], mask) if name in found else mask
        return found

    def _evaluate(self, node: Node) -> Any:
        if isinstance(node, Name):
            return self.value_unguarded(node.name)
        if self._steps:
            return value_of(self._steps.of(node), self._values, self)
        if isinstance(node, Apply):
            return node.function(*map(self._evaluate, node.arguments))
        return node.value if isinstance(node, Number) else self.leaf(node)

    def _reduce(self, node: Reduce, spectrum: Spectrum) -> Any:
        """Works on a grid of variants by levels, once for each set of variants that agree."""
        outer = {name: self.value_unguarded(name) for name in self._formulas.cycle_names(node)}
        if not (varying := [values for values in outer.values() if type(values) is np.ndarray]):
            return self._on_grid(node, spectrum, outer, 1)[0]
        heads, head_of = self._alike(node, varying)
        step = max(1, _MOST_GRID_CELLS // len(spectrum.time_s))
        results = []
        for start in range(0, len(heads), step):
            chunk = heads[start : start + step]
            known = {
                n: v.take(chunk)[:, None] if type(v) is np.ndarray else v for n, v in outer.items()
            }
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
            known = {n: v.T if type(v) is np.ndarray else v for n, v in known.items()}
            cells = self._grid(levels, known)._evaluate(node.arguments[0])
            if np.shape(cells) != (shape := (len(spectrum.time_s), rows)):
                cells = np.broadcast_to(cells, shape)
            return np.maximum.reduce(cells)
        cells, *rest = map(self._grid(spectrum.levels, known)._evaluate, node.arguments)
        if np.shape(cells) != (shape := (rows, len(spectrum.time_s))):
            cells = np.full(shape, cells)
        return _REDUCE[node.kind](cells, spectrum, *rest)

    def _grid(self, levels: Mapping[str, Any], known: dict[str, Any]) -> "Scope":
        grid = Scope(self._formulas, self._figures, LoadSummary(levels), known)
        grid._steps = self._steps
        return grid


def _peak(cells: Any, spectrum: Spectrum) -> Any:
    return np.maximum.reduce(cells, axis=1)


def _mean(cells: Any, spectrum: Spectrum, exponent: Any) -> Any:
    """The power mean over output turns: the steady level that does the same fatigue damage."""
    turns = spectrum.turns
    moment = (np.abs(cells) ** exponent * turns).sum(axis=1, keepdims=True) / turns.sum()
    return np.where(np.isnan(exponent), np.nan, moment ** (1 / exponent))[:, 0]


def _share(cells: Any, spectrum: Spectrum) -> Any:
    return (cells * spectrum.time_s).sum(axis=1) / spectrum.time_s.sum()


_REDUCE: dict[str, Callable[..., Any]] = {"peak": _peak, "mean": _mean, "share": _share}
