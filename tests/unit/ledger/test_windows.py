"""What only minutes of telemetry can show: the cycle, what lasts or recurs, and late frames."""

import numpy as np
import pytest

from gearwarden.ledger.correcting.exclusion import exclude, undo
from gearwarden.ledger.unwatched import unwatched
from tests.support.axes import Watched, at, cut, samples_at

COVERED = {"delivered": "2026-03-01"}
ARM = {"external_load": {"radial_arm_mm": 200}}


def cycle(length_s, *segments, every_s=1):
    """Each segment has its time, speed and torque, and perhaps a radial and an axial force."""
    table = np.array(segments, float)
    rows = np.repeat(np.arange(len(table)), (table[:, 0] / every_s).astype(int))
    times_s = np.arange(0, length_s + every_s, every_s)
    _, speed_rpm, torque_nm, *forces = table[np.resize(rows, len(times_s))].T
    optional = dict(zip(("radial_n", "axial_n"), forces, strict=False))
    return samples_at(times_s, speed_rpm, torque_nm, **optional)


def severities(watched):
    loads = (e.alert for e in watched.events if "signal health" not in e.alert.source)
    return {alert.rule: alert.severity for alert in loads}


def reasons(watched):
    return {each.check: each.reason for each in unwatched(watched.ledger)}


