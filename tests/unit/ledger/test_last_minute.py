"""Windows are judged as their minutes end, and a stream that stops ends none."""

import numpy as np
import pytest

from tests.support.axes import Watched, at, samples_at

# Designed for 100 Nm, so a peak over 115 Nm is above the design. It is no shock on RA-20EA.
DESIGN = {"segments": [{"time_s": 10, "speed_rpm": 10, "torque_nm": 100}]}


def stopped_at(last_s, last_nm):
    times_s = np.arange(last_s + 1)
    torques_nm = np.where(times_s == last_s, last_nm, 80 + times_s % 2)
    return Watched(design_duty=DESIGN).send(samples_at(times_s, 10, torques_nm))


@pytest.mark.parametrize("last_s", [900, 901, 930, 959])
def test_an_overload_just_before_a_silence_alerts_once(last_s):
    watched = stopped_at(last_s, 130).wait_until(last_s + 121)
    assert watched.history("above_design") == ["fired"]
    watched.wait_until(1200).send(samples_at(np.arange(1200, 1400), 10, 80))
    assert watched.history("above_design") == ["fired"]


def test_the_end_of_a_recording_is_judged():
    ledger = stopped_at(930, 130).ledger
    ledger.settle(at(930))
    assert "above_design" in ledger.notes.alerts.open


def test_a_calm_last_minute_raises_nothing_and_is_still_judged_when_it_ends():
    watched = stopped_at(930, 100).wait_until(1100)
    assert not watched.events
    watched.send(samples_at(np.arange(931, 970), 10, [130] + [80] * 38))
    assert watched.history("above_design") == ["fired"]
