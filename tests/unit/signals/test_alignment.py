"""Signals that come apart give the ledger that their true values would."""

import dataclasses
import math

import numpy as np
import pytest

from gearwarden.intake.formats.plain_json import pieces_in
from gearwarden.intake.live import take_pieces
from gearwarden.intake.signals.alignment import MOST_WAITING
from gearwarden.intake.signals.readings import BAD
from tests.support.axes import Watched, at, samples_at
from tests.support.tags import Tagged, life_of, plain_holds, rows

CYCLE = [(10, 100), (20, 300), (20, 150), (-10, -200), (0, 50)]


def cycle(seconds):
    return [(t, *CYCLE[t % 5]) for t in seconds]


def assert_counts(totals, holds):
    assert totals.observed_ns / 1e9 == pytest.approx(sum(hold[0] for hold in holds))
    assert totals.life_used == pytest.approx(life_of(*holds), rel=1e-9)


def test_all_speeds_of_a_flush_may_come_before_its_torques():
    sent = rows(*cycle(range(7)))
    axis = Tagged().tags(sent[::2]).tags(sent[1::2], after_s=600).pause()
    assert_counts(axis.status.totals, [(1, *CYCLE[t % 5]) for t in range(6)])
    assert not axis.refusals


def test_waiting_readings_are_shown_at_once_and_judged_after_three_seconds():
    axis = Tagged().tags(rows((0, 10, 100), (1, 10, 900), (2, 10, 100)))
    assert_counts(axis.shown, [(1, 10, 100), (1, 10, 900)])
    assert not axis.pause(2.9).alert("momentary_torque")
    assert axis.pause(0.2).alert("momentary_torque").severity == "critical"


@pytest.mark.parametrize("on_change", [False, True])
def test_a_bad_reading_ends_the_hold(on_change):
    axis = Tagged(on_change=on_change, torque={"tag": "m", "valid": [-500, 500]})
    axis.tags(rows((0, 10, 100), (1, 10, BAD), (2, 10, 200), (3, 10, 501), (5, 10, 50), (6, 0, 0)))
    assert_counts(axis.pause().status.totals, [(1, 10, 100), (1, 10, 200), (1, 10, 50)])
    assert axis.status.totals.peak_torque_nm == 200
    assert "valid" in axis.ledger.notes.health.latest_bad


def test_an_unsigned_register_gets_its_sign_back():
    axis = Watched(conversion={"torque": {"signed_bits": 16, "scale": 0.5}})
    axis.send(samples_at([0, 1, 2], 10, [65136, 100, 0]))
    assert_counts(axis.status.totals, [(1, 10, 200), (1, 10, 50)])


def test_a_sender_that_dies_in_mid_move_books_no_hours_but_one_at_rest_does():
    moving = Tagged(on_change=True).tags(rows((0, 10, 100), (1, 20, 300), (28_801, 0, 5))).pause()
    assert_counts(moving.status.totals, [(1, 10, 100)])
    resting = Tagged(on_change=True).tags(rows((0, 10, 100), (1, 0, 30), (28_801, 0, 5))).pause()
    assert_counts(resting.status.totals, [(1, 10, 100), (28_800, 0, 30)])


@pytest.mark.parametrize("on_change", [False, True])
@pytest.mark.parametrize("last_live", [6, 4], ids=["in motion", "at rest"])
@pytest.mark.parametrize("newest_first", [False, True])
def test_a_backlog_after_live_data_is_counted_and_its_overload_alerts(
    on_change, last_live, newest_first
):
    table = cycle(range(61))
    table[22] = (22, 20, 900)
    axis = (
        Tagged(on_change=on_change).tags(rows(*table[: last_live + 1])).tags(rows(*table[50:]), 60)
    )
    chunks = [table[last_live + 1 : 20], table[20:35], table[35:50]]
    for chunk in chunks[:: -1 if newest_first else 1]:
        axis.tags(rows(*chunk), after_s=60)
    axis.tags(rows(*table), after_s=60).pause()
    assert_counts(axis.status.totals, [(1, n, m) for _, n, m in table[:-1]])
    assert axis.status.totals.samples == 61
    assert axis.history("momentary_torque") == ["fired"]
    assert not axis.refusals
    assert not axis.alert("clock_stepped_back")


def test_whole_rows_sent_on_change_take_a_backlog_too():
    def trace(table):
        return samples_at(*map(list, zip(*table, strict=True)))

    table = cycle(range(41))
    axis = Watched(conversion={"on_change": True}).send(trace(table[:7]), trace(table[30:]))
    axis.send(trace(table[7:30]))
    assert_counts(axis.status.totals, [(1, n, m) for _, n, m in table[:-1]])


