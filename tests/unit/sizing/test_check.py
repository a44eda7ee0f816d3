import math

import pytest

from gearwarden.errors import InputError, NotFoundError
from gearwarden.rulebook.checks import Status
from gearwarden.sizing.check import check, compare
from tests.support.sizing import QUANTA_EXAMPLE, by_id, case, example, shipped

TURNTABLE = example("turntable")
GEARED = {"shaft_mm": 19, "shaft_style": "keyed"}
FLANGED = {"pilot_mm": 130, "bolt_circle_mm": 165, "bolt": "m10"}
SERVO = {"shaft_mm": 24, "pilot_mm": 110, "bolt_circle_mm": 145, "bolt": "M8"}


def judged(model, duty=TURNTABLE, **more):
    return check(shipped(), model, case(duty, **more))


def test_the_limiting_check_is_the_worst_failure_or_the_first_to_call_for_a_larger_frame():
    failing, passing = (
        judged("QXB-80E-121", QUANTA_EXAMPLE).limiting,
        judged("RA-20EA-160").limiting,
    )
    assert (failing.id, failing.utilisation) == ("momentary_torque", pytest.approx(4000 / 3920))
    # The motor's speed is at 80 %, but a larger frame would not help it.
    assert (passing.id, passing.utilisation) == ("momentary_torque", pytest.approx(500 / 833))


def test_the_drives_torque_limit_keeps_a_stop_within_the_momentary_torque():
    assert judged("RA-20EA-160").motor_torque_limit_nm == pytest.approx(833 * 0.75 / 160)


def test_a_skipped_check_names_the_fields_that_it_needs():
    result = by_id(judged("RA-20EA-160", emergency_stop={"torque_nm": 500, "count": 1}))[
        "shock_count"
    ]
    assert result.status == Status.SKIPPED
    assert result.missing == ["emergency_stop.speed_rpm", "emergency_stop.time_s"]


@pytest.mark.parametrize(
    ("model", "motor", "code"),
    [
        ("RA-40EA-120", {}, "RA-40EA-120"),
        ("RA-40EA-120", GEARED | FLANGED, "RA-40EA-120-XB3-3AH"),
        ("RA-40EA-120", GEARED, "RA-40EA-120-XB3"),
        ("RA-40EA-120", FLANGED, "RA-40EA-120"),
        ("RA-40EA-120", {"shaft_mm": 19}, "RA-40EA-120"),
        ("RA-40EA-120-zzz", FLANGED, "RA-40EA-120-ZZZ-3AH"),
        ("RA-40EA-120-3AH", GEARED, "RA-40EA-120-XB3-3AH"),
        ("RA-40EA-120-3AH", {}, "RA-40EA-120-3AH"),
        ("RA-40EA-120-XA3-3XB", {}, "RA-40EA-120-XA3-3XB"),
        ("XQ060MA-71", SERVO | {"shaft_length_mm": 45}, "XQ060MA-71-S-C2-A130PM"),
        ("XQ060MA-71", SERVO | {"shaft_length_mm": 70}, "XQ060MA-71-S-C2-A130PA"),
        ("XQ060MA-71", SERVO | {"shaft_length_mm": 55}, "XQ060MA-71-S-C2"),
        ("XQ060MA-71-A130PM", {}, "XQ060MA-71-S-C2-A130PM"),
        ("PQ050MS-81", {"shaft_mm": 16}, "PQ050MS-81-S-C2-19X16"),
        ("PQ050MS-81", {"shaft_mm": 22}, "PQ050MS-81-S-C2-22X22"),
        ("PQ050MS-81-S-C2-19X16-A100", {}, "PQ050MS-81-S-C2-19X16-A100"),
    ],
)
def test_the_order_code_holds_what_was_typed_and_what_the_motor_settles(model, motor, code):
    assert judged(model, motor=motor).order_code == code


