import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.errors import InputError
from gearwarden.load.bodies import Body
from tests.support.sizing import case, example

G = 9.80665
# Ramps of 1 s each, with 1 s between them.
THIRDS = {"time_s": 3, "cycle_time_s": 10}
WEIGHT = {"shape": "point", "mass_kg": 10, "offset_mm": 500}


def torques(moved):
    return [segment.torque_nm for segment in moved.derived_segments]


def test_the_catalogues_turntable_comes_out_of_its_dimensions():
    turntable = case(example("turntable-mechanism"))
    assert turntable.load.values["load_inertia_kgm2"] == pytest.approx(53.1, abs=0.05)
    times = [(each.time_s, each.speed_rpm) for each in turntable.derived_segments]
    assert times == [(0.5, 7.5), (1.5, 15), (0.5, 7.5), (17.5, 0)]
    assert torques(turntable) == pytest.approx([171.4, 4.6, -162.2, 0], abs=0.11)
    assert turntable.load.spectrum.levels["axial_n"] == pytest.approx(2548, rel=0.001)


def test_the_catalogues_arm_comes_out_of_its_dimensions():
    arm = case(example("swinging-arm"))
    assert arm.load.values["load_inertia_kgm2"] == pytest.approx(70.6, abs=0.05)
    up, steady, down = 1537 + 221.8, 1537, 1537 - 221.8
    expected = [up, steady, down, steady, down, steady, up, steady]
    assert torques(arm) == pytest.approx(expected, rel=0.001)


@pytest.mark.parametrize(
    ("body", "inside"),
    [
        ({"shape": "cylinder", "diameter_mm": 1600}, lambda x, y, z: x**2 + y**2 < 0.64),
        (
            {"shape": "tube", "diameter_mm": 1600, "inner_diameter_mm": 1000},
            lambda x, y, z: abs(np.hypot(x, y) - 0.65) < 0.15,
        ),
        (
            {"shape": "ellipse", "width_mm": 1800, "depth_mm": 800},
            lambda x, y, z: np.hypot(x / 0.9, y / 0.4) < 1,
        ),
        (
            {"shape": "block", "length_mm": 1600, "width_mm": 800},
            lambda x, y, z: (abs(x) < 0.8) & (abs(y) < 0.4),
        ),
        (
            {
                "shape": "tube",
                "diameter_mm": 1600,
                "inner_diameter_mm": 1000,
                "length_mm": 1200,
                "crosswise": True,
            },
            lambda x, y, z: (abs(np.hypot(y, z) - 0.65) < 0.15) & (abs(x) < 0.6),
        ),
        (
            {
                "shape": "ellipse",
                "width_mm": 1800,
                "depth_mm": 800,
                "length_mm": 1200,
                "crosswise": True,
            },
            lambda x, y, z: (np.hypot(y / 0.9, z / 0.4) < 1) & (abs(x) < 0.6),
        ),
    ],
)
def test_a_bodys_inertia_agrees_with_a_sum_over_its_volume(body, inside):
    x, y, z = np.meshgrid(*[np.arange(-0.99, 1, 0.02)] * 3)
    summed_kgm2 = 2 * 7 * ((x + 0.1) ** 2 + y**2)[inside(x, y, z)].mean()
    found = Body(**body, mass_kg=7, offset_mm=100, count=2).total_inertia_kgm2
    assert found == pytest.approx(summed_kgm2, rel=0.01)


def test_a_conveyor_on_a_slope():
    conveyor = {
        "load_mass_kg": 80,
        "belt_mass_kg": 20,
        "drums_mass_kg": 40,
        "drum_diameter_mm": 200,
    }
    conveyor |= {"friction_coefficient": 0.2, "incline_deg": 30, "process_force_n": 50}
    moved = case(mechanism={"conveyor": conveyor}, move={"distance_mm": 2000, **THIRDS})
    pull_n = 0.2 * 100 * G * math.sqrt(3) / 2 + 80 * G / 2 + 50
    # 1 m/s² on 100 kg, and on half of the drums' mass.
    assert torques(moved) == pytest.approx(
        [0.1 * f for f in (pull_n + 120, pull_n, pull_n - 120, 40 * G)]
    )
    assert moved.load.values["peak_speed_rpm"] == pytest.approx(60 / (math.pi * 0.2))
    assert "radial_n" not in moved.load.spectrum.levels


def test_a_vertical_screw_pays_for_its_losses_only_when_it_drives():
    screw = {"load_mass_kg": 100, "lead_mm": 20 * math.pi, "efficiency_percent": 50}
    screw |= {"friction_coefficient": 0.1, "incline_deg": 90}
    moved = case(
        mechanism={"lead_screw": screw}, move={"distance_mm": 2000, **THIRDS, "braked": True}
    )
    # The slide rises 0.01 m for each radian, so its 100 kg and 1 m/s² each make 1 Nm.
    up, down = [2 * (G + 1), 2 * G, 2 * (G - 1), 0], [G - 1, G, G + 1, 0]
    assert torques(moved) == pytest.approx(up + down)
    assert moved.load.values["load_inertia_kgm2"] == pytest.approx(0.01)