def test_a_reading_beyond_the_bound_is_refused_by_name_and_still_judged():
    axis = Tagged().tags(rows(*cycle(range(10)))).tags([("torque", 4.5, 900)], after_s=10)
    assert [refusal.reason for refusal in axis.refusals] == ["too_late"]
    assert axis.alert("momentary_torque")
    assert axis.alert("clock_stepped_back")


def test_a_position_gives_its_speed_on_its_own_stamps():
    # One turn a second, seen once a second, among torques that come ten times as often.
    sent = [("motion", t, t * 360 % 1000) for t in range(5)]
    sent += [("torque", t / 10, 100) for t in range(41)]
    axis = Tagged(speed=None, position={"tag": "p", "unit": "deg", "wrap": 1000})
    for reading in sorted(sent, key=lambda each: each[1]):
        axis.tags([reading], after_s=1)
    totals = axis.pause().status.totals
    assert (totals.turns, totals.peak_speed_rpm) == pytest.approx((4, 60))


def test_a_slow_temperature_rides_on_the_samples_that_follow_it():
    axis = Tagged(surface_temperature={"tag": "t", "unit": "K"}).tags(rows(*cycle(range(5))))
    axis.tags([("surface_temperature_c", 1, 373.15)], 30).tags(rows(*cycle(range(5, 200)))).pause()
    assert axis.ledger.notes.latest == {"surface_temperature_c": pytest.approx(100)}
    assert axis.alert("surface_temperature")


def test_readings_that_wait_for_a_partner_are_bounded():
    axis = Tagged()
    for start in range(0, 3 * MOST_WAITING, MOST_WAITING):
        axis.tags([("motion", n / 100, 5) for n in range(start, start + MOST_WAITING)])
    assert len(axis.fields["waiting:signals"]) < 17 * MOST_WAITING
    assert axis.alert("torque_never_came")


def test_a_long_run_of_positions_keeps_the_temperatures_of_its_start():
    # 30 s at 1 kHz and 10 rpm, counted in one go. The catalog allows 60 °C.
    times_s = np.arange(30_000) / 1000
    surface_c = np.where(times_s < 9, 95, 30)
    axis = Watched(conversion={"position": {"unit": "deg"}})
    axis.send(samples_at(times_s, times_s * 60, 100, surface_temperature_c=surface_c))
    assert axis.alert("surface_temperature").value == 95


