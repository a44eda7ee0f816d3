"""A real worker that kills itself with SIGKILL at one step of its commit path, in the first batch
that reaches that step with an alert among its writes: python doomed_worker.py STEP

With `fault` for the step, it lives, and its first write raises an error that nothing expects."""

import os
import signal
import sys

from gearwarden.monitor.counter import Counter

STEPS = ("decoded", "loaded", "applied", "half_written", "written", "dead_lettered", "committed")


def doom(step):
    real = {name: getattr(Counter, name) for name in ("count", "_decode", "_load", "_write")}
    alerted = False

    def reach(reached):
        if reached == step and alerted:
            os.kill(os.getpid(), signal.SIGKILL)

    async def decode(self, records):
        decoded = await real["_decode"](self, records)
        reach("decoded")
        return decoded

    async def load(self, axis_ids):
        loaded = await real["_load"](self, axis_ids)
        reach("loaded")
        return loaded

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

    async def count(self, records, commit):
        async def commit_between_deaths():
            reach("dead_lettered")
            await commit()
            reach("committed")

        await real["count"](self, records, commit_between_deaths)

    Counter.count, Counter._decode, Counter._load, Counter._write = count, decode, load, write


if __name__ == "__main__":
    from gearwarden.cli.main import main

    doom(sys.argv.pop())
    sys.argv.append("monitor")
    main()
