"""The warranty's clocks. It ends when the first of them runs out."""

import calendar
import datetime
import functools
from dataclasses import dataclass
from typing import Literal

from gearwarden.ledger.axis import Axis
from gearwarden.rulebook.pack import WARRANTY_FACTS
from gearwarden.rulebook.schema import ClockSpec, WarrantySpec
from gearwarden.wording import rounded, whole_hours

ENDING_SOON_DAYS = 30
ENDING_SOON_SHARE = 0.9
IN_FORCE, ENDING_SOON, ENDED = WARRANTY_FACTS

_NO_TERMS = "The catalog gives no warranty terms. Enter those of your contract for this axis."
_IN_ORDER = ("shipped", "delivered", "commissioned")

WarrantyState = Literal["active", "ending_soon", "ended", "at_risk", "no_terms"]


@dataclass(frozen=True)
class Clock:
    id: str
    description: str
    used_share: float | None = None  # None while the axis lacks the date that starts it
    ends_on: datetime.date | None = None
    limit_h: float | None = None
    ended: bool = False
    ending_soon: bool = False
    at_the_latest: bool = False  # its own date is lacking, and it cannot have started after another


@dataclass(frozen=True)
class Warranty:
    source: str
    clocks: list[Clock]
    notes: list[str]

    @property
    def facts(self) -> list[str]:
        if not self.clocks:
            return []
        if any(clock.ended for clock in self.clocks):
            return [ENDED]
        return [IN_FORCE, ENDING_SOON] if any(c.ending_soon for c in self.clocks) else [IN_FORCE]

    @property
    def ends_on(self) -> datetime.date | None:
        return min((clock.ends_on for clock in self.clocks if clock.ends_on), default=None)

    @property
    def summary(self) -> str:
        """The clocks that matter now."""
        pressing = [c for c in self.clocks if c.ended] or [c for c in self.clocks if c.ending_soon]
        return " ".join(clock.description for clock in pressing)

    def state(self, *, at_risk: bool) -> WarrantyState:
        facts = self.facts
        if IN_FORCE not in facts:
            return "ended" if facts else "no_terms"
        if at_risk:
            return "at_risk"
        return "ending_soon" if ENDING_SOON in facts else "active"


def warranty_of(
    axis: Axis, vendor_terms: WarrantySpec | None, hours_run: float, today: datetime.date
) -> Warranty:
    terms = _contract_terms(axis) or vendor_terms
    if terms is None:
        return Warranty("", [], [_NO_TERMS])
    clocks = [_clock(spec, axis, hours_run, today) for spec in terms.clocks if not spec.advisory]
    notes = [
        clock.description for clock in clocks if clock.used_share is None or clock.at_the_latest
    ]
    applied_end = Warranty("", clocks, []).ends_on
    for spec in terms.clocks:
        other_end = _clock(spec, axis, hours_run, today).ends_on if spec.advisory else None
        if other_end and (applied_end is None or other_end < applied_end):
            notes.append(f"{spec.advisory}, which would end it on {other_end}.")
    return Warranty(terms.source, clocks, notes)


def _contract_terms(axis: Axis) -> WarrantySpec | None:
    if (contract := axis.warranty) is None:
        return None
    clocks: list[dict[str, object]] = []
    if contract.months:
        clocks.append(
            {"id": "contract", "months": contract.months, "from": [contract.counted_from]}
        )
    if contract.hours:
        clocks.append({"id": "running_hours", "hours": contract.hours})
    source = f"The axis's contract terms {contract.reference}".strip()
    return WarrantySpec.model_validate({"source": source, "clocks": clocks})


def _clock(spec: ClockSpec, axis: Axis, hours_run: float, today: datetime.date) -> Clock:
    if spec.months is None:
        limit_h = spec.hours or 0
        share = hours_run / limit_h
        description = (
            f"{whole_hours(hours_run)} of {rounded(limit_h)} {axis.count_hours} hours are used."
        )
        return Clock(
            spec.id, description, share, None, limit_h, share >= 1, share >= ENDING_SOON_SHARE
        )
    dates = axis.shipped, axis.delivered, axis.commissioned
    return _calendar_clock(spec.id, spec.months, tuple(spec.start), dates, today)


@functools.lru_cache(maxsize=4096)
def _calendar_clock(
    clock_id: str,
    months: int,
    starts: tuple[str, ...],
    dates: tuple[datetime.date | None, ...],
    today: datetime.date,
) -> Clock:
    """It is asked for at every write of a ledger. The `dates` are `_IN_ORDER`."""
    wanted = f"The {months}-month limit needs the axis's `{starts[0]}` date."
    later = _IN_ORDER[_IN_ORDER.index(starts[0]) + 1 :]
    for name in (*starts, *later):
        if start := dates[_IN_ORDER.index(name)]:
            end = _months_after(start, months)
            days_left = (end - today).days
            share = max((today - start).days, 0) / (end - start).days
            description = f"{months} months from {start} ({name}) end on {end}."
            if bound := name not in starts:
                description = (
                    f"{wanted} It began no later than {start} ({name}), so it ends by {end}."
                )
            return Clock(
                clock_id,
                description,
                share,
                end,
                None,
                days_left <= 0,
                days_left <= ENDING_SOON_DAYS,
                bound,
            )
    return Clock(clock_id, wanted)


def _months_after(start: datetime.date, months: int) -> datetime.date:
    year, month = divmod(start.year * 12 + start.month - 1 + months, 12)
    return datetime.date(year, month + 1, min(start.day, calendar.monthrange(year, month + 1)[1]))
