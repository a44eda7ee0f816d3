"""Saved projects: through the API, the pages and a backup."""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import grpc
import pytest

from gearwarden.store.backup import back_up
from gearwarden.store.projects import Projects
from gearwarden.store.restore import restore
from gearwarden.v1 import projects_pb2 as pb
from gearwarden.v1.projects_pb2_grpc import ProjectServiceStub
from tests.support import http, pages
from tests.support.installation import unique
from tests.support.pages import TURNTABLE_FORM, TURNTABLE_LIFE
from tests.support.plant import Plant

SEGMENT = {"time_s": 2, "speed_rpm": 10, "torque_nm": 100}
SELECT = {"duty": {"segments": [SEGMENT]}, "filter": {"series": ["RA-EA"]}}


@pytest.fixture
def projects(api):
    return ProjectServiceStub(api.channel)


def save(projects, name, **more):
    project = {"name": name, "select": SELECT} | more
    return projects.SaveProject(pb.SaveProjectRequest(project=project)).project


def refusal(call, *arguments, **more):
    with pytest.raises(grpc.RpcError) as caught:
        call(*arguments, **more)
    return caught.value.code().name, caught.value.details()


def followed(api, reply):
    assert reply.status == 303, reply.page.words
    return http.get(api, reply.headers["Location"].partition("#")[0]).page


def test_a_project_is_kept_listed_replaced_and_deleted(api, projects):
    stem = unique("Cell")
    first = save(projects, f"{stem} 10", author="one", customer="Zeta")
    save(projects, f"{stem} 9")
    got = http.get(api, "/api/v1/ProjectService/GetProject", name=first.name.upper()).json
    assert got["project"]["select"]["duty"]["segments"] == [SEGMENT]
    listed = projects.ListProjects(pb.ListProjectsRequest(search=stem, order_by="name"))
    assert [each.name for each in listed.projects] == [f"{stem} 9", f"{stem} 10"]
    assert projects.ListProjects(pb.ListProjectsRequest(search=f"zeta {stem}")).total_count == 1

    code, words = refusal(save, projects, first.name.lower())
    assert (code, "was saved by one" in words) == ("FAILED_PRECONDITION", True)
    second = save(projects, first.name, revision=first.revision)
    stale = pb.DeleteProjectRequest(name=first.name, revision=first.revision)
    assert refusal(projects.DeleteProject, stale)[0] == "FAILED_PRECONDITION"
    projects.DeleteProject(pb.DeleteProjectRequest(name=first.name, revision=second.revision))
    assert refusal(projects.GetProject, pb.GetProjectRequest(name=first.name))[0] == "NOT_FOUND"
    assert f"DeleteProject {first.name!r}" in api.logs()


def test_of_those_who_save_one_version_at_once_exactly_one_succeeds(projects):
    first = save(projects, unique("Race"))

    def attempt(author):
        try:
            return save(projects, first.name, revision=first.revision, author=author).author
        except grpc.RpcError as error:
            return error.code().name

    with ThreadPoolExecutor(6) as pool:
        outcomes = list(pool.map(attempt, "abcdef"))
    kept = projects.GetProject(pb.GetProjectRequest(name=first.name)).project
    assert sorted(outcomes) == ["FAILED_PRECONDITION"] * 5 + [kept.author]


@pytest.mark.parametrize(
    ("change", "place"),
    [
        ({"name": " "}, "project.name"),
        ({"units": "feet"}, "project.units"),
        ({"customer": "a\0b"}, "project.customer"),
        ({"trace_summary": "{"}, "project.trace_summary"),
        ({"select": {}}, "project.select.duty.segments"),
    ],
)
def test_a_project_that_could_not_be_opened_is_not_kept(projects, change, place):
    code, words = refusal(save, projects, **{"name": "never"} | change)
    assert (code, words.partition(":")[0]) == ("INVALID_ARGUMENT", place)


def test_the_second_of_two_people_is_told_and_loses_nothing(api):
    form = TURNTABLE_FORM | {"project": unique("Table"), "author": "one"}
    opened = followed(api, http.post_form(api, "/projects", form))
    form["revision"] = opened.control("revision")["value"]
    followed(api, http.post_form(api, "/projects", form | {"ambient_c": "11"}))

    mine = form | {"ambient_c": "22", "author": "two"}
    reply = http.post_form(api, "/projects", mine)
    assert (reply.status, "was saved by one" in reply.page.words) == (409, True)
    assert reply.page.control("ambient_c")["value"] == "22"

    def stored():
        page = followed(api, http.get(api, "/projects/open", name=form["project"]))
        return page.control("ambient_c")["value"]

    assert stored() == "11"
    mine["replace"] = reply.page.control("replace")["value"]
    last = followed(api, http.post_form(api, "/projects", mine))
    assert stored() == "22"
    which = {"name": form["project"], "revision": last.control("revision")["value"]}
    assert http.post_form(api, "/projects/delete", which | {"revision": "old"}).status == 409
    assert "Deleted" in followed(api, http.post_form(api, "/projects/delete", which)).words


def test_a_save_that_does_not_happen_is_said(api):
    reply = http.post_form(api, "/projects", TURNTABLE_FORM)
    assert (reply.status, "Not saved." in reply.page.words) == (400, True)
    assert reply.page.control("project")["aria-invalid"] == "true"


def test_a_project_keeps_its_trace_and_its_units(api):
    form = {"motion": "trace", "project": unique("Trace"), "units": "inch-pound"}
    form["filter.vendors"] = "nabtesco"
    http.post_file(api, "/projects", form, "trace.file", "run.csv", pages.turntable_trace())
    page = followed(api, http.get(api, "/projects/open", name=form["project"]))
    for words in ("run.csv", TURNTABLE_LIFE, "Peak torque 1,517 lbf·in"):
        assert words in page.words


def test_a_backup_holds_the_projects_and_a_restore_overwrites_none(servers, tmp_path):
    def names(plant):
        return sorted(each.name for each in plant.call(Projects(plant.store.connection).labels()))

    kept = Path(__file__).parent / "backup/format-3.backup"
    with Plant.empty(servers) as first, Plant.empty(servers) as second:
        first.call(restore(first.store, "first", kept))
        project = first.call(Projects(first.store.connection).get("simulated table"))
        assert (project.label.units, project.sizing.select["duty"]) == (
            "inch-pound",
            SELECT["duty"],
        )
        assert first.call(back_up(first.store, "first", tmp_path / "again")).projects == 1

        held, other = Projects(second.store.connection), project.model_copy(deep=True)
        other.label.revision = "another"
        second.call(held.save(other, ""))
        second.call(restore(second.store, "second", tmp_path / "again"))
        second.call(held.restore(project))  # as a restore does that is run again
        assert names(second) == ["Simulated table", "Simulated table (restored)"]
        assert second.call(held.get("Simulated table")) == other
        assert second.call(held.get("Simulated table (restored)")).sizing == project.sizing
