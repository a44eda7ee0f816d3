"""A duty file as a message, and a recording's preview."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

from google.protobuf import json_format

from gearwarden.document import read_document
from gearwarden.errors import InputError
from gearwarden.intake.axes_file import FileOptions
from gearwarden.intake.discovery.inspection import Inspection, inspect_file
from gearwarden.intake.files.opening import open_table
from gearwarden.load.duty import Duty
from gearwarden.load.measured_load import MeasuredDuty
from gearwarden.messages.load_requests import load_message
from gearwarden.v1 import configurator_pb2 as pb
from gearwarden.v1 import duty_pb2

MOST_COLUMNS, _FIRST_ROWS, _LONGEST_CELL, _MOST_WARNINGS = 500, 6, 60, 10


def duty_in(path: Path, _name: str = "") -> duty_pb2.Duty:
    """Only what the file states, so that a form shows no default as if it had been typed."""
    document = read_document(path)
    is_measured = isinstance(document.data, dict) and "measured" in document.data
    read = document.parse(MeasuredDuty) if is_measured else document.parse(Duty)
    stated = read.model_dump(mode="json", exclude_unset=True, exclude={"measured"})
    duty = json_format.ParseDict(stated, duty_pb2.Duty())
    if isinstance(read, MeasuredDuty):
        duty.measured.CopyFrom(load_message(read.measured))
    return duty


def trace_preview(path: Path, name: str) -> pb.GetTracePreviewResponse:
    return preview_of(path, name, inspect_file(path), FileOptions())


def preview_of(
    path: Path, name: str, found: Inspection, options: FileOptions
) -> pb.GetTracePreviewResponse:
    timing, cells = found.timing, _first_cells(path, options) if found.columns else {}
    uses = Counter(each.name for each in found.columns)
    columns = [
        pb.PreviewColumn(
            name=each.name,
            key=each.name if each.name.strip() and uses[each.name] == 1 else str(each.number),
            unit=each.unit,
            kind=each.kind,
            minimum=each.minimum,
            maximum=each.maximum,
            first_cells=cells.get(each.number - 1),
        )
        for each in found.columns[:MOST_COLUMNS]
    ]
    tags: dict[str, pb.PreviewColumn] = {}
    for each in found.tags:  # several axes may have a tag of one name
        tag = tags.setdefault(
            each.tag, pb.PreviewColumn(name=each.tag, key=each.tag, unit=each.unit, kind="number")
        )
        if each.minimum is not None and each.maximum is not None:
            known = (tag.minimum, tag.maximum) if tag.HasField("minimum") else ()
            tag.minimum, tag.maximum = min([each.minimum, *known]), max([each.maximum, *known])
    is_clear = timing is not None and not timing.assumption and timing.span_s > 0
    return pb.GetTracePreviewResponse(
        format=found.format,
        row_count=found.rows,
        duration_s=timing.span_s if timing and is_clear else None,
        rate_hz=timing.rate_hz if timing and is_clear else None,
        columns=columns,
        tags=list(tags.values())[:MOST_COLUMNS],
        axis_ids=[axis.id for axis in found.axes],
        warnings=[each.replace(str(path), name) for each in found.warnings[:_MOST_WARNINGS]],
    )


def _first_cells(path: Path, options: FileOptions) -> dict[int, list[str]]:
    # A capture of messages has been inspected, and yet is no table.
    with suppress(InputError):
        table = open_table(path, options)
        shown = range(0 if table.has_only_tags else min(len(table.header), MOST_COLUMNS))
        for block in filter(len, table.blocks((), shown)) if shown else ():
            heads = {n: block.cells[n].head(_FIRST_ROWS).to_list() for n in shown}
            return {
                n: ["" if cell is None else str(cell)[:_LONGEST_CELL] for cell in head]
                for n, head in heads.items()
            }
    return {}
