"""An axis's open alerts, kept in step with what the rule engine concludes from its checks."""

import hashlib
from dataclasses import dataclass, field, replace
from typing import Any, cast

from gearwarden.errors import ConflictError
from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert, AlertEvent, EventKind
from gearwarden.ledger.alerting.episodes import Change, Ended, Episode
from gearwarden.ledger.alerting.kinds import SERVICE_DUE as SERVICE_DUE
from gearwarden.ledger.alerting.kinds import kind_under
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.damage import Damage, note_damage
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import alerts_in, check_fact
from gearwarden.rulebook.pack import WARRANTY_AT_RISK, fill
from gearwarden.rulebook.schema import Severity

RESOLVED_KEPT = 100
_ENDED_KEPT = 16
# Only the last hour's windows are judged again.
_ENDED_WINDOWS_KEPT = 6


@dataclass
class AlertNotes:
    episodes: dict[str, Episode] = field(default_factory=dict)
    ended: dict[str, list[Ended]] = field(default_factory=dict)  # the latest of each check
    warranty_facts: list[str] = field(default_factory=list)
    warranty_summary: str = ""
    warranty_at_risk: bool = False
    open: dict[str, Alert] = field(default_factory=dict)  # by rule
    resolved_ids: list[str] = field(default_factory=list)
    times_raised: dict[str, int] = field(default_factory=dict)
    uninspected: list[Damage] = field(default_factory=list)  # acknowledged, and not looked at yet


@dataclass
class AlertChanges:
    """What must be stored together with the ledger."""

    events: list[AlertEvent] = field(default_factory=list)
    updated: dict[str, Alert] = field(default_factory=dict)
    forgotten: list[str] = field(default_factory=list)


