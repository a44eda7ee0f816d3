"""Alerts with one cause, as one item. Nothing is stored: incidents follow from the alerts."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert, AlertKind
from gearwarden.ledger.alerting.kinds import kind_of
from gearwarden.ledger.counting.windows import WINDOW_MINUTES
from gearwarden.ledger.places import Path, path_of
from gearwarden.load.samples import MINUTE_NS
from gearwarden.rulebook.pack import WARRANTY_AT_RISK

IncidentState = Literal["new", "inspection", "acknowledged", "shelved", "closed"]

STATES: tuple[IncidentState, ...] = ("new", "inspection", "acknowledged", "shelved", "closed")
KINDS: tuple[AlertKind, ...] = ("damage", "system", "limit", "service", "data", "old_warranty")
# Overloads of one machine's axes that are no further apart are one event.
SAME_EVENT_NS = MINUTE_NS
# Mean loads are judged over a window, so they tell of an overload this much later at most.
AFTERMATH_NS = (WINDOW_MINUTES + 1) * MINUTE_NS
_SHOCK, _SHOCK_BUDGET = "shock", "shock_budget"
_BEYOND_BELIEF = ("implausible_torque", "implausible_speed", "suspect_overload")
_NO_LOADS = ("°C",)  # heat has a cause of its own
_LIFTED_BY_A_STRIKE = ("Nm", "N", "%")


@dataclass(frozen=True, slots=True)
class Incident:
    id: str  # that of its first alert
    kind: AlertKind
    state: IncidentState
    alerts: list[Alert]  # in the order given
    lead: Alert  # the one that says most
    severity: str
    path: Path
    to_inspect: list[str]  # axes
    echoes: frozenset[str] = frozenset()  # firing alerts that only repeat a handled overload

    @property
    def axis_ids(self) -> list[str]:
        return sorted({alert.axis_id for alert in self.alerts if alert.axis_id})

    @property
    def began_ns(self) -> int:
        return min(alert.raised_ns for alert in self._causes)

    @property
    def last_seen_ns(self) -> int:
        strikes = list(filter(is_strike, self.alerts))
        return max(alert.last_seen_ns for alert in strikes or self._causes)

    @property
    def title(self) -> str:
        if self.kind != "damage":
            return self.lead.title
        if any(alert.rule == _SHOCK for alert in self.alerts):
            return "Collision or hard stop"
        return f"Overload: {self.lead.title}"

    def action_for(self, alert: Alert) -> str:
        """After a collision, the advice on the shock says what to look at first."""
        shocks = (a for a in self.alerts if (a.axis_id, a.rule) == (alert.axis_id, _SHOCK))
        return next((each.action for each in shocks if each.action), alert.action)

    @property
    def _causes(self) -> list[Alert]:
        return [alert for alert in self.alerts if kind_of(alert) == self.kind]


def incidents_of(
    alerts: Iterable[Alert],
    paths: Mapping[str, Path] | None = None,
    uninspected: frozenset[str] = frozenset(),
) -> list[Incident]:
    """The most urgent first, with each alert in exactly one. An axis stands where `paths` says, or
    else where its alerts do. `uninspected` has the ids of alerts that wait for an inspection."""
    places, by_axis = dict[str, Path](), dict[str, list[Alert]]()
    order: dict[str, int] = {}
    for alert in alerts:
        order[alert.id] = len(order)
        by_axis.setdefault(alert.axis_id, []).append(alert)
    groups: dict[tuple[AlertKind, object, str], list[Alert]] = {}
    overloads: dict[object, list[list[Alert]]] = {}
    for axis_id, own in by_axis.items():
        path = places[axis_id] = (paths or {}).get(axis_id) or path_of(own[-1].labels)
        machine = path if path.machine else axis_id
        causes, joined = [alert for alert in own if kind_of(alert) == "damage"], []
        for alert in own:
            kind = kind_of(alert)
            if kind == "damage" or (causes and _follows(alert, causes)):
                joined.append(alert)
            elif kind == "system":
                groups[kind, alert.id, ""] = [alert]
            elif kind == "limit":
                groups.setdefault((kind, axis_id, ""), []).append(alert)
            else:
                groups.setdefault((kind, machine, alert.rule * (kind != "data")), []).append(alert)
        if joined:
            overloads.setdefault(machine, []).append(joined)
    for of_machine in overloads.values():
        for event in _same_events(of_machine):
            groups["damage", event[0].id, ""] = event
    found = (
        _incident(kind, sorted(own, key=lambda a: order[a.id]), places[own[0].axis_id], uninspected)
        for (kind, _, _), own in groups.items()
    )
    return sorted(found, key=urgency)


def urgency(incident: Incident) -> tuple[bool, int, int, int, int, str]:
    wanting_damage = incident.kind == "damage" and incident.state in ("new", "inspection")
    return (
        not wanting_damage,
        STATES.index(incident.state),
        -SEVERITY_RANK[incident.severity],
        KINDS.index(incident.kind),
        -(incident.last_seen_ns if wanting_damage else incident.lead.raised_ns),
        incident.id,
    )


def is_strike(alert: Alert) -> bool:
    return kind_of(alert) == "damage" and not alert.of_window


def is_echo(alert: Alert, overload: Alert) -> bool:
    """Whether it is no news to someone who knows of the overload: a mean load that has the
    overload in its window, and is no more severe. A further strike always is."""
    return (
        is_strike(overload)
        and kind_of(alert) in ("limit", "damage")
        and not is_strike(alert)
        and alert.axis_id == overload.axis_id
        and alert.unit in _LIFTED_BY_A_STRIKE
        and SEVERITY_RANK[alert.severity] <= SEVERITY_RANK[overload.severity]
        and alert.raised_ns >= overload.last_seen_ns - SAME_EVENT_NS
        and alert.last_seen_ns <= overload.last_seen_ns + AFTERMATH_NS
    )


def mark_of(alert: Alert) -> str:
    """Its id, with how bad it was when someone saw it."""
    return f"{alert.id}@{SEVERITY_RANK[alert.severity]}.{alert.occurrences}"


def is_worse_than(mark: str, alert: Alert, *, by_strikes: bool) -> bool:
    """A bare id stands for the alert however it is now."""
    rank, _, strikes = mark.partition("@")[2].partition(".")
    struck_again = by_strikes and kind_of(alert) == "damage" and strikes != str(alert.occurrences)
    return "@" in mark and (rank != str(SEVERITY_RANK[alert.severity]) or struck_again)


def _follows(alert: Alert, overloads: Sequence[Alert]) -> bool:
    """Whether an overload of the same axis explains it. One that outlasts it has its own cause."""
    if alert.rule == _SHOCK_BUDGET:
        return True  # dated by the clock, and not by the telemetry
    of_load = kind_of(alert) == "limit" and alert.unit not in _NO_LOADS
    return (of_load or alert.rule in _BEYOND_BELIEF) and any(
        alert.raised_ns - each.raised_ns >= -SAME_EVENT_NS
        and alert.last_seen_ns - each.last_seen_ns <= AFTERMATH_NS
        for each in overloads
    )


def _same_events(of_axes: list[list[Alert]]) -> list[list[Alert]]:
    """Joins the axes of a machine that were struck together. An alert that has struck several
    times is known by its first time and its latest."""
    moments = sorted(
        (ns, number)
        for number, own in enumerate(of_axes)
        for alert in own
        if kind_of(alert) == "damage"
        for ns in (alert.raised_ns, alert.last_seen_ns)
    )
    event_of = list(range(len(of_axes)))
    for (earlier_ns, one), (later_ns, other) in pairwise(moments):
        kept, gone = event_of[one], event_of[other]
        if later_ns - earlier_ns <= SAME_EVENT_NS and kept != gone:
            event_of = [kept if each == gone else each for each in event_of]
    events: dict[int, list[Alert]] = {}
    for event, own in zip(event_of, of_axes, strict=True):
        events.setdefault(event, []).extend(own)
    return list(events.values())


def _incident(
    kind: AlertKind, alerts: list[Alert], path: Path, uninspected: frozenset[str]
) -> Incident:
    causes = [alert for alert in alerts if kind_of(alert) == kind]
    echoes = _echoes(alerts, causes, uninspected) if kind == "damage" else frozenset[str]()
    states = {alert.state for alert in alerts if alert.id not in echoes}
    to_inspect = sorted({alert.axis_id for alert in alerts if alert.id in uninspected})
    state: IncidentState = "closed"
    if "firing" in states:
        state = "new"
    elif to_inspect:
        state = "inspection"
    elif states & {"acknowledged", "shelved"}:
        state = "acknowledged" if "acknowledged" in states else "shelved"
    standing = [a for a in alerts if a.state != "resolved" or a.id in uninspected] or alerts
    # What is new must not hide behind what somebody has already seen.
    lead = min(
        causes,
        key=lambda a: (
            a.rule == WARRANTY_AT_RISK,
            a.id in echoes,
            a.state != "firing",
            -SEVERITY_RANK[a.severity],
            -a.utilisation,
            a.id,
        ),
    )
    return Incident(
        id=min(causes, key=lambda alert: (alert.raised_ns, alert.id)).id,
        kind=kind,
        state=state,
        alerts=alerts,
        lead=lead,
        severity=max((alert.severity for alert in standing), key=SEVERITY_RANK.__getitem__),
        path=path,
        to_inspect=to_inspect,
        echoes=echoes,
    )


def _echoes(
    alerts: list[Alert], overloads: list[Alert], uninspected: frozenset[str]
) -> frozenset[str]:
    handled = [
        each
        for each in overloads
        if each.state in ("acknowledged", "shelved") or each.id in uninspected
        if each.state != "firing"
    ]
    return frozenset(
        a.id for a in alerts if a.state == "firing" and any(is_echo(a, each) for each in handled)
    )
