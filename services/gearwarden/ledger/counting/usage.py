"""What an axis has carried: the totals that depend on event time alone."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting import minute_windows, spectrum
from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting.buckets import add_slow_steps, buckets_of_samples, buckets_of_wear
from gearwarden.ledger.counting.hardest_windows import Busiest
from gearwarden.ledger.counting.history import History, HistoryNotes
from gearwarden.ledger.counting.life_by_time import by_day, life_by_minute, thinned
from gearwarden.ledger.counting.minutes import Wear, minute_starts, minutes_of_samples, no_minutes
from gearwarden.ledger.counting.portions import Portion, add_shocks, portion_of, portions_of
from gearwarden.ledger.counting.readable import held_by, is_readable, new_drops, only_readable
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.shocks import Shock, joined, shocks_in
from gearwarden.ledger.counting.strains import Strained, no_strains, strains_of
from gearwarden.ledger.counting.swings import Swing
from gearwarden.ledger.counting.timeline import Intervals, Mask, Timeline, TimelineNotes
from gearwarden.ledger.counting.totals import Totals as Totals
from gearwarden.ledger.counting.windows import WINDOW_MINUTES, Windows, window_damage
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.stages import Stages, finished
from gearwarden.load.samples import MINUTE_NS, Frames, Samples, Stamps
from gearwarden.load.summary import Floats, Values


@dataclass
class UsageNotes:
    booked: Totals = field(default_factory=Totals)
    timeline: TimelineNotes = field(default_factory=TimelineNotes)
    swing: Swing = field(default_factory=Swing)
    open_shocks: list[Shock] = field(default_factory=list)
    dropped_ranges: list[tuple[int, int]] = field(default_factory=list)
    busiest: Busiest = field(default_factory=Busiest)
    bearing_life_uncounted: bool = False  # for some samples, a force or a figure was lacking
    history: HistoryNotes = field(default_factory=HistoryNotes)
    strained: Strained | None = None


@dataclass
class Step:
    """What one run of frames brought to be judged."""

    samples: Samples
    window_ends_ns: Stamps
    windows: dict[str, Values]
    uncertain: Frames | None  # not counted now, and perhaps never
    repeated: Samples | None = None  # from time that had been counted
    newest_before_ns: int = -1
    over_cycle: Callable[[], dict[str, Values]] | None = None  # the windows, by their whole cycle
    revises: bool = False  # late samples have changed windows, which reach up to the newest


class Usage:
    def __init__(self, profile: Profile, notes: UsageNotes) -> None:
        self.profile, self.notes = profile, notes
        self.timeline = Timeline(notes.timeline)
        self.minutes = no_minutes()
        self.strains = no_strains()
        self.spectrum = Tally.empty(spectrum.SUMS)
        self.days = Tally.empty(1)
        self.history = History(notes.history)
        # Worked out when they are asked for, and kept until something has `changed`.
        self._seams: Portion | None = None
        self._recent: Tally | None = None
        self._standing: tuple[Totals, Tally] | None = None

    def take(self, frames: Frames) -> Iterator[Step]:
        return (finished(run) for run in self.runs_of(frames))

    def runs_of(self, frames: Frames) -> Iterator[Stages[Step]]:
        """Each must be finished before the next is begun."""
        self.adopt_exponent()
        if not (whole := is_readable(frames.samples)):
            for buckets in new_drops(frames, self.timeline, self.notes.dropped_ranges):
                self.notes.booked.dropped_samples += int(buckets.cells[cell.DROPPED].sum())
                self.history.add(buckets)
            frames, self._standing = only_readable(frames), None
        for run in frames.rising_runs():
            yield self._take_run(run, whole)

    def totals(self) -> Totals:
        """The booked totals, with all that could still be revised by a late frame."""
        return self._as_it_stands()[0]

    def recent_minutes(self) -> Tally:
        if self._recent is None:
            self._recent = self.minutes.updated(self._unbooked().minutes)
        return self._recent

    def life_by_day(self) -> Tally:
        return self.days.updated(by_day(self._as_it_stands()[1]))

    def changed(self) -> None:
        self._seams = self._recent = self._standing = None

    def unbooked_buckets(self) -> Tally:
        """With the history's, they add up to `totals`."""
        life = life_by_minute(self.recent_minutes(), self._as_it_stands()[1])
        shocks = add_shocks(Totals(), self._unbooked_shocks(), self.profile)
        return self._unbooked().buckets.plus(life, *shocks)

    def whole_spectrum(self) -> Tally:
        wear = Wear.of(self.timeline.unbooked(self.profile.max_gap_ns), self.profile.standstill_rpm)
        return self.spectrum.plus(spectrum.spectrum_of(wear, self.profile.typical_torque_nm))

    def unfinished(self) -> Stamps:
        """The minutes that no sample of a later minute has ended yet."""
        return self.minutes.keys.compress(np.isnan(self.minutes.cells[row.JUDGED]))

    def windows_at(self, keys: Stamps) -> Windows:
        """That end with these of the recent minutes."""
        minutes, profile = self.recent_minutes(), self.profile
        windows = Windows(minutes, minutes.keys.searchsorted(keys), profile.life_exponent)
        return windows.with_strains(self.strains, profile)

    def beyond_peaks(self, samples: Samples) -> Mask:
        """Which have a higher torque than any that was counted in their minute, or ever."""
        last_ns, peak_nm = self.notes.booked.last_ns or 0, self.notes.booked.peak_torque_nm
        return minute_windows.beyond_peaks(self.minutes, samples, last_ns, peak_nm)

    def take_peaks(self, samples: Samples) -> None:
        """Of samples in time order that count for no time."""
        extremes = minutes_of_samples(samples, samples.time_ns[:0], np.empty(0))
        self._take_extremes(samples, extremes)
        buckets = buckets_of_samples(samples, extremes)
        buckets.cells[: cell.SUMS] = 0
        self.minutes = self.minutes.updated(extremes)
        self.history.add(buckets)
        self.changed()

    def take_intervals(self, samples: Samples, length_ns: Stamps) -> None:
        """Time that the timeline has passed over, such as that of a confirmed suspect."""
        self.book([Intervals(samples.time_ns, length_ns, self.held_by(samples))])

    def adopt_exponent(self) -> None:
        """After a change of rules, restates the load sums so that mean torques stay the same."""
        booked, exponent = self.notes.booked, self.profile.life_exponent
        if booked.life_exponent == exponent:
            return
        self.changed()
        if booked.life_exponent and booked.load > 0:
            power = exponent / booked.life_exponent - 1
            booked.load *= (booked.load / booked.turns) ** power
            minute_windows.restate_loads(self.minutes, power)
        booked.life_exponent = exponent

    def held_by(self, samples: Samples) -> Floats:
        held, lacks_bearing_life = held_by(samples, self.profile)
        self.notes.bearing_life_uncounted |= lacks_bearing_life
        return held

    def book(self, parts: list[Intervals], *extremes: Tally) -> None:
        """Adds intervals, each part in time order, to the totals and the history."""
        finished(self._book(parts, extremes))

    def _book(self, parts: list[Intervals], extremes: Sequence[Tally]) -> Stages[None]:
        profile, notes, timeline = self.profile, self.notes, self.timeline
        parts, unbooked = (
            [each for each in parts if len(each)],
            timeline.unbooked(profile.max_gap_ns),
        )
        portion, seams, loads = yield from portions_of(parts, unbooked, profile)
        portion.add_to(notes.booked, profile.life_exponent)
        self.minutes = self.minutes.updated(portion.minutes.plus(*extremes))
        self.spectrum = self.spectrum.updated(loads)
        self.history.add(portion.buckets)
        self.changed()
        self._seams = seams

        yield
        found = [shock for part in parts for shock in shocks_in(part, profile.shock_threshold_nm)]
        if found or notes.open_shocks:
            # A shock that touches the edge of a span may go on in a frame that has not come yet.
            firsts, lasts = set(timeline.first_ns.tolist()), set(timeline.last_ns.tolist())
            shocks = joined(notes.open_shocks + found)
            notes.open_shocks = [s for s in shocks if s.start_ns in firsts or s.end_ns in lasts]
            still_open = set(notes.open_shocks)
            self.book_shocks([shock for shock in shocks if shock not in still_open])

    def book_shocks(self, shocks: list[Shock]) -> None:
        self.history.add(*add_shocks(self.notes.booked, shocks, self.profile))

    def add_wear(self, totals: Totals, wear: Wear) -> Tally:
        portion = portion_of(wear, self.profile)
        portion.add_to(totals, self.profile.life_exponent)
        return portion.minutes

    def buckets_of(self, wear: Wear, minutes: Tally) -> Tally:
        profile = self.profile
        return buckets_of_wear(wear, minutes, profile.life_exponent, profile.counts_bearing_life)

    def _unbooked(self) -> Portion:
        if self._seams is None:
            seams = self.timeline.unbooked(self.profile.max_gap_ns)
            self._seams = portion_of(Wear.of(seams, self.profile.standstill_rpm), self.profile)
        return self._seams

    def _unbooked_shocks(self) -> list[Shock]:
        threshold_nm = self.profile.shock_threshold_nm
        pieces = [each for part in self._unbooked().parts for each in shocks_in(part, threshold_nm)]
        return joined(self.notes.open_shocks + pieces)

    def _as_it_stands(self) -> tuple[Totals, Tally]:
        """The totals, and the damage of each window that is not booked yet."""
        if self._standing is None:
            totals, profile = self.notes.booked.copy(), self.profile
            self._unbooked().add_to(totals, profile.life_exponent)
            damage = window_damage(self.recent_minutes(), profile)
            totals.life_used += sum(damage.cells[0].tolist())
            add_shocks(totals, self._unbooked_shocks(), profile)
            # A worker holds thousands of ledgers, and this would be the largest part of each.
            self._standing, self._recent = (totals, damage), None
        return self._standing

    def _take_run(self, run: Frames, readable: bool) -> Stages[Step]:
        samples, timeline, gap_ns = run.samples, self.timeline, self.profile.max_gap_ns
        end_ns, closed_until_ns = samples.time_ns.item(-1), self.notes.timeline.closed_until_ns
        newest_ns = timeline.last_ns.item(-1) if len(timeline.last_ns) else -1
        held = self.held_by(samples)
        fresh, inner = timeline.admit(samples.time_ns, held, run.frame_of, gap_ns, in_place=True)
        yield
        step = Step(samples, np.empty(0, np.int64), {}, None, None, newest_ns)
        if fresh is not None or not readable:
            good = np.isfinite(samples.speed_rpm)
            if fresh is not None:
                doubtful = ~fresh & (samples.time_ns < closed_until_ns)
                step.uncertain = run[doubtful] if doubtful.any() else None
                step.repeated, good = samples[~fresh & good], good & fresh
            step.samples = samples = samples if good.all() else samples[good]
            if fresh is not None and not fresh.any():
                return step
        extremes = [self._take_samples(samples)] if len(samples) else []
        yield

        # How far the stream has come. A lone stamp, which may be a wild one, does not move it.
        reached_ns = inner.start_ns.item(-1) if len(inner) else -1
        if (position_ns := timeline.latest_seam_ns(reached_ns, end_ns, gap_ns)) < 0:
            position_ns = min(end_ns, self.notes.booked.last_ns or end_ns)
        sealed = timeline.seal(position_ns, gap_ns)
        yield
        yield from self._book([inner, sealed], extremes)
        yield
        self._add_windows(step, end_ns // MINUTE_NS)
        yield
        if retiring := minute_windows.retiring(self.minutes, position_ns):
            self._retire(*retiring)
        self.history.shed(position_ns // MINUTE_NS)
        return step

    def _take_samples(self, samples: Samples) -> Tally:
        """Returns the extremes of their minutes."""
        profile, booked, swing = self.profile, self.notes.booked, self.notes.swing
        limits, before = (
            (profile.standstill_rpm, profile.max_gap_ns),
            (swing.at_ns, swing.speed_rpm),
        )
        columns = _, starts = minute_starts(samples.time_ns)
        swing_ns, swing_deg, longest_step_ns = swing.follow_steps(samples, *limits, starts)
        extremes = minutes_of_samples(samples, swing_ns, swing_deg, columns)
        buckets = buckets_of_samples(samples, extremes, starts)
        booked.samples += len(samples)
        peak_nm = self._take_extremes(samples, extremes)
        strains, self.notes.strained = strains_of(samples, peak_nm, self.notes.strained, profile)
        if strains:
            self.strains = self.strains.updated(strains)
        if longest_step_ns > cell.SURELY_SLOW_NS and not profile.sends_on_change:
            add_slow_steps(buckets, samples, before, *limits)
            sums = buckets.cells[: cell.SUMS].sum(axis=1).tolist()
            booked.slow_ns += round(sums[cell.SLOW_NS])
            booked.speed_steps += sums[cell.SPEED_STEPS]
            booked.speed_levels += sums[cell.SPEED_LEVELS]
        self.history.add(buckets)
        return extremes

    def _take_extremes(self, samples: Samples, extremes: Tally) -> float:
        """Returns their peak torque."""
        booked, highest = self.notes.booked, np.fmax.reduce(extremes.cells, axis=1).tolist()
        self.notes.busiest.take_signals(samples.optional, samples.outline and samples.outline[2:])
        peak_nm: float = max(highest[row.HIGH_TORQUE : row.HIGH_SPEED])
        booked.peak_torque_nm = max(booked.peak_torque_nm, peak_nm)
        booked.peak_speed_rpm = max(booked.peak_speed_rpm, *highest[row.HIGH_SPEED : row.SWING_DEG])
        booked.largest_swing_deg = max(booked.largest_swing_deg, highest[row.SWING_DEG])
        return peak_nm

    def _add_windows(self, step: Step, current_minute: int) -> None:
        time_ns = step.samples.time_ns
        is_late = len(time_ns) and time_ns.item(0) < step.newest_before_ns
        late_minute = time_ns.item(0) // MINUTE_NS if is_late else None
        if not (due := minute_windows.take_due(self.minutes, current_minute, late_minute)):
            return
        windows, busiest = self.windows_at(due.keys), self.notes.busiest
        if late_minute is None:
            busiest.take_windows(windows.values)
        else:
            for chosen, again in ((due.new, False), (~due.new, True)):
                some = {name: np.asarray(each)[chosen] for name, each in windows.values.items()}
                busiest.take_windows(some, again=again)
        step.window_ends_ns, step.revises = (due.keys + 1) * MINUTE_NS, due.revises
        step.windows, step.over_cycle = windows.values, windows.over_cycle

    def _retire(self, closing: Mask, forgotten: Mask) -> None:
        """Books the life of windows that have left the late horizon, and forgets older ones."""
        keys, cells = self.minutes.keys, self.minutes.cells
        if cells[row.UNBOOKED_LOAD, closing].any():
            # Seams help to settle the duty mode, but their load is booked when they are sealed.
            seams = self._unbooked().minutes.copy()
            seams.cells[row.UNBOOKED_LOAD] = 0
            damage = window_damage(self.minutes.updated(seams), self.profile)
            damage = damage[np.isin(damage.keys, keys[closing] // WINDOW_MINUTES)]
            self.notes.booked.life_used += float(damage.cells.sum())
            self.days = thinned(self.days.updated(by_day(damage)))
            self.history.add(life_by_minute(self.minutes[closing], damage))
            cells[row.UNBOOKED_LOAD, closing] = 0
        if forgotten.any():
            self.minutes = self.minutes[~forgotten]
            if len(self.strains):
                self.strains = self.strains[np.isin(self.strains.keys, self.minutes.keys)]
        self._recent = self._standing = None
