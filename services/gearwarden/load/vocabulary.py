"""The names through which a load reaches a rule pack, with their units."""

from gearwarden.load.live_vocabulary import LEDGER_VALUES as LEDGER_VALUES
from gearwarden.load.live_vocabulary import WINDOW_VALUES as WINDOW_VALUES

# One value for each segment of a cycle; a formula reduces them with peak(), mean() or share().
SEGMENT_VALUES = {
    "torque_nm": "Nm",
    "speed_rpm": "rpm",
    "radial_n": "N",
    "radial_arm_mm": "mm",
    "axial_n": "N",
    "axial_arm_mm": "mm",
    "accel_rad_s2": "rad/s²",  # negative where it is known to work against the torque
}

# What a cycle, or a stretch of telemetry, comes to. Results report these.
SUMMARY_VALUES = {
    "duty_percent": "%",
    "busiest_duty_percent": "%",
    "mean_speed_rpm": "rpm",
    "cycle_mean_speed_rpm": "rpm",
    "peak_speed_rpm": "rpm",
    "peak_torque_nm": "Nm",
    "rms_torque_nm": "Nm",
    "longest_run_s": "s",
    "largest_swing_deg": "deg",
}

# What the order of a cycle shows, where it does.
MOTION_VALUES = {
    "held_torque_nm": "Nm",  # of a measured load: the highest that lasted at rest
    "lasting_torque_nm": "Nm",  # the highest that lasts a minute
    "peak_accel_rad_s2": "rad/s²",
    "rms_accel_rad_s2": "rad/s²",
    "accel_correlation": "",  # of acceleration with torque, from -1 to 1
}

# Stated in a duty or on an axis, or measured.
CONDITION_VALUES = {
    "required_years": "years",
    "required_moving_h": "h",
    "machine_hours_per_year": "h",
    "reliability_percent": "%",
    "shock_torque_nm": "Nm",
    "shock_speed_rpm": "rpm",
    "shock_time_s": "s",
    "shock_moment_nm": "Nm",
    "expected_shocks": "",
    "load_inertia_kgm2": "kg·m²",
    "min_resonance_hz": "Hz",
    "max_tilt_arcmin": "arcmin",
    "ambient_c": "°C",
    "surface_temperature_c": "°C",
    "humidity_percent": "%",
    "altitude_m": "m",
    "motor_rated_torque_nm": "Nm",
    "motor_max_torque_nm": "Nm",
    "motor_rated_speed_rpm": "rpm",
    "motor_max_speed_rpm": "rpm",
    "motor_inertia_kgm2": "kg·m²",
    "motor_max_inertia_ratio": "",
    "motor_shaft_mm": "mm",
    "motor_shaft_length_mm": "mm",
    "motor_pilot_mm": "mm",
    "motor_bolt_circle_mm": "mm",
    "motor_coupling_inertia_kgm2": "kg·m²",
    "motor_brake": "",
    "motor_shaft_tapered": "",
    "motor_listed": "",  # it comes from the motor catalog
    "belt_ratio": "",
    "belt_efficiency_percent": "%",
    # How many of a variant's coded parts, such as its flange, come in no size that fits the motor.
    "parts_without_code": "",
    "nominal_ratio": "",
    "case_rotates": "",
}

# Of a measured load that stands for a duty.
RECORD_VALUES = {
    "recorded_s": "s",
    "recorded_moving_s": "s",
    # Excursions above the variant's shock threshold, where they are rare and brief.
    "recorded_shocks": "",
    # The ratio through which a torque that was measured at the motor came to the output.
    "recorded_ratio": "",
    "recorded_rotor_kgm2": "kg·m²",  # of that motor, with its brake
    # Of samples over 0.1 s apart: the typical change of speed between two.
    "recorded_step_percent": "%",
}

# Of the duty that a monitored axis was sized for. Fatigue is Σ turns·|T|^life_exponent.
DESIGN_VALUES = {
    "design_fatigue_per_s": "",
    "design_fatigue_lead": "",  # the most by which any stretch of the cycle exceeds that rate
    "design_window_fatigue": "",  # in the cycle's hardest window
    "design_peak_torque_nm": "Nm",
    "design_peak_speed_rpm": "rpm",
}

INPUTS = SEGMENT_VALUES | SUMMARY_VALUES | CONDITION_VALUES | LEDGER_VALUES | WINDOW_VALUES
INPUTS |= RECORD_VALUES | DESIGN_VALUES | MOTION_VALUES

# Figures of the motor's rules that the duty gives, not a catalog, and where.
DUTY_FIGURES = {
    "rotor_inertia_kgm2": "motor.inertia_kgm2",
    "output_accel_rad_s2": "the acceleration",
    "motor_brake_inertia_kgm2": "motor.brake_inertia_kgm2",
    "motor_top_speed_max_torque_nm": "motor.top_speed_max_torque_nm",
    "motor_top_speed_rated_torque_nm": "motor.top_speed_rated_torque_nm",
    "motor_max_radial_n": "motor.max_radial_n",
    "permitted_inertia_ratio": "motor.max_inertia_ratio",
    "motor_shaft_diameter_mm": "motor.shaft_mm",
    "belt_inertia_kgm2": "belt.inertia_kgm2",
    "belt_pull_n": "belt.pull_n",
}

_STATED_AS = {
    "required_years": "required_life",
    "required_moving_h": "required_life",
    "machine_hours_per_year": "required_life",
    "shock_torque_nm": "emergency_stop.torque_nm",
    "shock_speed_rpm": "emergency_stop.speed_rpm",
    "shock_time_s": "emergency_stop.time_s",
    "shock_moment_nm": "emergency_stop.moment_nm",
    "expected_shocks": "emergency_stop.count",
    "nominal_ratio": "quick_selection.ratio",
    "parts_without_code": "motor",
    "case_rotates": "fixed_member",
    "belt_ratio": "belt",
    "radial_n": "external_load",
    "radial_arm_mm": "external_load",
    "axial_n": "external_load",
    "axial_arm_mm": "external_load",
}


def duty_field(name: str) -> str:
    """Where in a duty file the user would give this input."""
    return _STATED_AS.get(name) or name.replace("motor_", "motor.", 1)
