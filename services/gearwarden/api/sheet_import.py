"""Registers the axes of a plant's own spreadsheet, or says row by row what that would do."""

import asyncio
import hashlib
import json
import re
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path, PurePath
from typing import Any

from gearwarden.api.calls import Context, audit
from gearwarden.api.registering import Entry, Registration
from gearwarden.document import Sheet, read_document, remarks
from gearwarden.document.sheet_review import Choices, Item, Review
from gearwarden.errors import InputError
from gearwarden.intake.axes_file import review_axes
from gearwarden.intake.files.table import unit_in
from gearwarden.ledger.details import details_of
from gearwarden.load.conversion import FRAME_NAMES
from gearwarden.messages.history import change_message
from gearwarden.units import unit_named
from gearwarden.v1 import history_pb2
from gearwarden.v1 import setup_pb2 as pb

MOST_ROWS = 20_000
_MOST_NOTES, _ROWS_NAMED = 60, 5
_PLACE = "row"
_SIGNALS = ("speed", "position", "torque", *FRAME_NAMES)


async def import_sheet(context: Context, request: pb.ImportSheetRequest) -> pb.ImportSheetResponse:
    registration = Registration(context, context.author(request.by))
    reply = pb.ImportSheetResponse()
    found = await asyncio.to_thread(_read, request, reply)
    reply.refusal = _unmatched(found, request)
    if reply.refusal:
        return reply
    entries = await asyncio.to_thread(_entries, found.items, request.ids_within_machine)
    refused = await registration.faults([each for each in entries if each])
    await asyncio.to_thread(_check_units, entries, refused, reply)
    await asyncio.to_thread(_describe, found, entries, refused, reply)
    bad = sum(row.outcome == "bad" for row in reply.rows)
    if request.outcome_hash not in ("", reply.outcome_hash):
        reply.refusal = "The outcome is no longer the one that was previewed. Check it again."
    elif bad and not request.skip_bad_rows:
        reply.refusal = f"Bad rows: {bad:,}. Correct them, or have them left out."
    elif not request.dry_run:
        good = [each for each in entries if each and each.id not in refused]
        await registration.carry_out(good, dry_run=False)
        for each in good:
            if each.created or each.changes:
                audit.info("ImportSheet wrote %r by %r", each.id, registration.by)
        reply.written = True
    return reply


def _read(request: pb.ImportSheetRequest, reply: pb.ImportSheetResponse) -> Review:
    if request.date_order not in ("", "dmy", "mdy"):
        raise InputError("date_order", "should be dmy or mdy")
    if request.decimal_mark not in ("", ".", ","):
        raise InputError("decimal_mark", "should be a point or a comma")
    choices = Choices(
        dict(request.columns),
        *(request.sheet, request.header_row, request.date_order, request.decimal_mark),
    )
    name = request.file_name[:200] or "the file"
    is_tree = PurePath(name).suffix.lower() in (".yaml", ".yml", ".json")
    with tempfile.TemporaryDirectory() as folder, remarks.gathering() as notes:
        path = Path(folder, "sheet.yaml" if is_tree else "sheet.csv")
        path.write_bytes(request.content)
        try:
            if not isinstance(sheet := read_document(path), Sheet):
                raise InputError(name, "is no spreadsheet; register it with `gearwarden axes add`")
            found = review_axes(sheet, choices)
        except InputError as error:
            if error.place == "sheet":
                raise
            raise InputError("content", _as_shown(str(error), path, name)) from None
    if len(found.items) > MOST_ROWS:
        raise InputError("content", f"{name} has more than {MOST_ROWS:,} rows; split it")
    reply.notes.extend(_as_shown(each, path, name) for each in notes[:_MOST_NOTES])
    if len(notes) > _MOST_NOTES:
        reply.notes.append(f"There are {len(notes) - _MOST_NOTES:,} more notes like these")
    serials = Counter(filter(None, (each.values.get("serial_number") for each in found.items)))
    for serial, count in serials.most_common(1):
        if count > 1:
            doubt = "If it is the machine's, say so for its column"
            reply.notes.append(f"{count:,} reducers have the serial number {serial[:60]}. {doubt}")
    reply.sheets.extend(filter(None, sheet.pages))
    for each in found.columns:
        reply.columns.add(**vars(each))
    return found


def _as_shown(text: str, path: Path, name: str) -> str:
    """With rows as a spreadsheet's user counts them, and no path of this machine."""

    def place(at: re.Match[str]) -> str:
        parts = [f"sheet {at[1]}" if at[1] else name, f"row {at[2]}" if at[2] else ""]
        return ", ".join(filter(None, parts))

    return re.sub(
        rf"{re.escape(str(path))}(?:\[([^\]]*)\])?(?::(\d+))?(?:: axes\[\d+\])?", place, text
    )