def test_an_unsettled_part_lists_its_choices_and_what_would_settle_it():
    gear, flange = judged("RA-40EA-120", motor={**SERVO, "shaft_mm": None}).order_parts
    assert sorted(gear.missing) == ["motor.shaft_mm", "motor.shaft_style"]
    assert (flange.code, flange.choices, flange.missing) == ("", ["3XA", "3XF"], [])


@pytest.mark.parametrize(
    ("model", "motor", "status"),
    [
        ("RA-40EA-120", {}, "SKIPPED"),
        ("RA-40EA-120", GEARED, "PASS"),
        ("RA-40EA-120", {"shaft_mm": 77}, "WARN"),
        ("RA-40EA-120-ZZZ", {"shaft_mm": 77}, "SKIPPED"),
        ("RA-40EA-120-XB3", {"shaft_mm": 24}, "WARN"),
        ("RA-40EA-152-XB3", {}, "WARN"),
    ],
)
def test_a_part_that_does_not_fit_the_motor_or_the_ratio_warns(model, motor, status):
    assert by_id(judged(model, motor=motor))["motor_parts"].status == Status[status]


@pytest.mark.parametrize(
    ("model", "value", "status"),
    [("ra-20ea", 2548, "PASS"), ("RA-20EA-160", 2547, "FAIL"), ("RA-20EA-140", 9999, "UNKNOWN")],
)
def test_a_supplied_figure_fills_a_blank_of_the_model_that_it_names(model, value, status):
    result = judged(
        "RA-20EA-160", figures=[{"model": model, "name": "allowable_thrust_n", "value": value}]
    )
    assert by_id(result)["axial_load"].status == Status[status]
    assert any(note.id == "supplied_figure" for note in result.notes) == (status != "UNKNOWN")


@pytest.mark.parametrize(
    ("model", "name", "fault"),
    [
        ("RA-20EA", "accel_torque_nm", r"figures\[0\].name: the catalog already gives"),
        ("RA-20EA", "allowable_trust_n", "did you mean allowable_thrust_n"),
        ("RA-21EA", "allowable_thrust_n", r"figures\[0\].model"),
    ],
)
def test_a_figure_that_would_do_nothing_is_refused(model, name, fault):
    with pytest.raises(InputError, match=fault):
        judged("RA-20EA-160", figures=[{"model": model, "name": name, "value": 1}])


def test_reliability_shortens_life_by_the_vendors_factor_or_leaves_it_unknown():
    duty = example("pick-and-place")
    life_h = judged("PQ050MS-81", duty, reliability_percent=99).quantities["life_moving_h"]
    assert life_h == pytest.approx(0.21 * 7805, rel=0.002)
    assert by_id(judged("RA-20EA-160", reliability_percent=99))["life"].status == Status.UNKNOWN


def test_the_working_can_be_followed_with_a_calculator():
    steps = check(shipped(), "RA-20EA-160", case(TURNTABLE), show_working=True).working
    names = [step.name for step in steps]
    assert names.index("mean_torque_nm") < names.index("life_moving_h") < names.index("life_years")
    shocks = steps[names.index("allowed_shocks")]
    assert shocks.substituted == "775 * (833 / 500) ** (10 / 3) / (40 * 15 / 60 * 0.05)"
    assert math.isclose(shocks.value, 8497, rel_tol=0.001)
    assert "p. 27" in shocks.source


def test_a_comparison_has_a_row_for_each_check_that_either_model_makes():
    comparison = compare(shipped(), ["PQ050MS-81", "RA-20EA-160"], case(TURNTABLE))
    assert [result.model for result in comparison.results] == ["PQ050MS-81", "RA-20EA-160"]
    assert {"life", "resonance", "small_swing"} <= set(comparison.check_ids)
    assert "humidity" not in comparison.check_ids


def test_a_comparison_names_the_model_that_it_cannot_find():
    with pytest.raises(NotFoundError, match=r"models\[1\]"):
        compare(shipped(), ["RA-20EA-160", "RA-20EA-1"], case(TURNTABLE))