class AlertBook:
    def __init__(self, profile: Profile, notes: AlertNotes, reducer_number: int) -> None:
        self.profile, self.notes = profile, notes
        self.changes = AlertChanges()
        self._reducer_number = reducer_number
        # A change of rules may have taken a check away.
        notes.episodes = {k: e for k, e in notes.episodes.items() if k in profile.pack.checks}

    def apply(self, change: Change) -> None:
        check, episode = change.check, change.episode
        before = self.notes.episodes.pop(check.id, None)
        if not change.ends:
            self.notes.episodes[check.id] = episode
        elif "ledger" not in check.spec.judges and not episode.pending:
            ended = self.notes.ended.setdefault(check.id, [])
            ended.append(Ended(episode.since_ns, change.at_ns, episode.status))
            del ended[: -(_ENDED_KEPT if "sample" in check.spec.judges else _ENDED_WINDOWS_KEPT)]
        if alert := self.notes.open.get(check.id):
            self._observe(alert, change)
        standing = (episode.status, episode.pending)
        if change.ends or before is None or (before.status, before.pending) != standing:
            self.reconcile(change.at_ns, change)

    def reconcile(self, at_ns: int, cause: Change | None = None) -> None:
        """Raises what the rules now call for, and resolves what they no longer do."""
        for each in list(self.notes.open.values()):
            if each.kind is None and not each.rule.startswith(SERVICE_DUE):
                self._store(self._with_kind(each))  # an earlier release raised it
        episodes = self.notes.episodes
        facts = [check_fact(k, e.status) for k, e in episodes.items() if not e.pending]
        concluded = self.profile.pack.decider.decide([*facts, *self.notes.warranty_facts])
        self.notes.warranty_at_risk |= WARRANTY_AT_RISK in concluded
        called_for = dict(alerts_in(concluded))
        # The check that caused this goes first, so that consumers hear of causes before effects.
        for rule in sorted(called_for, key=lambda rule: rule not in self.profile.pack.checks):
            self._call_for(rule, cast(Severity, called_for[rule]), at_ns, cause)
        for rule, episode in episodes.items():
            silent = self.profile.pack.checks[rule].spec.silent
            if episode.pending and not silent and rule not in self.notes.open:
                severity: Severity = "critical" if episode.status == Status.FAIL else "warning"
                self._store(replace(self._new(rule, severity, at_ns, cause), state="pending"))
        for rule, alert in list(self.notes.open.items()):
            if rule in called_for or (alert.state == "pending" and rule in episodes):
                continue
            if rule.startswith(SERVICE_DUE):
                continue
            held = self._latches(rule) and alert.acknowledged_ns is None
            if alert.state == "pending" or not held:
                self.resolve(alert, at_ns)

    def keep_service_due(self, due: list[Alert], at_ns: int) -> None:
        """`due` has those that should be open now."""
        rules = {alert.rule for alert in due}
        for rule, alert in list(self.notes.open.items()):
            if rule.startswith(SERVICE_DUE) and rule not in rules:
                self.resolve(alert, at_ns)
        for alert in due:
            if (before := self.notes.open.get(alert.rule)) is None:
                self.notes.times_raised[alert.rule] = self.notes.times_raised.get(alert.rule, 0) + 1
                self._emit("fired", at_ns, alert)
            elif SEVERITY_RANK[alert.severity] > SEVERITY_RANK[before.severity]:
                same = replace(alert, id=before.id, sequence=before.sequence)
                self._emit("escalated", at_ns, same, raised_ns=before.raised_ns)

    def unshelve_due(self, now_ns: int) -> None:
        for alert in list(self.notes.open.values()):
            if alert.shelved_until_ns is not None and alert.shelved_until_ns <= now_ns:
                state = "firing" if alert.acknowledged_ns is None else "acknowledged"
                self._emit("unshelved", now_ns, alert, state=state, shelved_until_ns=None)

    def acknowledge(self, alert_id: str, now_ns: int, by: str, note: str) -> Alert:
        alert = self._handleable(alert_id)
        if alert.state == "acknowledged":
            return alert
        stamps = {"acknowledged_ns": now_ns, "shelved_until_ns": None}
        alert = self._emit(
            "acknowledged", now_ns, alert, state="acknowledged", handled_by=by, note=note, **stamps
        )
        note_damage(self.notes.uninspected, self.profile.pack, self._with_kind(alert), now_ns)
        return alert

    def shelve(self, alert_id: str, until_ns: int, now_ns: int, by: str, note: str) -> Alert:
        alert = self._handleable(alert_id)
        changes = {"shelved_until_ns": until_ns, "handled_by": by, "note": note}
        return self._emit("shelved", now_ns, alert, state="shelved", **changes)

    def resolve(self, alert: Alert, at_ns: int) -> None:
        if alert.state == "pending":
            # It was never announced, so its end is not either.
            del self.notes.open[alert.rule]
            self._forget(alert.id)
            return
        self._emit(
            "resolved", at_ns, alert, state="resolved", resolved_ns=at_ns, shelved_until_ns=None
        )
        del self.notes.open[alert.rule]
        self.notes.resolved_ids.append(alert.id)
        while len(self.notes.resolved_ids) > RESOLVED_KEPT:
            self._forget(self.notes.resolved_ids.pop(0))

    def raise_again(self, alert: Alert, now_ns: int, *, same_id: bool = False) -> None:
        """An alert that a correction brings back or brings in, if it would still be open."""
        waits = self._latches(alert.rule) and alert.acknowledged_ns is None
        if alert.rule in self.notes.open or not (waits or alert.rule in self.notes.episodes):
            return
        # Consumers have seen the old id end, and would take its return for a repeat.
        again = hashlib.sha256(f"{alert.id}\nagain".encode()).hexdigest()[:16]
        new = replace(alert, id=alert.id if same_id else again, sequence=0, shelved_until_ns=None)
        self._emit("fired", now_ns, new, state="firing")

    def is_acknowledged_latch(self, rule: str) -> bool:
        alert = self.notes.open.get(rule)
        return alert is not None and alert.acknowledged_ns is not None and self._latches(rule)

    def _handleable(self, alert_id: str) -> Alert:
        alert = next((each for each in self.notes.open.values() if each.id == alert_id), None)
        if alert is None or alert.state == "pending":
            cause = "has not fired yet" if alert else "is already resolved"
            raise ConflictError("id", f"alert {alert_id} {cause}")
        return alert

    def _latches(self, rule: str) -> bool:
        pack = self.profile.pack
        if rule in pack.checks:
            return pack.checks[rule].spec.latch
        return rule in pack.consequences and pack.consequences[rule].latch

    def _call_for(self, rule: str, severity: Severity, at_ns: int, cause: Change | None) -> None:
        alert = self.notes.open.get(rule) or self._new(rule, severity, at_ns, cause)
        if alert.sequence == 0:
            self._emit("fired", at_ns, alert, state="firing", severity=severity)
        elif SEVERITY_RANK[severity] > SEVERITY_RANK[alert.severity]:
            anew = {"acknowledged_ns": None, "shelved_until_ns": None}
            self._emit("escalated", at_ns, alert, state="firing", severity=severity, **anew)

    def _observe(self, alert: Alert, change: Change) -> None:
        episode = change.episode
        changes: dict[str, Any] = {
            "occurrences": alert.occurrences + change.begins,
            "last_seen_ns": max(alert.last_seen_ns, episode.last_broken_ns),
        }
        if episode.utilisation > alert.utilisation:
            changes |= _measured(episode)
        if (observed := replace(alert, **changes)) != alert:
            self._store(observed)

    def _new(self, rule: str, severity: Severity, at_ns: int, cause: Change | None) -> Alert:
        pack, axis = self.profile.pack, self.profile.axis
        count = self.notes.times_raised[rule] = self.notes.times_raised.get(rule, 0) + 1
        if check := pack.checks.get(rule):
            episode = self.notes.episodes[rule]
            at_ns, timed = episode.since_ns, "ledger" not in check.spec.judges
            details = {"title": check.spec.title, "source": check.source, "unit": check.spec.unit}
            details |= _measured(episode)
            of_window = "window" in check.spec.judges and "sample" not in check.spec.judges
        else:
            spec, of_window = pack.consequences[rule], False
            timed = cause is not None and "ledger" not in cause.check.spec.judges
            reason = cause.episode.message if cause else self.notes.warranty_summary
            details = {
                "title": spec.title,
                "source": spec.source,
                "message": f"{spec.title}. {reason}".strip(),
                "action": fill(spec.advice or "", self.profile.scope({})),
            }
            if cause:
                details |= {"unit": cause.check.spec.unit}
                details |= _measured(cause.episode, "value", "limit")
        # From event time, or from a count where the cause is a total or the calendar, so that
        # any worker, and `analyze`, gives the same alert the same id.
        occasion = f"at {at_ns}" if timed else f"{self.profile.model} number {count}"
        identity = f"{axis.id}\n{self._reducer_number}\n{rule}\n{occasion}"
        alert = Alert(
            id=hashlib.sha256(identity.encode()).hexdigest()[:16],
            axis_id=axis.id,
            model=self.profile.model,
            rule=rule,
            severity=severity,
            state="firing",
            raised_ns=at_ns,
            last_seen_ns=at_ns,
            rules_hash=pack.hash,
            catalog_hash=self.profile.catalog_hash,
            labels=axis.labels,
            of_window=of_window,
            **cast(dict[str, Any], details),
        )
        return self._with_kind(alert)

    def _with_kind(self, alert: Alert) -> Alert:
        return replace(alert, kind=kind_under(self.profile, alert))

    def _emit(self, kind: EventKind, at_ns: int, alert: Alert, **changes: Any) -> Alert:
        alert = replace(alert, sequence=alert.sequence + 1, **changes)
        self._store(alert)
        self.changes.events.append(AlertEvent(kind, at_ns, alert))
        return alert

    def _store(self, alert: Alert) -> None:
        self.notes.open[alert.rule] = self.changes.updated[alert.id] = alert

    def _forget(self, alert_id: str) -> None:
        self.changes.updated.pop(alert_id, None)
        self.changes.forgotten.append(alert_id)


def _measured(episode: Episode, *names: str) -> dict[str, Any]:
    names = names or ("value", "limit", "utilisation", "message", "action")
    return {name: getattr(episode, name) for name in names}
