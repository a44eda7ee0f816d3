"""Picks the readings of registered axes out of messages, and publishes them, keyed by axis.

That brings all of an axis's tags to one worker, whatever sources they came from.
"""

import asyncio
import logging
import secrets
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from gearwarden.broker import clients
from gearwarden.broker.dead_letters import DeadLetter
from gearwarden.broker.sender import Outgoing, Sender
from gearwarden.config.settings import Settings
from gearwarden.errors import UnavailableError
from gearwarden.intake.formats.frames import encode_pieces
from gearwarden.intake.formats.mapping import read_mapping
from gearwarden.intake.messages.dispatch import Intake
from gearwarden.intake.messages.piece import Message, Piece, Unusable
from gearwarden.relay.census import Census
from gearwarden.retrying import until_done
from gearwarden.store.parked_letters import ParkedLetters
from gearwarden.store.sources import PUSHED_KINDS, SourceReport
from gearwarden.store.store import Store

log = logging.getLogger(__name__)


class Delivery(NamedTuple):
    """A message, and where it came from."""

    message: Message
    report: SourceReport
    format: str | None = None
    partition: int = -1  # for a source that has none
    offset: int = -1


@dataclass(slots=True)
class Outcome:
    delivery: Delivery
    pieces: list[Piece] = field(default_factory=list)
    fault: Unusable | None = None  # of all of the message, or of its part for some axes
    faulty_axes: tuple[str, ...] = ()

    @property
    def readings(self) -> int:
        return sum([1 if type(p.readings) is tuple else len(p.readings) for p in self.pieces])


def telemetry_of(pieces: Iterable[Piece]) -> list[Outgoing]:
    by_axis = defaultdict(list)
    for piece in pieces:
        by_axis[piece.axis_id].append(piece)
    return [
        Outgoing(axis_id.encode(), frame, [])
        for axis_id, own in by_axis.items()
        for frame in encode_pieces(axis_id, own)
    ]


