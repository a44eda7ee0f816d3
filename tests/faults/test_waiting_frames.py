"""Whatever happens while calm frames wait in a worker, the ledgers come out as if none had."""

import time

import pytest
from aiokafka import TopicPartition
from aiokafka.admin import NewTopic

from gearwarden.api import fleet
from gearwarden.api.calls import Context
from gearwarden.broker import clients
from gearwarden.monitor import flow, pace, partitions
from gearwarden.monitor.app import Monitor
from gearwarden.v1 import fleet_pb2
from tests.faults import calm
from tests.faults.site import AXIS, OVERLOAD_NM
from tests.support.installation import unique
from tests.support.waiting import PATIENCE_S, eventually

SAMPLES = calm.FRAME_SAMPLES


@pytest.fixture(autouse=True)
def patient(monkeypatch):
    """Nothing in these tests may pass because the frames' own time was up."""
    calm.be_patient(monkeypatch.setattr, LONGEST_WAIT_S=10 * PATIENCE_S)


@pytest.fixture(scope="module")
def running():
    """One worker for the tests that leave it running."""
    sites = []
    yield sites
    for site in sites:
        site.__exit__()


@pytest.fixture
def site(site_on, running):
    if not running:
        running.append(made := site_on("tansu", stall_s=2, partitions=2).__enter__())
        made.worker = started(made)
    return running[0]


@pytest.fixture
def axis_id(site):
    return register(site, unique("axis"))


def started(site):
    site.make_topics()
    worker = site.start_worker()
    eventually(lambda: worker.consuming)
    # A first worker reviews every axis, and a review has the axis's frames counted.
    connection = site.store.connection
    eventually(lambda: site.call(connection.redis.get(connection.keys.rules_in_force)))
    eventually(lambda: not site.call(site.store.ledgers.due(time.time_ns(), 1)))
    return worker


def call(site, method, request):
    return site.call(method(Context(site.store), request))


def register(site, axis_id, **details):
    axis = {"id": axis_id, "model": "RA-20EA-160", **details}
    call(site, fleet.register_axis, fleet_pb2.RegisterAxisRequest(axis=axis))
    return axis_id


def let_wait(site, worker, axis_id, numbers, partition=0):
    """Returns once the worker has the frames, and has told the others that it may hold some."""
    before = site.axis(axis_id).sample_count
    for number in numbers:
        batches = worker.batches
        site.produce([calm.frame(axis_id, number)], axis_id, partition)
        eventually(lambda: worker.batches > batches)  # noqa: B023
    eventually(lambda: any(each.holding for each in site.call(site.store.presence.workers())))
    assert site.axis(axis_id).sample_count == before


def alerts_of(site, axis_id):
    return [each.event.alert.rule for each in site.entries() if each.event.alert.axis_id == axis_id]


def test_a_collision_goes_ahead_of_them_and_takes_its_own_axis_along(site, axis_id):
    other, committed = register(site, unique("axis")), site.committed()
    let_wait(site, site.worker, other, range(2))
    let_wait(site, site.worker, axis_id, range(2))
    site.produce([calm.frame(axis_id, 2, OVERLOAD_NM)], axis_id)
    eventually(lambda: "momentary_torque" in alerts_of(site, axis_id))
    assert (site.axis(axis_id).sample_count, site.axis(other).sample_count) == (3 * SAMPLES, 0)
    time.sleep(4)  # twice as long as a stall takes
    assert site.committed() == committed
    assert (site.worker.lag_messages, site.worker.stalled) == (0, "")
    assert site.events_of("worker_stalled") == []
    assert site.call(site.store.ledgers.count_waiting([other]))
    assert site.axis(other).sample_count == 2 * SAMPLES


def test_a_replaced_reducer_keeps_them(site, axis_id):
    let_wait(site, site.worker, axis_id, range(3))
    call(
        site, fleet.record_work, fleet_pb2.RecordServiceRequest(axis_id=axis_id, kind="replacement")
    )
    old = call(site, fleet.get_axis, fleet_pb2.GetAxisRequest(id=axis_id, reducer_number=1))
    assert (old.sample_count, site.axis(axis_id).sample_count) == (3 * SAMPLES, 0)


