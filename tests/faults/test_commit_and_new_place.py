"""A commit against the taking of a new place. The patches here reach every worker in the process,
so this test cannot stand beside one that leaves a worker running."""

import asyncio
import contextlib

import pytest
from aiokafka.errors import KafkaError

from gearwarden.monitor import partitions
from gearwarden.monitor.ledger_places import LedgerPlaces
from gearwarden.monitor.places import PlaceLostError
from tests.faults import calm
from tests.faults.site import AXIS, OVERLOAD_NM
from tests.support.waiting import eventually


@pytest.fixture
def site(site_on):
    with site_on("tansu") as site:
        site.make_topics()
        worker = site.start_worker()
        eventually(lambda: worker.consuming)
        yield site


def test_no_new_place_is_taken_while_a_commit_waits_for_redis(site, monkeypatch):
    """The commit would note its old offsets on the new server, or lose a place not yet taken."""
    keep, resume, steps, resuming = LedgerPlaces.keep, LedgerPlaces.resume, [], asyncio.Event()

    async def fail_once(*_):
        monkeypatch.setattr(partitions, "poll", poll)
        raise KafkaError("the broker has hung up")

    async def keep_through_a_failover(places, offsets):
        if steps or not offsets:
            return await keep(places, offsets)
        steps.append("commit begins")
        monkeypatch.setattr(partitions, "poll", fail_once)
        with contextlib.suppress(TimeoutError):
            await asyncio.wait_for(resuming.wait(), 2)
        steps.append("commit ends")
        raise PlaceLostError

    async def resume_and_tell(places, standings):
        steps.append("resume")
        resuming.set()
        return await resume(places, standings)

    poll = partitions.poll
    monkeypatch.setattr(LedgerPlaces, "keep", keep_through_a_failover)
    monkeypatch.setattr(LedgerPlaces, "resume", resume_and_tell)
    site.produce([calm.frame(AXIS, 0, OVERLOAD_NM)])
    eventually(lambda: len(steps) >= 3)
    assert steps[:3] == ["commit begins", "commit ends", "resume"]
    site.produce([calm.frame(AXIS, 1, OVERLOAD_NM)])
    eventually(lambda: site.axis().sample_count == 2 * calm.FRAME_SAMPLES)
    assert site.events_of("worker_stalled") == []
