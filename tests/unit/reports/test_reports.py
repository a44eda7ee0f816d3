import csv
import io
import re
from concurrent.futures import ThreadPoolExecutor

import pytest
from hypothesis import given
from hypothesis import strategies as st

from gearwarden.reports import canvas, phrases
from gearwarden.reports.load_charts import cycle_charts
from gearwarden.reports.rendering import environment
from gearwarden.reports.spreadsheets import alerts_csv
from gearwarden.v1 import alerts_pb2, duty_pb2, selection_pb2
from tests.support.http import Page


@pytest.mark.parametrize("status", ["UNKNOWN", "SKIPPED", "UNSPECIFIED"])
def test_a_check_that_was_not_judged_has_no_bar_and_no_tick(status):
    check = selection_pb2.CheckResult(status=f"STATUS_{status}", utilisation=0.4)
    source = """{% from "sizing_parts.html" import usage %}{% from "parts.html" import badge %}
        {{ usage(check) }}{{ badge(check | word("status")) }}"""
    html = environment().from_string(source).render(check=check)
    assert not re.search("<rect|tick|%|pass", html)


@pytest.mark.parametrize(
    ("share", "text"),
    [
        (0, "0 %"),
        (1e-9, "< 0.1 %"),
        (0.416, "41.6 %"),
        (0.99999, "99.9 %"),
        (1, "100 %"),
        (1.00001, "> 100 %"),
        (25.6, "2,560 %"),
        (float("inf"), "over"),
    ],
)
def test_rounding_never_crosses_a_limit(share, text):
    assert phrases.percent(share) == text


def test_text_in_a_chart_is_neither_markup_nor_mathematics():
    text = "</svg><script>$\\frac{1$"
    page = Page(canvas.chart(text, text, lambda axes: axes.plot([0, 1])))
    assert not page.all("script")
    assert text in page.words
    assert page.all("svg")[0]["aria-label"] == text


def test_charts_drawn_at_once_are_those_drawn_in_turn_and_keep_a_lone_peak():
    cycles = [
        [
            duty_pb2.Segment(time_s=1, speed_rpm=1, torque_nm=1 + 999 * (n == 2))
            for n in range(count)
        ]
        for count in (3, 4, 5000)
    ]
    with ThreadPoolExecutor(3) as pool:
        drawn = list(pool.map(cycle_charts, cycles))
    assert drawn == list(map(cycle_charts, cycles))
    assert "750 1,000" in Page(drawn[2]["Torque"]).words


@given(st.text("=+-@\t\r\n;,\"' a\uff1d\u200b", max_size=8), st.sampled_from(",;\t"))
def test_no_cell_is_a_formula_whichever_separator_reads_it(note, separator):
    text = alerts_csv([alerts_pb2.Alert(note=note, labels={note: "x"})])
    for row in csv.reader(io.StringIO(text, newline=""), delimiter=separator):
        assert not [cell for cell in row if cell.strip().startswith(tuple("=+-@\uff1d"))]
    (row,) = csv.DictReader(io.StringIO(text, newline=""))
    assert row["note"].replace("'", "") == note.replace("'", "")


def test_a_negative_number_stays_a_number():
    (row,) = csv.DictReader(io.StringIO(alerts_csv([alerts_pb2.Alert(value=-12.5, model="A-1")])))
    assert (row["value"], row["limit"], row["model"]) == ("-12.5", "", "A-1")
