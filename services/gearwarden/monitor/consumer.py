"""Faust's Kafka consumer, changed to hand its agent whole batches.

Faust's own stream drops the messages in flight at a rebalance, and can then commit past them. Here
every fetched record reaches the agent, and the agent gets no batch until it has finished the one
before. So an offset that the agent commits has no uncounted message before it.
"""

import asyncio
import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import faust
from aiokafka import TopicPartition
from aiokafka.errors import KafkaError
from faust.transport.drivers import aiokafka as driver
from mode import Service
from mode.utils.queues import FlowControlEvent, ThrowableQueue

from gearwarden.broker.clients import KAFKA_FAULTS, REQUEST_TIMEOUT_S

# Each axis costs about the same for one frame as for ten, so a backlog is taken in large batches.
MOST_BATCH_BYTES = 64 << 20
MOST_BATCH_MESSAGES = 100_000
_LONGEST_GATHERING_S = 2.0
_FETCH_WAIT_MS = 100
_LONGEST_POLL_S = 1.0
_FEW_OFFSETS = 10  # no backlog, as the markers of transactions take offsets too

log = logging.getLogger(__name__)
# A subclass of one of Faust's services would otherwise log Faust's chatter as ours.
FAUST_LOG = logging.getLogger("faust.gearwarden")


@dataclass
class Batch:
    records: list[Any] = field(default_factory=list)
    next_offsets: dict[TopicPartition, int] = field(default_factory=dict)
    done: asyncio.Event = field(default_factory=asyncio.Event)
    size_bytes: int = 0

    def add(self, partition: TopicPartition, records: list[Any]) -> None:
        self.records += records
        self.next_offsets[partition] = records[-1].offset + 1
        self.size_bytes += sum(record.serialized_value_size for record in records)

    @property
    def room(self) -> float:
        """For how many more messages of the same size."""
        count = len(self.records)
        return min(MOST_BATCH_MESSAGES, MOST_BATCH_BYTES * count / max(self.size_bytes, 1)) - count


class BatchChannel(faust.Channel[Batch]):
    """Its clones share one queue, which a rebalance does not clear."""

    @property
    def queue(self) -> Any:
        root: Any = self._root or self
        if root._queue is None:
            root._queue = ThrowableQueue(flow_control=FlowControlEvent(initially_suspended=False))
        return root._queue


class _Thread(driver.AIOKafkaConsumerThread):
    logger = FAUST_LOG

    def _create_worker_consumer(self, transport: Any) -> Any:
        consumer = super()._create_worker_consumer(transport)
        # Faust asks for 1.5 s, and some brokers hold a fetch that long even when data comes.
        consumer._fetch_max_wait_ms = _FETCH_WAIT_MS
        return consumer


