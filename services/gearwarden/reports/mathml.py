"""A rule pack's formulas as MathML, which a browser sets without a script."""

import ast
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from gearwarden.reports.formula_cases import as_taken
from gearwarden.reports.symbols import Symbol, symbols_of
from gearwarden.v1.selection_pb2 import Step

_MINUS = "\N{MINUS SIGN}"
_SIGNS: dict[type[ast.AST], str] = {
    ast.Add: "+",
    ast.Sub: _MINUS,
    ast.Mult: "·",
    ast.And: "and",
    ast.Or: "or",
    ast.Lt: "<",
    ast.LtE: "≤",
    ast.Gt: ">",
    ast.GtE: "≥",
    ast.Eq: "=",
    ast.NotEq: "≠",
}
# How tightly each form binds. One that binds less than its place asks for gets brackets.
_CASES, _LOGIC, _RELATION, _SUM, _PRODUCT, _FRACTION, _POWER, _ATOM = range(8)
_LONGEST_UNBROKEN = 100  # characters of a formula's text; about a line of A4
_SPACE = Markup('<mspace width="0.4em"></mspace>')


@dataclass(frozen=True)
class Worked:
    """A browser breaks no line inside a formula, so each side comes in pieces."""

    step: Step
    symbol: Markup
    formula: list[Markup]
    numbers: list[Markup]  # empty where they would only repeat the formula
    is_plain: bool  # it is a constant, or it takes over the value of `origin`
    origin: str


def worked(
    steps: Sequence[Step], words: Mapping[str, str] | None = None
) -> tuple[list[Worked], dict[str, Markup]]:
    """The steps; and the symbol of each name that has one, for a legend. `words` are the model's
    own, such as its series, where a formula asks for them."""
    sides = [as_taken(step.formula, step.substituted, step.value, words or {}) for step in steps]
    names = [step.name for step in steps] + [name for tree, _ in sides for name in _names(tree)]
    setter, shown = _Setter(symbols := symbols_of(names)), []
    for step, (tree, filled) in zip(steps, sides, strict=True):
        numbers = [] if ast.dump(filled) == ast.dump(tree) else setter.pieces(filled)
        is_plain = isinstance(tree, ast.Constant | ast.Name)
        origin = tree.id if isinstance(tree, ast.Name) else ""
        symbol = _math(setter.name(step.name))
        shown.append(Worked(step, symbol, setter.pieces(tree), numbers, is_plain, origin))
    lettered = sorted((symbol, name) for name, symbol in symbols.items() if symbol.letter)
    return shown, {name: _math(setter.name(name)) for _, name in lettered}


def _names(tree: ast.expr) -> Iterator[str]:
    functions = {node.func for node in ast.walk(tree) if isinstance(node, ast.Call)}
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node not in functions and node.id != "pi":
            yield node.id


def _tag(name: str, *content: str) -> Markup:
    """Whatever is not markup already is escaped."""
    return Markup(f"<{name}>") + Markup().join(content) + Markup(f"</{name}>")


def _math(*content: str) -> Markup:
    return Markup('<math displaystyle="true">') + _tag("mrow", *content) + Markup("</math>")


def _fenced(*content: str, marks: str = "()") -> Markup:
    return _tag("mrow", _tag("mo", marks[0]), *content, _tag("mo", marks[1]))


def _words(text: str) -> Markup:
    return _tag("mrow", _SPACE, _tag("mtext", text), _SPACE)


def _cases(rows: Sequence[tuple[Markup, Markup]]) -> Markup:
    lines = (_tag("mtr", _tag("mtd", value), _tag("mtd", when)) for value, when in rows)
    table = Markup('<mtable displaystyle="true">{}</mtable>').format(Markup().join(lines))
    return _tag("mrow", _tag("mo", "{"), table)


def _number(value: float) -> Markup:
    digits, _, power = f"{value:{',.9g' if 1e4 <= value < 1e9 else '.6g'}}".partition("e")
    if not power:
        return _tag("mn", digits)
    ten = _tag("msup", _tag("mn", "10"), _tag("mn", str(int(power)).replace("-", _MINUS)))
    return _tag("mrow", _tag("mn", digits), _tag("mo", "\N{MULTIPLICATION SIGN}"), ten)


