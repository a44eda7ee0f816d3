"""The plant's tree and its incidents, through the calls, the commands and the pages."""

import asyncio
import os
import time
from dataclasses import replace
from unittest import mock
from urllib.parse import parse_qs, urlsplit

import grpc
import pytest

from gearwarden.api.calls import Context
from gearwarden.api.handling import acknowledge_incidents
from gearwarden.cli import client
from gearwarden.ledger.alerting.alerts import SEVERITY_RANK
from gearwarden.monitor.site_rules import SOURCE_STALLED
from gearwarden.store.site_alerts import SiteAlerts
from gearwarden.v1 import alerts_pb2, history_pb2
from gearwarden.v1 import plant_pb2 as pb
from gearwarden.v1.plant_pb2_grpc import PlantServiceStub
from gearwarden.web.server import http_server
from tests.support import http, manual
from tests.support.collisions import STRAIN_WAVE, hard_work_nm
from tests.support.installation import http_get, unique
from tests.support.pages import MARKUP
from tests.support.plant import Plant
from tests.support.waiting import eventually


class Line:
    """A line of its own in the shared installation, written straight to Redis."""

    def __init__(self, server, plant):
        self.server, self.plant, self.name = server, plant, unique("line")
        self.stub, self.place = PlantServiceStub(server.channel), pb.PlantPlace(line=self.name)

    def add(self, name, machine="", peak_nm=100, **details):
        labels = {"line": self.name} | ({"machine": machine} if machine else {})
        self.plant.register(axis_id := f"{self.name}.{name}", labels=labels, **details)
        if peak_nm:
            self.plant.send(axis_id, range(4), 10, [100, peak_nm, 100, 100])
        self.expire()
        return axis_id

    def expire(self):
        """Any write through the API ends the server's shared reading."""
        self.stub.AcknowledgeIncidents(pb.AcknowledgeIncidentsRequest(alert_ids=["none"]))

    def incidents(self, **request):
        return self.stub.ListIncidents(pb.ListIncidentsRequest(place=self.place, **request))

    def states(self):
        return [(each.kind, each.state) for each in self.incidents().incidents]

    def page(self, path, **query):
        return http.get(self.server, path, line=self.name, **query).page

    def post(self, do, *ticked, **fields):
        form = [("do", do), *(("alerts", each) for each in ticked), *fields.items()]
        return http.post_form(self.server, "/incidents/handle", form)


@pytest.fixture
def line(api):
    with Plant(api.settings) as plant:
        yield Line(api, plant)


def ticks(page):
    return [each["value"] for each in page.all("input") if each.get("name") == "alerts"]


def listed(page):
    links = (urlsplit(each["href"]) for each in page.all("a"))
    return [parse_qs(to.query)["id"][0].partition(".")[2] for to in links if to.path == "/axis"]


def test_the_plant_is_counted_sorted_and_narrowed(line):
    line.add("j10", "r1", life_used_before=1.2)
    line.add("j9", "r1", 500, life_used_before=0.3)
    line.add("j1", "r2", life_used_before=0.6)
    line.add("loose", peak_nm=0, hours_run=30_000)
    reply = line.stub.GetPlant(pb.GetPlantRequest(place=line.place))
    counted = {name: count for name, count in reply.counts.items() if count}
    assert counted == {"damage": 1, "service": 2, "no_data": 1, "ok": 1}
    for query, order in (
        ({}, "j9 j10 loose j1"),
        ({"sort": "axis"}, "j1 j9 j10 loose"),
        ({"sort": "life"}, "j9 j1 j10 loose"),
        ({"sort": "life", "order": "descending"}, "j10 j1 j9 loose"),
        ({"status": "service"}, "j10 loose"),
        ({"machine": "r1"}, "j9 j10"),
        ({"without": "machine"}, "loose"),
    ):
        assert listed(line.page("/", **query)) == order.split(), query
    assert "No machine given (1" in line.page("/").words
    exported = http.get(line.server, "/fleet.csv", line=line.name, status="damage").text
    assert [row.split(",")[0] for row in exported.splitlines()[1:]] == [f"{line.name}.j9"]


