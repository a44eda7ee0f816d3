"""A real worker that kills itself with SIGKILL at one step of its commit path, the first time that
it gets there with an alert among its writes and calm frames waiting:
python -m tests.faults.doomed_worker STEP

With `fault` for the step, it lives, and its first write raises an error that nothing expects."""

import os
import signal
import sys

from gearwarden.intake.lookout import Urgency
from gearwarden.monitor.consumer import BatchConsumer
from gearwarden.monitor.counter import Counter
from gearwarden.monitor.flow import Flow

STEPS = ("decoded", "loaded", "applied", "half_written", "written", "dead_lettered", "committed")
CALM_AXIS = "calm"


def doom(step):
    real = {name: getattr(Counter, name) for name in ("decode", "_load", "_write", "reject")}
    real |= {"take": Flow.take, "commit": BatchConsumer.commit_offsets}
    alerted, flow = False, None

    def reach(reached):
        waiter = flow._room.waiters.get(CALM_AXIS)
        if reached == step and alerted and waiter and waiter.urgency is Urgency.CALM:
            print(f"{len(waiter.arrivals)} calm frames are waiting", flush=True)
            os.kill(os.getpid(), signal.SIGKILL)

    def dying_after(name, reached):
        async def call(*arguments):
            result = await real[name](*arguments)
            reach(reached)
            return result

        return call

    async def take(self, batch):
        nonlocal flow
        await real["take"](flow := self, batch)

    async def write(self, writes):
        nonlocal alerted
        if step == "fault" and not alerted:
            alerted = True
            raise RuntimeError("a fault for the test")
        alerted |= any(each.changes.events for each in writes)
        reach("applied")
        stale = await real["_write"](self, writes[::2])
        reach("half_written")
        stale |= await real["_write"](self, writes[1::2])
        reach("written")
        return stale

    async def commit(self, offsets):
        before = dict(self.committed)
        done = await real["commit"](self, offsets)
        if self.committed != before:
            reach("committed")
        return done

    Flow.take, Counter._write, BatchConsumer.commit_offsets = take, write, commit
    Counter.decode, Counter._load = dying_after("decode", "decoded"), dying_after("_load", "loaded")
    Counter.reject = dying_after("reject", "dead_lettered")


if __name__ == "__main__":
    from gearwarden.cli.main import main
    from tests.faults.calm import be_patient

    doom(step := sys.argv.pop())
    if step != "fault":
        be_patient(LONGEST_WAIT_S=2)
    sys.argv.append("monitor")
    main()
