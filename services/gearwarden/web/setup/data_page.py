"""One axis's data: whether it arrives, whether it can be believed, and its corrections."""

import datetime
from collections.abc import Callable, Sequence
from typing import Any

from aiohttp import web

from gearwarden.api.table import statuses_of
from gearwarden.errors import ConflictError, InputError, UnavailableError
from gearwarden.reports.health import health_rows, unwatched_by_reason
from gearwarden.v1 import fleet_pb2, setup_pb2
from gearwarden.v1 import history_pb2 as pb
from gearwarden.web import guard, pages
from gearwarden.web.fields import faults_of
from gearwarden.web.pages import call, link, page
from gearwarden.web.setup import edits, fields
from gearwarden.wording import rounded

_DAY = datetime.timedelta(days=1)
_SUBJECTS = {
    "sources": "Source",
    "surface_temperature": "Temperature",
    "ambient": "Air temperature",
}

Form = dict[str, str]

routes = web.RouteTableDef()


@routes.get("/setup/data")
@guard.reads
async def data(request: web.Request) -> web.Response:
    return await _page(request, "", {}, {})


async def _page(
    request: web.Request,
    action: str,
    form: Form,
    errors: dict[str, str],
    status: int = 200,
    notes: Sequence[str] = (),
) -> web.Response:
    query, axis_id = request.query, request.query.get("id", "")
    axis = await call(request, "GetAxis", fleet_pb2.GetAxisRequest(id=axis_id))
    values: dict[str, Any] = {
        "axis": axis,
        "steps": (
            await call(request, "DiagnoseAxis", setup_pb2.DiagnoseAxisRequest(id=axis_id))
        ).steps,
        "rounded": rounded,
        "SUBJECTS": _SUBJECTS,
        "health_rows": health_rows(axis.data_health),
        "unwatched": unwatched_by_reason(axis),
    }
    if query.get("part") == "now":
        return page(request, "setup_data_now.html", **values)
    asked = pb.GetHistoryRequest(id=axis_id, step="hour")
    if day := query.get("day") or query.get("from", "")[:10]:
        start = _moment(day, "day")
    else:
        start = axis.last_observed_at.ToDatetime().replace(minute=0, second=0, microsecond=0)
        start += _DAY / 24 - _DAY
    asked.from_time.FromDatetime(start)
    asked.to_time.FromDatetime(start + _DAY)
    span = {name: query.get(name, "")[:16] for name in ("from", "to")}
    return page(
        request,
        "setup_data.html",
        status=status,
        **values,
        hours=(await call(request, "GetHistory", asked)).buckets if axis.sample_count else [],
        day=day,
        done="baseline" if notes else query.get("done", ""),
        notes=notes,
        # Several forms have fields of the same names.
        typed=lambda name: form if name == action else span if name != "recount" else {},
        errors_of=lambda name: errors if name == action else {},
        action=action,
        errors=errors,
        F=fields,
    )


def _moment(text: str, name: str) -> datetime.datetime:
    """In UTC, unless it says otherwise."""
    try:
        if 1970 < (moment := datetime.datetime.fromisoformat(text)).year < 2200:
            return moment
    except ValueError:
        pass
    raise InputError(name, "enter a date and time between 1970 and 2200, such as 2026-03-01 14:30")


def _over_span(asked: Any, form: Form) -> Any:
    asked.from_time.FromDatetime(_moment(form.get("from", ""), "from"))
    asked.to_time.FromDatetime(_moment(form.get("to", ""), "to"))
    return asked


def _number(form: Form) -> int:
    return pages.whole_number(form.get("number"), 0)


def _recount(form: Form) -> pb.RecountRequest:
    asked = pb.RecountRequest()
    if form.get("from"):
        asked.from_time.FromDatetime(_moment(form["from"], "from"))
    if form.get("rating") in ("catalog", "sheet"):
        typed = {each.name: form.get(each.name, "") for each in fields.REDUCER}
        edit = edits.edit_between(edits.BLANK, edits.BLANK | typed)
        for name, cause in edit.errors.items():
            raise InputError(name, cause)
        fitted = edit.axis("")
        asked.model = fitted.model
        if fitted.HasField("reducer"):
            asked.reducer.CopyFrom(fitted.reducer)
    return asked


_ACTIONS: dict[str, tuple[str, Callable[[Form], Any]]] = {
    "exclude": ("ExcludeSpan", lambda form: _over_span(pb.ExcludeSpanRequest(), form)),
    "undo": ("UndoExclusion", lambda form: pb.UndoExclusionRequest(number=_number(form))),
    "decide": (
        "DecideSuspect",
        lambda form: pb.DecideSuspectRequest(
            number=_number(form), decision=form.get("decision", "")
        ),
    ),
    "recount": ("Recount", _recount),
    "baseline": ("SetBaseline", lambda form: _over_span(pb.SetBaselineRequest(), form)),
    "no-baseline": ("RegisterAxis", lambda _: fleet_pb2.RegisterAxisRequest(clear=["baseline"])),
}


@routes.post("/setup/data")
@guard.writes
async def correct(request: web.Request) -> web.Response:
    form, axis_id = pages.texts_of(await pages.posted(request)), request.query.get("id", "")
    if (action := form.get("do", "")) not in _ACTIONS:
        raise InputError("do", f"should be one of {', '.join(_ACTIONS)}")
    axis = await call(request, "GetAxis", fleet_pb2.GetAxisRequest(id=axis_id))
    method, request_of = _ACTIONS[action]
    try:
        if form.get("reducer_number") != str(axis.reducer_number):
            raise ConflictError("", "the reducer has been replaced since this form was opened")
        asked = request_of(form)
        getattr(asked, "axis", asked).id, asked.by = axis_id, form.get("by", "")
        if hasattr(asked, "reason"):
            asked.reason = form.get("reason", "")
        reply = await call(request, method, asked)
    except (InputError, UnavailableError) as error:
        faults = faults_of(error) if isinstance(error, InputError) else {"": str(error)}
        errors = {place.removesuffix("_time"): cause for place, cause in faults.items()}
        return await _page(request, action, form, errors, statuses_of(error)[1])
    if action == "baseline" and reply.notes:
        return await _page(request, "", {}, {}, notes=reply.notes)
    return pages.redirect(link("/setup/data", id=axis_id, done=action))