def test_a_collision_is_acknowledged_once_and_waits_for_each_inspection(line):
    j2, j3 = line.add("j2", "r1", 900), line.add("j3", "r1", 500)
    [new] = line.incidents().incidents
    request = pb.AcknowledgeIncidentsRequest(ids=[new.id], note=MARKUP, by="Mina")
    first, again = (line.stub.AcknowledgeIncidents(request).handled for _ in range(2))
    assert (first.incident_count, first.alert_count) == (1, len(new.alerts))
    assert (first.to_inspect, again.alert_count) == ([j2, j3], 0)
    [waiting] = line.incidents().incidents
    assert (waiting.id, waiting.state) == (new.id, "inspection")
    assert {(each.handled_by, each.note) for each in waiting.alerts} == {("Mina", MARKUP)}

    [ticked] = ticks(line.page("/incidents"))
    assert line.post("inspect", ticked, by_axis=1, axis=j2).status == 303
    # Each alert's link still leads to what is left, and in the end to a closed incident.
    for state, to_inspect in (("inspection", [j3]), ("closed", [])):
        for alert in new.alerts:
            found = line.stub.GetIncident(pb.GetIncidentRequest(id=alert.id)).incident
            assert (found.state, found.to_inspect) == (state, to_inspect)
        assert line.post("inspect", ticked).status == (303 if to_inspect else 409)
    assert [len(line.server.axis(each).service_history) for each in (j2, j3)] == [1, 1]
    assert "Nothing is left to do" in http.get(line.server, "/incidents", id=new.id).page.words


def test_a_form_acknowledges_only_what_its_reader_has_seen(line):
    line.add("j2", "r1", 500)
    line.add("worn", "r2", life_used_before=0.9)
    [seen] = ticks(line.page("/incidents/all"))
    late = line.add("j3", "r1", 900)
    done = line.post("acknowledge", seen).headers["Location"]
    assert done == "/incidents?acknowledged=2&to_inspect=1"
    assert line.states() == [("damage", "new"), ("service", "acknowledged")]
    assert line.incidents().incidents[0].worst_axis_id == late
    refused = line.post("inspect", *ticks(line.page("/incidents")), note=MARKUP)
    assert (refused.status, refused.page.control("note")["value"]) == (409, MARKUP)
    assert "must be acknowledged first" in refused.page.words


def test_a_form_leaves_what_has_struck_again_or_got_worse_since(line):
    struck, worn = line.add("j2", "r1", 500), line.add("worn", "r2", life_used_before=0.9)
    line.add("same", "r3", 500)
    page = line.page("/incidents/all")
    assert sorted(listed(page)) == ["j2", "same"]
    line.plant.send(struck, range(100, 104), 10, [100, 600, 100, 100])
    line.plant.wear(worn, 1.2, labels={"line": line.name, "machine": "r2"})
    done = line.post("acknowledge", *ticks(page)).headers["Location"]
    assert done == "/incidents?acknowledged=1&to_inspect=1&worse=2"
    assert line.states() == [("damage", "new"), ("damage", "inspection"), ("service", "new")]
    words = line.page("/incidents", acknowledged=0, worse=2).words
    assert "2 incidents got worse or struck again" in words
    assert "Latest overload" in words
    assert "Nothing was changed" not in words


def test_the_inspection_also_ends_the_mean_load_that_the_collision_lifted(line):
    axis_id = line.add("j2", peak_nm=0, model=STRAIN_WAVE)
    line.plant.send(axis_id, range(630), 10, hard_work_nm(range(630), crash_at_s=610))
    line.expire()
    line.post("acknowledge", *ticks(line.page("/incidents")))
    line.plant.send(axis_id, range(630, 700), 10, hard_work_nm(range(630, 700)))
    line.expire()
    [incident] = line.incidents().incidents
    assert "Caused by the overload" in line.page("/incidents", id=incident.id).words
    assert line.post("inspect", *ticks(line.page("/incidents"))).status == 303
    assert line.states() == [("damage", "acknowledged")]


