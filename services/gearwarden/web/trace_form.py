"""An uploaded trace, read as its form says. The file is summarised and then forgotten."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import IO, Any

from gearwarden.api.uploads import READ_AT_ONCE as READ_AT_ONCE
from gearwarden.api.uploads import read_upload, shown_name
from gearwarden.catalog.catalog import Catalog
from gearwarden.errors import InputError
from gearwarden.intake.axes_file import FileOptions, Signals
from gearwarden.intake.discovery.inspection import inspect_file
from gearwarden.intake.files.recording import Trace
from gearwarden.measuring.from_recording import measure_trace
from gearwarden.measuring.trace_source import TraceSource
from gearwarden.messages.load_requests import conditions_of, load_message
from gearwarden.messages.sizing_files import preview_of
from gearwarden.reports.brief import Brief, TraceSummary
from gearwarden.rulebook.library import Library
from gearwarden.schema import field_path, validate
from gearwarden.sizing.plain_names import heading, plain_name
from gearwarden.v1.configurator_pb2 import GetTracePreviewResponse
from gearwarden.v1.selection_pb2 import SelectRequest
from gearwarden.web.duty_layout import Entry
from gearwarden.web.fields import faults_of, number_typed
from gearwarden.web.trace_signals import UNITS, Chosen, choose_signals

FILE = "trace.file"
_FOUND = {"": "As the file says"}
_SIDES = {"": "Automatic", "output": "The output", "motor": "The motor"}
_DATE_ORDERS = _FOUND | {"dmy": "Day first", "mdy": "Month first", "ymd": "Year first"}
_MARKS = _FOUND | {"point": "Point: 1.5", "comma": "Comma: 1,5"}


def _signal(name: str, title: str) -> list[Entry]:
    choices = _FOUND | {unit: unit.replace("_", " ") for unit in UNITS[name]}
    return [
        Entry(f"trace.{name}.column", f"{title} column", holds="word"),
        Entry(f"trace.{name}.unit", f"{title} unit", holds="word", choices=choices),
    ]


ENTRIES = [
    *_signal("time", "Time"),
    *_signal("speed", "Speed or angle"),
    *_signal("torque", "Torque"),
]
FURTHER_ENTRIES = [
    Entry("trace.axis", "Axis", "If the file holds several.", holds="word"),
    Entry("trace.time.rate_hz", "Sample rate, Hz", "If it has no time column."),
    Entry("trace.time.date_order", "Date format", holds="word", choices=_DATE_ORDERS),
    Entry("trace.speed.side", "Speed is measured at", holds="word", choices=_SIDES),
    Entry("trace.torque.side", "Torque is measured at", holds="word", choices=_SIDES),
    Entry(
        "trace.ratio", "Ratio", "Of the recorded reducer, if a signal was measured at the motor."
    ),
    Entry(
        "trace.efficiency_percent",
        "Efficiency, %",
        "Of that reducer, if the torque was measured at the motor.",
    ),
    Entry("trace.torque.scale", "Torque scale", "Multiplies the raw value."),
    Entry("trace.torque.nm_per_a", "Torque constant, Nm/A", usual=("trace.torque.unit", "A")),
    Entry("trace.speed.counts_per_rev", "Counts per turn", usual=("trace.speed.unit", "counts")),
    Entry("trace.max_gap_s", "Longest gap, s", "A longer gap counts as not recorded. 5 if empty."),
]
FILE_ENTRIES = [
    Entry("trace.recording.decimal", "Decimal mark", holds="word", choices=_MARKS),
    Entry("trace.recording.header_row", "Row of the headings", "0 if there are none.", "word"),
    Entry("trace.recording.sheet", "Sheet", "Of an Excel file.", "word"),
    Entry("trace.recording.encoding", "Encoding", "Such as cp1252.", "word"),
]
_MOTOR_WANTED = (
    "the torque is in % of the motor's rating. Choose the motor that was recorded, "
    "or enter its rated torque."
)
_ASKED_PLAINLY = {
    "trace.ratio": "a signal was measured at the motor. Enter the ratio of the recorded reducer.",
    "trace.efficiency_percent": "the torque is the motor's. Enter the reducer's efficiency.",
}
_ALL = {entry.name: entry for entry in ENTRIES + FURTHER_ENTRIES + FILE_ENTRIES}


def typed_for_file(values: Mapping[str, str]) -> dict[str, str]:
    return {name: values[name] for name in _ALL if name in values}


@dataclass
class Upload:
    """What came of reading a file: a brief, or else what stands in the way."""

    name: str
    preview: GetTracePreviewResponse | None = None
    found: dict[str, str] = field(default_factory=dict)  # what an empty field is taken to be
    brief: Brief | None = None  # `asked`, with the measured motion
    questions: dict[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)

    def choices(self, entry: Entry, typed: str) -> Mapping[str, str]:
        """The file's own columns or axes, for a field that names one."""
        offered = {key: text for key, text in entry.choices.items() if key}
        if self.preview and entry.name.endswith(".column"):
            of_time = entry.name == "trace.time.column"
            columns = self.preview.columns if of_time else self.preview.tags or self.preview.columns
            offered = {
                each.key: each.name if each.key == each.name else f"Column {each.key} {each.name}"
                for each in columns
                if each.kind == "number" or (of_time and each.kind != "empty")
            }
        elif self.preview and entry.name == "trace.axis" and len(self.preview.axis_ids) > 1:
            offered = {each: each for each in self.preview.axis_ids}
        if not offered:
            return {}
        empty = "Choose…" if entry.name in self.questions else entry.choices.get("", "Automatic")
        if entry.name in self.found and not typed:
            empty = f"Found: {self.found[entry.name]}"
        return {"": empty} | ({typed: typed} if typed else {}) | offered


