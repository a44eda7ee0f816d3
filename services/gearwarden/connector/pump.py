"""Reads an MQTT broker or an OPC UA server, while no other connector does."""

import asyncio
import contextlib
import secrets
from collections.abc import Awaitable, Callable, Collection, Mapping

from gearwarden.config.settings import Settings
from gearwarden.connector.held import HeldValues
from gearwarden.connector.inbox import Arrival, Break, Inbox, Link, keep_linked
from gearwarden.connector.sources_file import Source
from gearwarden.intake.messages.piece import Message
from gearwarden.intake.messages.tags import TagDecoder
from gearwarden.relay.census import Census
from gearwarden.relay.relay import Delivery, Outcome, Relay, persist, telemetry_of
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.sources import LEASE_S, SourceReport, some_of
from gearwarden.store.store import Store

_DRAIN_S = 4


async def read_in_turn(
    source: Source,
    report: SourceReport,
    settings: Settings,
    store: Store,
    new_relay: Callable[[], Relay],
) -> None:
    """Until it is cancelled. Two readers would throw each other off a broker, or each give an axis
    its own stamps, so a lease in Redis lets one read and the others stand by."""
    ours = f"{report.process}/{secrets.token_hex(4)}"
    reading: asyncio.Task[None] | None = None
    redis_was_away = False
    try:
        while True:
            try:
                if redis_was_away and not reading:
                    # The lease has lapsed, and its holder has readings that it could not pass on.
                    await store.connection.require_writable()
                    await asyncio.sleep(LEASE_S / 2)
                holder = await store.sources.hold(source.name, ours)
            except REDIS_FAULTS as error:
                # Nobody else can take the lease meanwhile, so whoever reads goes on.
                redis_was_away = True
                if not reading:
                    report.enter("failing", f"Redis cannot be used: {error}")
            else:
                redis_was_away = False
                if holder != ours:
                    if reading:
                        await _stop(reading, "it has lost its lease")
                    reading = None
                    report.enter("standby", f"it is read by {holder.rpartition('/')[0]}")
                elif not reading:
                    report.enter("connecting")
                    pump = _Pump(source, report, settings, store, new_relay())
                    reading = asyncio.create_task(pump.run())
            if not reading:
                await asyncio.sleep(LEASE_S / 12)
            elif (await asyncio.wait([reading], timeout=LEASE_S / 6))[0]:
                return reading.result()  # which raises
    finally:
        if reading:
            await _stop(reading)
        with contextlib.suppress(TimeoutError, *REDIS_FAULTS):
            await asyncio.wait_for(store.sources.release(source.name, ours), 1)


async def _stop(task: asyncio.Task[None], ousted: str | None = None) -> None:
    task.cancel(ousted)
    await asyncio.wait([task])


class _Pump:
    def __init__(
        self, source: Source, report: SourceReport, settings: Settings, store: Store, relay: Relay
    ) -> None:
        self._source, self._report, self._store, self._relay = source, report, store, relay
        self._inbox, self._held = Inbox(), HeldValues(store.sources, source.name)
        self._last = Break(f"the connector that read {source.name} was stopped")
        self._want_rebirth: Callable[[str], None] = lambda _: None
        self._axes: Mapping[str, object] | None = None
        self._tags: Collection[str] = ()
        self._link: Link
        if source.mqtt:
            from gearwarden.connector.mqtt import MqttLink

            client_id = source.client_id or f"{settings.namespace}-{source.name}"
            self._link = link = MqttLink(source, self._inbox, report, client_id)
            self._want_rebirth = link.rebirths.want
        else:
            from gearwarden.connector.opcua import OpcUaLink
            from gearwarden.connector.opcua_survey import Survey

            survey = Survey(source, report, self._show_tags)
            self._link = OpcUaLink(source, self._inbox, report, self._wanted_tags, survey)

    async def run(self) -> None:
        """Cancelled with a message, it leaves the source's values to the connector that has it."""
        async with self._relay:
            await self._with_redis(self._held.load)
            self._inbox.put(Break(self._last.why))  # one that was killed has ended nothing
            linking = asyncio.create_task(keep_linked(self._link, self._inbox, self._report))
            pumping = asyncio.create_task(self._pump())
            try:
                while not (await asyncio.wait([pumping], timeout=0.5))[0]:
                    self._report.lag_messages = len(self._inbox)
                pumping.result()
            except asyncio.CancelledError as cancelled:
                await _stop(linking)
                if not cancelled.args:
                    self._inbox.put(self._last)
                    await asyncio.wait([pumping], timeout=_DRAIN_S)
                raise
            finally:
                self._report.lag_messages = 0
                await asyncio.gather(_stop(linking), _stop(pumping))

    async def _pump(self) -> None:
        while True:
            taken = await self._inbox.take()
            await (self._end_values(taken) if isinstance(taken, Break) else self._forward(taken))
            if taken is self._last:
                return

    async def _forward(self, arrivals: list[Arrival]) -> None:
        async def note_held(outcomes: list[Outcome]) -> None:
            for arrival, outcome in zip(arrivals, outcomes, strict=True):
                self._held.note(outcome.pieces, kept=arrival.acknowledge is not None)
            with self._store.connection.explained():
                await self._held.save()

        format = self._source.format if self._source.mqtt else "opcua"
        deliveries = [Delivery(arrival.message, self._report, format) for arrival in arrivals]
        await self._relay.forward(deliveries, before_publishing=note_held)
        for arrival in arrivals:
            if arrival.acknowledge:
                arrival.acknowledge()
        for request in self._relay.intake.rebirths():
            self._want_rebirth(request.topic)

    async def _end_values(self, gap: Break) -> None:
        if pieces := self._held.endings(gap.why, gap.kept_too):
            # An axis that has been removed since would make a dead letter.
            async def publish() -> None:
                with self._store.connection.explained():
                    axes = await self._store.directory.axes()
                await self._relay.publish(telemetry_of(p for p in pieces if axes.get(p.axis_id)))

            await persist(publish, self._report)
            await self._with_redis(lambda: self._held.forget([p.axis_id for p in pieces]))

    async def _with_redis(self, attempt: Callable[[], Awaitable[None]]) -> None:
        async def explained() -> None:
            with self._store.connection.explained():
                await attempt()

        await persist(explained, self._report)

    async def _show_tags(self, message: Message) -> None:
        """Among those that have been seen. It does not go to the axes."""
        census = Census()
        if note := census.listener(self._source.name, message):
            note(TagDecoder().readings(message, "opcua"))
        with contextlib.suppress(*REDIS_FAULTS):
            await census.save(self._store.sources)

    async def _wanted_tags(self) -> Collection[str]:
        from gearwarden.connector.opcua_nodes import axes_by_tag

        with contextlib.suppress(*REDIS_FAULTS):  # and then the subscription stays as it is
            if (axes := await self._store.directory.axes()) is not self._axes:
                found = axes_by_tag(axes, self._source.name)
                self._axes, self._tags = axes, set(found)
                ids = {axis_id for own in found.values() for axis_id in own}
                wrong = some_of(i for i in ids if (signals := axes[i]) and not signals.on_change)
                advice = f"give {wrong} `on_change: true`, as a server reports only changes"
                self._report.note("on_change", wrong and advice)
        return self._tags
