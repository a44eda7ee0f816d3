"""The torque by speed histogram, from which a measured axis can be sized against other models.

Bins are half an octave wide: their edges run 1, 1.5, 2, 3, 4, 6 and so on. Each keeps its own
sums of turns·T^3 and turns·T^(10/3), so the width costs nothing in life under either exponent.
"""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.ledger.counting.minutes import Wear
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.load.summary import Floats

TIME_S, TURNS, CUBE, SQUARE, ROLLER = range(5)
SUMS = 5

# A float's exponent and first mantissa bit number the half octaves.
_SHIFT = 51
_SLOWEST_RPM, _FASTEST_RPM = 0.5, 1024.0
_SPEED_BINS = 32  # bin 0 is standstill
_LOWEST_SHARE, _HIGHEST_SHARE = 1 / 64, 16.0  # of the rated torque
_LANES, _LONG_RUN = 4, 10_000
_LANE_OF = np.arange(1024, dtype=np.int16) % _LANES


def _bin(values: Any) -> Any:
    return np.asarray(values, dtype=np.float64).view(np.int64) >> _SHIFT


def _edge(bins: Any) -> Floats:
    return np.asarray(bins << _SHIFT).view(np.float64)


_FIRST_SPEED_BIN = int(_bin(_SLOWEST_RPM)) - 1


@functools.lru_cache(maxsize=4096)
def _first_bin(lowest_nm: float) -> int:
    return int(_bin(lowest_nm))


def weights_of(wear: Wear) -> tuple[Floats, ...]:
    return wear.time_s, wear.turns, wear.cube, wear.square, wear.roller


def spectrum_of(wear: Wear, rated_torque_nm: float, count: int | None = None) -> Tally:
    """Of the first `count` intervals, or of all."""
    lowest_nm = rated_torque_nm * _LOWEST_SHARE
    offset = _first_bin(lowest_nm) * _SPEED_BINS
    # In 16 bits, these steps take a quarter of the time.
    cell = _bins_within(wear.speed_rpm[:count], _SLOWEST_RPM, _FASTEST_RPM)
    cell -= _FIRST_SPEED_BIN
    cell *= wear.moving[:count]
    torque_bin = _bins_within(wear.torque_nm[:count], lowest_nm, rated_torque_nm * _HIGHEST_SHARE)
    torque_bin -= offset // _SPEED_BINS
    torque_bin *= _SPEED_BINS
    cell += torque_bin
    cells = _sums_by(cell, tuple([weight[:count] for weight in weights_of(wear)]))
    used = cells[TIME_S].nonzero()[0]
    return Tally(used + offset, cells.take(used, axis=1), SUMS)


def _bins_within(values: Floats, lowest: float, highest: float) -> Any:
    bins = values.clip(lowest, highest).view(np.int64)
    bins >>= _SHIFT
    return bins.astype(np.int16)


def _sums_by(cell: Any, weights: tuple[Floats, ...]) -> Floats:
    """Neighbours mostly share a cell, and each addition would wait for the one before. So in a
    long run they take turns among several sums, which is three times as fast."""
    if len(cell) < _LONG_RUN:
        cell = cell.astype(np.intp)
        return np.array([np.bincount(cell, weight) for weight in weights], dtype=float)
    width = int(cell.max()) + 1
    whole = cell[: len(cell) // len(_LANE_OF) * len(_LANE_OF)].reshape(-1, len(_LANE_OF))
    whole += _LANE_OF * width
    cell = cell.astype(np.intp)
    sums = np.array([np.bincount(cell, weight, width * _LANES) for weight in weights])
    return np.asarray(sums.reshape(len(weights), _LANES, width).sum(axis=1))


@dataclass(frozen=True)
class Cell:
    """The lowest bins also hold all that lies below them, and the highest all above."""

    torque_from_nm: float
    torque_to_nm: float
    speed_from_rpm: float
    speed_to_rpm: float
    time_s: float
    turns: float


def cells_of(spectrum: Tally) -> list[Cell]:
    torque_bin, speed_bin = np.divmod(spectrum.keys, _SPEED_BINS)
    moving = speed_bin > 0
    columns = (
        _edge(torque_bin),
        _edge(torque_bin + 1),
        _edge(speed_bin + _FIRST_SPEED_BIN) * moving,
        _edge(speed_bin + _FIRST_SPEED_BIN + 1) * moving,
        spectrum.cells[TIME_S],
        spectrum.cells[TURNS],
    )
    return [Cell(*fields) for fields in zip(*(column.tolist() for column in columns), strict=True)]


def by_torque(spectrum: Tally) -> Tally:
    """Without the speed bins, as life depends on speed through the turns alone."""
    torque_bin, speed_bin = np.divmod(spectrum.keys, _SPEED_BINS)
    return Tally(torque_bin * (speed_bin > 0), spectrum.cells, SUMS).plus()
