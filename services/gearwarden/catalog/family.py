"""A family: the models that one catalog describes and one rule pack judges.

A *frame* is a row of the vendor's rating table. A *model* is a frame with a ratio, as its code
is written. A *variant* is a model with all its options; a family has one row for each variant.
"""

import re
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gearwarden.catalog.manifest import Erratum, Manifest

Rows = NDArray[np.intp]
Words = NDArray[np.str_]

PLACEHOLDER = re.compile(r"\{([a-z][a-z0-9_]*)\}")
# Stands for the vendor of a reducer whose figures the user gave.
USER_VENDOR = "user"
ALWAYS_TEXT = ("series", "frame")
REQUIRED_COLUMNS = ("series", "frame", "ratio", "rated_torque_nm")
# These columns mean the same for every vendor, so lists and comparisons can show them.
HEADLINE_RATINGS = [
    "rated_torque_nm",
    "rated_speed_rpm",
    "max_average_torque_nm",
    "accel_torque_nm",
    "momentary_torque_nm",
    "max_output_speed_rpm",
    "max_input_speed_rpm",
    "allowable_moment_nm",
    "torsional_rigidity_nm_per_arcmin",
    "lost_motion_arcmin",
    "efficiency_percent",
    "mass_kg",
]


@dataclass(frozen=True, eq=False)
class Part:
    """One table's cells, and which of its rows each variant takes: -1 for none."""

    cells: dict[str, list[str]]
    rows: Rows


@dataclass(frozen=True, eq=False)
class Family:
    manifest: Manifest
    parts: list[Part]
    errata: list[Erratum]
    code_cells: list[dict[str, list[str]]] = field(default_factory=list)  # of manifest.codes
    _numbers: dict[str, NDArray[np.float64]] = field(default_factory=dict, init=False, repr=False)
    _words: dict[str, Words] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.parts[0].rows)

    @property
    def from_user(self) -> bool:
        """Its figures come from a `reducer` block, and not from a catalog."""
        return self.manifest.vendor == USER_VENDOR

    @cached_property
    def _part_of(self) -> dict[str, Part]:
        return {name: part for part in self.parts for name in part.cells}

    @cached_property
    def text_columns(self) -> list[str]:
        text = {*ALWAYS_TEXT, *self.manifest.text}
        return [name for name in self._part_of if name in text]

    @cached_property
    def number_columns(self) -> list[str]:
        return [name for name in self._part_of if name not in self.text_columns]

    def has(self, name: str) -> bool:
        return name in self._part_of

    def numbers(self, name: str) -> NDArray[np.float64]:
        """A figure for every variant: NaN where the vendor gives none."""
        if name not in self._numbers:
            if part := self._part_of.get(name):
                cells = [float(cell or "nan") for cell in part.cells[name]]
                self._numbers[name] = np.array([*cells, np.nan])[part.rows]
            else:
                self._numbers[name] = np.full(len(self), np.nan)
        return self._numbers[name]

    def words(self, name: str) -> Words:
        """A column for every variant, as the table spells it."""
        if name not in self._words:
            part = self._part_of[name]
            self._words[name] = np.array([*part.cells[name], ""])[part.rows]
        return self._words[name]

    def word(self, name: str, row: int) -> str:
        part = self._part_of[name]
        at = part.rows.item(row)
        return part.cells[name][at] if at >= 0 else ""

    def codes(self, name: str) -> Rows:
        """Equal integers for equal cells, counted in the table's order; 0 for no row."""
        part = self._part_of[name]
        number = {cell: n for n, cell in enumerate(dict.fromkeys(["", *part.cells[name]]))}
        return np.array([*(number[cell] for cell in part.cells[name]), 0])[part.rows]

    def groups(self, names: list[str], rows: Rows | None = None) -> Rows:
        """Numbers the variants so that those which agree in these columns share a number."""
        group = np.zeros(len(self if rows is None else rows), dtype=np.intp)
        for name in names:
            codes = self.codes(name) if rows is None else self.codes(name)[rows]
            group = np.unique(group * (codes.max() + 1) + codes, return_inverse=True)[1]
        return group

    @cached_property
    def series(self) -> list[str]:
        return list(dict.fromkeys(self._part_of["series"].cells["series"]))

    @cached_property
    def frame_of(self) -> Rows:
        return self.groups(["frame"])

    @cached_property
    def frame_count(self) -> int:
        return int(self.frame_of.max()) + 1

    @cached_property
    def model_of(self) -> Rows:
        return self.groups(PLACEHOLDER.findall(self.manifest.model))

    @cached_property
    def build_of(self) -> Rows:
        """Variants of one build differ only in what is fitted to the motor."""
        chosen = [option.column for option in self.manifest.options if not option.fitted]
        return self.groups(PLACEHOLDER.findall(self.manifest.model) + chosen)

    @cached_property
    def preference(self) -> Rows:
        """Lowest for the variant that the vendor treats as standard."""
        rank = np.zeros(len(self), dtype=np.intp)
        for name, order in self.manifest.prefer.items():
            place = np.full(len(self), len(order))
            for n, word in enumerate(order):
                place[self.words(name) == word] = n
            rank = rank * (len(order) + 1) + place
        return rank

    def default_builds(self, rows: Rows) -> Rows:
        """Of these variants, those that have their model's most preferred options."""
        ranked = rows[np.lexsort((rows, self.preference[rows], self.model_of[rows]))]
        first = ranked[np.unique(self.model_of[ranked], return_index=True)[1]]
        return rows[np.isin(self.build_of[rows], self.build_of[first])]

    @cached_property
    def default_rows(self) -> Rows:
        return self.default_builds(np.arange(len(self)))

    @cached_property
    def models(self) -> dict[str, int]:
        """Every model code, with the row of its default variant."""
        rows = self.default_rows
        first = rows[np.unique(self.model_of[rows], return_index=True)[1]]
        first = first[np.lexsort((self.numbers("ratio")[first], self.frame_of[first]))]
        pieces = PLACEHOLDER.split(self.manifest.model)
        codes = np.full(len(first), "")
        for n, piece in enumerate(pieces):
            codes = np.strings.add(codes, self.words(piece)[first] if n % 2 else piece)
        return dict(zip(codes.tolist(), first.tolist(), strict=True))

    @cached_property
    def _models_called(self) -> dict[str, list[int]]:
        called: dict[str, list[int]] = {}
        for code, row in self.models.items():
            for name in {code, code.rpartition("-")[0], self.word("frame", row)}:
                called.setdefault(name.upper(), []).append(self.model_of.item(row))
        return called

    def models_called(self, name: str) -> list[int]:
        """As `model_of` numbers them: one by its code, or several by frame or code less ratio."""
        return self._models_called.get(name.strip().upper(), [])

    @cached_property
    def _codes(self) -> dict[int, str]:
        return {self.model_of.item(row): code for code, row in self.models.items()}

    def model_code(self, row: int) -> str:
        return self._codes[self.model_of.item(row)]

    def ratings(self, row: int, names: list[str] | None = None) -> dict[str, float]:
        cells = {
            name: self.word(name, row) for name in names or self.number_columns if self.has(name)
        }
        return {name: float(cell) for name, cell in cells.items() if cell}

    def errata_of(self, row: int) -> list[Erratum]:
        names = {self.word(name, row) for name in ("series", "size", "frame") if self.has(name)}
        return [
            erratum
            for erratum in self.errata
            if not erratum.applies_to or names.intersection(erratum.applies_to.split())
        ]
