"""The torque by speed histogram, from which a measured axis can be sized against other models.

Bins are half an octave wide: their edges run 1, 1.5, 2, 3, 4, 6 and so on. Each keeps its own
sums of turns·T^3 and turns·T^(10/3), so the width costs nothing in life under either exponent.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.ledger.minutes import Wear
from gearwarden.ledger.tally import Tally
from gearwarden.load.summary import Floats

TIME_S, TURNS, CUBE, SQUARE, ROLLER = range(5)
SUMS = 5

# A float's exponent and first mantissa bit number the half octaves.
_SHIFT = 51
_SLOWEST_RPM, _FASTEST_RPM = 0.5, 1024.0
_SPEED_BINS = 32  # bin 0 is standstill
_LOWEST_SHARE, _HIGHEST_SHARE = 1 / 64, 16.0  # of the rated torque


def _bin(values: Any) -> Any:
    return np.asarray(values, dtype=np.float64).view(np.int64) >> _SHIFT


def _edge(bins: Any) -> Floats:
    return np.asarray(bins << _SHIFT).view(np.float64)


_FIRST_SPEED_BIN = int(_bin(_SLOWEST_RPM)) - 1


def weights_of(wear: Wear) -> tuple[Floats, ...]:
    return wear.time_s, wear.turns, wear.cube, wear.square, wear.roller


def spectrum_of(wear: Wear, rated_torque_nm: float) -> Tally:
    lowest_nm = rated_torque_nm * _LOWEST_SHARE
    offset = int(_bin(lowest_nm)) * _SPEED_BINS
    cell = _bin(wear.speed_rpm.clip(_SLOWEST_RPM, _FASTEST_RPM))
    cell -= _FIRST_SPEED_BIN
    cell *= wear.moving
    torque_nm = wear.torque_nm.clip(lowest_nm, rated_torque_nm * _HIGHEST_SHARE)
    cell += _bin(torque_nm) * _SPEED_BINS - offset
    cells = np.array([np.bincount(cell, weight) for weight in weights_of(wear)], dtype=float)
    used = cells[TIME_S].nonzero()[0]
    return Tally(used + offset, cells[:, used], SUMS)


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
