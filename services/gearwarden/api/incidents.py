"""The Plant service's calls about incidents."""

import asyncio
import contextlib
from collections import Counter
from collections.abc import Awaitable, Callable, Collection, Iterable, Sequence

from gearwarden.api.alerts import checked_note, resolved_alerts, shelving_end_ns
from gearwarden.api.calls import Context, audit
from gearwarden.api.reading import ledger_in
from gearwarden.errors import ConflictError, InputError, NotFoundError, UnavailableError
from gearwarden.ledger.alerting.alertbook import AlertBook
from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.ledger.alerting.incidents import (
    KINDS,
    SAME_EVENT_NS,
    STATES,
    Incident,
    incidents_of,
)
from gearwarden.ledger.places import ANYWHERE, lies_in
from gearwarden.ledger.plant import Plant
from gearwarden.ledger.stored import Fields
from gearwarden.messages import translation
from gearwarden.messages.plant import incident_message, labels_in, place_in
from gearwarden.store.ledgers import Write
from gearwarden.store.site_alerts import NO_AXIS, SiteAlerts
from gearwarden.v1 import alerts_pb2
from gearwarden.v1 import plant_pb2 as pb

MOST_INCIDENTS_IN_PAGE = 500
_OPEN_STATES = STATES[:-1]
_LONGEST_SEARCH = 200
_AXES_AT_ONCE = 32
_MOST_LOOKED_UP = 100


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
    new = (a.id for each in listed for a in each.alerts if a.state == "firing")
    return pb.ListIncidentsResponse(
        incidents=await _messages(context, listed[shown]),
        next_page_token=token,
        total_count=len(listed),
        state_counts={state: by_state[state] for state in _OPEN_STATES},
        kind_counts=Counter[str](each.kind for each in listed),
        old_warranties=sum(len(each.alerts) for each in left_out),
        new_alert_ids=new if request.with_new_alert_ids else (),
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
        alert = await _kept(context, request.id, "id")
        if alert.state != "resolved":
            reader.expire()  # it was raised since the reading
        incident = await _around(context, await reader.read(), alert)
    return pb.GetIncidentResponse(incident=(await _messages(context, [incident]))[0])


async def _kept(context: Context, alert_id: str, place: str) -> Alert:
    alert = await context.store.alerts.find(alert_id)
    if alert is None or alert.state == "pending":
        cause = f"no incident has the id {alert_id[:100]!r}, or it ended long ago"
        raise NotFoundError(place, cause)
    return alert


async def _around(context: Context, plant: Plant, alert: Alert) -> Incident:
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


async def acknowledge_incidents(
    context: Context, request: pb.AcknowledgeIncidentsRequest
) -> pb.AcknowledgeIncidentsResponse:
    by, note = context.author(request.by), checked_note(request.note)
    site = SiteAlerts(context.store.connection)
    handled = await _handle_all(
        context,
        request,
        ("firing", "shelved"),
        lambda book, alert_id, now_ns: book.acknowledge(alert_id, now_ns, by, note),
        lambda alert: site.acknowledge(alert, by, note),
    )
    return pb.AcknowledgeIncidentsResponse(handled=handled)


async def shelve_incidents(
    context: Context, request: pb.ShelveIncidentsRequest
) -> pb.ShelveIncidentsResponse:
    by, note = context.author(request.by), checked_note(request.note)
    site, until_ns = SiteAlerts(context.store.connection), shelving_end_ns(request.until)
    handled = await _handle_all(
        context,
        request,
        ("firing", "acknowledged", "shelved"),
        lambda book, alert_id, now_ns: book.shelve(alert_id, until_ns, now_ns, by, note),
        lambda alert: site.shelve(alert, until_ns, by, note),
    )
    return pb.ShelveIncidentsResponse(handled=handled)


async def _handle_all(
    context: Context,
    request: pb.AcknowledgeIncidentsRequest | pb.ShelveIncidentsRequest,
    states: tuple[str, ...],
    in_book: Callable[[AlertBook, str, int], Alert],
    of_site: Callable[[Alert], Awaitable[Alert]],
) -> pb.HandledIncidents:
    """Changes the alerts that are in one of these states, with one write for each axis."""
    if not request.ids and not request.alert_ids:
        raise InputError("ids", "choose at least one incident")
    context.store.plant.expire()
    plant = await context.store.plant.read()
    by_axis: dict[str, list[Alert]] = {}
    for alert in await _chosen(context, plant, request.ids, request.alert_ids):
        if alert.state in states:
            by_axis.setdefault(alert.axis_id, []).append(alert)
    reply, changed = pb.HandledIncidents(), list[str]()
    for alert in by_axis.pop(NO_AXIS, []):
        with contextlib.suppress(ConflictError):  # it has just ended
            changed.append((await of_site(alert)).id)
    waiting = iter(by_axis.items())

    async def work() -> None:
        for axis_id, alerts in waiting:
            try:
                done, to_inspect = await _handle_axis(context, alerts, states, in_book)
            except (InputError, UnavailableError) as error:
                reply.refused[axis_id] = str(error)
                continue
            changed.extend(done)
            reply.to_inspect.extend([axis_id] * to_inspect)
            audit.info("%s changed %s of %r", request.DESCRIPTOR.name, " ".join(done), axis_id)

    for outcome in await asyncio.gather(
        *(work() for _ in range(_AXES_AT_ONCE)), return_exceptions=True
    ):
        if outcome:
            raise outcome
    reply.to_inspect.sort()
    reply.alert_count = len(changed)
    reply.incident_count = len({plant.incident_of[each].id for each in changed})
    return reply


async def _chosen(
    context: Context, plant: Plant, ids: Sequence[str], alert_ids: Sequence[str]
) -> Iterable[Alert]:
    chosen = {each: plant.alerts[each] for each in alert_ids if each in plant.alerts}
    if len(set(ids) - plant.alerts.keys()) > _MOST_LOOKED_UP:
        raise NotFoundError("ids", f"more than {_MOST_LOOKED_UP} of them are not open")
    for each in dict.fromkeys(ids):
        incident = plant.incident_of.get(each)
        incident = incident or await _around(context, plant, await _kept(context, each, "ids"))
        chosen |= {alert.id: alert for alert in incident.alerts if alert.id in plant.alerts}
    return chosen.values()


async def _handle_axis(
    context: Context,
    alerts: list[Alert],
    states: tuple[str, ...],
    action: Callable[[AlertBook, str, int], Alert],
) -> tuple[list[str], bool]:
    """The ids of the alerts that were changed, and whether they leave an inspection."""
    axis_id, wanted = alerts[0].axis_id, {alert.id for alert in alerts}
    done, to_inspect = list[str](), False

    async def edit(fields: Fields, now_ns: int) -> Write | None:
        nonlocal done, to_inspect
        ledger = ledger_in(context, fields, axis_id)
        notes = ledger.notes.alerts
        done = [a.id for a in notes.open.values() if a.id in wanted and a.state in states]
        for alert_id in done:
            action(ledger.book, alert_id, now_ns)
        # What is over ends now, and not with the next telemetry, which a stopped axis never sends.
        ledger.judge.end_acknowledged_overloads()
        ledger.book.reconcile(now_ns)
        to_inspect = any(d.alert_id in done and not d.forestalled for d in notes.uninspected)
        return Write.of(ledger, fields, now_ns) if done else None

    await context.store.ledgers.change(axis_id, edit)
    return done, to_inspect
