"""Faust's Kafka consumer, changed to hand its agent whole batches.

Faust's own stream drops the messages in flight at a rebalance, and can then commit past them. Here
every fetched record reaches the agent, and the agent gets no batch until it has finished the one
before. The agent says which offsets are to be committed.
"""

import asyncio
import logging
import math
import time
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field
from typing import Any

from aiokafka import TopicPartition

from gearwarden.broker.clients import KAFKA_FAULTS, REQUEST_TIMEOUT_S
from gearwarden.broker.internals import FAUST_LOG, LastingChannel, SteeredConsumer
from gearwarden.monitor import partitions
from gearwarden.monitor.partitions import Progress, UnreadableError
from gearwarden.monitor.places import PlaceLostError, Places

__all__ = ["FAUST_LOG", "Batch", "BatchChannel", "BatchConsumer"]

# Each axis costs about the same for one frame as for ten, so a backlog is taken in large batches.
MOST_BATCH_BYTES = 64 << 20
MOST_BATCH_MESSAGES = 100_000
PATIENCE_S = REQUEST_TIMEOUT_S / 3
_LONGEST_GATHERING_S = 2.0
_LONGEST_POLL_S = 1.0
_FEW_OFFSETS = 10  # no backlog, as the markers of transactions take offsets too

log = logging.getLogger(__name__)


@dataclass
class Batch:
    records: list[Any] = field(default_factory=list)
    next_offsets: dict[TopicPartition, int] = field(default_factory=dict)
    done: asyncio.Event = field(default_factory=asyncio.Event)
    size_bytes: int = 0
    epoch: int = 0  # its offsets mean nothing once the consumer has taken a new place
    read_to_s: float = -math.inf  # with it, all that Kafka had at this time has been fetched

    def add(self, partition: TopicPartition, records: list[Any]) -> None:
        self.records += records
        self.next_offsets[partition] = records[-1].offset + 1
        self.size_bytes += sum(record.serialized_value_size for record in records)

    @property
    def room(self) -> float:
        """For how many more messages of the same size."""
        count = len(self.records)
        fitting = MOST_BATCH_BYTES * max(count, 1) / max(self.size_bytes, 1)
        return min(MOST_BATCH_MESSAGES, fitting) - count


class BatchChannel(LastingChannel[Batch]):
    pass


