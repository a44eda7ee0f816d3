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
    assert RUNNER.one_sided(pack) == []
