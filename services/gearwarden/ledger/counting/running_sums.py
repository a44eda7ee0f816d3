"""A sparse table of running sums and maxima, with a row for each integer key."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.load.samples import Stamps
from gearwarden.load.summary import Floats


@dataclass(slots=True)
class Tally:
    """`cells` has a row for each quantity and a column for each key. The first `sums` rows add
    up; the others keep their maximum, with NaN for nothing yet."""

    keys: Stamps
    cells: Floats
    sums: int

    @classmethod
    def empty(cls, sums: int, maxima: int = 0) -> "Tally":
        return cls(np.empty(0, np.int64), np.empty((sums + maxima, 0)), sums)

    def __len__(self) -> int:
        return len(self.keys)

    def __getitem__(self, chosen: Any) -> "Tally":
        return Tally(self.keys[chosen], self.cells[:, chosen], self.sums)

    def copy(self) -> "Tally":
        return Tally(self.keys.copy(), self.cells.copy(), self.sums)

    def plus(self, *others: "Tally") -> "Tally":
        keys, cells = self.keys, self.cells
        if others:
            keys = np.concatenate([keys, *[other.keys for other in others]])
            cells = np.concatenate([cells, *[other.cells for other in others]], axis=1)
        order = keys.argsort(kind="stable")
        keys = keys.take(order)
        return Tally(keys, cells.take(order, axis=1), self.sums).grouped_by(keys)

    def updated(self, other: "Tally") -> "Tally":
        """As `plus`, but quicker. In each of the two, the keys must be rising."""
        keys, sums, count = self.keys, self.sums, len(other.keys)
        if not count or not len(keys):
            return (other if count else self).copy()
        at = keys.searchsorted(other.keys)
        known = int(at.searchsorted(len(keys)))
        if keys.take(at[:known]).tobytes() != other.keys[:known].tobytes():
            return self.plus(other)
        if known == count:
            cells, added = self.cells.copy(), other.cells
        else:
            keys = np.concatenate((keys, other.keys[known:]))
            cells = np.concatenate((self.cells, other.cells[:, known:]), axis=1)
            added = other.cells[:, :known]
        if known:
            first = at.item(0)
            in_a_row = at.item(known - 1) - first < known
            some = cells[:, first : first + known] if in_a_row else cells.take(at[:known], axis=1)
            np.add(some[:sums], added[:sums], out=some[:sums])
            if sums < len(cells):
                np.fmax(some[sums:], added[sums:], out=some[sums:])
            if not in_a_row:
                cells[:, at[:known]] = some
        return Tally(keys, cells, sums)

    def grouped_by(self, keys: Stamps) -> "Tally":
        """Folds neighbours that share one of these keys, which must be in order."""
        if not len(keys):
            return self
        starts = run_starts(keys)
        cells = np.empty((len(self.cells), len(starts)))
        np.add.reduceat(self.cells[: self.sums], starts, axis=1, out=cells[: self.sums])
        if self.sums < len(cells):
            np.fmax.reduceat(self.cells[self.sums :], starts, axis=1, out=cells[self.sums :])
        return Tally(keys.take(starts), cells, self.sums)


def run_starts(values: Any) -> Any:
    """Where each run of equal neighbours begins."""
    return changes_in(values).nonzero()[0]


def changes_in(values: Any) -> Any:
    """Which differ from the one before. The first does."""
    changes = np.empty(len(values), dtype=bool)
    changes[:1] = True
    np.not_equal(values[1:], values[:-1], out=changes[1:])
    return changes
