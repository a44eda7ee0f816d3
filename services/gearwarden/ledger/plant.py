"""The whole plant at one moment: each axis's status, its incidents, and the tree above it."""

import datetime
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from operator import attrgetter
from typing import Any, NamedTuple

from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.ledger.alerting.incidents import Incident, incidents_of, urgency
from gearwarden.ledger.alerting.kinds import SILENCE, kind_of
from gearwarden.ledger.notes import day_of
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.places import ANYWHERE, LEVELS, Path, Place, as_counted, path_of
from gearwarden.ledger.upkeep.damage import Damage
from gearwarden.rulebook.pack import WARRANTY_AT_RISK

# Of equally severe ones, the most urgent first.
STATUSES = ("damage", "inspection", "limit", "service", "no_data", "data", "info", "ok")
# By the worst alert alone, the most urgent first.
CONDITIONS = ("critical", "warning", "handled", "info", "no_data", "quiet")
INSPECT = "Inspect the reducer, then record the inspection."


class Status(NamedTuple):
    """One thing that is true of an axis. The most urgent sorts first."""

    tier: int  # new damage, then damage to inspect, then all else
    mildness: int
    acknowledged: bool
    order: int

    @classmethod
    @cache
    def of(cls, name: str, severity: str = "", *, seen: bool = False, tier: int = 2) -> "Status":
        return cls(tier, -SEVERITY_RANK.get(severity, -1), seen, STATUSES.index(name))

    @property
    def name(self) -> str:
        return STATUSES[self.order]

    @property
    def severity(self) -> str:
        return next((name for name, rank in SEVERITY_RANK.items() if rank == -self.mildness), "")


_OK, _NO_DATA = Status.of("ok"), Status.of("no_data", "info")


class Due(NamedTuple):
    action: str
    on: datetime.date
    detail: str = ""


@dataclass(frozen=True, slots=True)
class AxisRow:
    axis: Overview
    path: Path
    worst: Status
    statuses: tuple[str, ...]  # all that are true of it, the worst first
    incident: Incident | None  # that gives it its worst
    due: Due | None


@dataclass
class Branch:
    """A site, a line or a machine; the root is the whole plant."""

    level: str
    name: str  # empty for the axes that lack this label
    place: Place
    worst: Status
    size: int
    counts: Counter[str]  # of axes, by status
    children: list["Branch"] = field(default_factory=list)


_Finding = tuple[Status, Incident | None, Alert | None]


class _Machine(NamedTuple):
    """What follows from the alerts of one machine, or of an axis that has none."""

    alerts: list[Alert]
    uninspected: frozenset[str]
    incidents: list[Incident]
    findings: dict[str, list[_Finding]]  # by axis, the worst first


class _Ranked(NamedTuple):
    urgency: tuple[Any, ...]
    row: AxisRow
    findings: Sequence[_Finding]


_BY_URGENCY = attrgetter("urgency")


