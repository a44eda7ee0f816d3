"""The Xeno-Quadro tables against figures read from the printed catalogue."""

from collections import Counter

import pytest

from gearwarden import datafiles
from gearwarden.catalog.catalog import read_catalog
from gearwarden.errors import NotFoundError

RATING_ROW = [
    "rated_torque_nm",
    "rated_speed_rpm",
    "max_average_torque_nm",
    "accel_torque_nm",
    "momentary_torque_nm",
    "max_output_speed_rpm",
    "lost_motion_arcmin",
    "torsional_rigidity_nm_per_arcmin",
]


@pytest.fixture(scope="module")
def catalog():
    return read_catalog([datafiles.folders("catalog")[0] / "sejin" / "xeno-quadro"])


def ratings_of(catalog, code):
    match = catalog.find(code)
    (row,) = match.rows
    return match.family.ratings(row)


def test_every_rating_row_is_there(catalog):
    (family,) = catalog.families
    frames = set(zip(family.words("series"), family.words("frame"), strict=True))
    assert Counter(series for series, _ in frames) == {"XQ": 55, "QH": 33, "XG": 10}


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("XQ03AHB-36", [2.5, 60, 3.8, 5, 8.5, 120, 2, 0.6]),
        ("XQ024HA-64", [225, 20, 300, 480, 960, 50, 1, 70]),  # printed as 30 rpm: an erratum
        ("XQ060MA-71", [410, 30, 520, 1025, 2050, 72, 1, 150]),
        ("XQ800SB-645", [8000, 6, 12800, 20000, 40000, 8, 1, 3600]),
        ("QH003MB-39", [23, 45, 31, 39, 78, 108, 1, 8]),
        ("QH040SA-192", [375, 15, 563, 750, 1500, 25, 1, 238]),
        ("QH700HB-142", [6100, 10, 7900, 15250, 30500, 20, 1, 2292]),
        ("XG15AB-20.25", [15, 60, 24, 33, 52, 240, 3, 3]),
        ("XG300A-64", [2900, 50, 3650, 7250, 14500, 120, 2, 794]),
    ],
)
def test_rating_rows_are_as_printed(catalog, code, printed):
    ratings = ratings_of(catalog, code)
    assert [ratings[name] for name in RATING_ROW] == printed


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("XQ060MA-71-S-C2-A130PM", {"mass_kg": 13.5, "bearing_a_mm": 157.2, "bore_mm": 24}),
        ("XQ060SB-479.8-A-S2", {"mass_kg": 7, "allowable_moment_nm": 1022}),
        ("XQ060SA-479.8-A-C3-24×40", {"allowable_axial_n": 10000}),  # noqa: RUF001
        ("XQ35AMB-39.5", {"second_stage_z": 38.5, "efficiency_percent": 89}),
        ("QH280SA-86-S-B2", {"mass_kg": 88, "grease_horizontal_cc": 900, "hollow_shaft": 1}),
        ("QH040HA-92.5-A-EP", {"mass_kg": 12.8, "starting_torque_nm": 1.4, "right_angle": 1}),
        ("XG064A-21.16", {"efficiency_percent": 86, "starting_torque_nm": 3.2}),
        ("XG064A-26.2", {"efficiency_percent": 88, "starting_torque_nm": 2.4}),
    ],
)
def test_options_bring_their_own_figures(catalog, code, printed):
    ratings = ratings_of(catalog, code)
    assert {name: ratings[name] for name in printed} == printed


@pytest.mark.parametrize(
    ("code", "name"),
    [
        ("XQ320MA-43", "allowable_moment_nm"),
        ("QH040MA-50", "allowable_moment_nm"),
        ("XQ034MA-43", "efficiency_percent"),
        ("XG033A-26.2", "starting_torque_nm"),
        ("XG300A-64", "mass_kg"),
    ],
)
def test_a_figure_that_is_not_printed_is_absent(catalog, code, name):
    assert name not in ratings_of(catalog, code)


@pytest.mark.parametrize(
    "code", ["XQ03AHA-36", "XQ04AMB-25-S-S2", "XQ060MA-71-S-EP", "QH700HB-94-S-A2"]
)
def test_what_is_not_offered_is_refused(catalog, code):
    with pytest.raises(NotFoundError):
        catalog.find(code)
