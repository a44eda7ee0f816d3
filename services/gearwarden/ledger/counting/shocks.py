"""Shocks: unbroken excursions above the acceleration torque limit, whichever frames they span."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from gearwarden.ledger.counting.timeline import SPEED, TORQUE, Intervals
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import SECOND_NS, extremes_of
from gearwarden.load.summary import Floats
from gearwarden.rulebook.checks import TOLERANCE


class Shock(NamedTuple):
    start_ns: int
    end_ns: int
    torque_nm: float
    speed_rpm: float


def shocks_in(intervals: Intervals, threshold_nm: float) -> list[Shock]:
    torque_nm, limit_nm = intervals.held[TORQUE], threshold_nm * (1 + TOLERANCE)
    if not len(torque_nm) or max(map(abs, extremes_of(torque_nm))) <= limit_nm:
        return []
    if not len(above := (np.abs(torque_nm) > limit_nm).nonzero()[0]):
        return []
    start_ns = intervals.start_ns[above]
    end_ns = start_ns + intervals.length_ns[above]
    starts = np.append(0, np.flatnonzero(start_ns[1:] != end_ns[:-1]) + 1)
    columns = (
        start_ns[starts],
        np.maximum.reduceat(end_ns, starts),
        np.maximum.reduceat(np.abs(intervals.held[TORQUE, above]), starts),
        np.maximum.reduceat(np.abs(intervals.held[SPEED, above]), starts),
    )
    return [Shock(*fields) for fields in zip(*(column.tolist() for column in columns), strict=True)]


def joined(pieces: Iterable[Shock]) -> list[Shock]:
    """Pieces that touch in time are one shock."""
    shocks: list[Shock] = []
    for piece in sorted(pieces):
        if shocks and shocks[-1].end_ns == piece.start_ns:
            earlier = shocks.pop()
            torque_nm = max(earlier.torque_nm, piece.torque_nm)
            speed_rpm = max(earlier.speed_rpm, piece.speed_rpm)
            piece = Shock(earlier.start_ns, piece.end_ns, torque_nm, speed_rpm)
        shocks.append(piece)
    return shocks


def budget_used(shocks: list[Shock], profile: Profile) -> float:
    """Each shock spends one over the number of such shocks that the vendor allows."""
    return float(budget_shares(shocks, profile).sum())


def budget_shares(shocks: list[Shock], profile: Profile) -> Floats:
    if not shocks or not profile.counts_shock_budget:
        return np.zeros(len(shocks))
    values = {
        "shock_torque_nm": np.array([shock.torque_nm for shock in shocks]),
        "shock_speed_rpm": np.array([shock.speed_rpm for shock in shocks]),
        "shock_time_s": np.array([shock.end_ns - shock.start_ns for shock in shocks]) / SECOND_NS,
    }
    with np.errstate(divide="ignore"):
        spent = 1 / np.broadcast_to(profile.scope(values).value("allowed_shocks"), len(shocks))
    return np.where(np.isnan(spent), 0, spent)
