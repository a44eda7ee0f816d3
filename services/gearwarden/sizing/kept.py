"""What is known of a set of variants, kept from one selection to the next.

Most formulas read only the catalog, inputs that are left out, or inputs that are as they were. So
each selection starts from all that the last one worked out and the new load leaves untouched.
"""

import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gearwarden.catalog.family import Rows
from gearwarden.load.summary import LoadSummary
from gearwarden.load.vocabulary import DUTY_FIGURES, INPUTS
from gearwarden.memory import keep_freed_memory
from gearwarden.rulebook.checks import Check, Outcome
from gearwarden.rulebook.expression import Reduce
from gearwarden.rulebook.pack import Pack
from gearwarden.rulebook.scope import Scope
from gearwarden.rulebook.steps import WEIGHTS, Key

_STATED = frozenset((*INPUTS, *DUTY_FIGURES))


class _Latest(NamedTuple):
    inputs: dict[str, Any]
    scope: "_KeptScope"
    outcomes: list[Outcome]


class _KeptScope(Scope):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self.alike: Callable[[Reduce], tuple[Rows, Rows]] | None = None

    def inherit(self, earlier: "_KeptScope", untouched: frozenset[Key]) -> None:
        for own, theirs in ((self._values, earlier._values), (self._missing, earlier._missing)):
            kept = theirs.copy()  # another thread may still be adding to it
            for key in kept.keys() - untouched:
                del kept[key]
            own.update(kept)

    def _alike(self, node: Reduce, varying: list[Any]) -> tuple[Rows, Rows]:
        return self.alike(node) if self.alike else super()._alike(node, varying)


class Kept:
    def __init__(self, pack: Pack, rows: Rows) -> None:
        self._pack, self._checks = pack, pack.checks_of("duty")
        self._unloaded, self._figures = pack.scope(rows, LoadSummary()), dict[str, Any]()
        steps = pack.formulas.steps
        self._check_reads = [
            frozenset[str]().union(*(steps.of(node).reads for node in check.nodes))
            for check in self._checks
        ]
        unloaded = Scope(pack.formulas, self._figure, LoadSummary())
        self._quantities = {
            name: _shared(unloaded.value(name))
            for name in pack.quantities
            if steps.named(name).reads.isdisjoint(_STATED)
        }
        self._latest: _Latest | None = None
        self._outcomes: dict[str, tuple[list[Any], Outcome]] = {}
        self._rows, self._groups = rows, dict[frozenset[str], tuple[Rows, Rows]]()

    def scope(self, load: LoadSummary) -> Scope:
        """As the pack's, but a figure that all variants share is one number, and costs nothing."""
        return Scope(self._pack.formulas, self._figure, load, self._quantities)

    def outcome(
        self, check: Check, load: LoadSummary, judge: Callable[[Check], Outcome]
    ) -> Outcome:
        """For one check: the last outcome, if nothing that the check reads has changed."""
        if (inputs := _inputs_of(load)) is None:
            return judge(check)
        key = [inputs.get(name) for name in (WEIGHTS, *self._pack.inputs_of[check.id])]
        latest = self._outcomes.get(check.id)
        if latest is None or latest[0] != key:
            self._outcomes[check.id] = latest = key, judge(check)
        return latest[1]

    def judged(
        self, load: LoadSummary, judge: Callable[[Check, Scope], Outcome]
    ) -> tuple[Scope, list[Outcome]]:
        """A scope as the pack's, but in which a figure that all variants share is one number; and
        the outcome of each check."""
        scope = _KeptScope(self._pack.formulas, self._figure, load, self._quantities)
        inputs, latest = _inputs_of(load), self._latest
        if latest is None or inputs is None:
            outcomes = [judge(check, scope) for check in self._checks]
        else:
            names = inputs.keys() | latest.inputs.keys()
            changed = frozenset(n for n in names if inputs.get(n) != latest.inputs.get(n))
            if not any(isinstance(value, np.ndarray) for value in load.values.values()):
                scope.alike = self._alike
            scope.inherit(latest.scope, _untouched(self._pack, changed))
            earlier = zip(self._checks, self._check_reads, latest.outcomes, strict=True)
            outcomes = [
                outcome if changed.isdisjoint(own) else judge(check, scope)
                for check, own, outcome in earlier
            ]
        if inputs is not None:
            self._latest = _Latest(inputs, scope, outcomes)
        return scope, list(outcomes)

    def _alike(self, node: Reduce) -> tuple[Rows, Rows]:
        """Under one load, variants agree in a formula if they do in the columns that it reads."""
        pack, family = self._pack, self._pack.family
        reads = pack.formulas.steps.of(node).reads
        if reads not in self._groups:
            group = family.groups([name for name in reads if family.has(name)], self._rows)
            self._groups[reads] = np.unique(group, return_index=True)[1], group
        return self._groups[reads]

    def _figure(self, name: str) -> Any:
        if name not in self._figures:
            self._figures[name] = _shared(self._unloaded.value(name))
        return self._figures[name]


def kept_for(pack: Pack, rows: Rows) -> Kept:
    is_default = rows is pack.family.default_rows
    return _kept(pack, None if is_default else rows.astype(np.intp, copy=False).tobytes())


def _inputs_of(load: LoadSummary) -> dict[str, Any] | None:
    """By name, something that is equal for two loads only if that input is."""
    if (spectrum := load.spectrum) is None:
        return None
    inputs: dict[str, Any] = {
        name: value.tobytes() if isinstance(value, np.ndarray) else value
        for name, value in load.values.items()
    }
    inputs |= {name: (inputs.get(name), v.tobytes()) for name, v in spectrum.levels.items()}
    return inputs | {WEIGHTS: (spectrum.time_s.tobytes(), inputs["speed_rpm"])}


@functools.lru_cache(maxsize=64)
def _untouched(pack: Pack, changed: frozenset[str]) -> frozenset[Key]:
    return pack.formulas.steps.untouched_by(changed)


def _shared(values: Any) -> Any:
    if np.ndim(values) == 0 or values.dtype != np.float64:
        return values
    return values[0] if (values == values[0]).all() or np.isnan(values).all() else values


@functools.lru_cache(maxsize=24)
def _kept(pack: Pack, rows: bytes | None) -> Kept:
    keep_freed_memory()
    return Kept(pack, pack.family.default_rows if rows is None else np.frombuffer(rows, np.intp))
