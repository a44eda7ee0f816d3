"""Tells, for far less than it costs to count them, whether samples can wait to be counted.

It answers for the checks on samples and on windows, and for the faults of stamps and senders.
Totals, such as the life used, creep past their limits, and are judged at the next counting.
"""

import math
from collections.abc import Iterable
from enum import IntEnum

import numpy as np

from gearwarden.intake.messages.gathering import frames_of
from gearwarden.intake.messages.piece import Piece
from gearwarden.intake.signals.converter import Converter
from gearwarden.intake.signals.lane import Lane
from gearwarden.intake.signals.readings import MOTION, TORQUE, UNCHANGED, SignalReading
from gearwarden.ledger.calm import NO_VALUES, Box, CalmBounds
from gearwarden.ledger.counting import timeline
from gearwarden.ledger.health import CLOCK_SET_NS
from gearwarden.ledger.ledger import Ledger
from gearwarden.load.samples import (
    HOUR_NS,
    LATEST_NS,
    MINUTE_NS,
    SECOND_NS,
    Samples,
    Stamps,
    extremes_of,
    readings_taken,
    rises,
)
from gearwarden.load.summary import Floats
from gearwarden.rulebook.checks import Status

# Inputs of the rules that one good sample can bring back within their limits.
_MENDED_AT_ONCE = frozenset(("silent_s", "unreported_s", "unusable_s", "clock_ahead_s"))
_NO_READINGS = np.empty(0)
# A worker knows only a few fetches later that no straggler had come.
_FETCHES_NS = SECOND_NS // 2


class Urgency(IntEnum):
    CALM = 0
    MINUTE_ENDED = 1  # the samples are calm, but a window is due to be judged
    UNSURE = 2  # they are late or unusable, or may end an alert or add to one
    URGENT = 3  # a value may raise an alert, or make one graver


CALM, MINUTE_ENDED, UNSURE, URGENT = Urgency


