"""The axes file: the axes, and where a recording holds each one's signals."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Annotated, Any, Generic, Literal, TypeVar

from pydantic import AfterValidator, BeforeValidator, Field

from gearwarden.document import Sheet, read_document
from gearwarden.document.sheet_review import Choices, Review, review
from gearwarden.document.textfile import known_encoding
from gearwarden.errors import InputError
from gearwarden.intake.signals.block import (
    Column,
    DateOrder,
    ForceSignal,
    HumiditySignal,
    PositionSignal,
    Signals,
    SpeedSignal,
    TemperatureSignal,
    TimeSignal,
    TorqueSignal,
)
from gearwarden.ledger.axis import Axis
from gearwarden.schema import FormatVersion, Strict

__all__ = [
    "AxesFile",
    "AxisEntry",
    "Column",
    "DateOrder",
    "FileOptions",
    "ForceSignal",
    "Format",
    "HumiditySignal",
    "PositionSignal",
    "Signals",
    "SpeedSignal",
    "TemperatureSignal",
    "TimeSignal",
    "TorqueSignal",
    "read_axes",
    "read_axes_file",
    "read_entries",
    "review_axes",
]

Format = Literal[
    "delimited",
    "xlsx",
    "parquet",
    "jsonl",
    "shdr",
    "mtconnect",
    "influx",
    "ros",
    "twincat",
    "sysmac",
    "sinumerik",
    "messages",
]

_MARK_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";", "point": "."}
_ByName = BeforeValidator(lambda mark: _MARK_NAMES.get(str(mark).lower(), mark))


class FileOptions(Strict):
    """Each is found from the file when it is left out."""

    format: Format | None = None
    encoding: Annotated[str, AfterValidator(known_encoding)] | None = None
    separator: Annotated[str, Field(pattern=r"^[\t !#-/:-@|~]$"), _ByName] | None = None
    decimal: Annotated[Literal[".", ","], _ByName] | None = None
    header_row: int | None = Field(default=None, ge=0)  # 0 for none
    sheet: str | None = None
    # Of a table that has a row for each reading.
    tag_column: Column | None = None
    value_column: Column | None = None
    sender_columns: list[Column] | None = Field(default=None, max_length=8)
    quality_column: Column | None = None
    good_quality: list[Column] | None = Field(default=None, min_length=1, max_length=50)


class AxisEntry(Axis):
    @property
    def axis(self) -> Axis:
        # It has been checked already, and a second validator takes long to build.
        stated = self.model_fields_set & Axis.model_fields.keys()
        return Axis.model_construct(**{name: getattr(self, name) for name in stated})


EntryT = TypeVar("EntryT", bound=AxisEntry)


@cache
def _schema_of(kind: Any) -> Any:
    """A generic model would build its validator twice, which shows in a command's start."""

    class AxesSchema(Strict):
        format_version: FormatVersion = 1
        recording: FileOptions = FileOptions.model_construct()
        axes: list[kind] = Field(min_length=1)

    return AxesSchema


@dataclass(frozen=True)
class AxesFile(Generic[EntryT]):
    options: FileOptions
    entries: list[tuple[EntryT, str]]


def read_axes(path: Path) -> list[tuple[AxisEntry, str]]:
    """Each entry, with the start of an error's place for its fields."""
    return read_axes_file(path).entries


def read_axes_file(path: Path) -> AxesFile[AxisEntry]:
    return read_entries(path, AxisEntry)


def review_axes(sheet: Sheet, choices: Choices) -> Review:
    return review(sheet, _schema_of(AxisEntry), choices)


def read_entries(path: Path, kind: type[EntryT]) -> AxesFile[EntryT]:
    document = read_document(path)
    parsed = document.parse(_schema_of(kind))
    seen: set[str] = set()
    for index, entry in enumerate(parsed.axes):
        if entry.id in seen:
            raise InputError(document.place(("axes", index, "id")), f"{entry.id} is listed twice")
        seen.add(entry.id)
    entries = [(entry, f"{document.place(('axes', n))}.") for n, entry in enumerate(parsed.axes)]
    return AxesFile(parsed.recording, entries)