@pytest.mark.parametrize(
    ("run_s", "rest_s", "continuous"),
    [
        (900, 2700, False),
        (900, 720, False),
        (1080, 2520, False),
        (10, 10, False),
        (900, 300, True),
        (1500, 2100, True),
        (120, 60, True),
        (6, 4, True),
    ],
)
def test_sejins_duty_mode_and_life_follow_the_cycle_however_it_is_framed(run_s, rest_s, continuous):
    cycles = -(-10_800 // (run_s + rest_s))
    trace = cycle(cycles * (run_s + rest_s), (run_s, 20, 300), (rest_s, 0, 5), every_s=2)
    # PQ050MS is rated 378 Nm at 30 rpm, and for 70 % of that in continuous duty.
    life_h = 6000 * 30 / 20 * (378 * (0.7 if continuous else 1) / 300) ** (10 / 3)
    whole, framed = Watched("PQ050MS-81").send(trace), Watched("PQ050MS-81")
    for frame in cut(trace, np.random.default_rng(run_s), 500):
        framed.send(frame)
    for watched in (whole, framed):
        raised = ("continuous_torque", "warranty_at_risk") * continuous
        assert severities(watched) == dict.fromkeys(raised, "critical")
        assert watched.status.life_used == pytest.approx(cycles * run_s / 3600 / life_h, rel=1e-9)
    assert [e.alert.id for e in framed.events] == [e.alert.id for e in whole.events]


def test_the_pause_of_an_hourly_cycle_is_no_lost_link_but_a_longer_one_may_be():
    hourly = Watched().send(cycle(7200, (900, 20, 50), (2700, 0, 0), every_s=5))
    assert not hourly.history("signals_at_zero")
    assert (
        Watched().send(cycle(5400, (900, 20, 50), (9000, 0, 0), every_s=5)).alert("signals_at_zero")
    )


def test_the_hard_part_of_a_long_cycle_only_warns():
    # RA-20EA may average 45 rpm over its cycle.
    watched = Watched(**COVERED).send(cycle(7200, (2700, 0, 5), (900, 70, 50), every_s=5))
    assert severities(watched) == {"average_speed": "warning"}
    assert watched.status.warranty_state == "active"


def test_data_logged_in_bursts_is_judged_and_its_duty_mode_is_said_to_be_unknown():
    trace = cycle(4000, (1, 18, 520))
    watched = Watched("PQ050MS-81").send(trace[(trace.time_ns - at(0)) // 10**9 % 800 <= 150])
    assert watched.alert("average_torque").value == pytest.approx(520)
    assert "duty mode is not known" in reasons(watched)["continuous_torque"]


def test_an_axis_behind_a_very_high_ratio_moves_at_under_a_tenth_of_a_turn_a_minute():
    watched = Watched("PQ030SS-361").send(cycle(600, (1, 0.04, 500)))
    assert watched.alert("average_torque").value == pytest.approx(500)
    assert watched.status.totals.turns == pytest.approx(0.4)


def test_an_axis_that_creeps_below_its_standstill_speed_is_said_to():
    trace = cycle(900, (5, 10, 50), (895, 0.04, 300))
    assert "standstill_rpm" in reasons(Watched("PQ050MS-81").send(trace))["life_used"]
    assert "life_used" not in reasons(Watched("PQ050MS-81", standstill_rpm=0.01).send(trace))


@pytest.mark.parametrize(("rest_s", "alerts"), [(28, True), (298, True), (3598, False)])
def test_rare_small_swings_alert_or_are_listed(rest_s, alerts):
    watched = Watched().send(cycle(4000, (1, 1, 50), (1, -1, 50), (rest_s, 0, 5)))
    assert ("small_swing" in severities(watched)) == alerts
    assert ("small_swing" in reasons(watched)) != alerts


@pytest.mark.parametrize(("loaded_s", "severity"), [(2, None), (4, "critical")])
def test_a_moment_above_the_rigidity_is_allowed_for_a_twentieth_of_the_time(loaded_s, severity):
    trace = cycle(900, (loaded_s, 10, 50, 3500), (50 - loaded_s, 10, 60, 100))
    watched = Watched("XQ060MA-71", **ARM, **COVERED)
    for frame in cut(trace, np.random.default_rng(0), 40):
        watched.send(frame)
    assert severities(watched).get("moment_share") == severity
    assert watched.status.warranty_state == ("at_risk" if severity else "active")


@pytest.mark.parametrize(
    ("speed_rpm", "raised"), [(5, set()), (68, {"moment_thrust", "axial_load"})]
)
def test_the_bearings_envelope_shrinks_with_speed(speed_rpm, raised):
    trace = cycle(600, (4, speed_rpm, 50, 1700, 1800), (6, 0, 5, 1700, 1800))
    watched = Watched("PQ050MS-47.25", **ARM).send(trace)
    assert severities(watched).keys() & {"moment_thrust", "axial_load"} == raised


def test_a_clamp_that_is_overloaded_in_each_cycle_alerts():
    watched = Watched("PQ050MS-47.25-S-C2-19").send(cycle(600, (1, 5, 700), (3, 30, 20), (9, 0, 5)))
    assert severities(watched)["input_torque"] == "critical"


@pytest.mark.parametrize(
    ("segments", "at_risk"),
    [
        ([(1, 8, 450), (9, 15, 20), (10, 0, 5)], True),
        ([(300, 8, 50), (60, 0, 500), (900, 8, 50)], True),
        ([(300, 8, 50), (1, 8, 450), (300, 8, 50), (1, 8, 450), (900, 8, 50)], False),
    ],
    ids=["in each cycle", "held", "two stops"],
)
def test_a_start_torque_that_recurs_or_lasts_puts_the_warranty_at_risk(segments, at_risk):
    watched = Watched(**COVERED).send(cycle(900, *segments))
    assert watched.status.warranty_state == ("at_risk" if at_risk else "active")
    assert ("accel_torque" in reasons(watched)) != at_risk


@pytest.mark.parametrize(("held_s", "raised"), [(0.5, {}), (3, {"held_torque": "warning"})])
def test_torque_at_rest_counts_once_it_is_held_whatever_the_frames(held_s, raised):
    trace = cycle(400, (held_s, 0, 200), (4, 8, 200), (95, 0, 5), every_s=0.5)
    watched = Watched().send(*(trace[n : n + 1] for n in range(20)))
    assert (
        severities(watched.send(trace[20:190], trace[210:390], trace[410:590], trace[610:]))
        == raised
    )


def test_time_under_overload_goes_with_an_exclusion_and_returns_with_its_undoing():
    trace = cycle(900, (130, 8, 50), (20, 8, 450), (550, 8, 50), (20, 8, 450), (200, 8, 50))
    for undone in (False, True):
        watched = Watched().send(trace[:600])
        done = exclude(watched.ledger, at(120), at(180), "planner", "a test", watched.now_ns)
        if undone:
            undo(watched.settle().ledger, done.number, "planner", "it was real", watched.now_ns)
        assert bool(watched.settle().send(trace[600:]).alert("accel_torque")) == undone


def test_a_warranty_with_only_a_commissioning_date_ends_a_year_after_it_at_the_latest():
    old, new = (Watched(commissioned=day).status for day in ("2024-05-01", "2026-02-01"))
    assert (old.warranty_state, new.warranty_state) == ("ended", "active")
    assert "`delivered`" in new.warranty.notes[0]
    assert "ends by 2027-02-01" in new.warranty.notes[0]


def test_unwatched_names_what_is_lacking_and_drops_what_has_come():
    assert "No usable telemetry" in reasons(Watched())["max_speed"]
    assert "5 whole minutes" in reasons(Watched().send(cycle(60, (1, 9, 50))))["average_speed"]
    trace = cycle(600, (1, 9, 50, 100, 100))
    listed = reasons(Watched().send(trace))
    assert not listed.keys() & {"max_speed", "average_speed", "moment", "life_used", "shock_budget"}
    assert "No surface temperature" in listed["surface_temperature"]
    assert "catalog does not give allowable_thrust_n" in listed["axial_load"]
    assert "Share of the rated life used" in listed["life"]
    own = {"kind": "cycloidal", "ratio": 50, "rated_torque_nm": 100}
    assert "reducer's figures lack" in reasons(Watched("", reducer=own).send(trace))["life_used"]
    assert "unrated" in reasons(Watched("").send(trace))["life_used"]


def heavy_spell():
    return cycle(3000, (1200, 20, 100), (240, 20, 700), (2000, 20, 100), every_s=2)


def story(watched, rule):
    return [(e.alert.id, e.kind) for e in watched.events if e.alert.rule == rule]


def test_a_late_frame_raises_the_window_alert_that_it_would_have_raised_in_its_place():
    trace = heavy_spell()
    late = Watched("PQ050MS-81").send(trace[:600], trace[720:])
    assert not story(late, "average_torque")
    expected = story(Watched("PQ050MS-81").send(trace), "average_torque")
    assert story(late.send(trace[600:720]), "average_torque") == expected != []


@pytest.mark.parametrize("seed", range(4))
def test_no_window_alert_is_doubled_by_late_frames(seed):
    random, trace = (
        np.random.default_rng(seed),
        cycle(3600, (900, 70, 50), (2700, 5, 50), every_s=2),
    )
    frames, watched = cut(trace, random, 60), Watched()
    delays = (random.random(len(frames)) < 0.3) * random.integers(1, 50, len(frames))
    for n in np.argsort(np.arange(len(frames)) + delays, kind="stable"):
        watched.send(frames[n])
    assert watched.history("average_speed").count("fired") == 1
    assert len({(e.alert.id, e.alert.sequence) for e in watched.events}) == len(watched.events)


def test_thin_coverage_ends_when_the_late_frames_have_filled_its_minutes():
    trace = cycle(900, (1, 10, 50), (1, 11, 60))
    prompt = (trace.time_ns - at(0)) // 10**9 % 60 < 20
    watched = Watched().send(trace[prompt])
    assert watched.history("thin_coverage") == ["fired"]
    watched.send(*(trace[start + 20 : start + 60] for start in range(0, 900, 60)))
    assert watched.history("thin_coverage") == ["fired", "resolved"]
