"""The shipped library, the catalogues' worked examples, and a tiny made-up vendor."""

import functools
from pathlib import Path

import yaml

from gearwarden.catalog.catalog import read_catalog
from gearwarden.load.duty import Duty
from gearwarden.rulebook.library import load_library
from gearwarden.schema import validate
from gearwarden.sizing.case import Case

ROOT = Path(__file__).parents[2]


def example(name):
    return yaml.safe_load((ROOT / "examples" / f"{name}.yaml").read_text(encoding="utf-8"))


def segments(*rows):
    return [dict(zip(("time_s", "speed_rpm", "torque_nm"), row, strict=True)) for row in rows]


QUANTA_EXAMPLE = {
    "segments": segments((0.2, 10, 1000), (0.5, 15, 500), (0.2, 10, 800)),
    "emergency_stop": {"torque_nm": 4000, "speed_rpm": 15, "time_s": 0.05},
    "external_load": {"radial_n": 1500, "radial_arm_mm": 500, "axial_n": 800, "axial_arm_mm": 200},
}

# A model, a duty, the verdict, and the catalogue's figures worked out without rounding.
WORKED_EXAMPLES = [
    (
        "RA-20EA-160",
        example("turntable"),
        "CONDITIONAL",
        {
            "mean_torque_nm": 110.15,
            "life_moving_h": 30031,
            "life_years": 54.85,
            "allowed_shocks": 8497,
        },
    ),
    (
        "PQ050MS-81",
        example("pick-and-place"),
        "CONDITIONAL",
        {"mean_torque_nm": 259.19, "life_moving_h": 7805, "moment_nm": 348.2, "resonance_hz": 36.6},
    ),
    (
        "XQ060MA-71",
        example("pick-and-place"),
        "CONDITIONAL",
        {"life_moving_h": 10233, "moment_nm": 439.47, "tilt_arcmin": 0.431, "resonance_hz": 43.2},
    ),
    (
        "QXB-80E-121",
        QUANTA_EXAMPLE,
        "FAIL",
        {
            "mean_torque_nm": 711.3,
            "life_moving_h": 9742,
            "allowed_shocks": 1449,
            "moment_nm": 1034.5,
        },
    ),
]


@functools.cache
def shipped():
    return load_library(read_catalog([ROOT / "catalog"]), [ROOT / "rules"])


def case(duty=None, **more):
    return Case.of(validate(Duty, {**(duty or {}), **more}))


def by_id(assessment):
    return {result.id: result for result in assessment.checks}


def write_files(folder, files):
    """Text is written as it is, and anything else as YAML."""
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        text = content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False)
        path.write_text(text, encoding="utf-8")


def a_check(check_id, demand, limit, **more):
    words = {"title": check_id, "source": "p. 1", "advice": "Change it."}
    return {"id": check_id, "demand": str(demand), "limit": str(limit), **words, **more}


TINY_TABLES = {
    "frames.csv": "series,frame,rated_torque_nm,peak_nm\nT,T1,100,200\nT,T2,200,\n",
    "ratios.csv": "frame,ratio\nT1,50 100\nT2,100\n",
}
TINY_MANIFEST = {
    "format_version": 1,
    "vendor": "tiny",
    "vendor_name": "Tiny",
    "title": "Tiny gears",
    "pack": "tiny",
    "model": "{frame}-{ratio}",
    "tables": [
        {"file": "frames.csv", "source": "p. 1"},
        {"file": "ratios.csv", "source": "p. 2", "key": ["frame"], "lists": ["ratio"]},
    ],
}
TINY_QUANTITIES = {
    "life_exponent": "3",
    "shock_threshold_nm": "peak_nm",
    "life_moving_h": "1000 * (rated_torque_nm / mean(torque_nm, life_exponent)) ** life_exponent",
}


def tiny_catalog(folder, files=None, /, **manifest):
    files = {**TINY_TABLES, **(files or {}), "catalog.yaml": {**TINY_MANIFEST, **manifest}}
    write_files(folder / "catalog", files)
    return read_catalog([folder / "catalog"])


def a_pack(name, quantities=None, **more):
    formulas = {name: {"formula": formula} for name, formula in (quantities or {}).items()}
    header = {"format_version": 1, "pack": name, "title": name, "cites": name.title()}
    return {**header, "quantities": formulas, **more}


def tiny_library(folder, quantities=None, others=(), **pack):
    packs = [a_pack("tiny", {**TINY_QUANTITIES, **(quantities or {})}, **pack), *others]
    write_files(folder / "rules", {f"{n}/rules.yaml": each for n, each in enumerate(packs)})
    return load_library(tiny_catalog(folder), [folder / "rules"])
