"""A worker under a steady flow: what it spends, how stale its ledgers get, and how soon it alerts.

What it spends runs until the last offset is committed, so it includes all that has waited.
"""

import asyncio
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from gearwarden.broker.publisher import publishing
from gearwarden.load.samples import SECOND_NS
from gearwarden.store.store import Store
from tests.benchmarks.delays import Collisions, listen_to_alerts
from tests.benchmarks.fleet import FRAME_SAMPLES, PERIOD_NS
from tests.benchmarks.pacing import paced
from tests.benchmarks.plants import (
    Meter,
    assert_no_dead_letters,
    consuming_since_s,
    memory_mb,
    plant,
)
from tests.support.waiting import eventually

FRAME_S = FRAME_SAMPLES * PERIOD_NS / SECOND_NS


def steady(axes, lasting_s, per_s=None, collisions=0, json=False, kafka=None):
    """Each axis sends frames, or with `json` one sample a second; at its own pace, or at `per_s`
    for the fleet."""
    per_s = per_s or axes / (1 if json else FRAME_S)
    rounds = round(per_s * lasting_s / axes)
    count, unit = rounds * axes, "message" if json else "frame"
    with plant(axes, kafka, period_ns=SECOND_NS if json else PERIOD_NS) as (installation, fleet):
        worker, marked = installation.start_worker(), Collisions(fleet, count, collisions)
        if collisions:
            installation.start_api()
            eventually(installation.is_ready)
            listen_to_alerts(installation, marked.hear)
        consuming_since_s(worker)
        meter = Meter(installation, worker)
        messages = fleet.json_samples(0, rounds) if json else fleet.frames(0, rounds)
        figures = paced(installation.settings, messages, per_s, marked.mark)
        costs = meter.per_message(count)
        figures |= marked.delays() if collisions else {}
        figures |= {"peak_mb": memory_mb(worker, "VmHWM"), f"per_{unit}": costs}
        worker.kill()
        assert_no_dead_letters(installation)
        samples_each = rounds * (1 if json else FRAME_SAMPLES)
        asyncio.run(fleet.assert_counted(installation.settings, samples_each))
    core_share = costs["worker_cpu_ms"] / 1000 * per_s
    return {"axes": axes, f"{unit}s_per_s": per_s, "core_share": core_share, **figures}


def small_fleet(axes=20, rounds=3):
    """The longest time from sending a frame until `GetAxis`, which `axes show` calls, has it."""
    waits_s = []

    async def send(installation, fleet):
        async with publishing(installation.settings) as publisher:
            started_s = time.monotonic()
            for place, (key, frame) in enumerate(fleet.frames(0, rounds)):
                await asyncio.sleep(max(started_s + place * FRAME_S / axes - time.monotonic(), 0))
                sent_s = time.monotonic()
                await publisher.send(key, frame)
                await publisher.flush()
                count = fleet.history_samples + (place // axes + 1) * FRAME_SAMPLES
                eventually(lambda k=key, n=count: installation.axis(k.decode()).sample_count == n)
                waits_s.append(time.monotonic() - sent_s)

    with plant(axes) as (installation, fleet):
        asyncio.run(send(installation.start_all(), fleet))
    return {"axes": axes, "greatest_staleness_s": max(waits_s)}


def tag_fleet(axes=1000, lasting_s=75):
    """Each axis's tags come once a second, as a connector sends them. The longest time from
    sending a sample until the overview, which lists are made from, has counted it."""
    staleness_s = []

    async def watch(settings, fleet, started_s):
        async with Store(settings) as store:
            while time.monotonic() < started_s + lasting_s:
                overviews = {each.id: each for each in await store.ledgers.overviews()}
                first = np.array([overviews[i].samples for i in fleet.ids]) - fleet.history_samples
                sent_s = started_s + first + np.arange(axes) / axes
                staleness_s.append(time.monotonic() - float(sent_s.min()))
                await asyncio.sleep(0.25)

    with plant(axes, period_ns=SECOND_NS, tagged=True) as (installation, fleet):
        messages, settings = list(fleet.relayed_tags(0, lasting_s)), installation.settings
        consuming_since_s(worker := installation.start_worker())
        meter = Meter(installation, worker)
        with ThreadPoolExecutor() as pool:
            watching = pool.submit(asyncio.run, watch(settings, fleet, time.monotonic()))
            figures = paced(settings, messages, axes)
            watching.result()
        core_share = meter.per_message(lasting_s)["worker_cpu_ms"] / 1000
        worker.kill()
        assert_no_dead_letters(installation)
        asyncio.run(fleet.assert_counted(settings, lasting_s))
    return figures | {"axes": axes, "core_share": core_share, "in_lists_s": max(staleness_s)}


def flow(installation, fleet, frames_per_s, lasting_s, on_frame):
    """Whole rounds of the fleet. `on_frame` may change each frame. Returns the rounds sent."""
    rounds = round(frames_per_s * lasting_s / len(fleet.ids))

    async def send():
        async with publishing(installation.settings) as publisher:
            started_s = time.monotonic()
            for number, (key, frame) in enumerate(fleet.frames(0, rounds)):
                await asyncio.sleep(max(started_s + number / frames_per_s - time.monotonic(), 0))
                await publisher.send(key, on_frame(number, key, frame))
            await publisher.wait_until_counted(60)

    asyncio.run(send())
    return rounds


def soak(axes, frames_per_s=200, lasting_s=600):
    """The worker's resident memory at the end of each minute."""
    by_minute_mb = []
    with plant(axes) as (installation, fleet):
        consuming_since_s(worker := installation.start_worker())

        def measure(number, _, frame):
            if (number + 1) % (60 * frames_per_s) == 0:
                by_minute_mb.append(memory_mb(worker, "VmRSS"))
            return frame

        meter = Meter(installation, worker)
        rounds = flow(installation, fleet, frames_per_s, lasting_s, measure)
        spent, peak_mb = meter.per_message(rounds * axes), memory_mb(worker, "VmHWM")
        asyncio.run(fleet.assert_counted(installation.settings, rounds * FRAME_SAMPLES))
    return {"axes": axes, "peak_mb": peak_mb, "by_minute_mb": by_minute_mb, "per_frame": spent}