def test_an_inspection_is_not_recorded_for_an_axis_that_its_page_did_not_show(line):
    line.add("j2", "r1", 500)
    line.post("acknowledge", *ticks(line.page("/incidents")))
    [seen] = ticks(line.page("/incidents"))
    line.add("j3", "r1", 500)
    line.post("acknowledge", *ticks(line.page("/incidents")))
    assert "more alerts than your page showed" in line.post("inspect", seen).page.words
    assert len(line.incidents().incidents[0].to_inspect) == 2


def test_axes_are_acknowledged_together_with_their_history_kept_though_one_is_written_between(
    plant, monkeypatch
):
    plant.call(plant.store.rules.load())
    for axis_id in "abc":
        plant.register(axis_id, labels={"upkeep": '","upkeep":{'})
        plant.send(axis_id, range(20_000), 10, [100] * 19_998 + [500, 100])
    ledgers, write = plant.store.ledgers, plant.store.ledgers.write

    def histories():
        held = plant.call(ledgers.read("abc", history=True))
        return {(i, k): v for i in held for k, v in held[i].items() if k.startswith("history")}

    async def after_another(writes):
        monkeypatch.setattr(ledgers, "write", write)
        await asyncio.to_thread(plant.shelve, "b", "shock")
        return await write(writes)

    before, found = histories(), plant.call(plant.store.plant.read()).incidents
    ids = [each.id for each in found if each.kind == "damage"]
    monkeypatch.setattr(ledgers, "write", after_another)
    request = pb.AcknowledgeIncidentsRequest(ids=ids)
    handled = plant.call(acknowledge_incidents(Context(plant.store), request)).handled
    assert (handled.incident_count, handled.to_inspect) == (3, ["a", "b", "c"])
    assert histories() == before != {}
    plant.store.plant.expire()
    whole = {each.id: each for each in plant.call(ledgers.overviews())}
    for each in plant.call(plant.store.plant.read()).axes:
        assert each.uninspected
        assert each == replace(whole.pop(each.id), upkeep=None)
    assert not whole


def test_the_released_form_leaves_an_inspection_which_an_exclusion_voids(line):
    axis_id = line.add("j2", peak_nm=500)
    [incident] = line.incidents().incidents
    http.post_form(line.server, "/alerts/handle", {"id": incident.id, "do": "acknowledge"})
    assert line.states() == [("damage", "inspection")]
    at_s = incident.began_at.seconds
    span = history_pb2.ExcludeSpanRequest(id=axis_id, reason="A test rig")
    span.from_time.seconds, span.to_time.seconds = at_s - 61, at_s + 59
    line.server.fleet.ExcludeSpan(span)
    assert line.states() == []


def test_a_used_fleets_warranties_are_counted_on_the_pages_and_kept_in_the_feed(line):
    for number in range(3):
        line.add(f"j{number}", delivered="2015-01-01")
    assert (line.states(), line.incidents().old_warranties) == ([], 3)
    label = f"line={line.name}"
    for page in (line.page("/incidents"), line.page("/alerts", label=label)):
        assert "Not listed: 3 warranties" in page.words
        assert "The warranty has ended" not in page.words
    assert len(ticks(line.page("/incidents", kind="old_warranty"))) == 3
    assert "3 No alerts" in line.page("/").words
    wanted = alerts_pb2.AlertFilter(labels={"line": line.name})
    assert (
        line.server.alerts.ListAlerts(alerts_pb2.ListAlertsRequest(filter=wanted)).total_count == 3
    )
    fed = [e.event for e in line.plant.entries() if e.event.alert.axis_id.startswith(line.name)]
    assert [(event.kind, event.alert.rule) for event in fed] == [("fired", "warranty_ended")] * 3
    worn = line.add("worn", life_used_before=0.9)
    request = alerts_pb2.WatchAlertsRequest(filter=wanted, without_old_warranties=True)
    stream = line.server.alerts.WatchAlerts(request, timeout=60)
    assert next(stream).alert.axis_id == worn
    line.add("old", delivered="2015-01-01")
    struck = line.add("struck", peak_nm=500)
    assert next(stream).alert.axis_id == struck
    stream.cancel()


