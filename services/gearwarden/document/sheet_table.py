"""A table in a spreadsheet: the key that each column holds."""

import re
from dataclasses import dataclass, field
from itertools import zip_longest

from pydantic import BaseModel

from gearwarden.document import headings, notation
from gearwarden.document.cell_rows import Merged, Row
from gearwarden.document.headings import Keys, key_named
from gearwarden.document.key_units import carries_unit, ending_for, is_figure
from gearwarden.document.notation import key_of, plain
from gearwarden.errors import InputError, did_you_mean

MOST_COLUMNS = 500
CELL_ERROR = re.compile(r"#(?:[A-Z/0_]+[!?]|N/A)")
_REMARKS = re.compile(
    "|no|nr|n|index|step|segment|phase|name|label|notes?|comments?|remarks?|description|unnamed0"
)
# Of an asset list. These may hold numbers, but none that a rule uses.
_BOOKKEEPING = re.compile(
    "(serial|line|cell|station|area|site|plant|location|building|robot|machine|manufacturer|"
    "vendor|supplier|department|owner|costcent(er|re)|item|row)(no|number|id|name)?"
)


@dataclass
class Table:
    name: str
    item: type[BaseModel]
    columns: list[Keys | None]
    header: Row
    place: str
    notes: list[str] = field(default_factory=list)
    # Columns such as Line, which a list may use for its own ends. They get no row refused.
    incidental: set[Keys] = field(default_factory=set)
    _unknown: list[int] = field(default_factory=list)

    @property
    def required(self) -> list[Keys]:
        return headings.required_of(self.item)

    @property
    def has_figures(self) -> bool:
        """Whether every item must hold a number, which tells it from other rows."""
        return any(headings.paths_of(self.item).get(key) is float for key in self.required)

    def is_filled_by(self, cells: list[str]) -> bool:
        given = {key: cell for key, cell in zip(self.columns, cells, strict=False) if key and cell}
        kinds = headings.paths_of(self.item)
        return len(given) > 1 and all(
            key in given and (kinds.get(key) is not float or is_figure(given[key]))
            for key in self.required
            if key in self.columns
        )

    def is_continued_by(self, cells: list[str]) -> bool:
        """Whether the row is one more item, whichever of its other cells read as keys."""
        own = (cell for key, cell in zip(self.columns, cells, strict=False) if key in self.required)
        return self.is_filled_by(cells) and not any(key_named(self.item, cell) for cell in own)

    def values_in(self, cells: list[str]) -> list[tuple[Keys, str]]:
        values = [
            (key, cell) for key, cell in zip(self.columns, cells, strict=False) if key and cell
        ]
        # A cell that is merged downwards holds for each item, unless it is a heading.
        return [
            (key, cell.source if isinstance(cell, Merged) else cell)
            for key, cell in values
            if not isinstance(cell, Merged) or cell.line > self.header.line
        ]

    def beside(self, cells: list[str]) -> list[str]:
        """What stands under no heading, but for the rows' numbers or names on the left."""
        first = next(n for n, key in enumerate(self.columns) if key)
        pairs = zip_longest(self.header.cells[first:], cells[first:])
        return [cell for heading, cell in pairs if cell and not heading]

    def overflows(self, cells: list[str]) -> bool:
        """As a row does when a separator stands inside one of its values."""
        return any(cells[len(self.header.cells) :][:1])

    def require_units(self, cells: list[str], place: str) -> None:
        for key, cell in zip(self.columns, cells, strict=False):
            has_unit = key and ending_for(key[-1].rpartition("_")[2])
            stated = ending_for(cell) or (has_unit and cell.strip("-()[] "))
            if key and stated and not carries_unit(key[-1], cell):
                cause = f"{key[-1]} is in the unit that its name gives, not {cell[:60]!r}"
                raise InputError(place, cause)

    def require_no_unknown_figure(self, cells: list[str]) -> None:
        for column in self._unknown:
            if column < len(cells) and is_figure(cells[column]):
                cause = f"the column {self.header.cells[column][:60]!r} is unknown"
                raise InputError(
                    self.place, f"{cause}; start its heading with # to have it left out"
                )

    def pass_over(self, column: int) -> None:
        """A column that the schema lacks is left out only if it cannot be a figure that counts."""
        heading = self.header.cells[column]
        if heading[:1] == "#" or _REMARKS.fullmatch(key_of(heading)):
            return
        unknown = f"the column {heading[:60]!r} is unknown"
        if not _BOOKKEEPING.fullmatch(key_of(heading)):
            keys = map(".".join, headings.paths_of(self.item))
            if hint := did_you_mean(plain(heading).lower(), keys):
                advice = "Start its heading with # to have it left out"
                raise InputError(self.place, f"{unknown}{hint} {advice}")
            if is_figure(heading):
                raise InputError(self.place, f"{unknown}; put a setting on a row of its own")
            self._unknown.append(column)
        self.notes.append(f"{unknown}, and left out")


