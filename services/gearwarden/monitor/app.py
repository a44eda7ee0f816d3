"""The Faust app: a member of the consumer group, whose agent counts each batch."""

import asyncio
import contextlib
import tempfile
from collections.abc import AsyncIterable, Awaitable, Callable, Coroutine, Sequence
from dataclasses import replace
from typing import Any, Protocol

from aiokafka import TopicPartition
from faust.auth import Credentials, SASLCredentials, SSLCredentials

from gearwarden.broker.clients import KAFKA_FAULTS, REQUEST_TIMEOUT_S
from gearwarden.broker.internals import ConsumerApp
from gearwarden.config.settings import Settings
from gearwarden.config.tls import kafka_context
from gearwarden.monitor import partitions
from gearwarden.monitor.consumer import PATIENCE_S, Batch, BatchChannel, BatchConsumer
from gearwarden.monitor.partitions import Progress
from gearwarden.monitor.places import PlaceLostError, Places
from gearwarden.store.presence import HEARTBEAT_S, Heartbeat

_DRAIN_S, _LEAVE_S = 20, 5
_NEW_PARTITIONS_S = 3
# A new leader's log may seem short for a moment.
_SURVEYS_TO_BE_SURE = 5


class TopicChangedError(Exception):
    """Not every broker shares out new partitions among the members that it already has."""


class BatchHandler(Protocol):
    async def count(self, records: list[Any], commit: Callable[[], Awaitable[None]]) -> None: ...


def _credentials(settings: Settings) -> Credentials | None:
    context = kafka_context(settings)
    if not settings.kafka_password:
        return SSLCredentials(context) if context else None
    return SASLCredentials(
        username=settings.kafka_username,
        password=settings.kafka_password.get_secret_value(),
        mechanism=settings.kafka_sasl,
        ssl_context=context,
    )


def faust_options(settings: Settings) -> dict[str, Any]:
    return {
        "broker": [f"kafka://{address}" for address in settings.brokers],
        "broker_client_id": settings.namespace,
        "broker_credentials": _credentials(settings),
        "broker_session_timeout": settings.session_timeout_s,
        "broker_heartbeat_interval": settings.session_timeout_s / 6,
        "broker_rebalance_timeout": 2 * settings.session_timeout_s,
        "broker_request_timeout": 2 * settings.session_timeout_s + REQUEST_TIMEOUT_S,
        "consumer_auto_offset_reset": "earliest",
        "consumer_metadata_max_age_ms": _NEW_PARTITIONS_S * 1000,
        "consumer_max_fetch_size": 4 << 20,
        "datadir": tempfile.gettempdir(),
        "key_serializer": "raw",
        "value_serializer": "raw",
        "stream_recovery_delay": 0,
        "stream_wait_empty": False,
        "table_standby_replicas": 0,
        "topic_allow_declare": False,
        "topic_disable_leader": True,
        "web_enabled": False,
    }


