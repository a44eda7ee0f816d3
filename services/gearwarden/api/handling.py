"""Acknowledges and shelves any number of incidents."""

import asyncio
import contextlib
import time
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, field

from gearwarden.api.alerts import checked_note, shelving_end_ns
from gearwarden.api.calls import Context, audit
from gearwarden.api.incidents import incident_around, kept_alert
from gearwarden.api.reading import ledger_in
from gearwarden.errors import ConflictError, InputError, NotFoundError, UnavailableError
from gearwarden.ledger.alerting.alertbook import AlertBook
from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.alerting.incidents import is_worse_than
from gearwarden.ledger.plant import Plant
from gearwarden.ledger.stored import Fields
from gearwarden.store.ledgers import Write
from gearwarden.store.site_alerts import NO_AXIS, SiteAlerts
from gearwarden.v1 import plant_pb2 as pb

_AXES_AT_ONCE, _RETRIED_AT_ONCE = 100, 32
_MOST_LOOKED_UP = 100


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
    marks = {mark.partition("@")[0]: mark for mark in request.alert_ids}
    # Shelving is for an alert that keeps striking.
    by_strikes = isinstance(request, pb.AcknowledgeIncidentsRequest)
    by_axis: dict[str, dict[str, str]] = {}
    for alert in await _chosen(context, plant, request.ids, marks):
        if alert.state in states:
            by_axis.setdefault(alert.axis_id, {})[alert.id] = marks.get(alert.id, alert.id)
    reply, changed, worse = pb.HandledIncidents(), list[str](), list[str]()
    for alert_id in by_axis.pop(NO_AXIS, {}):
        with contextlib.suppress(ConflictError):  # it has just ended
            changed.append((await of_site(plant.alerts[alert_id])).id)
    edits = [_Edit(context, i, own, states, by_strikes, in_book) for i, own in by_axis.items()]
    for start in range(0, len(edits), _AXES_AT_ONCE):
        await _apply(context, some := edits[start : start + _AXES_AT_ONCE])
        for edit in some:
            if edit.refusal:
                reply.refused[edit.axis_id] = edit.refusal
                continue
            changed += edit.done
            worse += edit.worse
            reply.to_inspect.extend([edit.axis_id] * edit.to_inspect)
            name = request.DESCRIPTOR.name
            audit.info("%s changed %s of %r", name, " ".join(edit.done), edit.axis_id)
    reply.to_inspect.sort()
    reply.alert_count = len(changed)
    reply.incident_count = len({plant.incident_of[each].id for each in changed})
    reply.worse_count = len({plant.incident_of[each].id for each in worse})
    return reply


async def _chosen(
    context: Context, plant: Plant, ids: Sequence[str], alert_ids: Iterable[str]
) -> Iterable[Alert]:
    chosen = {each: plant.alerts[each] for each in alert_ids if each in plant.alerts}
    if len(set(ids) - plant.alerts.keys()) > _MOST_LOOKED_UP:
        raise NotFoundError("ids", f"more than {_MOST_LOOKED_UP} of them are not open")
    for each in dict.fromkeys(ids):
        if not (incident := plant.incident_of.get(each)):
            incident = await incident_around(context, plant, await kept_alert(context, each, "ids"))
        chosen |= {alert.id: alert for alert in incident.alerts if alert.id in plant.alerts}
    return chosen.values()


@dataclass
class _Edit:
    """Of one axis, with what came of its latest attempt."""

    context: Context
    axis_id: str
    marks: dict[str, str]  # by alert id
    states: tuple[str, ...]
    by_strikes: bool
    action: Callable[[AlertBook, str, int], Alert]
    done: list[str] = field(default_factory=list)
    worse: list[str] = field(default_factory=list)
    to_inspect: bool = False
    refusal: str = ""

    async def __call__(self, fields: Fields, now_ns: int) -> Write | None:
        ledger = ledger_in(self.context, fields, self.axis_id)
        notes, marks = ledger.notes.alerts, self.marks
        wanted = [a for a in notes.open.values() if a.id in marks and a.state in self.states]
        self.worse = [
            a.id for a in wanted if is_worse_than(marks[a.id], a, by_strikes=self.by_strikes)
        ]
        self.done = [alert.id for alert in wanted if alert.id not in self.worse]
        for alert_id in self.done:
            self.action(ledger.book, alert_id, now_ns)
        # What is over ends now, and not with the next telemetry, which a stopped axis never sends.
        ledger.judge.end_acknowledged_overloads()
        ledger.book.reconcile(now_ns)
        waiting = (each.alert_id for each in notes.uninspected if not each.forestalled)
        self.to_inspect = any(each in self.done for each in waiting)
        return Write.of(ledger, fields, now_ns) if self.done else None


async def _apply(context: Context, edits: Sequence[_Edit]) -> None:
    """Reads and writes them together, without their histories. One that loses goes again alone."""
    ledgers, axis_ids = context.store.ledgers, [edit.axis_id for edit in edits]
    await ledgers.count_waiting(axis_ids)
    held, writes = await ledgers.read(axis_ids), []
    for edit in edits:
        try:
            writes.append(await edit(held.get(edit.axis_id, {}), time.time_ns()))
        except InputError as error:
            edit.refusal = str(error)
        await asyncio.sleep(0)

    async def again(edit: _Edit) -> None:
        try:
            await ledgers.change(edit.axis_id, edit)
        except (InputError, UnavailableError) as error:
            edit.refusal = str(error)

    stale = await ledgers.write(filter(None, writes))
    losers = [edit for edit in edits if edit.axis_id in stale]
    for start in range(0, len(losers), _RETRIED_AT_ONCE):
        some = map(again, losers[start : start + _RETRIED_AT_ONCE])
        for outcome in await asyncio.gather(*some, return_exceptions=True):
            if outcome:
                raise outcome
