"""The readings in a message of any format."""

import functools
from pathlib import Path
from typing import Any

from gearwarden.config.settings import Settings
from gearwarden.errors import InputError, did_you_mean
from gearwarden.intake.formats import influx, mtconnect
from gearwarden.intake.formats.dialect import Dialects
from gearwarden.intake.formats.envelopes import unwrapped
from gearwarden.intake.formats.json_tags import read_json
from gearwarden.intake.formats.mapping import DIALECTS, Mapping, read_mapping, shipped
from gearwarden.intake.formats.registry import Registry
from gearwarden.intake.formats.sparkplug import Sparkplug
from gearwarden.intake.messages import content as kinds
from gearwarden.intake.messages.collector import ABSENT, Attributes, Collector
from gearwarden.intake.messages.content import Content, content_of
from gearwarden.intake.messages.gathering import columns_of
from gearwarden.intake.messages.memory import Memory
from gearwarden.intake.messages.piece import Message, Piece, Unusable
from gearwarden.intake.signals.readings import Readings, Stamp

FORMAT_NAMES = tuple(sorted(("json", "influx", "sparkplug", "mtconnect", *DIALECTS)))

_FORMAT_OF = {kinds.XML: "mtconnect", kinds.SHDR: "mtconnect", kinds.WORD: "json"}
_FORMAT_OF |= {kinds.LINES: "influx", kinds.CSV: "influx"}
# Telegraf writes either.
_SAME = {"influx", "telegraf"}


def require_format(format: str) -> Mapping | None:
    """The mapping, if `format` is the path of one and not a format's name."""
    if format in FORMAT_NAMES:
        return None
    if not Path(format).is_file():
        hint = did_you_mean(format, FORMAT_NAMES) or f"; the formats are {', '.join(FORMAT_NAMES)}"
        raise InputError("format", f"{format!r} is neither a format nor a mapping file{hint}")
    return read_mapping(Path(format))