class Relay:
    """It takes one batch at a time. Each step raises UnavailableError, and may be tried again."""

    def __init__(
        self,
        settings: Settings,
        store: Store,
        census: Census | None = None,
        post: Callable[[list[DeadLetter]], Awaitable[None]] | None = None,
    ) -> None:
        """`post` takes the dead letters, which otherwise go straight to their topic."""
        self._post = post or self._post_directly
        self._settings, self._store, self._census = settings, store, census
        self.intake = Intake(read_mapping(settings.mapping) if settings.mapping else None, settings)
        self._telemetry = Sender(settings, settings.telemetry_topic)
        self._dead_letters = Sender(settings, settings.dead_letter_topic)
        self._aliases_version: bytes | None = None
        self._unsaved_aliases: dict[str, bytes] = {}

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await asyncio.gather(self._telemetry.close(), self._dead_letters.close())

    async def read(self, deliveries: Sequence[Delivery], outcomes: list[Outcome]) -> None:
        """Adds to `outcomes` those that it lacks."""
        with self._store.connection.explained():
            self.intake.use(await self._store.directory.axes())
            # Another process may have seen a birth.
            if (version := await self._store.sources.aliases_version()) != self._aliases_version:
                self.intake.remember(await self._store.sources.aliases() | self._unsaved_aliases)
                self._aliases_version = version
        # In a thread, as a large batch or a slow schema registry would stop every link's pulse.
        await asyncio.to_thread(self._read_rest, deliveries, outcomes)

    def _read_rest(self, deliveries: Sequence[Delivery], outcomes: list[Outcome]) -> None:
        try:
            for delivery in deliveries[len(outcomes) :]:
                outcomes.append(self._outcome_of(delivery))
        finally:
            self._unsaved_aliases |= self.intake.memory()

    def _outcome_of(self, delivery: Delivery) -> Outcome:
        intake, (message, report, format, *_) = self.intake, delivery
        intake.passed_over = report.passed_over
        if self._census:
            intake.on_readings = self._census.listener(report.name, message)
        try:
            # What is sent to the API is meant for Gearwarden, as on its own topic.
            pieces = intake.take(message, format, own_topic=report.kind in PUSHED_KINDS)
        except Unusable as error:
            return Outcome(delivery, fault=_printable(error))
        except UnavailableError:
            raise
        except Exception as error:
            log.exception("A message of %s could not be decoded", report.name)
            return Outcome(delivery, fault=Unusable("internal_error", "the message", repr(error)))
        if not (faults := {piece.axis_id: piece.fault for piece in pieces if piece.fault}):
            return Outcome(delivery, pieces)
        sound = [piece for piece in pieces if not piece.fault]
        return Outcome(delivery, sound, _printable(next(iter(faults.values()))), tuple(faults))

    async def publish(self, frames: Sequence[Outgoing]) -> None:
        if frames:
            with clients.explained(self._settings):
                await self._telemetry.send(frames)

    async def forward(
        self,
        deliveries: Sequence[Delivery],
        *,
        patiently: bool = True,
        before_publishing: Callable[[list[Outcome]], Awaitable[None]] | None = None,
    ) -> list[Outcome]:
        """When it returns, the messages may be committed or acknowledged. If the process dies
        before then, they come again, and the ledgers count nothing twice."""
        outcomes: list[Outcome] = []
        reports = {delivery.report for delivery in deliveries}

        async def step(attempt: Callable[[], Awaitable[None]]) -> None:
            await (persist(attempt, *reports) if patiently else attempt())

        await step(lambda: self.read(deliveries, outcomes))
        if before_publishing:
            await step(lambda: before_publishing(outcomes))
        pieces = (piece for outcome in outcomes for piece in outcome.pieces)
        frames = await asyncio.to_thread(telemetry_of, pieces)
        letters = [_letter(outcome, outcome.fault) for outcome in outcomes if outcome.fault]
        await step(lambda: self.publish(frames))
        await step(lambda: self._send_letters(letters))
        # A birth does not come again once it is committed, so its aliases must be safe by then.
        await step(self._save_aliases)
        _count(outcomes)
        return outcomes

    async def _send_letters(self, letters: list[DeadLetter]) -> None:
        if letters:
            await self._post(letters)
            first = letters[0]
            line = "%s: %d dead letters, the first %s: %s"
            log.warning(line, first.source, len(letters), first.reason, first.detail)

    async def _post_directly(self, letters: list[DeadLetter]) -> None:
        try:
            with clients.explained(self._settings):
                await self._dead_letters.send(m for each in letters for m in each.messages())
        except UnavailableError:
            # A worker sends them on. An error would have the sound messages resent for ever.
            with self._store.connection.explained():
                dumped = [letter.dump() for letter in letters]
                if await ParkedLetters(self._store.connection).park(dumped) < len(dumped):
                    raise

    async def _save_aliases(self) -> None:
        if self._unsaved_aliases:
            with self._store.connection.explained():
                before, version = await self._store.sources.save_aliases(self._unsaved_aliases)
            self._unsaved_aliases = {}
            if before == self._aliases_version:
                self._aliases_version = version


async def persist(attempt: Callable[[], Awaitable[None]], *reports: SourceReport) -> None:
    """Waits out a service that is away, and meanwhile shows why the sources are held up."""

    async def noting() -> None:
        blocked = ""
        try:
            await attempt()
        except UnavailableError as error:
            blocked = str(error)
            raise
        finally:
            for report in reports:
                report.blocked = blocked

    await until_done(noting, (UnavailableError,), "Readings cannot be passed on")


def _printable(fault: Unusable) -> Unusable:
    """It may quote half of a surrogate pair, which JSON can spell and no encoding takes."""
    return Unusable(fault.reason, "", str(fault)[:2000].encode(errors="replace").decode())


def _letter(outcome: Outcome, fault: Unusable) -> DeadLetter:
    message, report, format, partition, offset = outcome.delivery
    return DeadLetter(
        reason=fault.reason,
        detail=str(fault),
        axis_ids=sorted(outcome.faulty_axes)[:100],
        topic=message.topic[:1000],
        partition=partition,
        # Letters with one origin are listed as one.
        offset=offset if partition >= 0 else secrets.randbits(48),
        timestamp_ms=message.timestamp_ms,
        key=message.key and message.key[:1024],
        payload=message.payload or b"",
        source=report.name,
        format=format or "",
    )


def _count(outcomes: list[Outcome]) -> None:
    for outcome in outcomes:
        report = outcome.delivery.report
        report.messages += 1
        report.readings += outcome.readings
        if fault := outcome.fault:
            report.dead_letters[fault.reason] = report.dead_letters.get(fault.reason, 0) + 1
    for report in {outcome.delivery.report for outcome in outcomes}:
        report.last_message_ms = time.time_ns() // 10**6
