"""The torque by speed histogram, from which a measured axis can be sized against other models.

Bins are half an octave wide: their edges run 1, 1.5, 2, 3, 4, 6 and so on. Each keeps its own
cubic mean torque, so the width costs next to nothing in life under any vendor's exponent.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.ledger.minutes import Wear
from gearwarden.ledger.tally import Tally
from gearwarden.load.summary import Floats, Spectrum

TIME_S, TURNS, CUBE, SQUARE = range(4)
SUMS = 4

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


def spectrum_of(wear: Wear, rated_torque_nm: float) -> Tally:
    lowest_nm = rated_torque_nm * _LOWEST_SHARE
    offset = int(_bin(lowest_nm)) * _SPEED_BINS
    cell = _bin(np.minimum(np.maximum(wear.speed_rpm, _SLOWEST_RPM), _FASTEST_RPM))
    cell -= _FIRST_SPEED_BIN
    cell *= wear.moving
    torque_nm = np.minimum(np.maximum(wear.torque_nm, lowest_nm), rated_torque_nm * _HIGHEST_SHARE)
    cell += _bin(torque_nm) * _SPEED_BINS - offset
    square = np.square(wear.torque_nm)
    weights = (wear.time_s, wear.turns, wear.turns * square * wear.torque_nm, wear.time_s * square)
    cells = np.array([np.bincount(cell, weight) for weight in weights], dtype=float)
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


def as_levels(spectrum: Tally) -> Spectrum:
    """Each bin as one steady level."""
    time_s, turns, cube, square = spectrum.cells
    with np.errstate(all="ignore"):
        torque_nm = np.where(turns > 0, np.cbrt(cube / turns), np.sqrt(square / time_s))
    return Spectrum(time_s, {"speed_rpm": turns * 60 / time_s, "torque_nm": torque_nm})
