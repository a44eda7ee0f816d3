"""Trends and waveforms, of simulated ledgers whose figures are worked out here."""

import datetime
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.api.trends import trend_response, waveform_response
from gearwarden.errors import InputError, NotFoundError
from gearwarden.ledger import stored
from gearwarden.ledger.axis import ServiceRequest
from gearwarden.ledger.correcting.exclusion import exclude, undo
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.service import record_service
from gearwarden.load.samples import MINUTE_NS
from gearwarden.messages.fleet import axis_response
from gearwarden.messages.translation import timestamp
from gearwarden.reports.axis_charts import overview_charts
from gearwarden.reports.dossier import warranty_dossier
from gearwarden.reports.waveform_charts import drawn_points
from gearwarden.v1 import trends_pb2 as pb
from tests.support.axes import START_NS, Watched, at, samples_at
from tests.support.http import Page
from tests.support.sizing import shipped

HOUR_S, DAY_S = 3600, 86_400
END_S = 3 * DAY_S + 8 * HOUR_S


def seconds(stamp):
    return (stamp.ToNanoseconds() - START_NS) / 1e9


def trend(ledger, from_s=None, to_s=None, now_s=END_S, **more):
    ends = (None if each is None else timestamp(at(each)) for each in (from_s, to_s))
    asked = pb.GetTrendRequest(**dict(zip(("from_time", "to_time"), ends, strict=True)), **more)
    return trend_response(ledger, asked, at(now_s))


def blanks(reply):
    return [(b.kind, seconds(b.from_time), seconds(b.to_time)) for b in reply.blanks]


