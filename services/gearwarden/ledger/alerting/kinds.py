"""What an alert is about, as a planner sorts them. It follows from the rule that raised it."""

import datetime

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.alerting.alerts import AlertKind as AlertKind
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.warranty import ENDED, warranty_of
from gearwarden.load.samples import SECOND_NS
from gearwarden.rulebook.pack import WARRANTY_FACTS

# Starts the rules of the alerts that the axis's own service intervals call for, and no pack.
SERVICE_DUE = "service_due."
# A warranty that had ended this long before its alert is no news.
OLD_WARRANTY = datetime.timedelta(days=30)
SILENCE = ("silent_axis", "never_reported")

_SIGNAL_HEALTH = "signal health"
_BY_NAME: dict[str, AlertKind] = {
    **dict.fromkeys(("shock", "momentary_torque"), "damage"),
    **dict.fromkeys(("grease", "life_used", "bearing_life_used", "shock_budget"), "service"),
    **dict.fromkeys(("warranty_ending", "warranty_ended"), "service"),
}


def kind_of(alert: Alert) -> AlertKind:
    """One that an earlier release stored has no kind until its axis is next reviewed."""
    return alert.kind or _evident_kind(alert) or _BY_NAME.get(alert.rule, "limit")


def kind_under(profile: Profile, alert: Alert) -> AlertKind:
    pack, axis = profile.pack, profile.axis
    if evident := _evident_kind(alert):
        return evident
    if check := pack.checks.get(alert.rule):
        if check.spec.latch:
            return "damage"
        return "service" if "ledger" in check.spec.judges else "limit"
    if (spec := pack.consequences.get(alert.rule)) is None:
        return kind_of(alert)
    facts = {*spec.all, *spec.any}
    if facts == {ENDED}:
        raised = datetime.datetime.fromtimestamp(alert.raised_ns // SECOND_NS, datetime.UTC)
        # With the hours from before monitoring alone: those that ran out since are news.
        earlier = warranty_of(axis, pack.warranty, axis.hours_run, raised.date() - OLD_WARRANTY)
        if ENDED in earlier.facts:
            return "old_warranty"
    return "service" if facts <= set(WARRANTY_FACTS) else "limit"


def _evident_kind(alert: Alert) -> AlertKind | None:
    if not alert.axis_id:
        return "system"
    if alert.rule in SILENCE or alert.source.endswith(_SIGNAL_HEALTH):
        return "data"
    return "service" if alert.rule.startswith(SERVICE_DUE) else None
