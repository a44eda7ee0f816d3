"""Checks a catalog against itself: printed tables recomputed, and limits in their order."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Any

import numpy as np

from gearwarden import datafiles
from gearwarden.catalog.catalog import MANIFEST_NAME
from gearwarden.catalog.family import Family
from gearwarden.catalog.join import read_family
from gearwarden.catalog.manifest import AuditSpec, Erratum
from gearwarden.catalog.tables import read_table
from gearwarden.errors import InputError
from gearwarden.load.summary import LoadSummary
from gearwarden.rulebook import expression
from gearwarden.rulebook.scope import Formulas, Scope
from gearwarden.wording import readable

# In an audit's formula, the speed at the head of the printed column.
COLUMN_SPEED = "at_rpm"


@dataclass(frozen=True)
class Finding:
    frame: str
    item: str
    detail: str
    erratum: Erratum | None


@dataclass(frozen=True)
class AuditReport:
    title: str
    audit: str
    compared: int
    findings: list[Finding]

    @property
    def unexplained(self) -> list[Finding]:
        return [finding for finding in self.findings if finding.erratum is None]


def audit_catalog(roots: list[Path]) -> list[AuditReport]:
    reports = []
    for path in datafiles.find(roots, MANIFEST_NAME):
        family = read_family(path)
        reports += [_audit(family, spec, path) for spec in family.manifest.audits]
    return reports


def _audit(family: Family, spec: AuditSpec, manifest_path: Path) -> AuditReport:
    place = f"{manifest_path}: audit {spec.id}"
    if spec.file and spec.formula:
        cells = list(_printed_cells(family, spec, manifest_path.parent / spec.file))
        rows = np.array([row for row, _, _ in cells], dtype=np.intp)
        speeds_rpm = np.array([float(speed) for _, speed, _ in cells])
        computed = _evaluate(family, spec.formula, rows, {COLUMN_SPEED: speeds_rpm}, place)
        compared = len(cells)
        faults = [
            (row, f"{spec.id} at {speed} rpm", f"printed {printed}, computed {readable(value)}")
            for (row, speed, printed), value in zip(cells, computed.tolist(), strict=True)
            if not _agrees(printed, value, spec.tolerance)
        ]
    else:
        holds = _evaluate(family, spec.holds or "", np.arange(len(family)), {}, place)
        compared = len(np.unique(family.frame_of[~np.isnan(holds)]))
        broken = np.flatnonzero(holds == 0)
        first = broken[np.unique(family.frame_of[broken], return_index=True)[1]]
        faults = [(row, spec.id, f"{spec.holds} does not hold") for row in first.tolist()]
    if not compared:
        raise InputError(place, "compares nothing")

    findings = []
    for row, item, detail in faults:
        excuses = (e for e in family.errata_of(row) if e.item in (item, spec.id))
        findings.append(Finding(family.word("frame", row), item, detail, next(excuses, None)))
    used = {finding.erratum for finding in findings}
    findings += [
        Finding(erratum.applies_to, erratum.item, "is listed as an erratum, but agrees", None)
        for erratum in family.errata
        if erratum.item.split(" at ")[0] == spec.id and erratum not in used
    ]
    return AuditReport(family.manifest.title, spec.id, compared, findings)


def _printed_cells(family: Family, spec: AuditSpec, path: Path) -> Iterator[tuple[int, str, str]]:
    """A variant, a speed and the figure printed for them."""
    table = read_table(path)
    table.require(spec.key)
    table.require_numbers(spec.key)
    speeds = [name for name in table.columns if name not in spec.key]
    if not all(speed.replace(".", "", 1).isdecimal() for speed in speeds):
        raise InputError(f"{path}:1", "every column beside the key must be headed by a speed")
    for name in spec.key:
        if not family.has(name):
            raise InputError(f"{path}:1", f"the catalog has no column {name}")
    for index, cells in enumerate(table.rows()):
        matches = np.logical_and.reduce([family.words(name) == cells[name] for name in spec.key])
        if not matches.any():
            raise InputError(table.place(index), "matches no variant")
        yield from (
            (int(matches.argmax()), speed, cells[speed]) for speed in speeds if cells[speed]
        )


def _evaluate(family: Family, formula: str, rows: Any, known: dict[str, Any], place: str) -> Any:
    def figure(name: str) -> Any:
        if not family.has(name):
            raise InputError(place, f"unknown name {name}")
        return (family.words(name) if name in family.text_columns else family.numbers(name))[rows]

    try:
        node = expression.parse(formula)
    except expression.FormulaError as error:
        raise InputError(place, str(error)) from None
    scope = Scope(Formulas({}, frozenset()), figure, LoadSummary(known))
    return np.broadcast_to(scope.evaluate(node), rows.shape)


def _agrees(printed: str, computed: float, tolerance: float) -> bool:
    """Within the tolerance, plus the rounding of the last printed digit."""
    rounding = 0.5 * 10.0 ** int(Decimal(printed).as_tuple().exponent)
    return abs(float(printed) - computed) <= tolerance * abs(computed) + rounding
