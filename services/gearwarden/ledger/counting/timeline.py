"""Which spans of time an axis has counted. This is what makes a resent sample count once.

A sample holds until the next one. Within a span, every interval has been handed over to be
booked. The interval from one span's last sample to the next span's first is a *seam*: it counts
as that sample held, but is not booked yet, because a late frame may still fill it. Where it is
longer than the axis's largest gap it is a *gap*, and counts as nothing. A bad reading
holds infinities, and the interval after it counts as nothing too.
"""

from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gearwarden.load.samples import HOUR_NS, LATEST_NS, Stamps, extremes_of
from gearwarden.load.summary import Floats

LATE_HORIZON_NS = HOUR_NS
RECENT_SEAMS = 16
WIDE_SEAMS = 48
GAPS = 64
_SUPERSEDED = 8
_LONG_SPAN = 400  # so many samples are copied sooner as a slice than through a mask

# The rows of `held`: what a sample keeps in force until the next one.
SPEED, TORQUE, BEARING_WEAR = range(3)
HELD_VALUES = 3
# What a sample holds once a correction has booked all of it. A resend must not reopen it.
CLOSED = -np.inf

Mask = NDArray[np.bool_]
_YES = np.ones(1, dtype=bool)


@dataclass(slots=True)
class Intervals:
    start_ns: Stamps
    length_ns: Stamps
    held: Floats

    def __len__(self) -> int:
        return len(self.start_ns)

    @classmethod
    def joined(cls, parts: list["Intervals"]) -> "Intervals":
        if len(parts) == 1:
            return parts[0]
        return cls(
            np.concatenate([part.start_ns for part in parts]),
            np.concatenate([part.length_ns for part in parts]),
            np.concatenate([part.held for part in parts], axis=1),
        )

    def span_ns(self) -> tuple[int, int] | None:
        """From the start of the first that lasts any time to the end of the last."""
        start_ns, length_ns, first, last = self.start_ns, self.length_ns, 0, -1
        if not len(length_ns) or not (length_ns.item(first) and length_ns.item(last)):
            if not len(lasting := length_ns.nonzero()[0]):
                return None
            first, last = lasting.item(0), lasting.item(-1)
        return start_ns.item(first), start_ns.item(last) + length_ns.item(last)

    def observed(self) -> "Intervals":
        """With no length and no load for those that start at a bad reading."""
        if not np.count_nonzero(bad := np.isinf(self.held[SPEED])):
            return self
        return Intervals(self.start_ns, self.length_ns * ~bad, np.where(bad, 0, self.held))


@dataclass
class TimelineNotes:
    period_ns: int = LATEST_NS  # the shortest interval seen; a seam this narrow hides no sample
    # Before this, a hole may have been given up on, so "already counted" is not certain.
    closed_until_ns: int = -1
    # Values that a later sample with the same stamp replaced; a resend must not bring them back.
    superseded: list[tuple[int, float, float]] = field(default_factory=list)


