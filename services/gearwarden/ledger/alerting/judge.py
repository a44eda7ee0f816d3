"""Applies a pack's checks to samples, windows and totals, and keeps the evidence."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gearwarden.ledger.alerting.alertbook import AlertBook
from gearwarden.ledger.alerting.episodes import Change, Episode, follow, without_old_news
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.counting.totals import Totals
from gearwarden.ledger.counting.usage import Step, Usage
from gearwarden.ledger.notes import Archive, LedgerNotes, day_of
from gearwarden.ledger.upkeep import evidence
from gearwarden.ledger.upkeep.thinned import with_excursions
from gearwarden.ledger.upkeep.warranty import IN_FORCE, warranty_of
from gearwarden.load.samples import (
    DAY_NS,
    HOUR_NS,
    MINUTE_NS,
    Samples,
    Stamps,
    concatenate,
    readings_taken,
)
from gearwarden.load.summary import Values
from gearwarden.rulebook.checks import Outcome, Status
from gearwarden.rulebook.decisions import check_fact
from gearwarden.rulebook.pack import OUTSIDE_RATINGS
from gearwarden.rulebook.schema import Subject

Choice = Callable[[str], bool]  # of checks, by their id


def _of_belief(check_id: str) -> bool:
    """These checks alone see a sample that is held apart."""
    return check_id.startswith("implausible_")


def _of_load(check_id: str) -> bool:
    return not _of_belief(check_id)


def _is_refuted(episode: Episode, outcome: Outcome, time_ns: Stamps) -> bool:
    """All the windows that it rests on have been judged again, and none is out of bounds now."""
    return bool(time_ns[0] <= episode.since_ns and np.max(outcome.status) < Status.WARN)


def hours_run_of(axis: Axis, totals: Totals) -> float:
    counted_ns = totals.moving_ns if axis.count_hours == "moving" else totals.observed_ns
    return axis.hours_run + counted_ns / HOUR_NS


class Judge:
    def __init__(self, usage: Usage, book: AlertBook, notes: LedgerNotes, archive: Archive) -> None:
        self.profile, self.usage, self.book = usage.profile, usage, book
        self.notes, self.archive = notes, archive
        self.archive_changed = False

    def end_acknowledged_overloads(self) -> None:
        """Once acknowledged, an overload ends with its last sample, so that the next one alerts."""
        for rule, episode in list(self.notes.alerts.episodes.items()):
            if self.book.is_acknowledged_latch(rule) and (latest := self.notes.evidence.latest):
                check, latest_ns = self.profile.pack.checks[rule], latest[-1][0]
                if "sample" in check.spec.judges and latest_ns > episode.last_near_ns:
                    self._apply(Change(latest_ns, check, episode, ends=True), None)

    def judge_step(self, step: Step, now_ns: int, held_apart: Samples | None = None) -> None:
        """`held_apart` has the suspect samples from among the step's."""
        samples, notes = step.samples, self.notes.evidence
        changes: list[Change] = []
        if len(step.window_ends_ns):
            # A window ends just before a sample with the same stamp, so it goes first.
            changes = self._changes("window", step.windows, step.window_ends_ns, step=step)
        if held_apart is not None:
            both = concatenate([held_apart, samples]).in_time_order()
            changes += self._sample_changes(both, _of_belief)
        if len(samples):
            if notes.awaiting_samples:
                evidence.complete_traces(self.archive.excursions, notes, samples)
                self.archive_changed = True
            changes += self._sample_changes(samples, None if held_apart is None else _of_load)
        self._apply_all(changes, samples, now_ns)
        if len(samples):
            notes.latest = evidence.lead_in(notes.latest, samples)
            last_ns = self.notes.usage.booked.last_ns or 0
            is_late = samples.time_ns.item(-1) < last_ns <= now_ns + DAY_NS
            for name, values in samples.optional.items():
                read = values if math.isfinite(values.item(-1)) else readings_taken(values)
                if not is_late and len(read):
                    self.notes.latest[name] = float(read.item(-1))

    def judge_alone(self, samples: Samples, now_ns: int) -> None:
        """Samples that are not part of the stream: they add no time, but may be an overload."""
        self._apply_all(self._sample_changes(samples, _of_load), samples, now_ns)

    def judge_unfinished(self, now_ns: int) -> None:
        """A stream that stops ends no minute, and its last may hold the overload that stopped it.
        This can only raise alerts: the minute is judged in full once it ends."""
        if not len(keys := self.usage.unfinished()):
            return
        windows, ends_ns = self.usage.windows_at(keys), (keys + 1) * MINUTE_NS
        nothing = Samples(ends_ns[:0], np.empty(0), np.empty(0), {})
        step = Step(nothing, ends_ns, windows.values, None, over_cycle=windows.over_cycle)
        known = {rule: each.status for rule, each in self.notes.alerts.episodes.items()}
        changes = self._changes("window", step.windows, ends_ns, step=step)
        news = [c for c in changes if c.episode.status > known.get(c.check.id, Status.PASS)]
        self._apply_all([change for change in news if not change.ends], nothing, now_ns)

    def judge_totals(self, values: dict[str, Values], now_ns: int) -> None:
        for change in self._changes("ledger", values, np.array([now_ns])):
            self._apply(change, None)

    def end_doubts(self) -> None:
        """Once a person has decided on all suspect readings, their alerts have done their work."""
        for rule, episode in list(self.notes.alerts.episodes.items()):
            if _of_belief(rule):
                check = self.profile.pack.checks[rule]
                self._apply(Change(episode.last_broken_ns + 1, check, episode, ends=True), None)

    def _sample_changes(self, samples: Samples, wanted: Choice | None) -> list[Change]:
        if samples.outline and self._are_clear(samples):
            return []
        return self._changes("sample", self.profile.sample_values(samples), samples.time_ns, wanted)

    def _are_clear(self, samples: Samples) -> bool:
        """Their extremes alone show that they begin and end nothing."""
        checks = self.profile.pack.checks
        if any("sample" in checks[each].spec.judges for each in self.notes.alerts.episodes):
            return False
        return self.profile.clears(samples.extremes_by_name(), self.notes.unknown_checks)

    def _apply_all(self, changes: list[Change], samples: Samples, now_ns: int) -> None:
        for change in sorted(changes, key=lambda change: change.at_ns):
            if change.begins and IN_FORCE in self.notes.alerts.warranty_facts:
                self._end_warranty_if_used_up(change.at_ns, samples, now_ns)
            self._apply(change, samples if "sample" in change.check.spec.judges else None)

    def _end_warranty_if_used_up(self, at_ns: int, samples: Samples, now_ns: int) -> None:
        """The hours may have run out inside this frame, before the excursion at `at_ns`."""
        profile, alerts = self.profile, self.notes.alerts
        length_ns = np.diff(samples.time_ns)
        later = (samples.time_ns[:-1] >= at_ns) & (length_ns <= profile.max_gap_ns)
        if profile.axis.count_hours == "moving":
            later &= np.abs(samples.speed_rpm[:-1]) >= profile.standstill_rpm
        hours_run = (
            hours_run_of(self.profile.axis, self.usage.totals())
            - int(length_ns[later].sum()) / HOUR_NS
        )
        warranty = warranty_of(profile.axis, profile.pack.warranty, hours_run, day_of(now_ns))
        if IN_FORCE not in warranty.facts:
            alerts.warranty_facts, alerts.warranty_summary = warranty.facts, warranty.summary
            self.book.reconcile(now_ns)

    def _changes(
        self,
        subject: Subject,
        values: dict[str, Values],
        time_ns: Stamps,
        wanted: Choice | None = None,
        step: Step | None = None,
    ) -> list[Change]:
        changes: list[Change] = []
        due = self.profile.screen(values).suspects(subject, values, self.notes.unknown_checks)
        due.update(self.notes.alerts.episodes)
        checks = self.profile.pack.checks
        if not any(subject in checks[each].spec.judges for each in due):
            return changes
        scope = self.profile.scope(values)
        for check in self.profile.pack.checks_of(subject):
            if check.id not in due or (wanted and not wanted(check.id)):
                continue
            outcome = check.judge(scope)
            episode = self.notes.alerts.episodes.get(check.id)
            worst = np.max(outcome.status)
            if worst == Status.UNKNOWN and check.id not in self.notes.unknown_checks:
                self.notes.unknown_checks.append(check.id)
            if episode is None and worst < Status.WARN:
                continue
            if step and step.over_cycle and worst == Status.FAIL:
                # Ten minutes may be the hardest part of a cycle that is within the limit.
                of_cycle = check.judge(self.profile.scope(step.over_cycle())).status
                spared = (outcome.status == Status.FAIL) & (of_cycle < Status.FAIL)
                outcome = replace(outcome, status=np.where(spared, Status.WARN, outcome.status))
            if step and step.revises and episode and _is_refuted(episode, outcome, time_ns):
                changes.append(Change(int(time_ns[-1]), check, episode, ends=True))
                continue
            clear_after_s = check.spec.clear_after_s * (
                not self.book.is_acknowledged_latch(check.id)
            )
            if ended := self.notes.alerts.ended.get(check.id):
                outcome = without_old_news(outcome, time_ns, ended, clear_after_s)
            if subject == "ledger":
                # Totals do not flicker, and the clocks of two workers need not agree.
                clear_after_s, episode = 0, episode and replace(episode, last_near_ns=0)
            changes += follow(check, scope, outcome, time_ns, episode, clear_after_s)
        return changes

    def _apply(self, change: Change, samples: Samples | None) -> None:
        self.book.apply(change)
        fact = check_fact(change.check.id, change.episode.status)
        outside_ratings = OUTSIDE_RATINGS in self.profile.pack.decider.decide([fact])
        if not change.episode.pending and (outside_ratings or change.check.spec.latch):
            thinned = evidence.record(
                self.archive.excursions,
                self.notes.evidence,
                change,
                samples,
                outside_ratings=outside_ratings,
                under_warranty=self._was_covered(change.episode.since_ns),
            )
            if thinned:
                self.archive.thinned = with_excursions(self.archive.thinned, thinned)
            self.archive_changed = True

    def _was_covered(self, at_ns: int) -> bool:
        """Telemetry may come after the warranty has ended, and be from before that."""
        if IN_FORCE in self.notes.alerts.warranty_facts:
            return True
        axis, day = self.profile.axis, day_of(at_ns)
        # A stamp from before the reducer's own dates is a controller's uptime, and dates nothing.
        if not any(
            date and date <= day for date in (axis.shipped, axis.delivered, axis.commissioned)
        ):
            return False
        hours_run = hours_run_of(self.profile.axis, self.notes.usage.booked)
        return IN_FORCE in warranty_of(axis, self.profile.pack.warranty, hours_run, day).facts
