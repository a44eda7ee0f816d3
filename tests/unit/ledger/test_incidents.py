"""Incidents and the plant's tree, from ledgers fed with simulated telemetry."""

import random
from collections import Counter
from dataclasses import replace

import pytest

from gearwarden.ledger.alerting.incidents import incidents_of
from gearwarden.ledger.alerting.kinds import kind_of
from gearwarden.ledger.axis import Axis, ServiceRequest
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.overview import overview_of
from gearwarden.ledger.plant import COLUMNS, Plant, sorted_by
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.service import record_service
from gearwarden.messages.plant import tree_message
from gearwarden.notify.digest import digest_of
from gearwarden.notify.routes import Route
from tests.support.axes import Watched, at, samples_at
from tests.support.collisions import STRAIN_WAVE, hard_work_nm
from tests.support.sizing import shipped

ROBOT = {"site": "Ulm", "line": "4", "machine": "robot 2"}
# RA-20EA's limits are 412 Nm for acceleration and 833 Nm for a moment.
CRASH_NM, SHOCK_NM = 900, 500


def axis(axis_id, labels=ROBOT, model="RA-20EA-160", **details):
    watched = Watched()
    stated = Axis(id=axis_id, model=model, labels=labels, **details)
    watched.profile = Profile(shipped(), stated)
    watched.ledger = Ledger.opened(watched.profile, watched.now_ns)
    return watched.settle()


def run(watched, peak_nm=100, at_s=10, **optional):
    times_s = [at_s - 1, at_s, at_s + 1, at_s + 2]
    return watched.send(samples_at(times_s, 10, [100, peak_nm, 100, 100], **optional))


def alerts_of(*axes):
    return [alert for each in axes for alert in each.ledger.notes.alerts.open.values()]


def plant_of(*axes):
    return Plant([overview_of(each.status) for each in axes], alerts_of(*axes))


def acknowledge(watched):
    for alert in alerts_of(watched):
        watched.ledger.book.acknowledge(alert.id, watched.now_ns, "Mina", "gripper")
    return watched.settle()


def test_a_collision_is_one_incident_across_the_axes_of_its_machine():
    j2, j3 = run(axis("j2"), CRASH_NM), run(axis("j3"), SHOCK_NM, at_s=11)
    [incident] = incidents_of(alerts_of(j3, j2))
    assert {(a.axis_id, a.rule) for a in incident.alerts} >= {
        *(("j2", rule) for rule in ("shock", "momentary_torque", "warranty_at_risk")),
        ("j3", "shock"),
    }
    assert (incident.kind, incident.severity) == ("damage", "critical")
    assert (incident.lead.value, incident.lead.limit, incident.began_ns) == (900, 833, at(10))


@pytest.mark.parametrize(
    ("one", "other", "later_s"),
    [
        (ROBOT, ROBOT, 61),
        (ROBOT, ROBOT | {"line": "5"}, 0),  # a machine of the same name
        ({"line": "4"}, {"line": "4"}, 0),
    ],
)
def test_shocks_of_other_times_or_machines_stay_apart(one, other, later_s):
    axes = run(axis("a", one), SHOCK_NM), run(axis("b", other), SHOCK_NM, 10 + later_s)
    assert sorted(each.axis_ids for each in incidents_of(alerts_of(*axes))) == [["a"], ["b"]]


def test_an_axis_struck_again_joins_the_axis_that_was_struck_with_it():
    j2 = run(run(axis("j2"), SHOCK_NM), SHOCK_NM, at_s=500)
    [incident] = incidents_of(alerts_of(j2, run(axis("j3"), SHOCK_NM, at_s=500)))
    assert (incident.began_ns, incident.last_seen_ns) == (at(10), at(500))


def test_heat_and_due_grease_do_not_hide_inside_a_collision():
    struck = run(axis("j2", hours_run=30_000), SHOCK_NM, surface_temperature_c=70)
    struck.send(samples_at(range(13, 200), 10, 100, surface_temperature_c=70))
    found = {each.kind: {a.rule for a in each.alerts} for each in incidents_of(alerts_of(struck))}
    assert (found["damage"], found["service"]) == ({"shock"}, {"grease"})
    assert "surface_temperature" in found["limit"]


def test_damage_stays_one_item_under_one_id_until_each_axis_is_inspected():
    j2, j3 = run(axis("j2"), CRASH_NM), run(axis("j3"), SHOCK_NM, at_s=11)
    [new] = plant_of(j2, j3).incidents
    for each in (j2, j3):
        run(acknowledge(each), at_s=100)
    assert not alerts_of(j2, j3)
    [waiting] = plant_of(j2, j3).incidents
    assert (waiting.id, waiting.state, waiting.to_inspect) == (new.id, "inspection", ["j2", "j3"])
    assert [row.statuses for row in plant_of(j2, j3).rows] == [("inspection",)] * 2

    for each, left in ((j2, [["j3"]]), (j3, [])):
        record_service(each.ledger, ServiceRequest(kind="inspection"), "", at(200), shipped())
        assert [incident.to_inspect for incident in plant_of(j2, j3).incidents] == left


