"""A ledger as people read it."""

import datetime
import math
from dataclasses import dataclass, field

from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.ledger.counting.usage import Totals
from gearwarden.ledger.counting.windows import ENOUGH_MINUTES
from gearwarden.ledger.data_health import SLOW_SAMPLING, Problem, problems_of, suspect_readings
from gearwarden.ledger.ledger import Ledger, day_of
from gearwarden.ledger.upkeep.intervals import Standing, standings
from gearwarden.ledger.upkeep.jobs import Forecast, Upkeep, upkeep_of
from gearwarden.ledger.upkeep.warranty import Warranty, WarrantyState
from gearwarden.load.samples import DAY_NS, HOUR_NS, MINUTE_NS
from gearwarden.rulebook.pack import element

FORECAST_DAYS = 30
# A forecast from less than a day would take one shift for the whole week.
FORECAST_NEEDS_NS = DAY_NS
FORECAST_NEEDS_OBSERVED_NS = HOUR_NS
_FURTHEST_FORECAST_DAYS = 365 * 1000
GREASE_CHECK = "grease"


@dataclass(frozen=True)
class AxisStatus:
    ledger: Ledger
    totals: Totals
    mean_torque_nm: float
    mean_speed_rpm: float
    coverage_percent: float
    life_used: float
    life_per_day: float | None
    life_ends_on: datetime.date | None
    hours_run: float
    grease_age_h: float
    grease_due_on: datetime.date | None
    warranty: Warranty
    warranty_state: WarrantyState
    warranty_hours_end_on: datetime.date | None
    alerts: list[Alert]
    notes: list[str]
    data_problems: list[Problem] = field(default_factory=list)
    service_due: list[tuple[Standing, datetime.date | None]] = field(default_factory=list)
    upkeep: Upkeep = field(default_factory=Upkeep)


def status_of(ledger: Ledger, now_ns: int, resolved: list[Alert]) -> AxisStatus:
    ledger.usage.adopt_exponent()
    totals = ledger.usage.totals()
    span_ns = (totals.last_ns or 0) - (totals.first_ns or 0)
    life_used, grease_age_h = ledger.life_used(totals), ledger.grease_age_h(totals)
    life_per_day = life_ends_on = grease_due_on = hours_end_on = None
    warranty, rated = ledger.warranty(totals, now_ns), ledger.profile.pack.rates_life
    hours_per_day = turns_per_day = bearing_per_day = 0.0
    interval_h, bearing_ends_on = grease_interval_h(ledger), None
    if span_ns >= FORECAST_NEEDS_NS and totals.observed_ns >= FORECAST_NEEDS_OBSERVED_NS:
        life_per_day, turns_per_day = _life_per_day(ledger, totals), totals.turns * DAY_NS / span_ns
        life_ends_on = _runs_out_on(totals, 1 - life_used, life_per_day) if rated else None
        hours_per_day = (
            (ledger.hours_run(totals) - ledger.profile.axis.hours_run) * DAY_NS / span_ns
        )
        grease_due_on = _runs_out_on(totals, interval_h - grease_age_h, hours_per_day)
        bearing_per_day = totals.bearing_life_used * DAY_NS / span_ns
        bearing_ends_on = _runs_out_on(totals, 1 - totals.bearing_life_used, bearing_per_day)
        limit_h = min((c.limit_h for c in warranty.clocks if c.limit_h), default=math.nan)
        hours_end_on = _runs_out_on(totals, limit_h - ledger.hours_run(totals), hours_per_day)
    service_due = [
        (each, _service_due_on(each, totals, hours_per_day, turns_per_day, now_ns))
        for each in standings(ledger.profile.axis, ledger.notes, totals, now_ns)
    ]
    forecast = None
    if life_per_day is not None:
        rates = max(life_per_day if rated else 0, bearing_per_day), hours_per_day, turns_per_day
        forecast = Forecast(life_ends_on, bearing_ends_on, grease_due_on, *rates)
    return AxisStatus(
        ledger=ledger,
        totals=totals,
        mean_torque_nm=totals.mean_torque_nm,
        mean_speed_rpm=totals.mean_speed_rpm,
        coverage_percent=100 * totals.observed_ns / span_ns if span_ns else 0,
        life_used=life_used,
        life_per_day=life_per_day,
        life_ends_on=life_ends_on,
        hours_run=ledger.hours_run(totals),
        grease_age_h=grease_age_h,
        grease_due_on=grease_due_on,
        warranty=warranty,
        warranty_state=warranty.state(at_risk=ledger.notes.alerts.warranty_at_risk),
        warranty_hours_end_on=hours_end_on,
        alerts=sorted([*ledger.notes.alerts.open.values(), *resolved], key=urgency),
        notes=_notes(ledger, totals, life_per_day),
        data_problems=problems_of(ledger, totals),
        service_due=service_due,
        upkeep=upkeep_of(ledger, totals, forecast, interval_h, service_due, now_ns),
    )