class Plant:
    rows: list[AxisRow]  # the most urgent first

    def __init__(
        self, axes: Sequence[Overview], open_alerts: Iterable[Alert], before: "Plant | None" = None
    ) -> None:
        """What has not changed since `before` is taken from it, and not worked out again."""
        self.axes = axes
        self.paths = {axis.id: path_of(axis.labels) for axis in axes}
        self.labels = {axis.id: axis.labels for axis in axes}
        waiting = {d.alert_id: _as_alert(d, axis) for axis in axes for d in axis.uninspected}
        self.uninspected = frozenset(waiting)
        self.alerts = waiting | {a.id: a for a in open_alerts if a.state != "pending"}
        self._machines: dict[object, _Machine] = self._grouped(before._machines if before else {})
        self._ranked: dict[str, _Ranked] = self._rank(before._ranked if before else {})
        self._leaves: list[object] = [
            (row.path, row.worst, row.statuses) for _, row, _ in self._ranked.values()
        ]
        self.rows = [each.row for each in sorted(self._ranked.values(), key=_BY_URGENCY)]
        same = before and before._leaves == self._leaves
        self.tree: Branch = before.tree if before and same else tree_of(self.rows)

    def _grouped(self, known: dict[object, _Machine]) -> dict[object, _Machine]:
        groups: dict[object, list[Alert]] = {}
        for alert in self.alerts.values():
            path = self.paths.get(alert.axis_id) or path_of(alert.labels)
            groups.setdefault(path if path.machine else (path, alert.axis_id), []).append(alert)
        machines = {}
        for key, alerts in groups.items():
            waiting, machine = self.uninspected.intersection(a.id for a in alerts), known.get(key)
            if not machine or (machine.alerts, machine.uninspected) != (alerts, waiting):
                incidents = incidents_of(alerts, self.paths, waiting)
                machine = _Machine(alerts, waiting, incidents, _findings(incidents, waiting))
            machines[key] = machine
        return machines

    def _rank(self, known: dict[str, _Ranked]) -> dict[str, _Ranked]:
        found = {i: own for each in self._machines.values() for i, own in each.findings.items()}
        ranked = {}
        for axis in self.axes:
            findings, old = found.get(axis.id, ()), known.get(axis.id)
            if not old or old.row.axis is not axis or old.findings is not findings:
                row = _row(axis, self.paths[axis.id], findings)
                old = _Ranked(_urgency(row), row, findings)
            ranked[axis.id] = old
        return ranked

    @cached_property
    def incidents(self) -> list[Incident]:
        return sorted((i for each in self._machines.values() for i in each.incidents), key=urgency)

    @cached_property
    def incident_of(self) -> dict[str, Incident]:
        """By the id of any of its alerts."""
        return {alert.id: each for each in self.incidents for alert in each.alerts}

    @cached_property
    def common_labels(self) -> list[tuple[str, str]]:
        """The most used first, without those that the tree shows."""
        used = Counter(label for axis in self.axes for label in axis.labels.items())
        return [label for label, _ in used.most_common() if label[0] not in LEVELS]

    @cached_property
    def words(self) -> dict[str, str]:
        """What a search looks in, by axis."""
        return {axis.id: words_of(axis) for axis in self.axes}


def condition_of(axis: Overview) -> str:
    if axis.firing:
        worst = min(axis.firing, key=CONDITIONS.index)
        return "handled" if worst == "info" and axis.handled else worst
    return "handled" if axis.handled else "quiet" if axis.samples else "no_data"


def words_of(axis: Overview) -> str:
    return " ".join((axis.id, axis.model, axis.vendor, *axis.labels.values())).casefold()


def next_planned(axis: Overview) -> Due | None:
    covered_until = None if axis.warranty_state == "ended" else _covered_until(axis)
    dated = (
        ("Replace the reducer", axis.life_ends_on),
        ("Replace the grease", axis.grease_due_on),
        (axis.service_work, axis.service_due_on),
        ("Inspect before the warranty ends", covered_until),
    )
    first = None
    for action, on in dated:
        if on and (not first or on < first.on):
            first = Due(action, on)
    return first


def tree_of(rows: Sequence[AxisRow]) -> Branch:
    machines: dict[Path, Branch] = {}
    for row in rows:
        if (own := machines.get(row.path)) is None:
            own = machines[row.path] = Branch("", "", row.path, row.worst, 0, Counter())
        own.worst, own.size = min(own.worst, row.worst), own.size + 1
        for name in row.statuses:
            own.counts[name] += 1
    return _branch("plant", "", ANYWHERE, list(machines.values()), 0)


def _branch(level: str, name: str, place: Place, machines: list[Branch], depth: int) -> Branch:
    counts = Counter[str]()
    for each in machines:
        counts.update(each.counts)
    worst = min((each.worst for each in machines), default=_OK)
    branch = Branch(level, name, place, worst, sum(each.size for each in machines), counts)
    # A level that none of these axes has is left out.
    for below in range(depth, len(LEVELS)):
        groups: dict[str, list[Branch]] = {}
        for each in machines:
            groups.setdefault(each.place[below] or "", []).append(each)
        if any(groups):
            for own in sorted(groups, key=lambda own: (not own, as_counted(own))):
                inner = (*place[:below], own, *place[below + 1 :])
                branch.children.append(_branch(LEVELS[below], own, inner, groups[own], below + 1))
            break
    return branch


def _covered_until(axis: Overview) -> datetime.date | None:
    if axis.warranty_state == "ended":
        return datetime.date.min
    return min(filter(None, (axis.warranty_ends_on, axis.warranty_hours_end_on)), default=None)