def work(watched, from_s, until_s, **how):
    times_s = range(from_s, until_s)
    return watched.send(samples_at(times_s, 10, hard_work_nm(times_s, **how)))


def after_a_collision(**how):
    j2 = acknowledge(work(axis("j2", model=STRAIN_WAVE), 0, 630, crash_at_s=610, **how))
    assert work(j2, 630, 700).alert("average_torque").state == "firing"
    return j2


def states(*axes):
    plant = plant_of(*axes)
    return [each.state for each in plant.incidents], plant.rows[0].statuses


def test_the_mean_load_that_a_collision_lifts_does_not_make_it_new():
    j2 = after_a_collision()
    assert states(j2) == states(work(j2, 700, 1400)) == (["inspection"], ("inspection",))


def test_a_second_collision_a_lasting_load_or_a_graver_alert_is_new():
    for j2 in (
        work(after_a_collision(), 700, 710, crash_at_s=705, crash_nm=250),
        work(after_a_collision(), 700, 1400, torque_nm=150),
        after_a_collision(crash_nm=360),  # only a warning
    ):
        assert states(j2) == (["new"], ("damage", "inspection"))


@pytest.mark.parametrize("seed", range(3))
def test_a_plant_built_on_the_one_before_is_the_same_as_one_built_anew(seed):
    chance, waiting = random.Random(seed), acknowledge(run(axis("p"), CRASH_NM))
    patterns = [axis("p"), run(axis("p")), run(axis("p"), SHOCK_NM), waiting]
    patterns = [(overview_of(each.status), alerts_of(each)) for each in patterns]
    axes, alerts, plant = {}, {}, None
    for _ in range(150):
        own, (like, raised) = f"a{chance.randrange(9)}", chance.choice(patterns)
        labels = chance.choice([{}, {"line": "1"}, {"machine": "m"}, {"machine": "n"}])
        damage = [replace(d, alert_id=own + d.alert_id) for d in like.uninspected]
        if chance.random() < 0.7:
            axes[own] = replace(like, id=own, labels=labels, uninspected=damage)
        if chance.random() < 0.5:
            alerts[own] = [replace(a, id=own + a.id, axis_id=own) for a in raised]
        if chance.random() < 0.1:
            axes.pop(own, None)
        given = list(axes.values()), [alert for each in alerts.values() for alert in each]
        plant, anew = Plant(*given, plant), Plant(*given)
        assert (plant.rows, plant.tree, plant.incidents) == (anew.rows, anew.tree, anew.incidents)


def test_a_shelved_collision_is_still_damage():
    struck = run(axis("j2"), SHOCK_NM)
    struck.ledger.book.shelve(struck.alert("shock").id, at(9000), at(20), "", "")
    plant = plant_of(struck)
    assert (plant.incidents[0].state, plant.rows[0].worst.name) == ("shelved", "damage")


def test_a_mere_shock_ranks_above_overdue_work_and_rolls_up():
    worn = [run(axis(f"w{n}", ROBOT | {"line": "10"}, life_used_before=1.2)) for n in range(3)]
    plant = plant_of(*worn, run(axis("fine")), run(axis("z"), SHOCK_NM), axis("loose", {}))
    assert [row.axis.id for row in plant.rows] == ["z", "w0", "w1", "w2", "loose", "fine"]
    assert [(each.kind, len(each.axis_ids)) for each in plant.incidents] == [
        ("damage", 1),
        ("service", 3),
    ]

    def outline(branch):
        return branch.name, branch.worst.name, branch.size, [*map(outline, branch.children)]

    assert outline(plant.tree)[3] == [
        (
            *("Ulm", "damage", 5),
            [
                ("4", "damage", 2, [("robot 2", "damage", 2, [])]),
                ("10", "service", 3, [("robot 2", "service", 3, [])]),
            ],
        ),
        ("", "no_data", 1, []),
    ]


def test_an_axis_without_data_is_counted_so_whatever_its_alerts():
    silent = run(axis("silent")).wait_until(2000)
    plant = plant_of(axis("used", hours_run=30_000), silent, run(axis("fine")))
    assert plant.tree.counts == {"no_data": 2, "service": 1, "ok": 1}