def test_a_removed_axis_keeps_them(site, axis_id):
    let_wait(site, site.worker, axis_id, range(3))
    call(site, fleet.remove_axis, fleet_pb2.RemoveAxisRequest(id=axis_id))
    old = call(site, fleet.get_axis, fleet_pb2.GetAxisRequest(id=axis_id, reducer_number=1))
    assert old.sample_count == 3 * SAMPLES


def test_a_new_scale_leaves_them_as_sent_and_screens_the_next_frame(site, axis_id):
    let_wait(site, site.worker, axis_id, range(3))
    register(site, axis_id, conversion={"torque": {"scale": OVERLOAD_NM / 100}})
    assert (site.axis(axis_id).sample_count, site.axis(axis_id).peak_torque_nm) == (30, 100)
    site.produce([calm.frame(axis_id, 3)], axis_id)
    eventually(lambda: "momentary_torque" in alerts_of(site, axis_id))


def test_a_new_scale_has_the_old_frames_committed_although_others_wait(site, axis_id):
    """If they came again, they would be read at the new scale, as a collision."""
    other = register(site, unique("axis"))
    let_wait(site, site.worker, other, range(1))
    let_wait(site, site.worker, axis_id, range(2))
    register(site, axis_id, conversion={"torque": {"scale": OVERLOAD_NM / 100}})

    async def sent():
        return len([each async for each in clients.read_to_end(site.settings, site.topic)])

    messages = site.call(sent())
    eventually(lambda: site.committed() == messages)
    assert site.axis(other).sample_count == SAMPLES


def test_an_axis_whose_frames_wait_is_not_silent_until_they_stop(site):
    axis_id = register(site, unique("axis"), silent_after_s=2)
    sent, last_s, longest_pause_s = 0, time.monotonic(), 0
    until_s = last_s + 5
    while last_s < until_s:
        site.produce([calm.frame(axis_id, sent)], axis_id)
        if not sent:  # silence is counted from the first frame in the ledger
            eventually(
                lambda: (
                    site.call(site.store.ledgers.count_waiting([axis_id]))
                    and site.axis(axis_id).sample_count
                )
            )
        longest_pause_s = max(longest_pause_s, time.monotonic() - last_s)
        sent, last_s = sent + 1, time.monotonic()
        time.sleep(0.2)
    assert alerts_of(site, axis_id) == [] or longest_pause_s > 2  # the test itself was held up
    eventually(lambda: "silent_axis" in alerts_of(site, axis_id))
    assert site.axis(axis_id).sample_count == sent * SAMPLES
    site.produce([calm.frame(axis_id, sent)], axis_id)
    eventually(lambda: site.axis(axis_id).sample_count == (sent + 1) * SAMPLES)


@pytest.mark.parametrize("stalls", [False, True], ids=["read on", "their partition stalls"])
def test_tags_wait_for_stragglers_here_while_kafka_is_read(site, axis_id, monkeypatch, stalls):
    signals = {"speed": {"tag": "s"}, "torque": {"tag": "t"}, "max_disorder_s": 2}
    tagged = register(site, unique("axis"), signals=signals)
    monkeypatch.setattr(pace.Pace, "patience_s", lambda *_: 10 * PATIENCE_S)  # no review helps
    poll, stalling, theirs = partitions.poll, [False], TopicPartition(site.topic, 0)

    async def poll_or_stall(client, wanted, _):
        (client.pause if stalling[0] else client.resume)(theirs)
        return await poll(client, wanted, 0.05)

    monkeypatch.setattr(partitions, "poll", poll_or_stall)

    def send(number):
        batches = site.worker.batches
        site.produce([calm.tags(tagged, number)], tagged)
        eventually(lambda: site.worker.batches > batches)

    def listed():
        assert site.call(site.store.ledgers.count_waiting([tagged]))
        return next(o for o in site.call(site.store.ledgers.overviews()) if o.id == tagged).samples

    send(0)
    eventually(lambda: any(each.holding for each in site.call(site.store.presence.workers())))
    assert listed() == 0
    send(1)
    stalling[0] = stalls
    time.sleep(2.6)
    let_wait(site, site.worker, axis_id, range(2), partition=1)
    counted, stalling[0] = listed(), False
    send(2)
    assert counted == (1 if stalls else 2)  # the first has waited in the aligner


