"""The ledgers that a worker has in memory. One that has gone stale loses its next write."""

from collections import OrderedDict
from dataclasses import dataclass

from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.stored import Fields

MOST_BYTES = 450 << 20


@dataclass
class Held:
    ledger: Ledger
    fields: Fields  # as Redis has them

    @property
    def size_bytes(self) -> int:
        """Roughly. Arrays are held twice, and JSON swells when it becomes objects."""
        as_json = len(self.fields["notes"]) + len(self.fields["archive"])
        return 2 * sum(map(len, self.fields.values())) + 5 * as_json


class LedgerCache:
    def __init__(self, most_bytes: int = MOST_BYTES) -> None:
        self._held: OrderedDict[str, tuple[Held, int]] = OrderedDict()
        self._room_bytes = self._most_bytes = most_bytes

    def peek(self, axis_id: str) -> Held | None:
        return self._held.get(axis_id, (None, 0))[0]

    def take(self, axis_id: str) -> Held | None:
        """Taken out, so that a ledger whose write fails is not used again."""
        held, size_bytes = self._held.pop(axis_id, (None, 0))
        self._room_bytes += size_bytes
        return held

    def keep(self, axis_id: str, held: Held) -> None:
        size_bytes = held.size_bytes
        self._held[axis_id] = held, size_bytes
        self._room_bytes -= size_bytes
        while self._room_bytes < 0:
            self.take(next(iter(self._held)))

    def clear(self) -> None:
        self._held.clear()
        self._room_bytes = self._most_bytes
