"""What a formula can come to while each of its inputs stays within a range.

This is interval arithmetic on plain floats. A range may be wider than the truth, never narrower.
"""

import ast
import functools
import math
import operator
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from gearwarden.load.samples import extremes_of
from gearwarden.rulebook.expression import FUNCTIONS, OPERATORS, Apply, Name, Node, Number, choose

# The lowest and the highest value, and whether some may be missing.
Range = tuple[float, float, bool]
Ranges = Mapping[str, Range]
Bound = Callable[[Ranges], Range]

MISSING: Range = (math.inf, -math.inf, True)
ANYTHING: Range = (-math.inf, math.inf, True)
# NumPy's powers and logarithms may differ from Python's in their last bits.
_ROUNDING = 1e-12


def range_of(values: Any) -> Range:
    if not isinstance(values, np.ndarray):
        return (values, values, False) if values == values else MISSING
    low, high = extremes_of(values)
    if low == low:
        return low, high, False
    taken = values[values == values]
    return (*extremes_of(taken), True) if len(taken) else MISSING


def hull(one: Range, other: Range) -> Range:
    return min(one[0], other[0]), max(one[1], other[1]), one[2] or other[2]


def size_of(values: Range) -> Range:
    low, high, gaps = values
    return (max(low, -high, 0.0), max(high, -low), gaps) if low <= high else MISSING


def bound_of(node: Node) -> Bound:
    """Of a formula that has no text and no reducer left in it."""
    if isinstance(node, Number):
        constant = range_of(node.value)
        return lambda _: constant
    if isinstance(node, Name):
        return operator.itemgetter(node.name)
    if not isinstance(node, Apply) or node.function not in _RULES:
        return lambda _: ANYTHING
    rule, parts = _RULES[node.function], [bound_of(each) for each in node.arguments]
    if len(parts) == 2:
        left, right = parts
        return lambda ranges: rule(left(ranges), right(ranges))
    return lambda ranges: rule(*[part(ranges) for part in parts])


def _by_corners(function: Callable[[float, float], float], left: Range, right: Range) -> Range:
    """For a function that only rises or only falls with each of its arguments."""
    (a, b, gaps), (c, d, other_gaps) = left, right
    if a > b or c > d:
        return MISSING
    if not math.isfinite(a + b + c + d):
        return ANYTHING
    if c == d:
        low, high = function(a, c), function(b, c)
        return (low, high, gaps or other_gaps) if low <= high else (high, low, gaps or other_gaps)
    corners = function(a, c), function(a, d), function(b, c), function(b, d)
    return min(corners), max(corners), gaps or other_gaps


def _divide(left: Range, right: Range) -> Range:
    return ANYTHING if right[0] <= 0 <= right[1] else _by_corners(operator.truediv, left, right)


def _power(base: Range, exponent: Range) -> Range:
    if base[0] < 0 or (base[0] == 0 and exponent[0] <= 0):
        return ANYTHING
    try:
        return _widened(*_by_corners(math.pow, base, exponent))
    except OverflowError:
        return ANYTHING


def _rising(function: Callable[[float], float], values: Range) -> Range:
    low, high, gaps = values
    try:
        return _widened(function(low), function(high), gaps) if low <= high else MISSING
    except (OverflowError, ValueError):
        return ANYTHING


def _widened(low: float, high: float, gaps: bool) -> Range:
    slack = math.copysign(_ROUNDING, low), math.copysign(_ROUNDING, high)
    return low * (1 - slack[0]), high * (1 + slack[1]), gaps


def _either(pick: Callable[[float, float], float], left: Range, right: Range) -> Range:
    if left[0] > left[1] or right[0] > right[1]:
        return MISSING
    return pick(left[0], right[0]), pick(left[1], right[1]), left[2] or right[2]


def _truth(may_fail: bool, may_hold: bool, gaps: bool) -> Range:
    return (float(not may_fail), float(may_hold), gaps) if may_fail or may_hold else MISSING


def _may_be_zero(values: Range) -> bool:
    return values[0] <= 0 <= values[1]


def _may_be_other(values: Range) -> bool:
    return values[0] < 0 or values[1] > 0


def _ordered(compare: Callable[[float, float], bool], left: Range, right: Range) -> Range:
    if left[0] > left[1] or right[0] > right[1]:
        return MISSING
    ends = compare(left[0], right[1]), compare(left[1], right[0])
    return _truth(not all(ends), any(ends), left[2] or right[2])


def _equal(left: Range, right: Range) -> Range:
    return _and(_ordered(operator.le, left, right), _ordered(operator.ge, left, right))


def _not(value: Range) -> Range:
    return _truth(_may_be_other(value), _may_be_zero(value), value[2])


def _and(left: Range, right: Range) -> Range:
    may_fail = _may_be_zero(left) or _may_be_zero(right)
    return _truth(may_fail, _may_be_other(left) and _may_be_other(right), left[2] or right[2])


def _choose(condition: Range, if_true: Range, if_false: Range) -> Range:
    found = (math.inf, -math.inf, condition[2])
    if _may_be_other(condition):
        found = hull(found, if_true)
    return hull(found, if_false) if _may_be_zero(condition) else found


def _default(value: Range, fallback: Range) -> Range:
    return hull((value[0], value[1], False), fallback) if value[2] else value


_RULES: dict[Callable[..., Any], Callable[..., Range]] = {
    OPERATORS[ast.Add]: functools.partial(_by_corners, operator.add),
    OPERATORS[ast.Sub]: functools.partial(_by_corners, operator.sub),
    OPERATORS[ast.Mult]: functools.partial(_by_corners, operator.mul),
    OPERATORS[ast.Div]: _divide,
    OPERATORS[ast.Pow]: _power,
    OPERATORS[ast.USub]: lambda values: (-values[1], -values[0], values[2]),
    OPERATORS[ast.Not]: _not,
    OPERATORS[ast.And]: _and,
    OPERATORS[ast.Or]: lambda left, right: _not(_and(_not(left), _not(right))),
    OPERATORS[ast.Lt]: functools.partial(_ordered, operator.lt),
    OPERATORS[ast.LtE]: functools.partial(_ordered, operator.le),
    OPERATORS[ast.Gt]: functools.partial(_ordered, operator.gt),
    OPERATORS[ast.GtE]: functools.partial(_ordered, operator.ge),
    OPERATORS[ast.Eq]: _equal,
    OPERATORS[ast.NotEq]: lambda left, right: _not(_equal(left, right)),
    FUNCTIONS["abs"]: size_of,
    FUNCTIONS["sqrt"]: functools.partial(_rising, math.sqrt),
    FUNCTIONS["log"]: functools.partial(_rising, math.log),
    FUNCTIONS["exp"]: functools.partial(_rising, math.exp),
    FUNCTIONS["given"]: lambda values: _truth(values[2], values[0] <= values[1], False),
    FUNCTIONS["min"]: functools.partial(_either, min),
    FUNCTIONS["max"]: functools.partial(_either, max),
    FUNCTIONS["default"]: _default,
    choose: _choose,
}
