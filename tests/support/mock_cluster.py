"""librdkafka's mock of a three-broker cluster, in a process of its own."""

import re
import sys

from gearwarden.local.children import Child
from tests.support.waiting import eventually

_HOST = """
from confluent_kafka import Producer

host = Producer({"test.mock.num.brokers": 3, "log_level": 0})
brokers = host.list_topics(timeout=30).brokers.values()
print("brokers:", ",".join(f"{broker.host}:{broker.port}" for broker in brokers), flush=True)
while True:
    host.poll(1)
"""


def start_mock_cluster(folder):
    """The process, and its brokers' addresses."""
    log = folder / "mock-cluster.log"
    cluster = Child("the mock cluster", [sys.executable, "-c", _HOST], log)
    return cluster, eventually(lambda: re.search(r"brokers: (\S+)\n", log.read_text()))[1]