def test_an_axis_that_moves_takes_its_incident_along(line):
    axis_id, other = line.add("j2", "r1", 500), unique("line")
    line.server.register(axis_id, labels={"line": other})
    assert line.states() == []
    assert len(ticks(http.get(line.server, "/incidents", line=other).page)) == 1


def test_a_stalled_source_is_an_incident_of_no_axis(plant, installation):
    async def serve():
        async with http_server(installation.settings, plant.store):
            await asyncio.Event().wait()

    plant.register("j1")
    stalled = SOURCE_STALLED.alert("Nothing has come.", {"source": "mqtt"})
    plant.call(SiteAlerts(plant.store.connection).fire(stalled))
    stop = plant.start(serve())  # nothing else holds on to the task
    eventually(lambda: "Gearwarden itself needs attention" in http_get(installation.url)[1])
    assert not ticks(http.get(installation, "/incidents", without="line").page)
    assert ticks(http.get(installation, "/incidents").page) == [
        f"{stalled.id}@{SEVERITY_RANK[stalled.severity]}.1"
    ]
    form = {"do": "acknowledge", "alerts": stalled.id, "by": "Mina"}
    assert (
        "acknowledged=1"
        in http.post_form(installation, "/incidents/handle", form).headers["Location"]
    )
    words = http.get(installation, "/incidents", id=stalled.id).page.words
    assert "See the state of each source" in words
    assert "Mina" in words
    assert "needs attention" not in http.get(installation, "/").page.words
    stop()


def test_the_commands_list_shelve_and_acknowledge(line, capsys):
    crashed = line.add("j2", "r1", 900)
    line.add("j3", "r2", life_used_before=0.9)
    damage, service = (each.id for each in line.incidents().incidents)

    def run(*arguments, status=0):
        done = manual.run(capsys, *arguments)
        assert done[0] == status, done
        return " ".join((done[1] + done[2]).split())

    with mock.patch.dict(os.environ, line.server.environment):
        client.connection.cache_clear()
        assert "r1 1 damage risk damage risk 1 r2 1 service due" in run(
            "plant", "--line", line.name
        )
        shown = run("incidents", "list", "--line", line.name)
        assert shown.index(damage) < shown.index(service)
        assert "900 Nm" in run("incidents", "show", damage)
        assert "either ids" in run("incidents", "ack", status=2)
        assert "no incident has" in run("incidents", "ack", damage, "mistyped", status=2)
        run("incidents", "shelve", service, "--for", "8h")
        said = run("incidents", "ack", "--all", "--line", line.name)
        client.connection.cache_clear()
    assert f"Acknowledged 1 incident. An inspection is due on {crashed}." in said
    assert line.states() == [("damage", "inspection"), ("service", "shelved")]
    until_s = line.incidents(states=["shelved"]).incidents[0].alerts[0].shelved_until.seconds
    assert until_s == pytest.approx(time.time() + 8 * 3600, abs=300)


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/?sort=colour", 400, "should be one of status, axis"),
        ("/?status=loud", 400, "should be one of damage"),
        ("/?without=cell", 400, "should be one of site, line, machine"),
        ("/?without=line&line=4", 400, "while a line is named"),
        ("/?line=nowhere&page=99999999", 200, "No ax"),
        ("/incidents?state=closed", 400, "should be one of new"),
        ("/incidents?kind=loud", 400, "should be one of damage"),
        ("/incidents?label=weld", 400, "NAME=VALUE"),
        ("/incidents?id=%3Cb%3E", 404, "no incident has the id '<b>'"),
        ("/api/v1/PlantService/GetPlant?place.line=nowhere", 200, '"axis_count": 0'),
    ],
)
def test_an_odd_address_gets_a_clear_answer(api, path, status, words):
    reply = http.get(api, path)
    assert (reply.status, words in reply.page.words) == (status, True)


def test_an_empty_choice_is_refused(line):
    assert "Tick at least one incident" in line.post("acknowledge").page.words
    with pytest.raises(grpc.RpcError, match="choose at least one"):
        line.stub.AcknowledgeIncidents(pb.AcknowledgeIncidentsRequest())
