"""Registers axes, one or many. All of them are checked before any is written."""

import asyncio
import itertools
import time
from collections.abc import Sequence
from dataclasses import dataclass, field

from gearwarden.api.calls import Context
from gearwarden.errors import ConflictError, InputError
from gearwarden.ledger import stored
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.details import (
    Details,
    changes_between,
    details_of,
    life_rating,
    merged,
    note_changes,
)
from gearwarden.ledger.ledger import Ledger, LedgerNotes
from gearwarden.ledger.notes import DetailChange
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.stored import Fields
from gearwarden.schema import field_path, validate
from gearwarden.store.ledgers import Write

_AXES_IN_STEP = 400


@dataclass
class Entry:
    """One axis of a request, and what comes of it."""

    stated: Details
    clear: Sequence[str]
    place: str
    created: bool = False
    changes: list[DetailChange] = field(default_factory=list)
    profile: Profile | None = None

    @property
    def id(self) -> str:
        return str(self.stated.get("id", ""))


@dataclass(frozen=True)
class Registration:
    context: Context
    by: str
    replace: bool = False
    keep_existing: bool = False

    async def carry_out(self, entries: list[Entry], *, dry_run: bool) -> None:
        if self.replace and self.keep_existing:
            raise InputError("replace", "cannot go with keep_existing")
        seen: set[str] = set()
        for entry in entries:
            if entry.id in seen:
                raise InputError(f"{entry.place}.id", f"{entry.id[:200]} is listed twice")
            seen.add(entry.id)
        for some in _steps(entries):
            found = await self.context.store.ledgers.read(each.id for each in some)
            await asyncio.to_thread(self._plan_all, some, found)
        if not dry_run:
            for some in _steps([each for each in entries if each.created or each.changes]):
                await self._write(some)

    async def faults(self, entries: list[Entry]) -> dict[str, InputError]:
        """Plans each entry and writes none. Gives, by id, why some would be refused."""
        refused: dict[str, InputError] = {}

        def plan(some: list[Entry], found: dict[str, Fields]) -> None:
            for entry in some:
                try:
                    self._plan_all([entry], found)
                except InputError as error:
                    refused[entry.id] = error

        for some in _steps(entries):
            found = await self.context.store.ledgers.read(each.id for each in some)
            await asyncio.to_thread(plan, some, found)
        return refused

    def _plan_all(self, entries: list[Entry], found: dict[str, Fields]) -> None:
        for entry in entries:
            self._plan(entry, found.get(entry.id, {}), time.time_ns())

    def _plan(self, entry: Entry, fields: Fields, now_ns: int) -> Profile:
        before = stored.axis_in(fields) if fields else None
        kept = details_of(before) if before and not self.replace else {}
        details = merged(kept, entry.stated, entry.clear)
        axis = validate(Axis, details, lambda at: field_path((entry.place, *at)))
        if before and axis.design_duty not in (None, before.design_duty):
            # A new design duty would otherwise be hidden behind the baseline.
            axis = (
                axis if "baseline" in entry.stated else axis.model_copy(update={"baseline": None})
            )
        if not (profile := entry.profile) or profile.axis != axis:
            profile = Profile(self.context.library, axis, f"{entry.place}.")
        entry.created, entry.profile = before is None, profile
        entry.changes = changes_between(before, axis, self.by, now_ns) if before else []
        if before and entry.changes:
            if self._rating_differs(before, profile):
                _require_unused(fields, before, entry.place)
            elif self.keep_existing:
                entry.changes = []
        return profile

    def _rating_differs(self, before: Axis, profile: Profile) -> bool:
        if (before.model, before.reducer) == (profile.axis.model, profile.axis.reducer):
            return False
        try:
            return life_rating(self.context.store.rules.profile(before)) != life_rating(profile)
        except InputError:
            return False  # its code has left the catalog, and this is how to give the new one

    async def _write(self, entries: list[Entry]) -> None:
        store, ids = self.context.store, [each.id for each in entries]
        await store.ledgers.count_waiting(each.id for each in entries if not each.created)
        found = await store.ledgers.read(ids)
        numbers = await store.ledgers.next_reducer_numbers(i for i in ids if i not in found)
        # The grease's hours are restated from the history, which is read for those axes alone.
        alone = {e.id for e in entries if any(c.key == "count_hours" for c in e.changes)}

        def writes() -> list[Write | None]:
            return [
                self._edit(each, found.get(each.id, {}), numbers.get(each.id, 1), time.time_ns())
                for each in entries
                if each.id not in alone
            ]

        stale = await store.ledgers.write(filter(None, await asyncio.to_thread(writes)))
        for entry in (each for each in entries if each.id in alone or each.id in stale):
            await self._write_alone(entry)
        for axis_id in (await store.presence.unregistered()).keys() & ids:
            await store.presence.registered(axis_id)

    async def _write_alone(self, entry: Entry) -> None:
        ledgers = self.context.store.ledgers

        async def edit(fields: Fields, now_ns: int) -> Write | None:
            numbers = await ledgers.next_reducer_numbers([] if fields else [entry.id])
            return self._edit(entry, fields, numbers.get(entry.id, 1), now_ns)

        await ledgers.change(entry.id, edit)

    def _edit(self, entry: Entry, fields: Fields, number: int, now_ns: int) -> Write | None:
        if fields or not (profile := entry.profile) or not entry.created:
            profile = self._plan(entry, fields, now_ns)
        if entry.created:
            ledger = Ledger(profile, LedgerNotes(reducer_number=number))
        elif entry.changes:
            ledger = stored.with_details(fields, profile, self.context.store.rules.profile, now_ns)
            note_changes(ledger, entry.changes, now_ns)
        else:
            return None
        ledger.notes.registered_by = self.by
        ledger.review(now_ns)
        return Write.of(ledger, fields, now_ns)


def _steps(entries: list[Entry]) -> list[list[Entry]]:
    rest = iter(entries)
    return list(iter(lambda: list(itertools.islice(rest, _AXES_IN_STEP)), []))


def _require_unused(fields: Fields, before: Axis, place: str) -> None:
    """Until it has counted a sample, a ledger belongs to no model, and a slip can be mended."""
    notes = stored.notes_in(fields)
    if notes.usage.booked.samples or notes.excluded:
        fitted = before.model or (before.reducer.label if before.reducer else "an unrated reducer")
        cause = (
            f"{before.id} has a ledger for {fitted}. If another reducer was fitted, record a "
            "replacement. If this one was entered wrongly, recount with the right one, on the "
            "axis's data page or with `gearwarden axes recount --model`"
        )
        raise ConflictError(f"{place}.model", cause)
