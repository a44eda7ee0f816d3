"""Formulas made into steps, against each formula worked through in plain Python."""

import ast
import copy
import math

import numpy as np
import pytest

from gearwarden.load.summary import LoadSummary, Spectrum
from gearwarden.rulebook.expression import Name, parse
from gearwarden.rulebook.scope import Formulas, Scope
from tests.support.formulas import formula, points

CYCLE = LoadSummary({}, Spectrum(np.ones(1), {"speed_rpm": np.ones(1)}))
UFUNCS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.Not: np.logical_not,
    ast.Lt: np.less,
    ast.LtE: np.less_equal,
    ast.Gt: np.greater,
    ast.GtE: np.greater_equal,
    ast.Eq: np.equal,
    ast.NotEq: np.not_equal,
    ast.And: np.logical_and,
    ast.Or: np.logical_or,
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "min": min,
    "max": max,
}


def worked(tree, figures):
    """For one variant: the value, and the figures for want of which there is none."""
    if isinstance(tree, ast.Constant):
        return float(tree.value), set()
    if isinstance(tree, ast.Name):
        return figures[tree.id], {tree.id} if math.isnan(figures[tree.id]) else set()
    if isinstance(tree, ast.IfExp):
        test = worked(tree.test, figures)
        return (
            test if math.isnan(test[0]) else worked(tree.body if test[0] else tree.orelse, figures)
        )
    if isinstance(tree, ast.Call):
        kind, terms = tree.func.id, tree.args
    else:
        kind = type(tree.ops[0] if isinstance(tree, ast.Compare) else tree.op)
        terms = [each for each in ast.iter_child_nodes(tree) if isinstance(each, ast.expr)]
    values, lacks = zip(*(worked(each, figures) for each in terms), strict=True)
    known = [each for each in values if not math.isnan(each)]
    if kind == "given":
        return float(bool(known)), set()
    if kind == "default":
        return (known[0], set()) if known else (math.nan, lacks[1] or lacks[0])
    if (kind is ast.And and not all(known)) or (kind is ast.Or and any(known)):
        return float(kind is ast.Or), set()
    if len(known) < len(values):
        return math.nan, set().union(*lacks)
    with np.errstate(all="ignore"):
        return float(UFUNCS[kind](*values)), set()


@pytest.mark.parametrize("load", [CYCLE, LoadSummary()], ids=["in steps", "walked"])
def test_a_formula_has_its_value_and_names_what_it_lacks(load):
    random, formulas, lacking = np.random.default_rng(0), Formulas({}, frozenset()), 0
    for _ in range(1500):
        text, columns = formula(random, 3), {name: points(random)[:5] for name in "abc"}
        # A figure that all variants share is one number.
        figures = {n: each[0] if random.random() < 0.4 else each for n, each in columns.items()}
        scope, node = Scope(formulas, figures.get, load), parse(text)
        values, missing = np.broadcast_to(scope.evaluate(node), 5), scope.missing(node)
        for at, value in enumerate(values):
            own = {name: np.broadcast_to(each, 5)[at] for name, each in figures.items()}
            expected, lacks = worked(ast.parse(text, mode="eval").body, own)
            assert value == pytest.approx(expected, rel=1e-12, nan_ok=True), (text, own)
            assert {n for n, each in missing.items() if np.broadcast_to(each, 5)[at]} == lacks, text
            lacking += bool(lacks)
    assert lacking > 200


def test_a_copy_of_formulas_that_have_been_used_gives_the_same():
    formulas = Formulas({"twice": parse("2 * a"), "more": parse("twice + 2 * a")}, frozenset())
    for each in (lambda: formulas, lambda: copy.deepcopy(formulas)):
        assert Scope(each(), {"a": 3.0}.get, CYCLE).evaluate(Name("more")) == 12
