"""What one axis has due, and what a fleet's plan adds up to. Telemetry is simulated."""

import datetime

import numpy as np
import pytest

from gearwarden.ledger import stored
from gearwarden.ledger.axis import ServiceRequest
from gearwarden.ledger.overview import overview_of
from gearwarden.ledger.upkeep.grease import Grease, grease_of
from gearwarden.ledger.upkeep.plan import plan_of, work_id
from gearwarden.ledger.upkeep.service import MOST_RECORDS, record_service
from gearwarden.wording import rounded
from tests.support.axes import Watched, at, samples_at
from tests.support.sizing import shipped

DAY_S = 86_400
START = datetime.date(2026, 3, 2)


def day(number):
    return START + datetime.timedelta(days=number)


def job(watched, kind):
    return next((each for each in watched.status.upkeep.jobs if each.kind == kind), None)


def run(watched, days=2, speed_rpm=15, torque_nm=167):
    """By default at RA-20EA's rated load, which uses its life of 6,000 h hour for hour."""
    times_s = np.arange(0, days * DAY_S + 1, 300)
    ripple = 1 + 1e-4 * np.sin(times_s)  # constant values would pass for a stuck gateway
    return watched.send(samples_at(times_s, speed_rpm * ripple, torque_nm * ripple))


def crash(watched, at_s=0):
    """Above RA-20EA's acceleration limit of 412 Nm."""
    return watched.send(samples_at(at_s + np.arange(5), 10, [100, 100, 600, 100, 100]))


def acknowledge(watched, rule="shock"):
    watched.ledger.book.acknowledge(watched.alert(rule).id, watched.now_ns, "planner", "seen")
    return watched.settle()


def record(watched, kind, at_s=None, **details):
    when = None if at_s is None else datetime.datetime.fromtimestamp(at(at_s) / 1e9, datetime.UTC)
    request = ServiceRequest(kind=kind, at=when, **details)
    watched.ledger = record_service(watched.ledger, request, "fitter", watched.now_ns, shipped())
    return watched.settle()


def overview(name, model="RA-20EA-160", **details):
    watched = Watched(model, **details)
    watched.ledger.profile.axis = watched.profile.axis.model_copy(update={"id": name})
    (found,) = stored.load_overviews([stored.dump_overview(overview_of(watched.status))])
    return found


