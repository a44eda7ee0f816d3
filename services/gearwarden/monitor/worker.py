"""One worker: all that it runs, wired together."""

import asyncio
import contextlib
import logging

from gearwarden.broker.clients import KAFKA_FAULTS, ensure_topics
from gearwarden.broker.sender import Sender
from gearwarden.config.settings import Settings
from gearwarden.feeds.running import feeds_of, run_feeds
from gearwarden.intake.formats.mapping import read_mapping
from gearwarden.monitor.alarms import SiteWatch, StallAlarm
from gearwarden.monitor.counter import Counter
from gearwarden.monitor.flow_monitor import FlowMonitor
from gearwarden.monitor.ledger_places import LedgerPlaces
from gearwarden.monitor.reviews import keep_reviewing
from gearwarden.monitor.time_limit import keep_limiting
from gearwarden.monitor.watchdog import Watchdog
from gearwarden.retrying import until_done
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.presence import HEARTBEAT_S, Heartbeat
from gearwarden.store.site_alerts import SiteAlerts
from gearwarden.store.store import Store

_FEED_PATIENCE = 10  # times the setting for a stall, as receivers are restarted and upgraded
_SHORTEST_STEP_LIMIT_S = 10

log = logging.getLogger(__name__)


async def run_worker(settings: Settings, report: Heartbeat | None = None) -> None:
    """Until it is cancelled."""
    mapping = read_mapping(settings.mapping) if settings.mapping else None
    report = report or Heartbeat()
    dead_letters = Sender(settings, settings.dead_letter_topic)
    async with Store(settings) as store, contextlib.AsyncExitStack() as stack:
        feeds = feeds_of(settings, store)
        await store.start()
        stack.push_async_callback(dead_letters.close)
        # Feeds of its own, as each keeps a connection.
        direct, labels = feeds_of(settings, store), {"worker": report.worker}
        alarm = StallAlarm(SiteAlerts(store.connection), labels, direct)
        watchdog = Watchdog(settings, report, alarm.note)
        site = SiteWatch(store, [feed.name for feed in feeds], _FEED_PATIENCE * settings.stall_s)
        async with asyncio.TaskGroup() as tasks:
            tasks.create_task(watchdog.keep_watching())
            tasks.create_task(alarm.keep_telling())
            tasks.create_task(_keep_beating(store, report, watchdog))
            await until_done(store.connection.require_known_format, REDIS_FAULTS, "Redis is away")
            counter = Counter(store, dead_letters, mapping, report, settings)
            tasks.create_task(_keep_consuming(settings, store, counter, report, watchdog))
            tasks.create_task(counter.letters.keep_forwarding())
            tasks.create_task(run_feeds(store, feeds, report.feed_failures))
            tasks.create_task(site.keep_watching())
            tasks.create_task(keep_reviewing(store))
            tasks.create_task(store.rules.follow_files())
            limit_s = max(settings.stall_s, _SHORTEST_STEP_LIMIT_S)
            tasks.create_task(keep_limiting(limit_s, watchdog.declare))


async def _keep_consuming(
    settings: Settings, store: Store, counter: Counter, report: Heartbeat, watchdog: Watchdog
) -> None:
    async def reach_kafka() -> None:
        try:
            await ensure_topics(settings, [settings.telemetry_topic])
        except KAFKA_FAULTS as error:
            report.trouble = f"Kafka cannot be used: {str(error) or 'it does not answer'}"
            raise

    places = LedgerPlaces(report, store.connection)
    while True:
        # Without Redis it would only keep partitions from a worker that can count them.
        await until_done(store.connection.require_writable, REDIS_FAULTS, "Redis cannot be used")
        await until_done(reach_kafka, KAFKA_FAULTS, "Kafka cannot be used")
        log.info("Joining the group %s at %s", settings.group, settings.kafka)
        fault = await watchdog.run(FlowMonitor(settings, store, counter, report, places))
        log.error("The consumer has stopped, and will start again: %r", fault)
        report.trouble = f"its consumer has stopped: {fault!r}"
        await store.connection.reconnect()
        await asyncio.sleep(1)


async def _keep_beating(store: Store, report: Heartbeat, watchdog: Watchdog) -> None:
    async def beat() -> None:
        report.rules_rejected = store.rules.rejected
        try:
            await store.presence.beat(report)
            watchdog.store_trouble = ""
        except REDIS_FAULTS as error:
            watchdog.store_trouble = f"Redis cannot be used: {error}"

    try:
        while True:
            await beat()
            await asyncio.sleep(HEARTBEAT_S / 2)
    finally:
        # Until the last waiting message is counted, a change of its axis must know to ask for it.
        while report.holding:
            with contextlib.suppress(TimeoutError):
                await asyncio.wait_for(beat(), 1)
            await asyncio.sleep(HEARTBEAT_S / 10)
        with contextlib.suppress(TimeoutError, *REDIS_FAULTS):
            await asyncio.wait_for(store.presence.leave(report.worker), 1)
