"""How fast workers clear a backlog, beside plain agents on the same topic.

Each clock starts when the consumer has its partitions. Ours stops when the last offset is
committed, which is after the last ledger is on Redis's disk.
"""

import asyncio
import json
import re
import sys
import tempfile
import time
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path

from redis import Redis

from gearwarden.broker import clients
from tests.benchmarks.fleet import FRAME_SAMPLES, Fleet, publish
from tests.support.installation import Installation
from tests.support.servers import embedded_servers
from tests.support.waiting import eventually

QUIX_PYTHON = Path(__file__).parents[2] / "build" / "quix" / "bin" / "python"
_PATIENCE_S = 600


@contextmanager
def plant(axes):
    """Servers of its own, as the broker holds every message in memory."""
    with (
        tempfile.TemporaryDirectory() as name,
        embedded_servers(Path(name)) as servers,
        Installation(servers, Path(name), partitions=8, log_format="json") as installation,
    ):
        fleet = Fleet(axes)
        asyncio.run(fleet.register(installation.settings))
        yield installation, fleet


def baseline_s(installation, *command):
    child = installation.start("baseline", list(map(str, command)))

    def took():
        child.require_running()
        return re.search(r"took (\S+) s", child.log_path.read_text())

    seconds = float(eventually(took, _PATIENCE_S)[1])
    child.kill()
    return seconds


def faust_s(installation, job, count):
    module = "tests.benchmarks.faust_baseline"
    return baseline_s(installation, sys.executable, "-m", module, job, count)


def wait_until_committed(settings, count):
    async def wait():
        async with clients.admin(settings) as admin:
            partitions = await clients.partitions_of(admin, settings.telemetry_topic)
        async with clients.consumer(settings, group_id=settings.group) as group:
            while sum([await group.committed(each) or 0 for each in partitions]) < count:
                await asyncio.sleep(0.1)

    asyncio.run(asyncio.wait_for(wait(), _PATIENCE_S))


def consuming_since_s(worker):
    lines = map(json.loads, worker.log_path.read_text().splitlines())
    times = [line["time"] for line in lines if line["message"].startswith("Consuming partitions")]
    return datetime.fromisoformat(times[0]).timestamp()


def memory_mb(child, measure):
    """From Linux's /proc: VmRSS is the present, and VmHWM the peak."""
    status = Path(f"/proc/{child.process.pid}/status").read_text()
    return round(int(re.search(rf"{measure}:\s*(\d+)", status)[1]) * 1024 / 1e6)


def cleared(installation, count, workers=1):
    """The seconds that it took, and the largest worker's peak memory."""
    started = [installation.start_worker() for _ in range(workers)]
    wait_until_committed(installation.settings, count)
    seconds = time.time() - min(map(consuming_since_s, started))
    peak_mb = max(memory_mb(worker, "VmHWM") for worker in started)
    for worker in started:
        worker.kill()
    assert installation.records(installation.settings.dead_letter_topic) == []
    return seconds, peak_mb


def frames(axes=1000, frames_each=60, workers=1, with_noop=True):
    count, figures = axes * frames_each, {}
    with plant(axes) as (installation, fleet), Redis.from_url(installation.settings.redis) as redis:
        publish(installation.settings, fleet.frames(0, frames_each))
        if with_noop:
            figures["noop_frames_per_s"] = count / faust_s(installation, "noop", count)
        seconds, peak_mb = cleared(installation, count, workers)
        asyncio.run(fleet.assert_counted(installation.settings, frames_each * FRAME_SAMPLES))
        return figures | {
            "frames": count,
            "frame_bytes": len(fleet.frame(0, 0)),
            "frames_per_s": count / seconds,
            "samples_per_s": count * FRAME_SAMPLES / seconds,
            "worker_peak_mb": peak_mb,
            "redis_bytes_per_axis": redis.info("memory")["used_memory"] / axes,
        }


def json_samples(axes=1000, samples_each=200):
    count = axes * samples_each
    with plant(axes) as (installation, fleet):
        settings = installation.settings
        publish(settings, fleet.json_samples(0, samples_each))
        figures = {
            "messages": count,
            "noop_messages_per_s": count / faust_s(installation, "noop", count),
            "rules_messages_per_s": count / faust_s(installation, "rules", count),
            "messages_per_s": count / cleared(installation, count)[0],
        }
        asyncio.run(fleet.assert_counted(settings, samples_each))
        if QUIX_PYTHON.exists():
            job = (
                "tests.benchmarks.quix_baseline",
                settings.kafka,
                settings.telemetry_topic,
                count,
            )
            figures["quix_messages_per_s"] = count / baseline_s(
                installation, QUIX_PYTHON, "-m", *job
            )
        return figures