def _service_due_on(
    standing: Standing, totals: Totals, hours_per_day: float, turns_per_day: float, now_ns: int
) -> datetime.date | None:
    interval, days = standing.interval, [standing.ends_on]
    for limit, used, per_day in (
        (interval.hours, standing.hours, hours_per_day),
        (interval.revolutions, standing.revolutions, turns_per_day),
    ):
        if limit and used >= limit:
            days.append(day_of(min(totals.last_ns or now_ns, now_ns)))
        elif limit:
            days.append(_runs_out_on(totals, limit - used, per_day))
    return min(filter(None, days), default=None)


def urgency(alert: Alert) -> tuple[int, int, int, str]:
    """Sorts alerts that want attention first, the gravest and then the newest among them."""
    state = ("firing", "acknowledged", "pending", "shelved", "resolved").index(alert.state)
    return state, -SEVERITY_RANK[alert.severity], -alert.raised_ns, alert.id


def grease_interval_h(ledger: Ledger) -> float:
    """NaN where the rules give none."""
    profile = ledger.profile
    if GREASE_CHECK not in profile.shared:
        check = profile.pack.checks.get(GREASE_CHECK)
        limit_h = element(profile.scope({}).evaluate(check.limit), 0) if check else math.nan
        profile.shared[GREASE_CHECK] = limit_h
    return float(profile.shared[GREASE_CHECK])


def _life_per_day(ledger: Ledger, totals: Totals) -> float:
    last_ns = totals.last_ns or 0
    first_day = last_ns // DAY_NS - FORECAST_DAYS
    days = ledger.usage.life_by_day()
    elapsed_ns = last_ns - max(totals.first_ns or 0, first_day * DAY_NS)
    return float(days.cells[0, days.keys >= first_day].sum()) * DAY_NS / elapsed_ns


def _runs_out_on(totals: Totals, left: float, used_per_day: float) -> datetime.date | None:
    if not left <= used_per_day * _FURTHEST_FORECAST_DAYS:
        return None
    days = left / used_per_day if left > 0 else 0
    return day_of((totals.last_ns or 0) + round(days * DAY_NS))


def _notes(ledger: Ledger, totals: Totals, life_per_day: float | None) -> list[str]:
    profile, notes = ledger.profile, []
    rated, own = profile.pack.rates_life, profile.family.from_user
    if not rated:
        cause = (
            "Its reducer's figures include no rated life"
            if profile.rated_torque_nm > 0
            else "It is unrated"
        )
        notes.append(f"{cause}, so no life is counted.")
    elif own:
        notes.append("Life and limits are based on your own figures for this reducer.")
    if totals.slowly_sampled:
        notes.append(SLOW_SAMPLING)
    if waiting := suspect_readings(ledger):
        notes.append(f"Suspect readings that wait for a decision are left out: {waiting:,}.")
    if totals.samples > 1 and not totals.observed_ns:
        one_stamp = len(ledger.usage.timeline.last_ns) == 1
        cause = "all have one timestamp" if one_stamp else "are further apart than max_gap_s"
        notes.append(f"No time is observed: the samples {cause}.")
    elif totals.samples and totals.observed_ns < (ENOUGH_MINUTES + 1) * MINUTE_NS:
        notes.append(
            f"Mean loads and duty are judged once there are {ENOUGH_MINUTES} minutes of data."
        )
    if totals.samples and life_per_day is None:
        notes.append(
            "No forecast yet: it needs at least an hour of data, spread over a day or more."
        )
    if rated and profile.axis.hours_run and not profile.axis.life_used_before:
        notes.append(
            "Life used leaves out the hours run before monitoring. Enter an estimate as "
            "life_used_before."
        )
    if not profile.counts_shock_budget and not own:
        notes.append("The vendor does not say how many shocks are allowed, so there is no budget.")
    if ledger.notes.usage.bearing_life_uncounted:
        notes.append(
            "The main bearing's life is not counted, or not all of it: it needs the forces on "
            "the output, and any figures that the catalog lacks."
        )
    if keys := ledger.notes.ignored_keys:
        notes.append(f"Its telemetry has keys that are ignored: {', '.join(keys)}.")
    if late := ledger.notes.carry.late_readings:
        notes.append(f"{late:,} readings were repeated or out of order, and were left out.")
    if ledger.notes.health.faults.get("clashing_samples"):
        notes.append(
            "Some samples came for time that was already counted, so their wear is not counted."
        )
    if ledger.notes.carry.suspected_wraps:
        notes.append("Its position seems to wrap around. Set `wrap` in its conversion.")
    notes += [
        f"{profile.pack.checks[check_id].spec.title} is not checked: the catalog lacks a figure."
        for check_id in ledger.notes.unknown_checks
        if check_id in profile.pack.checks and not own
    ]
    return notes