class BatchConsumer(driver.Consumer):
    logger = FAUST_LOG
    channel: BatchChannel
    _backlog: dict[TopicPartition, int] = {}  # in messages, in the order of their turns
    _swamped = False  # it is more than two batches

    @property
    def behind(self) -> bool:
        return bool(self._backlog)

    async def commit_offsets(self, offsets: Mapping[TopicPartition, int]) -> bool:
        """A failure costs only a resend, so unlike Faust's own commit it does not end the app."""
        if not self.flow_active:
            return False
        # A partition may have been away, and another worker may have gone further with it.
        ours, resumed_at = self.assignment(), self._committed_offset
        news = {p: n for p, n in offsets.items() if p in ours and n > (resumed_at.get(p) or 0)}
        try:
            if news:
                await self._call(self._kafka.commit, news)
        except KAFKA_FAULTS as error:
            log.warning("Offsets are not committed yet: %s", type(error).__name__)
            return False
        return True

    async def lag_messages(self) -> int:
        """Asks the broker, so it also shows that the broker answers."""
        lag: int = await self._call(self._lag_messages)
        return lag

    async def _lag_messages(self) -> int:
        partitions = list(self._kafka.assignment())
        if not partitions:
            return 0
        starts = await self._kafka.beginning_offsets(partitions)
        ends = await self._kafka.end_offsets(partitions)
        # Tansu gives the start of the last batch as the end; a fetch tells the true one.
        ends = {each: max(end, self._kafka.highwater(each) or 0) for each, end in ends.items()}
        committed = {each: await self._kafka.committed(each) or 0 for each in partitions}
        return sum(max(ends[p] - max(committed[p], starts[p]), 0) for p in partitions)

    @Service.task
    async def _hear_group_errors(self) -> None:
        """After an error, aiokafka stays out of the group until someone has asked for it. Its own
        `getmany` asks, but Faust fetches without that."""
        while not self.should_stop:
            await self.sleep(_LONGEST_POLL_S)
            try:
                await self._call(self._raise_group_error)
            except KAFKA_FAULTS as error:
                if self._kafka._coordinator._coordination_task.done():
                    raise  # which ends the app, and a new one starts
                log.warning("The consumer group reports an error; joining again: %r", error)

    async def _raise_group_error(self) -> None:
        self._kafka._coordinator.check_errors()

    @property
    def _kafka(self) -> Any:
        return self._thread._ensure_consumer()

    async def _call(self, method: Any, *arguments: Any) -> Any:
        """Runs in the consumer's thread, where a call that hangs would hold up all the others."""

        async def bounded() -> Any:
            try:
                return await asyncio.wait_for(method(*arguments), REQUEST_TIMEOUT_S / 3)
            except KAFKA_FAULTS as error:
                return error
            except AssertionError:  # how aiokafka says that a partition has just been taken away
                return KafkaError("a rebalance is under way")

        if isinstance(result := await self._thread.call_thread(bounded), Exception):
            raise result
        return result

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    def verify_event_path(self, now: float, tp: Any) -> None:
        """Faust would warn that its own stream has acknowledged nothing."""

    async def _drain_messages(self, fetcher: Any) -> None:
        counting: Batch | None = None
        while not (self.should_stop or fetcher.should_stop):
            # With a large backlog, the next batch is fetched while the last is counted.
            if counting and not self._swamped:
                await counting.done.wait()
            if (batch := await self._gather()).records:
                if counting:
                    await counting.done.wait()
                await self.channel.queue.put(counting := batch)

    async def _gather(self) -> Batch:
        batch, began_s = Batch(), time.monotonic()
        # Waiting for a rebalance to end must not hold back what has been fetched.
        while self.flow_active or not batch.records:
            fetched, _ = await self._wait_next_records(timeout=_LONGEST_POLL_S)
            for partition, records in (fetched or {}).items():
                batch.add(partition, records)
            self._note_backlog({p: batch.next_offsets[p] for p in fetched or {}}, batch)
            if (
                not self.behind
                or batch.room <= 0
                or time.monotonic() > began_s + _LONGEST_GATHERING_S
            ):
                break
        if self.behind:  # the next partition's turn
            first = next(iter(self._backlog))
            self._backlog[first] = self._backlog.pop(first)
        return batch

    async def _getmany(self, active_partitions: Any, timeout: float) -> Any:
        """Under a large backlog partitions take turns, so a batch has many frames of few axes."""
        waiting = list(self._backlog)[1:] if self._swamped else []
        return await super()._getmany(active_partitions.difference(waiting), timeout)

    def _note_backlog(self, next_offsets: Mapping[TopicPartition, int], batch: Batch) -> None:
        """An empty fetch forgets all backlogs, so no partition can be left waiting for its turn."""
        try:
            left = {p: (self.highwater(p) or 0) - offset for p, offset in next_offsets.items()}
        except (AssertionError, *KAFKA_FAULTS):  # a partition has just been taken away
            left = {}
        known = {**self._backlog, **left} if left else {}
        ours = self.assignment()
        self._backlog = {p: n for p, n in known.items() if n > _FEW_OFFSETS and p in ours}
        self._swamped = sum(self._backlog.values()) > 2 * (len(batch.records) + batch.room)
