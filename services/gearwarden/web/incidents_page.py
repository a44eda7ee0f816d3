"""Incidents: a live list, one incident, and the form that handles any number of them."""

import time
from collections.abc import Mapping
from typing import Any

from aiohttp import web

from gearwarden.api.incidents import require_among
from gearwarden.api.table import statuses_of
from gearwarden.errors import ConflictError, InputError
from gearwarden.load.samples import HOUR_NS
from gearwarden.messages.alerts import severity_of
from gearwarden.messages.translation import timestamp
from gearwarden.v1 import plant_pb2 as pb
from gearwarden.v1.fleet_pb2 import RecordServiceRequest
from gearwarden.web import guard, pages
from gearwarden.web.alerts_page import SHELVING_HOURS
from gearwarden.web.pages import call, page, whole_number
from gearwarden.web.sign_in import local_path

INCIDENTS_IN_PAGE = 50
# Each tab's title and states.
_TABS = {
    "": ("To do", ("new", "inspection")),
    "new": ("New", ("new",)),
    "inspection": ("Inspection due", ("inspection",)),
    "acknowledged": ("Acknowledged", ("acknowledged",)),
    "shelved": ("Shelved", ("shelved",)),
}
_OUTCOMES = ("acknowledged", "shelved", "inspected", "to_inspect", "worse")

routes = web.RouteTableDef()


@routes.get("/incidents")
@guard.reads
async def incidents(request: web.Request) -> web.Response:
    query = request.query
    shared: dict[str, Any] = {
        "shelving": SHELVING_HOURS,
        "done": {name: whole_number(query[name], 0) for name in _OUTCOMES if name in query},
        "monitored": await pages.is_monitored(request),
    }
    if "id" in query:
        found = await call(request, "GetIncident", pb.GetIncidentRequest(id=query["id"]))
        return page(request, "incident.html", incident=found.incident, **shared)
    wanted, asked = _asked(request)
    reply, paging = await pages.paged(request, "ListIncidents", asked, INCIDENTS_IN_PAGE)
    return page(
        request, "incidents.html", listed=reply, paging=paging, wanted=wanted, tabs=_TABS, **shared
    )


@routes.get("/incidents/all")
@guard.reads
async def choose_all(request: web.Request) -> web.Response:
    """Its form names each alert, so that none is acknowledged that comes while it is open."""
    wanted, asked = _asked(request)
    asked.states[:], asked.with_new_alert_ids = ["new"], True
    asked.page_size = INCIDENTS_IN_PAGE  # overloads come first, and are named
    reply = await call(request, "ListIncidents", asked)
    return page(request, "incidents_all.html", listed=reply, wanted=wanted)


def _asked(request: web.Request) -> tuple[dict[str, Any], pb.ListIncidentsRequest]:
    query, place = request.query, pages.place_in_query(request)
    wanted: dict[str, Any] = {
        n: query.get(n, "") for n in ("state", "kind", "severity", "axis", "q")
    }
    wanted["label"] = list(dict.fromkeys(filter(None, query.getall("label", []))))
    require_among("state", filter(None, [wanted["state"]]), list(_TABS)[1:])
    require_among("severity", filter(None, [wanted["severity"]]), ("info", "warning", "critical"))
    asked = pb.ListIncidentsRequest(
        place=place,
        axis_ids=filter(None, [wanted["axis"]]),
        labels=wanted["label"],
        states=_TABS[wanted["state"]][1],
        kinds=filter(None, [wanted["kind"]]),
        min_severity=severity_of(wanted["severity"]),
        search=wanted["q"],
    )
    return wanted | pages.place_query(place), asked


