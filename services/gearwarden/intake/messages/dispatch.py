"""From a message of any source to what it holds for each axis."""

import contextlib
from collections.abc import Callable, Collection, Mapping, Set
from typing import Any

from gearwarden.config.settings import Settings
from gearwarden.intake.formats import mapping as mapping_file
from gearwarden.intake.formats.plain_json import SIGNALS, is_plain, pieces_in
from gearwarden.intake.formats.reshaping import Entry, Reshaped, Reshaper
from gearwarden.intake.messages.collector import ABSENT, Collector
from gearwarden.intake.messages.content import FRAME, JSON, Content, content_of
from gearwarden.intake.messages.gathering import joined, moved_to, take_apart
from gearwarden.intake.messages.json_values import NS_PER_UNIT, named_like_a_time
from gearwarden.intake.messages.piece import Message, Piece, Unusable, axis_id_of
from gearwarden.intake.messages.routing import Router, broker_stamp
from gearwarden.intake.messages.sound_tags import SoundTags
from gearwarden.intake.messages.tags import TagDecoder, addressed
from gearwarden.intake.signals.readings import Readings
from gearwarden.load.conversion import Conversion


class Intake:
    """The worker, the connector and `analyze` each have one, so that they read alike."""

    def __init__(
        self, mapping: mapping_file.Mapping | None = None, settings: Settings | None = None
    ) -> None:
        self._decoder = TagDecoder(settings, mapping)
        self._reshapers: dict[str | None, Reshaper | None] = {}
        self._sound_tags: dict[str | None, SoundTags] = {}
        self._axes: Mapping[str, Conversion | None] = {}
        self._router = Router(self._axes)
        self.as_sent: Set[str] = frozenset()  # the registered axes that keep their own stamps
        self.passed_over: dict[str, int] = {}  # by kind
        # Shown every number of each message that is read by its tags, wanted or not.
        self.on_readings: Callable[[Readings], None] | None = None

    def use(self, axes: Mapping[str, Conversion | None]) -> None:
        """Every registered axis, with its `signals` or else its `conversion`. Give another object
        when one has changed."""
        if axes is not self._axes:
            self._axes, self._router = axes, Router(axes)
            self.as_sent = axes.keys() - self._router.by_broker

    @property
    def reads_plain_json(self) -> bool:
        """False if a mapping file has its own way with every JSON message."""
        return not self._reshaper(None)

    def takes_as_sent(self, axis_ids: Collection[str], *, by_key: bool) -> bool:
        """Whether a whole plain sample of any of these axes needs nothing but reading."""
        known = not by_key or all(axis_id in self._axes for axis_id in axis_ids)
        return known and self._router.by_broker.isdisjoint(axis_ids)

    def wanted_tags(self) -> set[str]:
        return set(self._router.wanted.tags)

    def memory(self) -> dict[str, bytes]:
        """What messages have taught since the last call, such as Sparkplug's aliases. Save it
        before acknowledging them. An empty value is an entry to delete."""
        return self._decoder.memory.changes()

    def remember(self, saved: Mapping[str, bytes]) -> None:
        self._decoder.memory.restore(saved)

    def rebirths(self) -> list[Message]:
        """Requests for the Sparkplug nodes whose births were found missing since the last call."""
        return self._decoder.sparkplug.rebirths()

    def take(
        self, message: Message, format: str | None = None, *, own_topic: bool = False
    ) -> list[Piece]:
        """Raises Unusable for a message that belongs among the dead letters. Where only a part
        does, a piece has that `fault`. Off the own topic, raises UnavailableError while a schema
        is needed and the registry is away."""
        if message.payload is None or not (message.payload or own_topic):
            return self._pass_over("tombstones")
        content = kind, body = content_of(message, self._decoder.registry, own_topic, format)
        reshaper = self._reshaper(format)
        if kind == FRAME:
            pieces = [body]
        elif kind == JSON and not reshaper and self._is_ours(body, message):
            if own_topic and not (self._router.by_broker or self._router.own_keys):
                # The usual case, at the least cost.
                return pieces_in(body, message.key, message.timestamp_ms)
            pieces = self._plain(body, message, own_topic)
        elif kind == JSON and not reshaper and (sound := self._sound(body, message, format)):
            pieces, unclaimed = sound
            self._pass_over("unwanted_tags", unclaimed)
            return pieces or self._pass_over("unwanted_messages")
        else:
            pieces = self._foreign(content, message, format, own_topic)
        if not own_topic and pieces:
            wanted = [piece for piece in pieces if piece.axis_id in self._axes]
            if len(wanted) < len(pieces):
                self._pass_over("unregistered_axes")
            pieces = joined(wanted)
        return self._settled(pieces, message)

    def route(self, readings: Readings, message: Message) -> list[Piece]:
        """For a source that makes its readings itself."""
        return self._settled(self._claimed(readings, message), message)

    def _reshaper(self, format: str | None) -> Reshaper | None:
        if format not in self._reshapers:
            mapping = self._decoder.mapping_of(format)
            self._reshapers[format] = (
                Reshaper(mapping.shapes) if mapping and mapping.shapes else None
            )
        return self._reshapers[format]

    def _pass_over(self, kind: str, count: int = 1) -> list[Piece]:
        if count:
            self.passed_over[kind] = self.passed_over.get(kind, 0) + count
        return []

    def _is_ours(self, document: Any, message: Message) -> bool:
        """Whether it is in the plain form, and names its axis."""
        if not is_plain(document) or "__deleted" in document:
            return False
        first = document[0] if type(document) is list else document
        return "axis_id" in first or _axis_of(first, message) in self._axes

    def _sound(
        self, document: Any, message: Message, format: str | None
    ) -> tuple[list[Piece], int] | None:
        if format == "json":
            return None
        if format not in self._sound_tags:
            self._sound_tags[format] = SoundTags(self._decoder.dialects_of(format))
        shown = Readings("json") if self.on_readings else None
        sound = self._sound_tags[format].read(document, message, self._router, shown)
        if sound and self.on_readings and shown:
            self.on_readings(addressed(shown, message))
        return sound

    def _claimed(self, readings: Readings, message: Message) -> list[Piece]:
        pieces, unclaimed = self._router.route(readings, message)
        skipped = readings.passed_over if isinstance(readings, Collector) else 0
        self._pass_over("unwanted_tags", unclaimed + skipped)
        return pieces

    def _foreign(
        self, whole: Content, message: Message, format: str | None, own_topic: bool
    ) -> list[Piece]:
        (kind, body), envelope = self._decoder.opened(whole, message, format)
        if body is ABSENT:
            return self._pass_over("deletes")
        if kind == FRAME:
            return [body]
        reshaper = self._reshapers[format] if kind == JSON else None
        found = Collector("json", self._router.wanted, everything=self.on_readings is not None)
        found.flags = {} if reshaper else None
        is_ours = kind == JSON and self._is_ours(body, message)
        if not is_ours:
            self._decoder.collect((kind, body), message, format, found, envelope)
        pieces, unclaimed = self._router.route(found, message)
        if self.on_readings and found:
            self.on_readings(addressed(found, message))
        if found.faults:
            if not pieces:
                raise found.faults[0]
            pieces.append(Piece(pieces[0].axis_id, [], (), fault=found.faults[0]))
        is_known = kind != JSON or found.format != "json"
        reshaped = Reshaped()
        if reshaper:
            reshaped = reshaper.read(whole[1], message, found.flags or {})
            if not reshaped.fitted and body is not whole[1]:
                reshaped = reshaper.read(body, message, found.flags or {})
        if reshaped.fitted:
            pieces += self._mapped(reshaped, message, pieces, own_topic and not is_known, own_topic)
        elif not pieces and not is_known and not found.remark:
            has_signals = is_ours or is_plain(body, wholly=False)
            if has_signals or (own_topic and not reshaped.excluded):
                return self._plain(body, message, own_topic)
        if not reshaped.fitted or not pieces:
            self._pass_over("unwanted_tags", unclaimed + found.passed_over)
        return pieces or self._pass_over(found.remark or "unwanted_messages")

    def _plain(self, document: Any, message: Message, own_topic: bool) -> list[Piece]:
        try:
            return pieces_in(document, message.key, message.timestamp_ms)
        except Unusable as fault:
            entries = document if type(document) is list else [document]
            axes = {_axis_of(entry, message) for entry in entries}
            if not own_topic and not any(axis_id in self._axes for axis_id in axes):
                return self._pass_over("unwanted_messages")
            if fault.reason == "bad_time" and axes <= self._router.by_broker:
                return pieces_in(list(map(_unstamped, entries)), message.key, message.timestamp_ms)
            raise

    def _mapped(
        self, reshaped: Reshaped, message: Message, by_tag: list[Piece], strict: bool, own: bool
    ) -> list[Piece]:
        """`strict` refuses a message of which the mapping could read nothing."""
        served = {piece.axis_id for piece in by_tag}
        entries = [e for e in reshaped.entries if _axis_of(e, message) not in served]
        if any(is_plain(entry, wholly=False) for entry in entries):
            # An item without signals is another sender's, or says that nothing has changed.
            entries = [e for e in entries if is_plain(e, False) or self._on_change(e, message)]
        faults = [(i, fault) for i, fault in reshaped.faults if i not in served]
        pieces: list[Piece] = []
        try:
            pieces = self._plain(entries, message, own) if entries else []
        except Unusable as whole:
            unstamped = sum(entry.keys().isdisjoint(NS_PER_UNIT) for entry in entries)
            if whole.reason == "too_many_samples" or (unstamped > 1 and not by_tag):
                raise
            for entry in entries:
                try:
                    pieces += self._plain(entry, message, own)
                except Unusable as fault:
                    faults.append((_axis_of(entry, message), fault))
        for piece in pieces:
            piece.why_bad = reshaped.why_bad.get(piece.axis_id, "")
        faults = [(i, f) for i, f in faults if own or not i or i in self._axes]
        if not (others := pieces or by_tag):
            if refusals := [f for _, f in faults] + (reshaped.strays if strict else []):
                raise refusals[0]
            return []
        first = {axis_id or others[0].axis_id: fault for axis_id, fault in reversed(faults)}
        return pieces + [Piece(axis_id, [], (), fault=fault) for axis_id, fault in first.items()]

    def _on_change(self, entry: Entry, message: Message) -> bool:
        conversion = self._axes.get(_axis_of(entry, message))
        return bool(conversion and conversion.on_change)

    def _settled(self, pieces: list[Piece], message: Message) -> list[Piece]:
        if by_broker := self._router.by_broker:
            to_move: dict[str, list[Piece]] = {}
            for piece in pieces:
                if piece.axis_id in by_broker and not (
                    piece.relayed or piece.converted or piece.fault
                ):
                    to_move.setdefault(piece.axis_id, []).append(piece)
            for of_axis in to_move.values():
                try:
                    moved_to(broker_stamp(message).time_ns, of_axis)
                except Unusable as fault:
                    for piece in of_axis:
                        piece.readings, piece.fault = [], fault
        for piece in pieces if self._router.own_keys else ():
            if len(piece.sent) < 2 and piece.axis_id in self._router.own_keys:
                take_apart(piece, self._router.own_keys[piece.axis_id])
        refusal = pieces[0].fault if pieces and not pieces[0].relayed else None
        if refusal and all(piece.fault for piece in pieces):
            raise refusal
        return pieces


def _axis_of(entry: Any, message: Message) -> str:
    with contextlib.suppress(Unusable):
        return axis_id_of(entry.get("axis_id") if type(entry) is dict else None, message.key)
    return ""


def _unstamped(entry: Any) -> Any:
    if type(entry) is not dict:
        return entry
    return {
        key: value for key, value in entry.items() if key in SIGNALS or not named_like_a_time(key)
    }