def test_a_counterweight_takes_torque_off_a_hoist_but_adds_inertia_and_weight():
    hoist = {
        "load_mass_kg": 100,
        "counterweight_kg": 60,
        "drum_mass_kg": 20,
        "drum_diameter_mm": 400,
    }
    moved = case(
        mechanism={"hoist": hoist}, move={"distance_mm": 2000, **THIRDS, "reverses": False}
    )
    assert torques(moved) == pytest.approx(
        [0.2 * f for f in (40 * G + 170, 40 * G, 40 * G - 170, 40 * G)]
    )
    assert moved.load.spectrum.levels["radial_n"] == pytest.approx(180 * G)


def test_an_unbalanced_turntable_loads_the_bearing_on_top_of_the_stated_forces():
    moved = case(
        mechanism={"turntable": {"bodies": [WEIGHT], "overhang_mm": 40}},
        move={"angle_deg": 360, **THIRDS},
        external_load={"axial_n": 100, "axial_arm_mm": 200},
    )
    steady = moved.derived_segments[1].external_load
    assert (steady.radial_n, steady.radial_arm_mm) == pytest.approx((10 * 0.5 * math.pi**2, 40))
    assert steady.axial_n == pytest.approx(10 * G + 100)
    assert steady.axial_n * steady.axial_arm_mm == pytest.approx(10 * G * 500 + 100 * 200)


def test_a_balanced_arm_on_its_own_bearings_needs_no_steady_torque():
    counterweight = {"shape": "point", "mass_kg": 20, "offset_mm": -250, "inertia_kgm2": 0.25}
    arm = {"bodies": [WEIGHT, counterweight], "own_bearings": True}
    moved = case(mechanism={"arm": arm}, move={"angle_deg": 90, **THIRDS})
    assert torques(moved)[1] == 0
    assert moved.load.values["load_inertia_kgm2"] == 2.5 + 1.25 + 0.25
    assert "radial_n" not in moved.load.spectrum.levels


@settings(max_examples=60)
@given(st.floats(1, 720), st.floats(0.01, 0.5), st.floats(0.01, 0.5))
def test_a_move_covers_its_angle_and_gives_back_its_energy(angle_deg, accel_s, decel_s):
    move = {
        "angle_deg": angle_deg,
        "time_s": 1,
        "cycle_time_s": 4,
        "accel_time_s": accel_s,
        "decel_time_s": decel_s,
    }
    cycle = case(mechanism={"turntable": {"bodies": [WEIGHT]}}, move=move).derived_segments
    assert sum(each.time_s for each in cycle) == pytest.approx(4)
    assert sum(6 * each.time_s * each.speed_rpm for each in cycle) == pytest.approx(angle_deg)
    work = [each.time_s * each.speed_rpm * each.torque_nm for each in cycle]
    assert sum(work) == pytest.approx(0, abs=1e-9 * max(work))


def test_a_move_with_no_steady_part_still_has_its_top_speed():
    move = {"angle_deg": 90, "time_s": 1, "cycle_time_s": 1, "top_speed_rpm": 30}
    values = case(mechanism={"turntable": {"bodies": [WEIGHT]}}, move=move).load.values
    assert (values["mean_speed_rpm"], values["peak_speed_rpm"]) == (15, 30)


@pytest.mark.parametrize(
    ("body", "move", "place"),
    [
        ({}, {"top_speed_rpm": 5}, "move.top_speed_rpm"),
        ({}, {"top_speed_rpm": 10.1}, "move.top_speed_rpm"),
        ({}, {"accel_time_s": 1.6}, "move.accel_time_s"),
        ({}, {"accel_time_s": 1, "top_speed_rpm": 8}, "move"),
        ({}, {"accel_time_s": 1e-300}, "move"),
        ({}, {"cycle_time_s": 2}, "move.cycle_time_s"),
        ({}, {"angle_deg": None}, "move"),
        ({}, {"angle_deg": None, "distance_mm": 5}, "move.distance_mm"),
        ({"mass_kg": 1e9, "offset_mm": 1e9}, {}, "move"),
        ({"shape": "cylinder"}, {}, "mechanism.arm.bodies[0].diameter_mm"),
        ({"width_mm": 3}, {}, "mechanism.arm.bodies[0].width_mm"),
        ({"crosswise": True}, {}, "mechanism.arm.bodies[0].crosswise"),
        (
            {"shape": "tube", "diameter_mm": 5, "inner_diameter_mm": 5},
            {},
            "mechanism.arm.bodies[0].inner_diameter_mm",
        ),
    ],
)
def test_an_impossible_mechanism_is_refused_with_its_field(body, move, place):
    with pytest.raises(InputError) as refusal:
        case(
            mechanism={"arm": {"bodies": [WEIGHT | body]}}, move={"angle_deg": 90, **THIRDS, **move}
        )
    assert refusal.value.place == place