# What each column sorts by. None is not known, and comes last either way.
COLUMNS: dict[str, Callable[[AxisRow], Any]] = {
    "status": lambda row: row.worst,
    "axis": lambda row: as_counted(row.axis.id),
    "life": lambda row: row.axis.life_used if row.axis.samples else row.axis.life_used or None,
    "due": lambda row: row.due.on if row.due else None,
    "warranty": lambda row: _covered_until(row.axis),
    "temperature": lambda row: row.axis.surface_temperature_c,
    "coverage": lambda row: row.axis.coverage_percent if row.axis.samples else None,
}


def sorted_by(column: str, rows: Sequence[AxisRow], *, descending: bool) -> list[AxisRow]:
    """Equal rows keep their order."""
    key = COLUMNS[column]
    known = sorted((row for row in rows if key(row) is not None), key=key, reverse=descending)
    return known + [row for row in rows if key(row) is None]


def _as_alert(damage: Damage, axis: Overview) -> Alert:
    """What is still known of an alert that has resolved, and waits for its inspection."""
    return Alert(
        id=damage.alert_id,
        axis_id=axis.id,
        model=axis.model,
        rule=damage.rule,
        severity=damage.severity,
        state="resolved",
        title=damage.title,
        message=damage.message,
        raised_ns=damage.first_ns,
        last_seen_ns=damage.last_ns,
        labels=axis.labels,
        handled_by=damage.by,
        note=damage.note,
        kind=damage.kind,
        action="",
        source="",
        rules_hash="",
        catalog_hash="",
    )


def _statuses(alert: Alert, incident: Incident, *, waits: bool) -> Iterable[Status]:
    kind, seen, crashed = kind_of(alert), alert.state != "firing", incident.kind == "damage"
    if waits:
        yield Status.of("inspection", alert.severity, tier=1 if crashed else 2)
    if alert.state == "resolved" or kind in ("old_warranty", "system"):
        return
    if alert.id in incident.echoes and alert.axis_id in incident.to_inspect:
        return
    if crashed and kind in ("damage", "limit"):
        # Shelving keeps damage quiet, and does not make it good.
        if alert.id in incident.echoes:
            yield Status.of("limit", alert.severity, seen=True)
        elif alert.acknowledged_ns is None:
            yield Status.of("damage", alert.severity, seen=seen, tier=0)
        elif alert.axis_id not in incident.to_inspect:
            yield Status.of("limit", alert.severity, seen=True)  # the overload goes on
    elif alert.rule in SILENCE:
        yield Status.of("no_data", alert.severity, seen=seen)
    elif alert.severity != "info":
        yield Status.of(kind, alert.severity, seen=seen)
    elif not seen:
        yield Status.of("info", "info")


def _findings(incidents: list[Incident], uninspected: frozenset[str]) -> dict[str, list[_Finding]]:
    found: dict[str, list[_Finding]] = {}
    for incident in incidents:
        for alert in incident.alerts:
            for status in _statuses(alert, incident, waits=alert.id in uninspected):
                found.setdefault(alert.axis_id, []).append((status, incident, alert))
    return {axis_id: sorted(own, key=_gravity) for axis_id, own in found.items()}


def _gravity(finding: _Finding) -> tuple[Status, bool]:
    status, _, alert = finding
    return status, bool(alert and alert.rule == WARRANTY_AT_RISK)


def _row(axis: Overview, path: Path, found: Sequence[_Finding]) -> AxisRow:
    if not axis.samples:
        found = sorted([*found, (_NO_DATA, None, None)], key=_gravity)
    if not found:
        return AxisRow(axis, path, _OK, ("ok",), None, next_planned(axis))
    worst, incident, alert = found[0]
    due = next_planned(axis)
    if incident and alert and (worst.name != "info" or not due):
        # An alert's action is due from the day on which it was raised.
        title = incident.title if incident.kind == "damage" else alert.title
        action = INSPECT if worst.name == "inspection" else incident.action_for(alert)
        due = Due(title, day_of(alert.raised_ns), action)
    names = tuple(dict.fromkeys(status.name for status, _, _ in found))
    return AxisRow(axis, path, worst, names, incident, due)


def _urgency(row: AxisRow) -> tuple[Any, ...]:
    due_on = row.due.on if row.due else datetime.date.max
    # Rounded, so that rows do not trade places on a screen with every frame.
    return *row.worst, due_on, -round(row.axis.life_used or 0, 3), *as_counted(row.axis.id)
