"""The record of each excursion outside the ratings, to show a vendor."""

from dataclasses import dataclass, field

import numpy as np

from gearwarden.ledger.alerting.episodes import Change
from gearwarden.ledger.counting.running_sums import run_starts
from gearwarden.load.samples import SECOND_NS, Samples

MOST_EXCURSIONS = 100
_FIRST_KEPT, _LATEST_KEPT = 10, 20
SAMPLES_BEFORE, SAMPLES_AFTER = 10, 30
# A waveform also covers this much time, with the highest torque of each slot.
_BEFORE_NS, _AFTER_NS = SECOND_NS, 2 * SECOND_NS
_SLOT_BEFORE_NS, _SLOT_AFTER_NS = SECOND_NS // 10, SECOND_NS // 20

Point = tuple[int, float, float]  # time_ns, speed_rpm, torque_nm


@dataclass
class Excursion:
    check: str
    title: str
    source: str
    unit: str
    start_ns: int
    under_warranty: bool
    end_ns: int = 0
    ongoing: bool = True
    outside_ratings: bool = False  # false for a shock that the vendor's count allows
    value: float = 0
    limit: float = 0
    utilisation: float = 0
    trace: list[Point] = field(default_factory=list)
    peak: Point | None = None  # the worst sample, however long after the start
    set_aside_by: int | None = None  # the number of a correction

    @property
    def risks_warranty(self) -> bool:
        return self.outside_ratings and self.under_warranty

    @property
    def waveform(self) -> list[Point]:
        if self.peak is None or self.peak in self.trace:
            return self.trace
        return sorted([*self.trace, self.peak], key=lambda point: point[0])


@dataclass
class EvidenceNotes:
    """Small, and changed by every frame; the excursions themselves are stored apart."""

    latest: list[Point] = field(default_factory=list)
    awaiting_samples: int = 0
    counts: dict[str, int] = field(default_factory=dict)
    awaiting_until_ns: int = 0


def record(
    excursions: list[Excursion],
    notes: EvidenceNotes,
    change: Change,
    samples: Samples | None,
    *,
    outside_ratings: bool,
    under_warranty: bool,
) -> list[Excursion]:
    """`samples` holds the sample that the change happened at, if a sample caused it. Returns the
    excursions that have made room."""
    check, episode = change.check, change.episode
    same = (
        e
        for e in reversed(excursions)
        if (e.check, e.start_ns, e.set_aside_by) == (check.id, episode.since_ns, None)
    )
    excursion = next(same, None)
    if excursion is None:
        spec = check.spec
        excursion = Excursion(
            check.id, spec.title or "", check.source, spec.unit, episode.since_ns, under_warranty
        )
        if samples is not None:
            at = int(np.searchsorted(samples.time_ns, change.at_ns))
            earlier = [point for point in notes.latest if point[0] < change.at_ns]
            after = _follow_on([], samples[at:], change.at_ns)
            excursion.trace = (lead_in(earlier, samples[:at]) if at else earlier) + after
            notes.awaiting_samples = max(notes.awaiting_samples, SAMPLES_AFTER - len(after), 1)
            notes.awaiting_until_ns = max(notes.awaiting_until_ns, change.at_ns + _AFTER_NS)
        notes.counts[check.id] = notes.counts.get(check.id, 0) + 1
        excursions.append(excursion)
    if samples is not None and len(worst := samples[samples.time_ns == episode.worst_ns]):
        excursion.peak = max(points(worst), key=lambda point: abs(point[2]))
    # With no delay before clearing, the reading that ends the episode also ends the excursion.
    exact_end = change.ends and not check.spec.clear_after_s
    excursion.end_ns = change.at_ns if exact_end else episode.last_broken_ns
    excursion.ongoing = not change.ends
    excursion.outside_ratings |= outside_ratings
    excursion.value, excursion.limit = episode.value, episode.limit
    excursion.utilisation = episode.utilisation
    return thin(excursions)


