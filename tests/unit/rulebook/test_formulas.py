import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.load.summary import LoadSummary
from gearwarden.rulebook import expression
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.scope import Formulas, Scope
from gearwarden.sizing.check import check
from tests.support.sizing import a_check, by_id, case, segments, tiny_library

CYCLE = case(segments=segments((1, 10, 100), (1, -30, -200), (2, 0, 400)))
NAN = math.nan


def scope_of(load, **figures):
    return Scope(Formulas({}, frozenset(["torque_nm"])), lambda name: figures.get(name, NAN), load)


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        ("2 + 3 * 4 ** 0.5 - -1", 9),
        ("1 < 2 <= 2", 1),
        ("1 < 3 < 2", 0),
        ("min(3, 1, 2) + max(1, 2) + abs(-1) + sqrt(9) + log(exp(2))", 9),
        ("9 ** 9 ** 9 ** 9", math.inf),
        ("1 / 0", math.inf),
        ("peak(torque_nm)", 400),
        ("mean(torque_nm, 2)", math.sqrt((10 * 100**2 + 30 * 200**2) / 40)),
        ("share(torque_nm > 150)", 0.75),
        # Nothing may turn a missing figure into a number, but for these forms.
        *((lost, NAN) for lost in ("x ** 0", "1 ** x", "min(x, 1)", "x > 1", "not x", "0 * x")),
        *((lost, NAN) for lost in ("1 if x else 2", "x and 1", "x or 0", "mean(1, x)", "peak(x)")),
        ("default(x, 4) + given(x) + (x and 0) + (x or 1) + (2 if 1 else x)", 7),
    ],
)
def test_a_formula_has_its_value(formula, value):
    found = scope_of(CYCLE.load).evaluate(expression.parse(formula))
    assert found == pytest.approx(value, nan_ok=True)


FORMS = ["({} + {})", "({} / {})", "({} ** {})", "({} < {})", "({} and {})", "({} or {})"]
FORMS += ["(not {})", "given({})", "default({}, {})", "min({}, {})", "({} if {} else {})"]
FORMULAS = st.recursive(
    st.sampled_from(["0", "1", "2.5", "column", "blank", "ambient_c", "altitude_m"]),
    lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner, inner),
    max_leaves=12,
)


@settings(max_examples=150)
@given(FORMULAS)
def test_the_short_cuts_of_sizing_change_no_value_and_no_reason(formula):
    node, column = expression.parse(formula), np.array([0, 2, NAN])
    found = []
    for spectrum in (None, CYCLE.load.spectrum):
        scope = scope_of(LoadSummary({"ambient_c": 20.0}, spectrum), column=column)
        masks = {n: np.broadcast_to(mask, 3).tolist() for n, mask in scope.missing(node).items()}
        value = np.broadcast_to(scope.evaluate(node), 3)
        found.append((value, {name: mask for name, mask in masks.items() if any(mask)}))
    np.testing.assert_equal(*found)


@pytest.mark.parametrize(
    ("spec", "status"),
    [
        (a_check("c", 1, 1), "PASS"),
        (a_check("c", "0.1 + 0.2", 0.3), "PASS"),
        (a_check("c", 1.000001, 1), "FAIL"),
        (a_check("c", 1, 1, strict=True), "FAIL"),
        (a_check("c", 2, 1, severity="warn"), "WARN"),
        (a_check("c", 2, 3, warn_above="1"), "WARN"),
        (a_check("c", -11, 40, floor="-10"), "FAIL"),
        (a_check("c", 2, 1, when="0"), "SKIPPED"),
        (a_check("c", "ambient_c", 1), "SKIPPED"),
        (a_check("c", "ambient_c", "peak_nm"), "SKIPPED"),
        (a_check("c", 1, "peak_nm"), "UNKNOWN"),
        (a_check("c", 2, 1, when="peak_nm > 0"), "UNKNOWN"),
        (a_check("c", 1, "default(ambient_c, peak_nm)"), "UNKNOWN"),
        (a_check("c", "0 / 0", 1), "UNKNOWN"),
        (a_check("c", 2, 1, warn_above="peak_nm"), "FAIL"),
    ],
)
def test_a_check_has_its_status(tmp_path, spec, status):
    result = check(tiny_library(tmp_path, checks=[spec]), "T2-100", CYCLE)
    assert by_id(result)["c"].status == Status[status]
    verdict = {"FAIL": "FAIL", "WARN": "CONDITIONAL", "UNKNOWN": "CONDITIONAL"}.get(status, "PASS")
    assert result.verdict.name == verdict
