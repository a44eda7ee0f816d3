"""Each way in which counting saves time, against the long way."""

import numpy as np
import pytest

from gearwarden.ledger import stored
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting import portions, window_life
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.timeline import Timeline
from gearwarden.ledger.counting.usage import Usage
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import MINUTE_NS, Frames, Samples
from tests.support.axes import Watched, at, cut, rough_trace, samples_at
from tests.support.sizing import shipped


def test_ledgers_that_take_turns_end_as_if_each_had_been_alone():
    random = np.random.default_rng(0)
    profiles = [Profile(shipped(), Axis(id=f"axis{n}", model="RA-20EA-160")) for n in range(3)]
    alone, in_turns = ([Ledger.opened(each, at(0)) for each in profiles] for _ in range(2))
    for frames in zip(*(cut(rough_trace(n, 900), random, 300) for n in range(3)), strict=False):
        for ledger, frame in zip(alone, frames, strict=True):
            ledger.take(Frames.of(frame, frame), at(2000))
        pairs = zip(in_turns, frames, strict=True)
        busy = [ledger.taking(Frames.of(frame, frame), at(2000)) for ledger, frame in pairs]
        while busy:
            busy = [stages for stages in busy if next(stages, "done") != "done"]
    assert all(ledger.notes.alerts.open for ledger in alone)
    assert list(map(stored.dump, in_turns)) == list(map(stored.dump, alone))


