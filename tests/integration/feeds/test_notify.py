"""Alerts from Redis to a real SMTP server, and the test button."""

import asyncio
import os
import time
from unittest import mock

import pytest

from gearwarden.cli import client
from gearwarden.config.settings import Settings, read_settings
from gearwarden.feeds import notify
from gearwarden.monitor.site_rules import WORKER_STALLED
from gearwarden.store.backup import back_up
from gearwarden.store.restore import restore
from gearwarden.store.site_alerts import firing
from gearwarden.wiring.api_server import run_servers
from tests.support import manual
from tests.support.collisions import STRAIN_WAVE, hard_work_nm
from tests.support.installation import http_get
from tests.support.mailboxes import LINK, MailServer, keep_on_loopback, routes_file
from tests.support.plant import Plant
from tests.support.security import fetch
from tests.support.waiting import eventually

ANN, BOB = "ann@plant.example", "bob@plant.example"
AT_ONCE = {"quiet_s": 0}


@pytest.fixture(autouse=True)
def _loopback(monkeypatch):
    keep_on_loopback(monkeypatch)


@pytest.fixture
def start(plant, tmp_path):
    def started(server, *routes, failures=None):
        path, failures = (
            routes_file(tmp_path, *routes, smtp=server.smtp),
            {} if failures is None else failures,
        )
        stop = plant.run_feeds(("notify",), failures, notify=path)
        eventually(lambda: failures)  # its feeds are enrolled
        return stop

    return started


def test_routes_take_their_own_alerts_and_replay_none(plant, start):
    plant.wear("old", 1.2, labels={"line": "4"})
    line4 = {"name": "line4", "labels": {"line": "4"}, "mail": ANN, "resolved": True}
    grave = {"name": "grave", "severity": "critical", "mail": BOB}
    with MailServer() as server:
        start(server, line4 | AT_ONCE, grave | AT_ONCE)
        for axis_id, life_used, line in (
            ("a", 0.95, 4),
            ("b", 0.95, 5),
            ("b", 1.2, 5),
            ("a", 0, 4),
        ):
            plant.wear(axis_id, life_used, labels={"line": str(line)})
            eventually(lambda: plant.is_delivered(feeds=2))
        plant.acknowledge("b", "life_used")
        eventually(lambda: plant.is_delivered(feeds=2))

    def gist(address):
        return [
            (words[1], words[-1]) for m in server.to(address) if (words := m["Subject"].split())
        ]

    assert gist(ANN) == [("Warning:", "a"), ("Ended:", "a")]
    assert gist(BOB) == [("Critical:", "b")]
    assert f"{LINK}/axis?id=b" in server.to(BOB)[0].get_content().split()


def test_the_mean_load_after_a_collision_is_mailed_only_if_it_is_news(plant, start, monkeypatch):
    monkeypatch.setattr(notify, "_LOOK_AT_HELD_S", 0)

    def work(axis_id, from_s, until_s, **how):
        times_s = range(from_s, until_s)
        plant.send(axis_id, times_s, 10, hard_work_nm(times_s, **how))
        eventually(plant.is_delivered)

    def mails(axis_id):
        subjects = (mail["Subject"] for mail in server.to(ANN))
        return [each.split()[2] for each in subjects if each.endswith(f" on {axis_id}")]

    axis_ids = ("once", "twice", "unseen", "lasting")
    with MailServer() as server:
        stop = start(server, route := {"name": "all", "mail": ANN} | AT_ONCE)
        for axis_id in axis_ids:
            plant.register(axis_id, STRAIN_WAVE)
            work(axis_id, 0, 615, crash_at_s=610)
        for rule in ("shock", "momentary_torque"):
            plant.acknowledge("twice", rule)
        work("twice", 615, 630, crash_at_s=620)
        # Its alerts are still open, so only the mean load tells of this second collision.
        work("unseen", 615, 730, crash_at_s=700)
        for axis_id in ("once", "lasting"):
            work(axis_id, 615, 700)
        raised = [e.event.alert for e in plant.entries() if e.event.alert.rule == "average_torque"]
        assert {alert.axis_id for alert in raised} == {"once", "unseen", "lasting"}
        assert mails("lasting") == ["Collision"]
        stop()  # what is held outlives the worker
        start(server, route)
        work("once", 700, 1400)
        work("lasting", 700, 1400, torque_nm=150)
        eventually(lambda: mails("lasting")[1:])
        plant.wear("last")
        eventually(lambda: mails("last"))
    assert [mails(each)[1:] for each in axis_ids] == [[], ["Collision"], *[["Overload:"]] * 2]