class TagDecoder:
    """It remembers Sparkplug births and schemas, so give it a source's messages in order."""

    def __init__(self, settings: Settings | None = None, mapping: Mapping | None = None) -> None:
        self.memory, self.registry = Memory(), Registry(settings)
        self.sparkplug = Sparkplug(self.memory)
        self._mapping = mapping
        self._dialects: dict[str | None, Dialects] = {}
        self._named = functools.cache(require_format)

    def readings(self, message: Message, format: str | None = None) -> Readings:
        """Of every number in it. Raises Unusable, or UnavailableError if a schema is needed and
        the registry is away."""
        found = Collector("json")
        if message.payload:
            content = content_of(message, self.registry, format=format)
            content, envelope = self.opened(content, message, format)
            self.collect(content, message, format, found, envelope)
        if found.faults and not found:
            raise found.faults[0]
        return addressed(found, message)

    def mapping_of(self, format: str | None) -> Mapping | None:
        return (format and self._named(format)) or self._mapping

    def opened(self, content: Content, message: Message, format: str | None) -> tuple[Content, str]:
        """What is in an envelope, and the path to it. The body of a deleted row is ABSENT."""
        if content[0] != kinds.JSON:
            return content, ""
        if type(content[1]) is list:
            rows = [row for part in content[1] if (row := unwrapped(part)[0]) is not ABSENT]
            return (kinds.JSON, rows if rows or not content[1] else ABSENT), ""
        row, envelope = unwrapped(content[1])
        if envelope and row and type(row) in (str, bytes):
            # A connector has passed on another system's message as it was.
            inner = message._replace(payload=row.encode() if type(row) is str else row)
            return content_of(inner, self.registry, format=format), ""
        return (kinds.JSON, row), envelope

    def collect(
        self,
        content: Content,
        message: Message,
        format: str | None,
        found: Collector,
        envelope: str = "",
    ) -> None:
        """Sets the format of `found` to the one that the message is in."""
        kind, body = content
        if kind == kinds.JSON:
            for part in _parts(body):
                self._read_json(part, message, format, found, envelope)
            return
        found.format = _FORMAT_OF.get(kind, kind)
        if kind == kinds.FRAME:
            _read_frame(body, found)
            return
        # Sparkplug's host applications say ONLINE and OFFLINE, and last wills are often a word.
        if format and kind != kinds.WORD and self._named(format) is None:
            for fault in _misnamed(format, found.format):
                raise fault
        if kind == kinds.SPARKPLUG:
            self.sparkplug.read(body, message, found)
        elif kind == kinds.XML:
            mtconnect.XmlReader(found).feed(body, last=True)
        elif kind == kinds.SHDR:
            mtconnect.read_shdr(body, found)
        elif kind == kinds.LINES:
            influx.read_lines(body, found, self.memory)
        elif kind == kinds.CSV:
            influx.read_csv(body, found, self.memory)
        else:
            read_json(body, message, found)

    def _read_json(
        self, part: Any, message: Message, format: str | None, found: Collector, envelope: str
    ) -> None:
        if format != "json":
            if type(part) is dict and not part.keys().isdisjoint(mtconnect.ROOTS):
                found.format = "mtconnect"
                mtconnect.read_document(part, found)
                return
            if self.dialects_of(format).read(part, message, found):
                return
        if format not in (None, "json") and not (type(part) is dict and _is_empty(part, message)):
            mapping = self._named(format)
            if mapping is None or not mapping.shapes:
                trial = Collector("json")
                self._read_json(part, message, None, trial, envelope)
                if mapping is None and not found.faults:
                    found.faults += _misnamed(format, trial.format)
                found.remark = "unfitted_messages"
                return
        read_json(part, message, found, envelope)

    def dialects_of(self, format: str | None) -> Dialects:
        if format not in self._dialects:
            own = self.mapping_of(format)
            named = format and self._named(format)
            if format in FORMAT_NAMES:
                names = _SAME if format in _SAME else {format}
                chosen = [shipped(name) for name in DIALECTS if name in names]
            elif named and not named.shapes:
                chosen = [named]
            else:
                chosen = [*filter(None, [own]), *map(shipped, DIALECTS)]
            self._dialects[format] = Dialects(chosen, self.memory)
        return self._dialects[format]


def addressed(found: Readings, message: Message) -> Readings:
    """Adds the message's `topic` and `key` to the attributes of its readings."""
    pairs = ("topic", message.topic), ("key", (message.key or b"").decode(errors="replace"))
    address = {name: text for name, text in pairs if text}
    made: dict[int, Attributes] = {}
    for own in found.attributes:
        if id(own) not in made:
            outer = own if isinstance(own, Attributes) else None
            made[id(own)] = Attributes.of({**address, **own}, {}, outer)
    found.attributes = [made[id(own)] for own in found.attributes]
    return found


def _parts(body: Any) -> list[Any]:
    """A list of objects is a batch of messages."""
    if body is ABSENT:
        return []
    is_batch = type(body) is list and any(type(part) is dict for part in body)
    return [part for part in body if type(part) is dict] if is_batch else [body]


def _is_empty(part: dict[str, Any], message: Message) -> bool:
    """Such as a gateway's heartbeat, with no tags in its list."""
    return [] in part.values() or "/STATE/" in message.topic


def _misnamed(format: str, seen: str) -> list[Unusable]:
    if seen == format or {seen, format} <= _SAME:
        return []
    cause = f"is not in the source's format, {format}: it looks like {seen}"
    return [Unusable("malformed", "the message", cause)]


def _read_frame(piece: Piece, found: Collector) -> None:
    attributes = {"axis_id": piece.axis_id}
    if isinstance(piece.readings, list):
        for each in piece.readings:
            found.add(each.signal, Stamp(each.time_ns, each.local), each.value, attributes)
        return
    time_ns, columns = columns_of(piece)
    stamps = [Stamp(each, piece.local) for each in time_ns.tolist()]
    for name, values in columns.items():
        for stamp, value in zip(stamps, values.tolist(), strict=True):
            found.add(name, stamp, value, attributes)
