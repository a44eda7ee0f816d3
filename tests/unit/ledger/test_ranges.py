"""The range of a formula, against its values at many points within the ranges of its inputs."""

import numpy as np

from gearwarden.load.summary import LoadSummary
from gearwarden.rulebook.expression import parse
from gearwarden.rulebook.ranges import ANYTHING, bound_of, range_of
from gearwarden.rulebook.scope import Formulas, Scope
from tests.support.formulas import formula, points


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
