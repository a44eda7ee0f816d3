"""The messages that a worker has fetched and not yet counted, and the offsets that they hold up."""

import bisect
import math
from collections import OrderedDict, deque
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, field
from typing import Any

from gearwarden.intake.live import Waited
from gearwarden.intake.lookout import Urgency
from gearwarden.intake.messages.piece import Piece
from gearwarden.load.samples import SECOND_NS, Samples
from gearwarden.monitor.folding import Arrivals, Rejection
from gearwarden.monitor.places import Offsets

# What Python's objects add to the bytes that were sent, as measured.
_RECORD_BYTES, _ROW_BYTES, _ARRAY_BYTES, _READING_BYTES = 450, 600, 250, 200
_FRAME_BYTES = _ROW_BYTES + 400  # with an estimate for its outline
# A message of this size is let go with its axis. Smaller ones go with their whole fetch.
_LARGE_BYTES = 1000


@dataclass(slots=True)
class Receipt:
    """One fetch. Its messages are numbered from `first`."""

    first: int
    records: list[Any]
    next_offsets: Offsets
    at_s: float
    size_bytes: int
    holds: int = 1  # the axes whose oldest waiting message is here, and whoever is screening it
    rejections: list[Rejection] = field(default_factory=list)


@dataclass(slots=True, eq=False)
class Waiter:
    """What waits of one axis, in the order in which it came."""

    receipt: Receipt  # of its oldest message
    arrivals: Arrivals = field(default_factory=list)
    heard_ns: int = 0  # when its newest message came
    urgency: Urgency = Urgency.CALM
    size_bytes: int = 0
    large: list[tuple[Receipt, int]] = field(default_factory=list)  # messages that are its alone
    done: bool = False


class WaitingRoom:
    def __init__(self) -> None:
        self.waiters: OrderedDict[str, Waiter] = OrderedDict()  # the oldest first
        self.tagged: OrderedDict[str, Waiter] = OrderedDict()  # those of them that send tags
        self.folding: dict[str, Waiter] = {}
        # The axes that are not calm, each with the time since when.
        self.queues: dict[Urgency, dict[str, float]] = {each: {} for each in Urgency}
        self.asked: dict[str, float] = {}  # those that must be folded now, whatever else waits
        self.receipts: deque[Receipt] = deque()
        self.size_bytes = self.next_number = 0
        self.read_to_s = -math.inf  # all that Kafka had at this time has been added

    def __contains__(self, axis_id: str) -> bool:
        return axis_id in self.waiters or axis_id in self.folding

    def receive(
        self, records: list[Any], offsets: Offsets, sent_bytes: int, at_s: float
    ) -> Receipt:
        """The caller gives up its hold once it has added all that the messages have."""
        size_bytes = sent_bytes + _RECORD_BYTES * len(records)
        self.receipts.append(Receipt(self.next_number, records, offsets, at_s, size_bytes))
        self.next_number += len(records)
        self.size_bytes += size_bytes
        return self.receipts[-1]

    def add(self, axis_id: str, arrivals: Arrivals, receipt: Receipt, shared: Set[int]) -> Waiter:
        """`shared` has the numbers of the messages that hold more than one piece."""
        if (waiter := self.waiters.get(axis_id)) is None:
            waiter = self.waiters[axis_id] = Waiter(receipt)
            receipt.holds += 1
            if isinstance(arrivals[0][1].readings, list):
                self.tagged[axis_id] = waiter
        waiter.arrivals += arrivals
        added_bytes = moved_bytes = 0
        for number, piece in arrivals:
            added_bytes += _size_bytes(piece)
            sent_bytes = receipt.records[number - receipt.first].serialized_value_size
            if sent_bytes > _LARGE_BYTES and number not in shared:
                waiter.large.append((receipt, number))
                moved_bytes += sent_bytes
        receipt.size_bytes -= moved_bytes
        waiter.size_bytes += added_bytes + moved_bytes
        self.size_bytes += added_bytes
        return waiter

    def waited(self) -> Waited:
        """As things stand now, whatever comes later."""
        receipts, read_to_s = list(self.receipts), self.read_to_s

        def first_too_young(wait_ns: int) -> int:
            at = bisect.bisect(receipts, read_to_s - wait_ns / SECOND_NS, key=lambda r: r.at_s)
            return receipts[at - 1].first + len(receipts[at - 1].records) if at else 0

        return first_too_young

    def press(self, axis_id: str, urgency: Urgency, now_s: float) -> None:
        if (waiter := self.waiters.get(axis_id)) and urgency > waiter.urgency:
            self.queues[waiter.urgency].pop(axis_id, None)
            self.queues[urgency][axis_id], waiter.urgency = now_s, urgency

    def free(self, axis_ids: Iterable[str]) -> Iterator[str]:
        """An axis is folded by one task at a time."""
        return (each for each in axis_ids if each not in self.folding)

    def call_up(self, axis_ids: Iterable[str]) -> dict[str, Waiter]:
        called = {axis_id: self.waiters.pop(axis_id) for axis_id in axis_ids}
        for axis_id, waiter in called.items():
            self.queues[waiter.urgency].pop(axis_id, None)
            self.asked.pop(axis_id, None)
            self.tagged.pop(axis_id, None)
        self.folding |= called
        return called

    def dismiss(self, called: dict[str, Waiter], rejections: list[Rejection]) -> None:
        """Their ledgers are durable."""
        rejected = {each.message_number for each in rejections}
        receipts = iter(self.receipts)
        receipt = None
        for rejection in sorted(rejections):
            while not receipt or rejection.message_number >= receipt.first + len(receipt.records):
                receipt = next(receipts)
            receipt.rejections.append(rejection)
        for axis_id, waiter in called.items():
            for receipt, number in waiter.large:
                if number in rejected:  # its dead letter needs it
                    kept_bytes = receipt.records[number - receipt.first].serialized_value_size
                    receipt.size_bytes += kept_bytes
                    self.size_bytes += kept_bytes
                else:
                    receipt.records[number - receipt.first] = None
            self.size_bytes -= waiter.size_bytes
            waiter.receipt.holds -= 1
            waiter.done = True
            del self.folding[axis_id]

    def settled(self) -> list[Receipt]:
        """The oldest fetches, as far as all of them and all before them are counted."""
        found = []
        for receipt in self.receipts:
            if receipt.holds:
                break
            found.append(receipt)
        return found

    def forget(self, settled: list[Receipt]) -> None:
        for _ in settled:
            self.size_bytes -= self.receipts.popleft().size_bytes


def _size_bytes(piece: Piece) -> int:
    readings = piece.readings
    if isinstance(readings, Samples):
        size_bytes = _FRAME_BYTES
        for each in (
            readings.time_ns,
            readings.speed_rpm,
            readings.torque_nm,
            *readings.optional.values(),
        ):
            # An array that is a view of the message takes no room of its own.
            size_bytes += _ARRAY_BYTES + (0 if isinstance(each.base, bytes) else each.nbytes)
        return size_bytes
    return _ROW_BYTES + (_READING_BYTES * len(readings) if isinstance(readings, list) else 0)
