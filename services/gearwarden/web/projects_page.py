"""The saved sizing projects: listing, opening, saving and deleting them."""

import asyncio
from contextlib import suppress

from aiohttp import web

from gearwarden.errors import ConflictError, NotFoundError, UnavailableError
from gearwarden.reports.brief import Brief, TraceSummary
from gearwarden.v1 import projects_pb2 as pb
from gearwarden.web import guard, pages
from gearwarden.web.configurator import form_page, to_result
from gearwarden.web.duty_posting import Posting, query_of
from gearwarden.web.pages import Paging, link, page
from gearwarden.web.sorting import Sorting
from gearwarden.web.state import STORE

PATH = "/projects"
PROJECTS_IN_PAGE = 50

routes = web.RouteTableDef()


@routes.get(PATH)
@guard.reads
async def projects(request: web.Request) -> web.Response:
    wanted = {"search": request.query.get("search", "")}
    sorting = Sorting(PATH, wanted, request.query.get("sort", "-saved_at"))
    asked = pb.ListProjectsRequest(**wanted | sorting.asked, page_size=PROJECTS_IN_PAGE)
    listed = await pages.call(request, "ListProjects", asked)
    paging = Paging.of(request, PROJECTS_IN_PAGE, listed.total_count)
    if paging.shown.start:
        asked.page_token = str(paging.shown.start)
        listed = await pages.call(request, "ListProjects", asked)
    return page(
        request,
        "projects.html",
        projects=listed.projects,
        wanted=wanted,
        sorting=sorting,
        paging=paging,
        deleted=request.query.get("deleted", ""),
    )


async def _named(request: web.Request, name: str) -> pb.Project:
    reply = await pages.call(request, "GetProject", pb.GetProjectRequest(name=name))
    project: pb.Project = reply.project
    return project


async def _shown(project: pb.Project, done: str = "") -> web.Response:
    trace = TraceSummary.parsed(project.trace_summary, "trace_summary")
    beside = {name: getattr(project, name) for name in ("units", "customer", "author", "revision")}
    brief = Brief(project.select, trace)
    query = await asyncio.to_thread(query_of, brief, beside | {"project": project.name})
    return to_result(query, done)


@routes.get(f"{PATH}/open")
@guard.reads
async def open_project(request: web.Request) -> web.Response:
    return await _shown(await _named(request, request.query.get("name", "")))


@routes.post(PATH)
@guard.writes
async def save(request: web.Request) -> web.Response:
    """Whatever stops the save, the form comes back with all that was typed."""
    posting = await Posting.of(request)
    form, typed = posting.form, posting.form.values
    if "project" not in typed:
        form.errors["project"] = "give the project a name"
    if not (brief := await posting.brief()):
        form.errors.setdefault("", "not saved. Fix the highlighted fields, and save again.")
        return await form_page(request, form, **posting.kept)
    project = pb.Project(
        name=typed["project"],
        customer=typed["customer"],
        author=typed["author"],
        units=form.units.name,
        select=brief.request,
        trace_summary=brief.trace.as_text() if brief.trace else "",
        revision=typed.get("replace") or typed.get("revision", ""),
    )
    try:
        with request.app[STORE].connection.explained():
            saved = await pages.call(request, "SaveProject", pb.SaveProjectRequest(project=project))
    except ConflictError as error:
        form.errors[""], theirs = f"not saved: {error.cause}.", None
        with suppress(NotFoundError):
            theirs = await _named(request, project.name)
        return await form_page(request, form, 409, theirs=theirs, **posting.kept)
    except UnavailableError as error:
        form.errors[""] = f"not saved: {error}"
        return await form_page(request, form, 503, **posting.kept)
    return await _shown(saved.project, "saved")


@routes.post(f"{PATH}/delete")
@guard.writes
async def delete(request: web.Request) -> web.Response:
    typed = pages.texts_of(await pages.posted(request))
    asked = pb.DeleteProjectRequest(name=typed.get("name", ""), revision=typed.get("revision", ""))
    try:
        await pages.call(request, "DeleteProject", asked)
    except ConflictError as error:
        raise ConflictError("", f"not deleted: {error.cause}") from None
    return pages.redirect(link(PATH, deleted=asked.name))
