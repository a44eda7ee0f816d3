"""Alerts about the installation itself, and the worker's defences that need no broken server."""

import asyncio
import time
from types import SimpleNamespace

import pytest
from aiokafka.errors import TopicAuthorizationFailedError
from redis import Redis

from gearwarden.broker.dead_letters import FIRST_STAMP_HEADER, DeadLetter
from gearwarden.doctor import redis_rights
from gearwarden.intake.messages.gathering import numbers_of
from gearwarden.monitor import alarms, counter, folding, letter_post
from gearwarden.monitor.ledger_places import LedgerPlaces
from gearwarden.monitor.places import PlaceLostError, Standing
from gearwarden.monitor.site_rules import TELEMETRY_LOST, WORKER_STALLED
from gearwarden.store import parked_letters
from gearwarden.store.connection import Connection
from gearwarden.store.presence import Heartbeat
from gearwarden.store.site_alerts import SiteAlerts
from gearwarden.store.sources import SourceReport
from gearwarden.v1 import alerts_pb2
from tests.faults.site import AXIS, Site, sample
from tests.support.installation import http_get
from tests.support.plant import Plant
from tests.support.receiver import SECRET, Receiver
from tests.support.servers import embedded_redis
from tests.support.waiting import eventually


@pytest.fixture
def site(servers):
    with Site(kafka=servers.kafka, redis=servers.redis) as opened:
        opened.own = SiteAlerts(opened.store.connection)
        yield opened


def test_a_loss_adds_up_is_listed_and_ends_when_it_is_acknowledged(api):
    with Plant(api.settings) as plant:
        plant.register("an axis")
        alerts = SiteAlerts(plant.store.connection)
        first, second = (TELEMETRY_LOST.alert("Some were lost.", value=n) for n in (100, 5))
        for alert in (first, second):
            plant.call(alerts.fire(alert))
        (listed,) = api.json("alerts", "list", "--rule", "telemetry_lost")["alerts"]
        assert (listed["value"], listed["occurrences"]) == (105, 2)
        assert TELEMETRY_LOST.title in http_get(f"{api.url}/alerts?rule=telemetry_lost")[1]
        assert 'alerts_firing{rule="telemetry_lost"} 1' in http_get(f"{api.url}/metrics")[1]

        until = {"seconds": int(time.time()) + 60}
        api.alerts.ShelveAlert(alerts_pb2.ShelveAlertRequest(id=first.id, until=until))
        shelved = plant.call(plant.store.alerts.find(first.id))
        plant.call(alerts.unshelve_if_due(shelved, time.time_ns()))
        plant.call(alerts.unshelve_if_due(shelved, time.time_ns() + 61 * 10**9))
        api.alerts.AcknowledgeAlert(alerts_pb2.AcknowledgeAlertRequest(id=first.id, by="kim"))
        plant.call(alerts.fire(first))  # a write whose confirmation was lost
        kinds = [each.event.kind for each in plant.entries() if each.event.alert.id == first.id]
        assert kinds == ["fired", "shelved", "unshelved", "acknowledged", "resolved"]
        assert first.id not in [each.id for each in plant.call(alerts.open())]
        plant.remove("an axis")


def test_none_is_stored_where_a_backup_may_yet_be_restored(plant):
    assert not plant.call(SiteAlerts(plant.store.connection).fire(WORKER_STALLED.alert("")))
    assert plant.entries() == []


def test_only_the_latest_hundred_are_kept(site):
    async def flap():
        for _ in range(103):
            await site.own.fire(alert := WORKER_STALLED.alert(""))
            await site.own.end(alert, time.time_ns())
        return await site.store.alerts.latest_resolved(1000)

    assert len(site.call(flap())) == 100


def test_a_dead_feed_is_reported_and_a_gone_workers_stall_ends(site, monkeypatch):
    monkeypatch.setattr(alarms, "_EVERY_S", 0.05)
    monkeypatch.setattr(alarms, "_BEAT_SURELY_LATER_S", -60)
    site.call(site.own.fire(WORKER_STALLED.alert("", {"worker": "gone"})))
    with Receiver(status=500) as receiver:
        report = Heartbeat(consuming=True)
        site.run_feeds(
            failures=report.feed_failures, webhooks=[receiver.url], webhook_secret=SECRET
        )
        names = eventually(lambda: list(report.feed_failures))
        site.start(alarms.SiteWatch(site.store, names, 0.3).keep_watching())
        assert eventually(lambda: site.alert("feed_stalled")).labels == {"feed": names[0]}
        assert site.alert("worker_stalled")  # as no other has taken over
        site.call(site.store.presence.beat(report))
        eventually(lambda: not site.alert("worker_stalled"))
        receiver.status = 204
        eventually(lambda: not site.alert("feed_stalled"))


def test_a_source_that_no_process_reads_is_reported(site, monkeypatch):
    monkeypatch.setattr(alarms, "_EVERY_S", 0.05)
    reports = [
        SourceReport("line4", "mqtt", process="a", state="failing", fault="it refuses us"),
        SourceReport("line4", "mqtt", process="b", state="standby"),
    ]
    monkeypatch.setattr(site.store.sources, "reports", lambda: asyncio.sleep(0, reports))
    site.start(alarms.SiteWatch(site.store, [], 0.2).keep_watching())
    assert eventually(lambda: site.alert("source_stalled")).message == "line4: it refuses us"
    reports[1].enter("connected")
    eventually(lambda: not site.alert("source_stalled"))


def record(offset, value, timestamp=0, headers=()):
    place = {"topic": "t", "partition": 0, "offset": offset, "timestamp": timestamp}
    return SimpleNamespace(key=AXIS.encode(), value=value, headers=headers, **place)


