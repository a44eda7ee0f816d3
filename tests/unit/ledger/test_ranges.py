"""The range of a formula, against its values at many points within the ranges of its inputs."""

import numpy as np

from gearwarden.load.summary import LoadSummary
from gearwarden.rulebook.expression import parse
from gearwarden.rulebook.ranges import ANYTHING, bound_of, range_of
from gearwarden.rulebook.scope import Formulas, Scope

SHAPES = [
    *(
        f"({{}} {sign} {{}})"
        for sign in ["+", "-", "*", "/", "**", "<", "<=", ">", ">=", "==", "!=", "and", "or"]
    ),
    *(f"{name}({{}})" for name in ("abs", "sqrt", "log", "exp", "given")),
    *(f"{name}({{}}, {{}})" for name in ("min", "max", "default")),
    *("(-{})", "(not {})", "({} if {} else {})"),
]
ODD = [0, 0, 1, -1, 2, np.nan, np.nan, np.inf, -np.inf, 1e200]


def formula(random, depth):
    if not depth or random.random() < 0.2:
        return random.choice(["a", "b", "c", "a", "b", "0", "1", "2.5"])
    return random.choice(SHAPES).format(*(formula(random, depth - 1) for _ in range(3)))


def points(random):
    few = [random.choice(ODD) if random.random() < 0.25 else random.normal(1, 2) for _ in range(3)]
    return random.choice(few[: random.integers(1, 4)], 60).astype(float)


def test_a_formula_never_leaves_its_range():
    random, bounded = np.random.default_rng(0), 0
    for _ in range(2500):
        text, inputs = formula(random, 3), {name: points(random) for name in "abc"}
        scope = Scope(Formulas({}, frozenset()), float, LoadSummary(inputs))
        values = np.atleast_1d(scope.evaluate(parse(text)))
        ranges = {name: range_of(each) for name, each in inputs.items()}
        low, high, gaps = found = bound_of(parse(text))(ranges)
        assert np.where(np.isnan(values), gaps, (low <= values) & (values <= high)).all(), text
        bounded += found != ANYTHING
    assert bounded > 1500
