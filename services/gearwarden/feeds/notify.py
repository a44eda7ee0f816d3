"""Mail, Slack and Teams. A storm waits in the outbox, not in the worker, until it has been sent."""

import contextlib
import math
import time
from collections.abc import Mapping, Sequence
from dataclasses import replace

from gearwarden.config.settings import Settings
from gearwarden.feeds.feed import DeliveryError, Feed
from gearwarden.ledger.alerting.alerts import Alert, AlertEvent
from gearwarden.ledger.alerting.incidents import AFTERMATH_NS, SAME_EVENT_NS, is_echo, is_strike
from gearwarden.load.samples import HOUR_NS
from gearwarden.notify.digest import digest_of
from gearwarden.notify.post import post
from gearwarden.notify.routes import Destination, read_destinations
from gearwarden.store.aftermath import Noted
from gearwarden.store.alerts import Alerts
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.outbox import Cursor, Entry, Outbox

MOST_EVENTS = 50_000  # in one message
_READ_PER_SHARD = 64
_ANNOUNCE_AGAIN_S = 30
_LOOK_AT_HELD_S = 10
_OVERLOAD_KEPT_NS = HOUR_NS


def notify_feeds(settings: Settings, alerts: Alerts) -> list[Feed]:
    destinations = read_destinations(settings.notify) if settings.notify else []
    return [NotifyFeed(each, alerts) for each in destinations]


class NotifyFeed(Feed):
    most_events = 2 * MOST_EVENTS  # whatever `read` gives
    longest_pause_s = 60

    def __init__(self, destination: Destination, alerts: Alerts) -> None:
        self._to, self._route, self._alerts = destination, destination.route, alerts
        self._announced: AlertEvent | None = None
        self._tried_s = self._looked_s = -math.inf
        self.name = destination.feed

    async def start(self, outbox: Outbox) -> Cursor:
        return (await outbox.now())[0]

    async def read(self, outbox: Outbox, cursor: Cursor) -> list[Entry]:
        """Goes on until the route's alerts have paused, or the first has waited long enough."""
        entries = await outbox.read(cursor, 1, _READ_PER_SHARD)
        news = [entry for entry in entries if self._is_news(entry.event)]
        if not news:
            return entries[-1:]
        last, began_s = entries[-1], time.monotonic()
        latest_s = began_s
        while len(news) < MOST_EVENTS:
            due_s = min(latest_s + self._route.quiet_s, began_s + self._route.longest_wait_s)
            left_s = due_s - time.monotonic()
            # A full reading is part of a backlog, which belongs in the same message.
            if left_s <= 0 and len(entries) < _READ_PER_SHARD:
                break
            entries = await outbox.read(last.cursor, max(left_s, 0), _READ_PER_SHARD)
            last = entries[-1] if entries else last
            if more := [entry for entry in entries if self._is_news(entry.event)]:
                news += more
                latest_s = time.monotonic()
        return news if news[-1] is last else [*news, last]

    async def deliver(self, events: Sequence[AlertEvent]) -> None:
        told = {event.alert.id: event.alert for event in events if self._is_news(event)}
        if not told:
            return
        aftermath = self._alerts.aftermath(self.name)
        noted = {each.alert.id: each for each in await aftermath.read()}
        axis_ids = {alert.axis_id for alert in told.values()}
        known = [n.alert for n in noted.values() if not n.held and n.alert.axis_id in axis_ids]
        # After a wait, some have been dealt with. One that is not kept has ended.
        present = await self._alerts.present([*told.values(), *known])
        alerts = [present.get(i) or replace(each, state="resolved") for i, each in told.items()]
        fired = {event.alert.id for event in events if event.kind == "fired"}
        untold = fired | {i for i, each in noted.items() if each.held}
        held = _held_back([alert for alert in alerts if alert.id in untold], known, present)
        # Noted first, as the cursor will move past them.
        await aftermath.note(held.values())
        if not (news := [alert for alert in alerts if alert.id not in held]):
            return
        await self._send(news)
        until_ns = time.time_ns() + _OVERLOAD_KEPT_NS
        firing = {event.alert.id for event in events if event.alert.state == "firing"}
        overloads = (alert for alert in news if is_strike(alert) and alert.id in firing)
        # A fault here must not send the message again.
        with contextlib.suppress(*REDIS_FAULTS):
            await aftermath.forget([a.id for a in news if a.id in noted and noted[a.id].held])
            await aftermath.note(Noted(each, until_ns, held=False) for each in overloads)

    async def tend(self) -> None:
        """Tells of each held alert that has outlasted its overload."""
        if time.monotonic() - self._looked_s < _LOOK_AT_HELD_S:
            return
        aftermath, now_ns = self._alerts.aftermath(self.name), time.time_ns()
        noted = await aftermath.read()
        present = await self._alerts.present(each.alert for each in noted if each.held)
        over = [each.alert.id for each in noted if not each.held and each.until_ns < now_ns]
        lasting = []
        for each in (each for each in noted if each.held):
            alert = present.get(each.alert.id)
            if alert and alert.state != "shelved" and alert.last_seen_ns > each.until_ns:
                lasting.append(alert)
            elif alert is None or alert.state == "resolved":
                over.append(each.alert.id)
        if lasting:
            await self._send(lasting)
        await aftermath.forget([*over, *(alert.id for alert in lasting)])
        self._looked_s = time.monotonic()

    async def announce(self, event: AlertEvent) -> None:
        due = time.monotonic() - self._tried_s >= _ANNOUNCE_AGAIN_S
        if event != self._announced and self._is_news(event) and due:
            self._tried_s = time.monotonic()
            await self._send([event.alert])
            self._announced, self._tried_s = event, -math.inf

    async def reset(self) -> None:
        """Each message has a connection of its own."""

    def _is_news(self, event: AlertEvent) -> bool:
        wanted = self._route.resolved if event.kind == "resolved" else event.alert.state == "firing"
        return wanted and self._route.takes(event.alert)

    async def _send(self, alerts: Sequence[Alert]) -> None:
        if cause := await post(self._to, digest_of(alerts, self._to.link)):
            raise DeliveryError(f"{self._to.mailbox or self._to.kind}: {cause}")


def _held_back(
    alerts: Sequence[Alert], known: Sequence[Alert], present: Mapping[str, Alert]
) -> dict[str, Noted]:
    """The echoes of the `known` overloads, which are as they were told. An axis that has been
    struck since has none: its load alerts may be all that tells of that."""
    by_axis: dict[str, list[Alert]] = {}
    for each in known:
        by_axis.setdefault(each.axis_id, []).append(each)
    for each in (*alerts, *present.values()):
        if is_strike(each) and (own := by_axis.get(each.axis_id)):
            told_ns = max(overload.last_seen_ns for overload in own)
            if each.last_seen_ns > told_ns + SAME_EVENT_NS:
                del by_axis[each.axis_id]
    return {
        alert.id: Noted(alert, overload.last_seen_ns + AFTERMATH_NS, held=True)
        for alert in alerts
        for overload in by_axis.get(alert.axis_id, ())
        if is_echo(alert, overload)
    }