class Letterbox:
    def __init__(self, fault=None):
        self.letters, self.fault = [], fault

    async def send(self, messages):
        if self.fault:
            raise self.fault
        self.letters += [DeadLetter.load(message.value) for message in messages]


def count(site, records, letterbox):
    counting = counter.Counter(site.store, letterbox, None, Heartbeat())
    site.call(counting.count(records, lambda: asyncio.sleep(0)))


def test_a_message_that_breaks_the_counting_takes_no_other_with_it(site, monkeypatch):
    real, letterbox = folding.taking_pieces, Letterbox()

    def breaking(ledger, arrivals, *others):
        refusals = yield from real(ledger, arrivals, *others)
        if {3, 17} & {number for each in arrivals for number in numbers_of(*each)}:
            raise RuntimeError("a fault for the test")
        return refusals

    monkeypatch.setattr(folding, "taking_pieces", breaking)
    count(site, [record(n, sample(n)) for n in range(20)], letterbox)
    assert [(each.offset, each.reason) for each in letterbox.letters] == [
        (3, "internal_error"),
        (17, "internal_error"),
    ]
    assert (site.axis().sample_count, site.axis().observed_s) == (18, 19)


def test_a_message_that_is_sent_again_keeps_its_first_time(site):
    def sent_at(now_s):
        untimed = b'{"speed_rpm": 15, "torque_nm": 100}'
        firsts = ([(FIRST_STAMP_HEADER, b"%d" % (1_700_000_000_000 + ms))] for ms in (0, 500))
        return [record(n, untimed, now_s * 1000 + n, first) for n, first in enumerate(firsts)]

    count(site, sent_at(1_700_000_100), Letterbox())
    count(site, sent_at(1_700_000_200), Letterbox())
    assert (site.axis().sample_count, site.axis().observed_s) == (2, 0.5)


def test_letters_beyond_the_room_in_redis_are_said_to_be_lost(site, monkeypatch):
    letters = [DeadLetter.of(record(n, b"x" * 100), "not_json", "", []) for n in range(5)]
    monkeypatch.setattr(parked_letters, "MOST_BYTES", 2 * len(letters[0].dump()))
    monkeypatch.setattr(letter_post, "_PATIENCE_S", 0.2)
    letterbox, report = Letterbox(TopicAuthorizationFailedError()), Heartbeat(consuming=True)
    post = letter_post.LetterPost(letterbox, site.store.connection, report)
    site.call(post.post(letters))
    assert site.alert("telemetry_lost").value == report.lost_messages == 3
    letterbox.fault = None
    site.start(post.keep_forwarding())
    eventually(lambda: letterbox.letters == letters[:2])


@pytest.mark.parametrize("info", ["+info", "-info"])
def test_a_mark_that_has_fallen_back_is_not_written_over(servers, tmp_path, info):
    with embedded_redis(tmp_path) as url, Redis.from_url(url, protocol=2) as redis:
        redis.execute_command("ACL", "SETUSER", "default", info)
        with Site(kafka=servers.kafka, redis=url) as site:
            places, first = LedgerPlaces(Heartbeat(), site.store.connection), site.first_partition
            site.call(places.resume([Standing(first, None, 0)]))
            site.call(places.keep({first: 10}))
            # As on a replica that was behind, and has taken over.
            redis.hset(site.store.connection.keys.shards[0].counted, "0", "5 another-server")
            with pytest.raises(PlaceLostError):
                site.call(places.keep({first: 20}))
            assert site.call(places.resume([Standing(first, 10, 0)])) == {first: 5}


def test_a_group_that_a_person_has_moved_forward_stays_there(site):
    places, first = LedgerPlaces(Heartbeat(), site.store.connection), site.first_partition
    site.call(places.resume([Standing(first, 10, 0)]))
    site.call(places.keep({}))
    assert site.call(places.resume([Standing(first, 50, 0)])) == {first: 50}


def test_with_the_groups_offsets_expired_only_what_was_never_counted_is_lost(site):
    places, first = LedgerPlaces(Heartbeat(), site.store.connection), site.first_partition
    site.call(places.resume([Standing(first, 10, 0)]))
    site.call(places.keep({}))
    assert site.call(places.resume([Standing(first, None, 8)])) == {first: 8}
    assert not site.alert("telemetry_lost")
    for _ in range(2):  # the commit past the gap has failed once
        assert site.call(places.resume([Standing(first, None, 25)])) == {first: 25}
    assert site.alert("telemetry_lost").value == 15


def test_doctor_names_each_redis_command_that_is_denied_and_runs_none(site, tmp_path):
    async def finding(url):
        stated = {"redis": url.replace("//", "//worker:secret@")}
        connection = Connection(site.settings.model_copy(update=stated))
        try:
            return await redis_rights.try_rights(connection)
        finally:
            await connection.close()

    with embedded_redis(tmp_path) as url, Redis.from_url(url, protocol=2) as redis:

        def with_rights(*rules, keys=f"~{site.settings.namespace}:*"):
            granted = ("reset", "on", ">secret", keys, "+@all", "-@dangerous", "+info")
            redis.execute_command("ACL", "SETUSER", "worker", *granted, *rules)
            return site.call(finding(url))

        assert with_rights().status == "PASS"
        for name in (command.split()[0] for command in redis_rights.COMMANDS):
            assert with_rights(f"-{name}").detail.endswith(f": {name}")
        assert with_rights(keys="~other:*").status == "FAIL"
        assert with_rights("-multi").status == "WARN"
        assert redis.dbsize() == 0
