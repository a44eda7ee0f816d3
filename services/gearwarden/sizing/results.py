"""What sizing answers with."""

from dataclasses import dataclass

from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Verdict


@dataclass(frozen=True)
class CheckResult:
    """A number that could not be had is NaN."""

    id: str
    title: str
    status: Status
    demand: float
    limit: float
    warn_above: float
    unit: str
    utilisation: float
    source: str
    message: str
    missing: list[str]


@dataclass(frozen=True)
class Note:
    id: str
    message: str
    source: str


@dataclass(frozen=True)
class Assessment:
    model: str
    order_code: str
    vendor: str
    series: str
    frame: str
    ratio: float
    ratings: dict[str, float]
    verdict: Verdict
    quantities: dict[str, float]
    checks: list[CheckResult]
    limiting: CheckResult | None
    notes: list[Note]
    rules_hash: str
    catalog_hash: str


@dataclass(frozen=True)
class Rejection:
    """A frame none of whose models will do, and the failures of the one that came nearest."""

    frame: str
    vendor: str
    model: str
    checks: list[CheckResult]


@dataclass(frozen=True)
class Selection:
    candidates: list[Assessment]
    rejected: list[Rejection]
    candidate_count: int