def four_shifts():
    """Eight hours a day at RA-20EA's rating of 167 Nm and 15 rpm, which it carries for 6,000 h."""
    watched = Watched(max_gap_s=30, life_used_before=0.25)
    for day in range(4):
        watched.send(samples_at(day * DAY_S + np.arange(0, 8 * HOUR_S - 29, 30), 15, 167))
    watched.ledger.usage.history.tidy(at(END_S) // MINUTE_NS)
    return watched.ledger


@pytest.fixture(scope="module")
def shifts():
    return four_shifts()


@pytest.mark.parametrize(
    ("from_s", "step", "bucket_s"),
    [(END_S - 2 * HOUR_S, "minute", 60), (0, "hour", HOUR_S), (-70 * DAY_S, "day", DAY_S)],
)
def test_a_shorter_range_has_finer_buckets(shifts, from_s, step, bucket_s):
    reply = trend(shifts, from_s, END_S)
    first = reply.buckets[0]
    assert (reply.step, seconds(first.end) - seconds(first.start)) == (step, bucket_s)
    assert first.mean_torque_nm == pytest.approx(167)


def test_a_range_that_has_aged_says_why_it_is_coarse(shifts):
    reply = trend(shifts, 0, 2 * HOUR_S)
    assert (reply.step, len(reply.buckets)) == ("minute", 2)
    assert "Older data is coarser" in reply.notes[0]


def test_the_nights_are_gaps_and_the_future_is_none(shifts):
    reply = trend(shifts, DAY_S, 9 * DAY_S, now_s=END_S + HOUR_S)
    nights = [("gap", day * DAY_S + 8 * HOUR_S, (day + 1) * DAY_S) for day in (1, 2)]
    assert blanks(reply) == [*nights, ("gap", END_S, END_S + HOUR_S)]


def test_the_day_that_is_running_is_not_short_of_data_for_the_hours_to_come(shifts):
    # The shifts start at 08:00, so 8 of this day's first 16 hours are observed.
    assert trend(shifts, max_buckets=1).buckets[-1].coverage_percent == pytest.approx(50, abs=0.1)


def test_nights_that_vanish_inside_days_are_told_of(shifts):
    assert "is not shaded" in trend(shifts, max_buckets=1).notes[-1]
    assert not trend(shifts).notes


def test_life_goes_on_from_what_was_used_before_the_range(shifts):
    reply = trend(shifts, 2 * DAY_S, END_S)
    shift_life = (8 * HOUR_S - 30) / HOUR_S / 6000
    assert reply.life_used_before == pytest.approx(0.25 + 2 * shift_life)
    assert sum(each.life_used for each in reply.buckets) == pytest.approx(2 * shift_life)


@settings(max_examples=30)
@given(st.integers(-2 * DAY_S, END_S), st.integers(1, 9 * DAY_S), st.sampled_from([1, 100, 9000]))
def test_every_past_moment_is_in_one_bucket_or_one_gap(shifts, from_s, length_s, most):
    reply = trend(shifts, from_s, from_s + length_s, max_buckets=most)
    spans = [(seconds(each.start), seconds(each.end)) for each in reply.buckets]
    spans += [(start, end) for _, start, end in blanks(reply)]
    to_s = min(from_s + length_s, END_S)
    assert sum(max(min(b, to_s) - max(a, from_s), 0) for a, b in spans) == to_s - from_s


def test_an_excluded_hour_is_no_gap_until_it_is_put_back():
    ledger = four_shifts()
    exclude(ledger, at(HOUR_S), at(2 * HOUR_S), "Mina", "frozen gateway", at(END_S))
    reply = trend(ledger, 0, 8 * HOUR_S)
    assert (blanks(reply), len(reply.buckets)) == ([("excluded", HOUR_S, 2 * HOUR_S)], 7)
    assert reply.blanks[0].reason == "frozen gateway"
    undo(ledger, 1, "Mina", "it was real", at(END_S))
    assert blanks(trend(ledger, 0, 8 * HOUR_S)) == []


def test_one_end_may_lie_beyond_the_data_but_the_ends_may_not_cross(shifts):
    assert not trend(shifts, from_s=9 * DAY_S).buckets
    assert not trend(shifts, to_s=-DAY_S).buckets
    with pytest.raises(InputError, match="from_time"):
        trend(shifts, DAY_S, 0)


def test_an_axis_without_data_or_ratings_has_one_gap_and_no_limit():
    reply = trend(Watched(model="").ledger, now_s=0)
    assert (blanks(reply), list(reply.limits)) == ([("gap", -DAY_S, 0)], [])
    assert not reply.HasField("life_used_before")


def test_the_first_releases_ledger_has_its_life_and_its_waveform_with_speed():
    kept = Path(__file__).parents[1] / "ledger" / "format-1.ledger.json"
    ledger = stored.load(stored.unbundle(kept.read_bytes()), lambda axis: Profile(shipped(), axis))
    reply = trend(ledger, now_s=20 * HOUR_S)
    assert {each.kind for each in reply.blanks} == {"totals_only"}
    # 20 h at the rating, with 30 s of it at 900 Nm.
    life = (20 * HOUR_S - 30 + 30 * (900 / 167) ** (10 / 3)) / HOUR_S / 6000
    assert reply.life_used_before + sum(b.life_used for b in reply.buckets) == pytest.approx(life)
    points = waveform_response(ledger, pb.GetWaveformRequest()).points
    assert max((each.torque_nm, each.speed_rpm) for each in points) == (900, 15)


def collided(*peaks):
    """At 50 Hz. Over 412 Nm is a shock, and over 833 Nm breaks the momentary limit too."""
    times_s = np.arange(0, 500) / 50
    torques_nm, speeds_rpm = np.full(500, 100.0), 20 - times_s
    for index, torque_nm in peaks:
        torques_nm[index] = torque_nm
    return Watched().send(samples_at(times_s, speeds_rpm, torques_nm))


def test_a_collision_that_breaks_two_limits_is_one_waveform_with_its_speed():
    ledger = collided((100, -500), (101, -900)).ledger
    reply = waveform_response(ledger, pb.GetWaveformRequest(at=timestamp(at(2.02))))
    assert (seconds(reply.started_at), len(reply.broken)) == (2, 2)
    offsets_s = [each.offset_s for each in reply.points]
    assert offsets_s == sorted(set(offsets_s))
    assert (offsets_s[0] <= -1, offsets_s[-1] >= 1.9) == (True, True)
    assert all(p.speed_rpm == pytest.approx(18 - p.offset_s) for p in reply.points)
    assert [p.torque_nm for p in reply.points if 0 <= p.offset_s < 0.05] == [-500, -900, 100]
    assert [each.has_waveform for each in trend(ledger).markers] == [True, True]
    with pytest.raises(NotFoundError, match="for that time"):
        waveform_response(ledger, pb.GetWaveformRequest(at=timestamp(at(9))))


def test_a_peak_that_comes_after_the_kept_samples_is_given_apart():
    ledger = collided(*((n, 500) for n in range(100, 400)), (400, 700)).ledger
    reply = waveform_response(ledger, pb.GetWaveformRequest())
    assert [(p.offset_s, p.torque_nm) for p in reply.points if p.apart] == [(6, 700)]
    assert "700 Nm at 12 rpm, came 6 s after the start" in reply.notes[-1]


def test_no_line_of_a_waveform_crosses_a_gap_or_what_was_not_kept():
    # It stops for the night, collides at the next start, and is worst 3 s later.
    times_s = np.append(np.arange(20), 40_000 + np.arange(200) / 50)
    torques_nm = np.select([times_s == 40_003, times_s >= 40_000.04], [700, 500], 100)
    watched = Watched().send(samples_at(times_s, 12, torques_nm))
    points = waveform_response(watched.ledger, pb.GetWaveformRequest()).points
    assert [each.offset_s for each in points if each.after_gap] == [-0.04]

    axis = axis_response(watched.status)
    offsets_s, drawn_nm, _ = drawn_points(axis.excursions[0].trace, axis.axis.max_gap_s)
    assert (offsets_s[0], np.isnan(drawn_nm).nonzero()[0].tolist()) == (-0.04, [len(drawn_nm) - 2])
    assert "The peak is 700 Nm, at 12 rpm." in warranty_dossier(axis)


@pytest.mark.parametrize("last_s", [120, 150, 7200], ids=["on the minute", "alone", "much later"])
def test_a_peak_in_the_very_last_sample_is_in_every_chart(last_s):
    watched = Watched().send(samples_at([*range(120), last_s], 10, [100] * 120 + [900]))
    charts = overview_charts(watched.status)
    assert all("The peak is 900 Nm" in charts[name] for name in ("torque", "history"))
    reply = trend(watched.ledger, now_s=last_s + 1)
    assert (reply.buckets[-1].peak_torque_nm, len(reply.markers)) == (900, 2)


def test_work_that_is_recorded_days_late_has_the_hours_of_its_own_day():
    ledger, shift_h = four_shifts(), 8 - 30 / HOUR_S
    evening = datetime.datetime(2026, 3, 2, 17, tzinfo=datetime.UTC)
    request = ServiceRequest(kind="regreasing", at=evening)
    record_service(ledger, request, "Mina", at(END_S), shipped())
    (record,) = ledger.archive.service
    assert record.hours_run == pytest.approx(shift_h)
    assert record.life_used == pytest.approx(0.25 + shift_h / 6000)
    assert ledger.grease_age_h(ledger.usage.totals()) == pytest.approx(3 * shift_h)


def test_an_overload_that_was_excluded_is_not_marked_and_its_waveform_says_so():
    ledger = collided((100, 900)).ledger
    exclude(ledger, at(0), at(60), "Mina", "a test signal", at(100))
    assert not trend(ledger).markers
    assert waveform_response(ledger, pb.GetWaveformRequest()).set_aside_by == 1


@pytest.mark.parametrize(
    ("model", "speed_rpm", "peak_nm", "words"),
    [
        ("RA-20EA-160", 10, 100, "Shocks 0 (0 % of the shock budget used"),
        # Nabtesco allows 775 · (833 / 833)^(10/3) / (40 · 10 / 60 · 1) = 116 such shocks.
        ("RA-20EA-160", 10, 833, "Shocks 1 (0.9 % of the shock budget used"),
        ("RA-20EA-160", 0, 500, "Shocks 1 (no charge to the shock budget"),
        ("SWG-UO-25-100", 10, 300, "Shocks 1 (no allowed number is given"),
        ("", 10, 300, "Shocks not counted (the reducer has no torque limit"),
    ],
)
def test_the_dossier_says_why_shocks_have_used_no_budget(model, speed_rpm, peak_nm, words):
    watched = Watched(model).send(samples_at(range(5), speed_rpm, [50, 50, peak_nm, 50, 50]))
    assert words in Page(warranty_dossier(axis_response(watched.status))).words
