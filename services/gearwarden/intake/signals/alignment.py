"""Aligns an axis's live readings, which come apart, out of order, twice, or as a backlog.

A reading waits a little for earlier ones, and longer for its partner signal. Each silence of the
sender stays open as a lane of its own, which a backlog may fill.
"""

import json
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from gearwarden.intake.signals.converter import Carry, Converter
from gearwarden.intake.signals.lane import Arrival, Lane, Passed, recent
from gearwarden.intake.signals.readings import MOTION, TORQUE, Series
from gearwarden.intake.signals.rows import NOTHING, part, rows_of
from gearwarden.load.samples import (
    DAY_NS,
    HOUR_NS,
    LATEST_NS,
    MINUTE_NS,
    SECOND_NS,
    Samples,
    Stamps,
)

MOST_WAITING = 20_000
LATEST_SILENCES, WIDEST_SILENCES = 8, 24
BACKLOG_HORIZON_NS = 7 * DAY_NS
_TICK_NS = SECOND_NS // 4
_MOST_ARRIVALS = 128

# For a time in ns: by signal, the newest stamp that had come so long ago.
Reached = Callable[[int], Mapping[str, int]]


@dataclass(frozen=True)
class Late:
    """Readings from time that has been counted. Most are resends."""

    count: int
    new: int  # those that are surely not
    torques: Series


@dataclass(frozen=True)
class Silence:
    """A stretch that a backlog fills, and that the ledger must first take back."""

    start_ns: int
    end_ns: int
    last: Samples  # the sample at its start, if there is one
    held: bool


@dataclass(frozen=True)
class Release:
    passed: Passed
    fills: Silence | None = None
    hold_until_ns: int | None = None