def test_dates_follow_from_the_rate_so_far():
    watched = run(Watched(max_gap_s=600, life_used_before=0.9, hours_run=19_712))
    # 600 h of life were left, and 288 h of the grease's 20,000.
    assert job(watched, "replacement").due_on == day(600 // 24)
    assert job(watched, "regreasing").due_on == day(288 // 24)
    assert job(watched, "regreasing").reason == "The grease has run 19,760 of 20,000 hours."
    assert watched.status.upkeep.gaps == ()
    axes = [overview_of(watched.status)]
    for last, kinds in ((11, []), (12, ["regreasing"]), (25, ["regreasing", "replacement"])):
        assert [each.job.kind for each in plan_of(axes, day(last), watched.now_ns).work] == kinds


def test_what_is_used_up_is_due_without_a_forecast_and_the_rest_is_said_to_lack_one():
    spent, nearly = Watched(life_used_before=1, hours_run=20_000), Watched(life_used_before=0.997)
    assert job(spent, "replacement").due_on == job(spent, "regreasing").due_on == START
    assert job(nearly, "replacement").due_on is None
    assert job(nearly, "replacement").reason == "99 % of the rated life is used."
    assert nearly.status.upkeep.gaps == ("no_forecast",)


def test_a_spent_shock_budget_calls_for_a_replacement():
    watched = Watched()
    watched.ledger.notes.usage.booked.shock_budget_used = 1.2
    assert job(watched, "replacement").due_on == START
    assert job(watched, "replacement").reason == "120 % of the shock budget is used."


def test_a_main_bearing_that_wears_faster_than_the_gear_sets_the_date():
    watched = run(Watched(max_gap_s=600), torque_nm=10)
    watched.ledger.notes.usage.booked.bearing_life_used = 0.2  # in two days
    assert job(watched, "replacement").due_on == day(10)
    assert "main bearing" in job(watched, "replacement").reason


def test_a_plan_names_the_axes_that_it_cannot_speak_for():
    axes = [
        overview("new"),
        overview("worn", life_used_before=0.9),
        overview("unrated", ""),
        overview("strain-wave", "CSG-40-120-2A-GR"),
    ]
    assert plan_of(axes, day(3650), at(0)).gaps == {
        "no_forecast": ["worn", "new", "strain-wave"],
        "no_life_rating": ["unrated"],
        "no_grease_interval": ["strain-wave", "unrated"],
    }
    running = [overview_of(run(Watched(max_gap_s=600)).status)]
    assert plan_of(running, day(30), at(8 * DAY_S)).gaps == {}
    assert plan_of(running, day(30), at(9 * DAY_S)).gaps == {"old_data": ["axis"]}
    replayed = [overview_of(run(Watched(max_gap_s=600, now_s=40 * DAY_S)).status)]
    assert plan_of(replayed, day(60), at(40 * DAY_S)).gaps == {"old_data": ["axis"]}


def test_wear_that_is_not_counted_is_said_to_be_missing():
    assert run(Watched(max_gap_s=600, hours_run=15_000)).status.upkeep.gaps == ("earlier_wear",)
    # SKG does not publish the dimension that a radial force's arm needs.
    loaded = Watched("SWG-UO-32-100", max_gap_s=600, external_load={"radial_n": 500})
    assert run(loaded, torque_nm=50).status.upkeep.gaps == ("no_bearing_life", "no_grease_interval")


def test_a_possible_collision_that_waits_for_a_decision_is_not_passed_over():
    watched = Watched().send(samples_at(np.arange(5), 10, [100, 100, 9000, 100, 100]))
    plan = plan_of([overview_of(watched.status)], day(30), watched.now_ns)
    assert plan.gaps == {"no_forecast": ["axis"], "doubtful_data": ["axis"]}


def test_work_that_comes_round_again_within_the_plan_says_so():
    intervals = [
        {"name": "belt", "hours": 240, "months": 12},
        {"name": "cables", "revolutions": 20 * 15 * 1440},
        {"name": "filter", "months": 1, "last_done": "2026-01-01"},
    ]
    watched = run(Watched(max_gap_s=600, service_intervals=intervals))
    # Around the clock: 6,000 h of life, and 20,000 h of grease.
    rounds = [each.every_days for each in watched.status.upkeep.jobs]
    assert rounds == [250, 833, 10, 20, 30]

    def again(last):
        plan = plan_of([overview_of(watched.status)], day(last), watched.now_ns)
        said = [each.job.interval for each in plan.work if "due again" in each.reason]
        assert plan.gaps == ({"comes_again": ["axis"]} if said else {})
        return sorted(said)

    # The overdue filter counts from today, which is day 2.
    assert [again(last) for last in (19, 20, 31, 32)] == [
        [],
        ["belt"],
        ["belt"],
        ["belt", "filter"],
    ]


def test_what_is_used_up_is_in_a_plan_that_ended_yesterday():
    (work,) = plan_of([overview("a", life_used_before=1.1)], day(-1), at(0)).work
    assert work.job.kind == "replacement"


def test_an_id_stays_while_other_work_crowds_out_old_records():
    watched = record(record(Watched(), "regreasing", at_s=-120), "regreasing", at_s=-60)
    before = job(watched, "regreasing").turn
    other = record(watched, "inspection").ledger.archive.service[-1]
    watched.ledger.archive.service += [other] * (MOST_RECORDS - 3)
    assert job(record(watched, "inspection"), "regreasing").turn == before
    assert [each.kind for each in watched.ledger.archive.service].count("regreasing") == 1
    assert job(record(watched, "regreasing"), "regreasing").turn != before


def figure(model, name, value):
    return {"figures": [{"model": model, "name": name, "value": value}]}


@pytest.mark.parametrize(
    ("model", "details", "expected"),
    [
        # Quanta, QXB catalog, lubrication (7.5).
        ("QXB-40E-121", {}, Grease("Molywhite RE00", 195, 224)),
        # Nabtesco, RA Series, lubrication (p. 35), gives no amount.
        ("RA-20EA-160", {}, Grease("Molywhite RE00")),
        ("RA-20EA-160", figure("RA-20EA", "grease_fill_cc", 90), Grease("Molywhite RE00", 90, 90)),
        ("CSG-40-120-2A-GR", {}, Grease()),
    ],
)
def test_grease_comes_from_the_catalog_or_the_axis(model, details, expected):
    assert grease_of(Watched(model, **details).profile) == expected


def test_a_special_grease_is_not_given_the_standard_one_s_name():
    usual = grease_of(Watched("PQ050MS-81").profile)
    cold = grease_of(Watched("PQ050MS-81", **figure("PQ050M", "low_temperature_grease", 1)).profile)
    assert (usual.name, cold.name) == ("iGlobe Hp00", "")
    assert cold.most_cc == usual.most_cc > 0


def test_totals_keep_unknown_amounts_apart_and_work_goes_by_line():
    old = {"hours_run": 20_000}
    axes = [
        overview("a", "QXB-40E-121", labels={"line": "Line 10"}, life_used_before=1, **old),
        overview("b", "QXB-20E-121", labels={"line": "Line 2"}, **old),
        overview("c", **old),
        overview("d", "QXB-40E-121", labels={"line": "Line 2"}, life_used_before=2),
    ]
    plan = plan_of(axes, START, at(0))
    assert [each.axis.id for each in plan.work] == ["b", "d", "a", "a", "c"]
    (grease,), (spare,) = plan.grease, plan.spares
    assert (grease.regreasings, grease.least_cc, grease.most_cc) == (3, 195 + 87, 224 + 100)
    assert grease.unknown_axis_ids == ["c"]
    assert (spare.model, spare.axis_ids) == ("QXB-40E-121", ["d", "a"])


def test_an_id_outlasts_a_change_of_date_but_not_the_record_of_its_work():
    belt = {"name": "belt", "months": 1}
    watched = Watched(max_gap_s=600, hours_run=19_000, service_intervals=[belt])

    def ids():
        return {each.kind: work_id("axis", each) for each in watched.status.upkeep.jobs}

    before = ids()
    run(watched)
    assert ids() == before
    for kind, details in (
        ("regreasing", {}),
        ("regreasing", {"at_s": 0}),
        ("maintenance", {"intervals": ["belt"]}),
    ):
        record(watched, kind, **details)
        assert [each for each in before if before[each] != ids()[each]] == [kind]
        before = ids()
    record(watched, "replacement")
    assert [each for each in before if before[each] == ids()[each]] == ["maintenance"]


def test_damage_stays_to_be_inspected_after_its_alert_has_gone():
    watched = crash(Watched())
    firing = job(watched, "inspection")
    acknowledge(watched).send(samples_at([10, 11], 10, 100)).wait_until(3 * DAY_S)
    assert watched.alert("shock") is None
    assert job(watched, "inspection") == firing
    assert firing.due_on == START
    assert [(d.rule, d.by) for d in overview_of(watched.status).uninspected] == [
        ("shock", "planner")
    ]
    assert job(record(watched, "regreasing"), "inspection")
    assert job(record(watched, "inspection", at_s=-60), "inspection")
    assert not job(record(watched, "inspection"), "inspection")


def test_a_replacement_leaves_nothing_to_inspect():
    assert not job(record(acknowledge(crash(Watched())), "replacement"), "inspection")


def test_acknowledging_wear_leaves_no_inspection():
    assert not job(acknowledge(Watched(life_used_before=1.1), "life_used"), "inspection")


def test_an_inspection_before_the_acknowledgement_counts_unless_it_has_struck_again():
    once = record(crash(Watched()), "inspection")
    assert not job(once, "inspection")
    assert not job(acknowledge(once), "inspection")
    twice = crash(record(crash(Watched()), "inspection"), at_s=300)
    assert job(twice, "inspection")
    assert job(acknowledge(twice), "inspection")


def test_many_collisions_keep_the_first_date_and_a_bounded_record():
    watched = Watched()
    for number in range(25):
        acknowledge(crash(watched, at_s=number * DAY_S))
    assert len(watched.ledger.notes.alerts.uninspected) == 20
    assert job(watched, "inspection").due_on == START
    assert job(record(watched, "inspection", at_s=23.5 * DAY_S), "inspection").due_on == day(24)


def test_a_regreasing_sees_to_hot_grease():
    hot = samples_at(np.arange(0, 3600, 2), 10, 100, surface_temperature_c=45)
    for acknowledged in (False, True):
        watched = Watched().send(hot)
        assert job(
            acknowledge(watched, "grease_inspection") if acknowledged else watched, "inspection"
        )
        assert not job(record(watched, "regreasing"), "inspection")


@pytest.mark.parametrize(
    ("value", "text"),
    [(19_759.6, "19,760"), (12.34, "12"), (9.96, "10"), (1.26, "1.3"), (0.0312, "0.031"), (0, "0")],
)
def test_amounts_are_rounded_for_reading(value, text):
    assert rounded(value) == text
