"""Nabtesco's RA and SEJIN's Power series against their printed catalogues."""

import csv
import math
from collections import Counter

import pytest

from gearwarden import datafiles
from gearwarden.catalog.catalog import read_catalog
from gearwarden.errors import NotFoundError

TORQUES = ("rated_torque_nm", "rated_speed_rpm", "accel_torque_nm", "momentary_torque_nm")
BEARING = ("tilting_rigidity_nm_per_arcmin", "allowable_moment_nm", "bearing_a_mm", "bearing_b_mm")
INPUT = ("max_input_speed_rpm", "input_torque_limit_nm", "input_inertia_kgcm2")


@pytest.fixture(scope="module")
def catalog():
    return read_catalog(datafiles.folders("catalog"))


def figures(catalog, code, names):
    match = catalog.find(code)
    return tuple(float(match.family.numbers(name)[match.rows[0]]) for name in names)


def test_every_rating_row_is_there(catalog):
    frames = {
        (series, frame)
        for family in catalog.families
        for series, frame in zip(family.words("series"), family.words("frame"), strict=True)
    }
    counts = Counter(series for series, _ in frames)
    assert [counts[series] for series in ("RA-EA", "RA-EC", "PQ", "PH")] == [4, 4, 52, 50]


@pytest.mark.parametrize(
    ("code", "names", "printed"),
    [
        ("RA-20EA-160", TORQUES, (167, 15, 412, 833)),
        ("RA-40EC-153", TORQUES, (412, 15, 1029, 2058)),
        ("RA-160EC-171", TORQUES, (1568, 15, 3920, 7840)),
        ("RA-80EA-100", BEARING, (1176, 2156, 81.5, 166)),
        ("RA-80EC-101", BEARING, (1176, 2156, 158.4, 166)),
        ("RA-40EA-80", ("efficiency_percent", "mass_kg", "max_output_speed_rpm"), (70, 18.5, 70)),
        ("PQ001MS-26.76", TORQUES, (8.2, 40, 12.3, 24.6)),
        ("PQ050SS-543.4", TORQUES, (500, 10, 1250, 2500)),
        ("PQ12KSE-757", TORQUES, (12000, 6, 30000, 60000)),
        ("PH003MS-81", TORQUES, (33, 40, 58, 116)),
        ("PH300HS-314", TORQUES, (2760, 12, 6198, 13800)),
        # The standard bearing's rigidity and span are printed once for each size.
        ("PQ060SS-253", BEARING, (642, 1284, 84.71, -6.14)),
        ("PQ060SE-253", BEARING, (1340, 2698, 159.3, 31.1)),
        ("PH700HS-130", BEARING, (9793, 16230, 196.5, 1.75)),
        ("PQ050MS-81-S-C2-28", INPUT, (2800, 50.3, 3.38)),
        ("PH100MS-66-S-EP-35", INPUT, (2480, 101.9, 9.9)),
        ("PH500MS-22-S-B2", INPUT, (1230, 2477, 141)),
        ("PQ050MS-81-A-C2-19", ("mass_kg", "second_stage_z"), (10.1, 40)),
    ],
)
def test_figures_are_as_printed(catalog, code, names, printed):
    assert figures(catalog, code, names) == printed


def test_a_figure_that_the_text_lost_is_absent(catalog):
    assert math.isnan(*figures(catalog, "PQ230SS-253", ["starting_torque_nm"]))


@pytest.mark.parametrize(
    "code",
    [
        "RA-20EC-160",  # an EA ratio
        "PQ050ME-81-A",  # aluminium comes with the standard bearing only
        "PQ050MS-81-S-B1",  # only PH has a hollow input
        "PQ001MS-29-S-S2",  # the smallest sizes have no input shaft
        "PH040MS-22-S-C2",  # a ratio for the hollow inputs
    ],
)
def test_a_build_that_is_not_offered_is_refused(catalog, code):
    with pytest.raises(NotFoundError):
        catalog.find(code)


@pytest.mark.parametrize(
    ("file", "digit_at", "rows"), [("input-gears.csv", -1, 84), ("motor-flanges.csv", 0, 22)]
)
def test_a_part_code_carries_the_digit_of_its_size(file, digit_at, rows):
    path = datafiles.folders("catalog")[0] / "nabtesco" / "ra" / file
    parts = list(csv.DictReader(path.read_text().splitlines()))
    digits = {"RA-20E": "2", "RA-40E": "3", "RA-80E": "4", "RA-160E": "5"}
    assert len({part["code"] for part in parts}) == len(parts) == rows
    assert [p["code"][digit_at] for p in parts] == [digits[p["size"]] for p in parts]
