"""The configurator through plain HTTP, as a browser without scripts uses it."""

import base64
import json

import pytest

from gearwarden.local.children import free_port
from tests.support import http, manual, pages
from tests.support.pages import TURNTABLE_FORM, TURNTABLE_LIFE
from tests.support.sizing import ROOT

PATH = "/configurator"
# As a release wrote it: the turntable, with a motor in a loose spelling.
RELEASED_LINK = (
    "eNqFj80KwjAQhF9F5hxCUrSVvIqUUs1WKk1Ss1GQ0nc38eLPxdPu7M7HMAuGEF2fujtFHoOH0QKRrjfiBLPA3tKjTK"
    "azI58Y5rAgjY66vCq5E-CZyHZxdjBN0SnETHc-a91ouV3FG9A_gN5J9UVsZf3p_xtQV7L6Cvh1KKnWVsCFfCs9XLA0"
    "wYDPrrls1L7HugoM45To9b-TtyGWmvD9MRGfAtrsCNEWA1zPnJEnLAllgg"
)
TRACE_FORM = {"motion": "trace", "filter.vendors": "nabtesco"}


def link_in(reply):
    assert reply.status == 303, [each for _, each in reply.page.elements if "aria-invalid" in each]
    return reply.headers["Location"].partition("#")[0]


def upload(api, content, name="trace.csv", **fields):
    return http.post_file(api, PATH, TRACE_FORM | fields, "trace.file", name, content)


def require_error(reply, name, words):
    assert reply.status == 400
    assert reply.page.control(name)["aria-invalid"] == "true"
    assert words in reply.page.words


def require_question(reply, name, words):
    assert reply.status == 200
    assert "data-asked" in reply.page.control(name)
    assert not [each for _, each in reply.page.elements if "aria-invalid" in each]
    assert ("Preview" in reply.page.words, words in reply.page.words) == (True, True)


def opened(api, content, name="duty.yaml", **fields):
    return http.post_file(api, PATH, {"do": "open"} | fields, "duty_file", name, content)


def test_a_released_link_opens_with_its_motor_and_has_its_report(api):
    page = http.get(api, PATH, d=RELEASED_LINK).page
    assert TURNTABLE_LIFE in page.words
    assert "SGM7J-08A" in [each["value"] for each in page.all("option") if "selected" in each]
    report = http.get(api, f"{PATH}/report", d=RELEASED_LINK, model="RA-20EA-160")
    assert TURNTABLE_LIFE in report.page.words


def test_a_link_works_on_a_server_that_has_no_store(api, installation):
    links = [
        link_in(http.post_form(api, PATH, TURNTABLE_FORM)),
        link_in(upload(api, pages.turntable_trace(cycles=50))),
    ]
    assert max(map(len, links)) < 4000
    installation.variables["redis"] = f"redis://127.0.0.1:{free_port()}"
    installation.start_api()
    for link in links:
        assert TURNTABLE_LIFE in http.get(installation, link).page.words
        report = link.replace(PATH, f"{PATH}/report") + "&model=RA-20EA-160"
        assert TURNTABLE_LIFE in http.get(installation, report).page.words
    unsaved = http.post_form(installation, "/projects", TURNTABLE_FORM | {"project": "Typed"})
    assert (unsaved.status, unsaved.page.control("project")["value"]) == (503, "Typed")
    fleet = http.get(installation, "/")
    assert (fleet.status, "Redis" in fleet.page.words) == (503, True)


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("segments[0].torque_nm", "strong", "Should be a number"),
        ("segments[0].torque_nm", "1,234", "may be 1.234 or 1234"),
        ("segments[0].torque_nm", "nan", "Should be a number"),
        ("segments[0].torque_nm", "", "Is required"),
        ("segments[0].speed_rpm", "", "Is required"),
        ("segments[1].peak_speed_rpm", "3", "below the speed"),
        ("required_life.hours_per_day", "25", "less than or equal to 24"),
        ("filter.vendors", "nabtesko", "nabtesco"),
        ("motor.bolt", "<M8>", "pattern"),
    ],
)
def test_an_error_is_beside_its_field_and_all_is_kept(api, name, text, words):
    typed = TURNTABLE_FORM | {name: text}
    reply = http.post_form(api, PATH, typed)
    require_error(reply, name, words)
    assert {each: reply.page.control(each)["value"] for each in typed} == typed


