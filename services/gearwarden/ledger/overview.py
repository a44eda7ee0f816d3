"""The few figures of an axis that a list of the whole fleet needs, stored beside its ledger."""

import datetime
from collections import Counter
from dataclasses import dataclass, field

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.data_health import health_state, suspect_readings
from gearwarden.ledger.status import AxisStatus, urgency
from gearwarden.ledger.upkeep.damage import Damage
from gearwarden.ledger.upkeep.jobs import Upkeep, uninspected
from gearwarden.ledger.upkeep.warranty import WarrantyState
from gearwarden.rulebook.pack import WARRANTY_AT_RISK


@dataclass(frozen=True, slots=True)
class Overview:
    id: str
    model: str
    vendor: str
    labels: dict[str, str]
    life_used: float | None  # None for an unrated axis
    shock_count: int
    shock_budget_used: float
    hours_run: float
    grease_age_h: float
    coverage_percent: float
    samples: int
    warranty_state: WarrantyState
    warranty_ends_on: datetime.date | None = None
    life_ends_on: datetime.date | None = None
    grease_due_on: datetime.date | None = None
    surface_temperature_c: float | None = None
    received_ns: int | None = None
    firing: dict[str, int] = field(default_factory=dict)  # by severity
    handled: int = 0  # acknowledged or shelved
    # Of the most urgent alert that is firing or acknowledged.
    alert_title: str = ""
    alert_action: str = ""
    alert_raised_ns: int | None = None
    warranty_hours_end_on: datetime.date | None = None  # at the average rate
    data_health: str = ""  # good, doubtful or no_data
    slowly_sampled: bool = False
    suspect_readings: int = 0
    # Of the service interval that is due first.
    service_work: str = ""
    service_due_on: datetime.date | None = None
    upkeep: Upkeep | None = None  # None in an overview that an earlier release wrote
    uninspected: list[Damage] = field(default_factory=list)  # acknowledged


def overview_of(status: AxisStatus) -> Overview:
    ledger, totals = status.ledger, status.totals
    profile = ledger.profile
    first = _most_urgent(status.alerts)
    dated = (
        (on, each.interval.work or each.interval.name) for each, on in status.service_due if on
    )
    due_on, work = min(dated, default=(None, ""))
    return Overview(
        id=profile.axis.id,
        model=profile.model,
        vendor=profile.family.manifest.vendor,
        labels=profile.axis.labels,
        life_used=status.life_used if profile.pack.rates_life else None,
        shock_count=totals.shock_count,
        shock_budget_used=totals.shock_budget_used,
        hours_run=status.hours_run,
        grease_age_h=status.grease_age_h,
        coverage_percent=status.coverage_percent,
        samples=totals.samples,
        warranty_state=status.warranty_state,
        warranty_ends_on=status.warranty.ends_on,
        life_ends_on=status.life_ends_on,
        grease_due_on=status.grease_due_on,
        surface_temperature_c=ledger.notes.latest.get("surface_temperature_c"),
        received_ns=ledger.notes.received_ns,
        firing=dict(Counter(a.severity for a in status.alerts if a.state == "firing")),
        handled=sum(alert.state in ("acknowledged", "shelved") for alert in status.alerts),
        alert_title=first.title if first else "",
        alert_action=first.action if first else "",
        alert_raised_ns=first.raised_ns if first else None,
        warranty_hours_end_on=status.warranty_hours_end_on,
        data_health=health_state(totals, status.data_problems),
        slowly_sampled=totals.slowly_sampled,
        suspect_readings=suspect_readings(ledger),
        service_work=work,
        service_due_on=due_on,
        upkeep=status.upkeep,
        uninspected=uninspected(ledger),
    )


def _most_urgent(alerts: list[Alert]) -> Alert | None:
    """Of equally urgent ones, a cause says more than the warranty's risk that follows from it."""
    wanting = (alert for alert in alerts if alert.state in ("firing", "acknowledged"))
    return min(wanting, key=lambda a: (*urgency(a)[:2], a.rule == WARRANTY_AT_RISK), default=None)
