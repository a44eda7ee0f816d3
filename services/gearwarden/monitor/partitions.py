"""What a consumer asks of its Kafka client. Each of these runs in the client's own thread."""

import asyncio
import time
from collections.abc import Sequence, Set
from dataclasses import dataclass, field
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.errors import CorruptRecordException, KafkaError, OffsetOutOfRangeError

from gearwarden.broker.internals import committed_offsets
from gearwarden.monitor.places import Offsets, Standing

_WARY_S = 2


class UnreadableError(KafkaError):  # type: ignore[misc]
    """Some partition holds a damaged message."""


@dataclass
class Polled:
    records: dict[TopicPartition, list[Any]] = field(default_factory=dict)
    positions: dict[TopicPartition, int] = field(default_factory=dict)
    ends: dict[TopicPartition, int | None] = field(default_factory=dict)
    unreadable: dict[TopicPartition, int] = field(default_factory=dict)  # offsets passed over
    # For those that have been read to their end: when the broker said so, by time.monotonic().
    read_to_s: dict[TopicPartition, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Progress:
    committed: int | None
    start: int
    end: int  # of what can be read: the first message of an open transaction, if there is one
    high_water: int | None  # as of the last fetch
    in_hand: int = 0  # the messages before it wait in the worker by choice, and are no lag

    @property
    def reached(self) -> int:
        return max(self.committed or 0, self.in_hand)

    @property
    def lag_messages(self) -> int:
        return max(self.end - max(self.reached, self.start), 0)

    @property
    def held_back(self) -> int:
        """The messages behind an open transaction."""
        return max((self.high_water or 0) - self.end, 0)


async def poll(
    client: AIOKafkaConsumer, wanted: Sequence[TopicPartition], timeout_s: float
) -> Polled:
    try:
        records = await client.getmany(*wanted, timeout_ms=round(timeout_s * 1000))
    except CorruptRecordException as error:
        raise UnreadableError(str(error)) from error
    return await _with_positions(client, Polled(records))


async def poll_warily(
    client: AIOKafkaConsumer, wanted: Sequence[TopicPartition], timeout_s: float
) -> Polled:
    """One message at a time, since an error drops all that the same call has read."""
    polled, now_s = Polled(), asyncio.get_running_loop().time
    for partition in wanted:
        until_s = now_s() + _WARY_S / len(wanted)
        while now_s() < until_s:
            try:
                found = await client.getmany(partition, timeout_ms=300, max_records=1)
            except CorruptRecordException:
                client.seek(partition, await client.position(partition) + 1)
                polled.unreadable[partition] = polled.unreadable.get(partition, 0) + 1
                continue
            if not found:
                break
            polled.records.setdefault(partition, []).extend(found[partition])
    return await _with_positions(client, polled)


async def _with_positions(client: AIOKafkaConsumer, polled: Polled) -> Polled:
    for partition in client.assignment():
        polled.positions[partition] = await client.position(partition)
        polled.ends[partition] = _readable_end(client, partition)
        end, said_ms = client.highwater(partition), client.last_poll_timestamp(partition)
        if end is not None and said_ms and polled.positions[partition] >= end:
            polled.read_to_s[partition] = time.monotonic() - max(time.time() - said_ms / 1000, 0)
    return polled


def _readable_end(client: AIOKafkaConsumer, partition: TopicPartition) -> int | None:
    stable: int | None = client.last_stable_offset(partition)
    return client.highwater(partition) if stable is None or stable < 0 else stable


def out_of_range(error: Exception) -> set[TopicPartition]:
    return set(error.args[0]) if isinstance(error, OffsetOutOfRangeError) and error.args else set()


async def standings(client: AIOKafkaConsumer, refused: Set[TopicPartition]) -> list[Standing]:
    """`refused` are those in which the broker has said that our place does not exist."""
    ours = sorted(client.assignment())
    starts = await client.beginning_offsets(ours) if ours else {}
    committed = await committed_offsets(client, ours)
    return [
        # A place that has not been deleted, and does not exist, lies beyond the end.
        Standing(p, offset, starts[p], overshot=p in refused and (offset or 0) >= starts[p])
        for p, offset in zip(ours, committed, strict=True)
    ]


async def have_lost(client: AIOKafkaConsumer, committed: Offsets) -> bool:
    """Whether a topic has been deleted since these offsets were committed. They go with it."""
    if not all(client.partitions_for_topic(each.topic) for each in committed):
        return True
    now = await committed_offsets(client, list(committed))
    return any(n is None or n < before for n, before in zip(now, committed.values(), strict=True))


async def move(client: AIOKafkaConsumer, places: Offsets, to_commit: Offsets) -> None:
    for partition, offset in places.items():
        client.seek(partition, offset)
    if to_commit:
        await client.commit(to_commit)


async def counts(client: AIOKafkaConsumer) -> dict[str, int]:
    """The partitions of each topic that exists."""
    found = {topic: client.partitions_for_topic(topic) for topic in client.subscription()}
    return {topic: len(numbers) for topic, numbers in found.items() if numbers}


async def progress(client: AIOKafkaConsumer) -> dict[TopicPartition, Progress]:
    topics = sorted(client.subscription())
    if missing := [each for each in topics if not client.partitions_for_topic(each)]:
        raise KafkaError(f"the topic {missing[0]} does not exist, or may not be read")
    if not (ours := list(client.assignment())):
        # A spare, too, must know that the broker answers.
        await asyncio.gather(*(client.committed(TopicPartition(each, 0)) for each in topics[:1]))
        return {}
    starts, ends = await client.beginning_offsets(ours), await client.end_offsets(ours)
    committed = await committed_offsets(client, ours)
    return {
        # Tansu gives the start of the last batch as the end; a fetch tells the true one.
        p: Progress(n, starts[p], max(ends[p], _readable_end(client, p) or 0), client.highwater(p))
        for p, n in zip(ours, committed, strict=True)
    }