def test_temperatures_that_come_without_a_load_are_bounded():
    axis = Tagged(surface_temperature={"tag": "t"})
    for start in range(0, 3 * MOST_WAITING, MOST_WAITING // 2):
        stamps = range(start, start + MOST_WAITING // 2)
        axis.tags([("surface_temperature_c", n / 100, 30) for n in stamps])
    assert len(axis.fields["waiting:signals"]) < 25 * MOST_WAITING


def test_a_wild_stamp_does_not_hold_up_what_follows():
    axis = Tagged(now_s=20).tags(rows(*cycle(range(5)), (3_000_000, 10, 100)))
    axis.tags(rows(*cycle(range(5, 11))), after_s=10).pause()
    assert_counts(axis.status.totals, [(1, *CYCLE[t % 5]) for t in range(10)])


def random_readings(random):
    """Two rates, with silences, bad readings and overloads."""
    readings = []
    for name, period_s, top in (("motion", 0.5, 30), ("torque", 0.75, 450)):
        time_s = random.integers(0, 4) / 4
        while time_s < 90:
            value = BAD if random.random() < 0.03 else float(random.integers(1, top))
            if not 40 < time_s < 52:
                readings.append((name, time_s, value))
            time_s += period_s * (9 if random.random() < 0.02 else 1)
    return readings


@pytest.mark.parametrize("seed", range(8))
def test_however_readings_are_split_interleaved_or_resent_the_ledger_is_the_same(seed):
    random, on_change = np.random.default_rng(seed), bool(seed % 2)
    more = {"speed": None, "position": {"tag": "p", "unit": "deg"}} if seed >= 6 else {}
    readings = random_readings(random)
    # Torques come up to 20 s behind, and any reading may be overtaken for under 3 s.
    lag_s = {"motion": 0, "torque": random.uniform(0, 20)}
    sent = [(r[1] + lag_s[r[0]] + random.uniform(0, 1.5), r) for r in readings]
    sent += [(time_s + random.uniform(0, 60), r) for time_s, r in sent if random.random() < 0.3]
    live = Tagged(on_change=on_change, **more)
    for second in range(180):
        if batch := [r for time_s, r in sorted(sent) if int(time_s) == second]:
            live.tags(batch)
        live.pause(1)
    whole = Tagged(on_change=on_change, **more).tags(readings)
    found, expected = (dataclasses.asdict(each.pause().status.totals) for each in (live, whole))
    assert found == pytest.approx(expected, rel=1e-9)
    assert {e.alert.id for e in live.events} == {e.alert.id for e in whole.events}
    assert not live.refusals
    if not more:
        holds = plain_holds(readings, *((math.inf, 600) if on_change else (5, 5)))
        assert_counts(live.status.totals, holds)


def test_three_wild_stamps_lose_none_of_what_follows():
    wild = [(days * 86_400, 10, 100) for days in (10, 30, 60)]
    axis = Tagged(now_s=5).tags(rows(*cycle(range(5)), *wild)).pause()
    axis.tags(rows(*cycle(range(5, 11)))).pause()
    assert_counts(axis.status.totals, [(1, *CYCLE[t % 5]) for t in range(10)])


def test_a_temperature_is_still_watched_after_a_wild_stamp():
    axis = Tagged(now_s=5, surface_temperature={"tag": "t"})
    axis.tags(rows(*cycle(range(5)), (3_000_000, 10, 100))).pause(10)
    axis.tags([("surface_temperature_c", 3, 100), *rows(*cycle(range(5, 200)))]).pause(10)
    assert axis.alert("surface_temperature")


@pytest.mark.parametrize("ahead_s", [0, 7200])
def test_stray_bad_readings_among_good_ones_are_no_outage(ahead_s):
    axis = Tagged(now_s=0).tags([("motion", 3_000_000, 5)]).pause()
    for start in (1000, 2000):
        table = [(start + ahead_s + t, 10, BAD if t == 2 else 100) for t in range(3)]
        axis.tags(rows(*table)).pause()
    assert not axis.history("no_usable_data")


def test_a_stop_that_comes_too_late_still_ends_the_move():
    axis = Tagged(on_change=True).tags([*rows((0, 20, 100)), ("torque", 4, 50)]).pause()
    axis.tags([("motion", 3, 0)]).tags([("torque", t, 50 + t % 7) for t in range(8, 3600, 60)])
    # 20 rpm until the first row after the stop was known.
    assert axis.pause().status.totals.turns == pytest.approx(20 * 8 / 60)
    assert [refusal.reason for refusal in axis.refusals] == ["too_late"]


def test_a_room_s_temperature_does_not_keep_a_dead_drive_moving():
    axis = Tagged(on_change=True, ambient={"tag": "a"}).tags(rows((0, 20, 100)))
    axis.tags([("ambient_c", t, 20 + t % 7) for t in range(60, 28_800, 60)]).pause()
    assert_counts(axis.status.totals, [(660, 20, 100)])


@pytest.mark.parametrize("more", [{}, {"ambient_c": 20}])
def test_a_message_without_a_load_says_that_it_has_not_changed(more):
    axis = Tagged(on_change=True, speed={"tag": "speed_rpm"}, torque={"tag": "torque_nm"})
    for time_s in range(0, 3601, 300):
        load = more if time_s else {"speed_rpm": 20, "torque_nm": 100}
        (piece,) = pieces_in({"time_ns": at(time_s), **load}, b"axis", None)
        assert not take_pieces(axis.ledger, [(0, piece)], axis.now_ns)
        axis.pause(300)
    assert_counts(axis.status.totals, [(3600, 20, 100)])
    assert not axis.history("no_usable_data")


def test_a_short_outage_stays_open_among_longer_rests_and_later_pauses():
    rests = [(-3600 * hour, 0, hour) for hour in range(40, 0, -1)]
    pauses = [(120 + 10 * n, 0, n) for n in range(12)]
    axis = Tagged(on_change=True).tags(rows(*rests, (0, 0, 5), *pauses)).pause()
    axis.tags(rows((30, 20, 100), (33, 0, 5))).pause()
    assert axis.status.totals.life_used == pytest.approx(life_of((3, 20, 100)))


@pytest.mark.parametrize(("jump_deg", "turns"), [(36, 0.2), (3_456_000, 0.1)])
def test_a_position_books_none_of_the_turns_made_while_its_sender_was_away(jump_deg, turns):
    axis = Tagged(on_change=True, speed=None, position={"tag": "p", "unit": "deg"})
    axis.tags(rows((0, 0, 100), (1, 36, 100), (28_801, 36 + jump_deg, 100))).pause()
    assert axis.status.totals.turns == pytest.approx(turns)
    assert axis.status.totals.peak_speed_rpm == pytest.approx(6)
