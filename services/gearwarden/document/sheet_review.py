"""Reads a spreadsheet for a person who looks it over. They may say what each column holds, and a
bad row is named and does not stop the others."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from pydantic import BaseModel

from gearwarden.document import headings
from gearwarden.document.cell_rows import Row
from gearwarden.document.headings import Keys
from gearwarden.document.key_units import carries_unit, ending_for, loose_keys
from gearwarden.document.remarks import remark
from gearwarden.document.sheet import Sheet
from gearwarden.document.sheet_layout import Layout
from gearwarden.document.sheet_table import CELL_ERROR, MOST_COLUMNS, Table, headed, matched
from gearwarden.document.tree import texts_in
from gearwarden.errors import InputError, did_you_mean

_ROWS_ABOVE_HEADINGS, _EXAMPLES = 30, 3
_THOUSANDS = re.compile(r"(?i)(?:[x\xd7(\[]|\bin) ?(?:1[ ,.]?000\b(?! ?r)|'000|k\b)|thousand")


@dataclass(frozen=True)
class Choices:
    """What is left out is found from the file."""

    columns: Mapping[str, str] = field(default_factory=dict)  # keys by heading; "" leaves one out
    sheet: str = ""
    header_row: int = 0
    date_order: str = ""
    decimal_mark: str = ""


@dataclass
class Column:
    heading: str
    key: str
    examples: list[str] = field(default_factory=list)
    fault: str = ""


@dataclass
class Item:
    sheet: str
    line: int
    values: dict[str, Any]  # as the schema spells them, but not yet validated
    fault: InputError | None = None  # its place is a key, if it has one


@dataclass
class Review:
    columns: list[Column]
    items: list[Item]


def review(sheet: Sheet, model: type[BaseModel], choices: Choices) -> Review:
    """`model` has one list, whose items have one required key."""
    ((name, item),) = headings.lists_of(model).items()
    if choices.sheet and choices.sheet not in sheet.pages:
        raise InputError("sheet", f"the file has no sheet called {choices.sheet[:60]!r}")
    layout = _Lenient(model, sheet.at, name=name, item=item, choices=choices)
    pages = {page: rows for page, rows in sheet.pages.items() if choices.sheet in ("", page)}
    headers = {page: row for page, rows in pages.items() if (row := layout.header_among(rows))}
    known = [page for page in headers if layout.names_the_items(headers[page].cells)]
    for page, rows in pages.items():
        if page in (known or list(headers)[:1]):
            layout.first_header = headers[page]
            layout.read_page(page, rows)
        elif rows and headers:
            remark(f"The sheet {page!r} has no column of ids, and is left out")
    layout.finish()
    if not layout.columns:
        raise InputError(str(sheet.path), "has no row of headings")
    for unknown in sorted(choices.columns.keys() - layout.columns.keys()):
        if choices.columns[unknown]:
            remark(f"No column is headed {unknown[:60]!r}")
    sheet.adopt(layout)
    tidy = sheet.tidier(model, choices.decimal_mark, choices.date_order).tidy
    items = []
    for n, values in enumerate(layout.data.get(name, [])):
        each = Item(*layout.places[name, n], values, layout.faults.get(n))
        try:
            each.values = tidy(values, item, (name, n), (name, n))
        except InputError as error:
            key = error.place.rpartition(f"{name}[{n}]")[2].lstrip(".")
            each.fault = each.fault or InputError(key, error.cause)
        if garbled := next((text for text in texts_in(values) if "\ufffd" in text), None):
            each.fault = InputError("", f"{garbled[:60]!r} has a character that could not be read")
        if broken := next(filter(CELL_ERROR.fullmatch, texts_in(values)), None):
            each.fault = each.fault or InputError("", f"a cell holds the error {broken}")
        items.append(each)
    return Review(list(layout.columns.values()), items)


@dataclass(kw_only=True)
class _Lenient(Layout):
    name: str
    item: type[BaseModel]
    choices: Choices
    first_header: Row | None = None
    columns: dict[str, Column] = field(default_factory=dict)  # by heading
    faults: dict[int, InputError] = field(default_factory=dict)  # by the item's number
    _shown: list[Column] = field(default_factory=list)  # those of the present table

    def header_among(self, rows: list[Row]) -> Row | None:
        if self.choices.header_row:
            return next((row for row in rows if row.line == self.choices.header_row), None)
        top = rows[:_ROWS_ABOVE_HEADINGS]
        width = max((sum(map(bool, row.cells)) for row in top), default=0)
        wide = (row for row in top if 2 * sum(c[:1].isalpha() for c in row.cells) > width)
        return next((row for row in top if self._is_header(row.cells)), None) or next(wide, None)

    def names_the_items(self, cells: list[str]) -> bool:
        (required,) = headings.required_of(self.item)
        return any(required in self._keys_of(cell) for cell in cells[:MOST_COLUMNS])

    def _keys_of(self, cell: str) -> set[Keys]:
        chosen = self.choices.columns.get(" ".join(cell.split()))
        keys = headings.key_named(self.item, cell), chosen and tuple(chosen.split("."))
        return {key for key in keys if key}

    def _is_header(self, cells: list[str]) -> bool:
        return self.names_the_items(cells) and sum(bool(self._keys_of(c)) for c in cells) > 1

    def _table_at(self, rows: list[Row], n: int, above: Table | None) -> Table | None:
        row = rows[n]
        if above is None:
            if row is not self.first_header:
                return None
        elif row.cells != above.header.cells and (
            above.is_continued_by(row.cells) or not self._is_header(row.cells)
        ):
            return None
        if len(row.cells) > MOST_COLUMNS:
            raise InputError(self._place, f"has more than {MOST_COLUMNS} columns")
        pairs = headed(rows, n)
        table = matched(self.name, self.item, pairs, row, self._place, strictly=False)
        table.notes.clear()  # the matching itself is shown
        self._choose(table, [unit for _, unit in pairs])
        return table

    def _choose(self, table: Table, units: list[str]) -> None:
        names, chosen = _told_apart(table.header.cells), self.choices.columns
        taken = {chosen[name] for name in names if name in chosen}
        first_with: dict[str, str] = {}
        self._shown = []
        for n, name in enumerate(names):
            key = ".".join(table.columns[n] or ())
            key = chosen.get(name, "" if key in taken or key in first_with else key)
            column = self.columns.setdefault(name, Column(name, key)) if name else Column("", "")
            self._shown.append(column)
            if not (name and key):
                table.columns[n] = None
                continue
            try:
                if (other := first_with.setdefault(key, name)) != name:
                    raise ValueError(f"the column {other[:60]!r} holds this too; choose one")
                if name in chosen:
                    table.columns[n] = _path_of(self.item, key, name, units[n])
            except ValueError as error:
                column.fault, table.columns[n] = str(error), None

    def _read_row(self, rows: list[Row], n: int, table: Table | None) -> Table | None:
        count = len(self.data.get(self.name, ()))
        try:
            return super()._read_row(rows, n, table)
        except InputError as error:
            if rows[n] is self.first_header:
                raise
            if table is None:
                self._warn("this row is above the headings, and is left out")
                return None
            if len(items := self.data.setdefault(self.name, [])) == count:
                items.append({k[0]: v for k, v in table.values_in(rows[n].cells) if len(k) == 1})
            self.places[self.name, count] = self._page, self._line
            self.faults[count] = InputError("", error.cause)
            return table

    def _item(self, table: Table, cells: list[str]) -> None:
        for column, cell in zip(self._shown, cells, strict=False):
            if cell and len(column.examples) < _EXAMPLES and cell[:60] not in column.examples:
                column.examples.append(cell[:60])
        if any(table.columns):
            super()._item(table, cells)


def _told_apart(cells: list[str]) -> list[str]:
    """A heading that comes again is numbered: `Date (2)`. A form sends no line breaks back."""
    counts: Counter[str] = Counter()
    names = []
    for cell in (" ".join(cell.split()) for cell in cells):
        counts[cell] += 1
        names.append(f"{cell} ({counts[cell]})" if cell and counts[cell] > 1 else cell)
    return names


def _path_of(item: type[BaseModel], key: str, heading: str, unit: str) -> Keys:
    if not (path := headings.resolve(item, key)):
        hint = did_you_mean(key, map(".".join, headings.paths_of(item)))
        raise ValueError(f"{key[:60]!r} is no key{hint}")
    # Nothing is converted, so minutes must not pass for hours, nor percent for a share.
    if headings.paths_of(item).get(path) in (float, int):
        if _THOUSANDS.search(f"{heading} {unit}"):
            raise ValueError(f"this column is in thousands, which {key} is not")
        for _, stated in loose_keys(heading, unit):
            if ending_for(stated) and not carries_unit(path[-1], stated):
                raise ValueError(f"this column is in {stated}, which is not the unit of {key}")
    return path
