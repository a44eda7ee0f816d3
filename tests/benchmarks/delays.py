"""The time from handing a message with a collision to the producer until it is heard of."""

import asyncio
import contextlib
import threading
import time

import grpc
import numpy as np

from gearwarden.broker import clients
from gearwarden.v1 import alerts_pb2
from tests.benchmarks.faust_baseline import echo_topic
from tests.benchmarks.pacing import paced
from tests.benchmarks.plants import create_topic, plant, printed
from tests.benchmarks.streams import start_faust
from tests.support.waiting import eventually


class Collisions:
    """They are spread evenly over a flow, once it has settled, and each hits another axis."""

    def __init__(self, fleet, messages, count):
        self._fleet, self._count, self._sent_s, self._heard = fleet, count, {}, []
        self._due, self._every = messages * 0.175, messages * 0.7 / max(count, 1)

    def mark(self, place, key, value):
        if place < self._due or len(self._sent_s) == self._count or key.decode() in self._sent_s:
            return None
        self._due += self._every
        collided = self._fleet.collided(place, value)
        self._sent_s[key.decode()] = time.monotonic()
        return collided

    def hear(self, axis_id):
        self._heard.append((axis_id, time.monotonic()))

    def delays(self):
        """Each must be heard of once, and nothing else."""
        eventually(lambda: len(self._heard) >= self._count)
        assert sorted(axis_id for axis_id, _ in self._heard) == sorted(self._sent_s)
        delays_s = [heard_s - self._sent_s[axis_id] for axis_id, heard_s in self._heard]
        p50_s, p99_s = np.percentile(delays_s, (50, 99)).tolist()
        return {"p50_s": p50_s, "p99_s": p99_s}


def listen_to_alerts(installation, hear):
    wanted = alerts_pb2.WatchAlertsRequest(filter={"rules": ["momentary_torque"]})
    stream = installation.alerts.WatchAlerts(wanted)

    def listen():
        with contextlib.suppress(grpc.RpcError):  # it ends with the installation
            for event in stream:
                if event.event == "fired":
                    hear(event.alert.axis_id)

    threading.Thread(target=listen, daemon=True).start()


def echo_delay(frames_per_s, axes=1000, lasting_s=40, collisions=200):
    """Of a plain Faust agent, until a consumer has the marked frame from the agent's topic."""
    rounds, done = round(frames_per_s * lasting_s / axes), threading.Event()
    with plant(axes, registered=False) as (installation, fleet):
        settings, marked = installation.settings, Collisions(fleet, rounds * axes, collisions)

        async def listen():
            async with clients.consumer(settings, fetch_max_wait_ms=10) as reader:
                reader.subscribe([echo_topic(settings)])
                while not done.is_set():
                    for records in (await reader.getmany(timeout_ms=200)).values():
                        for record in records:
                            marked.hear(record.key.decode())

        create_topic(settings, echo_topic(settings), 1)
        printed(start_faust(installation, "echo", 0), "has its partitions")
        listening = threading.Thread(target=lambda: asyncio.run(listen()))
        listening.start()
        try:
            frames = fleet.frames(0, rounds)
            sent = paced(settings, frames, frames_per_s, marked.mark, until_counted=False)
            return {"frames_per_s": frames_per_s, **sent, **marked.delays()}
        finally:
            done.set()
            listening.join()