class _Setter:
    def __init__(self, symbols: Mapping[str, Symbol]) -> None:
        self._symbols = symbols

    def name(self, name: str) -> Markup:
        if name in ("pi", "inf"):
            return _tag("mi", "π" if name == "pi" else "∞")
        letter, words = self._symbols.get(name, Symbol("", name))
        if letter and words:
            return _tag("msub", _tag("mi", letter), _tag("mtext", words))
        return _tag("mi", letter) if letter else _tag("mtext", words)

    def pieces(self, tree: ast.expr) -> list[Markup]:
        match tree:
            case ast.Call(func=ast.Name(id="min" | "max" as function), args=[*others, last]) if (
                len(ast.unparse(tree)) > _LONGEST_UNBROKEN
            ):
                start, end = (Markup('<mo stretchy="false">{}</mo>').format(m) for m in "()")
                listed = (self._set(each) + _tag("mo", ",") for each in others)
                terms = [_tag("mi", function) + start, *listed, self._set(last) + end]
            case ast.Compare() | ast.BoolOp():  # or "x = a > b" would read as a chain
                terms = [self._set(tree, _SUM)]
            case _:
                terms = self._terms(tree, _CASES)
        return [_math(each) for each in terms]

    def _terms(self, tree: ast.expr, least: int) -> list[Markup]:
        """Cut before each sign of the outermost sum or product."""
        if isinstance(tree, ast.BinOp) and type(tree.op) in _SIGNS:
            level = _PRODUCT if isinstance(tree.op, ast.Mult) else _SUM
            if level >= least:
                first, *rest = self._terms(tree.right, _PRODUCT)
                sign = Markup('<mo form="infix">{}</mo>').format(_SIGNS[type(tree.op)])
                if isinstance(tree.right, ast.UnaryOp):
                    first = _fenced(first)
                return [*self._terms(tree.left, level), sign + first, *rest]
        return [self._set(tree, least)]

    def _set(self, tree: ast.expr, least: int = _CASES) -> Markup:
        markup, level = self._form(tree)
        return markup if level >= least else _fenced(markup)

    def _form(self, tree: ast.expr) -> tuple[Markup, int]:
        match tree:
            case ast.Constant(value=int() | float() as value):
                number = _number(value)
                return number, _ATOM if number.startswith("<mn>") else _FRACTION
            case ast.Constant(value=str() as word):
                return _tag("mtext", f"“{word}”"), _ATOM
            case ast.Name(id=name):
                return self.name(name), _ATOM
            case ast.BinOp(left=ast.BinOp(op=ast.Div()) as left, op=ast.Div(), right=right):
                under = ast.BinOp(left.right, ast.Mult(), right)
                return self._form(ast.BinOp(left.left, ast.Div(), under))
            case ast.BinOp(left=left, op=ast.Div(), right=right):
                return _tag("mfrac", self._set(left), self._set(right)), _FRACTION
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return _tag("msup", self._set(left, _ATOM), self._exponent(right)), _POWER
            case ast.BinOp(op=operator):
                level = _PRODUCT if isinstance(operator, ast.Mult) else _SUM
                return _tag("mrow", *self._terms(tree, level)), level
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return _tag("mrow", _tag("mo", _MINUS), self._set(operand, _PRODUCT)), _PRODUCT
            case ast.UnaryOp(operand=operand):
                return _tag("mrow", _words("not"), self._set(operand, _SUM)), _RELATION
            case ast.BoolOp(op=logical, values=values):
                joined = _words(_SIGNS[type(logical)]).join(self._set(v, _RELATION) for v in values)
                return _tag("mrow", joined), _LOGIC
            case ast.Compare(left=left, ops=relations, comparators=others):
                rest = (
                    _tag("mo", _SIGNS[type(relation)]) + self._set(other, _SUM)
                    for relation, other in zip(relations, others, strict=True)
                )
                return _tag("mrow", self._set(left, _SUM), *rest), _RELATION
            case ast.IfExp():
                return _cases(list(self._branches(tree))), _CASES
            case ast.Call(func=ast.Name(id=function), args=arguments):
                return self._call(function, arguments)
        return _tag("mtext", ast.unparse(tree)), _CASES

    def _exponent(self, tree: ast.expr) -> Markup:
        """10/3 on one line, as a fraction in an exponent is too small to read."""
        if isinstance(tree, ast.BinOp) and isinstance(tree.op, ast.Div):
            over, under = (self._set(each, _POWER) for each in (tree.left, tree.right))
            return _tag("mrow", over, Markup('<mo lspace="0" rspace="0">/</mo>'), under)
        return self._set(tree)

    def _branches(self, tree: ast.expr) -> Iterator[tuple[Markup, Markup]]:
        while isinstance(tree, ast.IfExp):
            yield self._set(tree.body), _words("if") + self._set(tree.test, _LOGIC)
            tree = tree.orelse
        yield self._set(tree), _words("otherwise")

    def _call(self, function: str, arguments: list[ast.expr]) -> tuple[Markup, int]:
        first, *others = parts = [self._set(each) for each in arguments]
        match function:
            case "sqrt":
                return _tag("msqrt", first), _POWER
            case "abs":
                return _fenced(first, marks="||"), _ATOM
            case "exp":
                return _tag("msup", _tag("mi", "e"), first), _POWER
            case "given":
                return _tag("mrow", self._set(arguments[0], _SUM), _words("is given")), _RELATION
            case "default":
                rows = [(each, _words("if given")) for each in parts[:-1]]
                return _cases([*rows, (parts[-1], _words("otherwise"))]), _CASES
            case "mean":
                turns = _tag("mi", "t") + _tag("mo", "·") + _tag("mi", "n")
                total = Markup('<mo largeop="false">∑</mo>')
                power = _tag("msup", _fenced(first, marks="||"), self._exponent(arguments[1]))
                over = _tag("mrow", total, turns, _tag("mo", "·"), power)
                mean = _fenced(_tag("mfrac", over, _tag("mrow", total, turns)))
                root = ast.BinOp(ast.Constant(1), ast.Div(), arguments[1])
                return _tag("msup", mean, self._exponent(root)), _POWER
        name = _tag("mi", {"log": "ln", "share": "share of time"}.get(function, function))
        if function == "peak":
            name = _tag("munder", _tag("mi", "max"), _tag("mtext", "cycle"))
        return _tag("mrow", name, _fenced(_tag("mo", ",").join([first, *others]))), _POWER
