"""The Alerts service."""

import time
from collections.abc import AsyncIterator, Callable

from google.protobuf.timestamp_pb2 import Timestamp

from gearwarden.api.calls import Context, Quiet, calls_of
from gearwarden.api.fleet import ledger_in
from gearwarden.errors import ConflictError, InputError, NotFoundError
from gearwarden.ledger import stored
from gearwarden.ledger.alerting.alertbook import AlertBook
from gearwarden.ledger.alerting.alerts import Alert, event_id
from gearwarden.ledger.alerting.kinds import kind_of
from gearwarden.ledger.status import urgency
from gearwarden.ledger.stored import Fields
from gearwarden.load.samples import DAY_NS, SECOND_NS
from gearwarden.messages import translation
from gearwarden.messages.alerts import alert_message, passes, state_of
from gearwarden.store.ledgers import Write
from gearwarden.store.outbox import Cursor
from gearwarden.store.site_alerts import NO_AXIS, SiteAlerts
from gearwarden.v1 import alerts_pb2 as pb

MOST_ALERTS_IN_PAGE = 1000
RESOLVED_LISTED = 2000
_LONGEST_SHELVING_NS = 366 * DAY_NS
_LONGEST_NOTE = 2000


async def list_alerts(context: Context, request: pb.ListAlertsRequest) -> pb.ListAlertsResponse:
    alerts = {alert.id: alert for alert in await context.store.alerts.open()}
    if not request.states or pb.ALERT_STATE_RESOLVED in request.states:
        alerts |= {alert.id: alert for alert in await resolved_alerts(context, request.filter)}
    chosen = [
        alert
        for alert in sorted(alerts.values(), key=urgency)
        if passes(alert, request.filter)
        and (not request.states or state_of(alert) in request.states)
    ]
    count = len(chosen)
    if request.without_old_warranties:
        chosen = [alert for alert in chosen if kind_of(alert) != "old_warranty"]
    shown, token = translation.page(
        request.page_token, request.page_size, MOST_ALERTS_IN_PAGE, len(chosen)
    )
    return pb.ListAlertsResponse(
        alerts=map(alert_message, chosen[shown]),
        next_page_token=token,
        total_count=len(chosen),
        old_warranties=count - len(chosen),
    )


async def resolved_alerts(context: Context, wanted: pb.AlertFilter) -> list[Alert]:
    store = context.store
    if not wanted.axis_ids:
        return await store.alerts.latest_resolved(RESOLVED_LISTED)
    found = []
    for axis_id, fields in (await store.ledgers.read(set(wanted.axis_ids))).items():
        found += await store.alerts.resolved_of(
            axis_id, stored.notes_in(fields).alerts.resolved_ids
        )
    return found


async def watch_alerts(
    context: Context, request: pb.WatchAlertsRequest
) -> AsyncIterator[pb.WatchAlertsResponse | Quiet]:
    outbox, standing = context.store.outbox, list[Alert]()

    def is_wanted(alert: Alert) -> bool:
        is_old = request.without_old_warranties and kind_of(alert) == "old_warranty"
        return not is_old and passes(alert, request.filter)

    if request.cursor:
        cursor = Cursor.parse(request.cursor)
        await outbox.require_kept(cursor)
    else:
        cursor, standing = await outbox.now(with_open_alerts=not request.only_new)
    standing = [a for a in standing if a.state != "pending" and is_wanted(a)]
    yield Quiet("" if standing else str(cursor))
    for number, alert in enumerate(sorted(standing, key=urgency), 1):
        # Resuming from the middle of these would miss the rest of them.
        yield _news(alert, "open", str(cursor) if number == len(standing) else "")
    while True:
        entries = await outbox.read(cursor, wait_s=15)
        for entry in entries:
            cursor = entry.cursor
            if is_wanted(entry.event.alert):
                yield _news(entry.event.alert, entry.event.kind, str(cursor))
        if not entries:
            yield Quiet(str(cursor))


def _news(alert: Alert, kind: str, cursor: str) -> pb.WatchAlertsResponse:
    return pb.WatchAlertsResponse(
        alert=alert_message(alert), event_id=event_id(alert), event=kind, cursor=cursor
    )


async def acknowledge_alert(
    context: Context, request: pb.AcknowledgeAlertRequest
) -> pb.AcknowledgeAlertResponse:
    by, note = context.author(request.by), checked_note(request.note)
    alert = await _still_open(context, request.id)
    if alert.axis_id == NO_AXIS:
        alert = await SiteAlerts(context.store.connection).acknowledge(alert, by, note)
    else:
        alert = await _handle(
            context, alert, lambda book, now_ns: book.acknowledge(request.id, now_ns, by, note)
        )
    return pb.AcknowledgeAlertResponse(alert=alert_message(alert))


async def shelve_alert(context: Context, request: pb.ShelveAlertRequest) -> pb.ShelveAlertResponse:
    by, note = context.author(request.by), checked_note(request.note)
    until_ns = shelving_end_ns(request.until)
    alert = await _still_open(context, request.id)
    if alert.axis_id == NO_AXIS:
        alert = await SiteAlerts(context.store.connection).shelve(alert, until_ns, by, note)
    else:
        alert = await _handle(
            context, alert, lambda book, now_ns: book.shelve(request.id, until_ns, now_ns, by, note)
        )
    return pb.ShelveAlertResponse(alert=alert_message(alert))


def shelving_end_ns(until: Timestamp) -> int:
    until_ns = until.seconds * SECOND_NS + until.nanos
    if not 0 < until_ns - time.time_ns() <= _LONGEST_SHELVING_NS:
        raise InputError("until", "must lie in the future, by a year at most")
    return until_ns


def checked_note(note: str) -> str:
    if len(note) > _LONGEST_NOTE:
        raise InputError("note", f"is longer than {_LONGEST_NOTE:,} characters")
    return note


async def _still_open(context: Context, alert_id: str) -> Alert:
    if not alert_id:
        raise InputError("id", "is required")
    found = await context.store.alerts.find(alert_id)
    if found is None:
        raise NotFoundError("id", f"no alert has the id {alert_id[:100]!r}")
    if found.state == "resolved":
        raise ConflictError("id", f"alert {alert_id} is already resolved")
    return found


async def _handle(
    context: Context, found: Alert, action: Callable[[AlertBook, int], Alert]
) -> Alert:
    alert = found

    async def edit(fields: Fields, now_ns: int) -> Write:
        nonlocal alert
        ledger = ledger_in(context, fields, found.axis_id)
        alert = action(ledger.book, now_ns)
        return Write.of(ledger, fields, now_ns)

    await context.store.ledgers.change(found.axis_id, edit)
    return alert


CALLS = calls_of(
    pb,
    "AlertsService",
    read={"ListAlerts": list_alerts, "WatchAlerts": watch_alerts},
    write={"AcknowledgeAlert": acknowledge_alert, "ShelveAlert": shelve_alert},
)
