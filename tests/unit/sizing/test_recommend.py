import math

import pytest

from gearwarden.errors import InputError
from gearwarden.load.duty import Conditions
from gearwarden.load.measured_load import MeasuredLoad
from gearwarden.load.motors import motors_of
from gearwarden.messages.selection import answer_select
from gearwarden.schema import validate
from gearwarden.sizing.case import Case
from gearwarden.sizing.check import check, compare
from gearwarden.sizing.filters import Filter
from gearwarden.sizing.select import select
from gearwarden.v1 import selection_pb2 as pb
from tests.support.sizing import case, segments, shipped

LIFE = {"required_life": {"moving_hours": 6000}}
EASY = {"segments": segments((2, 15, 100), (8, 0, 0)), **LIFE}
INDEXER = {
    "mechanism": {
        "turntable": {
            "bodies": [{"shape": "cylinder", "mass_kg": 60, "diameter_mm": 800}],
            "own_bearings": True,
        }
    },
    "move": {"angle_deg": 90, "time_s": 1, "cycle_time_s": 3},
    **LIFE,
}


def selected(duty, limit=None, order=None, motors=(), **wanted):
    wanted = validate(Filter, wanted)
    return select(shipped(), case(duty), wanted, limit, 0, 0, order=order, motors=motors)


def statuses(result):
    return {each.id: each.status.name for each in result.checks}


def test_the_lightest_pass_leads_and_each_vendor_and_kind_follows_once():
    selection = selected(EASY)
    passing = [each for each in selection.candidates if each.verdict.name == "PASS"]
    first = selection.recommended[0]
    assert first.verdict.name == "PASS"
    assert first.ratings["mass_kg"] == min(e.ratings.get("mass_kg", math.inf) for e in passing)
    groups = [(each.vendor, each.kind, each.is_component) for each in selection.recommended]
    assert len(set(groups)) == len(groups)
    assert {vendor for vendor, *_ in groups} == {each.vendor for each in selection.candidates}
    verdicts = [each.verdict.name != "PASS" for each in selection.recommended]
    assert verdicts == sorted(verdicts)
    assert first.why.startswith("The lightest ")


@pytest.mark.parametrize(
    ("order", "frame"),
    [("mass", "QXB-20E"), ("life", "QXB-320E"), ("margin", "QXB-80E"), ("stiffness", "QXB-320E")],
)
def test_an_order_ranks_the_recommendations_and_the_candidates(order, frame):
    # At 15 rpm, the frames from QXB-110E up use 37 % or more of their speed; QXB-80E uses 25 %,
    # as QXB-40E does, and the lighter of the two uses more of its life.
    duty = {"segments": segments((2, 15, 300), (8, 0, 0)), "required_life": {"moving_hours": 6000}}
    selection = selected(EASY if order == "mass" else duty, order=order, series=["QXB-E"])
    assert selection.recommended[0].frame == selection.candidates[0].frame == frame


def test_precision_ranks_by_lost_motion():
    ranked = selected(EASY, order="precision", series=["XG", "RA-EA"]).candidates
    lost = [e.ratings["lost_motion_arcmin"] for e in ranked if e.verdict.name == "PASS"]
    assert lost == sorted(lost)
    assert lost[0] < lost[-1]


def test_a_frame_with_unknown_load_limits_comes_after_those_that_were_judged():
    # QH has no bearing table, and QH012M weighs 6.3 kg.
    duty = EASY | {"external_load": {"radial_n": 20_000, "radial_arm_mm": 500}}
    ranked = selected(duty, order="mass", vendors=["sejin"]).candidates
    unknown = [each.load_limits_unknown for each in ranked]
    assert unknown == sorted(unknown)
    assert {True, False} == set(unknown)
    assert "A load limit is unknown for " in ranked[-1].summary


def test_a_warning_outranks_a_limit_that_is_not_published():
    recommended = selected(EASY | {"ambient_c": -15}, vendors=["sejin", "skg"]).recommended
    assert [each.vendor for each in recommended] == ["sejin", "skg"]
    assert recommended[0].worst.id == "cold_grease"
    assert recommended[1].summary == "A figure is missing for ambient temperature."


def test_silence_on_a_site_that_another_vendor_refuses_is_said():
    selection = selected(EASY | {"altitude_m": 3000}, vendors=["nabtesco", "quanta"])
    notes = {note.id: note.message for note in selection.recommended[0].notes}
    assert "does not check the altitude" in notes["not_judged"]


def test_a_near_limit_is_told_from_a_missing_figure():
    duty = {"segments": segments((1, 15, 167)), "required_life": {"moving_hours": 5700}}
    summary = check(shipped(), "RA-20EA-160", case(duty)).summary
    assert summary == "A limit is near: required hours of motion, at 95 % of its limit."


