"""Acknowledging damage closes its alert. The inspection that it calls for is remembered here."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.alerting.kinds import AlertKind, kind_of
from gearwarden.load.samples import SECOND_NS
from gearwarden.rulebook.pack import Pack
from gearwarden.rulebook.schema import Severity

_MOST_KEPT = 20
_LONGEST_NOTE = 200


@dataclass(frozen=True)
class Damage:
    rule: str
    title: str
    first_ns: int  # by the telemetry's clock, as is the next
    last_ns: int
    noted_ns: int
    alert_id: str
    severity: Severity
    message: str
    kind: AlertKind
    by: str = ""  # who acknowledged it, and what they wrote
    note: str = ""
    # The inspection came first, so acknowledging this very alert is to leave no second one.
    forestalled: bool = False

    @property
    def known_by_ns(self) -> int:
        """An inspection from before this cannot have seen it. A sender's clock may run ahead."""
        return min(self.last_ns, self.noted_ns)


def is_damage(pack: Pack, rule: str) -> bool:
    """An overload that latches, or an alert whose rule says that an inspection clears it."""
    if check := pack.checks.get(rule):
        return check.spec.latch
    return rule in pack.consequences and "inspection" in pack.consequences[rule].cleared_by


def note_damage(uninspected: list[Damage], pack: Pack, alert: Alert, now_ns: int) -> None:
    """For each alert that is being acknowledged."""
    if not is_damage(pack, alert.rule):
        return
    earlier = [each for each in uninspected if each.forestalled and each.rule == alert.rule]
    uninspected[:] = [each for each in uninspected if each not in earlier]
    if not any(_is_of(each, alert) for each in earlier):
        uninspected.append(_damage(alert, now_ns))
        # The first says since when the inspection is due, and the latest how recent it must be.
        del uninspected[1 : -_MOST_KEPT + 1]


def note_work(
    uninspected: list[Damage],
    pack: Pack,
    open_alerts: Iterable[Alert],
    kind: str,
    at_ns: int,
    now_ns: int,
) -> None:
    """For work of any kind, done at `at_ns`."""

    def is_seen_to(damage: Damage) -> bool:
        consequence = pack.consequences.get(damage.rule)
        fits = kind == "inspection" or bool(consequence and kind in consequence.cleared_by)
        # Work is dated to the second.
        return fits and at_ns + SECOND_NS > damage.known_by_ns

    waiting = unacknowledged(uninspected, pack, open_alerts, now_ns)
    ahead = [replace(each, forestalled=True) for each in waiting if is_seen_to(each)]
    uninspected[:] = [each for each in uninspected if not is_seen_to(each)] + ahead


def unacknowledged(
    uninspected: list[Damage], pack: Pack, open_alerts: Iterable[Alert], now_ns: int
) -> list[Damage]:
    """The damage whose alert still fires, or is shelved, and that no inspection has seen."""
    return [
        _damage(alert, now_ns)
        for alert in open_alerts
        if alert.state != "pending"
        and alert.acknowledged_ns is None
        and is_damage(pack, alert.rule)
        and not any(each.forestalled and _is_of(each, alert) for each in uninspected)
    ]


def _damage(alert: Alert, now_ns: int) -> Damage:
    return Damage(
        rule=alert.rule,
        title=alert.title,
        first_ns=alert.raised_ns,
        last_ns=alert.last_seen_ns,
        noted_ns=now_ns,
        alert_id=alert.id,
        severity=alert.severity,
        message=alert.message,
        kind=kind_of(alert),
        by=alert.handled_by,
        note=alert.note[:_LONGEST_NOTE],
    )


def _is_of(damage: Damage, alert: Alert) -> bool:
    """An alert that has struck again since is new damage."""
    return (damage.alert_id, damage.last_ns) == (alert.id, alert.last_seen_ns)
