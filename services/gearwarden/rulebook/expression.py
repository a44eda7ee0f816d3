"""The formula language: a whitelisted part of Python's syntax, compiled to NumPy calls.

Nothing is ever passed to eval. Every value is a float, so no power can grow without bound. NaN
means "missing" and passes through every operation; true is 1 and false is 0.
"""

import ast
import functools
import math
import operator
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.errors import did_you_mean

MAX_DEPTH = 40
REDUCERS = {"peak": 1, "mean": 2, "share": 1}


class FormulaError(Exception):
    """The caller adds the file and line."""


@dataclass(frozen=True)
class Number:
    value: float


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class IsWord:
    """`column == "word"`: the one thing that a formula can do with text."""

    name: str
    word: str


@dataclass(frozen=True)
class Apply:
    function: Callable[..., Any]
    arguments: tuple["Node", ...]


@dataclass(frozen=True)
class Reduce:
    """Turns a value for each segment into one for the cycle."""

    kind: str
    arguments: tuple["Node", ...]


Node = Number | Name | IsWord | Apply | Reduce


def choose(condition: Any, if_true: Any, if_false: Any) -> Any:
    return _unless(np.isnan(condition), np.where(condition != 0, if_true, if_false))


def default(value: Any, fallback: Any) -> Any:
    return np.where(np.isnan(value), fallback, value)


def _given(value: Any) -> Any:
    return np.float64(value == value) if isinstance(value, float) else 1.0 - np.isnan(value)


def _truth(holds: Any, left: Any, right: Any) -> Any:
    if isinstance(left, float) and isinstance(right, float):
        return np.float64(np.nan if left != left or right != right else holds)
    if isinstance(right, float) and right == right:
        return _unless(np.isnan(left), holds)
    return _unless(np.isnan(np.maximum(left, right)), holds)


def _unless(missing: Any, values: Any) -> Any:
    """Mostly nothing is missing, and np.where is slow."""
    if getattr(values, "shape", None) == missing.shape and not np.count_nonzero(missing):
        return np.asarray(values, float)
    return np.where(missing, np.nan, values)


def _and(left: Any, right: Any) -> Any:
    if isinstance(left, float) and isinstance(right, float):
        return np.float64(0) if left == 0 or right == 0 else _truth(1.0, left, right)
    return np.where((left == 0) | (right == 0), 0.0, _truth(1.0, left, right))


def _or(left: Any, right: Any) -> Any:
    if isinstance(left, float) and isinstance(right, float):
        return np.float64(1) if abs(left) > 0 or abs(right) > 0 else _truth(0.0, left, right)
    return np.where((np.abs(left) > 0) | (np.abs(right) > 0), 1.0, _truth(0.0, left, right))


def _not(value: Any) -> Any:
    return _truth(value == 0, value, 0.0)


def _power(base: Any, exponent: Any) -> Any:
    if isinstance(exponent, float) and abs(exponent) > 0:
        return np.power(base, exponent)
    # IEEE makes NaN ** 0 and 1 ** NaN equal 1, which would hide a missing figure.
    return _truth(np.power(base, exponent), base, exponent)


