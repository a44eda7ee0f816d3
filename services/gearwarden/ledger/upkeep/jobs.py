"""The next job of each kind on one axis. It is stored with the axis's overview, so that a plan for
the whole fleet opens no ledger."""

import datetime
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from gearwarden.ledger.counting.totals import Totals
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.notes import ServiceRecord, day_of
from gearwarden.ledger.upkeep.damage import Damage, unacknowledged
from gearwarden.ledger.upkeep.grease import Grease, grease_of
from gearwarden.ledger.upkeep.intervals import Standing
from gearwarden.wording import rounded, whole_hours

Kind = Literal["inspection", "regreasing", "maintenance", "replacement"]
# In the order in which they are recorded, as a replacement starts a new ledger.
KINDS: tuple[Kind, ...] = ("inspection", "regreasing", "maintenance", "replacement")
# Why a plan may lack some of an axis's work.
Gap = Literal[
    "no_forecast", "earlier_wear", "no_bearing_life", "no_life_rating", "no_grease_interval"
]
_MONTH_DAYS = 365.25 / 12
_LONGEST_ROUND_DAYS = 365 * 1000


@dataclass(frozen=True, slots=True)
class Job:
    kind: Kind
    turn: str  # changes when the job is recorded, and at no other time
    reason: str
    due_on: datetime.date | None = None
    used_share: float = 0  # of its nearest limit
    interval: str = ""  # of maintenance: the service interval's name, and its work
    work: str = ""
    every_days: int | None = None  # how long it lasts once it is done, where that can be told


@dataclass(frozen=True, slots=True)
class Upkeep:
    jobs: tuple[Job, ...] = ()
    grease: Grease | None = None
    gaps: tuple[Gap, ...] = ()
    forecast_from: datetime.date | None = None  # the day of the latest data

    @property
    def inspection(self) -> str:
        """Why the axis waits for one; empty if it does not."""
        return next((job.reason for job in self.jobs if job.kind == "inspection"), "")


@dataclass(frozen=True)
class Forecast:
    """When each runs out, or None for never, and how fast the axis is used."""

    life: datetime.date | None = None
    bearing: datetime.date | None = None
    grease: datetime.date | None = None
    life_per_day: float = 0  # of the gear or the main bearing, whichever wears faster
    hours_per_day: float = 0
    turns_per_day: float = 0


def upkeep_of(
    ledger: Ledger,
    totals: Totals,
    forecast: Forecast | None,
    grease_interval_h: float,
    service_due: Sequence[tuple[Standing, datetime.date | None]],
    now_ns: int,
) -> Upkeep:
    """`forecast` is None while there is too little data, and the interval NaN if there is none."""
    today, ends = day_of(now_ns), forecast or Forecast()
    pack, has_interval = ledger.profile.pack, grease_interval_h > 0
    jobs = [*_inspection(ledger, now_ns), *_replacement(ledger, totals, ends, today)]
    if has_interval:
        jobs.append(_regreasing(ledger, totals, ends, grease_interval_h, today))
    jobs += [_maintenance(ledger, standing, due_on, ends) for standing, due_on in service_due]
    by_use = any(each.interval.hours or each.interval.revolutions for each, _ in service_due)
    axis = ledger.profile.axis
    gaps: dict[Gap, bool] = {
        "no_forecast": forecast is None and (pack.rates_life or has_interval or by_use),
        "earlier_wear": pack.rates_life and axis.hours_run > 0 and not axis.life_used_before,
        "no_bearing_life": ledger.notes.usage.bearing_life_uncounted,
        "no_life_rating": not pack.rates_life,
        "no_grease_interval": not has_interval,
    }
    grease = grease_of(ledger.profile) if has_interval else None
    held = tuple(gap for gap, holds in gaps.items() if holds)
    return Upkeep(tuple(jobs), grease, held, day_of(totals.last_ns or 0) if forecast else None)


def uninspected(ledger: Ledger) -> list[Damage]:
    """The acknowledged damage, less what a correction has shown to be bad data. Undoing the
    correction brings it back."""
    notes, checks = ledger.notes, ledger.profile.pack.checks

    def stands(damage: Damage) -> bool:
        if damage.rule in checks and damage.rule not in notes.evidence.counts:
            return False
        return not any(a <= damage.first_ns and damage.last_ns < b for a, b in notes.excluded)

    return [each for each in notes.alerts.uninspected if not each.forestalled and stands(each)]