class BatchConsumer(SteeredConsumer):
    """A subclass may override `gather` and `forget`, and build on `fetch` and `unfetched`."""

    channel: BatchChannel
    places: Places

    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self.positions: dict[TopicPartition, int] = {}  # the next offset to fetch
        self.committed: dict[TopicPartition, int] = {}
        self.epoch = 0
        self.committing = asyncio.Lock()
        self.log_changed = False  # Kafka may no longer have what was fetched from the old place
        self.trouble = ""  # why it cannot fetch
        self._placed_in: object | None = None  # the membership that the positions belong to
        self._ends: dict[TopicPartition, int | None] = {}
        self._read_to_s: dict[TopicPartition, float] = {}
        self._overshot: set[TopicPartition] = set()
        self._wary = False  # a fetch has held something unreadable
        self._backlog: dict[TopicPartition, int] = {}  # in messages, in the order of their turns
        self._swamped = False  # it is more than two batches

    @property
    def behind(self) -> bool:
        return bool(self._backlog)

    @property
    def placed(self) -> bool:
        """It is in the group, and knows where it is in each of its partitions."""
        return self._placed_in is not None and self._placed_in is self.membership

    @property
    def turn(self) -> TopicPartition | None:
        return next(iter(self._backlog), None)

    @property
    def awaiting_turn(self) -> set[TopicPartition]:
        """Under a large backlog partitions take turns, so a batch has many frames of few axes."""
        return set(list(self._backlog)[1:]) if self._swamped else set()

    def lose_place(self, overshot: Set[TopicPartition] = frozenset()) -> None:
        self._placed_in = None
        self._overshot |= overshot
        self.log_changed |= bool(overshot)

    async def commit_offsets(self, offsets: Mapping[TopicPartition, int]) -> bool:
        """A failure costs only a resend, so unlike Faust's own commit it does not end the app."""
        news = {p: n for p, n in offsets.items() if n > self.committed.get(p, n)}
        try:
            if news:
                await self.with_client(lambda client: client.commit(news), PATIENCE_S)
        except KAFKA_FAULTS as error:
            log.warning("Offsets are not committed yet: %s", type(error).__name__)
            return False
        self.committed |= news
        return True

    async def progress(self) -> dict[TopicPartition, Progress]:
        """Asks the broker, so it also shows that the broker answers."""
        return await self.with_client(partitions.progress, PATIENCE_S)

    async def lag_messages(self) -> int:
        return sum(each.lag_messages for each in (await self.progress()).values())

    async def fetch(
        self, leaving_out: Set[TopicPartition], timeout_s: float
    ) -> dict[TopicPartition, list[Any]]:
        """One poll. After a fault or a rebalance it gives nothing, and `forget` will be called."""
        wanted = [each for each in self.positions if each not in leaving_out]
        if not (wanted and self.placed):
            await asyncio.sleep(min(timeout_s, 0.1))
            return {}
        poll = partitions.poll_warily if self._wary else partitions.poll
        try:
            polled = await self.with_client(
                lambda client: poll(client, wanted, timeout_s), timeout_s + REQUEST_TIMEOUT_S
            )
        except KAFKA_FAULTS as error:
            # Records may have been fetched and dropped, so the positions cannot be trusted.
            self._wary |= isinstance(error, UnreadableError)
            if self.placed:
                self.trouble = f"telemetry cannot be fetched: {str(error) or 'no answer'}"
            self.lose_place(partitions.out_of_range(error))
            return {}
        if not self.placed:
            return {}
        for partition, count in polled.unreadable.items():
            cause = f"they are damaged in partition {partition.partition} of {partition.topic}"
            await self.places.lost(count, cause)
        self._wary &= not polled.unreadable
        self.positions |= polled.positions
        self._ends |= polled.ends
        self._read_to_s |= polled.read_to_s
        self.trouble = ""
        return polled.records

    async def unfetched(self) -> dict[TopicPartition, int | None]:
        """The messages beyond each position, as of the last fetch. None while that is unknown."""
        ends = self._ends
        return {
            p: None if (end := ends.get(p)) is None else max(end - position, 0)
            for p, position in self.positions.items()
        }

    def forget(self) -> None:
        """Fetching is about to resume from the committed offsets."""
        self._backlog, self._swamped, self._read_to_s = {}, False, {}

    async def gather(self) -> Batch:
        batch, began_s = Batch(), time.monotonic()
        while True:
            await self.add_one_fetch(batch)
            late = time.monotonic() > began_s + _LONGEST_GATHERING_S
            if not self.behind or batch.room <= 0 or late:
                break
        self.pass_turn()
        return batch

    async def add_one_fetch(self, batch: Batch) -> None:
        before = dict(self.positions)
        for partition, records in (await self.fetch(self.awaiting_turn, _LONGEST_POLL_S)).items():
            batch.add(partition, records)
        # A position also moves past aborted messages, and the markers of transactions.
        moved = {p: n for p, n in self.positions.items() if n != before[p]}
        batch.next_offsets |= moved
        # One partition may stall, as when its leader changes, while the others flow.
        each_s = (self._read_to_s.get(p, -math.inf) for p in self.positions)
        batch.read_to_s = min(each_s, default=-math.inf)
        self._note_backlog(await self.unfetched() if moved else {}, moved.keys(), batch)

    def pass_turn(self) -> None:
        if (first := self.turn) is not None:
            self._backlog[first] = self._backlog.pop(first)

    def _note_backlog(
        self, left: Mapping[TopicPartition, int | None], moved: Set[TopicPartition], batch: Batch
    ) -> None:
        """An empty fetch forgets all backlogs, so no partition can be left waiting for its turn."""
        known = self._backlog | {p: left[p] or 0 for p in moved} if moved else {}
        self._backlog = {p: n for p, n in known.items() if n > _FEW_OFFSETS}
        self._swamped = sum(self._backlog.values()) > 2 * (len(batch.records) + batch.room)

    async def keep_fetching(self, should_stop: Callable[[], bool]) -> None:
        counting: Batch | None = None
        while not should_stop():
            # With a large backlog, the next batch is fetched while the last is counted.
            if counting and not (self._swamped and self.placed):
                await counting.done.wait()
            if not self.placed:
                await self._take_place()
            elif (batch := await self.gather()).records or batch.next_offsets:
                if counting:
                    await counting.done.wait()
                batch.epoch = self.epoch
                await self.channel.queue.put(counting := batch)

    async def _leave_place(self) -> None:
        """It is in the group again, and is about to forget its old place."""

    async def _take_place(self) -> None:
        await asyncio.sleep(0.2 if self.trouble else 0.01)
        # A commit that is under way belongs to the old place, and to the Redis that had it.
        # Later ones do nothing until there is a new place.
        async with self.committing:
            membership = self.membership
        if membership is None:
            return
        self.epoch, self.log_changed = self.epoch + 1, False
        overshot = set(self._overshot)
        try:
            await self._leave_place()
            standings = await self.with_client(
                lambda client: partitions.standings(client, overshot), REQUEST_TIMEOUT_S
            )
            places = dict(await self.places.resume(standings))
            if membership is not self.membership:
                return
            news = {s.partition: n for s in standings if (n := places[s.partition]) != s.committed}
            await self.with_client(
                lambda client: partitions.move(client, places, news), REQUEST_TIMEOUT_S
            )
        except (PlaceLostError, *KAFKA_FAULTS) as error:
            self.trouble = f"its offsets cannot be taken up: {str(error) or 'no answer'}"
            return
        if places.keys() != self.positions.keys() or self.epoch == 1:
            log.info("Consuming partitions %s", sorted(each.partition for each in places))
        self.positions, self.committed, self._ends = dict(places), dict(places), {}
        self._placed_in, self._overshot = membership, self._overshot - overshot
        if not places:
            self.trouble = ""
        self.forget()
