"""Which signal of which axis a column or a tag is, going by its name."""

import functools
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from gearwarden.document.notation import key_of, name_and_unit, plain

# What a signal is called, in the order of preference where an axis has two for one signal.
_ROLES = (
    ("speed", r"speeds?|velocit(?:y|ies|à)|velo?(?![a-z]{2})|spd|drehzahl|속도|速度|回転数|转速"),
    ("torque", r"torques?|to?rq|efforts?|(?:dreh)?moment|coppia|토크|トルク|扭矩|转矩"),
    ("position", r"position(?!i?er)s?|angles?|pos(?![a-z]{2})|위치|각도|位置|角度"),
    ("surface_temperature", r"temperatur(?:es?)?|(?<!at)temp(?!o|l)|온도|温度"),
    ("speed", r"rpm"),
    ("position", r"deg(?![a-z])"),
    ("torque", r"currents?|strom|전류|電流|电流"),
    ("torque", r"(?<!pay)(?<!pay )(?<!down)(?<!up)(?<!over)load|부하|負荷|负载"),
)
_PLAIN_ROLES = 4  # the words of those after them have other meanings too
_MEASURED = r"\b(?:act|actual|ist|cur|current|measured|feedback|fb|fbk|present|enc|value)\b"
_COMMANDED = r"\b(?:cmd|command|commanded|set|setpoint|soll|target|des|desired|ref|demand)\b"
# These have a signal's word in their names, but are something else.
_OTHER = re.compile(
    r"\b(?:limits?|lim|max|min|override|ovr|err|error|diff|dev|lag|ffw|offset|gain|scaling|"
    r"threshold|quality|status|alarm|warning|rated|avg|rms|peak|tcp|ambient|cpu)\b"
)
_WORD_END = re.compile(
    r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})|(?<=[^\W\d])(?=\d)|(?<=\d)(?=[^\W\d])|[\W_]+"
)
# A controller's type, or a drive's number, at the end of a heading.
_SUFFIX = re.compile(r"(?: \([0-9]+ bit\):[0-9]+|:L?REAL|:[A-Z]{0,2}INT)$")

Span = tuple[float | None, float | None]  # the least value and the greatest
Group = dict[str, "Candidate"]  # by signal


@dataclass(frozen=True)
class Candidate:
    name: str
    keys: dict[str, Any]  # that find it, as in an axes file
    unit: str = ""  # as the file states it
    sender: str = ""  # what tells it from others of its name
    span: Span = (None, None)
    facts: Any = field(default=None, compare=False)

    @functools.cached_property
    def words(self) -> str:
        name, stated = name_and_unit(_SUFFIX.sub("", self.name))
        name = f"{name} {stated}" if stated.isdecimal() else name  # an index is no unit
        return _words(name)

    @property
    def is_zero(self) -> bool:
        return self.span == (0, 0)

    @property
    def is_commanded(self) -> bool:
        return bool(re.search(_COMMANDED, self.words))


@functools.lru_cache(maxsize=32_768)
def _words(text: str) -> str:
    return " ".join(_WORD_END.sub(" ", plain(text)).casefold().split())


@functools.lru_cache(maxsize=32_768)
def names_a_signal(text: str) -> bool:
    return any(re.search(pattern, _words(text)) for _, pattern in _ROLES)


def _role_of(each: Candidate) -> tuple[int, str] | None:
    """Its place among the roles, and the words that are left to name its axis."""
    last = _words(re.split("[./]", each.name)[-1])
    return _role_named(each.words, last, _words(each.sender), each.unit)


@functools.lru_cache(maxsize=32_768)
def _role_named(own: str, last: str, sender: str, unit: str) -> tuple[int, str] | None:
    # A tag such as `value` leaves it to its topic to say what it is.
    if not names_a_signal(own):
        own, sender = f"{own} {sender}", ""
    # The earlier parts of a path name places, such as TorqueStation.
    tries = ((last, _ROLES[:_PLAIN_ROLES]), (own, _ROLES))
    fitting = (n for text, some in tries for n, (_, w) in enumerate(some) if re.search(w, text))
    role = next(fitting, None)
    if role is None or _OTHER.search(re.sub(r"\b(?:r|1) min$", "", own)):
        return None
    rest = re.sub(f"{_MEASURED}|{_COMMANDED}", "", re.sub(_ROLES[role][1], " ", own))
    return role, f"{sender} {_without_unit(rest, unit)}"


def signal_of(candidate: Candidate) -> tuple[str, list[str]]:
    """The signal that its name suggests, if any, and the words that name its axis."""
    found = _role_of(candidate)
    return (_ROLES[found[0]][0], found[1].split()) if found else ("", [])


def axes_among(candidates: Sequence[Candidate]) -> dict[str, Group]:
    """Signals whose names differ only in the word for the signal belong to one axis."""
    found: list[tuple[tuple[bool, bool, int], str, str, Candidate]] = []
    for each in candidates:
        if named := _role_of(each):
            role, rest = named
            found.append(((each.is_zero, each.is_commanded, role), _ROLES[role][0], rest, each))
    groups: dict[str, Group] = {}
    ranked = sorted(found, key=lambda each: each[0])
    for _, _, rest, _ in found:
        groups[key_of(rest)] = {}
    for _, signal, rest, each in ranked:
        groups[key_of(rest)].setdefault(signal, each)
    whole = {rest: group for rest, group in groups.items() if _is_whole(group)}
    return whole or _by_numbers([(signal, rest, each) for _, signal, rest, each in ranked])


def _without_unit(words: str, unit: str) -> str:
    ending = _words(unit)
    return re.sub(rf"\b{re.escape(ending)} *$", "", words) if ending else words


def _by_numbers(found: list[tuple[str, str, Candidate]]) -> dict[str, Group]:
    """Names that have no more in common than their numbers, where nothing else could be meant."""
    rivals: dict[str, dict[str, dict[str, Candidate]]] = {}
    numbered = len({tuple(re.findall(r"\d+", rest)) for _, rest, _ in found} - {()}) > 1
    for signal, rest, each in found:
        number = ".".join(re.findall(r"\d+", rest)) if numbered else ""
        rivals.setdefault(number, {}).setdefault(signal, {}).setdefault(key_of(rest), each)
    groups = {
        number: {
            signal: next(iter(named.values()))
            for signal, named in signals.items()
            if len(named) == 1
        }
        for number, signals in rivals.items()
    }
    whole = {number: group for number, group in groups.items() if _is_whole(group)}
    return whole or {"": groups.get("", {})}


def _is_whole(group: Group) -> bool:
    return "torque" in group and bool(group.keys() & {"speed", "position"})