@pytest.mark.parametrize(
    ("more", "summary"),
    [
        # 15 rpm x 160 is 2,400 rpm; and 360 Nm of the 412 Nm that is allowed at start and stop.
        ({"motor": {"max_speed_rpm": 2500}}, "A limit is near: motor speed, at 96 % of its limit."),
        (
            {"segments": segments((0.01, 1, 360), (9, 15, 10)), "external_load": {"axial_n": 9}},
            "A limit is near: peak torque, at 87 % of its limit. A load limit is unknown for ",
        ),
    ],
)
def test_a_near_limit_is_said_of_the_motor_too_and_beside_a_missing_figure(more, summary):
    assert check(shipped(), "RA-20EA-160", case(EASY | more)).summary.startswith(summary)


@pytest.mark.parametrize(("torque_nm", "frames"), [(1, ["HFUC-8", "SHD-14"]), (100, ["CSG-25"])])
def test_a_component_set_is_recommended_only_ahead_of_its_makers_units(torque_nm, frames):
    # Sizes 8 and 100 come only as sets. CSG-25-160 lasts 10,000 x 2000/1600 x 0.87³ = 8,231 h.
    duty = {"segments": segments((2, 10, torque_nm), (8, 0, 0)), **LIFE}
    assert [e.frame for e in selected(duty, 1, vendors=["harmonic-drive"]).recommended] == frames


def test_an_open_gear_says_what_its_mass_leaves_out():
    open_gear, closed = (selected(EASY, 1, series=[n]).recommended[0] for n in ("SHD", "SHG"))
    assert "needs a housing and an input bearing" in open_gear.why
    assert "housing" not in closed.why


def test_it_is_said_when_only_frames_with_unknown_limits_are_left():
    selection = selected(EASY | {"external_load": {"axial_n": 200_000}}, 1)
    assert [note.id for note in selection.notes] == ["none_fully_judged"]


def test_a_comparison_pairs_each_model_as_the_selection_did():
    motors = motors_of(["omron"], "")
    listed = selected(INDEXER, 8, motors=motors, series=["PQ", "RA-EA", "CSG"]).candidates
    compared = compare(shipped(), [e.order_code for e in listed], case(INDEXER), motors).results
    assert [(e.motor, e.summary) for e in compared] == [(e.motor, e.summary) for e in listed]


def test_the_ratio_groups_of_one_size_fold_into_one_row():
    duty = {"segments": segments((2, 5, 3), (8, 0, 0)), **LIFE}
    (first,) = selected(duty, series=["PQ"]).recommended
    assert first.similar
    assert {code[:5] for code in first.similar} == {first.frame[:5]}


def test_without_a_required_life_the_first_choice_lasts_its_rated_life():
    selection = selected({"segments": segments((2, 40, 400), (3, 0, 0))}, 1)
    assert selection.recommended[0].quantities["life_moving_h"] >= 6000
    assert [note.id for note in selection.notes] == ["no_required_life"]


def test_a_turning_case_gets_the_types_that_are_made_for_it():
    duty = EASY | {"fixed_member": "flange"}
    ra, xq = (selected(duty, 1, series=names) for names in (["RA-EA", "RA-EC"], ["XQ"]))
    paired = selected(duty, 1, motors=motors_of(["SGM7J"], ""), series=["RA-EA", "RA-EC"])
    assert ra.recommended[0].series == paired.recommended[0].series == "RA-EA"
    assert xq.recommended[0].order_code.endswith("-FC2")
    assert xq.recommended[0].verdict.name == "PASS"


def test_a_belt_gets_an_input_that_carries_its_pull():
    duty = EASY | {"belt": {"ratio": 2, "pull_n": 200}}
    first = selected(duty, 1, series=["PQ"]).recommended[0]
    assert first.order_code.endswith("-S1")
    assert statuses(first)["belt_pull_on_input"] == "PASS"


def test_an_order_code_says_what_it_lacks():
    def lacks(model, **motor):
        return check(shipped(), model, case(EASY | {"motor": motor})).order_code_lacks

    assert lacks("PQ030MS-121") == [
        "the motor's shaft diameter",
        "the motor code, which SEJIN assigns",
    ]
    assert lacks("PQ030MS-121-S-C2-19X16-A080XY") == lacks("PQ030MS-121-S-S2") == []
    assert lacks("RA-40EA-120", shaft_mm=19, shaft_style="keyed") == ["the motor flange"]


@pytest.mark.parametrize(
    ("model", "words"),
    [
        ("PH014HE-84.5", "ratio is optional"),
        ("PH014HS-32.5-S-B1", "ratio of 2 or more"),
        ("SWG-UO-32-100", "confirm this code"),
        ("RA-20EA-80-AH2", "AH2: "),
    ],
)
def test_a_doubt_about_an_order_code_is_noted(model, words):
    assert any(words in note.message for note in check(shipped(), model, case(EASY)).notes)


def test_each_pair_is_what_check_gives_and_no_smaller_motor_passes():
    motors = motors_of(["omron"], "")
    selection = selected(INDEXER, motors=motors, series=["PQ"], max_mass_kg=8)
    passing = [each for each in selection.candidates if each.verdict.name == "PASS"]
    assert len(passing) >= 2
    for pair in passing[:3]:
        for motor in motors[: motors.index(pair.motor) + 1]:
            duty = INDEXER | {"motor": {"model": motor.model}}
            alone = check(shipped(), pair.model, case(duty))
            assert (alone.verdict.name == "PASS") == (motor == pair.motor)
        assert alone.quantities == pytest.approx(pair.quantities)
    frames = selected(INDEXER, series=["PQ"], max_mass_kg=8)
    assert selection.filtered_out_count == frames.filtered_out_count


