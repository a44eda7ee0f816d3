"""A symbol for each name in a formula: T with the index `rated`, for `rated_torque_nm`."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from gearwarden.sizing.plain_names import split_unit

# The first that fits: a word of the name, or none; its unit; the letter that stands for both.
_LETTERS = (
    ("moment", "Nm", "M"),
    ("torque", "Nm", "T"),
    ("", "Nm", "T"),
    ("speed", "rpm", "n"),
    ("life", "h", "L"),
    ("time", "s", "t"),
    ("", "h", "t"),
    ("", "N", "F"),
    ("inertia", "kg·m²", "J"),
    ("inertia", "kg·cm²", "J"),
    ("diameter", "mm", "d"),
    ("", "mm", "l"),
    ("mass", "kg", "m"),
    ("rigidity", "Nm/arcmin", "C"),
    ("stiffness", "Nm/arcmin", "C"),
    ("accel", "rad/s²", "\N{GREEK SMALL LETTER ALPHA}"),
    ("", "arcmin", "θ"),
    ("", "Hz", "f"),
    ("temperature", "°C", "ϑ"),
    ("efficiency", "%", "η"),
    ("exponent", "", "p"),
    ("factor", "", "k"),
)


class Symbol(NamedTuple):
    letter: str  # empty for a name that is written out
    words: str


def symbols_of(names: Iterable[str]) -> dict[str, Symbol]:
    """Names that would share a symbol are written out instead."""
    found = {name: _symbol(name) for name in names}
    uses = Counter(found.values())
    return {
        name: symbol if uses[symbol] == 1 else Symbol("", name.replace("_", " "))
        for name, symbol in found.items()
    }


def _symbol(name: str) -> Symbol:
    stem, unit = split_unit(name)
    words = stem.split("_")
    for word, of_unit, letter in _LETTERS:
        if unit == of_unit and (word in words or not word or unit in ("rpm", "s", "°C")):
            return Symbol(letter, " ".join(each for each in words if each != word))
    return Symbol("i", "") if name == "ratio" else Symbol("", " ".join(words))
