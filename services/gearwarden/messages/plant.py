"""The plant's tree, its axes and its incidents as protobuf messages."""

from collections.abc import Iterable, Mapping

from gearwarden.errors import InputError
from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.alerting.incidents import Incident, mark_of
from gearwarden.ledger.places import LEVELS, Place, as_counted
from gearwarden.ledger.plant import INSPECT, AxisRow, Branch, Status
from gearwarden.messages.alerts import alert_message, severity_of
from gearwarden.messages.translation import timestamp
from gearwarden.rulebook.pack import WARRANTY_AT_RISK
from gearwarden.v1 import plant_pb2 as pb
from gearwarden.v1.fleet_pb2 import WarrantyState

_UNFOLDED_UP_TO, _MOST_CHILDREN = 40, 60


def place_in(message: pb.PlantPlace) -> Place:
    for level in message.without:
        if level not in LEVELS:
            raise InputError("without", f"should be one of {', '.join(LEVELS)}")
        if getattr(message, level):
            raise InputError("without", f"cannot have {level} while a {level} is named")
    return tuple("" if n in message.without else getattr(message, n) or None for n in LEVELS)


def labels_in(texts: Iterable[str]) -> set[tuple[str, str]]:
    labels = set()
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError("label", f"should be NAME=VALUE, not {text[:100]!r}")
        labels.add((name, value))
    return labels


def place_message(place: Place) -> pb.PlantPlace:
    site, line, machine = (name or "" for name in place)
    without = [level for level, name in zip(LEVELS, place, strict=True) if name == ""]
    return pb.PlantPlace(site=site, line=line, machine=machine, without=without)


def tree_message(tree: Branch, open_to: Place | None) -> pb.PlantBranch:
    """All of it, unless it is to be folded but for the way to a place."""
    return _branch(tree, None if _size(tree) <= _UNFOLDED_UP_TO else open_to, opened=True)


def _size(branch: Branch) -> int:
    return sum(1 + _size(child) for child in branch.children)


def _branch(branch: Branch, open_to: Place | None, *, opened: bool) -> pb.PlantBranch:
    children = []
    if open_to is None:
        children = [_branch(child, None, opened=True) for child in branch.children]
    elif opened:
        leads = [_leads_to(child, open_to) for child in branch.children]
        by_need = sorted(range(len(leads)), key=lambda n: (not leads[n], branch.children[n].worst))
        children = [
            _branch(branch.children[n], open_to, opened=leads[n] or len(leads) == 1)
            for n in sorted(by_need[:_MOST_CHILDREN])
        ]
    return pb.PlantBranch(
        level=branch.level,
        name=branch.name,
        place=place_message(branch.place),
        worst=_status(branch.worst),
        axis_count=branch.size,
        counts=branch.counts,
        children=children,
        child_count=len(branch.children),
    )


def _leads_to(branch: Branch, place: Place) -> bool:
    wanted = place[LEVELS.index(branch.level)]
    if wanted is None:
        # An address may name a line and leave out its site.
        return any(_leads_to(child, place) for child in branch.children)
    return wanted == branch.name


def _status(status: Status) -> pb.PlantStatus:
    severity = severity_of(status.severity)
    return pb.PlantStatus(name=status.name, severity=severity, acknowledged=status.acknowledged)


def axis_message(row: AxisRow) -> pb.PlantAxis:
    axis, due = row.axis, row.due
    return pb.PlantAxis(
        id=axis.id,
        model=axis.model,
        labels=axis.labels,
        worst=_status(row.worst),
        statuses=row.statuses,
        incident_id=row.incident.id if row.incident else "",
        due=due.action if due else "",
        due_on=str(due.on) if due else "",
        action=due.detail if due else "",
        life_used=axis.life_used if axis.samples else axis.life_used or None,
        life_ends_on=str(axis.life_ends_on or ""),
        rated=axis.life_used is not None,
        warranty_state=WarrantyState.Value(f"WARRANTY_STATE_{axis.warranty_state.upper()}"),
        warranty_ends_on=str(axis.warranty_ends_on or ""),
        warranty_hours_end_on=str(axis.warranty_hours_end_on or ""),
        surface_temperature_c=axis.surface_temperature_c,
        coverage_percent=axis.coverage_percent if axis.samples else None,
        received_at=timestamp(axis.received_ns),
        slowly_sampled=axis.slowly_sampled,
        suspect_readings=axis.suspect_readings,
    )


def incident_message(incident: Incident, resolved: Mapping[str, Alert]) -> pb.Incident:
    """`resolved` has the whole record of alerts of which the incident holds an outline."""
    lead = incident.lead
    site, line, machine = incident.path
    alerts = [resolved.get(alert.id, alert) for alert in incident.alerts]
    alerts.sort(key=lambda a: (as_counted(a.axis_id), a.rule == WARRANTY_AT_RISK, a.raised_ns))
    return pb.Incident(
        id=incident.id,
        kind=incident.kind,
        state=incident.state,
        severity=severity_of(incident.severity),
        title=incident.title,
        message=lead.message,
        action={"inspection": INSPECT, "closed": ""}.get(incident.state, incident.action_for(lead)),
        place=pb.PlantPlace(site=site, line=line, machine=machine),
        axis_ids=sorted(incident.axis_ids, key=as_counted),
        to_inspect=incident.to_inspect,
        began_at=timestamp(incident.began_ns),
        last_seen_at=timestamp(incident.last_seen_ns),
        alerts=map(alert_message, alerts),
        worst_axis_id=lead.axis_id,
        alert_marks=map(mark_of, alerts),
        echo_ids=sorted(incident.echoes),
    )
