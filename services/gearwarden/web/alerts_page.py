"""The alerts: a live list, and the forms that acknowledge and shelve."""

import asyncio
import time
from typing import Any

from aiohttp import web

from gearwarden.api.table import statuses_of
from gearwarden.errors import InputError
from gearwarden.load.samples import HOUR_NS
from gearwarden.messages import translation
from gearwarden.reports.spreadsheets import alerts_csv
from gearwarden.v1 import alerts_pb2 as pb
from gearwarden.v1.notify_pb2 import TestRoutesRequest
from gearwarden.web import guard, pages
from gearwarden.web.pages import Paging, call, label_in, link, page
from gearwarden.web.sign_in import local_path

ALERTS_IN_PAGE = 50
SHELVING_HOURS = {"1": "1 hour", "8": "8 hours", "24": "1 day", "168": "1 week", "720": "30 days"}
_STATES = {
    "open": [pb.ALERT_STATE_FIRING, pb.ALERT_STATE_ACKNOWLEDGED, pb.ALERT_STATE_SHELVED],
    "firing": [pb.ALERT_STATE_FIRING],
    "acknowledged": [pb.ALERT_STATE_ACKNOWLEDGED],
    "shelved": [pb.ALERT_STATE_SHELVED],
    "pending": [pb.ALERT_STATE_PENDING],
    "resolved": [pb.ALERT_STATE_RESOLVED],
    "all": [],
}
_SEVERITIES = {
    "": pb.SEVERITY_UNSPECIFIED,
    "info": pb.SEVERITY_INFO,
    "warning": pb.SEVERITY_WARNING,
    "critical": pb.SEVERITY_CRITICAL,
}

routes = web.RouteTableDef()


def _wanted(request: web.Request) -> dict[str, str]:
    names = ("state", "severity", "axis", "rule", "label")
    return {name: request.query.get(name, "").strip() for name in names}


def _listing(wanted: dict[str, str]) -> pb.ListAlertsRequest:
    def chosen(name: str, text: str, among: dict[str, Any]) -> Any:
        if text not in among:
            raise InputError(name, f"should be one of {', '.join(filter(None, among))}")
        return among[text]

    narrowed = pb.AlertFilter(
        axis_ids=filter(None, [wanted["axis"]]),
        rules=filter(None, [wanted["rule"]]),
        min_severity=chosen("severity", wanted["severity"], _SEVERITIES),
        labels=dict([label_in(wanted["label"])] if wanted["label"] else []),
    )
    states = chosen("state", wanted["state"] or "open", _STATES)
    return pb.ListAlertsRequest(filter=narrowed, states=states)


@routes.get("/alerts")
@guard.reads
async def alerts(request: web.Request) -> web.Response:
    wanted, errors = _wanted(request), {}
    try:
        listing = _listing(wanted)
        # Whoever asks for a state, an axis or a rule gets all that there is.
        listing.without_old_warranties = wanted["state"] in ("", "open") and not (
            wanted["axis"] or wanted["rule"]
        )
        reply, paging = await pages.paged(request, "ListAlerts", listing, ALERTS_IN_PAGE)
    except InputError as error:
        reply, errors = pb.ListAlertsResponse(), {error.place: error.cause}
        paging = Paging(1, ALERTS_IN_PAGE, 0)
    return page(
        request,
        "alerts.html",
        status=400 if errors else 200,
        alerts=reply.alerts,
        old_warranties=reply.old_warranties,
        paging=paging,
        wanted=wanted,
        errors=errors,
        states=list(_STATES),
        shelving=SHELVING_HOURS,
        monitored=await pages.is_monitored(request),
    )


@routes.get("/alerts.csv")
@guard.reads
async def export(request: web.Request) -> web.Response:
    listing, found = _listing(_wanted(request)), dict[str, pb.Alert]()
    while True:
        reply = await call(request, "ListAlerts", listing)
        found |= {alert.id: alert for alert in reply.alerts}
        if not reply.next_page_token:
            break
        listing.page_token = reply.next_page_token
    text = await asyncio.to_thread(alerts_csv, found.values())
    return pages.download(text, "alerts.csv", "text/csv")


@routes.post("/alerts/handle")
@guard.writes
async def handle(request: web.Request) -> web.Response:
    form = pages.texts_of(await pages.posted(request))
    stated: dict[str, Any] = {name: form.get(name, "") for name in ("id", "note", "by")}
    back = local_path(form.get("back") or link("/alerts"))
    try:
        if form.get("do") == "acknowledge":
            await call(request, "AcknowledgeAlert", pb.AcknowledgeAlertRequest(**stated))
        elif form.get("do") == "shelve" and form.get("hours") in SHELVING_HOURS:
            until = translation.timestamp(time.time_ns() + int(form["hours"]) * HOUR_NS)
            await call(request, "ShelveAlert", pb.ShelveAlertRequest(until=until, **stated))
        else:
            raise InputError("hours", "choose to acknowledge, or how long to shelve")
    except InputError as error:
        return page(
            request,
            "alert_refused.html",
            status=statuses_of(error)[1],
            form=form,
            errors={error.place: error.cause},
            back=back,
            shelving=SHELVING_HOURS,
        )
    return pages.redirect(back)


@routes.post("/alerts/notify-test")
@guard.writes
async def notify_test(request: web.Request) -> web.Response:
    try:
        reply = await call(request, "TestRoutes", TestRoutesRequest())
    except InputError as error:
        status = statuses_of(error)[1]
        return page(request, "notify_test.html", status=status, results=[], fault=str(error))
    return page(request, "notify_test.html", results=reply.results, fault="")
