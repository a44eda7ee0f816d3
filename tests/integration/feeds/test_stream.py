"""The gRPC stream of alerts."""

import itertools
import time

import grpc
import pytest

from gearwarden.feeds.running import trim_outbox
from gearwarden.v1 import alerts_pb2 as pb
from tests.support.installation import unique
from tests.support.plant import Plant
from tests.support.waiting import PATIENCE_S


def watch(clients, cursor="", **wanted):
    request = pb.WatchAlertsRequest(filter=pb.AlertFilter(**wanted), cursor=cursor)
    stream = clients.alerts.WatchAlerts(request, timeout=PATIENCE_S, wait_for_ready=True)
    stream.initial_metadata()
    return stream


def take(stream, count):
    return list(itertools.islice(stream, count))


def test_each_filter_lets_through_its_own(api):
    a, b, c, last = (unique(name) for name in "abcz")
    cell = {"cell": unique("cell")}
    ours = [a, b, c, last]
    filters = [
        ({"axis_ids": [b, last]}, {(b, "life_used")}),
        ({"axis_ids": ours, "min_severity": pb.SEVERITY_CRITICAL}, {(b, "life_used")}),
        ({"labels": cell}, {(a, "life_used")}),
        ({"axis_ids": ours, "rules": ["shock"]}, {(c, "shock")}),
    ]
    streams = [watch(api, **wanted) for wanted, _ in filters]
    with Plant(api.settings) as plant:
        plant.wear(a, labels=cell)
        plant.wear(b, 1.2)
        for axis_id in (c, last):
            plant.register(axis_id, labels=cell if axis_id == last else {})
            plant.send(axis_id, [0, 0.05, 0.1], 10, [0, 500, 0])
            time.sleep(0.002)  # events of one millisecond have no order between axes
        plant.wear(last, 1.2, labels=cell)
    for stream, (_, expected) in zip(streams, filters, strict=True):
        heard = itertools.takewhile(lambda news: news.alert.axis_id != last, stream)
        assert {(news.alert.axis_id, news.alert.rule) for news in heard} == expected
        stream.cancel()


def test_a_cursor_resumes_across_a_restart_until_its_events_are_trimmed(installation, plant):
    server = installation.start_api()
    plant.wear("standing")
    stream = watch(installation)
    for number in range(30):
        plant.wear(f"axis-{number}")
    heard = take(stream, 11)
    assert (heard[0].event, heard[0].alert.axis_id) == ("open", "standing")

    server.kill()
    for number in range(30):
        plant.wear(f"axis-{number}", 0)
    installation.start_api()
    stream = watch(installation, heard[-1].cursor)
    heard += take(stream, 50)
    plant.wear("last")
    heard += take(stream, 1)
    stream.cancel()
    assert heard[-1].alert.axis_id == "last"
    assert sorted(news.event_id for news in heard) == sorted(plant.event_ids())
    for number in range(30):
        events = [news.event for news in heard if news.alert.axis_id == f"axis-{number}"]
        assert events == ["fired", "resolved"]

    plant.call(trim_outbox(plant.store, time.time() + 8 * 86_400))
    refusals = {
        heard[-2].cursor: grpc.StatusCode.OUT_OF_RANGE,
        "v1.nonsense": grpc.StatusCode.INVALID_ARGUMENT,
    }
    for cursor, code in refusals.items():
        with pytest.raises(grpc.RpcError) as refusal:
            next(watch(installation, cursor))
        assert refusal.value.code() == code
    plant.wear("newest")
    assert next(watch(installation, heard[-1].cursor)).alert.axis_id == "newest"
