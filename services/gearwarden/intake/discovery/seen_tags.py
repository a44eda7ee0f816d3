"""What the tags that the sources have seen may be, going by their names alone."""

import functools
import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from gearwarden import units
from gearwarden.intake.discovery import roles
from gearwarden.intake.discovery.census import TagFacts, sender_of
from gearwarden.intake.discovery.suggestion import UNITS
from gearwarden.intake.discovery.tagged_axes import BY_EXCEPTION, candidate_of
from gearwarden.intake.files.long_form import names_a_sender
from gearwarden.intake.formats.ros import EFFORT_DOUBT

_MOST_WHERE = 8
_ROS_UNITS = {"position": "rad", "velocity": "rad/s", "effort": "Nm"}
_AXIS_WORD = re.compile("j|a|jt|ax|axis|joint|achse|m|drive|motor|servo")


class TagName(NamedTuple):
    tag: str
    format: str
    attributes: tuple[tuple[str, str], ...]  # those that stay the same from message to message

    @classmethod
    def of(cls, tag: str, format: str, attributes: Mapping[str, str]) -> "TagName":
        # Any text of a JSON message is an attribute, such as the name of the running program.
        if format == "json":
            nested = [(k, v) for k, v in attributes.items() if _names_a_nested_sender(k)]
            return cls(tag, format, tuple(sorted({*sender_of(format, attributes), *nested})))
        # Sparkplug's topic says whether the message is a birth or data, as well as who sent it.
        passing = ("topic", "key") if format == "sparkplug" else ("Quality", "DataType")
        return cls(tag, format, tuple(sorted(e for e in attributes.items() if e[0] not in passing)))


def _names_a_nested_sender(name: str) -> bool:
    last = name.rpartition(".")[2]
    return (
        last == "name" or names_a_sender(last) or bool(re.fullmatch("(?i)node_?(id|name)?", last))
    )


@dataclass(frozen=True)
class Guess:
    name: TagName
    where: dict[str, str]
    signal: str
    unit: str
    on_change: bool
    at_motor: bool
    caution: str
    candidate: roles.Candidate
    words: list[str]  # that name its axis


@functools.lru_cache(maxsize=1)
def guesses(names: frozenset[TagName]) -> dict[TagName, Guess]:
    namesakes: dict[str, list[TagName]] = {}
    for name in sorted(names):
        namesakes.setdefault(name.tag, []).append(name)
    found: dict[TagName, Guess] = {}
    for same in namesakes.values():
        telling = _telling(same)
        found |= {name: _guess(name, telling) for name in same}
    return found


def _telling(same: list[TagName]) -> list[str]:
    """Those that tell the senders of a tag apart; and any that names a device, as more devices may
    come than have been seen."""
    held = [dict(each.attributes) for each in same]
    names = sorted(
        {name for each in held for name in each},
        key=lambda name: (name in ("topic", "key"), not _names_a_nested_sender(name), name),
    )
    chosen = [name for name in names if names_a_sender(name)][: _MOST_WHERE - 1]

    def told_apart(attributes: list[str]) -> int:
        return len({tuple(map(each.get, attributes)) for each in held})

    for name in names:
        if len(chosen) < _MOST_WHERE - 1 and told_apart([*chosen, name]) > told_apart(chosen):
            chosen.append(name)
    # The axis's own name comes last, after its machine's.
    return sorted(chosen, key=lambda name: bool(re.match("(?i)name|axis|joint", name)))


def _guess(name: TagName, telling: list[str]) -> Guess:
    attributes = {key: text for key, text in name.attributes if text}
    candidate = candidate_of(TagFacts(name.tag, name.format, attributes), telling)
    signal, words = roles.signal_of(candidate)
    stated = _ROS_UNITS.get(name.tag, "") if name.format == "ros" else candidate.unit
    caution = ""
    if signal and candidate.is_commanded:
        caution = "Its name suggests a commanded value, in which a collision does not show."
    elif (name.format, name.tag) == ("ros", "effort"):
        stated, caution = "", f"In ROS, effort is {EFFORT_DOUBT}."
    elif signal == "torque" and "load" in candidate.words:
        caution = "If this is a load meter, say that its direction is not sent."
    return Guess(
        name,
        where=candidate.keys.get("where", {}),
        signal=signal,
        unit=(signal and units.unit_named(stated, UNITS[signal])) or "",
        on_change=name.format in (*BY_EXCEPTION, "mtconnect"),
        at_motor=signal != "surface_temperature" and "motor" in candidate.words,
        caution=caution,
        candidate=candidate,
        words=words,
    )


def machines_among(free: Iterable[Guess]) -> dict[str, dict[str, list[Guess]]]:
    """By the machine's name and then the axis's: a motion, a torque and perhaps a temperature."""
    by_candidate = {id(each.candidate): each for each in free if each.signal}
    machines: dict[str, dict[str, list[Guess]]] = {}
    counts: Counter[tuple[str, str]] = Counter()
    for group in roles.axes_among([each.candidate for each in by_candidate.values()]).values():
        signals = ("speed" if "speed" in group else "position", "torque", "surface_temperature")
        if all(signal in group for signal in signals[:2]):
            tags = [by_candidate[id(group[signal])] for signal in signals if signal in group]
            machine, axis = names = _split(tags[1].words)
            counts[names] += 1
            axis += f"-{counts[names]}" if counts[names] > 1 else ""
            machines.setdefault(machine, {})[axis] = tags
    return {
        machine: {axis: machines[machine][axis] for axis in sorted(machines[machine], key=_natural)}
        for machine in sorted(machines, key=_natural)
    }


def _split(words: list[str]) -> tuple[str, str]:
    """`line4.rob2` and `j3`, of line 4 rob 2 j 3."""
    # What starts an OPC UA node id or browse path names no machine.
    words = re.sub(r"\b(?:ns \d+ s|objects) ", "", " ".join(words)).split()
    numbers = [n for n, word in enumerate(words) if word.isdecimal()]
    marked = [n for n in numbers if n and _AXIS_WORD.fullmatch(words[n - 1])]
    axis, rest = "", words
    if marked:
        at = marked[-1]
        axis, rest = words[at - 1] + words[at], words[: at - 1] + words[at + 1 :]
    elif numbers and numbers[-1] == len(words) - 1 and (len(words) < 2 or len(numbers) > 1):
        axis, rest = words[-1], words[:-1]
    return re.sub(r"(?<=\D)\.(?=\d)", "", ".".join(rest))[-90:] or "machine", axis


def _natural(name: str) -> list[str]:
    return [part.zfill(12) if part.isdecimal() else part for part in re.split(r"(\d+)", name)]
