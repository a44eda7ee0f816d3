"""Which samples can be counted, and what each keeps in force until the next."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.timeline import (
    BEARING_WEAR,
    HELD_VALUES,
    SPEED,
    TORQUE,
    Mask,
    Timeline,
)
from gearwarden.ledger.profile import Profile
from gearwarden.load.duty import MAX_MAGNITUDE
from gearwarden.load.samples import MINUTE_NS, Frames, Samples, extremes_of
from gearwarden.load.summary import Floats

_MOST_DROPPED_RANGES = 32


def is_readable(samples: Samples) -> bool:
    """Every one of them."""
    if not len(samples):
        return True
    speed, torque, *_ = samples.outline or map(extremes_of, (samples.speed_rpm, samples.torque_nm))
    return all(abs(each) <= MAX_MAGNITUDE for each in (*speed, *torque))


def new_drops(frames: Frames, timeline: Timeline, known: list[tuple[int, int]]) -> Iterator[Tally]:
    """Counts the unreadable samples, as buckets. They leave no trace on the timeline, so the
    `known` ranges are their own guard on resends."""
    for run in frames[~_readable(frames.samples)].rising_runs():
        time_ns = run.samples.time_ns
        new = ~timeline.covers(time_ns)
        for first_ns, last_ns in known:
            new &= (time_ns < first_ns) | (time_ns > last_ns)
        if new.any():
            keys, counts = np.unique(time_ns[new] // MINUTE_NS, return_counts=True)
            buckets = cell.blank(keys)
            buckets.cells[cell.DROPPED] = counts
            known.append((int(time_ns[0]), int(time_ns[-1])))
            del known[:-_MOST_DROPPED_RANGES]
            yield buckets


def only_readable(frames: Frames) -> Frames:
    """And the bad readings, which end the sample before them."""
    samples, readable = frames.samples, _readable(frames.samples)
    if not (bad := samples.ends_hold).any():
        return frames[readable]
    speed_rpm, torque_nm = (
        np.where(bad, np.inf, s) for s in (samples.speed_rpm, samples.torque_nm)
    )
    marked = replace(samples, speed_rpm=speed_rpm, torque_nm=torque_nm)
    return Frames(marked, frames.frame_of)[readable | bad]


def held_by(samples: Samples, profile: Profile) -> tuple[Floats, bool]:
    """Also whether any lacks a force or a figure that its bearing's wear needs."""
    held = np.empty((HELD_VALUES, len(samples)))
    held[SPEED], held[TORQUE], held[BEARING_WEAR] = samples.speed_rpm, samples.torque_nm, 0
    if not profile.counts_bearing_life:
        return held, False
    values = profile.sample_values(samples)
    life_h = profile.screen(values).value("bearing_life_h", values)
    lacking = np.isnan(life_h) & np.isfinite(samples.speed_rpm)
    if np.ndim(life_h) or life_h == life_h:
        with np.errstate(all="ignore"):
            wear_per_s = 1 / (3600 * np.asarray(life_h))
        held[BEARING_WEAR] = np.nan_to_num(wear_per_s, posinf=0)
    return held, bool(np.count_nonzero(lacking))


def _readable(samples: Samples) -> Mask:
    sizes = np.maximum(np.abs(samples.torque_nm), np.abs(samples.speed_rpm))
    return np.asarray(sizes <= MAX_MAGNITUDE)
