import asyncio
import re
import signal
import sys

import pytest

from gearwarden.api import fleet
from gearwarden.api.calls import Context
from gearwarden.broker.dead_letters import read_dead_letters
from gearwarden.v1 import fleet_pb2
from tests.faults import calm, doomed_worker
from tests.faults.doomed_worker import CALM_AXIS
from tests.support.waiting import eventually


@pytest.mark.parametrize("step", doomed_worker.STEPS)
def test_kill_9_with_calm_frames_waiting_after(rig, step):
    def call(method, request):
        return rig.with_store(lambda store: method(Context(store), request))

    axis = {"id": CALM_AXIS, "model": "RA-20EA-160"}
    call(fleet.register_axis, fleet_pb2.RegisterAxisRequest(axis=axis))
    messages, calm_frames = rig.plant.messages(), 0
    rig.publish([("axis0", b"not telemetry"), *messages[:200]], wait=False)
    doomed = rig.start("doomed", [sys.executable, "-m", doomed_worker.__name__, step])
    del messages[:200]
    eventually(lambda: doomed.process.poll() or rig.partitions_of(doomed))

    def feed():
        nonlocal calm_frames
        some = [messages.pop(0) for _ in range(4) if len(messages) > 100]
        rig.publish([(CALM_AXIS, calm.frame(CALM_AXIS, calm_frames)), *some], wait=False)
        calm_frames += 1
        return doomed.process.poll()

    assert eventually(feed) == -signal.SIGKILL
    waited = int(re.search(r"(\d+) calm frames are waiting", doomed.log_path.read_text())[1])
    stored = call(fleet.get_axis, fleet_pb2.GetAxisRequest(id=CALM_AXIS))
    assert calm_frames - stored.sample_count / calm.FRAME_SAMPLES >= waited > 0

    rig.start_worker()
    rig.publish([(CALM_AXIS, calm.frame(CALM_AXIS, calm_frames)), *messages])
    rig.assert_equals_analysis()
    stored = call(fleet.get_axis, fleet_pb2.GetAxisRequest(id=CALM_AXIS))
    samples = (calm_frames + 1) * calm.FRAME_SAMPLES
    assert stored.sample_count == samples
    assert stored.observed_s == pytest.approx((samples - 1) * calm.PERIOD_S)

    async def payloads():
        return [letter.payload async for letter in read_dead_letters(rig.settings)]

    assert asyncio.run(payloads()) == [b"not telemetry"]
