"""Delimited text, read a block at a time so that a file of any size fits in memory."""

import csv
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np
import polars as pl

from gearwarden.errors import InputError, did_you_mean
from gearwarden.load.samples import LATEST_NS, Stamps
from gearwarden.load.summary import Floats
from gearwarden.textfile import encoding_of

BLOCK_CHARACTERS = 8 << 20
NO_STAMP = -1
_NO_READING = ["", "nan", "na", "n/a", "#n/a", "null", "none", "-", "unavailable"]


@dataclass(frozen=True)
class Block:
    """Rows of a file, as text."""

    path: Path
    first_line: int
    header: list[str]
    cells: pl.DataFrame
    decimal_comma: bool

    def __len__(self) -> int:
        return self.cells.height

    def numbers(self, column: int) -> Floats:
        """NaN for an empty cell."""
        text = self._text(column)
        values = self._as_numbers(text)
        self._require_read(column, text, values, "a number")
        return values.fill_null(np.nan).to_numpy()

    def stamps_ns(self, column: int, ns_per_unit: float) -> Stamps:
        """ISO stamps, taken as UTC where they give no zone, or numbers. NO_STAMP when empty."""
        text = self._text(column)
        if self._as_numbers(text).is_not_null().any():
            # Whole and fraction apart: a float cannot hold today's date to the nanosecond.
            values = self.numbers(column)
            present = np.isfinite(values)
            values = np.where(present, values, 0)
            self._require_in_range(column, text, (values < 0) | (values * ns_per_unit > LATEST_NS))
            whole = np.floor(values)
            stamps = whole.astype(np.int64) * int(ns_per_unit)
            stamps += np.rint((values - whole) * ns_per_unit).astype(np.int64)
            return np.where(present, stamps, NO_STAMP)
        iso = text.str.replace(" ", "T").str.replace(",", ".").str.replace(r"[Zz]$", "+00:00")
        zoned = iso.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f%#z", time_unit="us", strict=False)
        naive = iso.str.to_datetime("%Y-%m-%dT%H:%M:%S%.f", time_unit="us", strict=False)
        micros = zoned.cast(pl.Int64).fill_null(naive.cast(pl.Int64))
        self._require_read(column, text, micros, "a number or an ISO 8601 time")
        outside = ((micros < 0) | (micros > LATEST_NS // 1000)).fill_null(False)
        self._require_in_range(column, text, outside.to_numpy())
        return (micros * 1000).fill_null(NO_STAMP).to_numpy()

    def _text(self, column: int) -> pl.Series:
        return self.cells[f"c{column}"].str.strip_chars().fill_null("")

    def _as_numbers(self, text: pl.Series) -> pl.Series:
        pointed = text.str.replace(",", ".", literal=True) if self.decimal_comma else text
        return pointed.cast(pl.Float64, strict=False)

    def _require_read(self, column: int, text: pl.Series, values: pl.Series, kind: str) -> None:
        if values.null_count():
            unread = values.is_null() & ~text.str.to_lowercase().is_in(_NO_READING)
            if unread.any():
                raise self._error(column, text, int(unread.arg_true()[0]), f"is not {kind}")

    def _require_in_range(self, column: int, text: pl.Series, outside: np.ndarray) -> None:
        if outside.any():
            cause = "is not a time from 1970 to 2200; check the `unit` of the time signal"
            raise self._error(column, text, int(outside.argmax()), cause)

    def _error(self, column: int, text: pl.Series, row: int, cause: str) -> InputError:
        place = f"{self.path}:{self.first_line + row}: {self.header[column]}"
        return InputError(place, f"{text[row][:60]!r} {cause}")


class DelimitedFile:
    def __init__(self, path: Path) -> None:
        self.path = path
        with self._open() as file:
            line = file.readline(1 << 20)
        if not line.strip():
            raise InputError(str(path), "has no header on its first line")
        self.separator = next((mark for mark in "\t;," if mark in line), " ")
        self.header = [name.strip() for name in next(csv.reader([line], delimiter=self.separator))]

    def column(self, wanted: str, place: str) -> int:
        """By name, in any letter case if need be, or else by number from 1."""
        wanted = wanted.strip()
        found = [n for n, name in enumerate(self.header) if name == wanted] or [
            n for n, name in enumerate(self.header) if name.casefold() == wanted.casefold()
        ]
        if len(found) > 1:
            raise InputError(place, f"{self.path} has two columns {wanted!r}; give the number")
        if found:
            return found[0]
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.header):
            return int(wanted) - 1
        raise InputError(
            place, f"{self.path} has no column {wanted!r}{did_you_mean(wanted, self.header)}"
        )

    def blocks(self, columns: set[int]) -> Iterator[Block]:
        # The made-up header fixes the number of columns, whatever a block's first row has.
        names = self.separator.join(f"c{n}" for n in range(len(self.header) + 1))
        with self._open() as file:
            file.readline()
            line = 2
            while text := file.read(BLOCK_CHARACTERS) + file.readline():
                try:
                    cells = pl.read_csv(
                        f"{names}\n{text}".encode(),
                        separator=self.separator,
                        columns=sorted({*columns, len(self.header)}),
                        infer_schema=False,
                        truncate_ragged_lines=True,
                    )
                except pl.exceptions.PolarsError as error:
                    cause = f"cannot be read from here on: {str(error).splitlines()[0]}"
                    raise InputError(f"{self.path}:{line}", cause) from None
                spilled = cells[f"c{len(self.header)}"].str.strip_chars().fill_null("") != ""
                if spilled.any():
                    place = f"{self.path}:{line + spilled.arg_true()[0]}"
                    raise InputError(place, f"has more cells than the header's {len(self.header)}")
                yield Block(self.path, line, self.header, cells, self.separator != ",")
                line += cells.height

    def _open(self) -> TextIO:
        try:
            with self.path.open("rb") as raw:
                encoding = encoding_of(raw.read(256))
            return self.path.open(encoding=encoding, errors="replace")
        except OSError as error:
            raise InputError(str(self.path), f"cannot be read: {error.strerror}") from error
