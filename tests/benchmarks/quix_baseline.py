"""Jobs on Quix Streams, which needs an environment of its own. Each prints how long it took to
judge COUNT samples: python -m tests.benchmarks.quix_baseline JOB BROKERS TOPIC COUNT FOLDER

`samples` has one in each message. `tags` first joins an axis's three Kepware tags by their stamp,
as Quix's guide has it: `group_by`, then a state store. `tags-in-memory` joins them in a dictionary,
which neither outlasts a crash nor allows a second process.
"""

import os
import sys
import time

from quixstreams import Application

from tests.benchmarks.per_sample import fact_judge, sample_judge

SIGNALS = {"Speed": "speed_rpm", "Torque": "torque_nm", "Temperature": "surface_temperature_c"}


class Clock:
    """From the first message until the last sample is judged."""

    def __init__(self, count):
        self._left, self._started_s = count, None

    def start(self):
        self._started_s = self._started_s or time.time()

    def judged(self):
        self._left -= 1
        if not self._left:
            print(f"took {time.time() - self._started_s} s", flush=True)


def judge_samples(app, topic, clock):
    judge = sample_judge()

    def consume(message):
        clock.start()
        judge(message)
        clock.judged()

    app.dataframe(app.topic(topic, value_deserializer="bytes")).update(consume)


def judge_tags(app, topic, clock, durably):
    judge, waiting = fact_judge(), {}

    def readings(message):
        clock.start()
        tags = ((tag, *tag["id"].rpartition(".")) for tag in message["values"] if tag["q"])
        return [
            {"axis_id": axis_id, "time_ms": tag["t"], SIGNALS[name]: tag["v"]}
            for tag, axis_id, _, name in tags
        ]

    def is_judged(sample):
        if whole := len(sample) == len(SIGNALS) + 2:
            judge(sample)
            clock.judged()
        return whole

    def join_in_state(reading, state):
        stamp = reading["time_ms"]
        if is_judged(sample := state.get(stamp, {}) | reading):
            state.delete(stamp)
        else:
            state.set(stamp, sample)

    def join_in_memory(reading):
        key = reading["axis_id"], reading["time_ms"]
        if not is_judged(sample := waiting.pop(key, {}) | reading):
            waiting[key] = sample

    stream = app.dataframe(app.topic(topic, value_deserializer="json")).apply(readings, expand=True)
    if durably:
        stream.group_by("axis_id").update(join_in_state, stateful=True)
    else:
        stream.update(join_in_memory)


def main(job, brokers, topic, count, folder):
    app = Application(
        brokers,
        consumer_group=f"quix-{os.getpid()}",
        auto_offset_reset="earliest",
        auto_create_topics=job == "tags",
        consumer_extra_config={"session.timeout.ms": 6000, "heartbeat.interval.ms": 1000},
        producer_extra_config={"enable.idempotence": False},  # the embedded broker has none
        state_dir=f"{folder}/quix-state",
        loglevel="WARNING",
    )
    if job == "samples":
        judge_samples(app, topic, Clock(int(count)))
    else:
        judge_tags(app, topic, Clock(int(count)), durably=job == "tags")
    app.run()


if __name__ == "__main__":
    main(*sys.argv[1:])