def complete_traces(excursions: list[Excursion], notes: EvidenceNotes, samples: Samples) -> None:
    """Gives the samples that follow an excursion to its trace, when they come in a later frame."""
    still_short = samples.time_ns[-1] < notes.awaiting_until_ns
    notes.awaiting_samples = max(notes.awaiting_samples - len(samples), int(still_short))
    for excursion in excursions:
        trace, start_ns = excursion.trace, excursion.start_ns
        counted = len(trace) >= SAMPLES_AFTER and trace[-SAMPLES_AFTER][0] >= start_ns
        if trace and (not counted or samples.time_ns[0] < start_ns + _AFTER_NS):
            after = [point for point in trace if point[0] >= start_ns]
            later = samples[int(np.searchsorted(samples.time_ns, trace[-1][0], "right")) :]
            excursion.trace = trace[: len(trace) - len(after)] + _follow_on(after, later, start_ns)


def lead_in(before: list[Point], samples: Samples) -> list[Point]:
    """What an excursion that began just after these samples would start its waveform with."""
    latest = (before + points(samples, -SAMPLES_BEFORE))[-SAMPLES_BEFORE:]
    from_ns = (latest[-1][0] - _BEFORE_NS) // _SLOT_BEFORE_NS * _SLOT_BEFORE_NS
    if latest[0][0] <= from_ns:
        return latest
    recent = slice(samples.time_ns.searchsorted(from_ns), -SAMPLES_BEFORE)
    earlier = [p for p in before if from_ns <= p[0] < latest[0][0]]
    return _highest(earlier, samples, recent, _SLOT_BEFORE_NS) + latest


def _follow_on(after: list[Point], samples: Samples, start_ns: int) -> list[Point]:
    room = max(SAMPLES_AFTER - len(after), 0)
    end = int(np.searchsorted(samples.time_ns, start_ns + _AFTER_NS))
    first = after[:SAMPLES_AFTER] + points(samples[:room])
    return first + _highest(after[SAMPLES_AFTER:], samples, slice(room, end), _SLOT_AFTER_NS)


def _highest(known: list[Point], samples: Samples, some: slice, slot_ns: int) -> list[Point]:
    """The point with the highest torque in each slot of time."""
    time_ns, speed_rpm = samples.time_ns[some], samples.speed_rpm[some]
    torque_nm = samples.torque_nm[some]
    if thinned := len(time_ns) > 20:
        slots = time_ns // slot_ns
        # By slot, and in each by falling size. The first of equals stays first, and NaN goes last.
        chosen = np.lexsort((-np.abs(torque_nm), slots)).take(run_starts(slots))
        time_ns, speed_rpm, torque_nm = time_ns[chosen], speed_rpm[chosen], torque_nm[chosen]
    found = list(zip(time_ns.tolist(), speed_rpm.tolist(), torque_nm.tolist(), strict=True))
    if thinned and not known:
        return found
    best: dict[int, Point] = {}
    for point in known + found:
        if abs(point[2]) > abs(best.setdefault(slot := point[0] // slot_ns, point)[2]):
            best[slot] = point
    return list(best.values())


def points(samples: Samples, start: int = 0) -> list[Point]:
    time_ns, speed_rpm = samples.time_ns[start:].tolist(), samples.speed_rpm[start:].tolist()
    return list(zip(time_ns, speed_rpm, samples.torque_nm[start:].tolist(), strict=True))


def thin(excursions: list[Excursion]) -> list[Excursion]:
    """Keeps the first, the latest and the worst, and above all what a warranty claim rests on.
    Returns the others."""

    def weight(n: int) -> tuple[bool, bool, bool, bool, bool, float]:
        each = excursions[n]
        stands = each.set_aside_by is None
        at_an_end = not _FIRST_KEPT <= n < len(excursions) - _LATEST_KEPT
        newest = each.ongoing or n == len(excursions) - 1
        return (
            stands and newest,
            stands,
            each.under_warranty,
            at_an_end,
            each.outside_ratings,
            each.utilisation,
        )

    return [
        excursions.pop(min(range(len(excursions)), key=weight))
        for _ in range(len(excursions) - MOST_EXCURSIONS)
    ]