@dataclass
class Timeline:
    notes: TimelineNotes
    first_ns: Stamps = field(default_factory=lambda: np.empty(0, np.int64))
    last_ns: Stamps = field(default_factory=lambda: np.empty(0, np.int64))
    tails: Floats = field(default_factory=lambda: np.empty((HELD_VALUES, 0)))

    def covers(self, time_ns: Stamps) -> Mask:
        if not len(self.last_ns):
            return np.zeros(len(time_ns), dtype=bool)
        span = np.searchsorted(self.first_ns, time_ns, side="right") - 1
        return np.asarray((span >= 0) & (time_ns <= self.last_ns[span]))

    def admit(
        self,
        time_ns: Stamps,
        held: Floats,
        frame_of: NDArray[np.intp],
        max_gap_ns: int,
        *,
        in_place: bool = False,
    ) -> tuple[Mask | None, Intervals]:
        """Of samples in time order, returns which are new (None for all) and their intervals.

        `in_place` spares a copy: `held` may be changed, and a seam stay among the intervals as
        one with no length and no load."""
        fresh = None
        steps_ns = time_ns[1:] - time_ns[:-1]
        joined = frame_of[1:] == frame_of[:-1]
        overlaps = len(self.last_ns) and time_ns.item(0) <= self.last_ns.item(-1)
        shortest_ns, longest_ns = extremes_of(steps_ns) if len(steps_ns) else (LATEST_NS, 0)
        if overlaps or not shortest_ns:
            kept = np.append(steps_ns > 0, True)
            if overlaps:
                uncounted = ~self.covers(time_ns)
                fresh = uncounted | self._replace_tails(time_ns, held, kept, uncounted)
                kept &= uncounted
            for n in np.flatnonzero(time_ns == time_ns[-1])[-_SUPERSEDED - 1 : -1]:
                self._supersede(time_ns[n], held[:, n])
            time_ns, held, frame_of = time_ns[kept], held[:, kept], frame_of[kept]
            if not len(time_ns):
                return fresh, Intervals(time_ns, time_ns, held)
            steps_ns = time_ns[1:] - time_ns[:-1]
            slot = np.searchsorted(self.first_ns, time_ns)
            joined = (frame_of[1:] == frame_of[:-1]) & (slot[1:] == slot[:-1])
            shortest_ns, longest_ns = extremes_of(steps_ns) if len(steps_ns) else (LATEST_NS, 0)
        self.notes.period_ns = min(self.notes.period_ns, shortest_ns)
        if longest_ns > max_gap_ns:
            joined &= steps_ns <= max_gap_ns
        # Each span starts at one of these, and ends just before the next.
        edges = np.concatenate((_YES, ~joined, _YES)).nonzero()[0]
        ends = edges[1:] - 1
        self._insert(time_ns.take(edges[:-1]), time_ns.take(ends), held.take(ends, axis=1))
        if len(ends) == 1:
            return fresh, Intervals(time_ns[:-1], steps_ns, held[:, :-1]).observed()
        # The last interval says how far the stream has come, so it must be a real one.
        if in_place and longest_ns <= max_gap_ns and joined.item(-1):
            seams = ends[:-1]
            steps_ns[seams] = 0
            held[:, seams] = 0
            return fresh, Intervals(time_ns[:-1], steps_ns, held[:, :-1]).observed()
        if len(time_ns) > _LONG_SPAN * len(ends):
            spans = list(map(slice, edges[:-1].tolist(), ends.tolist()))
            parts = [Intervals(time_ns[each], steps_ns[each], held[:, each]) for each in spans]
            return fresh, Intervals.joined(parts).observed()
        inner_held = np.empty((len(held), len(time_ns) - len(ends)))
        for number, values in enumerate(held[:, :-1]):
            inner_held[number] = values[joined]
        return fresh, Intervals(time_ns[:-1][joined], steps_ns[joined], inner_held).observed()

    def unbooked(self, max_gap_ns: int) -> Intervals:
        """Each span's last sample, held over its seam; for no time before a gap or the end."""
        length_ns = np.zeros(len(self.last_ns), np.int64)
        np.subtract(self.first_ns[1:], self.last_ns[:-1], out=length_ns[:-1])
        length_ns[length_ns > max_gap_ns] = 0
        return Intervals(self.last_ns, length_ns, self.tails).observed()

    def latest_seam_ns(self, after_ns: int, until_ns: int, max_gap_ns: int) -> int:
        """The start of the last seam between these times that counts any, or else `after_ns`."""
        if len(self.last_ns) < 2 or self.last_ns.item(-2) <= after_ns:
            return after_ns
        seams = self.unbooked(max_gap_ns)
        starts_ns = seams.start_ns[(seams.length_ns > 0) & (seams.start_ns <= until_ns)]
        return max(starts_ns.item(-1), after_ns) if len(starts_ns) else after_ns

    def seal(self, position_ns: int, max_gap_ns: int) -> Intervals:
        """Keeps the timeline bounded: gives up on the seams and gaps least likely to be filled."""
        start_ns = self.last_ns[:-1]
        width_ns = self.first_ns[1:] - start_ns
        if len(width_ns):
            self.notes.period_ns = min(self.notes.period_ns, width_ns.item(width_ns.argmin()))
        wide = width_ns > 1.5 * self.notes.period_ns
        is_seam = width_ns <= max_gap_ns
        sealed = is_seam & (start_ns < position_ns - LATE_HORIZON_NS)
        older = (is_seam ^ sealed).nonzero()[0][:-RECENT_SEAMS]
        if len(older):
            sealed[older] = True
            if len(holes := older[wide.take(older)]):
                sealed[holes[np.argsort(width_ns[holes], kind="stable")[-WIDE_SEAMS:]]] = False
        if len(width_ns) > GAPS:
            behind = self.first_ns[1:] <= position_ns
            sealed[np.flatnonzero(~is_seam & behind)[:-GAPS]] = True
            # The gap that the stream is about to enter stays open, however many lie beyond it.
            ahead = np.flatnonzero(~is_seam & ~behind)[1:]
            sealed[ahead[np.argsort(width_ns[ahead], kind="stable")[:-GAPS]]] = True

        return self._close(sealed, wide, max_gap_ns)

    def seal_between(self, start_ns: int, end_ns: int, max_gap_ns: int) -> Intervals:
        """The seams that start in this time, so that all of it is booked. Gaps stay open."""
        at_ns, width_ns = self.last_ns[:-1], self.first_ns[1:] - self.last_ns[:-1]
        sealed = (at_ns >= start_ns) & (at_ns < end_ns) & (width_ns <= max_gap_ns)
        return self._close(sealed, width_ns > 1.5 * self.notes.period_ns, max_gap_ns)

    def reopen(self, start_ns: int, end_ns: int, tail: Floats) -> None:
        """Makes the time between two samples a seam or a gap again. `tail` holds from the first."""
        before, after = self.first_ns <= start_ns, self.last_ns >= end_ns
        tails = np.where(self.last_ns[before] > start_ns, tail[:, None], self.tails[:, before])
        self.first_ns = np.append(self.first_ns[before], np.maximum(self.first_ns[after], end_ns))
        self.last_ns = np.append(np.minimum(self.last_ns[before], start_ns), self.last_ns[after])
        self.tails = np.concatenate((tails, self.tails[:, after]), axis=1)

    def cover(self, other: "Timeline", start_ns: int, end_ns: int) -> None:
        """Marks as counted, and wholly booked, what the other has between these times."""
        some = (other.last_ns >= start_ns) & (other.first_ns < end_ns)
        first_ns = np.append(self.first_ns, np.maximum(other.first_ns[some], start_ns))
        last_ns = np.append(self.last_ns, np.minimum(other.last_ns[some], end_ns - 1))
        tails = np.append(self.tails, np.full((len(self.tails), some.sum()), CLOSED), axis=1)
        spans: list[list[int]] = []  # each one's start, and the span whose end it has
        for n in np.argsort(first_ns, kind="stable").tolist():
            if not spans or first_ns[n] > last_ns[spans[-1][1]]:
                spans.append([n, n])
            elif last_ns[n] > last_ns[spans[-1][1]]:
                spans[-1][1] = n
        starts, ends = np.array(spans, np.intp).reshape(-1, 2).T
        self.first_ns, self.last_ns, self.tails = first_ns[starts], last_ns[ends], tails[:, ends]

    def _close(self, sealed: Mask, wide: Mask, max_gap_ns: int) -> Intervals:
        chosen = sealed.nonzero()[0]
        start_ns, held = self.last_ns.take(chosen), self.tails.take(chosen, axis=1)
        if not len(chosen):
            return Intervals(start_ns, start_ns, held)
        length_ns = self.first_ns[1:].take(chosen) - start_ns
        length_ns[length_ns > max_gap_ns] = 0
        if len(given_up := chosen[wide.take(chosen)]):
            end_ns = int(self.first_ns[given_up[-1] + 1])
            self.notes.closed_until_ns = max(self.notes.closed_until_ns, end_ns)
        stays = np.concatenate((_YES, ~sealed, _YES))
        self.first_ns, self.last_ns = self.first_ns[stays[:-1]], self.last_ns[stays[1:]]
        self.tails = self.tails.compress(stays[1:], axis=1)
        return Intervals(start_ns, length_ns, held).observed()

    def _insert(self, first_ns: Stamps, last_ns: Stamps, tails: Floats) -> None:
        in_order = not len(self.last_ns) or first_ns.item(0) > self.last_ns.item(-1)
        self.first_ns = np.concatenate((self.first_ns, first_ns))
        self.last_ns = np.concatenate((self.last_ns, last_ns))
        self.tails = np.concatenate((self.tails, tails), axis=1)
        if not in_order:
            order = np.argsort(self.first_ns)
            self.first_ns, self.last_ns = self.first_ns[order], self.last_ns[order]
            self.tails = self.tails[:, order]

    def _replace_tails(self, time_ns: Stamps, held: Floats, holds: Mask, uncounted: Mask) -> Mask:
        """Samples with one stamp may straddle two frames, and still the last of them holds."""
        replaced = np.zeros(len(time_ns), dtype=bool)
        for n in np.flatnonzero(holds & np.isin(time_ns, self.last_ns)):
            span = np.searchsorted(self.last_ns, time_ns[n])
            new, old = held[:, n], self.tails[:, span]
            if old[SPEED] == CLOSED:
                continue
            seen = (time_ns[n], new[SPEED], new[TORQUE]) in self.notes.superseded
            # A frame that goes on past the stamp has surely shown the stamp's last sample.
            goes_on = n + 1 < len(time_ns) and uncounted[n + 1]
            if (new[SPEED], new[TORQUE]) != (old[SPEED], old[TORQUE]) and (goes_on or not seen):
                self._supersede(time_ns[n], old)
                self.tails[:, span] = new
                replaced |= time_ns == time_ns[n]
        return replaced

    def _supersede(self, time_ns: np.int64, held: Floats) -> None:
        entry = (int(time_ns), float(held[SPEED]), float(held[TORQUE]))
        if entry not in self.notes.superseded:
            self.notes.superseded = [*self.notes.superseded, entry][-_SUPERSEDED:]
