"""A plain Faust agent on the telemetry topic: python -m tests.benchmarks.faust_baseline JOB COUNT

`noop` and `rules` print how long COUNT messages took. `echo` forwards the marked ones.
"""

import asyncio
import os
import sys
import time

import faust
from faust.transport.drivers.aiokafka import AIOKafkaConsumerThread

from gearwarden.broker.internals import FETCH_WAIT_MS
from gearwarden.config.settings import read_settings
from gearwarden.monitor.app import faust_options
from tests.benchmarks.per_sample import sample_judge

MARK = "marked"  # a header, so that the agent need not decode a frame


def echo_topic(settings):
    return f"{settings.telemetry_topic}-echo"


def fetch_as_often_as_a_worker():
    """Faust's own wait of 1.5 s would be most of its delay, and would flatter ours."""
    create = AIOKafkaConsumerThread._create_worker_consumer

    def create_impatient(thread, transport):
        consumer = create(thread, transport)
        consumer._fetch_max_wait_ms = FETCH_WAIT_MS
        return consumer

    AIOKafkaConsumerThread._create_worker_consumer = create_impatient


async def main(job, count):
    settings = read_settings()
    app = faust.App(f"baseline-{os.getpid()}", **faust_options(settings))
    app._create_directories = lambda: None
    judge, started_s, echoes = sample_judge(), None, app.topic(echo_topic(settings))

    @app.on_rebalance_complete.connect
    async def start_the_clock(*_, **__):
        nonlocal started_s
        started_s = time.time()
        print("has its partitions", flush=True)

    async def consume(stream):
        seen = 0
        async for message in stream:
            if job == "rules":
                judge(message)
            if (seen := seen + 1) == count:
                print(f"took {time.time() - started_s} s", flush=True)

    async def echo(stream):
        async for event in stream.events():
            if MARK in event.headers:
                await echoes.send(key=event.key, value=event.value)

    if job == "echo":
        fetch_as_often_as_a_worker()
    app.agent(app.topic(settings.telemetry_topic))(echo if job == "echo" else consume)
    await app.start()
    await app.wait_until_stopped()


if __name__ == "__main__":
    asyncio.run(main(sys.argv[1], int(sys.argv[2])))