def read_trace(
    file: IO[bytes], name: str, typed: dict[str, str], asked: SelectRequest | None
) -> Upload:
    """With nothing `asked`, the file is only previewed."""
    try:
        return read_upload(file, name, functools.partial(_read, typed=typed, asked=asked))
    except InputError as error:
        return Upload(shown_name(name), errors=_beside_fields(error))


def summarise(
    library: Library, file: IO[bytes], name: str, typed: dict[str, str], asked: SelectRequest
) -> Brief | dict[str, str]:
    """`asked` with the measured motion, or else what is wrong or open, by its field."""
    conditions_of(asked.duty)  # a fault of the form is not one of the file
    upload = read_trace(file, name, typed, asked)
    return upload.brief or upload.errors | upload.questions


def _read(path: Path, name: str, typed: dict[str, str], asked: SelectRequest | None) -> Upload:
    """Runs in a child process."""
    stated = _stated(typed)
    options = validate(FileOptions, stated["recording"], lambda at: field_path(("recording", *at)))
    of_time = {key: text for key, text in stated["time"].items() if key != "rate_hz"}
    inspection = inspect_file(path, options, of_time)
    upload = Upload(name, preview_of(path, name, inspection, options))
    try:
        chosen = choose_signals(inspection, stated)
        upload.found = chosen.found
        chosen.require_settled()
        if asked:
            upload.brief = _measured(path, name, chosen, stated[""], options, typed, asked)
    except InputError as error:
        for place, cause in _beside_fields(error).items():
            is_open = place != FILE and place not in typed
            (upload.questions if is_open else upload.errors)[place] = cause.replace(str(path), name)
    return upload


def _measured(
    path: Path,
    name: str,
    chosen: Chosen,
    of_drive: dict[str, Any],
    options: FileOptions,
    typed: dict[str, str],
    asked: SelectRequest,
) -> Brief:
    """The form names no model, so this needs no catalog."""
    library, conditions = Library(Catalog([], ""), {}, {}), conditions_of(asked.duty)
    read = validate(Signals, chosen.signals, lambda at: field_path(("signals", *at)))
    source = validate(TraceSource, of_drive | {"conversion": read})
    drive = source.drive(library, conditions, "")
    if read.torque and read.torque.unit == "%" and math.isnan(drive.motor_rated_torque_nm):
        raise InputError("motor.model", _MOTOR_WANTED)
    found = measure_trace(Trace(path, read, drive, options), source, place=str(path))
    load = source.marked(found.load, drive).model_copy(
        update={"notes": source.notes(drive) + found.load.notes}
    )
    warnings = [each.replace(str(path), name) for each in chosen.doubts + found.warnings]
    words = {
        heading(signal): ", ".join(f"{plain_name(key)} {value}" for key, value in keys.items())
        for signal, keys in (chosen.signals | {"drive": of_drive}).items()
        if isinstance(keys, dict) and keys
    }
    summary = TraceSummary.of(name, found.points, warnings, signals=words, typed=typed)
    measured = SelectRequest()
    measured.CopyFrom(asked)
    measured.duty.measured.CopyFrom(load_message(load))
    return Brief(measured, summary)


def _stated(typed: Mapping[str, str]) -> dict[str, Any]:
    """By signal, with the rest under the empty name."""
    stated: dict[str, Any] = {signal: {} for signal in ("", "recording", *UNITS)}
    for name, text in typed.items():
        signal, _, key = name.removeprefix("trace.").rpartition(".")
        stated[signal][key] = number_typed(text, name) if _ALL[name].holds == "number" else text
    stated["axis"] = stated[""].pop("axis", "")
    return stated


def _beside_fields(error: InputError) -> dict[str, str]:
    errors: dict[str, str] = {}
    for place, cause in faults_of(error).items():
        key = place.removeprefix("trace.").removeprefix("signals.").removeprefix("conversion.")
        name = place if place == "motor.model" else f"trace.{key.replace('position', 'speed')}"
        if name not in (*_ALL, "motor.model"):
            name, cause = FILE, f"{place}: {cause}" if place else cause
        cause = _ASKED_PLAINLY.get(name, cause) if "motor-side" in cause else cause
        errors[name] = f"{errors.get(name, '')} {cause}".strip()
    return errors