def test_they_are_folded_when_memory_is_short(site, axis_id, monkeypatch):
    let_wait(site, site.worker, axis_id, range(2))
    monkeypatch.setattr(flow, "MOST_WAITING_BYTES", 100)
    site.produce([calm.frame(axis_id, 2)], axis_id)
    eventually(lambda: site.axis(axis_id).sample_count == 3 * SAMPLES)


def test_a_worker_that_is_stopped_counts_and_commits_them(site_on):
    with site_on("tansu") as site:
        let_wait(site, worker := started(site), AXIS, range(3))
        assert not site.committed()
        worker.stop()
        assert (site.axis().sample_count, site.committed()) == (3 * SAMPLES, 3)


@pytest.mark.parametrize("noticed_by", ["a survey", "a new place"])
def test_they_are_counted_although_their_topic_is_made_anew(site_on, monkeypatch, noticed_by):
    """Apache Kafka may rebalance, and so give a new place, before a survey has seen anything."""
    if noticed_by == "a new place":

        def only_leave(monitor, progress, committed):
            if any(each.committed is None and committed.get(p) for p, each in progress.items()):
                monitor._consumer.lose_place()

        monkeypatch.setattr(Monitor, "_notice_new_log", only_leave)
        monkeypatch.setattr(partitions, "out_of_range", lambda _: set())
    with site_on("disk") as site:
        worker = started(site)
        site.produce([calm.frame(AXIS, 0)])
        eventually(lambda: site.call(site.store.ledgers.count_waiting([AXIS])) and site.committed())
        let_wait(site, worker, AXIS, range(1, 4))
        site.admin(lambda admin: admin.delete_topics([site.topic]))
        site.admin(lambda admin: admin.create_topics([NewTopic(site.topic, 1, 1)]))
        site.counts(4 * SAMPLES)


def test_a_rebalance_loses_none_and_counts_none_twice(site_on):
    async def committed():
        async with clients.consumer(site.settings, group_id=site.settings.group) as group:
            return [await group.committed(TopicPartition(site.topic, n)) or 0 for n in range(2)]

    with site_on("tansu", partitions=2) as site:
        first, axis_ids = started(site), [register(site, f"on-{n}") for n in range(2)]
        for partition, axis_id in enumerate(axis_ids):
            let_wait(site, first, axis_id, range(3), partition)
        # Counted, but not committed, as the other axis's frames came before it.
        site.produce([calm.frame("on-1", 3, OVERLOAD_NM)], "on-1", 1)
        eventually(lambda: site.axis("on-1").sample_count == 4 * SAMPLES)
        assert (site.axis("on-0").sample_count, site.call(committed())) == (0, [0, 0])

        workers = [first, site.start_worker()]
        eventually(lambda: all(w.consuming and len(w.partitions) == 1 for w in workers))
        for partition, axis_id in enumerate(axis_ids):
            site.produce([calm.frame(axis_id, 3 + partition)], axis_id, partition)

        def counts():
            site.call(site.store.ledgers.count_waiting(axis_ids))
            return site.call(committed()) == [4, 5]

        eventually(counts)
        assert [site.axis(each).sample_count for each in axis_ids] == [4 * SAMPLES, 5 * SAMPLES]
        assert site.axis("on-0").observed_s == pytest.approx((4 * SAMPLES - 1) * calm.PERIOD_S)
        fired = [e.event.alert.rule for e in site.entries() if e.event.kind == "fired"]
        assert fired.count("momentary_torque") == 1
