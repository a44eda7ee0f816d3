"""A method's formulas with one variant's numbers in them, for a report that can be audited."""

import math
import re
from itertools import compress

from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.expression import Name, walk
from gearwarden.rulebook.pack import element
from gearwarden.sizing.judgement import Judgement
from gearwarden.sizing.results import Step

_WORD_OR_NAME = re.compile(r'"[^"]*"|\'[^\']*\'|\b[a-z][a-z0-9_]*\b')


def working(judgement: Judgement, index: int) -> list[Step]:
    pack = judgement.pack

    def value(name: str) -> float:
        return float(element(judgement.scope.value(name), index))

    def has_value(name: str) -> bool:
        return name not in pack.formulas.per_segment and not math.isnan(value(name))

    # Hidden quantities are shown only where a shown one, or a check that was made, rests on them.
    needed = {name for name, spec in pack.quantities.items() if not spec.hidden and has_value(name)}
    made = compress(judgement.checks, judgement.statuses[:, index] != Status.SKIPPED.value)
    nodes = (node for check in made for node in check.nodes)
    needed |= {part.name for node in nodes for part in walk(node) if isinstance(part, Name)}
    steps = []
    for name, node in reversed(list(pack.formulas.nodes.items())):
        if name not in needed:
            continue
        uses = {part.name for part in walk(node) if isinstance(part, Name)}
        needed |= uses
        if not has_value(name):
            continue
        spec = pack.quantities[name]
        formula = " ".join(spec.formula.split())
        numbers = {used: value(used) for used in uses - pack.formulas.per_segment}
        substituted = _substitute(formula, numbers)
        steps.append(Step(name, formula, substituted, value(name), spec.unit, spec.source or ""))
    return steps[::-1]


def _substitute(formula: str, numbers: dict[str, float]) -> str:
    def number(match: re.Match[str]) -> str:
        value = numbers.get(match[0], math.nan)
        if math.isnan(value):
            return match[0]
        return f"({value:.6g})" if value < 0 else f"{value:.6g}"

    return _WORD_OR_NAME.sub(number, formula)
