"""The keys of duties, catalogs and rule packs, in the words that an engineer would say."""

from collections.abc import Iterable

# By the end of a key. Where one ending is the end of another, the longer comes first.
_UNITS = {
    "nm_per_arcmin": "Nm/arcmin",
    "knm_per_rad": "kNm/rad",
    "nm_per_rad": "Nm/rad",
    "nm_per_rad_s2": "Nm·s²/rad",
    "nm_per_output_nm": "",
    "nm_per_a": "Nm/A",
    "rad_s2": "rad/s²",
    **{same: same for same in ("rpm", "mm", "kg", "arcmin", "s", "h", "m", "g")},
    "nm": "Nm",
    "n": "N",
    "kgm2": "kg·m²",
    "kgcm2": "kg·cm²",
    "c": "°C",
    "cc": "cm³",
    "hz": "Hz",
    "kw": "kW",
    "w": "W",
    "deg": "°",
    "percent": "%",
}
_WORDS = {
    "accel": "acceleration",
    "decel": "deceleration",
    "max": "maximum",
    "min": "minimum",
    "rms": "RMS",
    "o": "O",
}
_NAMES = {
    "ambient_c": "ambient temperature",
    "axial_arm_mm": "axial force's distance from the axis",
    "bearing_a_mm": "bearing dimension a",
    "bearing_b_mm": "bearing dimension b",
    "belt.pull_n": "belt's pull on the shaft",
    "emergency_stop.count": "number of emergency stops",
    "external_load": "bearing load",
    "fixed_member": "fixed part",
    "life_machine_h": "life with pauses",
    "life_moving_h": "life in motion",
    "life_years": "life in years",
    "max_radial_n": "allowed radial force on the shaft",
    "max_tilt_arcmin": "largest acceptable tilt",
    "min_resonance_hz": "lowest acceptable resonance",
    "moving_hours": "hours in motion",
    "pilot_mm": "pilot diameter",
    "quick_selection.ratio": "ratio wanted",
    "radial_arm_mm": "radial force's distance from the flange",
    "recorded_moving_s": "recorded time in motion",
    "recorded_s": "recording's length",
    "sealed_run_min": "longest run with seals, in minutes",
    "shaft_mm": "shaft diameter",
    "top_speed_max_torque_nm": "peak torque at top speed",
    "top_speed_rated_torque_nm": "continuous torque at top speed",
}


def split_unit(key: str) -> tuple[str, str]:
    """`rated_torque` and `Nm`, of `rated_torque_nm`."""
    for ending, unit in _UNITS.items():
        if key.endswith(f"_{ending}"):
            return (key.removesuffix(f"_{ending}") if unit else key), unit
    return key, ""


def plain_name(key: str) -> str:
    """`motor's shaft diameter`, for `motor.shaft_mm`."""
    if key in _NAMES:
        return _NAMES[key]
    group, dot, rest = key.partition(".")
    if dot:
        return f"{plain_name(group)}'s {plain_name(rest)}"
    stem, unit = split_unit(key)
    force = ["force"] * (unit == "N" and stem.endswith(("axial", "radial")))
    return " ".join([*(_WORDS.get(word, word) for word in stem.split("_")), *force])


def heading(key: str) -> str:
    name = plain_name(key)
    return name[:1].upper() + name[1:]


def in_a_row(phrases: Iterable[str], last: str = "and") -> str:
    """`a, b and c`."""
    *first, final = [*phrases] or [""]
    return f"{', '.join(first)} {last} {final}" if first else final


def asked_for(keys: Iterable[str]) -> str:
    """Each in words, then its key for whoever types a duty file."""
    return in_a_row(key if " " in key else f"the {plain_name(key)} ({key})" for key in keys)
