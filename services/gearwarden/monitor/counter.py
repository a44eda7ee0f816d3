"""The steps from Kafka messages to durable ledgers, alerts and dead letters. A Flow says when
each is taken."""

import itertools
import logging
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Container, Iterable
from dataclasses import dataclass, field
from typing import Any

from gearwarden.broker.dead_letters import DeadLetter, stamp_ms
from gearwarden.broker.sender import Sender
from gearwarden.config.settings import Settings
from gearwarden.intake.formats.mapping import Mapping
from gearwarden.intake.lookout import Lookout
from gearwarden.intake.messages.batches import plain_runs
from gearwarden.intake.messages.dispatch import Intake
from gearwarden.intake.messages.like_frames import LikeFrames
from gearwarden.intake.messages.piece import Message, Unusable
from gearwarden.ledger import stored
from gearwarden.ledger.stored import Fields
from gearwarden.monitor.breath import Breath
from gearwarden.monitor.cache import Held, LedgerCache
from gearwarden.monitor.folding import Arrivals, Fold, Rejection
from gearwarden.monitor.letter_post import LetterPost
from gearwarden.monitor.time_limit import interruptible
from gearwarden.retrying import until_done
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.ledgers import MILLISECOND_NS, REVISION, Write
from gearwarden.store.presence import Heartbeat
from gearwarden.store.store import Store

__all__ = ["Arrivals", "Counter", "Decoded", "Rejection"]

_AXES_IN_WRITE = 64
_MESSAGES_IN_RUN = 10_000  # of plain JSON, which are decoded without a break
_FRAMES_IN_RUN = 100
_MOST_DETAILS = 5
_NO_REDIS = "Redis cannot be used"

log = logging.getLogger(__name__)


@dataclass
class Decoded:
    registered: Container[str]
    arrivals: dict[str, Arrivals] = field(default_factory=lambda: defaultdict(list))
    rejections: list[Rejection] = field(default_factory=list)
    shared: set[int] = field(default_factory=set)  # the messages with more than one piece


