import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.errors import InputError
from gearwarden.load.samples import Frames
from tests.support.measured import holds, ledger_of
from tests.support.sizing import segments

ROWS = st.lists(
    st.tuples(
        st.sampled_from([2, 7.5, 45, 290, 610, 1900]),
        st.sampled_from([0, 0, 3, -14]),
        st.integers(5, 300),
    ),
    min_size=1,
    max_size=4,
).filter(lambda rows: any(rpm for _, rpm, _ in rows))


def times_raised(design, samples):
    ledger = ledger_of(samples[:1], design_duty={"segments": segments(*design)})
    for part in np.array_split(np.arange(1, len(samples)), 6):
        ledger.take(Frames.of(samples[part]), int(samples.time_ns[part[-1]]))
    return ledger.notes.alerts.times_raised.get("above_design", 0)


@settings(max_examples=15)
@given(ROWS, st.floats(0, 0.4))
def test_the_design_cycle_never_alerts_and_a_faster_one_alerts_once(rows, skipped):
    repeats = max(4, int(7200 / sum(row[0] for row in rows)))
    samples = holds(*rows * repeats)
    samples = samples[int(skipped * len(samples)) :]
    assert times_raised(rows, samples) == 0
    samples.torque_nm[:] *= 1.3
    assert times_raised(rows, samples) == 1


def test_an_axis_without_a_design_has_no_checks_of_one():
    samples = holds((10, 10, 50))
    plain = ledger_of(samples).profile.pack.checks
    designed = ledger_of(
        samples, design_duty={"segments": segments((1, 10, 50))}
    ).profile.pack.checks
    assert set(designed) - set(plain) == {
        "design_wear",
        "design_total_wear",
        "design_torque",
        "design_speed",
    }


def test_a_design_duty_is_bounded():
    with pytest.raises(InputError, match="design_duty: has more than 200 segments"):
        ledger_of(holds((10, 10, 50)), design_duty={"segments": segments(*[(1, 10, 50)] * 201)})