def watched_in_runs(seed, model):
    """Calm and rough stretches, in runs of several frames that are now and then out of order."""
    random, watched = np.random.default_rng(seed), Watched(model)
    trace = rough_trace(seed, 4000, watched.profile.rated_torque_nm)
    trace.torque_nm[(np.arange(len(trace)) // 500) % 3 > 0] /= 20
    frames = list(cut(trace, random, 40))
    while frames:
        run, frames = frames[: (count := random.integers(1, 8))], frames[count:]
        watched.send(*run[:: -1 if random.random() < 0.1 else 1])
    return watched


@pytest.mark.parametrize(("seed", "model"), [(0, "RA-20EA-160"), (1, "PQ050MS-81")])
def test_the_looks_and_copies_that_are_spared_change_no_alert_and_no_figure(
    monkeypatch, seed, model
):
    monkeypatch.setattr(portions, "_LONG_PART", 50)
    quick, admit = watched_in_runs(seed, model), Timeline.admit
    monkeypatch.undo()
    monkeypatch.setattr(Samples, "outlined", lambda samples: samples)
    monkeypatch.setattr(Timeline, "admit", lambda *arguments, **_: admit(*arguments))
    slow = watched_in_runs(seed, model)
    seen = [[(e.kind, e.alert.id, e.alert.value) for e in each.events] for each in (quick, slow)]
    assert seen[0] == [(kind, alert_id, pytest.approx(value)) for kind, alert_id, value in seen[1]]
    assert len(seen[0]) > 1
    assert quick.ledger.notes.unknown_checks == slow.ledger.notes.unknown_checks
    ours, theirs = quick.ledger.usage, slow.ledger.usage
    assert vars(ours.totals()) == pytest.approx(vars(theirs.totals()), rel=1e-12, abs=0)
    for of in (lambda u: u.history.buckets().plus(u.unbooked_buckets()), Usage.whole_spectrum):
        np.testing.assert_allclose(of(ours).cells, of(theirs).cells, rtol=1e-12, atol=1e-9)


def test_extremes_that_were_cleared_vouch_for_nothing_beyond_them():
    profile = Profile(shipped(), Axis(id="axis", model="RA-20EA-160"))
    calm = {"speed_rpm": (-5, 5), "torque_nm": (-100, 100)}
    # Nabtesco's table allows 412 Nm to start and stop an RA-20E.
    assert profile.clears(calm, [])
    assert not profile.clears(calm | {"torque_nm": (-413, 0)}, [])
    assert not profile.clears(calm | {"surface_temperature_c": (20, 90)}, [])
    assert profile.clears(calm | {"torque_nm": (0, 411)}, [])


def test_an_update_adds_the_sums_and_keeps_the_maxima_of_each_key():
    random = np.random.default_rng(0)

    def tally():
        keys = np.unique(random.integers(0, random.integers(1, 9), random.integers(0, 9)))
        cells = random.integers(0, 9, (2, len(keys))).astype(float)
        cells[1, cells[1] > 6] = np.nan
        return Tally(keys + random.choice([0, 0, 4]), cells, 1)

    for _ in range(500):
        one, other, expected = tally(), tally(), {}
        for each in (one, other):
            for key, added, highest in zip(each.keys.tolist(), *each.cells, strict=True):
                before = expected.get(key, (0, np.nan))
                expected[key] = before[0] + added, np.fmax(before[1], highest)
        untouched, both = one.copy(), one.updated(other)
        assert both.keys.tolist() == sorted(expected)
        cells = np.ravel([expected[key] for key in sorted(expected)])
        np.testing.assert_array_equal(both.cells.T.ravel(), cells)
        np.testing.assert_array_equal(one.cells, untouched.cells)


def minutes_near_the_change_of_mode(random):
    """With duties around 60 %, runs around 20 minutes, missing minutes and thinly observed ones."""
    count = int(random.integers(1, 131))
    keys = 1000 + np.cumsum(random.choice([1, 2, 40], count, p=[0.98, 0.01, 0.01]))
    observed = np.where(random.random(count) < random.choice([0, 0, 0.1, 0.9]), 0.3, 1)
    duty = np.clip(random.normal(random.uniform(0.2, 0.7), random.choice([0.01, 0.2]), count), 0, 1)
    start, length = random.integers(count), random.choice([0, 0, 12, 19, 21, 130])
    duty[start : start + length] = random.choice([0.62, 0.9, 1])
    cells = np.zeros((row.SUMS + row.MAXIMA, count))
    cells[row.OBSERVED_NS] = np.rint(observed * MINUTE_NS)
    cells[row.MOVING_NS] = np.rint(observed * duty * MINUTE_NS)
    cells[row.TURNS] = 10 * observed * duty
    cells[row.LOAD] = cells[row.UNBOOKED_LOAD] = cells[row.TURNS] * 200 ** (10 / 3)
    return Tally(keys, cells, row.SUMS)


def test_a_duty_mode_that_is_taken_as_clear_is_the_one_that_the_cycles_give(monkeypatch):
    random, profile = np.random.default_rng(0), Watched("PQ050MS-81").profile
    cases = [minutes_near_the_change_of_mode(random) for _ in range(400)]
    settle, modes = window_life._settled_mode, []

    def noting(*arguments):
        modes.append(settle(*arguments))
        return modes[-1]

    monkeypatch.setattr(window_life, "_settled_mode", noting)
    quick = [window_life.window_damage(each, profile).cells for each in cases]
    monkeypatch.setattr(window_life, "_settled_mode", lambda *_: {})
    for minutes, damage in zip(cases, quick, strict=True):
        np.testing.assert_allclose(damage, window_life.window_damage(minutes, profile).cells, 1e-12)
    assert 30 < sum(map(bool, modes)) < 370


@pytest.mark.parametrize("quick", [True, False])
def test_both_cube_roots_give_the_load_of_a_roller(monkeypatch, quick):
    monkeypatch.setattr(row, "_QUICK_CBRT", quick)
    torque_nm = np.append(np.geomspace(1e-3, 400, 1999), 0)
    watched = Watched().send(samples_at(np.arange(2000) / 100, 6, torque_nm))
    turns = 6 / 60 / 100
    assert watched.status.totals.load == pytest.approx(turns * sum(torque_nm ** (10 / 3)), 1e-11)


def test_axes_of_one_model_share_nothing_that_is_their_own():
    def profile(name, **details):
        return Profile(shipped(), Axis(id=name, model="RA-20EA-160", **details))

    load = {"radial_n": 1000, "radial_arm_mm": 80}
    first, loaded = profile("first"), profile("loaded", external_load=load, max_gap_s=2)
    raw, last = profile("raw", conversion={"speed": {"side": "motor"}}), profile("last")
    assert [each.axis.id for each in (first, raw, last)] == ["first", "raw", "last"]
    assert [bool(each.converter) for each in (first, raw, last)] == [False, True, False]
    assert (loaded.constant("radial_n"), loaded.max_gap_ns) == (1000, 2 * 10**9)
    assert np.isnan(last.constant("radial_n"))


def test_the_earlier_minutes_are_stored_again_only_once_in_ten_minutes():
    watched, versions = Watched().send(samples_at(np.arange(1200), 10, 80)), set()
    for minute in range(20, 40):
        watched.send(samples_at(60 * minute + np.arange(60), 10, 80))
        versions.add(watched.fields["minutes"])
    assert len(versions) == 2
    assert len(watched.ledger.usage.minutes) == 40