def test_a_motor_whose_losses_are_unknown_is_chosen_with_a_reserve():
    duty = {"segments": segments((1, 10, 100)), **LIFE}
    selection = selected(duty, motors=motors_of(["SGM7J"], ""), series=["QXB-E"], min_ratio=160)
    # 100 Nm / 161 = 0.62 Nm, which the 0.637 Nm of the 02A would meet only without losses.
    assert selection.recommended[0].motor.model == "SGM7J-04A"
    assert "motor_is_a_guess" in [note.id for note in selection.notes]


def test_when_no_motor_is_strong_enough_the_motor_is_blamed():
    duty = {"segments": segments((1, 15, 1500)), **LIFE}
    selection = selected(duty, motors=motors_of(["HG-KN"], ""), series=["RA-EA"])
    assert not selection.candidates
    assert selection.near_misses[0].rejection.checks[0].id.startswith("motor_")


@pytest.mark.parametrize(
    ("asked", "fault"),
    [
        ({"order": "price"}, "order: should be one of mass, "),
        ({"motor_series": ["SGM9"]}, "motor_series: .*SGM7J"),
        (
            {"pair_motor": True, "duty": EASY | {"motor": {"shaft_mm": 8}}},
            "leave out motor.shaft_mm",
        ),
        ({"duty": EASY | {"motor": {"model": "SGM7J-05A"}}}, "duty.motor.model: .*SGM7J-0"),
    ],
)
def test_a_bad_choice_is_refused(asked, fault):
    with pytest.raises(InputError, match=fault):
        answer_select(shipped(), pb.SelectRequest(**{"duty": EASY} | asked))


def test_the_reply_has_the_recommendations_on_its_first_page():
    request = pb.SelectRequest(duty=INDEXER, limit=1, rejected_limit=0, motor_series=["Omron"])
    request.filter.series.append("PQ")
    reply = answer_select(shipped(), request)
    first = reply.recommended[0]
    assert (first.kind, first.motor.maker, first.verdict) == ("cycloidal", "Omron", pb.VERDICT_PASS)
    assert first.why.endswith(first.summary)
    request.page_token = reply.next_page_token
    assert not answer_select(shipped(), request).recommended


def test_a_selection_owes_nothing_to_the_one_before():
    changes = [
        {"ambient_c": 45},
        {"external_load": {"radial_n": 3000, "radial_arm_mm": 100, "axial_n": 500}},
        {"segments": segments((2, 15, 100), (1, 0, 300))},
        {"segments": segments((2, 40, 100), (1, 0, 300))},
        {"motor": {"model": "R88M-G40030"}},
        {"motor": {"model": "R88M-G40030", "top_speed_max_torque_nm": 0.1, "brake": True}},
        {"safety_factor": 1.5},
    ]
    duty = EASY
    for change in changes:
        duty = duty | change
        selection = selected(duty, series=["RA-EA", "QXB-E"])
        for each in selection.candidates:
            alone = check(shipped(), each.order_code, case(duty))
            assert [c.message for c in each.checks] == [c.message for c in alone.checks]
        for each in selection.near_misses:
            assert check(shipped(), each.rejection.model, case(duty)).verdict.name == "FAIL"


@pytest.mark.parametrize(
    ("recorded_ratio", "rotor_kgm2", "peak_nm"),
    [
        (160, 0.002, 1),
        (80, 0.002, 1.528),
        (None, None, 1.704),
        (160, 0.0005, 1.528),
        (160, None, 1.704),
    ],
)
def test_a_torque_measured_at_the_motor_holds_only_that_rotor_at_that_ratio(
    recorded_ratio, rotor_kgm2, peak_nm
):
    # 0.0022 kg·m² at 160 x 2 rad/s² takes 0.704 Nm. A quarter of that was measured at half the
    # ratio, or with a quarter of the rotor.
    times = dict.fromkeys(("observed_s", "moving_s", "longest_run_s"), 600)
    load = MeasuredLoad(
        format_version=1,
        **times,
        levels=[(600, 10, 120, 120)],
        peak_torque_nm=120,
        peak_speed_rpm=15,
        rms_torque_nm=120,
        largest_swing_deg=90,
        accel_peaks_rad_s2=[2],
        accel_torques_nm=[120],
        recorded_ratio=recorded_ratio,
        recorded_rotor_kgm2=rotor_kgm2,
    )
    conditions = Conditions(
        motor={"max_torque_nm": 2, "inertia_kgm2": 0.002},
        figures=[{"model": "RA-20EA", "name": "input_inertia_kgcm2", "value": 2}],
    )
    result = check(shipped(), "RA-20EA-160", Case.recorded(load, conditions))
    assert result.quantities["peak_motor_torque_nm"] == pytest.approx(peak_nm)
