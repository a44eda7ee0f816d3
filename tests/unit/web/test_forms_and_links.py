import base64
import datetime
import json
import zlib
from pathlib import Path

import pytest
import yaml
from hypothesis import given
from hypothesis import strategies as st

from gearwarden import web
from gearwarden.errors import InputError
from gearwarden.ledger.overview import Overview
from gearwarden.reports.brief import Brief
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.web.duty_form import DutyForm
from gearwarden.web.fields import number_typed
from gearwarden.web.urgency import Ranking, next_due
from tests.support.sizing import ROOT

NUMBERS = st.floats(allow_nan=False, allow_infinity=False)


def through_link_and_form(request):
    form = DutyForm.showing(Brief.unpacked(Brief(request).packed()))
    again = form.request()
    assert not form.errors
    return again


def packed(raw):
    return base64.urlsafe_b64encode(zlib.compress(raw)).decode()


@pytest.mark.parametrize(
    "name", ["turntable", "turntable-mechanism", "swinging-arm", "quick-selection"]
)
def test_the_form_holds_all_of_an_example(name):
    duty = yaml.safe_load((ROOT / f"examples/{name}.yaml").read_text(encoding="utf-8"))
    wanted = {"vendors": ["a", "b"], "hollow_shaft": False, "min_ratio": 0}
    request = pb.SelectRequest(duty=duty, filter=wanted)
    assert through_link_and_form(request) == request


def test_the_pages_examples_are_the_documented_ones():
    for path in Path(web.__file__).with_name("examples").iterdir():
        assert path.read_bytes() == (ROOT / "examples" / path.name).read_bytes()


@given(st.lists(st.tuples(NUMBERS, NUMBERS, NUMBERS), min_size=1, max_size=5))
def test_no_digit_is_lost_on_the_way(rows):
    segments = [{"time_s": s + 0, "speed_rpm": n + 0, "torque_nm": t} for s, n, t in rows]
    request = pb.SelectRequest(duty={"segments": segments})
    assert through_link_and_form(request) == request


def test_a_link_of_the_first_release_still_opens():
    stated = {"format_version": 1, "request": {"duty": {"ambient_c": 25}}}
    assert Brief.unpacked(packed(json.dumps(stated).encode())).request.duty.ambient_c == 25


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "damaged"),
        ("é!", "damaged"),
        (packed(b" " * 10**6 + b"{}"), "damaged"),
        (packed(b'{"format_version": 2, "request": {}}'), "upgrade"),
        (packed(b'{"format_version": 1, "request": {"duty": {"newer": 1}}}'), "cannot read"),
    ],
    ids=["empty", "not base64", "too large", "newer format", "newer field"],
)
def test_a_link_that_cannot_be_read_in_full_is_refused(text, words):
    with pytest.raises(InputError, match=words):
        Brief.unpacked(text)


def test_empty_rows_close_up_and_fields_of_another_kind_do_not_count():
    form = DutyForm.typed(
        {
            "motion": "mechanism",
            "mechanism.kind": "arm",
            "mechanism.lead_mm": "left over",
            "segments[0].time_s": "left over",
            "mechanism.bodies[0].shape": "",
            "mechanism.bodies[3].shape": "point",
            "mechanism.bodies[3].diameter_mm": "9",
        }
    )
    assert form.request() == pb.SelectRequest(
        duty={"mechanism": {"arm": {"bodies": [{"shape": "point"}]}}, "move": {}}
    )
    assert not form.errors
    form.blame(InputError("duty.mechanism.arm.bodies[0].mass_kg", "is required"))
    form.blame(InputError("duty.move.unheard_of", "is odd"))
    assert form.errors == {
        "mechanism.bodies[0].mass_kg": "is required",
        "move": "move.unheard_of: is odd",
    }


@pytest.mark.parametrize(("text", "number"), [("1.234", 1.234), ("0,5", 0.5), ("1,234.5", 1234.5)])
def test_numbers_as_people_type_them(text, number):
    assert number_typed(text, "") == number


def overview(name, **figures):
    plain = dict.fromkeys(("life_used", "shock_count", "shock_budget_used", "hours_run"), 0)
    plain |= {"grease_age_h": 0, "coverage_percent": 0, "samples": 1, "warranty_state": "active"}
    return Overview(name, "model", "vendor", {}, **plain | figures)


def test_alerts_come_first_then_the_nearest_date_then_the_most_worn():
    soon, later = datetime.date(2030, 1, 1), datetime.date(2031, 1, 1)
    ranked = [
        overview("h", firing={"info": 1, "critical": 1}),
        overview("g", firing={"warning": 9}),
        overview("f", firing={"info": 1}, handled=1),
        overview("e", samples=0),
        overview("d", grease_due_on=soon),
        overview("c", life_ends_on=later, life_used=0.9),
        overview("b", life_used=0.5),
        overview("a"),
    ]
    assert [row.axis for row in Ranking.of(tuple(ranked[::-1])).rows] == ranked
    ended = overview("x", warranty_state="ended", warranty_ends_on=soon, grease_due_on=later)
    assert next_due(ended).on == later
    by_hours = overview("x", warranty_ends_on=later, warranty_hours_end_on=soon)
    assert next_due(by_hours).on == soon
