"""Gives each reading to the axes whose `signals` name its tag."""

import datetime
from collections.abc import Mapping
from typing import Any, NamedTuple

from gearwarden.intake.messages.collector import ABSENT, Attributes, Collector, Wanted, text_of
from gearwarden.intake.messages.json_values import shown, stamp_at, stamp_of
from gearwarden.intake.messages.piece import Message, Piece, Unusable
from gearwarden.intake.signals.block import Signals, TimeSignal
from gearwarden.intake.signals.readings import Readings, SignalReading, Stamp
from gearwarden.load.conversion import Conversion

_NO_STAMP = Stamp(-1)


class Claim(NamedTuple):
    axis_id: str
    signal: str
    time: TimeSignal | None  # if the axis says where its time is, or how to read it


class Router:
    def __init__(self, axes: Mapping[str, Conversion | None]) -> None:
        # By tag, then by the attributes that `where` tests, then by their values: a thousand
        # robots that all send `torque` cost no more than one.
        self._claims: dict[
            str, dict[tuple[str, ...], dict[tuple[str | None, ...], list[Claim]]]
        ] = {}
        self.by_broker = {i for i, c in axes.items() if c and c.time and c.time.source == "broker"}
        # Axes whose tags are a plain message's keys, which may then come apart like any others.
        self.own_keys: dict[str, dict[str, str]] = {}
        by_node: dict[str, set[str]] = {}
        for axis_id, signals in axes.items():
            if not isinstance(signals, Signals):
                continue
            if signals.names_own_keys and not signals.on_change:
                self.own_keys[axis_id] = {each.name: s for s, each in signals.located.items()}
            time = signals.time
            time = time if time and time.model_fields_set - {"zone", "source"} else None
            for signal, located in signals.located.items():
                where = dict(sorted((signals.where | located.where).items()))
                tests = self._claims.setdefault(located.name, {}).setdefault(tuple(where), {})
                tests.setdefault(tuple(where.values()), []).append(Claim(axis_id, signal, time))
                if "id" in where:
                    by_node.setdefault(where["id"], set()).add(located.name)
        self.wanted = Wanted(self._claims)
        self.wanted.by_node = by_node
        # By tag, its claims if they hold whatever else the message says, and otherwise None.
        self.outright: dict[str, list[Claim] | None] = dict.fromkeys(self.wanted.parts)
        for tag, by_names in self._claims.items():
            claims = by_names[()][()] if by_names.keys() == {()} else None
            if claims and any(each.time or each.axis_id in self.by_broker for each in claims):
                claims = None
            self.outright[tag] = claims

    def route(self, readings: Readings, message: Message) -> tuple[list[Piece], int]:
        """The pieces, with one more for each axis that has a fault; and how many readings no
        axis claimed."""
        unreadable = readings.unreadable if isinstance(readings, Collector) else {}
        claimed: dict[str, list[SignalReading]] = {}
        why_bad: dict[str, str] = {}
        faults: dict[str, Unusable] = {}
        unclaimed = 0
        for n, tag in enumerate(readings.tags):
            attributes, taken = readings.attributes[n], False
            for names, tests in self._claims[tag].items() if tag in self._claims else ():
                held = tuple([_attribute(name, attributes, message) for name in names])
                for axis_id, signal, time in tests.get(held, ()):
                    taken = True
                    if n in unreadable:
                        faults.setdefault(axis_id, Unusable("bad_value", tag, unreadable[n]))
                    try:
                        time_ns, local = _stamp(readings.times[n], attributes, time, message)
                    except Unusable as fault:
                        if axis_id not in self.by_broker:
                            faults.setdefault(axis_id, Unusable("bad_time", tag, str(fault)))
                            continue
                        time_ns, local = _NO_STAMP
                    claimed.setdefault(axis_id, []).append(
                        SignalReading(
                            signal, time_ns, readings.values[n], local, readings.origins[n]
                        )
                    )
                    if n in readings.why_bad:
                        why_bad[axis_id] = f"{tag}: {readings.why_bad[n]}"
            unclaimed += not taken
        pieces = [Piece(i, each, (), why_bad=why_bad.get(i, "")) for i, each in claimed.items()]
        return pieces + [Piece(i, [], (), fault=fault) for i, fault in faults.items()], unclaimed


def broker_stamp(message: Message) -> Stamp:
    if message.timestamp_ms is None or message.timestamp_ms <= 0:
        raise Unusable("bad_time", "time", "is missing, and the message has no broker's stamp")
    return stamp_of(message.timestamp_ms, "ms")


def _attribute(name: str, attributes: Mapping[str, str], message: Message) -> str | None:
    if (text := attributes.get(name)) is not None:
        return text
    if name == "topic":
        return message.topic
    if name == "key" and message.key is not None:
        return message.key.decode(errors="replace")
    return text_of(attributes.field(name)) if type(attributes) is Attributes else None


def _stamp(
    raw: Any, attributes: Mapping[str, str], time: TimeSignal | None, message: Message
) -> Stamp:
    if time and time.name:
        named = attributes.field(time.name) if type(attributes) is Attributes else ABSENT
        if named is not ABSENT and type(named) is not list:
            return _as_stated(named, time)
        if raw is None:
            raise Unusable("bad_time", time.name, "is missing")
        # Otherwise the name is that of a recording's column, and this format has its own stamps.
        return _as_stated(raw, time) if type(named) is list else stamp_of(raw)
    if raw is None:
        return broker_stamp(message)
    return _as_stated(raw, time) if time else stamp_of(raw)


def _as_stated(raw: Any, time: TimeSignal) -> Stamp:
    place = time.name or "time"
    if time.format and type(raw) is str:
        try:
            moment = datetime.datetime.strptime(raw, time.format.replace("%.f", ".%f"))
        except ValueError:
            raise Unusable("bad_time", place, f"{shown(raw)} is not as time.format says") from None
        return stamp_of(stamp_at(moment), None, place)
    if time.start and type(raw) in (int, float):
        start, since = stamp_at(time.start), stamp_of(raw, time.unit, place)
        return stamp_of(start._replace(time_ns=start.time_ns + since.time_ns), None, place)
    return stamp_of(raw, time.unit if "unit" in time.model_fields_set else None, place)