class Aligner:
    def __init__(self, lanes: list[Lane] | None = None) -> None:
        self.lanes = lanes or [Lane()]  # the live one comes first

    @classmethod
    def resumed(cls, carry: Carry) -> "Aligner":
        """From the last reading, which is all that stored format 1 kept."""
        if carry.time_ns is None:
            return cls()
        at = np.array([carry.time_ns])
        signals = {name: Series(at, np.array([value])) for name, value in carry.values.items()}
        return cls([Lane(signals, carry.time_ns, redo=True)])

    @property
    def waiting(self) -> int:
        return sum(len(lane.waiting_ns()) for lane in self.lanes if lane.arrivals)

    def have_waited(self, converter: Converter, reached: Reached, now_ns: int) -> None:
        """Before `take`, for readings that came some time ago, so that they do not wait twice."""
        live = self.lanes[0]
        for wait_ns in sorted({converter.disorder_ns, converter.skew_ns}, reverse=True):
            stamps_ns = reached(ago_ns := wait_ns + _TICK_NS)
            awaited = stamps_ns if converter.conversion.on_change else (MOTION, TORQUE)
            newest_ns = max((stamps_ns.get(name, -1) for name in awaited), default=-1)
            if newest_ns > live.done_ns:
                each_ns = (max(stamps_ns.get(n, -1), live.newest_ns(n)) for n in (MOTION, TORQUE))
                _note_arrival(live, newest_ns, now_ns - ago_ns, min(each_ns))

    def take(self, converter: Converter, signals: Mapping[str, Series], now_ns: int) -> Late:
        """The values have been screened, and none is NaN."""
        count = new = 0
        torques = NOTHING
        for name, sent in signals.items():
            needed, series = name in (MOTION, TORQUE), sent
            for lane in self.lanes:
                if not len(series.time_ns):
                    break
                own = series.time_ns >= lane.done_ns
                if lane.end_ns is not None:
                    own = (series.time_ns > lane.done_ns) & (series.time_ns < lane.end_ns)
                if own.any():
                    awaited = needed or converter.conversion.on_change
                    if not awaited and name in lane.signals:
                        # Of earlier readings only: the new ones' load may have come with them.
                        lane.signals[name] = part(lane.signals[name], slice(-MOST_WAITING, None))
                    lane.add(name, part(series, own))
                    if awaited:
                        _note_arrival(lane, int(series.time_ns[own].max()), now_ns, lane.paired_ns)
                    series = part(series, ~own)
            if needed and len(series.time_ns):
                count, new = count + len(series.time_ns), new + self._unseen(name, series)
                torques = series if name == TORQUE else torques
            if (sent.time_ns < self.lanes[0].done_ns).any():
                # What a held silence has booked must stay known, to be taken back.
                for lane in (each for each in self.lanes if not (needed and each.held)):
                    lane.catch_up(name, sent)
        return Late(count, new, torques)

    def release(
        self, converter: Converter, now_ns: int, *, rows: bool = False, everything: bool = False
    ) -> Iterator[Release]:
        """Whatever has waited long enough. Whole `rows` have no partner to wait for."""
        for lane in [each for each in self.lanes if each.arrivals]:
            cut_ns, last = (LATEST_NS, True) if everything else _cut(lane, converter, now_ns, rows)
            fills = _silence_of(lane, converter)
            passed = lane.advance(converter, cut_ns, last=last)
            # More readings under the last row's stamp, as from a frozen clock, wait their turn.
            given_ns = lane.done_ns - (lane.redo and not passed)
            lane.arrivals = [] if last else [a for a in lane.arrivals if a.newest_ns > given_ns]
            if passed:
                self._open_silences(lane, passed, converter, fills, now_ns)
                # Time beyond the clock has not been lived through, so nothing holds until then.
                holds = lane.end_ns is not None and lane.end_ns < now_ns + MINUTE_NS
                if lane.end_ns is not None:
                    lane.held = holds and _holds(passed.rows[-1:], converter, lane.end_ns)
                yield Release(passed, fills, lane.end_ns if holds else None)

    def due_ns(self, converter: Converter, now_ns: int) -> int | None:
        """When `release` may next have something, if no reading comes."""
        waits_ns = converter.disorder_ns, converter.skew_ns
        times = (
            at + w
            for lane in self.lanes
            for at, *_ in lane.arrivals[:1] + lane.arrivals[-1:]
            for w in waits_ns
        )
        return min((time_ns for time_ns in times if time_ns > now_ns), default=None)

    def _unseen(self, name: str, late: Series) -> int:
        known = self.lanes[0].signals.get(name, NOTHING)
        if not len(known.time_ns):
            return len(late.time_ns)
        # A backlog was counted by its own lane, in the time before the last silence ended.
        since_ns = max([int(known.time_ns[0]) + 1, *(each.end_ns or 0 for each in self.lanes)])
        late = part(late, late.time_ns >= since_ns)
        seen = set(zip(known.time_ns.tolist(), known.values.tolist(), strict=True))
        return len(set(zip(late.time_ns.tolist(), late.values.tolist(), strict=True)) - seen)

    def _open_silences(
        self, lane: Lane, passed: Passed, converter: Converter, fills: Silence | None, now_ns: int
    ) -> None:
        time_ns = passed.rows.time_ns
        if passed.from_ns <= 0:
            self.lanes.append(Lane(end_ns=int(time_ns[0])))
        length_ns = np.diff(time_ns)
        rows = np.flatnonzero(length_ns > converter.drive.max_gap_ns)
        for n in rows[_worth_keeping(time_ns[rows], time_ns[rows + 1], now_ns)].tolist():
            start_ns, end_ns = int(time_ns[n]), int(time_ns[n + 1])
            signals = {
                name: part(series, series.time_ns <= start_ns)
                for name, series in recent(passed.signals, start_ns, 1).items()
            }
            held = _holds(passed.rows[n : n + 1], converter, end_ns)
            redo = bool(converter.conversion.position)
            self.lanes.append(Lane(signals, start_ns, redo, end_ns, held))
        if len(rows) or fills:
            self._forget_silences(lane, now_ns)

    def _forget_silences(self, busy: Lane, now_ns: int) -> None:
        live, *others = self.lanes
        kept = [each for each in others if each.arrivals or each is busy or each.done_ns < 0]
        idle = [each for each in others if not any(each is one for one in kept)]
        newest_ns = min(max((each.done_ns for each in idle), default=0), now_ns)
        idle = [each for each in idle if (each.end_ns or 0) > newest_ns - BACKLOG_HORIZON_NS]
        idle.sort(key=lambda each: each.done_ns)
        spans_ns = np.array([(each.done_ns, each.end_ns) for each in idle], np.int64).reshape(-1, 2)
        chosen = _worth_keeping(spans_ns[:, 0], spans_ns[:, 1], now_ns)
        self.lanes = [live, *kept, *(idle[n] for n in chosen)]

    def dump(self) -> bytes:
        """A line of JSON, then each signal's int64 stamps and float64 values."""
        if len(self.lanes) == 1 and not self.lanes[0].signals:
            return b""
        heads = [
            [
                {n: len(s.time_ns) for n, s in each.signals.items()},
                each.done_ns,
                each.redo,
                each.end_ns,
                each.held,
                each.arrivals,
            ]
            for each in self.lanes
        ]
        arrays = (
            series.time_ns.astype("<i8").tobytes() + series.values.astype("<f8").tobytes()
            for lane in self.lanes
            for series in lane.signals.values()
        )
        return b"".join((json.dumps(heads, separators=(",", ":")).encode(), b"\n", *arrays))

    @classmethod
    def load(cls, stored: bytes) -> "Aligner":
        head, _, arrays = stored.partition(b"\n")
        lanes, at = [], 0
        for sizes, done_ns, redo, end_ns, held, arrivals in json.loads(head or b"[]"):
            signals = {}
            for name, size in sizes.items():
                time_ns = np.frombuffer(arrays, "<i8", size, at)
                signals[name] = Series(time_ns, np.frombuffer(arrays, "<f8", size, at + 8 * size))
                at += 16 * size
            lanes.append(
                Lane(signals, done_ns, redo, end_ns, held, [Arrival(*a) for a in arrivals])
            )
        return cls(lanes)


