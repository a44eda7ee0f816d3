"""The work that a selection leaves out changes none of its answers."""

import numpy as np
import pytest

from gearwarden.load.duty import Duty
from gearwarden.load.samples import extremes_of
from gearwarden.rulebook.checks import Check
from gearwarden.sizing.case import Case
from gearwarden.sizing.filters import Filter
from gearwarden.sizing.kept import Kept
from gearwarden.sizing.select import select
from tests.support.sizing import example, shipped


def turntable(factor):
    duty = example("turntable")
    for segment in duty["segments"]:
        segment["torque_nm"] *= factor
    duty["external_load"]["axial_n"] *= factor
    return Case.of(Duty(**duty))


@pytest.mark.parametrize("factor", [0.5, 8, 1000])
def test_a_page_without_rejections_is_otherwise_the_same(factor):
    bare, whole = (
        select(shipped(), turntable(factor), Filter(), limit=10, rejected_limit=rejected_limit)
        for rejected_limit in (0, None)
    )
    assert not bare.rejected
    assert bare.rejected_count == len(whole.rejected) > 0
    assert bool(bare.near_misses) == (factor == 1000)
    # By their text, as NaN equals nothing.
    assert repr(vars(bare) | {"rejected": []}) == repr(vars(whole) | {"rejected": []})


def test_variants_that_are_grouped_get_what_each_gets_alone():
    load = turntable(2).load
    for family, pack in shipped().packs.items():
        kept = Kept(pack, rows := family.default_rows)
        kept.judged(turntable(1).load, Check.judge)
        _, outcomes = kept.judged(load, Check.judge)
        for at in range(0, len(rows), len(rows) // 7):
            scope = pack.scope(int(rows[at]), load)
            for check, outcome in zip(pack.checks_of("duty"), outcomes, strict=True):
                ours, alone = outcome.at(at), check.judge(scope)
                assert ours.status == alone.status
                np.testing.assert_allclose(ours.demand, alone.demand, rtol=1e-12)


def test_one_check_is_judged_again_only_when_what_it_reads_changes():
    pack = next(pack for pack in shipped().packs.values() if pack.name == "nabtesco-ra")
    kept, judged = Kept(pack, pack.family.default_rows), []

    def demand(name, factor):
        load = turntable(factor).load

        def judge(check):
            judged.append(check.id)
            return check.judge(kept.scope(load))

        return kept.outcome(pack.checks[name], load, judge).demand

    peak_nm = max(abs(segment["torque_nm"]) for segment in example("turntable")["segments"])
    assert [demand("accel_torque", n) for n in (1, 1, 2)] == [peak_nm, peak_nm, 2 * peak_nm]
    assert demand("ambient", 1) == demand("ambient", 2) == example("turntable")["ambient_c"]
    assert judged == ["accel_torque", "accel_torque", "ambient"]


@pytest.mark.parametrize("count", [10, 100_000])
def test_the_extremes_of_a_short_run_and_a_long_one(count):
    values = np.roll(np.arange(count) - 3.0, 5)
    assert extremes_of(values) == (-3, count - 4)
    values[7] = np.nan
    assert np.isnan(extremes_of(values)).all()