def to_inspect(ledger: Ledger, now_ns: int) -> list[Damage]:
    """Acknowledged or not."""
    alerts, pack = ledger.notes.alerts, ledger.profile.pack
    firing = unacknowledged(alerts.uninspected, pack, alerts.open.values(), now_ns)
    return [*uninspected(ledger), *firing]


def _inspection(ledger: Ledger, now_ns: int) -> Iterator[Job]:
    if found := to_inspect(ledger, now_ns):
        since = day_of(min(min(each.first_ns, each.noted_ns) for each in found))
        titles = "; ".join(dict.fromkeys(each.title for each in found))
        done = _turn(ledger, lambda record: record.kind == "inspection")
        turn = f"{ledger.notes.reducer_number}.{done}"
        yield Job("inspection", turn, f"After an alert: {titles}.", since, 1)


def _replacement(
    ledger: Ledger, totals: Totals, ends: Forecast, today: datetime.date
) -> Iterator[Job]:
    # Collisions come at no steady rate, so the shock budget is due only once it is spent.
    limits = [
        (totals.bearing_life_used, ends.bearing, "the main bearing's life"),
        (totals.shock_budget_used, None, "the shock budget"),
    ]
    limits = [each for each in limits if each[0]]
    if ledger.profile.pack.rates_life:
        limits.insert(0, (ledger.life_used(totals), ends.life, "the rated life"))
    dated = [(_due_on(used, on, today), used, what) for used, on, what in limits]
    if dated:
        due_on, used, what = min(dated, key=lambda each: (each[0] or datetime.date.max, -each[1]))
        reason = f"{_percent(used)} of {what} is used."
        turn, every_days = str(ledger.notes.reducer_number), _lasts_days((1, ends.life_per_day))
        yield Job("replacement", turn, reason, due_on, _short(used), every_days=every_days)


def _regreasing(
    ledger: Ledger, totals: Totals, ends: Forecast, interval_h: float, today: datetime.date
) -> Job:
    age_h = ledger.grease_age_h(totals)
    done = _turn(ledger, lambda record: record.kind == "regreasing")
    return Job(
        "regreasing",
        f"{ledger.notes.reducer_number}.{done}",
        f"The grease has run {whole_hours(age_h)} of {whole_hours(interval_h)} hours.",
        _due_on(age_h / interval_h, ends.grease, today),
        _short(age_h / interval_h),
        every_days=_lasts_days((interval_h, ends.hours_per_day)),
    )


def _maintenance(
    ledger: Ledger, standing: Standing, due_on: datetime.date | None, use: Forecast
) -> Job:
    interval = standing.interval
    name, work = interval.name, interval.work
    every_days = _lasts_days(
        (interval.hours, use.hours_per_day),
        (interval.revolutions, use.turns_per_day),
        (interval.months, 1 / _MONTH_DAYS),
    )
    done = _turn(ledger, lambda record: name in record.intervals)
    share = _short(standing.used_share)
    return Job("maintenance", done, standing.description, due_on, share, name, work, every_days)


def _lasts_days(*limits: tuple[float | None, float]) -> int | None:
    """Until the first of these limits, each given with how much of it a day uses."""
    days = min((limit / rate for limit, rate in limits if limit and rate > 0), default=math.inf)
    return max(round(days), 1) if days < _LONGEST_ROUND_DAYS else None


def _due_on(used: float, ends: datetime.date | None, today: datetime.date) -> datetime.date | None:
    """What is used up needs no forecast."""
    return min(ends or today, today) if used >= 1 else ends


def _turn(ledger: Ledger, did_it: Callable[[ServiceRecord], bool]) -> str:
    """By the latest record and those of the same time, as the oldest make room for other work."""
    times_ns = [record.at_ns for record in ledger.archive.service if did_it(record)]
    return f"{times_ns.count(times_ns[-1])}.{times_ns[-1]}" if times_ns else "0"


def _percent(share: float) -> str:
    """99.7 % is not all of it."""
    return rounded(min(100 * share, 99) if share < 1 else 100 * share, "%")


def _short(share: float) -> float:
    """Rounded down, so that it reaches 1 no sooner than the share does."""
    return min(share, 1e6) * 10_000 // 1 / 10_000