def _note_arrival(lane: Lane, newest_ns: int, now_ns: int, paired_ns: int) -> None:
    at_ns, arrivals = -(-now_ns // _TICK_NS) * _TICK_NS, lane.arrivals
    if arrivals:
        # Each entry stands for all before it too, so dropping one only lengthens a wait.
        at_ns, newest_ns = max(at_ns, arrivals[-1].at_ns), max(newest_ns, arrivals[-1].newest_ns)
        if arrivals[-1].at_ns == at_ns:
            arrivals.pop()
    arrivals.append(Arrival(at_ns, newest_ns, paired_ns))
    if len(arrivals) > _MOST_ARRIVALS:
        del arrivals[1 : _MOST_ARRIVALS // 2 : 2]


def _cut(lane: Lane, converter: Converter, now_ns: int, rows: bool) -> tuple[int, bool]:
    """The stamp up to which no reading is awaited, and whether no later one is, for now."""

    def as_it_was(ago_ns: int) -> Arrival:
        waited = (each for each in reversed(lane.arrivals) if each.at_ns + ago_ns <= now_ns)
        return next(waited, Arrival(0, -1, -1))

    paired_ns = lane.paired_ns if rows else as_it_was(converter.disorder_ns).paired_ns
    cut_ns = max(paired_ns, as_it_was(converter.skew_ns).newest_ns)
    if len(waiting_ns := lane.waiting_ns()) > MOST_WAITING:
        oldest_ns = int(np.partition(waiting_ns, -MOST_WAITING)[-MOST_WAITING])
        cut_ns = max(cut_ns, oldest_ns)
        # Torques may pile up behind a position that has stopped coming.
        if len(waiting_ns) > 2 * MOST_WAITING and lane.newest_ns(MOTION) <= oldest_ns:
            cut_ns += (converter.drive.max_gap_ns + 1) * bool(converter.conversion.position)
    # A sender that repeats its newest stamp is as quiet as one that sends nothing.
    newest_ns = lane.arrivals[-1].newest_ns
    if newest_ns <= lane.done_ns:
        full = any(len(each.time_ns) > 2 * MOST_WAITING for each in lane.signals.values())
        if full or lane.arrivals[0].at_ns + converter.disorder_ns <= now_ns:
            return lane.done_ns, True
    return cut_ns, as_it_was(converter.skew_ns).newest_ns >= newest_ns


def _silence_of(lane: Lane, converter: Converter) -> Silence | None:
    if lane.end_ns is None:
        return None
    earlier = {n: part(s, s.time_ns <= lane.done_ns) for n, s in lane.signals.items()}
    row = rows_of(earlier, converter, lane.done_ns, lane.done_ns)[-1:]
    return Silence(lane.done_ns, lane.end_ns, converter.of_speeds.at_output(row), lane.held)


def _holds(row: Samples, converter: Converter, end_ns: int) -> bool:
    sample = converter.of_speeds.at_output(row)
    speed_rpm = float(sample.speed_rpm[0])
    usable = bool(np.isfinite([speed_rpm, sample.torque_nm[0]]).all())
    return usable and end_ns - int(row.time_ns[0]) <= converter.hold_ns(speed_rpm)


def _worth_keeping(starts_ns: Stamps, ends_ns: Stamps, now_ns: int) -> list[int]:
    """Of silences in time order: the latest, and the widest of the last hour and of all."""
    older = max(len(ends_ns) - LATEST_SILENCES, 0)
    by_width = np.argsort((ends_ns - starts_ns)[:older], kind="stable")
    fresh = by_width[ends_ns[by_width] > min(int(ends_ns.max(initial=0)), now_ns) - HOUR_NS]
    # After a wild stamp, the live readings themselves fill the silence before it.
    present = np.flatnonzero(ends_ns > now_ns)[:1]
    kept = (by_width[-WIDEST_SILENCES:], fresh[-LATEST_SILENCES:], present)
    return sorted({*np.concatenate(kept).tolist(), *range(older, len(ends_ns))})
