"""`make test` runs each fault once. `make faults` runs each on both brokers, with several seeds."""

import os
import zlib

import pytest

from tests.faults.plant import Plant
from tests.faults.rig import Rig

BROKERS = ("tansu", "mock")
SEEDS = int(os.environ.get("GEARWARDEN_TEST_FAULT_SEEDS", 0))


@pytest.fixture(scope="session", params=range(SEEDS or 1), ids="seed{}".format)
def plant(request, tmp_path_factory):
    return Plant(request.param, tmp_path_factory.mktemp("plant"))


@pytest.fixture(params=BROKERS if SEEDS else ["either"])
def rig(request, plant, tmp_path):
    broker = request.param if SEEDS else BROKERS[zlib.crc32(request.node.name.encode()) % 2]
    # The mock refuses a member whose SyncGroup comes after the leader's, so with two workers a
    # rebalance may take any number of rounds.
    if not SEEDS and request.path.name == "test_rebalances.py":
        broker = "tansu"
    with Rig(broker, plant, tmp_path) as running:
        yield running
        print(f"On {broker}:", running.logs())
