"""The fleet, the most urgent axis first."""

import asyncio
from collections import Counter

from aiohttp import web

from gearwarden.reports.spreadsheets import fleet_csv
from gearwarden.web import guard
from gearwarden.web.pages import Paging, download, is_monitored, label_in, page
from gearwarden.web.state import STORE
from gearwarden.web.urgency import CONDITIONS, FleetReader, Row

FLEET = web.AppKey("fleet", FleetReader)
AXES_IN_PAGE = 50
_MOST_LABELS_OFFERED = 300

routes = web.RouteTableDef()


@routes.get("/")
@guard.reads
async def fleet(request: web.Request) -> web.Response:
    ranking = await request.app[FLEET].ranking()
    wanted = {
        "q": request.query.get("q", ""),
        "label": [each for each in dict.fromkeys(request.query.getall("label", [])) if each],
        "condition": request.query.get("condition", ""),
    }
    found = ranking.matching(*_search(request))
    rows = _in_condition(request, found)
    paging, counts = (
        Paging.of(request, AXES_IN_PAGE, len(rows)),
        Counter(r.condition for r in found),
    )
    return page(
        request,
        "fleet.html",
        rows=rows[paging.shown],
        paging=paging,
        wanted=wanted,
        fleet_size=len(ranking.rows),
        counts={condition: counts[condition] for condition in CONDITIONS},
        labels=["=".join(label) for label in sorted(ranking.labels[:_MOST_LABELS_OFFERED])],
        unregistered=sorted(await request.app[STORE].presence.unregistered()),
        monitored=await is_monitored(request),
    )


@routes.get("/fleet.csv")
@guard.reads
async def export(request: web.Request) -> web.Response:
    ranking = await request.app[FLEET].ranking()
    rows = _in_condition(request, ranking.matching(*_search(request)))
    text = await asyncio.to_thread(fleet_csv, [row.axis for row in rows])
    return download(text, "fleet.csv", "text/csv")


def _search(request: web.Request) -> tuple[str, list[tuple[str, str]]]:
    labels = {label_in(each) for each in request.query.getall("label", []) if each}
    return request.query.get("q", "")[:200], list(labels)


def _in_condition(request: web.Request, rows: list[Row]) -> list[Row]:
    condition = request.query.get("condition")
    return [row for row in rows if row.condition == condition] if condition else rows
