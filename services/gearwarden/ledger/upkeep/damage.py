"""Acknowledging damage closes its alert. The inspection that it calls for is remembered here."""

from dataclasses import dataclass

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.rulebook.pack import Pack

_MOST_KEPT = 20


@dataclass(frozen=True)
class Damage:
    rule: str
    title: str
    first_ns: int  # by the telemetry's clock, as is the next
    last_ns: int
    acknowledged_ns: int

    @property
    def known_by_ns(self) -> int:
        """An inspection from before this cannot have seen it. A sender's clock may run ahead."""
        return min(self.last_ns, self.acknowledged_ns)


def is_damage(pack: Pack, rule: str) -> bool:
    """An overload that latches, or an alert whose rule says that an inspection clears it."""
    if check := pack.checks.get(rule):
        return check.spec.latch
    return rule in pack.consequences and "inspection" in pack.consequences[rule].cleared_by


def note_damage(uninspected: list[Damage], pack: Pack, alert: Alert, now_ns: int) -> None:
    """For each alert that is being acknowledged."""
    if is_damage(pack, alert.rule):
        seen_ns = alert.raised_ns, alert.last_seen_ns
        uninspected.append(Damage(alert.rule, alert.title, *seen_ns, now_ns))
        # The first says since when the inspection is due, and the latest how recent it must be.
        del uninspected[1 : -_MOST_KEPT + 1]
