"""A range of a ledger's history, for a chart: its buckets, and the time that has none."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting.spans import opening_of, whole_history
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.periods import STEP_MINUTES, Period, StepName, periods_of
from gearwarden.load.samples import DAY_NS, MINUTE_NS

Span = tuple[int, int]


class Blank(NamedTuple):
    from_ns: int
    to_ns: int
    kind: Literal["gap", "excluded", "totals_only"]
    reason: str = ""


@dataclass(frozen=True)
class Trend:
    from_ns: int
    to_ns: int
    step: StepName
    periods: list[Period]
    life_used_before: float
    blanks: list[Blank]


def edges_of_data(ledger: Ledger) -> list[int]:
    """The ends of the observed time, and the overloads: a lone sample adds no time, but may be the
    collision. One from a clock that is far ahead would only stretch the scale."""
    totals, latest_ns = ledger.usage.totals(), (ledger.notes.received_ns or 0) + DAY_NS
    standing = (each.start_ns for each in ledger.archive.excursions if not each.set_aside_by)
    edges = [ns for ns in (totals.first_ns, totals.last_ns) if ns is not None]
    return edges + [ns for ns in standing if ns <= latest_ns]


def whole_range(ledger: Ledger, now_ns: int) -> Span:
    """Whole minutes that hold its data and its exclusions, or else the last day."""
    edges = edges_of_data(ledger) + [ns for span in ledger.notes.excluded for ns in span]
    first_ns, last_ns = (min(edges), max(edges)) if edges else (now_ns - DAY_NS, now_ns)
    return first_ns - first_ns % MINUTE_NS, last_ns - last_ns % MINUTE_NS + MINUTE_NS


def trend_of(ledger: Ledger, from_ns: int, to_ns: int, most_buckets: int, now_ns: int) -> Trend:
    """The ledger must have been read with its history."""
    steps: tuple[StepName, ...] = ("minute", "hour")
    fitting = (s for s in steps if to_ns - from_ns <= most_buckets * STEP_MINUTES[s] * MINUTE_NS)
    step: StepName = next(fitting, "day")
    # What has not happened yet is no gap, and lowers no coverage.
    known_ns = max(ledger.notes.retired_ns or now_ns, ledger.usage.totals().last_ns or 0)
    found = periods_of(ledger, step, from_ns, to_ns)
    periods = [
        replace(each, end_ns=known_ns) if each.start_ns < known_ns < each.end_ns else each
        for each in found
        if not each.opening
    ]
    blanks = [Blank(each.start_ns, each.end_ns, "totals_only") for each in found if each.opening]
    blanks += [each for each in _excluded(ledger) if each.from_ns < to_ns and each.to_ns > from_ns]
    explained = [(each.from_ns, each.to_ns) for each in blanks]
    explained += [
        (each.start_ns, each.end_ns)
        for each in periods
        if each.totals.samples or each.totals.observed_ns
    ]
    blanks += [Blank(*span, "gap") for span in _between(explained, from_ns, min(to_ns, known_ns))]
    before = _life_before(ledger, periods[0].start_ns if periods else from_ns)
    return Trend(from_ns, to_ns, step, periods, before, sorted(blanks))


def _excluded(ledger: Ledger) -> Iterator[Blank]:
    standing = [c for c in ledger.archive.corrections if c.kind == "exclusion" and not c.undone_by]
    for start_ns, end_ns in ledger.notes.excluded:
        reasons = (
            each.reason for each in standing if each.from_ns < end_ns and each.to_ns > start_ns
        )
        yield Blank(start_ns, end_ns, "excluded", "; ".join(reasons))


def _between(spans: Iterable[Span], from_ns: int, to_ns: int) -> Iterator[Span]:
    for start_ns, end_ns in [*sorted(spans), (to_ns, to_ns)]:
        if from_ns < min(start_ns, to_ns):
            yield from_ns, min(start_ns, to_ns)
        from_ns = max(from_ns, end_ns)


def _life_before(ledger: Ledger, at_ns: int) -> float:
    buckets = whole_history(ledger.usage).plus(opening_of(ledger.usage))
    counted = float(buckets.cells[cell.LIFE, buckets.keys * MINUTE_NS < at_ns].sum())
    return ledger.profile.axis.life_used_before + counted
