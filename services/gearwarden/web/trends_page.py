"""An axis's trends over any range, and the waveforms of its overloads."""

import time
from typing import Any

from aiohttp import web

from gearwarden.errors import InputError
from gearwarden.load.samples import DAY_NS, HOUR_NS
from gearwarden.reports.phrases import instant, stamp
from gearwarden.reports.spreadsheets import csv_text, history_csv
from gearwarden.v1 import trends_pb2 as pb
from gearwarden.web import chart_library, guard, pages
from gearwarden.web.axis_page import heading_of, moment_in, requested_status
from gearwarden.web.fields import faults_of
from gearwarden.web.pages import call, page

# The ranges that end now: by their names in an address, their titles and lengths.
_RECENT = {
    "12h": ("12 hours", 12 * HOUR_NS),
    "7d": ("7 days", 7 * DAY_NS),
    "30d": ("30 days", 30 * DAY_NS),
    "1y": ("1 year", 365 * DAY_NS),
}
_WAVEFORM_COLUMNS = ("time", "offset_s", "speed_rpm", "torque_nm")

routes = web.RouteTableDef()
routes.get(chart_library.PATH)(chart_library.script)


def _axis_in(request: web.Request) -> dict[str, Any]:
    number = pages.whole_number(request.query.get("reducer"), 0)
    return {"id": request.query.get("id", ""), "reducer_number": number}


def _range_in(request: web.Request) -> pb.GetTrendRequest:
    asked = pb.GetTrendRequest(**_axis_in(request))
    if last := request.query.get("last"):
        if last not in _RECENT:
            raise InputError("last", f"should be one of {', '.join(_RECENT)}")
        asked.to_time.FromNanoseconds(now_ns := time.time_ns())
        asked.from_time.FromNanoseconds(now_ns - _RECENT[last][1])
        return asked
    for name, end in (("from", asked.from_time), ("to", asked.to_time)):
        if text := request.query.get(name):
            end.FromDatetime(moment_in(text, name))
    if asked.HasField("to_time") and asked.from_time.seconds >= asked.to_time.seconds:
        raise InputError("to", "must be later than the start")
    return asked


@routes.get("/axis/trends")
@guard.reads
async def trends(request: web.Request) -> web.Response:
    """Its script calls GetTrend, again with each zoom."""
    errors = {}
    try:
        _range_in(request)
    except InputError as error:
        errors = faults_of(error)
    return page(
        request,
        "trends.html",
        status=400 if errors else 200,
        library=await chart_library.chart_library(),
        recent=_RECENT,
        form=request.query,
        errors=errors,
        **heading_of(await requested_status(request)),
    )


@routes.get("/axis/trends.csv")
@guard.reads
async def trends_csv(request: web.Request) -> web.Response:
    trend = await call(request, "GetTrend", _range_in(request))
    return pages.download(history_csv(trend.buckets), f"trends-{trend.id}.csv", "text/csv")


async def _waveform(request: web.Request) -> pb.GetWaveformResponse:
    asked = pb.GetWaveformRequest(**_axis_in(request))
    if text := request.query.get("at"):
        asked.at.FromDatetime(moment_in(text, "at"))
    reply: pb.GetWaveformResponse = await call(request, "GetWaveform", asked)
    return reply


@routes.get("/axis/waveform")
@guard.reads
async def waveform(request: web.Request) -> web.Response:
    return page(
        request,
        "waveform.html",
        waveform=await _waveform(request),
        library=await chart_library.chart_library(),
        **heading_of(await requested_status(request)),
    )


@routes.get("/axis/waveform.csv")
@guard.reads
async def waveform_csv(request: web.Request) -> web.Response:
    found = await _waveform(request)
    rows = ([stamp(p.at), p.offset_s, p.speed_rpm, p.torque_nm] for p in found.points)
    name = f"waveform-{found.id}-{instant(found.started_at):%Y%m%dT%H%M%SZ}.csv"
    return pages.download(csv_text(_WAVEFORM_COLUMNS, rows), name, "text/csv")