def _unmatched(found: Review, request: pb.ImportSheetRequest) -> str:
    keys = {each.key for each in found.columns}
    if faulty := [each for each in found.columns if each.fault]:
        return f"{faulty[0].heading}: {faulty[0].fault}."
    if "id" not in keys:
        return "Choose the column that holds each axis's id."
    if request.ids_within_machine and "labels.machine" not in keys:
        return "Choose the column that holds the machine, as its name is to start each id."
    return "" if found.items else "There are no rows under the headings."


def _entries(items: list[Item], within_machine: bool) -> list[Entry | None]:
    """None for a row that has a fault already."""
    by_id: dict[str, list[Item]] = {}
    for item in items:
        if not (axis_id := item.values.get("id")):
            item.fault = InputError("id", "is empty")
            continue
        if within_machine:
            if machine := item.values.get("labels", {}).get("machine"):
                item.values["id"] = axis_id = f"{machine}.{axis_id}"
            else:
                item.fault = item.fault or InputError("labels.machine", "is empty")
        by_id.setdefault(axis_id, []).append(item)
    for same in (each for each in by_id.values() if len(each) > 1):
        rows = ", ".join(f"{each.sheet} {each.line}".strip() for each in same[:_ROWS_NAMED])
        cause = f"the same id is in rows {rows}{' and more' * (len(same) > _ROWS_NAMED)}"
        for item in same:
            item.fault = item.fault or InputError("id", cause)
    return [None if item.fault else Entry(item.values, (), _PLACE) for item in items]


def _check_units(
    entries: list[Entry | None], refused: dict[str, InputError], reply: pb.ImportSheetResponse
) -> None:
    """A row that gives a tag without its unit gets the default, or the unit of the tag before."""
    assumed: Counter[tuple[str, str]] = Counter()
    for entry in entries:
        if not (entry and entry.profile) or entry.id in refused:
            continue
        for name, given in entry.stated.get("signals", {}).items():
            if name in _SIGNALS and "unit" not in given and _gets_a_tag(entry, name):
                signal = getattr(entry.profile.axis.signals, name)
                unit, named = signal.unit, unit_named(unit_in(signal.name))
                if named not in (None, unit):
                    cause = f"is needed, as {signal.name} looks as if it is in {named}, not {unit}"
                    refused[entry.id] = InputError(f"signals.{name}.unit", cause)
                    break
                assumed[name, unit] += 1
    for (name, unit), count in assumed.items():
        reply.notes.append(
            f"{name.replace('_', ' ').capitalize()} tags without a unit: {count:,}. "
            f"They are read in {unit}; add a column for the unit if that is wrong"
        )


def _gets_a_tag(entry: Entry, signal: str) -> bool:
    keys = {"signals", *(f"signals.{signal}{end}" for end in ("", ".tag", ".column"))}
    return entry.created or any(each.key in keys for each in entry.changes)


def _describe(
    found: Review,
    entries: list[Entry | None],
    refused: dict[str, InputError],
    reply: pb.ImportSheetResponse,
) -> None:
    heading_of = {each.key: each.heading for each in found.columns if each.key}
    digest = hashlib.sha256()
    for item, entry in zip(found.items, entries, strict=True):
        row = reply.rows.add(sheet=item.sheet, row=item.line, id=item.values.get("id", "")[:200])
        if fault := item.fault or (entry and refused.get(entry.id)):
            row.outcome = "bad"
            row.faults.extend(_by_heading(line, heading_of) for line in str(fault).split("\n"))
        elif entry and (profile := entry.profile):
            row.model, row.unrated = profile.model, not profile.pack.rates_life
            row.outcome = "added" if entry.created else "changed" if entry.changes else "unchanged"
            row.changes.extend(map(change_message, entry.changes))
            if entry.created:
                row.changes.extend(_given(item.values, details_of(profile.axis), ""))
        for change in row.changes:
            change.ClearField("at")
            change.ClearField("by")
        digest.update(row.SerializeToString(deterministic=True))
    reply.outcome_hash = digest.hexdigest()[:16]


def _by_heading(line: str, heading_of: dict[str, str]) -> str:
    place, colon, cause = re.sub(rf"^{_PLACE}(\.|: )", "", line).partition(": ")
    cause = re.sub(r"valid (\w+), unable to parse string as an? \w+", r"\1", cause)
    return f"{heading_of.get(place, place)}{colon}{cause}"


def _given(
    stated: dict[str, Any], details: dict[str, Any], path: str
) -> Iterator[history_pb2.DetailChange]:
    """The values that a row gives, as they were understood."""
    for name, value in stated.items():
        if isinstance(value, dict):
            yield from _given(value, details.get(name, {}), f"{path}{name}.")
        elif f"{path}{name}" != "id":
            after = json.dumps(details.get(name), ensure_ascii=False)
            yield history_pb2.DetailChange(key=f"{path}{name}", after=after)
