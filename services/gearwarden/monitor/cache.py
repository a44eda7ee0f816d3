"""The ledgers that a worker has in memory. One that has gone stale loses its next write."""

import time
from collections import OrderedDict
from dataclasses import dataclass, field

from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.stored import Fields

MOST_BYTES = 380 << 20
IDLE_S = 300


@dataclass
class Held:
    ledger: Ledger
    fields: Fields  # as Redis has them
    since_s: float = field(default_factory=time.monotonic)

    @property
    def size_bytes(self) -> int:
        """Roughly, as measured. Arrays are held twice, and JSON swells when it becomes objects."""
        as_json = len(self.fields["notes"]) + len(self.fields["archive"])
        return 3 * sum(map(len, self.fields.values())) + 5 * as_json


class LedgerCache:
    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._held: OrderedDict[str, Held] = OrderedDict()
        self._room_bytes = self._most_bytes = most_bytes

    @property
    def size_bytes(self) -> int:
        return self._most_bytes - self._room_bytes

    def peek(self, axis_id: str) -> Held | None:
        return self._held.get(axis_id)

    def take(self, axis_id: str) -> Held | None:
        """Taken out, so that a ledger whose write fails is not used again."""
        if held := self._held.pop(axis_id, None):
            self._room_bytes += held.size_bytes
        return held

    def keep(self, axis_id: str, held: Held) -> None:
        """Only an idle ledger makes room. Axes report in turn, so the one that was used longest
        ago is the next to be needed."""
        size_bytes = held.size_bytes
        while size_bytes > self._room_bytes:
            oldest = next(iter(self._held), None)
            if oldest is None or self._held[oldest].since_s > held.since_s - IDLE_S:
                return
            self.take(oldest)
        self._held[axis_id] = held
        self._room_bytes -= size_bytes

    def clear(self) -> None:
        self._held.clear()
        self._room_bytes = self._most_bytes
