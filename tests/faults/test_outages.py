import asyncio
import sys
import time

import pytest

from gearwarden.broker.publisher import publishing
from gearwarden.errors import UnavailableError
from tests.faults import doomed_worker
from tests.faults.rig import Rig, paused
from tests.support.waiting import eventually


def test_redis_is_killed_and_nothing_is_committed_until_it_is_back(rig):
    messages = rig.plant.messages()
    worker = rig.start_worker()
    rig.publish(messages[:200])
    rig.publish(messages[200:500], wait=False)
    rig.redis.kill()

    async def publish_and_wait():
        async with publishing(rig.settings) as publisher:
            await publisher.send(messages[500][0].encode(), messages[500][1])
            await publisher.wait_until_counted(patience_s=3)

    with pytest.raises(UnavailableError, match="no worker has counted"):
        asyncio.run(publish_and_wait())
    rig.start_redis()
    rig.publish(messages[501:])
    rig.assert_equals_analysis()
    assert worker.process.poll() is None


def test_the_broker_is_away_for_longer_than_a_session(rig):
    """Frozen, not killed: Tansu and the mock keep their topics in memory."""
    messages = rig.plant.messages()
    worker = rig.start_worker()
    rig.publish(messages[:200])
    rig.publish(messages[200:500], wait=False)
    with paused(rig.broker):
        time.sleep(rig.settings.session_timeout_s + 1)
        eventually(lambda: not rig.partitions_of(worker))
    rig.publish(messages[500:])
    rig.assert_equals_analysis()
    assert worker.process.poll() is None


def test_apache_kafka_is_killed_with_telemetry_in_flight(killable_kafka, plant, tmp_path):
    with Rig(killable_kafka, plant, tmp_path) as rig:
        messages, worker = plant.messages(), rig.start_worker()
        rig.publish(messages[:100])
        for first, last in ((100, 400), (400, 700)):
            rig.publish(messages[first:last], wait=False)
            killable_kafka.kill()
            eventually(lambda: not rig.partitions_of(worker))
            killable_kafka.start()
            eventually(lambda: rig.partitions_of(worker))
        rig.publish(messages[700:])
        rig.assert_equals_analysis()
        assert worker.process.poll() is None


def test_the_broker_drops_its_connections_and_refuses_new_ones(plant, tmp_path):
    """Killing the relay before Tansu looks like a restart of a broker that keeps its topics."""
    with Rig("relayed", plant, tmp_path) as rig:
        messages, relay, worker = plant.messages(), rig.start_relay(), rig.start_worker()
        rig.publish(messages[:200])
        rig.publish(messages[200:500], wait=False)
        relay.kill()
        time.sleep(rig.settings.session_timeout_s + 1)
        eventually(lambda: not rig.partitions_of(worker))
        rig.start_relay()
        rig.publish(messages[500:])
        rig.assert_equals_analysis()
        assert worker.process.poll() is None


def test_a_fault_in_the_agent_restarts_the_consumer_and_skips_no_batch(rig):
    messages = rig.plant.messages()
    rig.publish(messages[:200], wait=False)
    rig.start("faulty", [sys.executable, "-m", doomed_worker.__name__, "fault"])
    eventually(lambda: "will start again: RuntimeError" in rig.logs())
    rig.publish(messages[200:])
    rig.assert_equals_analysis()
