"""Imports a spreadsheet. The file travels in the form until it is written, so nothing is kept."""

import base64
import binascii
import json
from collections import Counter
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

from aiohttp import web

from gearwarden.errors import InputError
from gearwarden.v1 import setup_pb2 as pb
from gearwarden.web import guard, pages
from gearwarden.web.pages import call, page
from gearwarden.web.setup import fields
from gearwarden.web.state import SETTINGS

_MOST_OF_EACH_OUTCOME = {"bad": 2000, "changed": 2000, "added": 500}
_OPTIONS = ("sheet", "date_order", "decimal_mark", "by")
_EXAMPLE = (
    "Asset ID,Site,Line,Machine,Reducer model,Serial No,Delivery date,Operating hours,"
    "speed.tag,speed.unit,torque.tag,torque.unit\r\n"
    "R1.J2,Ulm,Body 1,R1,RA-80EC-121,A-1002,2026-03-14,1200,R1.J2.Speed,rpm,R1.J2.Torque,Nm\r\n"
)

routes = web.RouteTableDef()


def _targets() -> dict[str, dict[str, str]]:
    """What a column can hold: the titles by key, in groups."""

    def titles(*some: fields.Field) -> dict[str, str]:
        return {each.name: each.label for each in some if each.kind not in ("percent", "pairs")}

    signals = {
        f"signals.{name}.{key}": f"{title} {words}"
        for name, title in (
            *((each, each.capitalize()) for each in ("speed", "position", "torque")),
            ("surface_temperature", "Temperature"),
        )
        for key, words in (("tag", "tag"), ("unit", "unit"), ("side", "side"), ("scale", "scale"))
        if (name, key) != ("surface_temperature", "side")
    }
    return {
        "Axis": {"id": "Axis id", **titles(*fields.PLACE)},
        "Reducer": {
            "model": "Reducer model",
            **titles(fields.SERIAL, *fields.DATES, *fields.HISTORY),
        },
        "Signals": signals | titles(*fields.MOTOR),
        "Data sheet, in place of a model": titles(*fields.DATA_SHEET),
    }


_TARGETS = _targets()
_TITLES = {key: title for group in _TARGETS.values() for key, title in group.items()}


def _most_bytes(request: web.Request) -> int:
    """It comes back as base64, with the rest of the form."""
    return request.app[SETTINGS].max_message_bytes // 2


def _page(request: web.Request, errors: dict[str, str], **values: Any) -> web.Response:
    status = HTTPStatus.BAD_REQUEST if errors else HTTPStatus.OK
    values = {"reply": None, "form": {}, "most_bytes": _most_bytes(request)} | values
    return page(request, "setup_import.html", status=status, errors=errors, **values)


@routes.get("/setup/import")
@guard.reads
async def import_form(request: web.Request) -> web.Response:
    return _page(request, {})


@routes.get("/setup/import/example")
@guard.reads
async def example(request: web.Request) -> web.Response:
    return pages.download(_EXAMPLE, "axes.csv", "text/csv")


@routes.post("/setup/import")
@guard.writes
async def import_sheet(request: web.Request) -> web.Response:
    posted = await pages.posted(request)
    form = pages.texts_of(posted)
    try:
        asked = _asked(posted, form, _most_bytes(request))
        reply = await call(request, "ImportSheet", asked)
    except InputError as error:
        return _page(request, {"file": error.cause if error.place == "content" else str(error)})
    rows: dict[str, list[pb.SheetRow]] = {outcome: [] for outcome in _MOST_OF_EACH_OUTCOME}
    for row in reply.rows:
        if len(rows.get(row.outcome, ())) < _MOST_OF_EACH_OUTCOME.get(row.outcome, 0):
            rows[row.outcome].append(row)
    return _page(
        request,
        {},
        reply=reply,
        form=form | {"file_name": asked.file_name},
        content=base64.b64encode(asked.content).decode(),
        rows=rows,
        counts=Counter(row.outcome for row in reply.rows),
        unrated=sum(row.unrated and row.outcome == "added" for row in reply.rows),
        repeats=any("the same id" in fault for row in rows["bad"] for fault in row.faults),
        targets=_TARGETS,
        titles=_TITLES,
        shown=_shown,
    )


def _asked(posted: Mapping[str, Any], form: dict[str, str], most: int) -> pb.ImportSheetRequest:
    stated: dict[str, Any] = {name: form.get(name, "") for name in _OPTIONS}
    asked = pb.ImportSheetRequest(
        **stated,
        header_row=pages.whole_number(form.get("header_row"), 0),
        ids_within_machine="ids_within_machine" in form,
        dry_run="write" not in form,
        skip_bad_rows=True,  # the button says so
        outcome_hash=(form["write"] or "none") if "write" in form else "",
    )
    if isinstance(upload := posted.get("file"), web.FileField):
        with upload.file:
            asked.content, asked.file_name = upload.file.read(most + 1), upload.filename
    else:
        try:
            asked.content = base64.b64decode(form.get("content", ""))
        except (binascii.Error, ValueError):
            raise InputError(
                "content", "the form could not be read; choose the file again"
            ) from None
        asked.file_name = form.get("file_name", "")
    if not asked.file_name:
        raise InputError("content", "choose a file")
    if len(asked.content) > most:
        raise InputError("content", f"the file is over the limit of {most / 2**20:.3g} MiB")
    n = 0
    while f"heading[{n}]" in form:
        asked.columns[form[f"heading[{n}]"]] = form.get(f"key[{n}]", "")
        n += 1
    return asked


def _shown(value_json: str) -> str:
    value = json.loads(value_json or '"none"')
    if isinstance(value, dict):
        return ", ".join(f"{key}: {_shown(json.dumps(each))}" for key, each in value.items())
    return f"{value:,.15g}" if isinstance(value, float) else str(value)
