"""The per-sample job on Quix Streams, which needs an environment of its own:
python -m tests.benchmarks.quix_baseline BROKERS TOPIC COUNT"""

import os
import sys
import time

from quixstreams import Application

from tests.benchmarks.per_sample import sample_judge


def main(brokers, topic, count):
    app = Application(
        brokers,
        consumer_group=f"quix-{os.getpid()}",
        auto_offset_reset="earliest",
        auto_create_topics=False,
        consumer_extra_config={"session.timeout.ms": 6000, "heartbeat.interval.ms": 1000},
        loglevel="WARNING",
    )
    judge, seen, started_s = sample_judge(), 0, None

    def consume(message):
        nonlocal seen, started_s
        started_s = started_s or time.time()
        judge(message)
        if (seen := seen + 1) == count:
            print(f"took {time.time() - started_s} s", flush=True)

    app.dataframe(app.topic(topic, value_deserializer="bytes")).update(consume)
    app.run()


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2], int(sys.argv[3]))
