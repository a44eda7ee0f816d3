"""Tables of parts that are chosen to suit the motor: adapters, input gears and flanges."""

import functools
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gearwarden.catalog.family import Family, Rows
from gearwarden.catalog.manifest import CodeSpec
from gearwarden.catalog.tables import read_table
from gearwarden.errors import InputError, did_you_mean

# What is known of a motor, by the names of the duty's `motor` fields.
MotorFacts = Mapping[str, float | str]

# Each column's field of the motor, and how the motor's value must compare with the cell.
_WORD_COLUMNS = {"motor_shaft_style": "shaft_style", "motor_bolt": "bolt"}
_SIZE_COLUMNS: dict[str, tuple[str, np.ufunc]] = {
    "motor_shaft_mm": ("shaft_mm", np.equal),
    "min_motor_shaft_length_mm": ("shaft_length_mm", np.greater_equal),
    "motor_shaft_length_mm": ("shaft_length_mm", np.less_equal),
    "motor_pilot_mm": ("pilot_mm", np.equal),
    "motor_bolt_circle_mm": ("bolt_circle_mm", np.equal),
}


@dataclass(frozen=True)
class Fit:
    """The codes that suit all that is known of the motor, and what is still unknown."""

    choices: list[str]
    missing: list[str]


@dataclass(frozen=True)
class _Demand:
    """What one column asks of the motor. A blank cell asks nothing."""

    field: str
    met: np.ufunc
    cells: Any
    made: Any


class CodeTable:
    """A *line* is a row of this table, to tell it from the rows of a family's variants."""

    def __init__(self, family: Family, spec: CodeSpec, cells: dict[str, list[str]]) -> None:
        self.spec = spec
        self.codes = np.array(cells["code"])
        self._group_of = family.groups(spec.key)
        first = np.unique(self._group_of, return_index=True)[1].tolist()
        group = {tuple(family.word(n, row) for n in spec.key): g for g, row in enumerate(first)}
        self._groups = len(first)
        keys = [tuple(cells[name][n] for name in spec.key) for n in range(len(self.codes))]
        # For each line, the group of variants that takes it; -1 for none.
        self.group_of_line = np.array([group.get(key, -1) for key in keys], dtype=np.intp)
        self._demands: list[_Demand] = []
        for column, texts in cells.items():
            words = np.strings.upper(np.array(texts))
            if column in _WORD_COLUMNS:
                self._demands.append(_Demand(_WORD_COLUMNS[column], np.equal, words, words != ""))
            elif column in _SIZE_COLUMNS:
                sizes = np.array([float(text or "nan") for text in texts])
                self._demands.append(_Demand(*_SIZE_COLUMNS[column], sizes, words != ""))

    def lines_of(self, row: int) -> Rows:
        return np.flatnonzero(self.group_of_line == self._group_of[row])

    def asks_about(self, motor: MotorFacts) -> bool:
        return any(demand.field in motor for demand in self._demands)

    def suits(self, motor: MotorFacts) -> Any:
        """Which lines nothing that is known of the motor rules out."""
        suits = np.ones(len(self.codes), dtype=bool)
        for demand in self._demands:
            if (value := motor.get(demand.field)) is not None:
                value = value.upper() if isinstance(value, str) else value
                suits &= ~demand.made | demand.met(value, demand.cells)
        return suits

    def lacking(self, rows: Rows, lines: Any) -> Any:
        """Which of these variants take such a part, but none of the `lines`."""
        takes, served = np.zeros((2, self._groups), dtype=bool)
        takes[self.group_of_line] = True
        served[self.group_of_line[lines]] = True
        return (takes & ~served)[self._group_of[rows]]

    def fit(self, lines: Rows, motor: MotorFacts) -> Fit:
        lines = lines[self.suits(motor)[lines]]
        asked = dict.fromkeys(demand.field for demand in self._demands if demand.made[lines].any())
        missing = [name for name in asked if name not in motor]
        return Fit(list(dict.fromkeys(self.codes[lines].tolist())), missing)


@functools.lru_cache(maxsize=64)
def code_tables(family: Family) -> list[CodeTable]:
    pairs = zip(family.manifest.codes, family.code_cells, strict=True)
    return [CodeTable(family, spec, cells) for spec, cells in pairs]


def read_code_cells(folder: Path, spec: CodeSpec, family: Family) -> dict[str, list[str]]:
    table = read_table(folder / spec.file, spec.lists)
    table.require([*spec.key, "code"])
    if not table.lines:
        raise InputError(str(table.path), "has no rows")
    known = [*_WORD_COLUMNS, *_SIZE_COLUMNS]
    for name in table.columns:
        if "motor_" in name and name not in known:
            cause = f"{name} is not a dimension of a motor{did_you_mean(name, known)}"
            raise InputError(f"{table.path}:1", cause)
    table.require_numbers(table.columns.keys() - _SIZE_COLUMNS.keys())
    if "" in table.columns["code"]:
        raise InputError(table.place(table.columns["code"].index("")), "has no code")
    for line in np.flatnonzero(CodeTable(family, spec, table.columns).group_of_line < 0).tolist():
        key = ", ".join(f"{name} {table.columns[name][line]!r}" for name in spec.key)
        raise InputError(table.place(line), f"no variant has {key}")
    return table.columns
