"""Runs each pack's tests.yaml, and notes which checks no test has pinned on both sides."""

from collections.abc import Iterable
from dataclasses import dataclass

from gearwarden.document import read_document
from gearwarden.rulebook.compiler import PackFile
from gearwarden.rulebook.library import Library
from gearwarden.ruletests.findings import Findings
from gearwarden.ruletests.schema import RuleTest, TestsFile
from gearwarden.ruletests.timeline import play
from gearwarden.sizing.check import check
from gearwarden.sizing.judgement import Case

TESTS_NAME = "tests.yaml"


@dataclass(frozen=True)
class TestResult:
    name: str
    place: str
    faults: list[str]


@dataclass(frozen=True)
class PackReport:
    pack: str
    results: list[TestResult]
    one_sided: list[str]


def read_tests(file: PackFile) -> list[tuple[RuleTest, str]]:
    """The tests beside a pack's rules, each with its place in the file."""
    path = file.document.path.with_name(TESTS_NAME)
    if not path.exists():
        return []
    document = read_document(path)
    tests = document.parse(TestsFile).tests
    return [(test, document.place(("tests", index))) for index, test in enumerate(tests)]


def run_test(test: RuleTest, library: Library, place: str) -> Findings:
    return play(test, library, place) if test.timeline else _size(test, library, place)


def one_sided(file: PackFile, findings: Iterable[Findings]) -> list[str]:
    """The pack's own checks that no test has found both within and beyond their limits."""
    sides = {side for found in findings for side in found.sides}
    return [c.id for c in file.spec.checks if not {(c.id, True), (c.id, False)} <= sides]


def run_pack_tests(library: Library, file: PackFile) -> PackReport:
    runs = [(test, place, run_test(test, library, place)) for test, place in read_tests(file)]
    results = [TestResult(test.name, place, found.faults) for test, place, found in runs]
    return PackReport(file.spec.pack, results, one_sided(file, (found for *_, found in runs)))


def _size(test: RuleTest, library: Library, place: str) -> Findings:
    assert test.duty
    assert test.expect
    expected, findings = test.expect, Findings(test.tolerance)
    result = check(library, test.model, Case.of(test.duty), f"{place}.model")
    if expected.verdict:
        findings.same("verdict", expected.verdict, result.verdict.name)
    if expected.order_code:
        findings.same("order code", expected.order_code, result.order_code)
    findings.statuses(expected.checks, {each.id: each.status.name for each in result.checks})
    findings.numbers("limit of", expected.limits, {each.id: each.limit for each in result.checks})
    findings.numbers("quantity", expected.quantities, result.quantities)
    found_notes = [note.id for note in result.notes]
    for note in expected.notes:
        findings.same("note", note, note if note in found_notes else found_notes)
    return findings
