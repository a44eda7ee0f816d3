"""The demo is the first thing that a user sees, so each of its alerts must be meant."""

import asyncio
import datetime
import time

import pytest

from gearwarden.intake.live import take_pieces
from gearwarden.intake.messages.dispatch import Intake
from gearwarden.ledger.correcting.exclusion import exclude
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import SECOND_NS, Frames
from gearwarden.local.demo import gateway_message
from gearwarden.local.demo_past import Past, replay
from gearwarden.local.simulation import DAY_S, demo_fleet
from tests.support.sizing import shipped

PLANT = demo_fleet()
AXES = {each.axis.id: each for each in PLANT.axes}
# Of the last days' telemetry, and of the calendar.
RECENT = {
    "demo.weld.robot1.j1": {"shock"},
    "demo.weld.robot1.j2": {"shock", "momentary_torque", "above_design", "warranty_at_risk"},
    "demo.weld.robot1.j3": {"shock"},
    "demo.weld.robot1.j5": {"shock"},
    "demo.weld.positioner.turn": {"life_used", "warranty_ended"},
    "demo.mill.magazine": {"surface_temperature", "grease_inspection", "warranty_at_risk"},
    "demo.pack.picker.lift": {"warranty_ending"},
    "demo.pack.picker.swing": {"warranty_at_risk"},
    "demo.pack.palletiser.base": {"grease", "warranty_ended"},
}
# With what the months of history add.
MEANT = RECENT | {
    "demo.pack.palletiser.base": {"grease", "warranty_ended", "service_due.belt"},
    "demo.weld.robot1.j1": {"shock", "service_due.cables"},
    "demo.weld.positioner.turn": {"life_used", "warranty_ended", "above_design"},
}


def played(simulated, started_s, live_s, history_s=2 * DAY_S):
    """Its history as frames, and then the gateway's messages."""
    now_ns, axis = started_s * SECOND_NS, simulated.registration(datetime.date.today())
    ledger, intake = Ledger.opened(Profile(shipped(), axis), now_ns), Intake(None)
    ledger.take(Frames.of(simulated.history(started_s - history_s, started_s, started_s)), now_ns)
    intake.use({axis.id: axis.signals})
    for first_s in range(started_s, started_s + live_s, 10):
        message = gateway_message([(simulated, started_s)], first_s, first_s + 10, started_s)
        pieces = list(enumerate(intake.take(message, "kepware")))
        assert not take_pieces(ledger, pieces, (first_s + 10) * SECOND_NS)
    ledger.review((started_s + live_s + 2) * SECOND_NS)
    return ledger


@pytest.mark.parametrize("axis_id", AXES)
def test_each_alert_is_meant(axis_id):
    # A window is judged when its minute ends, which is at most 60 s after the collision.
    ledger = played(AXES[axis_id], int(time.time()), 70)
    assert set(ledger.notes.alerts.open) == RECENT.get(axis_id, set())
    assert ledger.usage.totals().shock_count == bool(AXES[axis_id].collision)


@pytest.mark.parametrize("second", [56, 57, 58, 59, 0, 1])
def test_the_collision_is_above_the_design_wherever_in_its_minute_it_falls(second):
    started_s = int(time.time()) // 60 * 60 + second
    ledger = played(AXES["demo.weld.robot1.j2"], started_s, 70, history_s=3600)
    assert "above_design" in ledger.notes.alerts.open


def test_the_released_axes_keep_their_ids_and_models_so_that_their_ledgers_go_on():
    assert {axis_id: each.axis.model for axis_id, each in AXES.items()}.items() >= {
        "demo.weld.robot1.j2": "RA-80EC-121",
        "demo.weld.robot1.j3": "RA-40EA-120",
        "demo.mill.magazine": "RA-20EA-160",
        "demo.pack.picker.lift": "PQ050MS-81",
        "demo.pack.palletiser.base": "QXB-80E-121",
        "demo.inspect.camera.tilt": "SWG-UO-25-100",
    }.items()


def test_a_later_start_repeats_no_work_and_sends_nothing_for_counted_time():
    simulated, born_s = AXES["demo.weld.robot1.j2"], int(time.time())
    axis = simulated.registration(datetime.date.today())
    new = Ledger.opened(Profile(shipped(), axis), born_s * SECOND_NS)
    first = Past.missing_from(new, simulated, PLANT.history_days, born_s)
    assert [step.request.kind for step in first.steps] == ["regreasing", "inspection"]
    assert born_s - first.first_s > 60 * DAY_S

    used = played(simulated, born_s, 10, history_s=3600)
    later = Past.missing_from(used, simulated, PLANT.history_days, born_s + 40 * DAY_S)
    assert (later.born_s, later.steps) == (born_s, [])
    assert born_s + 10 < later.first_s < born_s + 600


def test_a_real_axis_never_waits_behind_more_than_a_little_of_the_history():
    waiting = [0]

    class Publisher:
        async def send(self, _key, frame):
            waiting[-1] += len(frame)

        async def wait_until_counted(self, _patience_s):
            waiting.append(0)

    now_s = int(time.time())
    past = Past(AXES["demo.weld.robot1.j2"], now_s, now_s - 60 * DAY_S, [])
    asyncio.run(replay(None, Publisher(), [past]))
    # 42 shifts or more, of 480 cycles with 8 samples of 4 numbers.
    assert sum(waiting) > 42 * 480 * 8 * 4 * 8
    assert (max(waiting) <= 2 << 20, waiting[-1]) == (True, 0)


@pytest.mark.parametrize("simulated", PLANT.unconnected, ids=lambda each: each.axis.id)
def test_an_axis_that_is_left_to_connect_is_well_once_it_is(simulated):
    ledger = played(simulated, int(time.time()), 60, history_s=0)
    assert (ledger.notes.alerts.open, ledger.usage.totals().samples) == ({}, 60)


def test_excluding_the_false_hour_as_the_tutorial_says_clears_its_alert():
    now_s = int(time.time())
    ledger = played(AXES["demo.pack.picker.swing"], now_s, 10)
    ten_ns = ((now_s // DAY_S - 1) * DAY_S + 10 * 3600) * SECOND_NS
    assert "warranty_at_risk" in ledger.notes.alerts.open
    exclude(ledger, ten_ns, ten_ns + 3600 * SECOND_NS, "Mina", "frozen", (now_s + 20) * SECOND_NS)
    assert not ledger.notes.alerts.open
