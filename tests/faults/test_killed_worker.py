import asyncio
import signal
import sys

import pytest

from gearwarden.broker.dead_letters import read_dead_letters
from tests.faults import doomed_worker
from tests.support.waiting import eventually


@pytest.mark.parametrize("step", doomed_worker.STEPS)
def test_kill_9_after(rig, step):
    messages = rig.plant.messages()
    rig.publish([("axis0", b"not telemetry"), *messages[:200]], wait=False)
    doomed = rig.start("doomed", [sys.executable, doomed_worker.__file__, step])
    del messages[:200]
    eventually(lambda: doomed.process.poll() or rig.partitions_of(doomed))
    rig.feed_until(messages, doomed.process.poll)
    assert doomed.process.returncode == -signal.SIGKILL

    rig.start_worker()
    rig.publish(messages)
    rig.assert_equals_analysis()

    async def payloads():
        return [letter.payload async for letter in read_dead_letters(rig.settings)]

    assert asyncio.run(payloads()) == [b"not telemetry"]