def test_a_storm_is_one_mail_although_the_worker_that_gathered_it_stops(plant, start, monkeypatch):
    monkeypatch.setattr(notify, "_READ_PER_SHARD", 1)  # so that the backlog takes many readings
    route = {"name": "all", "mail": ANN}
    with MailServer() as server:
        stop = start(server, route | {"quiet_s": 120, "longest_wait_s": 240})
        for number in range(20):
            plant.wear(f"worn{number}")
        plant.register("crashed")
        plant.send("crashed", [0, 1, 2, 3], [10] * 4, [100, 900, 100, 100])
        stop()
        assert not server.mails
        start(server, route | AT_ONCE)
        eventually(plant.is_delivered)
    [body] = [mail.get_content() for mail in server.to(ANN)]
    assert body.startswith("21 incidents:")
    crash = body[body.index("crashed (") : body.index("axis?id=crashed")]
    assert body.index("crashed (") < body.index("worn19 (")
    assert crash.index("833 Nm") < crash.lower().index("warranty")


def test_alerts_that_never_pause_are_sent_after_the_longest_wait(plant, start):
    with MailServer() as server:
        start(server, {"name": "all", "mail": ANN, "quiet_s": 120, "longest_wait_s": 0.5})
        began_s = time.monotonic()
        plant.wear("a")
        eventually(lambda: server.mails)
    assert 0.5 <= time.monotonic() - began_s < 100


def test_nothing_is_lost_while_the_server_is_away_or_refuses_one_address(plant, start, caplog):
    server, failures = MailServer(), {}
    start(server, {"name": "all", "mail": [ANN, BOB]} | AT_ONCE, failures=failures)
    plant.wear("a")
    plant.wear("a", 0)
    eventually(lambda: all(failures.values()))
    server.refused.add(BOB)
    with server:
        eventually(lambda: server.to(ANN) and "refuses this address (SMTP 550)" in caplog.text)
        server.refused.clear()
        eventually(lambda: plant.is_delivered(feeds=2))
    for address in (ANN, BOB):
        [mail] = server.to(address)
        assert "since ended" in mail.get_content()


def test_a_restore_replays_nothing_to_a_route_that_its_backup_lacks(
    plant, start, servers, tmp_path
):
    with Plant.empty(servers) as source:
        source.wear("old")
        source.call(back_up(source.store, "source", tmp_path / "backup"))
    with MailServer() as server:
        route = {"name": "all", "mail": ANN} | AT_ONCE
        start(server, route)()
        plant.call(restore(plant.store, "target", tmp_path / "backup"))
        plant.wear("new")
        start(server, route)
        eventually(plant.is_delivered)
    [mail] = server.to(ANN)
    assert mail["Subject"].endswith(" on new")


def test_a_worker_without_redis_tells_of_it_once(tmp_path):
    event = firing(WORKER_STALLED.alert("Redis cannot be used", {"worker": "w1"}))
    with MailServer() as server:
        path = routes_file(tmp_path, {"name": "all", "mail": ANN}, smtp=server.smtp)
        [feed] = notify.notify_feeds(Settings(notify=path), None)
        for _ in range(3):
            asyncio.run(feed.announce(event))
    [mail] = server.to(ANN)
    assert "Redis cannot be used" in mail.get_content()


def test_the_button_and_the_command_say_what_became_of_each(installation, tmp_path, capsys):
    with MailServer() as server, mock.patch.dict(os.environ, installation.environment):
        routes = ({"name": "ann", "mail": ANN}, {"name": "bob", "mail": BOB})
        os.environ["GEARWARDEN_NOTIFY"] = str(routes_file(tmp_path, *routes, smtp=server.smtp))
        server.refused.add(BOB)
        client.connection.cache_clear()
        with Plant(installation.settings) as plant:
            plant.start(run_servers(read_settings()))
            eventually(lambda: http_get(f"{installation.url}/healthz")[0] == 200)
            assert 'action="/alerts/notify-test"' in http_get(f"{installation.url}/alerts")[1]
            page = fetch(installation.settings.http, "POST", "/alerts/notify-test", {})
            one, both, none = (
                manual.run(capsys, "notify", "test", *route, "--by", "Kim")
                for route in (["ann"], [], ["anne"])
            )
        client.connection.cache_clear()
    assert page.status == 200
    assert "refuses this address (SMTP 550)" in page.text
    assert one[:2] == (0, f"ann, {ANN}: sent\n")
    assert "no worker sends all of ann yet" in one[2]
    assert both[0] == 3
    assert f"bob, {BOB}: not sent: the server refuses" in both[1]
    assert none[0] == 2
    assert "did you mean ann" in none[2]
    assert [mail["Subject"] for _, mail in server.mails] == ["[Gearwarden] Test of ann"] * 3
    assert "Kim sent this" in server.to(ANN)[-1].get_content()
