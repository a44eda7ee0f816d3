"""Every test in every shipped pack's tests.yaml, as a case of its own."""

import pytest

from gearwarden.rulebook.library import load_library
from gearwarden.ruletests.runner import Runner

LIBRARY = load_library()
RUNNER = Runner(LIBRARY)


@pytest.mark.parametrize(
    ("pack", "index"),
    [
        pytest.param(pack, index, id=f"{pack}: {name}")
        for pack in LIBRARY.files
        for index, name in enumerate(RUNNER.names(pack))
    ],
)
def test_pack_meets_its_expectations(pack, index):
    result = RUNNER.result(pack, index)
    assert result.faults == [], result.place


@pytest.mark.parametrize("pack", LIBRARY.files)
def test_every_check_is_tested_on_both_sides_of_its_limit(pack):
    lacking = set(RUNNER.one_sided(pack))
    if not any(each.defines("bearing_life_h") for each in LIBRARY.packs.values()):
        lacking.discard("bearing_life_used")  # no reducer could reach it
    assert lacking == set()