def holds_units(cells: list[str]) -> bool:
    filled = [cell for cell in cells if cell and not isinstance(cell, Merged)]
    units = sum(bool(ending_for(cell)) for cell in filled)
    is_units_row = notation.is_units_row(filled) or 2 * units > len(filled)
    return is_units_row and not any(re.search(r"\d\d", cell) or is_figure(cell) for cell in filled)


def table_under(
    model: type[BaseModel], rows: list[Row], n: int, above: Table | None, place: str
) -> Table | None:
    """If the row is one of headings."""
    cells = list(rows[n].cells)
    if sum(cell[:1].isalpha() for cell in cells) < 2 or len(cells) > MOST_COLUMNS:
        return None
    if above and rows[n - 1].line + 1 == rows[n].line and above.is_continued_by(cells):
        return None
    pairs = headed(rows, n)
    for name, item in headings.lists_of(model).items():
        required = headings.required_of(item)
        # An item's cells may name a recording's columns, which are often keys too. So only a
        # row with every required key can end a table.
        named = {key_named(item, *pair) for pair in pairs}
        if required and not (all if above else any)(key in named for key in required):
            continue
        table = matched(name, item, pairs, rows[n], place)
        if sum(column is not None for column in table.columns) >= 2:
            for column, key in enumerate(table.columns):
                if key is None:
                    table.pass_over(column)
            return table
    return None


def headed(rows: list[Row], n: int) -> list[tuple[str, str]]:
    """Each heading of a row, with its unit if the next row gives units."""
    cells, below = rows[n].cells, rows[n + 1].cells if n + 1 < len(rows) else []
    return list(zip_longest(cells, below[: len(cells)] if holds_units(below) else [], fillvalue=""))


def matched(
    name: str,
    item: type[BaseModel],
    pairs: list[tuple[str, str]],
    header: Row,
    place: str,
    *,
    strictly: bool = True,
) -> Table:
    """Unless `strictly`, the first of two headings that may mean one key is taken."""
    # An end that two paths share goes with the branch that other headings have taken.
    branches = frozenset(path[0] for pair in pairs if (path := headings.resolve(item, *pair)))
    columns = [headings.resolve(item, *pair, branches) for pair in pairs]
    table = Table(name, item, columns, header, place)
    _match_own_words(table, pairs, strictly)
    return table


def _match_own_words(table: Table, pairs: list[tuple[str, str]], strictly: bool) -> None:
    read_as: dict[Keys, str] = {}
    for column, (heading, unit) in enumerate(pairs):
        key = None if table.columns[column] else key_named(table.item, heading, unit)
        if key in read_as and strictly and key not in headings.DESCRIPTIVE:
            cause = f"both {read_as[key]!r} and {heading!r} may be {'.'.join(key)}"
            raise InputError(table.place, f"{cause}; give that heading to the right one")
        if key and key not in table.columns:
            table.columns[column], read_as[key] = key, heading
            table.incidental |= {key} & headings.DESCRIPTIVE if strictly else set()
    # A bare Hours is the warranty's, which its writer may not have meant.
    for key, (heading, _) in zip(table.columns, pairs, strict=True):
        if key and len(key) > 1 and key_of(notation.name_and_unit(heading)[0]) == key[-1]:
            read_as[key] = heading
    if read_as:
        said = ", ".join(f"{heading!r} as {'.'.join(key)}" for key, heading in read_as.items())
        table.notes.append(f"its headings are read as follows: {said}")
