"""The list of axes with the steps that a newcomer has left, and the sources with their tags."""

from typing import Any

from aiohttp import web

from gearwarden.v1 import setup_pb2 as pb
from gearwarden.v1 import sources_pb2
from gearwarden.web import guard, pages
from gearwarden.web.pages import Paging, call, page

_ROWS = 50
_SIGNALS = {
    "speed": "Speed",
    "position": "Position",
    "torque": "Torque",
    "surface_temperature": "Temperature",
}

routes = web.RouteTableDef()


def _first_row(request: web.Request) -> str:
    return str((max(pages.whole_number(request.query.get("page"), 1), 1) - 1) % 10**6 * _ROWS)


async def _paged(
    request: web.Request, method: str, asked: pb.SuggestTagsRequest | pb.ListAxisSetupsRequest
) -> dict[str, Any]:
    asked.page_size, asked.page_token = _ROWS, _first_row(request)
    reply = await call(request, method, asked)
    paging = Paging.of(request, _ROWS, reply.total)
    if asked.page_token != str(paging.shown.start):
        asked.page_token = str(paging.shown.start)
        reply = await call(request, method, asked)
    return {"listed": reply, "paging": paging}


@routes.get("/setup")
@guard.reads
async def setup(request: web.Request) -> web.Response:
    wanted = {
        name: request.query.get(name, "") for name in ("q", "data", "site", "line", "machine")
    }
    asked = pb.ListAxisSetupsRequest(contains=wanted["q"], data_health=wanted["data"])
    if wanted["machine"]:
        asked.labels.update({name: wanted[name] for name in ("site", "line", "machine")})
    values = await _paged(request, "ListAxisSetups", asked)
    counts = values["listed"].data_health_counts
    if is_new := not (counts["good"] or counts["doubtful"]):
        tags = await call(request, "SuggestTags", pb.SuggestTagsRequest(page_size=1))
        values["tag_count"] = tags.total
    return page(
        request,
        "setup.html",
        **values,
        is_new=is_new,
        wanted=wanted,
        told={name: request.query.get(name, "") for name in ("removed", "reducer", "saved")},
        sources=(await call(request, "ListSources", sources_pb2.ListSourcesRequest())).sources,
        monitored=await pages.is_monitored(request),
    )


@routes.get("/setup/sources")
@guard.reads
async def sources(request: web.Request) -> web.Response:
    wanted = {name: request.query.get(name, "") for name in ("q", "signal")}
    asked = pb.SuggestTagsRequest(contains=wanted["q"], signals=filter(None, [wanted["signal"]]))
    return page(
        request,
        "setup_sources.html",
        **await _paged(request, "SuggestTags", asked),
        wanted=wanted,
        SIGNALS=_SIGNALS,
        sources=(await call(request, "ListSources", sources_pb2.ListSourcesRequest())).sources,
        free=await call(
            request, "SuggestMachines", pb.SuggestMachinesRequest(contains=wanted["q"])
        ),
        origin=f"{request.scheme}://{request.host}",
    )


@routes.post("/setup/sources")
@guard.writes
async def forget_source(request: web.Request) -> web.Response:
    form = pages.texts_of(await pages.posted(request))
    await call(request, "ForgetSource", sources_pb2.ForgetSourceRequest(id=form.get("forget", "")))
    return pages.redirect("/setup/sources")
