import math

import numpy as np
import pytest

from gearwarden.errors import InputError
from gearwarden.load.duty import MAX_SEGMENTS, Conditions
from gearwarden.load.summary import Spectrum, summarise_spectrum
from tests.support.sizing import case, example, segments

MOVING = segments((1, 10, 100))
ARM = example("swinging-arm")


@pytest.mark.parametrize(
    ("duty", "place", "cause"),
    [
        ({}, "segments", "give at least one"),
        ({"segments": []}, "segments", "give at least one"),
        ({"segments": segments((1, 0, 5), (0, 5, 5))}, "segments", "no motion"),
        ({"segments": segments((1e-200, 1e-120, 5))}, "segments", "no motion"),
        ({"segments": segments((1, 1, 1), (-1, 1, 1))}, "segments[1].time_s", "greater than"),
        ({"segments": segments((1, math.nan, 1))}, "segments[0].speed_rpm", "finite"),
        ({"segments": segments((1, 1, math.inf))}, "segments[0].torque_nm", "finite"),
        ({"segments": segments((1, 1, 1e300))}, "segments[0].torque_nm", "less than"),
        ({"segments": [{"time_s": 1, "speed_rpm": 1}]}, "segments[0].torque_nm", "is required"),
        ({"segments": [{**MOVING[0], "peak_speed_rpm": 9}]}, "segments[0].peak_speed_rpm", "below"),
        ({"segments": MOVING, "ambiant_c": 3}, "ambiant_c", "did you mean ambient_c"),
        ({"segments": MOVING, "motor": {"shaft": 3}}, "motor.shaft", "did you mean shaft_mm"),
        ({"segments": MOVING, "reliability_percent": 99.9}, "reliability_percent", "99"),
        ({"segments": MOVING, "safety_factor": 0.9}, "safety_factor", "greater than"),
        (
            {"segments": MOVING, "required_life": {"years": 1, "moving_hours": 1}},
            "required_life",
            "not both",
        ),
        ({**ARM, "segments": MOVING}, "mechanism", "state the motion once"),
        ({**ARM, "move": None}, "move", "is required"),
        ({**ARM, "mechanism": None}, "mechanism", "is required"),
        ({**ARM, "mechanism": {}}, "mechanism", "exactly one"),
        ({**ARM, "load_inertia_kgm2": 3}, "load_inertia_kgm2", "the mechanism gives it"),
        (
            {"quick_selection": {"motor_torque_nm": 1e9, "motor_speed_rpm": 1, "ratio": 9}},
            "quick_selection",
            "above",
        ),
    ],
)
def test_a_bad_duty_is_refused_with_its_field(duty, place, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        case(duty)
    assert refusal.value.place == place


def test_too_many_segments_are_refused_before_any_is_read():
    with pytest.raises(InputError) as refusal:
        case(segments=["not even a segment"] * (MAX_SEGMENTS + 1))
    assert str(refusal.value) == "segments: has more than 100,000 items"


def test_a_cycle_is_summarised():
    # The last segment runs on into the first, as the cycle repeats.
    cycle = segments((1, 10, -300), (2, -20, 100), (4, 0, 50), (3, 10, 0))
    assert case(segments=cycle).load.values == pytest.approx(
        {
            "duty_percent": 60,
            "busiest_duty_percent": 60,
            "mean_speed_rpm": 80 / 6,
            "cycle_mean_speed_rpm": 8,
            "peak_speed_rpm": 20,
            "peak_torque_nm": 300,
            "rms_torque_nm": math.sqrt((90_000 + 20_000 + 10_000) / 10),
            "longest_run_s": 6,
            "largest_swing_deg": 240,
        }
    )


def test_a_cycle_without_a_pause_runs_for_ever():
    assert case(segments=MOVING).load.values["longest_run_s"] == math.inf


def test_a_segment_gives_its_own_peak_speed_and_load():
    own = {**MOVING[0], "peak_speed_rpm": -25, "external_load": {"axial_n": -700}}
    load = case(segments=[own, *MOVING], external_load={"radial_n": 40}).load
    assert load.values["peak_speed_rpm"] == 25
    forces = zip(load.spectrum.levels["radial_n"], load.spectrum.levels["axial_n"], strict=True)
    assert sorted(forces) == [(0, 700), (40, 0)]


def test_the_safety_factor_multiplies_loads_and_nothing_else():
    load = case(
        segments=MOVING,
        safety_factor=2,
        external_load={"radial_n": 10, "radial_arm_mm": 7},
        emergency_stop={"torque_nm": -500, "moment_nm": 30, "speed_rpm": 4},
    ).load
    levels = {name: level.item() for name, level in load.spectrum.levels.items()}
    assert levels == {
        "speed_rpm": 10,
        "torque_nm": 200,
        "radial_n": 20,
        "radial_arm_mm": 7,
        "axial_n": 0,
        "axial_arm_mm": 0,
    }
    shock = [load.values[f"shock_{name}"] for name in ("torque_nm", "moment_nm", "speed_rpm")]
    assert shock == [1000, 60, 4]


def test_a_histogram_takes_its_true_peak_and_the_stated_forces():
    levels = {"speed_rpm": np.array([10.0, 0]), "torque_nm": np.array([100.0, 0])}
    conditions = Conditions(safety_factor=1.5, external_load={"axial_n": 200})
    load = summarise_spectrum(
        Spectrum(np.array([1.0, 3]), levels), {"peak_torque_nm": 140}, conditions
    )
    assert load.values["peak_torque_nm"] == 210
    assert load.values["duty_percent"] == 25
    assert load.spectrum.levels["axial_n"].tolist() == [300, 300]


def test_a_histogram_without_motion_is_refused():
    still = Spectrum(np.ones(1), {"speed_rpm": np.zeros(1), "torque_nm": np.ones(1)})
    with pytest.raises(InputError, match="no motion"):
        summarise_spectrum(still, {}, Conditions())