class Counter:
    def __init__(
        self,
        store: Store,
        dead_letters: Sender,
        mapping: Mapping | None,
        report: Heartbeat,
        settings: Settings | None = None,
    ) -> None:
        self._store, self.letters = store, LetterPost(dead_letters, store.connection, report)
        self._intake, self._report = Intake(mapping, settings), report
        self._frames = LikeFrames()
        report.passed_over = self._intake.passed_over
        self._cache, self._cached_library = LedgerCache(), store.rules.library

    @property
    def cached_bytes(self) -> int:
        return self._cache.size_bytes

    @property
    def rules(self) -> object:
        """Another object after each change of the rules."""
        return self._store.rules.library

    async def count(self, records: list[Any], commit: Callable[[], Awaitable[None]]) -> None:
        """All steps at once, with nothing left to wait."""
        decoded = await self.decode(records)
        await self.fold(fold := Fold(decoded.arrivals))
        await self.reject(records, decoded.rejections + fold.rejections)
        await commit()
        self._report.messages += len(records)
        self._report.batches += 1

    async def decode(self, records: list[Any], first: int = 0) -> Decoded:
        """The messages are numbered from `first`."""
        self._intake.use(
            axes := await until_done(self._store.directory.axes, REDIS_FAULTS, _NO_REDIS)
        )
        decoded, breath = Decoded(axes), Breath()
        for start in range(0, len(records), _MESSAGES_IN_RUN):
            some, number = records[start : start + _MESSAGES_IN_RUN], first + start
            for low, high, arrivals in plain_runs(self._intake, some, number):
                for arrival in arrivals or ():
                    decoded.arrivals[arrival[1].axis_id].append(arrival)
                for at in range(low, high if arrivals is None else low, _FRAMES_IN_RUN):
                    run = some[at : min(at + _FRAMES_IN_RUN, high)]
                    await self._decode_each(run, number + at, decoded, breath)
            if start + _MESSAGES_IN_RUN < len(records):
                await breath.take()
        return decoded

    async def _decode_each(
        self, records: list[Any], first: int, decoded: Decoded, breath: Breath
    ) -> None:
        pieces = self._frames.read([each.value for each in records], self._intake.as_sent)
        for number, piece in enumerate(pieces, first):
            if piece:
                decoded.arrivals[piece.axis_id].append((number, piece))
            else:
                self._decode_one(number, records[number - first], decoded)
                await self._breathe(breath)
        await self._breathe(breath)

    async def _breathe(self, breath: Breath) -> None:
        if breath.is_due():
            self._report.steps += 1
            await breath.take()

    def _decode_one(self, number: int, record: Any, decoded: Decoded) -> None:
        try:
            message = Message(record.topic, record.key, record.value, stamp_ms(record))
            with interruptible:
                pieces = self._intake.take(message, own_topic=True)
            for piece in pieces:
                decoded.arrivals[piece.axis_id].append((number, piece))
            if len(pieces) > 1:
                decoded.shared.add(number)
        except Unusable as error:
            decoded.rejections.append(Rejection(number, error.reason, str(error)))
        except Exception as error:
            log.exception("A message could not be decoded")
            decoded.rejections.append(Rejection(number, "internal_error", repr(error)))

    async def lookouts_for(self, axis_ids: list[str]) -> dict[str, Lookout]:
        """For the ledgers as Redis has them. One that cannot be loaded is left to the fold."""
        read = self._store.ledgers.read
        found = await until_done(lambda: read(axis_ids), REDIS_FAULTS, _NO_REDIS)
        lookouts, breath = {}, Breath()
        for axis_id, fields in found.items():
            try:
                with interruptible:
                    held = self._cached(axis_id)
                    if held is None or held.fields[REVISION] != fields[REVISION]:
                        held = Held(stored.load(fields, self._store.rules.profile), fields)
                    lookouts[axis_id] = Lookout(held.ledger)
            except Exception:
                continue
            self._cache.keep(axis_id, held)
            self._report.steps += 1
            if breath.is_due():
                await breath.take()
        return lookouts

    def forget(self, axis_id: str) -> None:
        self._cache.take(axis_id)

    async def fold(self, fold: Fold) -> None:
        """Returns once the ledgers are durable. No two folds at a time may have the same axis."""
        while fold.waiting:
            await until_done(lambda: self._fold_some(fold), REDIS_FAULTS, _NO_REDIS)

    async def _fold_some(self, fold: Fold) -> None:
        """Takes from `fold.waiting` the axes that it has finished with."""
        axis_ids, rules = list(itertools.islice(fold.waiting, _AXES_IN_WRITE)), self.rules
        found = await self._load(axis_ids)
        if unregistered := [axis_id for axis_id in axis_ids if axis_id not in found]:
            now_ms = time.time_ns() // MILLISECOND_NS
            await self._store.presence.saw_unregistered(unregistered, now_ms)
        applied = await fold.apply({i: found.get(i) for i in axis_ids}, self._store.rules.profile)
        stale = await self._write([each.counted[1] for each in applied.values() if each.counted])
        self._report.write_conflicts += len(stale)
        for axis_id, each in applied.items():
            if axis_id not in stale:
                self._report.steps += 1
                self._report.samples += each.new_samples
                if each.counted and rules is self.rules:
                    held, write, _ = each.counted
                    self._cache.keep(axis_id, Held(held.ledger, held.fields | write.fields))
                fold.finish(axis_id, each)

    def _cached(self, axis_id: str) -> Held | None:
        if self._cached_library is not self._store.rules.library:
            self._cache.clear()
            self._cached_library = self._store.rules.library
        return self._cache.take(axis_id)

    async def _load(self, axis_ids: list[str]) -> dict[str, Held | Fields]:
        held = {axis_id: each for axis_id in axis_ids if (each := self._cached(axis_id))}
        missing = [axis_id for axis_id in axis_ids if axis_id not in held]
        return {**held, **(await self._store.ledgers.read(missing) if missing else {})}

    async def _write(self, writes: list[Write]) -> set[str]:
        return await self._store.ledgers.write(writes, telemetry=True)

    async def reject(self, records: list[Any], rejections: list[Rejection], first: int = 0) -> None:
        """Returns once the dead letters are safe."""
        if letters := list(_dead_letters(records, rejections, first)):
            await self.letters.post(letters)
            counts, one = self._report.dead_letters, letters[0]
            for letter in letters:
                counts[letter.reason] = counts.get(letter.reason, 0) + 1
            log.warning("%d dead letters, the first %s: %s", len(letters), one.reason, one.detail)


def _dead_letters(
    records: list[Any], rejections: list[Rejection], first: int
) -> Iterable[DeadLetter]:
    """One for each message and reason, however many axes the message has."""
    for (number, reason), group in itertools.groupby(sorted(set(rejections)), lambda r: r[:2]):
        same = list(group)
        details = [f"{r.axis_id}: {r.detail}" if r.axis_id else r.detail for r in same]
        axis_ids = sorted({r.axis_id for r in same if r.axis_id})[:100]
        detail = "; ".join(details[:_MOST_DETAILS])
        yield DeadLetter.of(records[number - first], reason, detail, axis_ids)
