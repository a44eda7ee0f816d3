"""One axis: its state, the work to come, its load, and what could replace its reducer."""

import asyncio
import datetime
import math
from typing import Any

from aiohttp import web

from gearwarden.api.fleet import axis_status
from gearwarden.api.table import statuses_of
from gearwarden.errors import ConflictError, InputError
from gearwarden.ledger.overview import overview_of
from gearwarden.ledger.plant import Plant
from gearwarden.ledger.status import AxisStatus
from gearwarden.ledger.upkeep.plan import Work
from gearwarden.ledger.upkeep.waveforms import waveforms_of
from gearwarden.messages.fleet import axis_response
from gearwarden.messages.plant import axis_message
from gearwarden.reports.axis_charts import limits_of, overview_charts
from gearwarden.reports.dossier import standing_excursions, warranty_dossier
from gearwarden.reports.health import health_rows, unwatched_by_reason
from gearwarden.reports.waveform_charts import excursion_charts
from gearwarden.v1 import fleet_pb2 as pb
from gearwarden.v1.plant_pb2 import ListIncidentsRequest
from gearwarden.web import guard, pages
from gearwarden.web.fields import faults_of, number_typed
from gearwarden.web.pages import call, link, page

_DONE = "done."  # before the name of a service interval, in the form
_TRACES_SHOWN = 3
_REPLACEMENTS_SHOWN = 6
_RIGHT_SIZING = ("years", "hours_per_day", "speed_percent", "torque_percent")

routes = web.RouteTableDef()


async def requested_status(request: web.Request, *, history: bool = False) -> AxisStatus:
    number = pages.whole_number(request.query.get("reducer"), 0)
    axis_id = request.query.get("id", "")
    return await axis_status(guard.context(request), axis_id, number, history=history)


def heading_of(status: AxisStatus) -> dict[str, Any]:
    """What each page of an axis needs. `this` names the same reducer in a link."""
    notes = status.ledger.notes
    reply, number = axis_response(status), notes.reducer_number if notes.retired_ns else ""
    return {
        "axis": reply,
        "retired_ns": notes.retired_ns,
        "this": {"id": reply.id, "reducer": number},
    }


def _standing(status: AxisStatus) -> dict[str, Any]:
    """Its state and next action as the plant's page has them, and its work as the plan has it."""
    overview, upkeep = overview_of(status), status.upkeep
    (row,) = Plant([overview], status.ledger.notes.alerts.open.values()).rows
    grease = {"regreasing": upkeep.grease}
    work = [
        Work(overview, job, job.due_on or datetime.date.max, grease.get(job.kind))
        for job in upkeep.jobs
    ]
    return {"row": axis_message(row), "work": sorted(work, key=lambda each: each.due_on)}


@routes.get("/axis")
@guard.reads
async def axis(request: web.Request) -> web.Response:
    return await _axis_page(request, {}, {})


async def _axis_page(
    request: web.Request, form: dict[str, str], errors: dict[str, str], http_status: int = 200
) -> web.Response:
    status = await requested_status(request, history=request.query.get("part") != "now")
    limit_c = limits_of(status.ledger.profile)["temperature"][-1].value
    values = heading_of(status) | _standing(status)
    reply, retired = values["axis"], values["retired_ns"]
    values |= {
        "received_ns": status.ledger.notes.received_ns,
        "waveforms": waveforms_of(status.ledger.archive.excursions),
        "temperature_limit_c": limit_c if math.isfinite(limit_c) else None,
        "monitored": bool(retired) or await pages.is_monitored(request),
        "incidents": [] if retired else await _incidents(request, reply.id),
    }
    # The figures are fetched again every few seconds; the charts, which cost more, each minute.
    if request.query.get("part") == "now":
        return page(request, "axis_now.html", **values)
    values["charts"] = await asyncio.to_thread(overview_charts, status)
    standing, gap_s = standing_excursions(reply), reply.axis.max_gap_s
    values["traces"] = await asyncio.to_thread(excursion_charts, standing, _TRACES_SHOWN, gap_s)
    values |= {
        "health_rows": health_rows(reply.data_health),
        "unwatched": unwatched_by_reason(reply),
    }
    if not retired and request.query.get("part") != "history":
        values |= await _right_sizing(request, reply.id)
    return page(request, "axis.html", status=http_status, form=form, errors=errors, **values)


async def _incidents(request: web.Request, axis_id: str) -> Any:
    return (
        await call(request, "ListIncidents", ListIncidentsRequest(axis_ids=[axis_id]))
    ).incidents


async def _right_sizing(request: web.Request, axis_id: str) -> dict[str, Any]:
    typed = {name: request.query.get(name, "").strip() for name in _RIGHT_SIZING}
    try:
        numbers = {name: number_typed(text, name) for name, text in typed.items() if text}
        asked = pb.RightSizeRequest(id=axis_id, limit=_REPLACEMENTS_SHOWN, rejected_limit=0)
        for name in numbers.keys() & _RIGHT_SIZING[:2]:
            setattr(asked.conditions.required_life, name, numbers.pop(name))
        if numbers:
            asked.what_ifs.add(**numbers)
        sized, errors = await call(request, "RightSize", asked), {}
    except InputError as error:
        faults = faults_of(error).items()
        sized, errors = None, {place.rpartition(".")[2]: cause for place, cause in faults}
    return {"sized": sized, "sizing_form": typed, "sizing_errors": errors}


@routes.post("/axis")
@guard.writes
async def record_service(request: web.Request) -> web.Response:
    form, status = pages.texts_of(await pages.posted(request)), await requested_status(request)
    intervals = [name.removeprefix(_DONE) for name in form if name.startswith(_DONE)]
    axis_id, names = status.ledger.profile.axis.id, ["kind", "note", "by"]
    if form.get("kind") == "replacement":
        names += "model", "serial_number", "shipped", "delivered"
    try:
        # A form sent twice would retire the new reducer too.
        if form.get("reducer_number") != str(status.ledger.notes.reducer_number):
            raise ConflictError("kind", "the reducer has been replaced since this form was opened")
        stated: dict[str, Any] = {name: form[name] for name in names if form.get(name)}
        work = pb.RecordServiceRequest(axis_id=axis_id, intervals=intervals, **stated)
        if form.get("at"):
            work.at.FromDatetime(moment_in(form["at"], "at"))
        await call(request, "RecordService", work)
    except InputError as error:
        return await _axis_page(request, form, faults_of(error), statuses_of(error)[1])
    return pages.redirect(link("/axis", id=axis_id) + "#service")


def moment_in(text: str, place: str) -> datetime.datetime:
    """In UTC, unless it says otherwise."""
    try:
        moment = datetime.datetime.fromisoformat(text)
    except ValueError:
        raise InputError(place, "should be a date and time such as 2026-03-01 14:30") from None
    if not 1970 <= moment.year < 2200:
        raise InputError(place, "must lie between 1970 and 2200")
    return moment


@routes.get("/axis/dossier")
@guard.reads
async def dossier(request: web.Request) -> web.Response:
    reply = axis_response(await requested_status(request))
    html = await asyncio.to_thread(warranty_dossier, reply)
    return pages.report(request, html, f"warranty-{reply.id}")