@routes.post("/incidents/handle")
@guard.writes
async def handle(request: web.Request) -> web.Response:
    posted: Any = await pages.posted(request)
    form = pages.texts_of(posted)
    # Each incident comes as the marks of the alerts that its reader has seen.
    ticked, axis_ids = (
        [each for each in posted.getall(name, []) if isinstance(each, str) and each.strip()]
        for name in ("alerts", "axis")
    )
    back = local_path(form.get("back") or "/incidents").partition("#")[0]
    try:
        if not ticked:
            raise InputError("alerts", "tick at least one incident")
        if form.get("do") == "inspect":
            chosen = axis_ids if "by_axis" in form else None
            done = {"inspected": await _record_inspections(request, form, ticked, chosen)}
        else:
            done = await _change(request, form, " ".join(ticked).split())
    except InputError as error:
        return page(
            request,
            "incident_refused.html",
            status=statuses_of(error)[1],
            form=form,
            ticked=ticked,
            axis_ids=axis_ids,
            errors={error.place: error.cause},
            back=back,
            shelving=SHELVING_HOURS,
        )
    outcome = "&".join(f"{name}={count}" for name, count in done.items())
    return pages.redirect(f"{back}{'&' if '?' in back else '?'}{outcome}")


async def _change(request: web.Request, form: Mapping[str, str], ids: list[str]) -> dict[str, int]:
    stated: dict[str, Any] = {"alert_ids": ids, "note": form.get("note"), "by": form.get("by")}
    if form.get("do") == "acknowledge":
        reply = await call(
            request, "AcknowledgeIncidents", pb.AcknowledgeIncidentsRequest(**stated)
        )
        done = {"acknowledged": reply.handled.incident_count}
        done["to_inspect"] = len(reply.handled.to_inspect)
    elif form.get("do") == "shelve" and form.get("hours") in SHELVING_HOURS:
        stated["until"] = timestamp(time.time_ns() + int(form["hours"]) * HOUR_NS)
        reply = await call(request, "ShelveIncidents", pb.ShelveIncidentsRequest(**stated))
        done = {"shelved": reply.handled.incident_count}
    else:
        raise InputError("hours", "choose to acknowledge, or how long to shelve")
    if reply.handled.worse_count:
        done["worse"] = reply.handled.worse_count
    if refused := sorted(reply.handled.refused.items()):
        causes = "; ".join(f"{axis_id}: {cause}" for axis_id, cause in refused[:10])
        raise ConflictError("", f"all is done but for {len(refused):,} of the axes. {causes}")
    return done


async def _record_inspections(
    request: web.Request, form: Mapping[str, str], ticked: list[str], chosen: list[str] | None
) -> int:
    """Of the chosen axes, or else of all that wait. Each incident is checked first."""
    waiting: dict[str, None] = {}
    echoes: list[tuple[str, str]] = []
    for marks in ticked:
        seen = [mark.partition("@")[0] for mark in marks.split()]
        asked = pb.GetIncidentRequest(id=seen[0])
        incident = (await call(request, "GetIncident", asked)).incident
        unseen = {alert.id for alert in incident.alerts} - {*seen, *incident.echo_ids}
        if incident.state != "inspection" or unseen:
            cause = {
                "new": "must be acknowledged first",
                "inspection": "has more alerts than your page showed",
            }.get(incident.state, "needs no inspection")
            where = ", ".join(incident.axis_ids[:6]) or "Gearwarden"
            raise ConflictError("", f"“{incident.title}” on {where} {cause}. Nothing was recorded.")
        waiting |= dict.fromkeys(incident.to_inspect)
        echoes += [
            (alert.axis_id, mark)
            for alert, mark in zip(incident.alerts, incident.alert_marks, strict=True)
            if alert.id in incident.echo_ids
        ]
    axis_ids = [each for each in waiting if chosen is None or each in chosen]
    if not axis_ids:
        raise InputError("axis", "tick the axes that you have inspected")
    # Or they would be a new incident once the overload that explains them has gone.
    if with_it := [mark for axis_id, mark in echoes if axis_id in axis_ids]:
        await _change(request, {**form, "do": "acknowledge"}, with_it)
    for axis_id in axis_ids:
        work = RecordServiceRequest(
            axis_id=axis_id, kind="inspection", note=form.get("note", ""), by=form.get("by", "")
        )
        await call(request, "RecordService", work)
    return len(axis_ids)
