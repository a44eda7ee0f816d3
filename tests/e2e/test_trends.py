"""Trends, waveforms and the axis's page in headless Chromium, on simulated telemetry."""

import csv
import re
import time

import pytest
from playwright.sync_api import expect

from gearwarden.v1 import fleet_pb2, history_pb2, trends_pb2
from gearwarden.v1.trends_pb2_grpc import TrendsServiceStub
from tests.support import http
from tests.support.browsing import PHONE, aside
from tests.support.installation import unique
from tests.support.pages import MARKUP

HOUR_S = 3600
NOTE = f'<a href="/x">{MARKUP}</a>'


def frame(start_s, period_s, speeds_rpm, torques_nm):
    timing = {"start_time_ns": start_s * 10**9, "period_ns": round(period_s * 10**9)}
    return timing | {"speed_rpm": speeds_rpm, "torque_nm": torques_nm}


@pytest.fixture(scope="module")
def axis(live):
    """Two days at 100 Nm with a gap of six hours, an excluded hour, an inspection, and at the end
    a collision of 900 Nm that stops it. Gives its id and the time of the collision."""

    def prepare():
        end_s = int(time.time()) // HOUR_S * HOUR_S - HOUR_S
        belt = {"name": "belt", "work": "Tension the belt", "hours": 10}
        axis_id = live.register(unique("trend"), max_gap_s=60, service_intervals=[belt])
        steady = [
            frame(end_s - from_h * HOUR_S, 60, [10] * 60 * hours, [100, 90] * 30 * hours)
            for from_h, hours in ((48, 18), (24, 24))
        ]
        crash = frame(end_s, 0.02, [10] * 101 + [0] * 149, [100] * 100 + [900] + [100] * 149)
        live.publish([(axis_id, each) for each in (*steady, crash)])
        work = {"kind": "inspection", "note": NOTE, "at": {"seconds": end_s - 12 * HOUR_S}}
        live.fleet.RecordService(fleet_pb2.RecordServiceRequest(axis_id=axis_id, **work))
        span = {"from_time": {"seconds": end_s - 41 * HOUR_S}, "reason": "frozen gateway"}
        span["to_time"] = {"seconds": end_s - 40 * HOUR_S}
        live.fleet.ExcludeSpan(history_pb2.ExcludeSpanRequest(id=axis_id, **span))
        return axis_id, end_s

    return aside(prepare)


def place(tab, panel, share):
    """A point of the page, at this share of a panel's width."""
    tab.locator(f'.nsewdrag[data-subplot="{panel}"]').scroll_into_view_if_needed()
    box = tab.locator(f'.nsewdrag[data-subplot="{panel}"]').bounding_box()
    return box["x"] + share * box["width"], box["y"] + box["height"] / 2


def downloaded(tab):
    with tab.expect_download() as saving:
        tab.get_by_role("link", name="Download CSV").click()
    return list(csv.DictReader(saving.value.path().read_text("utf-8-sig").splitlines()))


def test_a_trend_shows_limits_gaps_and_service_and_zooms_into_minutes(tab, axis):
    reply = tab.goto(f"/axis/trends?id={axis[0]}")
    assert "unsafe" not in reply.headers["content-security-policy"]
    chart, shown, tip = (tab.locator(each) for each in ("#trend-chart", "#shown", ".hoverlayer"))
    expect(shown).to_contain_text("by the hour")
    for words in ("Rated 167 Nm", "Acceleration limit 412 Nm", "Momentary limit 833 Nm"):
        expect(chart).to_contain_text(words)
    for panel, hour, words in (
        ("xy2", 3.5, "Torque: peak 100 Nm"),
        ("xy2", 7.5, "Excluded"),
        ("xy2", 21, "No data"),
        ("xy", 36, '<a href="/x"><img src=x'),
    ):
        tab.mouse.move(*place(tab, panel, hour / 48))
        expect(tip).to_contain_text(words)
    expect(tab.locator("#events")).to_contain_text(NOTE)
    expect(tab.locator("#events")).to_contain_text("frozen gateway")
    assert not chart.locator("a, img").count()

    tab.mouse.move(*place(tab, "xy2", 42.01 / 48))
    tab.mouse.down()
    tab.mouse.move(*place(tab, "xy2", 46 / 48), steps=3)
    tab.mouse.up()
    expect(shown).to_contain_text("by the minute")
    rows = downloaded(tab)
    assert len(rows) == pytest.approx(4 * 60, abs=8)
    assert {row["peak_torque_nm"] for row in rows} == {"100", "90"}
    expect(tab.get_by_role("link", name="Exclude this range")).to_have_attribute(
        "href", re.compile(rf"/setup/data\?.*from={rows[0]['start'][:13]}")
    )

    zoomed = shown.inner_text()
    tab.get_by_role("button", name="Zoom in").press("Enter")
    expect(shown).not_to_have_text(zoomed)
    assert len(downloaded(tab)) == pytest.approx(60, abs=4)
    tab.go_back()
    expect(shown).to_have_text(zoomed)
    drawing = tab.locator(".main-svg").first
    height_px = drawing.bounding_box()["height"]
    tab.set_viewport_size(PHONE)
    tab.wait_for_function(f"() => document.documentElement.scrollWidth <= {PHONE['width']}")
    tab.wait_for_function("() => document.querySelector('.main-svg').clientWidth < innerWidth")
    assert tab.locator(".js-plotly-plot").bounding_box()["height"] >= height_px


