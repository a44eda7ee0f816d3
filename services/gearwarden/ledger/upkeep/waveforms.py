"""One overload's samples. A collision breaks several limits, and each keeps a trace of its own."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from gearwarden.ledger.upkeep.evidence import Excursion, Point
from gearwarden.load.samples import SECOND_NS

SAME_EVENT_NS = 2 * SECOND_NS
# A temperature or a humidity has a trace too, but the torque around it says nothing.
LOAD_UNITS = ("Nm", "rpm", "N")

# Thinning alone may leave two points of fast data this far apart.
_THINNED_S = 0.2


@dataclass(frozen=True)
class Waveform:
    excursions: list[Excursion]  # by their start

    @property
    def start_ns(self) -> int:
        return self.excursions[0].start_ns

    @property
    def set_aside_by(self) -> int | None:
        return self.excursions[0].set_aside_by

    @property
    def traced(self) -> list[Point]:
        """With the peaks that lie among them."""
        points = {point for each in self.excursions for point in each.trace}
        last_ns = max(points)[0]
        return sorted(points | {peak for peak in self._peaks if peak[0] <= last_ns})

    @property
    def later_peaks(self) -> list[Point]:
        return sorted(self._peaks.difference(self.traced))

    @property
    def _peaks(self) -> set[Point]:
        return {each.peak for each in self.excursions if each.peak}

    def holds(self, at_ns: int) -> bool:
        end_ns = max(max(each.start_ns, each.end_ns) for each in self.excursions)
        return self.start_ns - SAME_EVENT_NS <= at_ns <= end_ns + SAME_EVENT_NS


def after_gaps(times_s: Sequence[float], max_gap_s: float) -> list[int]:
    """The places of the points that no line may join to the one before."""
    longest_s = max(max_gap_s, _THINNED_S) + 1e-6
    return [n for n in range(1, len(times_s)) if times_s[n] - times_s[n - 1] > longest_s]


def waveforms_of(excursions: Iterable[Excursion]) -> list[Waveform]:
    """The oldest first. Samples that were set aside never mix with those that took their place."""
    found: list[Waveform] = []
    traced = (each for each in excursions if each.trace and each.unit in LOAD_UNITS)
    for each in sorted(traced, key=lambda each: (each.set_aside_by or 0, each.start_ns)):
        alike = found and found[-1].set_aside_by == each.set_aside_by
        if alike and each.start_ns - found[-1].start_ns <= SAME_EVENT_NS:
            found[-1].excursions.append(each)
        else:
            found.append(Waveform([each]))
    return sorted(found, key=lambda each: each.start_ns)


def waveform_at(excursions: Iterable[Excursion], at_ns: int | None) -> Waveform | None:
    """The latest, without a time. One that stands goes before one that was set aside."""
    found = waveforms_of(excursions)
    if at_ns is None:
        return max(found, key=lambda each: (not each.set_aside_by, each.start_ns), default=None)
    near = (each for each in found if each.holds(at_ns))
    return min(near, key=lambda e: (abs(e.start_ns - at_ns), bool(e.set_aside_by)), default=None)
