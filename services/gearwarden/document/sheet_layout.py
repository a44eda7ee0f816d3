"""Sorts a spreadsheet's rows into headings, items, settings and titles."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

from pydantic import BaseModel

from gearwarden.document import headings, notation, setting_rows
from gearwarden.document.cell_rows import Duration, Percentage, Row
from gearwarden.document.headings import Keys
from gearwarden.document.key_units import carries_unit, ending_for
from gearwarden.document.remarks import remark
from gearwarden.document.setting_rows import Setting
from gearwarden.document.sheet_table import CELL_ERROR, Table, holds_units, table_under
from gearwarden.errors import InputError, did_you_mean
from gearwarden.schema import Location

_MOST_WARNINGS, _MOST_TITLES = 50, 1000
_LONGEST_NAME = 256
# Not a numbered row, nor a spreadsheet's error.
_COMMENT = re.compile(r"#(?! *[0-9]|[A-Z/0_]+[!?]|N/A)|```")
_ASSET_NUMBER = re.compile(r"#[A-Z]{1,3}-?[0-9]+")


@dataclass
class Layout:
    model: type[BaseModel]
    at: Callable[[str, int], str]  # the place of a page's line
    data: dict[str, Any] = field(default_factory=dict)
    places: dict[Location, tuple[str, int]] = field(default_factory=dict)
    warnings: int = 0
    _titles: int = 0
    _page: str = ""
    _line: int = 0
    _last_item_line: int = 0

    def read_page(self, page: str, rows: list[Row]) -> None:
        table: Table | None = None
        self._page = page
        for n in range(len(rows)):
            table = self._read_row(rows, n, table)

    def _read_row(self, rows: list[Row], n: int, table: Table | None) -> Table | None:
        """Gives the table that the next row is under."""
        self._line, cells = rows[n].line, rows[n].cells
        filled = [cell for cell in cells if cell]
        if re.match(notation.TOTALS, filled[0]):
            self._warn("a row of totals is left out")
        elif found := self._table_at(rows, n, table):
            table = self._begin(found)
        elif _COMMENT.match(filled[0]):
            self._comment(table, cells, filled)
        elif table and n and rows[n - 1] is table.header and holds_units(cells):
            table.require_units(cells, self._place)
        elif setting := self._setting_in(table, cells, filled):
            self._setting(setting)
        elif table and not _is_misspelt_key(table, cells, filled):
            self._item(table, cells)
        else:
            self._title(filled, always_refused=bool(table))
        return table

    def _table_at(self, rows: list[Row], n: int, above: Table | None) -> Table | None:
        return table_under(self.model, rows, n, above, self._place)

    def finish(self) -> None:
        if self.warnings > _MOST_WARNINGS:
            remark(f"and {self.warnings - _MOST_WARNINGS} more such rows")

    @property
    def _place(self) -> str:
        return self.at(self._page, self._line)

    def _warn(self, text: str) -> None:
        self.warnings += 1
        if self.warnings <= _MOST_WARNINGS:
            remark(f"{self._place}: {text}")

    def _begin(self, table: Table) -> Table:
        self._count_title(len(table.columns))
        self._last_item_line = self._line
        for note in table.notes:
            self._warn(note)
        if self.data.get(table.name):
            self._warn(f"these {table.name} are added to those of an earlier table")
        return table

    def _comment(self, table: Table | None, cells: list[str], filled: list[str]) -> None:
        bare = [cell.lstrip("# ") if cell is filled[0] else cell for cell in cells]
        if table and table.is_filled_by(bare):
            if _ASSET_NUMBER.fullmatch(filled[0]) and table.is_filled_by(cells):
                self._warn(f"{filled[0]!r} is read as a name; put a space after # for a comment")
                self._item(table, cells)
            else:
                self._warn(f"the row {filled[0][:60]!r} starts with #, and is left out")
        elif words := [cell for cell in bare if cell]:
            self._count_title()
            if (setting := setting_rows.setting_in(self.model, words)) and setting.value:
                self._warn(f"the row {filled[0][:60]!r} starts with #, and is left out")

    def _setting_in(
        self, table: Table | None, cells: list[str], filled: list[str]
    ) -> Setting | None:
        setting = setting_rows.setting_in(self.model, filled)
        if setting and table and table.is_filled_by(cells):
            # A segment or an axis may have a key for its name.
            whole = len(setting.path) > 1 or "_" in setting.path[0]
            whole &= notation.key_of(setting.label) == notation.key_of("".join(setting.path))
            apart = len(filled) == 2 and self._line > self._last_item_line + 1
            if table.has_figures or not (whole or apart):
                return None
        return setting

    def _setting(self, setting: Setting) -> None:
        key = ".".join(setting.path)
        if surplus := setting_rows.surplus_in(self.model, setting):
            cause = f"{key} takes one value, in the unit that its name gives"
            raise InputError(self._place, f"{cause}; {surplus[:60]!r} follows it")
        if not setting.value:
            self._count_title()
            self._warn(f"{key} has no value, and is left out")
            return
        if setting.in_own_words:
            self._warn(f"{setting.label!r} is read as {key}")
        self._put(self.data, (), setting.path, setting.value)

    def _title(self, filled: list[str], always_refused: bool = False) -> None:
        self._count_title(len(filled))
        if always_refused or setting_rows.looks_like_setting(self.model, filled):
            keys = map(".".join, headings.paths_of(self.model))
            hint = did_you_mean(re.split(r"[:=\d]", filled[0].lower())[0], keys)
            cause = f"{filled[0][:60]!r} is no key, and no row of headings is above it"
            advice = "If it is a title or a remark, start the row with #"
            raise InputError(self._place, f"{cause}{hint or '.'} {advice}")
        if len(filled) > 2 or setting_rows.holds_a_number(filled):
            self._warn(f"{', '.join(filled[:5])[:80]!r} is taken as a title, and left out")

    def _count_title(self, cells: int = 1) -> None:
        self._titles += 1 + cells // 20
        if self._titles > _MOST_TITLES:
            cause = "has too many rows that are in no table; are its headings right?"
            raise InputError(self._place, cause)

    def _item(self, table: Table, cells: list[str]) -> None:
        table.require_no_unknown_figure(cells)
        values = table.values_in(cells)
        if all(path in table.incidental for path, _ in values):  # as under the title of a section
            self._beside([cell for cell in cells if cell], "under no key")
            return
        if not self._page and table.overflows(cells):
            cause = "has more cells than its headings; are decimal commas taken as separators?"
            raise InputError(self._place, cause)
        if beside := table.beside(cells):
            self._beside(beside, "under no heading")
        items = self.data.setdefault(table.name, [])
        location = (table.name, len(items))
        items.append({})
        self.places[location], self._last_item_line = (self._page, self._line), self._line
        for path, cell in values:
            if path in table.incidental and (
                CELL_ERROR.fullmatch(cell) or len(cell) > _LONGEST_NAME
            ):
                self._warn(f"{cell[:60]!r} is no {path[-1].replace('_', ' ')}, and is left out")
            else:
                self._put(items[-1], location, path, cell)

    def _beside(self, filled: list[str], where: str) -> None:
        """Cells in a table's rows that are none of its values."""
        if (setting := setting_rows.setting_in(self.model, filled)) and setting.value:
            self._setting(setting)
        elif filled[0][:1].isalpha() and setting_rows.looks_like_setting(self.model, filled):
            self._title(filled)
        else:
            self._warn(f"{', '.join(filled[:5])[:80]!r} is {where}, and left out")

    def _put(self, into: dict[str, Any], at: Location, path: Keys, value: str) -> None:
        for key in path[:-1]:
            into = into.setdefault(key, {})
        if path[-1] in into:
            raise InputError(self._place, f"{'.'.join(path)}: is given twice")
        # A workbook stores 80 % as 0.8, and 1250:30 hours as a length of time.
        if isinstance(value, Percentage) and carries_unit(path[-1], "%"):
            value = f"{float(value) * 100:.10e}"
        elif isinstance(value, Duration) and carries_unit(path[-1], "h"):
            value = f"{float(value) / 3600:.10e}"
        elif path in headings.DESCRIPTIVE:
            # Names that look the same must be the same, or one line would show as two.
            value = unicodedata.normalize("NFC", " ".join(value.split()))
        into[path[-1]] = str(value)
        if not at:
            self.places[path] = self._page, self._line


def _is_misspelt_key(table: Table, cells: list[str], filled: list[str]) -> bool:
    if not table.has_figures:
        return len(filled) == 2 and filled[0].startswith("recording.")
    under_figure = next(path for path, cell in zip_longest(table.columns, cells) if cell)
    is_label = filled[0][0].isalpha() and not ending_for(filled[0])
    return bool(under_figure) and is_label and len(filled) < len(table.required)
