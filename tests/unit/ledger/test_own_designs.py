"""In a plant, most axes have a design duty or a baseline of their own."""

import gc
import tracemalloc

import numpy as np

from tests.support.axes import Watched, samples_at


def designed_for(torque_nm):
    """It has run for twelve minutes, with peaks of 130 Nm."""
    design = {"segments": [{"time_s": 10, "speed_rpm": 10, "torque_nm": torque_nm}]}
    times_s = np.arange(720)
    return Watched(design_duty=design).send(samples_at(times_s, 10, 80 + 50 * (times_s % 60 == 0)))


def test_each_axis_is_judged_by_its_own_design():
    alerts = [designed_for(each).history("above_design") for each in (150, 100, 160)]
    assert alerts == [[], ["fired"], []]


def test_ten_thousand_of_them_leave_a_worker_room_for_its_ledgers():
    designed_for(150)
    tracemalloc.start()
    profiles = [designed_for(151 + n).profile for n in range(5)]
    gc.collect()
    each_bytes = tracemalloc.get_traced_memory()[0] / len(profiles)
    tracemalloc.stop()
    assert 10_000 * each_bytes < 200e6
