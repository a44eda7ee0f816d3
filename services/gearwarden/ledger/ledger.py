"""One reducer's ledger. It has no clock of its own: callers say what time it is."""

from collections.abc import Mapping
from dataclasses import replace

from gearwarden.intake.signals.alignment import Aligner, Reached, Release
from gearwarden.intake.signals.converter import Converter
from gearwarden.intake.signals.readings import MOTION, TORQUE, Series
from gearwarden.ledger.admission import FURTHEST_AHEAD_NS, Admission, Refusal, without_far_future
from gearwarden.ledger.alerting.alertbook import AlertBook, AlertChanges
from gearwarden.ledger.alerting.judge import Judge, hours_run_of
from gearwarden.ledger.counting.totals import Totals
from gearwarden.ledger.counting.usage import Usage
from gearwarden.ledger.health import FAULT_LASTS_NS, FAULTS
from gearwarden.ledger.notes import Archive, LedgerNotes, ServiceRecord, day_of
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.stages import Stages, finished
from gearwarden.ledger.upkeep.intervals import due_alerts
from gearwarden.ledger.upkeep.warranty import Warranty, warranty_of
from gearwarden.load.samples import DAY_NS, MINUTE_NS, SECOND_NS, Frames, Stamps
from gearwarden.load.summary import Values

__all__ = [
    "FURTHEST_AHEAD_NS",
    "Archive",
    "Ledger",
    "LedgerNotes",
    "Refusal",
    "ServiceRecord",
    "day_of",
    "without_far_future",
]

# How long a signal may take to come for the first time, once its partner has.
FIRST_READING_NS = MINUTE_NS
# After this long without telemetry, the last minute is judged as it stands.
STOPPED_NS = 2 * MINUTE_NS


