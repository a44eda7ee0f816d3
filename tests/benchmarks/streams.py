"""How fast workers clear a backlog, beside plain agents on the same topic.

Each clock starts when the consumer has its partitions. Ours stops when the last offset is
committed, which is after the last ledger is on Redis's disk.
"""

import asyncio
import sys
import time
from pathlib import Path

from redis import Redis

from tests.benchmarks.fleet import FRAME_SAMPLES, publish
from tests.benchmarks.plants import (
    Meter,
    assert_no_dead_letters,
    consuming_since_s,
    memory_mb,
    plant,
    printed,
    wait_until_committed,
)

QUIX_PYTHON = Path(__file__).parents[2] / "build" / "quix" / "bin" / "python"


def start_faust(installation, job, count):
    command = [sys.executable, "-m", "tests.benchmarks.faust_baseline", job, str(count)]
    return installation.start("baseline", command)


def faust_s(installation, job, count):
    return _took_s(start_faust(installation, job, count))


def quix_s(installation, job, topic, count):
    assert QUIX_PYTHON.exists(), "Quix Streams is missing; `make bench` installs it"
    command = [QUIX_PYTHON, "-m", "tests.benchmarks.quix_baseline", job]
    command += [installation.settings.kafka, topic, str(count), installation.folder]
    return _took_s(installation.start("baseline", command))


def _took_s(child):
    seconds = float(printed(child, r"took (\S+) s")[1])
    child.kill()
    return seconds


def cleared(installation, count, workers=1):
    """The seconds that it took, the largest worker's peak memory, and a message's costs."""
    started = [installation.start_worker() for _ in range(workers)]
    since_s = min(map(consuming_since_s, started))
    meter = Meter(installation, *started)
    wait_until_committed(installation.settings, count)
    seconds, costs = time.time() - since_s, meter.per_message(count)
    peak_mb = max(memory_mb(worker, "VmHWM") for worker in started)
    for worker in started:
        worker.kill()
    assert_no_dead_letters(installation)
    return seconds, peak_mb, costs


def frames(axes=1000, frames_each=60, workers=1, with_noop=True, kafka=None):
    count, figures = axes * frames_each, {}
    with (
        plant(axes, kafka) as (installation, fleet),
        Redis.from_url(installation.settings.redis) as redis,
    ):
        publish(installation.settings, fleet.frames(0, frames_each))
        if with_noop:
            figures["noop_frames_per_s"] = count / faust_s(installation, "noop", count)
        seconds, peak_mb, costs = cleared(installation, count, workers)
        asyncio.run(fleet.assert_counted(installation.settings, frames_each * FRAME_SAMPLES))
        return figures | {
            "frames": count,
            "frame_bytes": len(fleet.frame(0, 0)),
            "frames_per_s": count / seconds,
            "samples_per_s": count * FRAME_SAMPLES / seconds,
            "per_frame": costs,
            "worker_peak_mb": peak_mb,
            "redis_bytes_per_axis": redis.info("memory")["used_memory"] / axes,
        }


def json_samples(axes=1000, samples_each=200, jobs=("noop", "rules", "ours", "quix"), kafka=None):
    count = axes * samples_each
    with plant(axes, kafka, registered="ours" in jobs) as (installation, fleet):
        settings, figures = installation.settings, {"messages": count}
        publish(settings, fleet.json_samples(0, samples_each))
        for job in (each for each in jobs if each in ("noop", "rules")):
            figures[f"{job}_messages_per_s"] = count / faust_s(installation, job, count)
        if "ours" in jobs:
            seconds, _, figures["per_message"] = cleared(installation, count)
            figures["messages_per_s"] = count / seconds
            asyncio.run(fleet.assert_counted(settings, samples_each))
        if "quix" in jobs:
            seconds = quix_s(installation, "samples", settings.telemetry_topic, count)
            figures["quix_messages_per_s"] = count / seconds
        return figures
