"""Every test in every shipped pack's tests.yaml, as a case of its own."""

import functools

import pytest

from gearwarden.rulebook.library import load_library
from gearwarden.ruletests.runner import read_tests, run_test

LIBRARY = load_library()
TESTS = {pack: read_tests(file) for pack, file in LIBRARY.files.items()}


@functools.cache
def findings_of(pack, index):
    test, place = TESTS[pack][index]
    return run_test(test, LIBRARY, place)


@pytest.mark.parametrize(
    ("pack", "index"),
    [
        pytest.param(pack, index, id=f"{pack}: {test.name}")
        for pack, tests in TESTS.items()
        for index, (test, _) in enumerate(tests)
    ],
)
def test_pack_meets_its_expectations(pack, index):
    _, place = TESTS[pack][index]
    assert findings_of(pack, index).faults == [], place
