"""A simulated plant on servers of its own, and what its processes have spent."""

import asyncio
import json
import os
import re
import tempfile
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path

from aiokafka.admin import NewTopic
from redis import Redis

from gearwarden.broker import clients
from tests.benchmarks.fleet import Fleet
from tests.support.installation import Installation
from tests.support.servers import Servers, embedded_redis, embedded_servers
from tests.support.waiting import eventually

PARTITIONS = 8
PATIENCE_S = 300


@contextmanager
def plant(axes, kafka=None, registered=True, **fleet_options):
    """Without the address of a `kafka` it starts a broker, which holds every message in memory."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        if kafka:
            servers = Servers(kafka, stack.enter_context(embedded_redis(folder)))
        else:
            servers = stack.enter_context(embedded_servers(folder))
        installation = Installation(servers, folder, partitions=PARTITIONS, log_format="json")
        stack.enter_context(installation)
        fleet = Fleet(axes, **fleet_options)
        if registered:
            asyncio.run(fleet.register(installation.settings))
        yield installation, fleet


def create_topic(settings, name, partitions=PARTITIONS):
    """With ours. Quix Streams reads a topic's retention, which the embedded broker must be told."""

    async def create():
        await clients.ensure_topics(settings)
        configs = {"retention.ms": "86400000", "retention.bytes": "-1"}
        async with clients.admin(settings) as admin:
            await admin.create_topics([NewTopic(name, partitions, 1, topic_configs=configs)])

    asyncio.run(create())


def printed(child, pattern):
    """Waits for a child to print it, and gives the match."""

    def found():
        child.require_running()
        return re.search(pattern, child.log_path.read_text())

    return eventually(found, PATIENCE_S)


def consuming_since_s(child):
    line = printed(child, r".*Consuming partitions.*\n")[0]
    return datetime.fromisoformat(json.loads(line)["time"]).timestamp()


def wait_until_committed(settings, count, topic=None, group=None):
    async def wait():
        async with clients.admin(settings) as admin:
            partitions = await clients.partitions_of(admin, topic or settings.telemetry_topic)
        async with clients.consumer(settings, group_id=group or settings.group) as reader:
            while sum([await reader.committed(each) or 0 for each in partitions]) < count:
                await asyncio.sleep(0.1)

    asyncio.run(asyncio.wait_for(wait(), PATIENCE_S))


def assert_no_dead_letters(installation):
    assert installation.records(installation.settings.dead_letter_topic) == []


def memory_mb(child, measure):
    """From Linux's /proc: VmRSS is the present, and VmHWM the peak."""
    status = Path(f"/proc/{child.process.pid}/status").read_text()
    return round(int(re.search(rf"{measure}:\s*(\d+)", status)[1]) * 1024 / 1e6)


def cpu_s(child):
    ticks = Path(f"/proc/{child.process.pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return sum(map(int, ticks)) / os.sysconf("SC_CLK_TCK")


class Meter:
    """What these processes and Redis spend from now on."""

    def __init__(self, installation, *children):
        self._url, self._children = installation.settings.redis, children
        self._before = self._spent()

    def per_message(self, count):
        return {name: (n - self._before[name]) / count for name, n in self._spent().items()}

    def _spent(self):
        with Redis.from_url(self._url) as redis:
            info = redis.info()
        return {
            "worker_cpu_ms": 1000 * sum(map(cpu_s, self._children)),
            "redis_cpu_ms": 1000 * (info["used_cpu_user"] + info["used_cpu_sys"]),
            "redis_bytes": info["total_net_input_bytes"],
        }
