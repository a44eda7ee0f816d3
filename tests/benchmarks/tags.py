"""A backlog of Kepware tags on a plant's topic, through the connector and a worker to ledgers.

The clock starts when the connector has its partitions. It stops when the connector has committed
the last tag, and the worker the last frame that was made of them.
"""

import asyncio
import time

from gearwarden.broker import clients
from gearwarden.load.samples import SECOND_NS
from tests.benchmarks.fleet import TAGS
from tests.benchmarks.plants import (
    PATIENCE_S,
    assert_no_dead_letters,
    consuming_since_s,
    cpu_s,
    create_topic,
    plant,
    wait_until_committed,
)
from tests.benchmarks.streams import quix_s
from tests.support.sources import produce, sources_file, start_connector

TOPIC = "plant.kepware"


def tags(axes=1000, samples_each=100):
    samples = axes * samples_each
    count = len(TAGS) * samples
    with plant(axes, period_ns=SECOND_NS, tagged=True) as (installation, fleet):
        settings = installation.settings
        create_topic(settings, TOPIC)
        produce(settings, TOPIC, fleet.kepware_tags(0, samples_each))
        consuming_since_s(worker := installation.start_worker())
        sources = sources_file(installation.folder, {"name": "plant", "kafka": [TOPIC]})
        since_s = consuming_since_s(connector := start_connector(installation, sources))
        before_s = cpu_s(connector), cpu_s(worker)
        wait_until_committed(settings, count, TOPIC, f"{settings.namespace}-connector")
        relayed_s = time.time() - since_s
        asyncio.run(asyncio.wait_for(_wait_until_all_is_counted(settings), PATIENCE_S))
        figures = {
            "messages": count,
            "messages_per_s": count / (time.time() - since_s),
            "relayed_messages_per_s": count / relayed_s,
            "connector_cpu_s": cpu_s(connector) - before_s[0],
            "worker_cpu_s": cpu_s(worker) - before_s[1],
        }
        connector.kill()
        worker.kill()
        assert_no_dead_letters(installation)
        asyncio.run(fleet.assert_counted(settings, samples_each))
        for name, job in (("quix", "tags"), ("quix_in_memory", "tags-in-memory")):
            figures[f"{name}_messages_per_s"] = count / quix_s(installation, job, TOPIC, samples)
        return figures


async def _wait_until_all_is_counted(settings):
    """Only a fetch gives a partition's true end on the embedded broker."""
    async with clients.admin(settings) as admin:
        partitions = await clients.partitions_of(admin, settings.telemetry_topic)
    async with clients.consumer(settings, group_id=settings.group, fetch_max_wait_ms=10) as group:
        group.assign(partitions)
        for partition, end in (await group.end_offsets(partitions)).items():
            group.seek(partition, max(end - 1, 0))
        while any(group.highwater(each) is None for each in partitions):
            await group.getmany(timeout_ms=20)
        group.pause(*partitions)
        for partition in partitions:
            while (await group.committed(partition) or 0) < group.highwater(partition):
                await asyncio.sleep(0.05)
