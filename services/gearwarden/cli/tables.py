"""Lays a table out for a terminal's width. Codes and ids get copied, so no word is ever split."""

import os
import re
import shutil
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from rich.cells import cell_len

# A pipe gets one line for each row, as far as is sensible, for the sake of grep.
_PIPE_WIDTH = 240
_LEAST_WIDTH = 20
# A last column with longer cells is prose, and may be wrapped if it has this much room.
_LONGEST_NAME, _LEAST_PROSE = 40, 30
_INDENT = "    "

Paint = Callable[[str], str]


def is_piped() -> bool:
    """COLUMNS asks for a terminal's layout all the same."""
    return not (sys.stdout.isatty() or os.environ.get("COLUMNS", "").isdecimal())


def terminal_width(piped: int = _PIPE_WIDTH) -> int:
    return piped if is_piped() else max(shutil.get_terminal_size().columns, _LEAST_WIDTH)


@dataclass(frozen=True)
class _Column:
    title: str
    right: bool
    cells: Sequence[str]
    width: int

    def padded(self, text: str, paint: Paint = str) -> str:
        room = " " * (self.width - cell_len(text))
        return room + paint(text) if self.right else paint(text) + room


def table_lines(
    header: Sequence[str], rows: Sequence[Sequence[str]], width: int, rule: str, paint: Paint
) -> Iterator[str]:
    """The columns that do not fit follow each row as `Title: value`. Where the first has no title,
    it names the rows of a comparison, and they follow as further tables instead."""
    columns = []
    for n, name in enumerate(header):
        title, cells = name.lstrip(">"), [row[n] if n < len(row) else "" for row in rows]
        widest = max(cell_len(line) for cell in (title, *cells) for line in cell.split("\n"))
        columns.append(_Column(title, name.startswith(">"), cells, widest))
    if _span(columns, 3) <= width:
        yield from _grid(columns, [], 3, width, rule, paint)
        return
    columns = [each for each in columns if any(each.cells)] or columns[:1]
    compares = not header[0] and all(name.startswith(">") for name in header[1:])
    while True:
        kept = _fitting(columns, width)
        rest = columns[len(kept) :]
        if not (compares and rest and len(kept) > 1):
            yield from _grid(kept, rest, 2, width, rule, paint)
            return
        yield from _grid(kept, [], 2, width, rule, paint)
        yield ""
        columns = [columns[0], *rest]


def _span(columns: Sequence[_Column], gap: int) -> int:
    return sum(each.width + gap for each in columns) - gap


def _fitting(columns: Sequence[_Column], width: int) -> list[_Column]:
    kept = [replace(columns[0], width=min(columns[0].width, width))]
    for each in columns[1:]:
        room = width - _span(kept, 2) - 2
        if each.width > room:
            if each is columns[-1] and each.width > _LONGEST_NAME and room >= _LEAST_PROSE:
                words = (word for cell in each.cells for word in cell.split())
                if max(map(cell_len, words), default=0) <= room:
                    kept.append(replace(each, width=room))
            break
        kept.append(each)
    return kept


def _grid(
    kept: Sequence[_Column], rest: Sequence[_Column], gap: int, width: int, rule: str, paint: Paint
) -> Iterator[str]:
    between = " " * gap
    if any(each.title for each in kept):
        yield between.join(each.padded(each.title) for each in kept).rstrip()
        yield rule * _span(kept, gap)
    for n in range(len(kept[0].cells)):
        cells = [wrapped(each.cells[n], each.width) for each in kept]
        for line in range(max(map(len, cells))):
            parts = (cell[line] if line < len(cell) else "" for cell in cells)
            padded = (each.padded(part, paint) for each, part in zip(kept, parts, strict=True))
            yield between.join(padded).rstrip()
        pairs = [(each.title, each.cells[n].replace("\n", ", ")) for each in rest if each.cells[n]]
        yield from _beneath(pairs, width)


def _beneath(pairs: Sequence[tuple[str, str]], width: int) -> Iterator[str]:
    lines: list[str] = []
    room = width - len(_INDENT)
    for title, value in pairs:
        pair = f"{title}: {value}" if title else value
        if lines and cell_len(f"{lines[-1]}   {pair}") <= room:
            lines[-1] += f"   {pair}"
        elif cell_len(value) <= room < cell_len(pair):
            lines += [f"{title}:", value]  # an id may have spaces in it
        else:
            lines += wrapped(pair, room)
    for line in lines:
        yield _INDENT + line if cell_len(line) <= room else line


def wrapped(text: str, width: int) -> list[str]:
    """Breaks at spaces, or else after a comma in JSON. A longer word has a line to itself."""
    lines: list[str] = []
    for paragraph in text.split("\n"):
        if cell_len(paragraph) <= width:
            lines.append(paragraph)
            continue
        indent = paragraph[: len(paragraph) - len(paragraph.lstrip(" "))]
        line = indent
        for word in paragraph.split():
            long = cell_len(word) > width - len(indent)
            for n, part in enumerate(re.split(r'(?<=,)(?=["{\[])', word) if long else [word]):
                joined = f"{line} {part}" if line.strip() and not n else line + part
                if line.strip() and cell_len(joined) > width:
                    lines.append(line)
                    joined = indent + part
                line = joined
        lines.append(line)
    return lines