def _comparison(compare: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda left, right: _truth(compare(left, right), left, right)


OPERATORS: dict[type[ast.AST], Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: _power,
    ast.USub: np.negative,
    ast.Not: _not,
    ast.And: _and,
    ast.Or: _or,
    ast.Lt: _comparison(operator.lt),
    ast.LtE: _comparison(operator.le),
    ast.Gt: _comparison(operator.gt),
    ast.GtE: _comparison(operator.ge),
    ast.Eq: _comparison(operator.eq),
    ast.NotEq: _comparison(operator.ne),
}
_OF_ONE: dict[str, Callable[..., Any]] = {
    "abs": np.abs,
    "sqrt": np.sqrt,
    "log": np.log,
    "exp": np.exp,
    "given": _given,
}
_OF_MANY: dict[str, Callable[..., Any]] = {"min": np.minimum, "max": np.maximum, "default": default}
FUNCTIONS = _OF_ONE | _OF_MANY
# One missing argument settles the result of any other function: it is missing too.
FORGIVING = frozenset((choose, default, _given, _and, _or))


def parse(formula: str) -> Node:
    try:
        with warnings.catch_warnings(action="ignore"):
            tree = ast.parse(" ".join(formula.split()), mode="eval")
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        raise FormulaError(f"is not a formula: {getattr(error, 'msg', 'too complex')}") from None
    node = _compile(tree.body, 0)
    if depth(node) > MAX_DEPTH:
        raise FormulaError(f"is nested more than {MAX_DEPTH} deep; split it into quantities")
    return node


def walk(node: Node, *, into_reducers: bool = True) -> Iterator[Node]:
    yield node
    if isinstance(node, Apply) or (into_reducers and isinstance(node, Reduce)):
        for argument in node.arguments:
            yield from walk(argument, into_reducers=into_reducers)


def depth(node: Node) -> int:
    """Without recursion, so that it can measure a tree too deep to walk."""
    levels, level = 0, [node]
    while level:
        levels += 1
        level = [a for n in level if isinstance(n, Apply | Reduce) for a in n.arguments]
    return levels


def _compile(tree: ast.expr, level: int) -> Node:
    if level > MAX_DEPTH:
        raise FormulaError(f"is nested more than {MAX_DEPTH} deep; split it into quantities")

    def inner(*trees: ast.expr) -> tuple[Node, ...]:
        return tuple(_compile(each, level + 1) for each in trees)

    match tree:
        case ast.Constant(value=int() | float() as value) if abs(value) < 1e300:
            return Number(float(value))
        case ast.Name(id="pi"):
            return Number(math.pi)
        case ast.Name(id=name):
            return Name(name)
        case ast.BinOp(op=ast.BitXor()):
            raise FormulaError("write a power as a ** b, not a ^ b")
        case ast.BinOp(left=left, op=binary, right=right) if type(binary) in OPERATORS:
            return Apply(OPERATORS[type(binary)], inner(left, right))
        case ast.UnaryOp(op=unary, operand=operand) if type(unary) in OPERATORS:
            return Apply(OPERATORS[type(unary)], inner(operand))
        case ast.BoolOp(op=logical, values=values):
            return _fold(OPERATORS[type(logical)], inner(*values))
        case ast.IfExp(test=test, body=body, orelse=orelse):
            return Apply(choose, inner(test, body, orelse))
        case ast.Compare(
            left=ast.Name(id=name),
            ops=[ast.Eq() | ast.NotEq() as equality],
            comparators=[ast.Constant(value=str() as word)],
        ):
            is_word = IsWord(name, word)
            return is_word if isinstance(equality, ast.Eq) else Apply(_not, (is_word,))
        case ast.Compare(left=left, ops=ops, comparators=rest) if all(
            type(op) in OPERATORS for op in ops
        ):
            terms = inner(left, *rest)
            if any(
                isinstance(term, ast.Compare) for middle in rest[:-1] for term in ast.walk(middle)
            ):
                raise FormulaError("a chain of comparisons cannot hold another in its middle")
            pairs = [Apply(OPERATORS[type(op)], terms[n : n + 2]) for n, op in enumerate(ops)]
            return _fold(_and, tuple(pairs))
        case ast.Call(func=ast.Name(id=name), args=arguments, keywords=[]):
            return _call(name, inner(*arguments))
    raise FormulaError(f"`{_quote(tree)}` is not part of the formula language")


def _quote(tree: ast.expr) -> str:
    try:
        return ast.unparse(tree)[:60]
    except RecursionError:
        return type(tree).__name__.lower()


def _fold(function: Callable[..., Any], nodes: tuple[Node, ...]) -> Node:
    return functools.reduce(lambda left, right: Apply(function, (left, right)), nodes)


def _call(name: str, arguments: tuple[Node, ...]) -> Node:
    if name in _OF_MANY:
        if len(arguments) < 2:
            raise FormulaError(f"{name}() takes two or more values")
        return _fold(_OF_MANY[name], arguments)
    if name not in _OF_ONE and name not in REDUCERS:
        hint = did_you_mean(name, [*FUNCTIONS, *REDUCERS])
        raise FormulaError(f"there is no function {name}(){hint}")
    wanted = REDUCERS.get(name, 1)
    if len(arguments) != wanted:
        raise FormulaError(f"{name}() takes {wanted} value{'s' * (wanted > 1)}")
    return Reduce(name, arguments) if name in REDUCERS else Apply(_OF_ONE[name], arguments)
