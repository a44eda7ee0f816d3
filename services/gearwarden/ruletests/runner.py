"""Runs each pack's tests.yaml, and notes which checks no test has pinned on both sides."""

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


def run_pack_tests(library: Library, file: PackFile) -> PackReport:
    path = file.document.path.with_name(TESTS_NAME)
    results, sides = [], set()
    if path.exists():
        document = read_document(path)
        for index, test in enumerate(document.parse(TestsFile).tests):
            place = document.place(("tests", index))
            findings = play(test, library, place) if test.timeline else _size(test, library, place)
            results.append(TestResult(test.name, place, findings.faults))
            sides |= findings.sides
    one_sided = [c.id for c in file.spec.checks if not {(c.id, True), (c.id, False)} <= sides]
    return PackReport(file.spec.pack, results, one_sided)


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
