"""A spreadsheet as a document: a table for each list, and a row of key and value for the rest."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import islice, pairwise
from pathlib import Path

from pydantic import BaseModel

from gearwarden.document import cell_rows, headings, notation
from gearwarden.document.cell_rows import Merged, Row
from gearwarden.document.headings import Keys as Keys
from gearwarden.document.remarks import remark
from gearwarden.document.sheet_layout import Layout
from gearwarden.document.tree import Document, Tidier
from gearwarden.document.workbooks import Book
from gearwarden.errors import InputError
from gearwarden.schema import Location, ModelT

MAX_ROWS = 110_000
_MOST_CELLS, _MOST_CHARACTERS, _MOST_SHEETS = 1_500_000, 32 << 20, 200
_ROWS_OF_A_CLOCK = 10
_LAST_LINE = "\ufffe"  # no character, so that no file holds it


def sheet_of_text(path: Path, text: str) -> "Sheet":
    lines = [line for line in text.split("\n", 200)[:200] if line.strip() and line[0] != "#"]
    declared = cell_rows.declared_separator(text)
    separator = declared or _separator_of(lines)
    # A spreadsheet program may save a million empty rows.
    text = text.rstrip(f"{separator} \n")
    if text.count("\n") + text.count(separator) > 2 * _MOST_CELLS:
        raise InputError(str(path), f"has more than {_MOST_CELLS:,} cells")
    rows = islice(_whole_rows(text, separator, path), bool(declared), None)
    pages = {"": _Allowance(path).kept(rows)}
    return Sheet(path, None, {}, pages=pages, points_if_unsure=separator in ",\t ")


def _separator_of(lines: list[str]) -> str:
    """Commas and spaces also stand inside cells, so any other separator that is common wins."""
    # Titles and settings may outnumber the rows of a short table.
    table = [line for line in lines if len(re.findall(r"[\t;|,]", line)) > 1]
    for mark in cell_rows.SEPARATORS:
        in_table = len(table) > 1 and 2 * sum(line.count(mark) > 1 for line in table) > len(table)
        if in_table or 2 * sum(mark in line for line in lines) >= len(lines):
            return mark
    return next((mark for mark in ";\t" if any(mark in line for line in lines)), ",")


def _whole_rows(text: str, separator: str, path: Path) -> Iterator[Row]:
    """A stray quote would take the rows below it into one cell."""
    for row in cell_rows.split_rows(f"{text}\n{_LAST_LINE}", separator, path):
        if row.cells == [_LAST_LINE]:
            return
        for cell in row.cells:
            if "\n" in cell and (cell.endswith(_LAST_LINE) or _holds_a_row(cell, row, separator)):
                raise InputError(f"{path}:{row.line}", "has a quote that is never closed")
        yield row


def _holds_a_row(cell: str, row: Row, separator: str) -> bool:
    least = max(row.cells.index(cell), 2)
    lines = cell.split("\n")[1:]
    return any(line.count(separator) >= least and re.search(r"\d", line) for line in lines)


def sheet_of_workbook(path: Path, most_bytes: int) -> "Sheet":
    book, allowance = Book(path, most_bytes), _Allowance(path)
    if len(book.sheet_names) > _MOST_SHEETS:
        raise InputError(str(path), f"has more than {_MOST_SHEETS} sheets")
    pages = {}
    for name in book.sheet_names:
        if name in book.visible_names:
            pages[name] = allowance.kept(book.rows(name))
            _fill_merged(pages[name], book.merged(name), allowance)
        else:
            remark(f"{path}: the sheet {name!r} is hidden, and left out")
    return Sheet(path, None, {}, pages=pages)


@dataclass
class _Allowance:
    """What a file may hold, over all its sheets."""

    path: Path
    rows: int = 0
    cells: int = 0
    characters: int = 0

    def spend(self, cells: int, characters: int) -> None:
        self.cells, self.characters = self.cells + cells, self.characters + characters
        if self.cells > _MOST_CELLS or self.characters > _MOST_CHARACTERS:
            most = f"{_MOST_CELLS:,} cells or {_MOST_CHARACTERS >> 20} MiB of text"
            raise InputError(str(self.path), f"has more than {most}")

    def kept(self, rows: Iterable[Row]) -> list[Row]:
        """Those that hold something, trimmed."""
        kept = []
        for row in rows:
            self.spend(len(row.cells), sum(map(len, row.cells)))
            cells = [_trimmed(cell) for cell in row.cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                kept.append(Row(row.line, cells))
                self.rows += 1
            if self.rows >= MAX_ROWS:
                raise InputError(str(self.path), f"has {MAX_ROWS:,} rows or more")
        return kept


def _trimmed(cell: str) -> str:
    trimmed = cell.strip().strip("\0\ufeff\u200b")
    return cell if trimmed == cell else trimmed  # which keeps the kind of a workbook's cell


def _fill_merged(
    rows: list[Row], ranges: list[tuple[int, int, int]], allowance: _Allowance
) -> None:
    cells_at = {row.line: row.cells for row in rows}
    for column, first, last in ranges:
        for top in cells_at.get(first, [])[column : column + 1]:
            allowance.spend(max(last - first, 0) * (1 + column // 16), len(top))
            copy = Merged(top)
            copy.line, copy.source = first, top
            for line in range(first + 1, last + 1):
                if top and (cells := cells_at.get(line)):
                    cells.extend([""] * (column + 1 - len(cells)))
                    cells[column] = cells[column] or copy


@dataclass
class Sheet(Document):
    """Its `data` is laid out by `parse`, because only a schema can tell a header from a title."""

    pages: dict[str, list[Row]] = field(default_factory=dict)
    points_if_unsure: bool = True
    _places: dict[Location, tuple[str, int]] = field(default_factory=dict)

    def parse(self, model: type[ModelT]) -> ModelT:
        layout = Layout(model, self.at)
        for page, rows in self.pages.items():
            layout.read_page(page, [row for row in rows if any(row.cells)])
        layout.finish()
        self.adopt(layout)
        if not self.data and (lists := headings.lists_of(model)):
            name, item = [*lists.items()][-1]
            needed = ", ".join(key for (key,) in headings.required_of(item))
            cause = f"has no table of {name}: a row with the headings {needed}"
            raise InputError(str(self.path), cause)
        self._refuse_recording()
        return self._validated(model, self.tidier(model).tidy(self.data, model, (), ()))

    def adopt(self, layout: Layout) -> None:
        self.data, self._places = layout.data, layout.places
        self.lines = {location: line for location, (_, line) in layout.places.items()}
        self.size = sum(len(row.cells) for rows in self.pages.values() for row in rows)
        self._warn_of_guess()

    def tidier(
        self, model: type[BaseModel], decimal_mark: str = "", date_order: str = ""
    ) -> Tidier:
        """A mark or an order that is given settles what could be read in two ways."""
        if stated := frozenset(decimal_mark):
            return self._tidier(model, stated, stated, date_order)
        marks = notation.marks_shown(self._numbers(model))
        of_points = marks or frozenset("." * self.points_if_unsure)
        # A workbook's own numbers say nothing of how its texts were typed.
        of_commas = marks if "" in self.pages or "," in marks else frozenset()
        return self._tidier(model, of_commas, of_points, date_order)

    def _where(self, known: Location) -> str:
        return self.at(*self._places.get(known, ("", 1)))

    def at(self, page: str, line: int) -> str:
        return f"{self.path}[{page}]:{line}" if page else f"{self.path}:{line}"

    def _refuse_recording(self) -> None:
        """A trace can have the headings of a duty, and its stamps would be read as durations."""
        for name, items in self.data.items():
            if isinstance(items, list) and len(items) >= _ROWS_OF_A_CLOCK:
                readings = [notation.readings_of(item.get("time_s", "")) for item in items]
                times = [min(each.values()) for each in readings if each]
                if sum(a < b for a, b in pairwise(times)) > 0.85 * len(items):
                    cause = "time_s rises from row to row, as in a recording; here it is the "
                    raise InputError(self.place((name, 0)), f"{cause}length of each segment")
