"""Counts a span again in a ledger of its own, and then swaps it in. Until then, nothing changes."""

import copy
from dataclasses import replace

import numpy as np

from gearwarden.errors import ConflictError, InputError
from gearwarden.ledger.correcting import findings
from gearwarden.ledger.correcting.decisions import confirm
from gearwarden.ledger.correcting.exclusion import set_aside_under, standing_exclusions
from gearwarden.ledger.correcting.record import correcting, moment
from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.spans import (
    cut_out,
    inside,
    newest_sample,
    opening_of,
    put_in,
    whole_history,
)
from gearwarden.ledger.details import life_rating
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.notes import Correction, LedgerNotes
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.evidence import thin
from gearwarden.ledger.upkeep.thinned import with_excursions
from gearwarden.load.samples import MINUTE_NS

# The new count of a bucket must have this share of its time, or of its samples.
_ENOUGH = 0.9


class Recount:
    """Give the old telemetry to `fresh`, as to any ledger, and then call `swap_into`."""

    def __init__(self, ledger: Ledger, profile: Profile, from_ns: int | None, now_ns: int) -> None:
        """`profile` has the settings, and perhaps the model, to count under."""
        self._from_ns = from_ns
        self.changes_model = life_rating(profile) != life_rating(ledger.profile)
        notes = LedgerNotes(ledger.notes.reducer_number, not_before_ns=ledger.notes.not_before_ns)
        firsts_ns = ledger.usage.timeline.first_ns
        if notes.reducer_number > 1 and notes.not_before_ns < 0 and from_ns is None:
            # The id was removed and added again, and earlier telemetry is a former reducer's.
            notes.not_before_ns = int(firsts_ns.min(initial=now_ns)) - 1
        notes.excluded = list(ledger.notes.excluded)
        history = ledger.usage.history.notes
        notes.usage.history.days_before = history.days_before
        notes.usage.history.hours_before = history.hours_before
        self.fresh = Ledger(profile, notes)
        self.fresh.usage.history.ages = False
        self.fresh.review(now_ns)
        self._number = ledger.notes.reducer_number

    def swap_into(
        self,
        ledger: Ledger,
        by: str,
        reason: str,
        now_ns: int,
        *,
        to_the_end: bool,
        detail: str = "",
    ) -> Correction:
        """`ledger` is the axis's as it now stands, under the same profile. Unless `to_the_end`,
        only the time that the new data covers is replaced. It may be called again, with a newer
        ledger and after more data, if that one could not be stored."""
        if ledger.notes.reducer_number != self._number:
            raise ConflictError("id", "its reducer was replaced meanwhile; nothing was changed")
        fresh = _copy_of(self.fresh)
        fresh.settle(now_ns)
        _repeat_decisions(ledger, fresh, now_ns)
        start, end = self._span(ledger, fresh, to_the_end)
        span_ns = start * MINUTE_NS, end * MINUTE_NS
        for each in standing_exclusions(ledger):
            if (each.from_ns, each.to_ns) not in fresh.notes.excluded:
                raise ConflictError("id", "a span was excluded meanwhile; nothing was changed")
        with correcting(ledger, "recount", span_ns, by, reason, now_ns) as correction:
            correction.detail = detail
            newest, busiest = newest_sample(fresh.usage), copy.deepcopy(fresh.notes.usage.busiest)
            cut_out(ledger.usage, start, end)
            put_in(ledger.usage, cut_out(fresh.usage, start, end), busiest)
            timeline = ledger.usage.timeline
            timeline.cover(fresh.usage.timeline, *span_ns)
            if newest and newest[0] == timeline.last_ns[-1] < span_ns[1]:
                timeline.tails[:, -1] = newest[1]
                ledger.notes.usage.swing = fresh.notes.usage.swing
                ledger.notes.health.newest = fresh.notes.health.newest
                ledger.notes.latest |= fresh.notes.latest
            _swap_findings(ledger, fresh, correction)
            _drop_set_aside(ledger, correction, everywhere=self.changes_model)
            if self.changes_model:
                ledger.notes.unknown_checks = fresh.notes.unknown_checks
            ledger.usage.changed()
        return correction

    def _span(self, ledger: Ledger, fresh: Ledger, to_the_end: bool) -> tuple[int, int]:
        history, seen = ledger.usage.history, fresh.usage.timeline
        if not len(seen.last_ns):
            raise ConflictError("id", "no telemetry of this axis was found; nothing was changed")
        old = whole_history(ledger.usage)
        new = history.aged(whole_history(fresh.usage))
        first_ns, last_ns = int(seen.first_ns[0]), int(seen.last_ns[-1])
        keys = np.concatenate((old.keys, opening_of(ledger.usage).keys, new.keys))
        start, end = (
            int(keys.min(initial=first_ns // MINUTE_NS)),
            max(int(keys.max(initial=0)), last_ns // MINUTE_NS) + 1,
        )
        whole = history.whole_span(start, end)
        if not to_the_end:
            start, end = first_ns // MINUTE_NS, last_ns // MINUTE_NS + 1
        if self._from_ns is not None:
            start = self._from_ns // MINUTE_NS
        if start >= end:
            raise InputError("from", f"lies after the last sample, of {moment(last_ns)}")
        start, end = history.whole_span(start, end)
        lacking = _lacking(ledger, old, new, (start, end), (first_ns, last_ns))
        if not to_the_end:
            # A recording seldom starts or ends with a bucket, and the old count of those stays.
            if lacking[:1] == [start] and self._from_ns is None:
                start = history.whole_span(start, lacking.pop(0) + 1)[1]
            if lacking and history.whole_span(lacking[-1], lacking[-1] + 1)[1] == end:
                end = history.whole_span(last := lacking.pop(), last + 1)[0]
        if lacking or start >= end:
            at = moment((lacking or [end])[0] * MINUTE_NS)
            cause = (
                f"the telemetry from {at} is no longer all there: what was found runs from "
                f"{moment(first_ns)} to {moment(last_ns)}. Nothing was changed. Give a later "
                "`from`, or a recording, or exclude that time first"
            )
            raise ConflictError("from", cause)
        if self.changes_model and (start > whole[0] or end < whole[1]):
            cause = "another model needs all of the axis's telemetry; nothing was changed"
            raise ConflictError("model", cause)
        return start, end


def _lacking(
    ledger: Ledger, old: Tally, new: Tally, span: tuple[int, int], seen_ns: tuple[int, int]
) -> list[int]:
    """The buckets of the span whose data the new count has not had."""
    if len(opening := opening_of(ledger.usage)):
        first, last = ledger.usage.history.notes.opening_span
        old = old.plus(opening)
        old, new = (
            t.grouped_by(np.where(inside(t, first, last), first, t.keys)) for t in (old, new)
        )
    old = old[inside(old, *span) & (old.cells[cell.SAMPLES] > 0)]
    new = new.plus(cell.blank(old.keys))
    before, after = old.cells, new.cells[:, np.searchsorted(new.keys, old.keys)]
    gap_ns = ledger.profile.max_gap_ns
    timed = after[cell.OBSERVED_NS] >= np.maximum(_ENOUGH * before[cell.OBSERVED_NS], 1)
    sampled = after[cell.SAMPLES] + after[cell.DROPPED] >= _ENOUGH * before[cell.SAMPLES]
    cut = -before[cell.FIRST_US] * 1000 < seen_ns[0] - gap_ns
    cut |= before[cell.LAST_US] * 1000 > seen_ns[1] + gap_ns
    keys: list[int] = old.keys[cut | ~(timed | sampled)].tolist()
    return keys


def _copy_of(ledger: Ledger) -> Ledger:
    shared = (ledger.profile, ledger.admission.calm)
    return copy.deepcopy(ledger, {id(each): each for each in shared})


def _repeat_decisions(ledger: Ledger, fresh: Ledger, now_ns: int) -> None:
    decided = {(s.signal, s.first_ns, s.value): s.state for s in ledger.archive.suspects}
    for suspect in fresh.admission.suspects.held:
        state = decided.get((suspect.signal, suspect.first_ns, suspect.value), "held")
        if state == "confirmed":
            confirm(fresh, suspect, now_ns)
        elif state == "dismissed":
            suspect.state = state


def _swap_findings(ledger: Ledger, fresh: Ledger, correction: Correction) -> None:
    def within(time_ns: int) -> bool:
        return correction.from_ns <= time_ns < correction.to_ns

    findings.withdraw(ledger, correction, {each.id for each in fresh.notes.alerts.open.values()})
    findings.adopt(ledger, fresh, correction)
    thinned = [e for e in thin(ledger.archive.excursions) if e.set_aside_by != correction.number]
    ledger.archive.thinned = with_excursions(ledger.archive.thinned, thinned)
    suspects = ledger.archive.suspects
    numbered = max((each.number for each in suspects), default=0)
    suspects[:] = [s for s in suspects if not (within(s.first_ns) and within(s.last_ns))]
    found = (each for each in fresh.archive.suspects if within(each.first_ns))
    suspects += [replace(each, number=n) for n, each in enumerate(found, numbered + 1)]
    if not ledger.admission.suspects.held:
        ledger.judge.end_doubts()


def _drop_set_aside(ledger: Ledger, correction: Correction, *, everywhere: bool) -> None:
    """What an exclusion has set aside was counted under the old settings."""
    parts = ledger.usage.history.parts
    for each in standing_exclusions(ledger):
        if everywhere or (each.from_ns < correction.to_ns and each.to_ns > correction.from_ns):
            each.busiest, each.withdrawn_alerts = None, []
            for name in [name for name in parts if name.startswith(set_aside_under(each.number))]:
                del parts[name]
