import asyncio
import subprocess
import sys
import time

import pytest

from gearwarden.config.settings import Settings
from gearwarden.monitor.time_limit import TookTooLongError, interruptible, keep_limiting
from gearwarden.monitor.watchdog import Watchdog
from gearwarden.store.presence import Heartbeat


class Watched:
    """With the default of 30 s."""

    def __init__(self):
        self.report, self.changes = Heartbeat(consuming=True, trouble=""), []
        self.watchdog = Watchdog(Settings(), self.report, self.changes.append)

    def after(self, seconds, each_second=lambda report: None):
        for _ in range(seconds):
            each_second(self.report)
            self.watchdog.look(1)
        return self.report.stalled


def flowing(report):
    report.batches += 1
    report.steps += 1
    report.waiting["t:0"] = report.batches


def test_neither_an_idle_worker_nor_one_with_a_long_backlog_has_stalled():
    assert not Watched().after(3600)
    assert not Watched().after(3600, flowing)


def test_one_long_batch_is_no_stall_until_it_stops_getting_on():
    def step(report):
        report.steps += 1

    watched = Watched()
    watched.report.waiting = {"t:0": 7}
    assert not watched.after(600, step)
    assert not watched.after(30)
    assert "t:0" in watched.after(1)


def test_one_partition_that_stands_still_beside_a_busy_one_is_a_stall():
    watched = Watched()
    watched.report.waiting = {"t:1": 7}
    assert watched.after(31, flowing) == "messages wait in t:1, and none is being counted"
    watched.report.waiting["t:1"] = 8
    assert not watched.after(1, flowing)


def test_the_wait_of_a_redis_outage_is_no_second_stall_once_redis_is_back():
    watched = Watched()
    watched.watchdog.store_trouble = "Redis cannot be used"
    watched.after(3)
    watched.report.waiting = {"t:0": 7}
    assert watched.after(28) == "Redis cannot be used"
    watched.watchdog.store_trouble = ""
    assert not watched.after(30)
    assert [bool(cause) for cause in watched.changes] == [True, False]
    assert "t:0" in watched.after(1)


def test_a_restart_that_does_not_help_is_the_same_stall():
    watched = Watched()
    watched.report.waiting = {"t:0": 7}
    watched.after(31)
    watched.report.consuming, watched.report.trouble = False, "it is joining"
    assert watched.after(3) == "it is joining"
    watched.report.consuming = True
    assert watched.after(3)
    watched.report.waiting = {}
    assert not watched.after(1)
    assert [bool(cause) for cause in watched.changes] == [True, False]


def test_redis_that_is_away_is_a_stall_even_with_nothing_to_count():
    watched = Watched()
    watched.watchdog.store_trouble = "Redis cannot be used"
    assert not watched.after(30)
    assert watched.after(1) == "Redis cannot be used"


def test_a_transaction_may_stay_open_for_five_minutes():
    watched = Watched()
    watched.report.held_back = {"t:0": 7}
    assert not watched.after(300)
    assert "open transaction" in watched.after(1)


def spin():
    while True:
        pass


@pytest.mark.parametrize("stuck", [lambda: time.sleep(60), spin], ids=["waiting", "spinning"])
def test_a_step_that_never_ends_is_interrupted(stuck, caplog):
    async def run():
        limiting = asyncio.create_task(keep_limiting(0.3, freed.append))
        await asyncio.sleep(0)
        with pytest.raises(TookTooLongError), interruptible:
            stuck()
        while not freed:
            await asyncio.sleep(0.01)
        limiting.cancel()

    freed = []
    asyncio.run(run())
    assert "Stuck in one step" in caplog.text
    assert "test_watchdog.py" in caplog.text


_STUCK_FOR_GOOD = """
import asyncio, time
from gearwarden.monitor.time_limit import keep_limiting

async def run():
    limiting = asyncio.create_task(keep_limiting(0.05, print))
    await asyncio.sleep(0)
    time.sleep(60)

asyncio.run(run())
"""


def test_a_process_that_cannot_be_freed_ends():
    done = subprocess.run([sys.executable, "-c", _STUCK_FOR_GOOD], capture_output=True)
    assert done.returncode == 70