@pytest.mark.parametrize(
    ("typed", "words"),
    [
        ({}, "Give at least one"),
        (TURNTABLE_FORM | {"required_life.moving_hours": "9"}, "not both"),
        ({"motion": "mechanism", "mechanism.kind": "arm"}, "at least 1"),
        ({"motion": "quick"}, "Is required"),
        ({"motion": "trace"}, "Choose a file"),
        ({f"segments[{n}].time_s": "1" for n in range(201)}, "200 at most"),
    ],
)
def test_an_error_of_a_whole_group_is_shown(api, typed, words):
    reply = http.post_form(api, PATH, typed)
    assert reply.status == 400
    assert words in reply.page.words


def test_when_nothing_fits_the_page_says_what_would(api):
    link = link_in(http.post_form(api, PATH, TURNTABLE_FORM | {"segments[0].torque_nm": "90000"}))
    words = http.get(api, f"{link}&compare=RA-21EA-160").page.words
    for expected in ("No model fits", "To make it fit", "90,000 Nm is above the limit of"):
        assert expected in words
    assert "RA-20EA-160" in words.partition("Add any model")[2].partition("Compare side")[0]


def test_a_link_that_was_cut_short_is_not_sized(api):
    reply = http.get(api, link_in(http.post_form(api, PATH, TURNTABLE_FORM))[:-4])
    assert reply.status == 400
    assert "incomplete or damaged" in reply.page.words


@pytest.mark.parametrize("traced", [False, True])
def test_the_duty_file_of_a_result_runs_on_the_command_line(api, tmp_path, capsys, traced):
    trace = pages.turntable_trace()
    link = link_in(upload(api, trace) if traced else http.post_form(api, PATH, TURNTABLE_FORM))
    (saved := tmp_path / "d.json").write_text(http.get(api, link.replace("?", "/duty.json?")).text)
    again = http.get(api, link_in(opened(api, saved.read_text(), "d.json"))).page
    assert ("summary" in [each.get("name") for each in again.all("input")]) == traced
    report = manual.run(capsys, "report", "sizing", saved, "--model", "RA-20EA-160")[1]
    assert f"Life in motion {TURNTABLE_LIFE}" in http.Page(report).words


@pytest.mark.parametrize(
    ("header", "typed", "name", "words"),
    [
        (None, {"trace.torque.scale": "x"}, "trace.torque.scale", "a number"),
        (None, {"trace.axis": "j9"}, "trace.axis", "the file's axes"),
        (
            None,
            {"trace.torque.column": "torq", "trace.torque.unit": "Nm"},
            "trace.torque.column",
            "torque [Nm]",
        ),
    ],
)
def test_a_wrong_choice_for_a_trace_is_an_error(api, header, typed, name, words):
    content = pages.turntable_trace(header) if header else pages.turntable_trace()
    require_error(upload(api, content, **typed), name, words)


@pytest.mark.parametrize(
    ("header", "typed", "name", "words"),
    [
        ("time [s],a,b", {}, "trace.speed.column", "1 0.0 7.5 171.4"),
        ("time [s],speed,torque [Nm]", {}, "trace.speed.unit", "does not give the unit"),
        (None, {"trace.torque.side": "motor"}, "trace.ratio", "measured at the motor"),
        (
            "time [s],speed [rpm],torque [%]",
            {"trace.ratio": "100", "trace.efficiency_percent": "80"},
            "motor.model",
            "Choose the motor",
        ),
    ],
)
def test_what_a_trace_leaves_open_is_asked_beside_its_preview(api, header, typed, name, words):
    content = pages.turntable_trace(header) if header else pages.turntable_trace()
    require_question(upload(api, content, **typed), name, words)


def test_a_duty_file_fills_the_form_in_the_pages_units(api):
    rows = "Time [s];Speed [rpm];Torque [Nm]\n0,5;7,5;171,4\n"
    link = link_in(opened(api, rows, "cycle.CSV", units="inch-pound", project="Kept"))
    page = http.get(api, link).page
    assert page.control("segments[0].torque_nm")["value"] == "1517.02"
    assert page.control("project")["value"] == "Kept"


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("segments:\n  - {time_s: 1, speed_rpm: 5, torque_nm: x}", "duty.yaml:2"),
        (json.dumps({"segments": [{"time_s": 1, "speed_rpm": 1, "torque_nm": 1}] * 201}), "200 at"),
    ],
    ids=["bad number", "too long"],
)
def test_a_duty_file_that_cannot_be_opened_leaves_the_form_as_it_was(api, content, words):
    reply = opened(api, content, ambient_c="21")
    require_error(reply, "duty_file", words)
    assert reply.page.control("ambient_c")["value"] == "21"


