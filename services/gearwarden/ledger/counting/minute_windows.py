"""When a recent minute's window is judged, when its life is booked, and when it is forgotten."""

from typing import NamedTuple

import numpy as np

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting.cycles import CYCLE_MINUTES
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.timeline import LATE_HORIZON_NS, Mask
from gearwarden.ledger.counting.windows import WINDOW_MINUTES
from gearwarden.load.samples import MINUTE_NS, Samples, Stamps

_MOST_MINUTES = 300
_WHOLE_MINUTES = LATE_HORIZON_NS // MINUTE_NS


class Due(NamedTuple):
    keys: Stamps
    new: Mask  # which of them are judged for the first time
    revises: bool  # the newest that has been judged is among them


def take_due(minutes: Tally, current_minute: int, late_minute: int | None) -> Due | None:
    """The minutes that have ended, and those that late samples, from `late_minute` on, have
    changed. Marks them as judged."""
    keys, judged = minutes.keys, minutes.cells[row.JUDGED]
    due, revises = np.isnan(judged), False
    due[keys.searchsorted(current_minute) :] = False
    if late_minute is not None and (judged == row.ONCE).any():
        newest = keys[judged == row.ONCE][-1]
        # Older windows no longer have the hour before them.
        first = max(late_minute, newest - _WHOLE_MINUTES + 1)
        changed = (keys >= first) & (keys <= min(current_minute + CYCLE_MINUTES, newest))
        due |= changed & (judged != row.FOR_GOOD)
        revises = bool(due[keys == newest].any())
    if not len(chosen := due.nonzero()[0]):
        return None
    new = np.isnan(judged[chosen])
    judged[chosen[new]] = row.ONCE
    return Due(keys[chosen], new, revises)


def retiring(minutes: Tally, position_ns: int) -> tuple[Mask, Mask] | None:
    """The minutes whose windows have left the late horizon, and those of them that are to be
    forgotten. None if there is nothing to do."""
    keys = minutes.keys
    open_window = (position_ns - LATE_HORIZON_NS) // MINUTE_NS // WINDOW_MINUTES
    closed = int(keys.searchsorted(open_window * WINDOW_MINUTES))
    unbooked = np.count_nonzero(minutes.cells[row.UNBOOKED_LOAD, :closed])
    if not unbooked and closed <= CYCLE_MINUTES and len(keys) <= _MOST_MINUTES:
        return None
    # Booked minutes stay, however old, until they are no part of an open window's cycle.
    number = np.arange(len(keys))
    forgotten = number < closed - CYCLE_MINUTES
    if len(keys) - forgotten.sum() > _MOST_MINUTES:
        distance = np.abs(keys // WINDOW_MINUTES - position_ns // MINUTE_NS // WINDOW_MINUTES)
        forgotten |= distance >= np.sort(distance[~forgotten])[_MOST_MINUTES]
    return forgotten | (number < closed), forgotten


def beyond_peaks(minutes: Tally, samples: Samples, last_ns: int, highest_nm: float) -> Mask:
    """Which have a higher torque than their minute had, or than the highest if that is unknown."""
    keys, cells = minutes.keys, minutes.cells
    peaks_nm = np.append(np.fmax(cells[row.HIGH_TORQUE], cells[row.LOW_TORQUE]), np.nan)
    minute = samples.time_ns // MINUTE_NS
    at = np.searchsorted(keys, minute)
    # An old minute may have been forgotten, and then be back with a late frame's peak alone.
    whole = minute >= last_ns // MINUTE_NS - _WHOLE_MINUTES
    known = whole & (np.append(keys, -1)[at] == minute) & ~np.isnan(peaks_nm[at])
    peak_nm = np.where(known, peaks_nm[at], highest_nm)
    return np.asarray(np.abs(samples.torque_nm) > peak_nm * (1 + 1e-9))


def restate_loads(minutes: Tally, power: float) -> None:
    """For another life exponent, so that each minute's mean torque stays the same."""
    cells = minutes.cells
    loaded = cells[row.LOAD] > 0
    factor = (cells[row.LOAD, loaded] / cells[row.TURNS, loaded]) ** power
    cells[row.LOAD, loaded] *= factor
    cells[row.UNBOOKED_LOAD, loaded] *= factor
