"""The Plant service's calls that read incidents."""

from collections import Counter
from collections.abc import Collection, Iterable, Sequence

from gearwarden.api.alerts import resolved_alerts
from gearwarden.api.calls import Context
from gearwarden.errors import InputError, NotFoundError
from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.ledger.alerting.incidents import (
    KINDS,
    SAME_EVENT_NS,
    STATES,
    Incident,
    incidents_of,
    mark_of,
)
from gearwarden.ledger.places import ANYWHERE, lies_in
from gearwarden.ledger.plant import Plant
from gearwarden.messages import translation
from gearwarden.messages.plant import incident_message, labels_in, place_in
from gearwarden.v1 import alerts_pb2
from gearwarden.v1 import plant_pb2 as pb

MOST_INCIDENTS_IN_PAGE = 500
_OPEN_STATES = STATES[:-1]
_LONGEST_SEARCH = 200


def require_among(place: str, given: Iterable[str], among: Collection[str]) -> None:
    if wrong := [each for each in given if each not in among]:
        raise InputError(place, f"should be one of {', '.join(among)}, not {wrong[0][:60]!r}")


def words_in(search: str) -> set[str]:
    return set(search[:_LONGEST_SEARCH].casefold().split())


async def list_incidents(
    context: Context, request: pb.ListIncidentsRequest
) -> pb.ListIncidentsResponse:
    require_among("states", request.states, _OPEN_STATES)
    require_among("kinds", request.kinds, KINDS)
    found = _matching(await context.store.plant.read(), request)
    kinds = set(request.kinds) or set(KINDS) - {"old_warranty"}
    states = set(request.states or _OPEN_STATES)
    of_kind = [each for each in found if each.kind in kinds]
    listed = [each for each in of_kind if each.state in states]
    shown, token = translation.page(
        request.page_token, request.page_size, MOST_INCIDENTS_IN_PAGE, len(listed)
    )
    by_state = Counter(each.state for each in of_kind)
    left_out = (each for each in found if each.kind == "old_warranty" and not request.kinds)
    offered = listed if request.with_new_alert_ids else ()
    new = [alert for each in offered for alert in each.alerts if alert.state == "firing"]
    return pb.ListIncidentsResponse(
        incidents=await _messages(context, listed[shown]),
        next_page_token=token,
        total_count=len(listed),
        state_counts={state: by_state[state] for state in _OPEN_STATES},
        kind_counts=Counter[str](each.kind for each in listed),
        old_warranties=sum(len(each.alerts) for each in left_out),
        new_alert_ids=(alert.id for alert in new),
        new_alert_marks=map(mark_of, new),
    )


def _matching(plant: Plant, request: pb.ListIncidentsRequest) -> list[Incident]:
    found, place = plant.incidents, place_in(request.place)
    if place != ANYWHERE:
        found = [each for each in found if each.kind != "system" and lies_in(each.path, place)]
    if axis_ids := set(request.axis_ids):
        found = [each for each in found if not axis_ids.isdisjoint(each.axis_ids)]
    if labels := labels_in(request.labels):
        found = [
            each
            for each in found
            if any(labels <= plant.labels.get(a.axis_id, a.labels).items() for a in each.alerts)
        ]
    if least := request.min_severity:
        found = [e for e in found if alerts_pb2.SEVERITY_INFO + SEVERITY_RANK[e.severity] >= least]
    if words := words_in(request.search):

        def fits(incident: Incident) -> bool:
            texts = (plant.words.get(axis_id, "") for axis_id in incident.axis_ids)
            text = " ".join((incident.title.casefold(), *texts))
            return all(word in text for word in words)

        found = list(filter(fits, found))
    return found


async def _messages(context: Context, incidents: Sequence[Incident]) -> list[pb.Incident]:
    outlines = [alert for each in incidents for alert in each.alerts if alert.state == "resolved"]
    resolved = await context.store.alerts.present(outlines)
    return [incident_message(each, resolved) for each in incidents]


async def get_incident(context: Context, request: pb.GetIncidentRequest) -> pb.GetIncidentResponse:
    if not request.id:
        raise InputError("id", "is required")
    reader = context.store.plant
    if not (incident := (await reader.read()).incident_of.get(request.id)):
        alert = await kept_alert(context, request.id, "id")
        if alert.state != "resolved":
            reader.expire()  # it was raised since the reading
        incident = await incident_around(context, await reader.read(), alert)
    return pb.GetIncidentResponse(incident=(await _messages(context, [incident]))[0])


async def kept_alert(context: Context, alert_id: str, place: str) -> Alert:
    alert = await context.store.alerts.find(alert_id)
    if alert is None or alert.state == "pending":
        cause = f"no incident has the id {alert_id[:100]!r}, or it ended long ago"
        raise NotFoundError(place, cause)
    return alert


async def incident_around(context: Context, plant: Plant, alert: Alert) -> Incident:
    """A link outlives its alert. It leads to what is left of the incident, or else to its end."""
    path = plant.paths.get(alert.axis_id)
    axis_ids = {alert.axis_id} | {i for i, p in plant.paths.items() if p == path and p.machine}
    ended = await resolved_alerts(context, alerts_pb2.AlertFilter(axis_ids=axis_ids))
    together = {
        each.id: each
        for each in (alert, *ended, *plant.alerts.values())
        if each.axis_id in axis_ids and abs(each.raised_ns - alert.raised_ns) <= SAME_EVENT_NS
    }
    incidents = incidents_of(together.values(), plant.paths)
    own = next(each for each in incidents if any(a.id == alert.id for a in each.alerts))
    left = (plant.incident_of[each.id] for each in own.alerts if each.id in plant.incident_of)
    return plant.incident_of.get(alert.id) or next((i for i in left if i.kind == own.kind), own)