def test_a_peak_far_narrower_than_a_pixel_shows_and_no_line_crosses_a_gap(live, tab, axis):
    def prepare():
        axis_id, end_s = live.register(unique("brief")), axis[1]
        for ago_s, peak_nm in ((400 * 24 * HOUR_S, 300), (0, 150)):
            live.publish([(axis_id, frame(end_s - ago_s, 1, [10] * 3, [100, peak_nm, 100]))])
        return axis_id

    tab.set_viewport_size(PHONE)
    tab.goto(f"/axis/trends?id={aside(prepare)}")
    expect(tab.locator("#shown")).to_contain_text("by the day")
    drawn = tab.evaluate("document.getElementById('trend-chart').data.map(t => [t.name, t.y])")
    drawn = dict(drawn)
    assert drawn["peakTorque alone"] == [300, 150]
    assert [y is None for y in drawn["life"]] == [False, False, True] * 2


def test_a_collision_leads_from_the_axis_to_its_waveform_and_its_file(tab, axis):
    tab.goto(f"/axis?id={axis[0]}")
    expect(tab.locator("#standing")).to_contain_text("Damage")
    tab.get_by_role("link", name="See the latest waveform").click()
    expect(tab.locator("#waveform-chart")).to_contain_text("Momentary limit 833 Nm")
    tab.mouse.move(*place(tab, "xy2", 0.9))
    expect(tab.locator(".hoverlayer")).to_contain_text("Speed 0 rpm")
    by_offset = {float(row.pop("offset_s")): row for row in downloaded(tab)}
    impact = time.strftime("%Y-%m-%dT%H:%M:%S.000000Z", time.gmtime(axis[1] + 2))
    assert by_offset[0] == {"time": impact, "speed_rpm": "10", "torque_nm": "900"}
    assert (by_offset[-0.02]["torque_nm"], by_offset[0.02]["speed_rpm"]) == ("100", "0")


def test_the_calls_answer_over_grpc_and_a_bad_range_is_explained(live, axis):
    axis_id, trends = axis[0], TrendsServiceStub(live.channel)
    reply = trends.GetTrend(trends_pb2.GetTrendRequest(id=axis_id))
    assert [each.kind for each in reply.blanks][:2] == ["excluded", "gap"]
    points = trends.GetWaveform(trends_pb2.GetWaveformRequest(id=axis_id)).points
    assert max(each.torque_nm for each in points) == 900
    for query, name in (
        ({"from": "May"}, "from"),
        ({"from": "2026-03-02T10:00", "to": "2026-03-01T10:00"}, "to"),
    ):
        refused = http.get(live, "/axis/trends", id=axis_id, **query)
        assert (refused.status, refused.page.control(name)["aria-invalid"]) == (400, "true")
    assert http.get(live, "/axis/waveform", id=axis_id, at="2020-01-01").status == 404


def test_a_job_that_is_due_is_recorded_on_the_axis_s_page(tab, axis):
    tab.goto(f"/axis?id={axis[0]}")
    job = tab.locator("#work tr", has_text="Tension the belt")
    expect(job).to_contain_text(re.compile(r"4\d(\.\d+)? of 10 hours"))
    tab.get_by_label("Work done").select_option("maintenance")
    tab.get_by_label("Tension the belt").check()
    tab.get_by_role("button", name="Record work").click()
    expect(job).to_contain_text(re.compile(r"(?<![\d.])0 of 10 hours"))
