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
from tests.support import manual, pages
from tests.support.http import Page
from tests.support.sizing import ROOT

TURNTABLE = ROOT / "examples/turntable.yaml"


def test_a_sizing_report_holds_the_inputs_the_working_and_the_sources(capsys):
    status, html, _ = manual.run(capsys, "report", "sizing", TURNTABLE, "--model", "RA-20EA-160")
    page = Page(html)
    assert status == 0
    for words in (
        "Emergency stop: torque 500 Nm",
        "Load inertia 53.1 kg·m²",
        "1 0.5 7.5 171.4",
        f"Life in motion {pages.TURNTABLE_LIFE}",
        "775 * (833 / 500) ** (10 / 3) / (40 * 15 / 60 * 0.05)",
        "Nabtesco, RA Series: selection method 2, service life (p. 29)",
        "Unknown 2,548 N unknown not checked",
        "Humidity Skipped humidity_percent",
    ):
        assert words in page.words
    assert re.search("Rules [0-9a-f]{16} , catalog [0-9a-f]{16}", page.words)
    references = [each[name] for _, each in page.elements for name in {"href", "src"} & set(each)]
    assert all(each.startswith(("#", "data:")) for each in references)


def test_the_command_chooses_a_model_and_gives_the_verdict_as_its_status(capsys, tmp_path):
    saved = tmp_path / "report.html"
    assert manual.run(capsys, "report", "sizing", TURNTABLE, "-o", saved)[0] == 0
    best = manual.run(capsys, "select", TURNTABLE, "--limit", 1)[1].splitlines()[2].split()[0]
    assert f"<title>Sizing report: {best}</title>" in saved.read_text(encoding="utf-8")
    failing = ("--model", "RA-20EA-160", "--safety-factor", 3)
    status, html, _ = manual.run(capsys, "report", "sizing", TURNTABLE, *failing)
    assert (status, "Safety factor 3" in Page(html).words) == (1, True)
    status, _, errors = manual.run(capsys, "report", "sizing", TURNTABLE, "-o", tmp_path)
    assert (status, "cannot be written" in errors) == (2, True)


def test_the_manuals_sizing_report_is_written(capsys, tmp_path, monkeypatch):
    (tmp_path / "examples").symlink_to(ROOT / "examples")
    monkeypatch.chdir(tmp_path)
    script = manual.blocks(manual.page("web.md"), "sh")[0]
    assert [status for status, *_ in manual.run_script(capsys, script)] == [0]
    assert pages.TURNTABLE_LIFE in (tmp_path / "sizing.html").read_text(encoding="utf-8")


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
