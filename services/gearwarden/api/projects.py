"""The Project service."""

import asyncio
import datetime
import secrets

from google.protobuf import json_format

from gearwarden.api.calls import Context, calls_of
from gearwarden.errors import GearwardenError, InputError
from gearwarden.messages import listing, translation
from gearwarden.messages.selection import answer_select
from gearwarden.reports.brief import Brief, TraceSummary
from gearwarden.reports.title_block import one_line
from gearwarden.reports.unit_systems import units_called
from gearwarden.rulebook.library import Library
from gearwarden.store.projects import Label, Project, Projects, Sizing
from gearwarden.v1 import projects_pb2 as pb
from gearwarden.v1.selection_pb2 import SelectRequest

MOST_PROJECTS_IN_PAGE = 1000
_MOST_DUTY_BYTES = 1 << 20
_ORDERS = ("name", "customer", "author", "saved_at")


async def list_projects(
    context: Context, request: pb.ListProjectsRequest
) -> pb.ListProjectsResponse:
    labels = [
        each
        for each in await Projects(context.store.connection).labels()
        if listing.has_words(request.search, each.name, each.customer, each.author)
    ]
    labels.sort(key=lambda each: (each.saved_at, each.name), reverse=True)
    labels = listing.ordered(labels, request, _ORDERS, lambda row, name: getattr(row, name) or None)
    shown, token = translation.page(
        request.page_token, request.page_size, MOST_PROJECTS_IN_PAGE, len(labels)
    )
    return pb.ListProjectsResponse(
        projects=map(_labelled, labels[shown]), next_page_token=token, total_count=len(labels)
    )


async def get_project(context: Context, request: pb.GetProjectRequest) -> pb.GetProjectResponse:
    project = await Projects(context.store.connection).get(_name(request.name, "name"))
    return pb.GetProjectResponse(project=_whole(project))


async def save_project(context: Context, request: pb.SaveProjectRequest) -> pb.SaveProjectResponse:
    given = request.project
    author = one_line(given.author, "project.author")
    label = Label(
        name=_name(given.name, "project.name"),
        customer=one_line(given.customer, "project.customer"),
        author=author,
        units=units_called(given.units, "project.units").name,
        revision=secrets.token_hex(8),
        saved_at=datetime.datetime.now(datetime.UTC),
        saved_by=context.author(request.by or author),
    )
    project = Project(label=label, sizing=await asyncio.to_thread(_sizing, context.library, given))
    await Projects(context.store.connection).save(project, given.revision)
    return pb.SaveProjectResponse(project=_whole(project))


async def delete_project(
    context: Context, request: pb.DeleteProjectRequest
) -> pb.DeleteProjectResponse:
    name = _name(request.name, "name")
    if not request.revision:
        raise InputError("revision", "is required")
    await Projects(context.store.connection).delete(name, request.revision)
    return pb.DeleteProjectResponse()


def _name(text: str, place: str) -> str:
    if name := one_line(text, place):
        return name
    raise InputError(place, "is required")


def _sizing(library: Library, given: pb.Project) -> Sizing:
    """It is sized once, so that no project is kept that cannot be opened."""
    if given.select.ByteSize() > _MOST_DUTY_BYTES:
        raise InputError("project.select", f"is over {_MOST_DUTY_BYTES >> 20} MiB")
    trace = TraceSummary.parsed(given.trace_summary, "project.trace_summary")
    asked = SelectRequest()
    asked.CopyFrom(given.select)
    asked.limit, asked.rejected_limit, asked.page_token = 1, 0, ""
    try:
        answer_select(library, asked, Brief(asked, trace).case())
    except InputError as error:
        raise InputError(f"project.select.{error.place}".rstrip("."), error.cause) from None
    for paging in ("limit", "rejected_limit"):
        asked.ClearField(paging)
    stated = json_format.MessageToDict(asked, preserving_proto_field_name=True)
    return Sizing(select=stated, trace_summary=trace.as_text() if trace else "")


def _labelled(label: Label) -> pb.Project:
    return pb.Project(**label.model_dump(exclude={"format_version"}))


def _whole(project: Project) -> pb.Project:
    message = _labelled(project.label)
    message.trace_summary = project.sizing.trace_summary
    try:
        json_format.ParseDict(project.sizing.select, message.select)
    except json_format.ParseError:
        raise GearwardenError("a newer release saved this project; upgrade Gearwarden") from None
    return message


CALLS = calls_of(
    pb,
    "ProjectService",
    read={"ListProjects": list_projects, "GetProject": get_project},
    write={"SaveProject": save_project, "DeleteProject": delete_project},
)
