"""The plant: its tree, and its axes with the most urgent first."""

import asyncio
import datetime
import time
from typing import Any

from aiohttp import web

from gearwarden.api.plant import chosen_rows
from gearwarden.ledger.notes import day_of
from gearwarden.ledger.places import LEVELS
from gearwarden.reports.spreadsheets import fleet_csv
from gearwarden.v1 import plant_pb2 as pb
from gearwarden.web import guard, pages
from gearwarden.web.state import STORE

AXES_IN_PAGE = 50
# A first click on these puts the highest value first, as it is the worst.
_HIGHEST_FIRST = ("life", "temperature")
_FAR_OFF = datetime.timedelta(days=3653)

routes = web.RouteTableDef()


@routes.get("/")
@guard.reads
async def fleet(request: web.Request) -> web.Response:
    asked = _asked(request)
    reply, paging = await pages.paged(request, "GetPlant", asked, AXES_IN_PAGE)
    narrowed = {"q": asked.search, "label": list(asked.labels)}
    wanted: dict[str, Any] = pages.place_query(asked.place) | narrowed
    wanted |= {"status": asked.status, "condition": asked.condition, "sort": asked.sort_by}
    wanted["order"] = "descending" if asked.descending else ""
    return pages.page(
        request,
        "fleet.html",
        plant=reply,
        paging=paging,
        wanted=wanted,
        trail=_trail(reply.tree, asked.place),
        far_off=str(day_of(time.time_ns()) + _FAR_OFF),
        highest_first=_HIGHEST_FIRST,
        unregistered=sorted(await request.app[STORE].presence.unregistered()),
        monitored=await pages.is_monitored(request),
    )


@routes.get("/fleet.csv")
@guard.reads
async def export(request: web.Request) -> web.Response:
    rows = chosen_rows(await request.app[STORE].plant.read(), _asked(request))[-1]
    text = await asyncio.to_thread(fleet_csv, [row.axis for row in rows])
    return pages.download(text, "fleet.csv", "text/csv")


def _asked(request: web.Request) -> pb.GetPlantRequest:
    query = request.query
    return pb.GetPlantRequest(
        place=pages.place_in_query(request),
        search=query.get("q", ""),
        labels=dict.fromkeys(filter(None, query.getall("label", []))),
        status=query.get("status", ""),
        condition=query.get("condition", ""),
        sort_by=query.get("sort", ""),
        descending=query.get("order") == "descending",
        folded=True,
    )


def _trail(branch: pb.PlantBranch, place: pb.PlantPlace) -> list[pb.PlantBranch]:
    """The branches from the root to the place. It is empty if no single branch is that place."""

    def names(of: pb.PlantPlace) -> dict[str, str]:
        named = {level: getattr(of, level) for level in LEVELS if getattr(of, level)}
        return named | dict.fromkeys(of.without, "")

    if names(place).items() <= names(branch.place).items():
        return [branch]
    trails = list(filter(None, (_trail(child, place) for child in branch.children)))
    return [branch, *trails[0]] if len(trails) == 1 else []
