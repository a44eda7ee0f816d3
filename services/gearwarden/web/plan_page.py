"""The plan: the work due by a date, its exports, and the form that records it."""

import asyncio
import datetime
import itertools
from collections import Counter
from collections.abc import Collection, Mapping, Sequence

from aiohttp import web

from gearwarden.api.table import statuses_of
from gearwarden.errors import InputError
from gearwarden.ledger.places import LEVELS
from gearwarden.ledger.upkeep.jobs import KINDS
from gearwarden.reports import plan_files
from gearwarden.v1 import plan_pb2 as pb
from gearwarden.web import guard, pages
from gearwarden.web.pages import Paging, call, link, page
from gearwarden.wording import counted

JOBS_IN_PAGE = 200
_FIELD_OF = {"axis_ids": "axis", "kinds": "kind"}
_OUTCOMES = ("recorded", "already_done")

routes = web.RouteTableDef()


def _wanted(request: web.Request) -> dict[str, str]:
    return {name: request.query.get(name, "") for name in ("until", *LEVELS, "axis", "kind")}


def _asked(wanted: Mapping[str, str]) -> pb.GetPlanRequest:
    return pb.GetPlanRequest(
        until=wanted["until"].strip(),
        labels={level: wanted[level] for level in LEVELS if wanted[level]},
        axis_ids=filter(None, [wanted["axis"].strip()]),
        kinds=filter(None, [wanted["kind"]]),
    )


@routes.get("/plan")
@guard.reads
async def plan(request: web.Request) -> web.Response:
    return await _shown(
        request, {n: pages.whole_number(request.query.get(n), 0) for n in _OUTCOMES}
    )


async def _shown(
    request: web.Request,
    done: Mapping[str, int],
    form: Mapping[str, str] | None = None,
    ticked: Collection[str] = (),
    refused: Sequence[pb.WorkOutcome] = (),
    fault: InputError | None = None,
) -> web.Response:
    wanted, errors = _wanted(request), {}
    paging = Paging(1, JOBS_IN_PAGE, 0)
    try:
        reply, paging = await pages.paged(request, "GetPlan", _asked(wanted), JOBS_IN_PAGE)
    except InputError as error:
        reply, errors = None, {_FIELD_OF.get(error.place, error.place): error.cause}
    work = reply.work if reply else ()
    by_place = itertools.groupby(work, lambda each: (each.site, each.line, each.machine))
    places = (reply.sites, reply.lines, reply.machines) if reply else ((), (), ())
    return page(
        request,
        "plan.html",
        status=statuses_of(fault)[1] if fault else 400 if errors else 200,
        plan=reply,
        groups=[list(group) for _, group in by_place],
        paging=paging,
        wanted=wanted | {"until": reply.until} if reply else wanted,
        places={
            level: {"": "All"} | {name: name for name in (*names, wanted[level]) if name}
            for level, names in zip(LEVELS, places, strict=True)
        },
        kinds={"": "All"} | {kind: kind.capitalize() for kind in KINDS},
        errors=errors,
        done=done,
        form=form or {},
        ticked=ticked,
        refused=refused,
        form_errors={fault.place: fault.cause} if fault else {},
        words=plan_files,
        counted=counted,
        monitored=await pages.is_monitored(request),
    )


@routes.post("/plan")
@guard.writes
async def record(request: web.Request) -> web.Response:
    posted = await pages.posted(request)
    form = pages.texts_of(posted)
    ids = [value for name, value in posted.items() if name == "id" and isinstance(value, str)]
    stated = {name: form.get(name, "") for name in ("done_on", "note", "by")}
    try:
        if not ids:
            raise InputError("ids", "tick the jobs that were done")
        reply = await call(
            request, "RecordPlannedWork", pb.RecordPlannedWorkRequest(ids=ids, **stated)
        )
    except InputError as error:
        return await _shown(request, Counter(), form, set(ids), fault=error)
    done = Counter(each.outcome for each in reply.outcomes)
    if refused := [each for each in reply.outcomes if each.outcome == "refused"]:
        return await _shown(request, done, form, {each.id for each in refused}, refused)
    return pages.redirect(link("/plan", _wanted(request), {n: done[n] for n in _OUTCOMES}))


@routes.get("/plan.csv")
@guard.reads
async def work_sheet(request: web.Request) -> web.Response:
    reply = await call(request, "GetPlan", _asked(_wanted(request)))
    text = await asyncio.to_thread(plan_files.work_csv, reply)
    return pages.download(text, f"plan-{reply.until}.csv", "text/csv")


@routes.get("/plan-parts.csv")
@guard.reads
async def parts_sheet(request: web.Request) -> web.Response:
    reply = await call(request, "GetPlan", _asked(_wanted(request)))
    return pages.download(plan_files.parts_csv(reply), f"parts-{reply.until}.csv", "text/csv")


@routes.get("/plan.ics")
@guard.reads
async def calendar(request: web.Request) -> web.Response:
    reply = await call(request, "GetPlan", _asked(_wanted(request)))
    text = await asyncio.to_thread(plan_files.calendar, reply, datetime.datetime.now(datetime.UTC))
    return pages.download(text, f"plan-{reply.until}.ics", "text/calendar")