class Lookout:
    """For a ledger as it is now. It is shown each piece that comes after, in order."""

    def __init__(self, ledger: Ledger) -> None:
        profile, health, spans = ledger.profile, ledger.notes.health, ledger.usage.timeline
        self._profile, self._bounds = profile, ledger.admission.calm.bounds
        self._senders, axis = health.senders, profile.axis
        self._zoned = any(c and c.time and c.time.zone for c in (axis.conversion, axis.signals))
        counted_ns = spans.last_ns.item(-1) if len(spans.last_ns) else 0
        run = health.runs.get("sample")
        self._newest_ns = max(counted_ns, run.time_ns if run else 0, CLOCK_SET_NS)
        # From these stamps on, a window is due, and even a calm sample may change an alert.
        self._due_ns, self._ends_ns = _first_window_due_ns(ledger), _first_end_ns(ledger)
        self._gravest = _at_their_gravest(ledger)
        self._stamps_ns: dict[str, int] = {}  # the newest of each signal that is aligned
        # By the clock: until then, the aligner holds back the tags that end the minute.
        self._held_until_ns = 0
        self._position: tuple[int, float] | None = None
        # Whether the readings that wait in the ledger's aligners, for their partners, are calm.
        self.aligning_calm = True
        for key, aligner in ledger.aligners.items():
            converter = profile.signals_converter if key == "signals" else profile.converter
            live, *silences = aligner.lanes
            calm = converter is not None and self._see_lane(live, converter)
            if not calm or len(ledger.aligners) > 1 or any(each.arrivals for each in silences):
                self.aligning_calm, self._ends_ns = False, 0

    def see(self, piece: Piece, now_ns: int) -> Urgency:
        readings, profile = piece.readings, self._profile
        if piece.fault:
            return UNSURE
        if isinstance(readings, list):
            found = self._see_tags(readings, profile.signals_converter, now_ns)
        elif (converter := None if piece.converted else profile.converter) and converter.remembers:
            found = self._see_apart(frames_of([piece], [0]).samples, converter, now_ns)
        elif isinstance(readings, Samples):
            found = self._see_samples(readings, converter, now_ns)
        else:
            time_ns, speed, torque, optional = readings
            values = {MOTION: speed, TORQUE: torque, **(optional or {})}
            found = self._see_row(values, converter)
            found = max(found, self._see_span(time_ns, time_ns, now_ns))
        return max(found, UNSURE) if piece.local and self._zoned else found

    def _see_samples(self, samples: Samples, converter: Converter | None, now_ns: int) -> Urgency:
        time_ns = samples.time_ns
        if not len(time_ns):
            return CALM
        samples = converter.screened_rows(samples) if converter else samples
        found, bounds, names = CALM, self._bounds[converter], (MOTION, TORQUE, *samples.optional)
        for name, (lowest, highest) in zip(names, samples.extremes(), strict=True):
            low, high = bounds.box.get(name, NO_VALUES)
            if not (low <= lowest and highest <= high):
                columns = {MOTION: samples.speed_rpm, TORQUE: samples.torque_nm, **samples.optional}
                found = self._see_closely(columns, bounds)
                break
        if samples.is_rising:
            return max(found, self._see_span(time_ns.item(0), time_ns.item(-1), now_ns))
        self._ends_ns = 0
        return max(found, UNSURE)

    def _see_row(self, values: dict[str, float], converter: Converter | None) -> Urgency:
        bounds = self._bounds[converter]
        if converter:
            values = {name: _screened(converter, name, each) for name, each in values.items()}
        for name, value in values.items():
            low, high = bounds.box.get(name, NO_VALUES)
            if not low <= value <= high:
                return self._see_closely({n: np.array([v]) for n, v in values.items()}, bounds)
        return CALM

    def _see_closely(self, columns: dict[str, Floats], bounds: CalmBounds) -> Urgency:
        read = {name: readings_taken(values) for name, values in columns.items()}
        box = {name: extremes_of(values) for name, values in read.items() if len(values)}
        found = CALM if bounds.widen(box) else self._judged(box, bounds)
        if any(len(read[name]) < len(columns[name]) for name in (MOTION, TORQUE)):
            found = max(found, UNSURE)
        if found:
            self._ends_ns = 0  # whatever it begins, the samples after it may end
        return found

    def _judged(self, box: Box, bounds: CalmBounds) -> Urgency:
        in_doubt = bounds.checks_in_doubt(box)
        return URGENT if in_doubt - self._gravest else UNSURE if in_doubt else CALM

    def _see_span(self, first_ns: int, last_ns: int, now_ns: int) -> Urgency:
        newest_ns, self._newest_ns = self._newest_ns, max(self._newest_ns, last_ns)
        if self._stamps_ns:
            newest_ns = max(newest_ns, *self._stamps_ns.values())
        return self._by_time(first_ns, last_ns, newest_ns, now_ns)

    def _by_time(self, first_ns: int, last_ns: int, newest_ns: int, now_ns: int) -> Urgency:
        if first_ns <= newest_ns or last_ns > now_ns + HOUR_NS:
            self._ends_ns = 0
        if last_ns >= self._ends_ns:
            return UNSURE
        if first_ns < self._due_ns - MINUTE_NS:
            self._due_ns = (first_ns // MINUTE_NS + 1) * MINUTE_NS
        return MINUTE_ENDED if last_ns >= self._due_ns else CALM

    def _see_tags(
        self, readings: Iterable[SignalReading], converter: Converter | None, now_ns: int
    ) -> Urgency:
        if converter is None:
            return UNSURE
        found, bounds = CALM, self._bounds[converter.of_speeds]
        for name, time_ns, raw, local, sender in readings:
            if raw != raw:
                continue
            if (local and self._zoned) or (sender and self._senders.get(name) != sender):
                self._ends_ns = 0
            value = _screened(converter, name, raw)
            low, high = bounds.box.get(name, NO_VALUES)
            if not low <= value <= high or (name == MOTION and converter.conversion.position):
                closely = self._see_series(name, np.array([time_ns]), np.array([value]), converter)
                found = max(found, closely)
            found = max(found, self._see_signal(name, time_ns, time_ns, now_ns))
        if found != MINUTE_ENDED:
            return found
        self._held_until_ns = self._held_until_ns or now_ns + converter.disorder_ns + _FETCHES_NS
        return CALM if now_ns < self._held_until_ns else found

    def _see_apart(self, rows: Samples, converter: Converter, now_ns: int) -> Urgency:
        """Rows of positions, or of values sent on change, are aligned like tags."""
        if not len(rows):
            return CALM
        whole = not np.isnan(rows.speed_rpm.sum() + rows.torque_nm.sum())
        if not rises(rows.time_ns) or not (whole or converter.conversion.on_change):
            self._ends_ns = 0
        found = self._see_signal(UNCHANGED, rows.time_ns.item(0), rows.time_ns.item(-1), now_ns)
        for name, raw in {MOTION: rows.speed_rpm, TORQUE: rows.torque_nm, **rows.optional}.items():
            if len(time_ns := rows.time_ns[sent := raw == raw]):
                values = converter.screened(name, raw[sent])
                found = max(found, self._see_series(name, time_ns, values, converter))
                found = max(
                    found, self._see_signal(name, time_ns.item(0), time_ns.item(-1), now_ns)
                )
        return found

    def _see_lane(self, lane: Lane, converter: Converter) -> bool:
        found = CALM
        for name, (time_ns, values) in lane.signals.items():
            # The last that has been counted still holds.
            start = max(int(time_ns.searchsorted(lane.done_ns, "right")) - 1, 0)
            if name != UNCHANGED and len(time_ns):
                found = max(
                    found, self._see_series(name, time_ns[start:], values[start:], converter)
                )
            if len(time_ns):
                self._stamps_ns[name] = time_ns.item(-1)
        self._newest_ns = max(self._newest_ns, lane.done_ns)
        if len(waiting_ns := lane.waiting_ns()):
            first_ns, last_ns = extremes_of(waiting_ns)
            found = max(found, self._by_time(first_ns, last_ns, self._newest_ns, LATEST_NS))
        ending = [each.at_ns for each in lane.arrivals if each.newest_ns >= self._due_ns]
        self._held_until_ns = ending[0] + converter.disorder_ns if ending else 0
        return found < UNSURE and lane.paired_ns >= 0

    def _see_series(
        self, name: str, time_ns: Stamps, values: Floats, converter: Converter
    ) -> Urgency:
        """A reading meets whichever values the other signals hold, so all must be in the box."""
        if name == MOTION and converter.conversion.position:
            speed_rpm = self._fastest_rpm(time_ns, values, converter)
            values = np.array([-speed_rpm, speed_rpm])
        read, bounds = readings_taken(values), self._bounds[converter.of_speeds]
        found = UNSURE if len(read) < len(values) and name in (MOTION, TORQUE) else CALM
        if len(read) and not bounds.widen(box := {name: extremes_of(read)}):
            found = max(self._judged({**bounds.box, **box}, bounds), UNSURE)
        if found:
            self._ends_ns = 0
        return found

    def _see_signal(self, name: str, first_ns: int, last_ns: int, now_ns: int) -> Urgency:
        newest_ns = self._stamps_ns.get(name, 0)
        self._stamps_ns[name] = max(newest_ns, last_ns)
        if name in (MOTION, TORQUE):
            newest_ns = max(newest_ns, self._newest_ns) if newest_ns else LATEST_NS
        return self._by_time(first_ns, last_ns, newest_ns, now_ns)

    def _fastest_rpm(self, time_ns: Stamps, positions: Floats, converter: Converter) -> float:
        """From the last position through these. It is infinite where they give no speed."""
        before, self._position = self._position, (time_ns.item(-1), positions.item(-1))
        if before:
            time_ns = np.concatenate(([before[0]], time_ns))
            positions = np.concatenate(([before[1]], positions))
        with np.errstate(all="ignore"):
            steps = positions[1:] - positions[:-1]
            if wrap := converter.conversion.position and converter.conversion.position.wrap:
                steps -= wrap * np.rint(steps / wrap)
            steps /= np.minimum(time_ns[1:] - time_ns[:-1], converter.drive.max_gap_ns)
        fastest = extremes_of(np.abs(steps))[1] if len(steps) else 0.0
        speed_rpm: float = fastest * abs(converter.output_turns_per_step) * MINUTE_NS * (1 + 1e-12)
        return speed_rpm if speed_rpm == speed_rpm else math.inf


def _screened(converter: Converter, name: str, raw: float) -> float:
    is_plain = converter.screened(name, _NO_READINGS) is _NO_READINGS
    return raw if is_plain else converter.screened(name, np.array([raw])).item()


def _first_window_due_ns(ledger: Ledger) -> int:
    unjudged = ledger.usage.unfinished()
    return (unjudged.item(0) + 1) * MINUTE_NS if len(unjudged) else LATEST_NS


def _first_end_ns(ledger: Ledger) -> int:
    """The earliest stamp at which a calm sample may change an alert of the samples or the data."""
    profile, tails = ledger.profile, ledger.usage.timeline.tails
    # A shock uses its share of the budget once the next sample has given it a length.
    in_shock = tails.size and abs(tails.item(timeline.TORQUE, -1)) > profile.shock_threshold_nm
    if in_shock or any(run.changes for run in ledger.notes.health.runs.values()):
        return 0
    ends_ns = [LATEST_NS]
    for rule, episode in ledger.notes.alerts.episodes.items():
        check = profile.pack.checks[rule]
        if "sample" in check.spec.judges:
            calm_s = check.spec.clear_after_s * (not ledger.book.is_acknowledged_latch(rule))
            ends_ns.append(episode.last_near_ns + round(calm_s * SECOND_NS) if calm_s else 0)
        elif not _MENDED_AT_ONCE.isdisjoint(profile.pack.inputs_of[rule]):
            return 0
    return min(ends_ns)


def _at_their_gravest(ledger: Ledger) -> frozenset[str]:
    """The checks whose alert is open, and can neither get graver nor be raised anew."""
    found = []
    for rule, episode in ledger.notes.alerts.episodes.items():
        spec = ledger.profile.pack.checks[rule].spec
        gravest = Status.FAIL if spec.severity == "fail" else Status.WARN
        if episode.status == gravest and not episode.pending and not spec.latch:
            found.append(rule)
    return frozenset(found)