@pytest.mark.parametrize(
    ("details", "kind"),
    [
        ({"delivered": "2015-01-01"}, "old_warranty"),
        ({"hours_run": 2000}, "old_warranty"),
        ({"delivered": "2025-02-20"}, "service"),  # ended ten days ago
        ({"hours_run": 1999.9999}, "service"),  # runs out while it is watched
    ],
)
def test_an_old_warranty_keeps_its_event_and_tells_no_person(details, kind):
    used = run(axis("j1", warranty={"months": 12, "hours": 2000}, **details))
    ended = used.alert("warranty_ended")
    assert (used.history("warranty_ended"), kind_of(ended)) == (["fired"], kind)
    assert Route(name="all", severity="info").takes(ended) == (kind == "service")
    assert plant_of(used).rows[0].worst.name == ("info" if kind == "service" else "ok")


def test_alerts_of_an_earlier_release_get_their_kinds_without_an_event():
    struck = run(axis("j2", delivered="2015-01-01"), CRASH_NM)
    held, events = struck.ledger.notes.alerts.open, len(struck.events)
    held |= {rule: replace(alert, kind=None) for rule, alert in held.items()}
    assert incidents_of(held.values())[0].kind == "damage"
    struck.ledger.review(struck.now_ns)
    assert struck.alert("warranty_ended").id in struck.ledger.book.changes.updated
    assert kind_of(struck.settle().alert("warranty_ended")) == "old_warranty"
    assert len(struck.events) == events


def test_a_mail_tells_of_the_collision_first_and_once():
    axes = run(axis("worn", life_used_before=1.2), at_s=99), run(axis("j2"), CRASH_NM)
    alerts = alerts_of(*axes, run(axis("j3"), SHOCK_NM))
    digest = digest_of(alerts, "http://pages")
    assert digest.subject == (
        "[Gearwarden] Critical: Collision or hard stop on robot 2 (2 axes), and 1 more incident"
    )
    first, second = (w[-16:] for w in digest.body.split() if "/incidents?id=" in w)
    assert {alert.id: alert.axis_id for alert in alerts}[second] == "worn"
    assert {alert.id: alert.axis_id for alert in alerts}[first] in ("j2", "j3")


@pytest.mark.parametrize("seed", range(5))
def test_no_alert_or_axis_is_lost_or_doubled_in_any_plant(seed):
    chance = random.Random(seed)
    patterns = [
        axis("p"),
        run(axis("p")),
        run(axis("p"), CRASH_NM),
        run(axis("p", hours_run=30_000), SHOCK_NM, at_s=400),
        run(axis("p", life_used_before=0.9)).wait_until(2000),
    ]
    axes, alerts = [], []
    for number in range(400):
        names = {"site": "AB", "line": "123", "machine": [f"m{n}" for n in range(9)]}
        labels = {k: chance.choice(among) for k, among in names.items() if chance.random() < 0.8}
        like, own = chance.choice(patterns), f"a{number}"
        axes.append(replace(overview_of(like.status), id=own, labels=labels))
        alerts += [replace(a, id=own + a.id, axis_id=own) for a in alerts_of(like)]
    plant = Plant(axes, alerts)
    assert Counter(a.id for i in plant.incidents for a in i.alerts) == Counter(a.id for a in alerts)
    shuffled = Plant(axes[::-1], chance.sample(alerts, len(alerts)))
    assert [each.id for each in shuffled.incidents] == [each.id for each in plant.incidents]
    struck = {alert.axis_id for alert in alerts if alert.rule == "shock"}
    assert {row.axis.id for row in plant.rows[: len(struck)]} == struck

    def check(branch):
        place = branch.place
        inside = {
            each.id
            for each in axes
            if all(getattr(place, k) in ("", each.labels.get(k)) for k in names)
            and not each.labels.keys() & set(place.without)
        }
        assert branch.axis_count == len(inside)
        assert branch.counts.get("damage", 0) == len(inside & struck)
        assert (branch.worst.name == "damage") == bool(inside & struck)
        assert sum(map(check, branch.children)) in (0, len(inside))
        return len(inside)

    assert check(tree_message(plant.tree, None)) == 400
    for column in COLUMNS:
        assert len(sorted_by(column, plant.rows, descending=True)) == 400


def test_a_long_branch_is_folded_to_its_worst_and_the_one_asked_for():
    like, struck = overview_of(run(axis("p")).status), run(axis("a99"), SHOCK_NM)
    axes = [replace(like, id=f"a{n}", labels={"machine": f"m{n}"}) for n in range(100)]
    tree = tree_message(Plant(axes, alerts_of(struck)).tree, (None, None, "m80"))
    assert [each.name for each in tree.children] == [f"m{n}" for n in (*range(58), 80, 99)]
    assert tree.child_count == 100