def test_the_api_reads_files_and_writes_a_report(api):
    def call(method, **asked):
        return http.post_json(api, f"/api/v1/ConfiguratorService/{method}", asked).json

    trace = base64.b64encode(pages.turntable_trace("t [s],a,a").encode()).decode()
    columns = call("GetTracePreview", name="t.csv", content=trace)["columns"]
    assert [(c["key"], c["maximum"]) for c in columns] == [("t [s]", 59.9), ("2", 15), ("3", 171.4)]
    example = base64.b64encode((ROOT / "examples/turntable.yaml").read_bytes()).decode()
    duty = call("GetDutyFromFile", name="t.yaml", content=example)["duty"]
    report = call("GetSizingReport", model="RA-20EA-160", duty=duty, project="P", author="A")
    words = http.Page(report["html"]).words
    assert ("Project P Author A" in words, TURNTABLE_LIFE in words) == (True, True)


@pytest.mark.parametrize("content", ["", "\x01\x02" * 100])
def test_an_unreadable_file_is_called_by_its_own_name(api, content):
    reply = upload(api, content, "../../notes.txt")
    require_error(reply, "trace.file", " notes.txt: ")
    assert "gearwarden-" not in reply.text


def test_a_date_that_reads_two_ways_is_asked_about(api):
    rows = [f"03/04/2026 10:00:{second:02},10,100" for second in range(30)]
    content = "\n".join(["time,speed [rpm],torque [Nm]", *rows])
    require_question(upload(api, content), "trace.time.date_order", "the day or the month")
    assert link_in(upload(api, content, **{"trace.time.date_order": "dmy"}))


def test_columns_are_named_and_a_summary_serves_again_without_its_file(api):
    typed = {"trace.speed.column": "2", "trace.speed.unit": "rpm", "trace.torque.column": "b"}
    link = link_in(upload(api, pages.turntable_trace("time [s],a,b [Nm]"), **typed))
    again = TRACE_FORM | typed | {"summary": http.get(api, link).page.control("summary")["value"]}
    link = link_in(http.post_form(api, PATH, again | {"required_life.moving_hours": "7777"}))
    assert f"7,777 h {TURNTABLE_LIFE}" in http.get(api, link).page.words
    changed = http.post_form(api, PATH, again | {"trace.speed.unit": "rad/s"})
    require_error(changed, "trace.file", "Choose the file again")


def test_a_summary_of_motor_side_signals_does_not_serve_for_another_belt(api):
    typed = {"trace.torque.side": "motor", "trace.ratio": "2", "trace.efficiency_percent": "100"}
    page = http.get(api, link_in(upload(api, pages.turntable_trace(), **typed))).page
    assert "Peak torque 342.8 Nm" in page.words  # 2 · 171.4
    again = TRACE_FORM | typed | {"summary": page.control("summary")["value"]}
    changed = http.post_form(api, PATH, again | {"belt.ratio": "3"})
    require_error(changed, "trace.file", "Choose the file again")


def test_the_page_recommends_a_pair_and_its_report_has_the_motor(api):
    choice = {"filter.vendors": "sejin", "filter.series": "PQ", "order": "mass"}
    typed = {name: text for name, text in TURNTABLE_FORM.items() if not name.startswith("motor.")}
    typed |= choice | {"motor_series": "Omron"}
    link = link_in(http.post_form(api, PATH, typed))
    page = http.get(api, link).page
    assert page.words.index("Recommended") < page.words.index("adequate frames")
    assert "The lightest reducer that passes" in page.words
    assert page.control("motor_series")["value"] == "Omron"
    report = next(e["href"] for _, e in page.elements if "motor=R88M" in e.get("href", ""))
    assert "Motor: Omron R88M-" in http.get(api, report).page.words
    assert "Nearly the same: PQ" in page.words.partition("adequate frames")[2]
    compared = http.get(api, f"{link.partition('#')[0]}&compare=PQ050MS-81").page.words
    assert "with R88M-" in compared.partition("Side by side")[2].partition("Verdict")[0]
    both = http.post_form(api, PATH, typed | {"motor.model": "SGM7J-04A"})
    require_error(both, "pair_motor", "leave out the motor's model")
    wrong = http.post_form(api, PATH, typed | {"motor_series": "Nobody"})
    require_error(wrong, "motor_series", "SGM7J")
