"""Row counts, and figures as the two catalogues print them."""

from itertools import pairwise, product
from pathlib import Path

import pytest

from gearwarden.catalog.catalog import read_catalog
from gearwarden.errors import NotFoundError

ROOT = Path(__file__).parents[3] / "catalog"
KGF_N = 9.8  # as SKG rounds it

QXB_RATIOS = {
    "20E": "57 81 105 121 141 161",
    "40E": "57 81 105 121 153",
    "80E": "57 81 101 121 153",
    "110E": "81 111 161 175.28",
    "160E": "81 101 129 145 171",
    "320E": "81 101 118.5 129 141 171 185",
    "100C": "36.75",
    "40CS": "19 39",
    "80CS": "39",
}
SWG_TYPES = ("CR", "CO", "CH", "UO", "UH")
SWG_SIZES = (11, 14, 17, 20, 25, 32)
SWG_RATIOS = (50, 80, 100, 160)


@pytest.fixture(scope="module")
def catalog():
    return read_catalog([ROOT / "quanta", ROOT / "skg"])


def figures(catalog, code):
    match = catalog.find(code)
    return match.family.ratings(int(match.rows[0]))


def frames_by_model(catalog, vendor):
    [family] = catalog.of_vendors([vendor], "vendor")
    return {code: family.word("frame", row) for code, row in family.models.items()}


def test_quanta_has_nine_rating_rows_with_the_ratios_of_its_ordering_tables(catalog):
    assert frames_by_model(catalog, "quanta") == {
        f"QXB-{size}-{ratio}": f"QXB-{size}"
        for size, ratios in QXB_RATIOS.items()
        for ratio in ratios.split()
    }


def test_skg_has_six_sizes_by_four_ratios_in_five_types(catalog):
    assert frames_by_model(catalog, "skg") == {
        f"SWG-{kind}-{size}-{ratio}": f"SWG-{size}"
        for kind, size, ratio in product(SWG_TYPES, SWG_SIZES, SWG_RATIOS)
    }


@pytest.mark.parametrize(
    ("code", "printed"),
    [
        ("QXB-20E-57", {"rated_torque_nm": 167, "input_inertia_kgcm2": 0.0966, "mass_kg": 4.7}),
        ("qxb-80e-121", {"momentary_torque_nm": 3920, "momentary_moment_nm": 4312}),
        ("QXB-110E-175.28", {"case_output_ratio": 174.28, "backdriving_torque_nm": 80}),
        ("QXB-160E-81", {"bearing_b_mm": 210.9, "grease_vertical_cc": 694}),
        ("QXB-320E-118.5", {"accel_torque_nm": 7840, "torsional_rigidity_nm_per_arcmin": 980}),
        ("QXB-100C-36.75", {"rated_torque_nm": 980, "allowable_axial_n": 13720, "hollow_shaft": 1}),
        ("QXB-40CS-19", {"rated_torque_nm": 412, "case_output_ratio": 20}),
        ("SWG-CR-11-50", {"rated_torque_nm": 8, "input_inertia_kgcm2": 0.057, "mass_kg": 0.22}),
        ("SWG-CO-14-80", {"accel_torque_nm": 45, "flange_joint_nm": 176.1, "length_mm": 28}),
        ("SWG-CH-17-160", {"max_input_speed_rpm": 7500, "input_a_dynamic_rating_n": 1140}),
        ("swg-uo-25-100", {"max_average_torque_nm": 183, "flange_joint_nm": 616.9, "bore_mm": 14}),
        ("SWG-UH-32-160", {"buckling_torque_nm": 3800, "mass_kg": 3.45, "hollow_shaft": 1}),
    ],
)
def test_figures_are_as_printed(catalog, code, printed):
    assert figures(catalog, code).items() >= printed.items()


@pytest.mark.parametrize(
    ("code", "lost"),
    [
        ("QXB-80CS-39", {"accel_torque_nm", "momentary_torque_nm", "allowable_moment_nm"}),
        ("QXB-100C-36.75", {"momentary_torque_nm", "pin_count", "mass_kg"}),
        ("QXB-160E-171", {"input_inertia_kgcm2", "max_output_speed_rpm", "efficiency_percent"}),
        ("SWG-CH-25-100", {"mass_kg", "efficiency_percent", "roller_pitch_diameter_mm"}),
        ("SWG-UH-11-50", {"mass_kg", "outer_diameter_mm"}),
    ],
)
def test_figures_that_the_text_lacks_are_absent(catalog, code, lost):
    assert not lost & figures(catalog, code).keys()


@pytest.mark.parametrize("size", ["20E", "40E", "80E", "110E"])
def test_quanta_inertia_falls_as_the_ratio_rises(catalog, size):
    codes = [f"QXB-{size}-{ratio}" for ratio in QXB_RATIOS[size].split()]
    inertias = [figures(catalog, code)["input_inertia_kgcm2"] for code in codes]
    assert all(lower > higher for lower, higher in pairwise(inertias))


@pytest.mark.parametrize(
    ("name", "in_kgf"),
    [
        ("bearing_dynamic_rating_n", [580.6, 1091.8, 1244.9, 1663.3, 2346.9, 4122.4]),
        ("bearing_static_rating_n", [693.9, 1438.8, 1775.5, 2285.7, 3316.3, 6010.2]),
        ("allowable_moment_nm", [7.1, 18.9, 26.3, 38.3, 65.1, 149.8]),
        ("tilting_rigidity_nm_per_arcmin", [2, 5.4, 7.7, 11.1, 18.1, 38.4]),
    ],
)
def test_skg_bearing_figures_agree_with_their_rows_in_kgf(catalog, name, in_kgf):
    stored = [figures(catalog, f"SWG-UO-{size}-50")[name] / KGF_N for size in SWG_SIZES]
    assert stored == pytest.approx(in_kgf, abs=0.06)


def test_a_ratio_of_another_frame_is_refused(catalog):
    with pytest.raises(NotFoundError, match="QXB-80CS-39"):
        catalog.find("QXB-80CS-19")