class Monitor:
    """Runs once. After a fault, a new one starts from the committed offsets."""

    def __init__(
        self,
        settings: Settings,
        counter: BatchHandler,
        report: Heartbeat,
        *,
        group: str | None = None,
        topics: Sequence[str] | None = None,
        consumer: type[BatchConsumer] = BatchConsumer,
        places: Places | None = None,
    ) -> None:
        self._counter, self._report = counter, report
        # A reset by the client would hide what has been lost.
        options = faust_options(settings) | {"consumer_auto_offset_reset": "none"}
        self._app = app = ConsumerApp(group or settings.group, **options)
        self._consumer: BatchConsumer = app.consume_with(consumer)
        self._consumer.channel = BatchChannel(app)
        self._consumer.places = places or Places(report)
        self._uncommitted = Batch()
        self._overshoots: dict[TopicPartition, int] = {}  # the surveys in a row that saw one
        self._partition_counts: dict[str, int] = {}
        self._busy, self._committing = asyncio.Lock(), self._consumer.committing
        self._commit_refused = self._stopping = False
        self._counting: asyncio.Future[None] | None = None
        app.topics.add(app.topic(*topics or [settings.telemetry_topic], acks=False, internal=False))
        app.agent(self._consumer.channel, name="count")(self._count_batches)

    async def run(self) -> BaseException | None:
        """Returns the fault that ended it. If it is cancelled, it first counts what it has, unless
        the report says that it has stalled."""
        self._report.trouble = "it is joining its consumer group"
        tasks = [asyncio.create_task(self._run()), asyncio.create_task(self._keep_surveying())]
        companions = list(map(asyncio.create_task, self._companions()))
        try:
            ended, _ = await asyncio.wait(tasks + companions, return_when=asyncio.FIRST_COMPLETED)
            return ended.pop().exception() or self._app.crash_reason
        finally:
            tasks[1].cancel()
            self._report.consuming, self._report.partitions = False, []
            drain_s = 0 if self._report.stalled or self._app.crash_reason else _DRAIN_S
            finishing = asyncio.create_task(self._finish())
            await asyncio.wait(
                [finishing, *companions], timeout=drain_s, return_when=asyncio.FIRST_COMPLETED
            )
            self._stopping = True
            working = [finishing, *companions, *filter(None, [self._counting])]
            if cancelled := [each for each in working if each.cancel()]:
                await asyncio.wait(cancelled, timeout=_LEAVE_S)
            await asyncio.wait([asyncio.create_task(self._app.stop())], timeout=_LEAVE_S)
            tasks[0].cancel()

    def _companions(self) -> list[Coroutine[Any, Any, None]]:
        """What must run until the last commit. A fault in any of them ends the monitor."""
        return []

    async def _finish(self) -> None:
        await self._busy.acquire()

    def _in_hand(self) -> dict[TopicPartition, int]:
        """For a subclass whose messages wait before they are counted: how far it has taken them."""
        return {}

    def _go_back(self) -> None:
        """What was counted has been lost in part, and must be fetched again."""
        self._consumer.lose_place()

    async def _run(self) -> None:
        self._app.add_future(self._app.start())
        await self._app.wait()

    async def _count_batches(self, batches: AsyncIterable[Batch]) -> None:
        async for batch in batches:
            async with self._busy:
                if self._stopping:
                    return
                self._counting = counting = asyncio.ensure_future(self._count(batch))
                await asyncio.wait([counting])
                if counting.cancelled():
                    return
                if error := counting.exception():
                    # Faust would restart the agent alone, and the batch would be skipped.
                    await self._app.crash(error)
                    raise error
            batch.records.clear()
            batch.done.set()

    async def _count(self, batch: Batch) -> None:
        if batch.records:
            await self._counter.count(batch.records, lambda: self._commit(batch))
        else:
            await self._commit(batch)

    async def _commit(self, batch: Batch) -> None:
        async with self._committing:
            if batch.epoch == self._consumer.epoch:  # or it will be fetched again
                await self._commit_alone(batch)

    async def _commit_alone(self, batch: Batch) -> None:
        consumer = self._consumer
        if self._uncommitted.epoch != batch.epoch:
            self._uncommitted = Batch(epoch=batch.epoch)
        offsets = self._uncommitted.next_offsets
        offsets |= batch.next_offsets
        if not consumer.placed:
            return  # it will be fetched again, here or by another member
        try:
            await consumer.places.keep(offsets)
        except PlaceLostError:
            self._go_back()
            return
        if batch.epoch == consumer.epoch:
            self._commit_refused = not await consumer.commit_offsets(offsets)
            if not self._commit_refused:
                offsets.clear()

    async def _keep_surveying(self) -> None:
        while True:
            await asyncio.sleep(HEARTBEAT_S if self._report.consuming else HEARTBEAT_S / 5)
            report, consumer = self._report, self._consumer
            try:
                await self._survey()
            except KAFKA_FAULTS as error:
                if consumer.has_given_up:
                    raise
                report.consuming = report.behind = False
                report.trouble = f"Kafka cannot be used: {str(error) or 'it does not answer'}"
            report.partitions = sorted(p.partition for p in consumer.positions if consumer.placed)

    async def _survey(self) -> None:
        report, consumer = self._report, self._consumer
        await consumer.with_client(consumer.stay_in_group, PATIENCE_S)
        for topic, count in (await consumer.with_client(partitions.counts, PATIENCE_S)).items():
            if self._partition_counts.setdefault(topic, count) != count:
                raise TopicChangedError(f"{topic} now has {count} partitions")
        if not self._committing.locked():
            with contextlib.suppress(TimeoutError):
                async with asyncio.timeout(2 * PATIENCE_S):
                    await self._commit(Batch(epoch=consumer.epoch))
        epoch, committed = consumer.epoch, dict(consumer.committed)
        placed = consumer.placed
        progress = await consumer.progress()
        in_hand = {} if self._commit_refused else self._in_hand()
        progress = {p: replace(each, in_hand=in_hand.get(p, 0)) for p, each in progress.items()}
        placed = placed and consumer.placed and epoch == consumer.epoch
        if placed:
            self._notice_new_log(progress, committed)
        report.consuming = placed and not consumer.trouble
        report.trouble = consumer.trouble or ("" if placed else "it is joining its consumer group")
        report.behind = not placed or consumer.behind
        report.lag_messages = sum(each.lag_messages for each in progress.values())
        if placed:
            due = {
                f"{p.topic}:{p.partition}": each
                for p, each in progress.items()
                if p not in consumer.awaiting_turn
            }
            report.waiting = {name: p.reached for name, p in due.items() if p.lag_messages}
            report.held_back = {name: p.end for name, p in due.items() if p.held_back}

    def _notice_new_log(
        self, progress: dict[TopicPartition, Progress], committed: dict[TopicPartition, int]
    ) -> None:
        """Not every broker refuses a fetch beyond the end, and a new log may have grown past it."""
        self._overshoots = {
            p: self._overshoots.get(p, 0) + 1
            for p, each in progress.items()
            if each.high_water is not None and each.high_water < committed.get(p, 0)
        }
        overshot = {p for p, count in self._overshoots.items() if count >= _SURVEYS_TO_BE_SURE}
        # A topic takes the group's offsets with it when it is deleted.
        forgotten = any(each.committed is None and committed.get(p) for p, each in progress.items())
        if overshot or forgotten:
            self._overshoots = {}
            self._consumer.log_changed = True
            self._consumer.lose_place(overshot)
