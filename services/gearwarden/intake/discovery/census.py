"""The tags of a feed or a recording: who sends each, how often, and with what values."""

import contextlib
import math
import re
from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from gearwarden.errors import InputError
from gearwarden.intake.files.long_form import names_a_sender
from gearwarden.intake.messages.json_values import stamp_of
from gearwarden.intake.signals.readings import Readings, Series
from gearwarden.load.samples import SECOND_NS

MOST_TAGS = 2000
_RECENT_VALUES = 5
_RECENT_STAMPS = 256
_MOST_ATTRIBUTES = 32
_LONGEST_TEXT = 1000  # that an axes file can name
_NAMING = ("topic", "name", "tag", "tagName", "signal", "metric")
_NEW_EACH_TIME = re.compile(r"[0-9]{6,}|[0-9a-fA-F-]{32,36}")


@dataclass
class TagFacts:
    tag: str
    format: str
    attributes: dict[str, str]  # those that all its readings share
    unit: str = ""  # as a file states it
    readings: int = 0
    bad: int = 0
    why_bad: str = ""  # of the last bad one, where the format says
    minimum: float | None = None
    maximum: float | None = None
    recent: list[float | None] = field(default_factory=list)  # None for a bad one
    repeated_values: int = 0  # a tag that is sent on change has next to none
    rate_hz: float | None = None  # of the median of its latest intervals
    longest_gap_s: float = 0
    last_ns: int | None = None
    unstamped: int = 0
    repeated_stamps: int = 0  # with a new value
    local_stamps: bool = False  # they have no offset

    @property
    def bad_share(self) -> float:
        return self.bad / max(self.readings, 1)


class _Tally:
    def __init__(self, facts: TagFacts) -> None:
        self.facts = facts
        self.stamps: deque[int] = deque(maxlen=_RECENT_STAMPS)

    def add(self, time_ns: int | None, value: float) -> None:
        facts, good = self.facts, value if math.isfinite(value) else None
        same = bool(facts.recent) and facts.recent[-1] == good
        facts.readings += 1
        facts.recent = [*facts.recent[1 - _RECENT_VALUES :], good]
        if good is None:
            facts.bad += 1
        else:
            self._widen(good, good)
        if time_ns is None:
            return
        if self.stamps:
            step_ns = abs(time_ns - self.stamps[-1])
            facts.longest_gap_s = max(facts.longest_gap_s, step_ns / SECOND_NS)
            facts.repeated_stamps += not (step_ns or same)
            facts.repeated_values += bool(step_ns and same and good is not None)
        self.stamps.append(time_ns)

    def add_series(self, series: Series) -> None:
        # The first joins on to what came before.
        self.add(int(series.time_ns[0]), float(series.values[0]))
        facts, values, steps_ns = self.facts, series.values[1:], np.abs(np.diff(series.time_ns))
        good, same = np.isfinite(values), values == series.values[:-1]
        facts.readings += len(values)
        facts.bad += int((~good).sum())
        latest = [
            each if math.isfinite(each) else None for each in values[-_RECENT_VALUES:].tolist()
        ]
        facts.recent = [*facts.recent, *latest][-_RECENT_VALUES:]
        if good.any():
            self._widen(float(values[good].min()), float(values[good].max()))
        facts.longest_gap_s = max(facts.longest_gap_s, int(steps_ns.max(initial=0)) / SECOND_NS)
        facts.repeated_stamps += int(((steps_ns == 0) & ~same & good).sum())
        facts.repeated_values += int(((steps_ns > 0) & same & good).sum())
        self.stamps.extend(series.time_ns[1:][-_RECENT_STAMPS:].tolist())

    def _widen(self, least: float, greatest: float) -> None:
        facts = self.facts
        facts.minimum = least if facts.minimum is None else min(facts.minimum, least)
        facts.maximum = greatest if facts.maximum is None else max(facts.maximum, greatest)

    def finished(self) -> TagFacts:
        if len(stamps := np.unique(np.array(self.stamps, dtype=np.int64))):
            self.facts.last_ns = int(stamps[-1])
        if len(stamps) > 1:
            self.facts.rate_hz = SECOND_NS / float(np.median(np.diff(stamps)))
        return self.facts


class TagCensus:
    """Its memory is bounded. `tags` may be asked at any time, while more readings come."""

    def __init__(self, most_tags: int = MOST_TAGS) -> None:
        self._most_tags = most_tags
        self._tallies: dict[tuple[object, ...], _Tally] = {}
        self.left_out = 0  # readings of the tags that came after `most_tags` others

    def add(self, readings: Readings, received_ms: int | None = None) -> None:
        """`received_ms` stands in where a reading has no stamp."""
        shared: Mapping[str, str] | None = None
        sender: tuple[object, ...] = ()
        for n, (tag, attributes) in enumerate(zip(readings.tags, readings.attributes, strict=True)):
            if attributes is not shared:
                shared, sender = attributes, sender_of(readings.format, attributes)
            tally = self._tally(
                (tag, readings.origins[n], *sender), tag, readings.format, attributes
            )
            if tally is None:
                self.left_out += 1
                continue
            facts, time_ns = tally.facts, None
            if readings.times[n] is not None:
                with contextlib.suppress(InputError):
                    time_ns, local = stamp_of(readings.times[n])
                    facts.local_stamps |= local
            if time_ns is None:
                facts.unstamped += 1
                time_ns = None if received_ms is None else received_ms * 10**6
            tally.add(time_ns, readings.values[n])
            facts.why_bad = readings.why_bad.get(n, facts.why_bad)[:200]

    def add_series(
        self, tag: str, format: str, attributes: Mapping[str, str], series: Series, unit: str = ""
    ) -> None:
        if tally := self._tally((tag, *attributes.items()), tag, format, attributes):
            tally.facts.unit = unit
            tally.add_series(series)
        else:
            self.left_out += len(series.values)

    def tags(self) -> list[TagFacts]:
        return [tally.finished() for tally in self._tallies.values()]

    def _tally(
        self, key: tuple[object, ...], tag: str, format: str, attributes: Mapping[str, str]
    ) -> _Tally | None:
        if tally := self._tallies.get(key):
            kept = tally.facts.attributes
            if not kept.items() <= attributes.items():
                tally.facts.attributes = dict(
                    each for each in kept.items() if each in attributes.items()
                )
        elif len(self._tallies) < self._most_tags and all(
            len(str(each)) <= 2 * _LONGEST_TEXT for each in key
        ):
            short = [(k, v) for k, v in attributes.items() if len(k) + len(v) <= _LONGEST_TEXT]
            facts = TagFacts(tag, format, dict(short[:_MOST_ATTRIBUTES]))
            tally = self._tallies[key] = _Tally(facts)
        return tally


def sender_of(format: str, attributes: Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    """The attributes that say whose a reading is, rather than what state its machine is in."""
    named = [(k, v) for k, v in attributes.items() if k in _NAMING or names_a_sender(k)]
    key = attributes.get("key", "")
    if format == "json" and not _NEW_EACH_TIME.fullmatch(key):
        named.append(("key", key))
    return tuple(sorted(named))
