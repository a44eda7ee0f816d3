"""The fleet's work up to a date, with the spares and the grease that it takes."""

import datetime
import hashlib
import math
import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from gearwarden.ledger.notes import day_of
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.places import as_counted, path_of
from gearwarden.ledger.upkeep.grease import Grease
from gearwarden.ledger.upkeep.jobs import KINDS, Job, Upkeep
from gearwarden.wording import counted

# What a plan cannot promise, the gravest first.
GAPS = {
    "unreadable": "The rules in force do not cover the reducer, so none of its work is listed.",
    "no_forecast": "There is too little data for a forecast, which needs a day of it. "
    "Only work that is already due, or due by the calendar, is listed.",
    "old_data": "The latest data is a week old or more. The dates assume that the machine has "
    "run on as before.",
    "doubtful_data": "The data is doubtful, so work may be missing or have the wrong date. "
    "See the axis's data health.",
    "earlier_wear": "The wear from before monitoring is not counted, so a replacement may be due "
    "sooner. Enter an estimate of the life used by then (life_used_before).",
    "no_bearing_life": "The main bearing's wear is not fully counted, as a force or a figure is "
    "missing. A replacement may be due sooner.",
    "comes_again": "Some work falls due again before the date. It is listed only once, and its "
    "spares and grease are counted only once.",
    "no_life_rating": "The reducer has no life rating, so no replacement is forecast.",
    "no_grease_interval": "No grease interval is known, so no regreasing is forecast. Ask the "
    "vendor, and give it as grease_interval_h in the axes file.",
}
_OLD_DATA = datetime.timedelta(days=7)
_TITLES = {
    "inspection": "Inspect the reducer",
    "regreasing": "Replace the grease",
    "replacement": "Replace the reducer",
}
_ID = re.compile(r"[0-9a-f]{8}-[0-9a-f]{6}-[0-9a-f]{6}")


@dataclass(frozen=True)
class Work:
    axis: Overview
    job: Job
    due_on: datetime.date
    grease: Grease | None  # for a regreasing
    comes_again: bool = False  # within the plan

    @property
    def reason(self) -> str:
        if not (self.comes_again and self.job.every_days):
            return self.job.reason
        return (
            f"{self.job.reason} It is due again after about {counted(self.job.every_days, 'day')}."
        )

    @property
    def id(self) -> str:
        return work_id(self.axis.id, self.job)

    @property
    def title(self) -> str:
        if self.grease and self.grease.name:
            return f"{_TITLES['regreasing']} ({self.grease.name})"
        return _TITLES.get(self.job.kind) or self.job.work or self.job.interval


@dataclass
class Spare:
    vendor: str
    model: str
    first_due_on: datetime.date
    axis_ids: list[str] = field(default_factory=list)


@dataclass
class GreaseTotal:
    name: str
    regreasings: int = 0
    # Of the regreasings whose amount is known.
    least_cc: float = 0
    most_cc: float = 0
    unknown_axis_ids: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Plan:
    work: list[Work]
    spares: list[Spare]
    grease: list[GreaseTotal]
    gaps: dict[str, list[str]]  # the ids of the axes, the most worn first


def plan_of(
    axes: Iterable[Overview], until: datetime.date, now_ns: int, kinds: Collection[str] = ()
) -> Plan:
    """Work that is due on the day `until` is included, and so is all that is overdue."""
    work: list[Work] = []
    lacking: dict[str, list[tuple[float, str]]] = {gap: [] for gap in GAPS}
    # What is past its limit may be dated today, and west of Greenwich it is still yesterday.
    today = day_of(now_ns)
    last = max(until, today)
    for axis in axes:
        upkeep, repeats = axis.upkeep or Upkeep(), False
        for job in upkeep.jobs:
            if job.due_on and job.due_on <= last and (not kinds or job.kind in kinds):
                grease = (upkeep.grease or Grease()) if job.kind == "regreasing" else None
                again = (job.every_days or math.inf) <= (until - max(job.due_on, today)).days
                work.append(Work(axis, job, job.due_on, grease, again))
                repeats |= again
        for gap in (*_gaps(axis, now_ns), *["comes_again"] * repeats):
            worn = max((job.used_share for job in upkeep.jobs), default=0)
            lacking[gap].append((-worn, axis.id))
    work.sort(key=_walking_order)
    gaps = {gap: [axis_id for _, axis_id in sorted(ids)] for gap, ids in lacking.items() if ids}
    return Plan(work, _spares(work), _grease(work), gaps)


def _gaps(axis: Overview, now_ns: int) -> Iterator[str]:
    if axis.upkeep is None:
        yield "unreadable"
        return
    yield from axis.upkeep.gaps
    # By its timestamps, as an old recording may have been sent only today.
    if (latest := axis.upkeep.forecast_from) and day_of(now_ns) - latest >= _OLD_DATA:
        yield "old_data"
    if axis.data_health == "doubtful":
        yield "doubtful_data"


def in_reading_order(name: str) -> tuple[bool, tuple[str, str]]:
    """Line 2 comes before line 10, and what has no name last."""
    return not name, as_counted(name)


def _walking_order(work: Work) -> tuple[object, ...]:
    names = [*path_of(work.axis.labels), work.axis.id]
    return *map(in_reading_order, names), work.due_on, KINDS.index(work.job.kind), work.job.interval


def _spares(work: Sequence[Work]) -> list[Spare]:
    spares: dict[tuple[str, str], Spare] = {}
    for each in work:
        if each.job.kind == "replacement":
            key = each.axis.vendor, each.axis.model
            spare = spares.setdefault(key, Spare(*key, each.due_on))
            spare.first_due_on = min(spare.first_due_on, each.due_on)
            spare.axis_ids.append(each.axis.id)
    return sorted(spares.values(), key=lambda spare: (spare.first_due_on, spare.model))


def _grease(work: Sequence[Work]) -> list[GreaseTotal]:
    totals: dict[str, GreaseTotal] = {}
    for each in work:
        if grease := each.grease:
            total = totals.setdefault(grease.name, GreaseTotal(grease.name))
            total.regreasings += 1
            if grease.least_cc is None or grease.most_cc is None:
                total.unknown_axis_ids.append(each.axis.id)
            else:
                total.least_cc += grease.least_cc
                total.most_cc += grease.most_cc
    return sorted(totals.values(), key=lambda total: in_reading_order(total.name))


def work_id(axis_id: str, job: Job) -> str:
    """Names the axis, the job and its turn. It stays while the date moves, and changes when the
    work is recorded, which is how a second record of the same work is told."""
    return f"{job_stem(axis_id, job.kind, job.interval)}-{_digest(job.turn, 6)}"


def job_stem(axis_id: str, kind: str, interval: str = "") -> str:
    return f"{axis_stem(axis_id)}-{_digest(repr((axis_id, kind, interval)), 6)}"


def axis_stem(axis_id: str) -> str:
    return _digest(axis_id, 8)


def is_work_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))


def _digest(text: str, length: int) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:length]
