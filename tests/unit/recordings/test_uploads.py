"""The configurator's form, on files whose signals are tags."""

import json

import pytest

from gearwarden.v1.selection_pb2 import SelectRequest
from gearwarden.web import trace_form
from tests.support import exports
from tests.support.exports import MOVE, NM, kepware
from tests.support.traces import saved

UNITS = {"speed.unit": "rpm", "torque.unit": "Nm"}
ELBOW = {"torque.unit": "Nm", "axis": "axis.elbow"}
TWO_JOINTS = exports.ros_echo().replace(".nan", "7")


def capture(speed="J1Speed", torque="J1Torque", step_s=1):
    payloads = (kepware(n * step_s, **{speed: rpm, torque: nm}) for n, rpm, nm in MOVE)
    return "".join(json.dumps({"topic": "plant", "payload": each}) + "\n" for each in payloads)


def uploaded(folder, text, typed):
    typed = {f"trace.{key}": each for key, each in typed.items()}
    return trace_form._read(saved(folder, text), "run", typed, SelectRequest())


@pytest.mark.parametrize(
    ("text", "typed"),
    [
        (capture(), UNITS),
        (capture(), UNITS | {"speed.column": "J1Speed", "torque.column": "J1Torque"}),
        (capture("a", "b"), UNITS | {"speed.column": "a", "torque.column": "b"}),
        (exports.historian(), UNITS),
        (exports.historian().replace("Z,", ","), UNITS),
        (exports.influx_csv(), UNITS),
        (exports.mtconnect_xml(), UNITS),
        (exports.kepware_log(), UNITS),
        (TWO_JOINTS, ELBOW),
        (TWO_JOINTS, ELBOW | {"speed.column": "velocity", "torque.column": "effort"}),
    ],
    ids=range(10),
)
def test_a_file_of_tags_is_measured(tmp_path, text, typed):
    measured = uploaded(tmp_path, text, typed).brief.request.duty.measured
    assert (measured.observed_s, measured.peak_torque_nm) == pytest.approx((6, max(NM)))


@pytest.mark.parametrize(
    ("text", "typed", "fault"),
    [
        (capture("a", "b"), UNITS, "trace.speed.column: which column"),
        (capture(step_s=0), UNITS, "trace.file: its timestamps do not advance"),
        (TWO_JOINTS, {"axis": "axis.elbow"}, "trace.torque.unit: the file does not give"),
        (TWO_JOINTS, {"speed.column": "velocity", "torque.column": "effort"}, "trace.axis: choose"),
    ],
    ids=range(4),
)
def test_what_is_open_is_asked_for_at_a_field_of_the_form(tmp_path, text, typed, fault):
    upload, (place, _, words) = uploaded(tmp_path, text, typed), fault.partition(": ")
    assert words in (upload.errors if place == "trace.file" else upload.questions)[place]
    assert (upload.brief, len(upload.preview.tags) > 1) == (None, True)


def test_a_doubt_that_the_form_has_no_field_for_is_a_warning(tmp_path):
    brief = uploaded(tmp_path, "time_s,speed_rpm,torque_nm\n0,5,20\n1,5,9999\n2,0,0\n", {}).brief
    assert brief.request.duty.measured.peak_torque_nm == 9999
    assert "looks like a fault code" in brief.trace.warnings[0]


@pytest.mark.parametrize("rows", ["", "0 s,5 rpm,20 Nm\n1 s,5 rpm,20 Nm\n"])
def test_a_file_with_nothing_to_choose_from_says_why(tmp_path, rows):
    upload = uploaded(tmp_path, f"time,speed,torque\n{rows}", {})
    assert "no rows of plain numbers" in upload.errors["trace.file"]
    assert not upload.questions


def test_a_row_that_is_left_out_is_said(tmp_path):
    text = "time_s,speed_rpm,torque_nm\n0,5,20\n1,5,#REF!\n2,5,20\n3,0,0\n"
    (warning,) = uploaded(tmp_path, text, {}).brief.trace.warnings
    assert "left out (line 3: '#REF!')" in warning


def test_encoder_counts_are_asked_about_and_then_read(tmp_path):
    text = "time_s,position,torque_nm\n" + "".join(f"{n},{100 * n},20\n" for n in range(9))
    typed = {"speed.unit": "counts"}
    assert list(uploaded(tmp_path, text, typed).questions) == ["trace.speed.counts_per_rev"]
    brief = uploaded(tmp_path, text, typed | {"speed.counts_per_rev": "1000"}).brief
    assert brief.request.duty.measured.peak_speed_rpm == pytest.approx(6)


def test_a_stated_decimal_mark_settles_a_number_that_reads_two_ways(tmp_path):
    text = "time_s;speed_rpm;torque_nm\n0;5;1,250\n1;5;1,250\n2;0;0\n"
    for mark, peak_nm in (("comma", 1.25), ("point", 1250)):
        brief = uploaded(tmp_path, text, {"recording.decimal": mark}).brief
        assert brief.request.duty.measured.peak_torque_nm == peak_nm


def test_a_spreadsheets_day_numbers_are_among_the_choices_of_a_time_unit(tmp_path):
    rows = "".join(f"{46085.5 + n / 86_400:.9f},5,20\n" for n in range(9))
    text, name = f"Timestamp,speed_rpm,torque_nm\n{rows}", "trace.time.unit"
    upload = uploaded(tmp_path, text, {})
    (entry,) = (each for each in trace_form.ENTRIES if each.name == name)
    assert (name in upload.questions, "spreadsheet_days" in upload.choices(entry, "")) == (
        True,
        True,
    )
    brief = uploaded(tmp_path, text, {"time.unit": "spreadsheet_days"}).brief
    assert brief.request.duty.measured.observed_s == pytest.approx(8, abs=0.01)
