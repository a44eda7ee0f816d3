"""Readings that have waited in a worker do not wait for stragglers a second time."""

import numpy as np
import pytest

from gearwarden.intake.live import take_pieces, taking_pieces
from gearwarden.intake.messages.piece import Piece
from gearwarden.intake.signals.readings import MOTION, TORQUE, SignalReading
from gearwarden.ledger.stages import finished
from tests.support.axes import Watched, at

WAITS = {"max_disorder_s": 3, "max_skew_s": 5}
FORMS = {
    "tags": {"signals": {"speed": {"tag": "s"}, "torque": {"tag": "t"}, **WAITS}},
    "on change": {"conversion": {"on_change": True, **WAITS}},
}


def piece(form, name, time_s, value):
    if form == "tags":
        return Piece("axis", [SignalReading(name, at(time_s), value)], ())
    row = (at(time_s), *((value, np.nan) if name == MOTION else (np.nan, value)), None)
    return Piece("axis", row, ("speed_rpm" if name == MOTION else "torque_nm",))


def fold(ledger, heard, now_s):
    """`heard` has each piece after the time at which it came."""

    def waited(ago_ns):
        return sum(at(heard_s) <= at(now_s) - ago_ns for heard_s, _ in heard)

    arrivals = list(enumerate(each for _, each in heard))
    return finished(taking_pieces(ledger, arrivals, at(now_s), waited))


@pytest.mark.parametrize("form", FORMS)
def test_one_fold_counts_all_but_the_last_three_seconds(form):
    heard = [(t, piece(form, name, t, 10 + t)) for t in range(27) for name in (MOTION, TORQUE)]
    ledger, unaware = Watched(**FORMS[form]).ledger, Watched(**FORMS[form]).ledger
    fold(ledger, heard, 26.5)
    take_pieces(unaware, list(enumerate(each for _, each in heard)), at(26.5))
    assert ledger.usage.totals().last_ns == at(23)
    assert unaware.usage.totals().samples == 0


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("form", FORMS)
def test_no_straggler_is_lost_however_the_folds_fall(form, seed):
    random, count = np.random.default_rng(seed), 300
    values = {MOTION: random.uniform(1, 20, count), TORQUE: random.uniform(10, 99, count)}
    heard = [
        (time_s + random.uniform(0, 2.9), piece(form, name, time_s, each[time_s]))
        for name, each in values.items()
        for time_s in range(count)
    ]
    heard.sort(key=lambda each: each[0])
    ledger, now_s = Watched(**FORMS[form]).ledger, 0
    while heard:
        now_s += random.choice([0.4, 4, 27])
        if come := [each for each in heard if each[0] <= now_s]:
            assert fold(ledger, come, now_s) == []
            assert (ledger.usage.totals().last_ns or at(0)) >= at(min(now_s, count) - 8.5)
            heard = heard[len(come) :]
    ledger.settle(at(now_s))
    totals = ledger.usage.totals()
    assert (totals.samples, ledger.notes.carry.late_readings) == (count, 0)
    assert totals.turns == pytest.approx(values[MOTION][:-1].sum() / 60, rel=1e-12)
