"""A formula without the cases that its numbers do not take."""

import ast
import math
from collections.abc import Mapping

import numpy as np

from gearwarden.rulebook import expression

Sides = tuple[ast.expr, ast.expr]  # with names, and with numbers


def as_taken(formula: str, substituted: str, result: float, words: Mapping[str, str]) -> Sides:
    """The numbers are rounded, and at a boundary they could take another case than the true ones
    did. So a formula stays whole if what is left of it gives another result."""
    short = _pruned(*_parsed(formula, substituted), words, is_whole=True)
    value = _value(short[1], words)
    is_true = value is None or math.isclose(value, result, rel_tol=1e-3)
    return short if is_true else _parsed(formula, substituted)


def _parsed(formula: str, substituted: str) -> Sides:
    return ast.parse(formula, mode="eval").body, ast.parse(substituted, mode="eval").body


def _pruned(
    named: ast.expr, filled: ast.expr, words: Mapping[str, str], *, is_whole: bool = False
) -> Sides:
    """The two trees have one shape, but for the numbers that stand in place of names."""
    if isinstance(named, ast.IfExp) and isinstance(filled, ast.IfExp):
        holds = _value(filled.test, words)
        if holds is not None and not math.isnan(holds):
            case = "body" if holds else "orelse"
            return _pruned(getattr(named, case), getattr(filled, case), words, is_whole=is_whole)
    if isinstance(named, ast.Call) and isinstance(filled, ast.Call):
        function = ast.unparse(named.func)
        if function in expression.REDUCERS:  # a name in there varies, and is not missing
            return named, filled
        if function == "default":
            wanted = named.args[0]
            taken, number = _first_given(named, filled, words)
            # Within a formula, a bare 0 would not say what it stands for.
            is_default = isinstance(taken, ast.Constant) and isinstance(wanted, ast.Name)
            return (wanted if is_default and not is_whole else taken), number
    if isinstance(named, ast.Name):
        return named, filled
    for name, part in ast.iter_fields(named):
        if isinstance(part, ast.expr):
            one, other = _pruned(part, getattr(filled, name), words)
            setattr(named, name, one)
            setattr(filled, name, other)
        elif name in ("args", "values", "comparators"):
            others = getattr(filled, name)
            for n in range(len(part)):
                part[n], others[n] = _pruned(part[n], others[n], words)
    return named, filled


def _first_given(named: ast.Call, filled: ast.Call, words: Mapping[str, str]) -> Sides:
    while len(filled.args) > 1:
        if (value := _value(filled.args[0], words)) is None:
            return named, filled
        if not math.isnan(value):
            break
        del named.args[0], filled.args[0]
    return _pruned(named.args[0], filled.args[0], words)


def _value(tree: ast.expr, words: Mapping[str, str]) -> float | None:
    """NaN for a name, which had no number to put in. None where these numbers cannot tell."""

    def of(node: expression.Node) -> float:
        if isinstance(node, expression.Apply):
            return float(node.function(*map(of, node.arguments)))
        if isinstance(node, expression.IsWord):
            return float(words[node.name] == node.word)
        if isinstance(node, expression.Reduce):
            raise LookupError
        if isinstance(node, expression.Name):
            return math.inf if node.name == "inf" else math.nan
        return node.value

    try:
        with np.errstate(all="ignore"):
            return of(expression.parse(ast.unparse(tree)))
    except (LookupError, expression.FormulaError):
        return None
