"""Decides what becomes of each sample: counted, held apart, judged alone, or refused."""

from dataclasses import dataclass

import numpy as np

from gearwarden.intake.signals.alignment import Silence
from gearwarden.ledger.alerting.judge import Judge
from gearwarden.ledger.calm import Calm, calm_of
from gearwarden.ledger.correcting.resends import replace_sentinels
from gearwarden.ledger.counting.usage import Step
from gearwarden.ledger.counting.withdrawing import withdraw
from gearwarden.ledger.stages import Stages, finished
from gearwarden.ledger.suspects import Belief, Mask, Suspects, without
from gearwarden.load.samples import DAY_NS, Frames, Samples, Stamps

FURTHEST_AHEAD_NS = 366 * DAY_NS


@dataclass(frozen=True)
class Refusal:
    """Samples of one frame that were not counted."""

    frame: int
    reason: str
    detail: str


class Admission:
    def __init__(self, judge: Judge) -> None:
        self._judge, self._usage, self._notes = judge, judge.usage, judge.notes
        self._calm: Calm | None = None
        self.suspects = Suspects(judge.profile, judge.archive.suspects)
        self.judges = True

    @property
    def belief(self) -> Belief:
        return self.calm.belief

    @property
    def calm(self) -> Calm:
        self._calm = self._calm or calm_of(self._judge.profile)
        return self._calm

    def take(self, frames: Frames, now_ns: int) -> list[Refusal]:
        return finished(self.taking(frames, now_ns))

    def taking(self, frames: Frames, now_ns: int) -> Stages[list[Refusal]]:
        if not len(frames):
            return []
        notes, frames, refusals = self._notes, frames.outlined(), list[Refusal]()
        first_ns, last_ns = frames.samples.span_ns
        if last_ns > now_ns + FURTHEST_AHEAD_NS:
            frames, refusals = without_far_future(frames, now_ns)
        if first_ns <= notes.not_before_ns:
            replaced = frames.samples.time_ns <= notes.not_before_ns
            refusals += _refuse(frames[replaced], "too_late", "are from before the replacement")
            frames = frames[~replaced]
        if notes.excluded and (excluded := self._excluded(frames.samples.time_ns)).any():
            new = excluded & ~self._usage.timeline.covers(frames.samples.time_ns)
            refusals += _refuse(frames[new], "excluded", "lie in a span that has been excluded")
            frames = frames[~excluded]
        if not len(frames):
            return refusals
        samples, usable = frames.samples, None
        if not (believed := self.belief.believes_all(samples)):
            usable = np.isfinite(samples.speed_rpm) & np.isfinite(samples.torque_nm)
        deciding_ns = samples.time_ns[-1:] if believed and samples.outline else samples.time_ns
        notes.health.follow_usable(deciding_ns, usable, now_ns)
        self._judge.archive_changed |= self.suspects.see_next(samples.time_ns)
        if self.suspects.kept and self.judges:
            replace_sentinels(self.suspects, samples, self.belief, self._judge, now_ns)
        if believed or not self.belief.doubts(samples):
            return refusals + (yield from self._count(frames, None, now_ns))
        for run in frames.rising_runs():
            self.suspects.see_next(run.samples.time_ns)
            counted = self._usage.timeline.covers(run.samples.time_ns)
            doubts, held = self._hold(run.samples, counted)
            refusals += yield from self._count(without(run, doubts), held, now_ns)
        return refusals

    def take_uncounted(self, samples: Samples, now_ns: int) -> int:
        """Samples that add no time, and may be resends. Judges those that have a higher torque
        than their minute had, which cannot be, and returns how many they are."""
        if len(samples):
            samples = samples.in_time_order()
            ours = samples.time_ns > self._notes.not_before_ns
            samples = samples[ours & ~self._excluded(samples.time_ns)]
        if not len(samples):
            return 0
        doubts, held = self._hold(samples, np.ones(len(samples), dtype=bool))
        if doubts:
            samples = samples[~np.logical_or.reduce(list(doubts.values()))]
        peaks = samples[self._usage.beyond_peaks(samples)]
        self._judge_alone(peaks, now_ns)
        return len(peaks) + (0 if held is None else len(held))

    def reopen(self, silence: Silence) -> None:
        """Takes back what was held through a silence, so that its backlog can be counted."""
        start_ns, end_ns = silence.start_ns, silence.end_ns
        touched = any(start < end_ns and end > start_ns for start, end in self._notes.excluded)
        if (
            not touched
            and start_ns > self._notes.not_before_ns
            and not self.belief.doubts(silence.last)
        ):
            withdraw(self._usage, silence.last, end_ns)

    def _hold(self, samples: Samples, counted: Mask) -> tuple[dict[str, Mask], Samples | None]:
        doubts = self.belief.doubts(samples)
        if (
            not doubts
            or not (new := self.suspects.hold(samples, doubts, counted, self.belief)).any()
        ):
            return doubts, None
        self._judge.archive_changed = True
        return doubts, samples[new]

    def _count(self, frames: Frames, held: Samples | None, now_ns: int) -> Stages[list[Refusal]]:
        refusals, health = [], self._notes.health
        for run in self._usage.runs_of(frames):
            yield
            step = yield from run
            if step.uncertain:
                cause = (
                    "are behind the late horizon; if they are a resend, they were counted before"
                )
                refusals += _refuse(step.uncertain, "too_late", cause)
            if step.repeated:
                self._find_clashes(step, step.repeated, now_ns)
            if len(step.samples):
                health.follow_counted(step.samples)
            if self.judges and (len(step.samples) or len(step.window_ends_ns) or held is not None):
                yield
                self._judge.judge_step(step, now_ns, held)
                held = None
        return refusals

    def _find_clashes(self, step: Step, repeated: Samples, now_ns: int) -> None:
        """A clock that has stepped back sends new samples for time that has been counted."""
        health, peaks = self._notes.health, self._usage.beyond_peaks(repeated)
        clashes = peaks | health.clashing(repeated, step.newest_before_ns)
        health.note("clashing_peaks", int(peaks.sum()), now_ns)
        health.note("clashing_samples", int(clashes.sum()), now_ns)
        self._judge_alone(repeated[peaks], now_ns)

    def _judge_alone(self, samples: Samples, now_ns: int) -> None:
        if len(samples):
            self._usage.take_peaks(samples)
            if self.judges:
                self._judge.judge_alone(samples, now_ns)

    def _excluded(self, time_ns: Stamps) -> Mask:
        excluded = np.zeros(len(time_ns), dtype=bool)
        for start_ns, end_ns in self._notes.excluded:
            excluded |= (time_ns >= start_ns) & (time_ns < end_ns)
        return excluded


def without_far_future(frames: Frames, now_ns: int) -> tuple[Frames, list[Refusal]]:
    ahead = frames.samples.time_ns > now_ns + FURTHEST_AHEAD_NS
    if not np.count_nonzero(ahead):
        return frames, []
    return frames[~ahead], _refuse(frames[ahead], "future_stamp", "are stamped over a year ahead")


def _refuse(frames: Frames, reason: str, cause: str) -> list[Refusal]:
    numbers, counts = np.unique(frames.frame_of, return_counts=True)
    return [
        Refusal(frame, reason, f"{count} of its samples {cause}")
        for frame, count in zip(numbers.tolist(), counts.tolist(), strict=True)
    ]
