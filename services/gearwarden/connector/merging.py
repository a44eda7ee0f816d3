"""Merges Kafka partitions by their records' timestamps.

A worker lets a reading wait only a few seconds for earlier ones. If a backlog were passed on one
partition after another, or cut by a crash at a different time in each, readings would come too late
to count. So a record goes on only when no partition can still hold an earlier one.
"""

import heapq
from collections import deque
from collections.abc import Hashable, Mapping
from typing import Any, Generic, TypeVar

PartitionT = TypeVar("PartitionT", bound=Hashable)

GRACE_S = 0.25  # for a record that is on its way to a partition with no backlog
PATIENCE_S = 120  # with a partition that has a backlog and gives nothing, as when it has no leader
_ENOUGH_RECORDS, _ENOUGH_BYTES = 5000, 4 << 20  # of a partition
# Each axis in a batch costs a frame, so a backlog goes on in large ones.
_MOST_IN_BATCH = 15_000
_LONGEST_TURN_S = 2  # a longer pause between two calls was spent on something else
_SLACK = 10  # times as much may wait if all of it has one timestamp


class _Lane:
    """What has been fetched from one partition, each record with the time at which it came."""

    def __init__(self) -> None:
        self.waiting: deque[tuple[Any, float]] = deque()
        self.size_bytes = 0
        self.awaited_s = 0.0  # for how long the merge has waited for its next records

    @property
    def fullness(self) -> float:
        return max(len(self.waiting) / _ENOUGH_RECORDS, self.size_bytes / _ENOUGH_BYTES)

    def pop(self) -> Any:
        record = self.waiting.popleft()[0]
        self.size_bytes -= _size(record)
        return record

    def ends_at(self, stamp_ms: int) -> bool:
        """Whether nothing that it holds is later, so that the next fetch may not be either."""
        return all(_stamp(record) <= stamp_ms for record, _ in reversed(self.waiting))


def _stamp(record: Any) -> int:
    return int(record.timestamp or 0)


def _size(record: Any) -> int:
    return len(record.value or b"")


class Merger(Generic[PartitionT]):
    def __init__(self) -> None:
        self._lanes: dict[PartitionT, _Lane] = {}
        self._wanted: set[PartitionT] = set()  # those that the merge waits for
        self._released_s = 0.0

    @property
    def ahead(self) -> set[PartitionT]:
        """The partitions not to fetch from for now."""
        return {p for p, lane in self._lanes.items() if lane.fullness >= 1} - self._wanted

    def holds(self, partition: PartitionT) -> bool:
        return partition in self._lanes and bool(self._lanes[partition].waiting)

    def awaited(self, longer_s: float) -> list[PartitionT]:
        return [partition for partition, lane in self._lanes.items() if lane.awaited_s > longer_s]

    def add(self, fetched: Mapping[PartitionT, list[Any]], now_s: float) -> None:
        for partition, records in fetched.items():
            lane = self._lanes.setdefault(partition, _Lane())
            lane.waiting += ((record, now_s) for record in records)
            lane.size_bytes += sum(map(_size, records))
            lane.awaited_s = 0 if records else lane.awaited_s

    def release(
        self, unfetched: Mapping[PartitionT, int | None], now_s: float, grace_s: float = GRACE_S
    ) -> list[Any]:
        """`unfetched` has each partition that is ours, with its backlog, or None if that is not
        known yet. Records with one timestamp leave together."""
        self._lanes = {p: self._lanes.get(p) or _Lane() for p in unfetched}
        behind = self._behind(unfetched, now_s)
        lanes = list(self._lanes.items())
        self._wanted = {p for p in behind if not self._lanes[p].waiting}
        heads = [(_stamp(x.waiting[0][0]), n) for n, (_, x) in enumerate(lanes) if x.waiting]
        heapq.heapify(heads)
        ripe_s = now_s - grace_s
        ripe = {n for _, n in heads if lanes[n][1].waiting[0][1] <= ripe_s}
        released: list[Any] = []
        size_bytes = 0
        while ripe and not self._wanted:
            stamp_ms, due = heads[0][0], []
            while heads and heads[0][0] == stamp_ms:
                due.append(heapq.heappop(heads)[1])
            self._wanted = {
                partition
                for partition, lane in (lanes[n] for n in due)
                if partition in behind and lane.fullness < _SLACK and lane.ends_at(stamp_ms)
            }
            if self._wanted:
                break
            for n in due:
                partition, lane = lanes[n]
                while lane.waiting and _stamp(lane.waiting[0][0]) <= stamp_ms:
                    released.append(lane.pop())
                    size_bytes += _size(released[-1])
                if lane.waiting:
                    heapq.heappush(heads, (_stamp(lane.waiting[0][0]), n))
                elif partition in behind:
                    self._wanted.add(partition)
                if not lane.waiting or lane.waiting[0][1] > ripe_s:
                    ripe.discard(n)
            if len(released) >= _MOST_IN_BATCH or size_bytes >= _ENOUGH_BYTES:
                break
        return released

    def _behind(self, unfetched: Mapping[PartitionT, int | None], now_s: float) -> set[PartitionT]:
        turn_s, self._released_s = min(now_s - self._released_s, _LONGEST_TURN_S), now_s
        for partition, lane in self._lanes.items():
            if unfetched[partition] == 0:
                lane.awaited_s = 0
            elif partition in self._wanted:
                lane.awaited_s += turn_s
        behind = {partition for partition, left in unfetched.items() if left != 0}
        return behind.difference(self.awaited(PATIENCE_S))