class Ledger:
    def __init__(
        self, profile: Profile, notes: LedgerNotes | None = None, archive: Archive | None = None
    ) -> None:
        self.profile = profile
        self.notes = notes or LedgerNotes()
        self.archive = archive or Archive()
        self.usage = Usage(profile, self.notes.usage)
        self.book = AlertBook(profile, self.notes.alerts, self.notes.reducer_number)
        self.judge = Judge(self.usage, self.book, self.notes, self.archive)
        self.admission = Admission(self.judge)
        self.archive_changed = archive is None
        # By the key of the axis that describes their readings: `conversion` or `signals`.
        self.aligners: dict[str, Aligner] = {}
        self._warranty: tuple[object, Warranty] | None = None

    @property
    def archive_changed(self) -> bool:
        return self.judge.archive_changed

    @archive_changed.setter
    def archive_changed(self, changed: bool) -> None:
        self.judge.archive_changed = changed

    @classmethod
    def opened(cls, profile: Profile, now_ns: int) -> "Ledger":
        ledger = cls(profile)
        ledger.review(now_ns)
        return ledger

    def take(self, frames: Frames, now_ns: int) -> list[Refusal]:
        """Counts and judges whatever is new in the frames."""
        return finished(self.taking(frames, now_ns))

    def taking(self, frames: Frames, now_ns: int) -> Stages[list[Refusal]]:
        if not len(frames):
            return []
        self.receive(frames.samples.time_ns, now_ns)
        refusals = yield from self.admission.taking(frames, now_ns)
        yield from self.reviewing(now_ns)
        return refusals

    def take_signals(
        self,
        key: str,
        signals: Mapping[str, Series],
        now_ns: int,
        *,
        rows: bool = False,
        reached: Reached | None = None,
    ) -> int:
        """Raw readings, to be aligned. Returns how many came too late and are surely no resend.

        `receive` comes before it, and `review` after. `reached` is for readings that came earlier.
        """
        converter, aligner = self._converter(key), self.aligners.setdefault(key, Aligner())
        if reached:
            aligner.have_waited(converter, reached, now_ns)
        late = aligner.take(converter, signals, now_ns)
        carry = self.notes.carry
        self.notes.carry = replace(carry, late_readings=carry.late_readings + late.count)
        peaks = self.admission.take_uncounted(converter.torques_alone(late.torques), now_ns)
        self.notes.health.note("clashing_peaks", peaks, now_ns)
        self.notes.health.note("clashing_samples", max(late.new, peaks), now_ns)
        for release in aligner.release(converter, now_ns, rows=rows):
            self._count_release(release, converter, now_ns)
        return max(late.new, peaks)

    def receive(self, time_ns: Stamps, now_ns: int) -> None:
        # An acknowledged alert whose cause has gone must close before a new cause can reopen it.
        self.judge.end_acknowledged_overloads()
        self.book.reconcile(now_ns)
        self.notes.received_ns = now_ns
        self.notes.health.first_received_ns = self.notes.health.first_received_ns or now_ns
        self.notes.clock_ahead_s = max(0, time_ns.item(time_ns.argmax()) - now_ns) / SECOND_NS

    def settle(self, now_ns: int) -> None:
        """Counts the readings that still wait, as no more will come."""
        self._release(now_ns, everything=True)
        self.judge.judge_unfinished(now_ns)
        self.review(now_ns)

    def preview(self, now_ns: int) -> None:
        """Counts the readings that still wait, but judges none. For a ledger that is only shown."""
        self.admission.judges = False
        self._release(now_ns, everything=True)

    def review(self, now_ns: int) -> None:
        """Judges the totals and the calendar, and counts readings that have waited long enough."""
        finished(self.reviewing(now_ns))

    def reviewing(self, now_ns: int) -> Stages[None]:
        yield
        self._release(now_ns, everything=False)
        self.usage.adopt_exponent()
        if now_ns >= (self.notes.received_ns or now_ns) + STOPPED_NS:
            self.judge.judge_unfinished(now_ns)
        totals, alerts = self.usage.totals(), self.notes.alerts
        yield
        warranty = self.warranty(totals, now_ns)
        alerts.warranty_facts, alerts.warranty_summary = warranty.facts, warranty.summary
        self.book.unshelve_due(now_ns)
        self.book.reconcile(now_ns)
        values: dict[str, Values] = {
            "life_used": self.life_used(totals),
            "observed_s": totals.observed_ns / SECOND_NS,
            "fatigue_load": totals.load,
            "grease_age_h": self.grease_age_h(totals),
            "shock_budget_used": totals.shock_budget_used,
            "bearing_life_used": totals.bearing_life_used,
            **self.notes.drift_values(totals, now_ns),
        }
        self.judge.judge_totals(values | self._health_values(totals, now_ns), now_ns)
        if self.profile.axis.service_intervals or alerts.open:
            self.book.keep_service_due(due_alerts(self.profile, self.notes, totals, now_ns), now_ns)

    def next_review_ns(self, now_ns: int, patience_ns: int = 0) -> int:
        """When `review` may next find something new without telemetry. Readings that wait for
        their partners may wait `patience_ns` longer."""
        notes, health = self.notes, self.notes.health
        due = [(now_ns // DAY_NS + 1) * DAY_NS]
        if notes.received_ns is not None:
            due.append(notes.received_ns + STOPPED_NS)
            due.append(
                notes.received_ns + round((self.profile.axis.silent_after_s + 1) * SECOND_NS)
            )
        for alert in notes.alerts.open.values():
            due.append(alert.shelved_until_ns or 0)
            due.append((alert.acknowledged_ns or 0) + MINUTE_NS)
        for key, aligner in self.aligners.items():
            if due_ns := aligner.due_ns(self._converter(key), now_ns):
                due.append(due_ns + patience_ns)
            due.append((health.first_received_ns or 0) + FIRST_READING_NS)
        due += [fault.seen_ns + FAULT_LASTS_NS for fault in health.faults.values()]
        if self.usage.history.untidy:
            due.append(now_ns + 1)
        return min(time_ns for time_ns in due if time_ns > now_ns)

    def drain(self) -> AlertChanges:
        changes, self.book.changes = self.book.changes, AlertChanges()
        return changes

    def hours_run(self, totals: Totals) -> float:
        return hours_run_of(self.profile.axis, totals)

    def life_used(self, totals: Totals) -> float:
        return self.profile.axis.life_used_before + totals.life_used

    def grease_age_h(self, totals: Totals) -> float:
        axis = self.profile.axis
        monitored_h = self.hours_run(totals) - axis.hours_run
        if self.notes.regreased_at_h is not None:
            return max(monitored_h - self.notes.regreased_at_h, 0)
        return monitored_h + (
            axis.hours_run if axis.grease_hours_run is None else axis.grease_hours_run
        )

    def warranty(self, totals: Totals, now_ns: int) -> Warranty:
        """A review and the overview that follows it ask for the same."""
        axis, hours_run = self.profile.axis, self.hours_run(totals)
        asked = axis, hours_run, now_ns // DAY_NS
        if self._warranty is None or self._warranty[0] != asked:
            terms = self.profile.pack.warranty
            self._warranty = asked, warranty_of(axis, terms, hours_run, day_of(now_ns))
        return self._warranty[1]

    def _converter(self, key: str) -> Converter:
        converter = self.profile.signals_converter if key == "signals" else self.profile.converter
        assert converter
        return converter

    def _release(self, now_ns: int, *, everything: bool) -> None:
        for key, aligner in self.aligners.items():
            converter = self._converter(key)
            for release in aligner.release(converter, now_ns, everything=everything):
                self._count_release(release, converter, now_ns)

    def _count_release(self, release: Release, converter: Converter, now_ns: int) -> None:
        passed, silence, notes = release.passed, release.fills, self.notes
        if silence and silence.held:
            self.admission.reopen(silence)
        causes = [
            refusal.detail
            for samples in passed.samples(converter, release.hold_until_ns)
            for refusal in self.admission.take(Frames.of(samples), now_ns)
        ]
        notes.health.note_rejections(causes)
        notes.health.follow_usable(passed.rows.time_ns, ~passed.rows.ends_hold, now_ns)
        self.admission.take_uncounted(converter.torques_alone(passed.unpaired()), now_ns)
        wraps = notes.carry.suspected_wraps + passed.wraps
        notes.carry = replace(notes.carry, suspected_wraps=wraps)

    def _health_values(self, totals: Totals, now_ns: int) -> dict[str, Values]:
        notes, health = self.notes, self.notes.health
        health.registered_ns = health.registered_ns or now_ns
        since_ns, until_ns = health.unusable or (0, 0)
        held = self.admission.suspects.held
        overloads = sum(s.readings for s in held if s.signal == "torque_nm" and not s.sentinel)
        values: dict[str, Values] = {
            "clock_ahead_s": notes.clock_ahead_s,
            "silent_after_s": self.profile.axis.silent_after_s,
            "unusable_s": (until_ns - since_ns) / SECOND_NS,
            "suspect_overloads": overloads,
            "suspect_readings": sum(each.readings for each in held) - overloads,
            "speeds_without_torque": self.lone_readings(MOTION, now_ns),
            "torques_without_speed": self.lone_readings(TORQUE, now_ns),
            "speed_step_percent": totals.speed_step_percent,
            "slowly_sampled_s": totals.slow_ns / SECOND_NS,
            "unreported_s": (now_ns - health.registered_ns) / SECOND_NS * (not notes.received_ns),
            **{name: health.count(name, now_ns) for name in FAULTS},
        }
        if notes.received_ns is not None:
            values["silent_s"] = (now_ns - notes.received_ns) / SECOND_NS
        return values

    def lone_readings(self, signal: str, now_ns: int) -> int:
        """The readings at hand of the motion or the torque, if the other has never come."""
        overdue = now_ns >= (self.notes.health.first_received_ns or now_ns) + FIRST_READING_NS
        lanes = [aligner.lanes[0] for aligner in self.aligners.values()]
        return sum(
            len(lane.signals[signal].time_ns)
            for lane in lanes
            if signal in lane.signals and lane.paired_ns < 0 and (overdue or lane.done_ns >= 0)
        )
