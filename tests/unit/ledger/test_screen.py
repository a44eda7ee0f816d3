"""The screen that spares a running axis most of its checks, against judging them all in full."""

import numpy as np
import pytest

from gearwarden.ledger.axis import Axis
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import OPTIONAL_SIGNALS
from gearwarden.load.vocabulary import LEDGER_VALUES, SUMMARY_VALUES, WINDOW_VALUES
from gearwarden.rulebook.checks import Status
from tests.support.axes import samples_at
from tests.support.sizing import shipped

LOAD = {"radial_n": 900, "radial_arm_mm": 80, "axial_n": 500}


def readings(random, names):
    """Over many decades, so that every limit is met from both sides; some not taken."""
    return {n: 10 ** random.uniform(-2, 5, 1) * random.choice([1, 1, 1, 0, np.nan]) for n in names}


def situations(profile, random):
    sent = [name for name in OPTIONAL_SIGNALS if random.random() < 0.5]
    speed, torque = np.nan_to_num(list(readings(random, "st").values()))
    yield "sample", profile.sample_values(samples_at([0], speed, torque, **readings(random, sent)))
    yield "window", readings(random, [*SUMMARY_VALUES, *WINDOW_VALUES, "torque_nm", "speed_rpm"])
    yield "ledger", readings(random, LEDGER_VALUES)


@pytest.mark.parametrize("seed", range(2))
def test_it_clears_nothing_that_warns_fails_or_is_unknown(seed):
    random, library = np.random.default_rng(seed), shipped()
    cleared = concerning = 0
    for family in library.catalog.families:
        for model in random.choice(list(family.models), 6):
            axis = Axis(id="a", model=model, external_load=LOAD if random.random() < 0.5 else None)
            profile = Profile(library, axis)
            for subject, values in (s for _ in range(8) for s in situations(profile, random)):
                screen, scope = profile.screen(values), profile.scope(values)
                suspects = screen.suspects(subject, values, ())
                for check in profile.pack.checks_of(subject):
                    matters = np.max(check.judge(scope).status) >= Status.UNKNOWN
                    assert check.id in suspects or not matters, (model, check.id, values)
                    cleared += check.id not in suspects
                    concerning += matters
                life_h = screen.value("life_moving_h", values)
                np.testing.assert_allclose(life_h, scope.value("life_moving_h"), rtol=1e-12)
    assert min(cleared, concerning) > 500
