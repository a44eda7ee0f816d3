"""A review first has an axis's waiting frames counted. That must not put off its tidying."""

import asyncio
import itertools

from gearwarden.broker import clients
from gearwarden.ledger import stored
from gearwarden.ledger.counting import history
from gearwarden.store.ledgers import Ledgers
from tests.faults import calm
from tests.faults.site import AXIS, sample
from tests.support.waiting import eventually


def test_the_history_of_an_axis_that_always_has_a_frame_waiting_is_tidied(site_on, monkeypatch):
    calm.be_patient(monkeypatch.setattr)
    monkeypatch.setattr(history, "_MOST_LOOSE_PARTS", 1)
    count_waiting, seconds = Ledgers.count_waiting, itertools.count(20 * 60)

    async def with_one_more(ledgers, axis_ids):
        if axis_ids and worker.batches:
            batches = worker.batches
            async with clients.producer(site.settings) as client:
                await client.send_and_wait(site.topic, sample(next(seconds)), AXIS.encode())
            while worker.batches == batches:
                await asyncio.sleep(0.01)
        return await count_waiting(ledgers, axis_ids)

    def is_tidy():
        fields = site.call(site.store.ledgers.read([AXIS], history=True))[AXIS]
        loose_parts = stored.notes_in(fields).usage.history.loose_parts
        return f"{history.PREFIX}minutes" in fields and not loose_parts

    with site_on("tansu") as site:
        site.make_topics()
        worker = site.start_worker()
        monkeypatch.setattr(Ledgers, "count_waiting", with_one_more)
        site.produce([sample(60 * minute) for minute in range(20)])
        eventually(is_tidy)
