"""Watches whether an axis's telemetry can be believed: its clock, its senders and its gaps."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from gearwarden.ledger.upkeep.evidence import Point, points
from gearwarden.load.samples import HOUR_NS, SECOND_NS, Samples, Stamps, rises
from gearwarden.load.summary import Floats

# A stamp before 2000 is a clock that was never set.
CLOCK_SET_NS = 946_684_800 * SECOND_NS
# A fault's alert ends once it has not been seen for this long.
FAULT_LASTS_NS = HOUR_NS
# Each is an input of the rules, which counts its occurrences.
FAULTS = (
    "clashing_samples",
    "clashing_peaks",
    "frozen_samples",
    "shared_stamps",
    "unset_stamps",
    "sender_changes",
)
_NEWEST_KEPT = 12
_FROZEN_AFTER, _COARSE_AFTER = 20, 3
_LONGEST_CAUSE = 300


@dataclass
class Fault:
    count: int = 0  # in this spell
    seen_ns: int = 0  # by the worker's clock
    ever: int = 0


@dataclass
class StampRun:
    """The newest stamp of one signal, and how the values have changed under it."""

    time_ns: int = -1
    values: list[float] = field(default_factory=list)
    changes: int = 0
    changes_before: int = 0  # under the stamp before
    shared_in_a_row: int = 0


@dataclass
class HealthNotes:
    registered_ns: int | None = None
    first_received_ns: int | None = None
    faults: dict[str, Fault] = field(default_factory=dict)
    runs: dict[str, StampRun] = field(default_factory=dict)
    newest: list[Point] = field(default_factory=list)  # with no counted sample between them
    senders: dict[str, str] = field(default_factory=dict)  # by signal
    latest_stamp_ns: int | None = None  # as it was sent, for the hour that autumn repeats
    # In event time: the last usable sample, and the unusable ones after it.
    usable_ns: int = -1
    unusable: tuple[int, int] | None = None
    latest_bad: str = ""
    rejected_messages: int = 0
    latest_rejection: str = ""

    def note(self, name: str, count: int, now_ns: int) -> None:
        if count:
            before = self.count(name, now_ns)
            ever = self.faults.get(name, Fault()).ever
            self.faults[name] = Fault(before + count, now_ns, ever + count)

    def count(self, name: str, now_ns: int) -> int:
        fault = self.faults.get(name)
        return fault.count if fault and now_ns < fault.seen_ns + FAULT_LASTS_NS else 0

    def note_rejections(self, causes: list[str]) -> None:
        if causes:
            self.rejected_messages += len(causes)
            self.latest_rejection = causes[-1][:_LONGEST_CAUSE]

    def note_bad(self, cause: str) -> None:
        self.latest_bad = cause[:_LONGEST_CAUSE]

    def follow_senders(self, named: Iterable[tuple[str, str]], now_ns: int) -> None:
        """Each reading's signal and sender."""
        for signal, sender in named:
            if sender and self.senders.get(signal) != (sender := sender[:_LONGEST_CAUSE]):
                self.note("sender_changes", int(signal in self.senders), now_ns)
                self.senders[signal] = sender

    def follow_stamps(
        self, signal: str, time_ns: Stamps, columns: list[Floats], now_ns: int
    ) -> None:
        """Live stamps in the order sent. A resend repeats stamps too, but not with new values."""
        run = self.runs.get(signal) or self.runs.setdefault(signal, StampRun())
        first_ns, last_ns = time_ns.item(0), time_ns.item(-1)
        if min(first_ns, last_ns) < CLOCK_SET_NS:
            self.note("unset_stamps", int((time_ns < CLOCK_SET_NS).sum()), now_ns)
        if first_ns > run.time_ns and not run.changes and rises(time_ns):
            if last_ns <= now_ns + HOUR_NS:
                self.runs[signal] = StampRun(last_ns, [float(c.item(-1)) for c in columns])
            return
        for stamp_ns, *values in zip(time_ns.tolist(), *(c.tolist() for c in columns), strict=True):
            if run.time_ns < stamp_ns <= now_ns + HOUR_NS:
                in_a_row = run.shared_in_a_row + 1 if run.changes else 0
                if in_a_row >= _COARSE_AFTER:
                    self.note("shared_stamps", 1, now_ns)
                run = StampRun(stamp_ns, values, 0, run.changes, in_a_row)
            elif stamp_ns == run.time_ns and values != run.values and np.isfinite(values).all():
                run.values, run.changes = values, run.changes + 1
                if run.changes >= _FROZEN_AFTER + 3 * run.changes_before:
                    self.note("frozen_samples", 1, now_ns)
        self.runs[signal] = run

    def follow_usable(self, time_ns: Stamps, usable: NDArray[np.bool_] | None, now_ns: int) -> None:
        """With None, all are usable."""
        good_ns = time_ns if usable is None else time_ns[usable]
        known, since_ns = list(self.unusable or ()), self.usable_ns
        if len(good_ns):
            # A wild stamp, good or bad, is forgotten with the next usable sample.
            since_ns = max(since_ns, good_ns.item(good_ns.argmax()))
            self.usable_ns = max(self.usable_ns, min(since_ns, now_ns))
            known = [stamp for stamp in known if since_ns < stamp <= now_ns + HOUR_NS]
        if usable is not None and len(bad_ns := time_ns[~usable & (time_ns > since_ns)]):
            known += [int(bad_ns.min()), int(bad_ns.max())]
        self.unusable = (min(known), max(known)) if known else None

    def follow_counted(self, samples: Samples) -> None:
        if self.newest and samples.time_ns.item(0) < self.newest[-1][0]:
            self.newest = []
        else:
            self.newest = (self.newest + points(samples, -_NEWEST_KEPT))[-_NEWEST_KEPT:]

    def clashing(self, repeated: Samples, newest_ns: int) -> NDArray[np.bool_]:
        """Which samples, from time that has been counted, differ from what was counted there."""
        clashes = np.zeros(len(repeated), dtype=bool)
        if not self.newest or self.newest[-1][0] != newest_ns:
            return clashes
        time_ns, speed_rpm, torque_nm = map(np.array, zip(*self.newest, strict=True))
        within = np.flatnonzero((repeated.time_ns > time_ns[0]) & (repeated.time_ns < time_ns[-1]))
        some = repeated[within]
        same = some.time_ns[:, None] == time_ns
        same &= np.isclose(some.speed_rpm[:, None], speed_rpm)
        same &= np.isclose(some.torque_nm[:, None], torque_nm)
        clashes[within] = ~same.any(axis=1)
        return clashes
