"""The configurator's fields. They follow the protos, whose comments are their hints, unless
duty_wording has better ones."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace

from google.protobuf.descriptor import Descriptor, FieldDescriptor

from gearwarden.load.bodies import DIMENSIONS
from gearwarden.reports.unit_systems import Units
from gearwarden.sizing.plain_names import heading, split_unit
from gearwarden.sizing.ranking import ORDERS
from gearwarden.v1 import duty_pb2, mechanism_pb2, selection_pb2
from gearwarden.v1.comments import COMMENTS
from gearwarden.web.duty_wording import HINTS, LABELS

MOTIONS = {"segments": "Segments", "mechanism": "Mechanism", "trace": "Trace", "quick": "Quick"}
KIND, BODIES = "mechanism.kind", "mechanism.bodies"
_KINDS = {each.name: each.message_type for each in mechanism_pb2.Mechanism.DESCRIPTOR.fields}
_WORDS = {
    "shape": list(DIMENSIONS),
    "shaft_style": ["keyed", "plain", "tapered"],
    "fixed_member": ["case", "flange"],
    "order": list(ORDERS),
}
# Fields of the request itself.
CHOICE = ("order", "pair_motor", "motor_series")
_YES_OR_NO = {"": "", "yes": "Yes", "no": "No"}
_ROTARY = ("turntable", "arm")
_LINEAR = tuple(kind for kind in _KINDS if kind not in _ROTARY)
# The duty cannot have these otherwise.
_WHEN = {
    "move.distance_mm": (KIND, *_LINEAR),
    "load_inertia_kgm2": ("motion", *(each for each in MOTIONS if each != "mechanism")),
}
_USUAL = {
    "move.angle_deg": (KIND, *_ROTARY),
    "move.braked": (KIND, "arm", *_LINEAR),
    "mechanism.overhang_mm": ("mechanism.own_bearings", "", "no"),
    "pair_motor": ("motor.model", ""),
    "motor_series": ("pair_motor", "yes"),
    "motor.brake_inertia_kgm2": ("motor.brake", "yes"),
}


@dataclass(frozen=True)
class Entry:
    name: str  # its path in a duty file; a filter's starts with `filter.`
    label: str
    hint: str = ""
    holds: str = "number"  # or whole, flag, word or words
    choices: Mapping[str, str] = field(default_factory=dict)
    when: tuple[str, ...] = ()  # another field, then the values of it for which this one counts
    usual: tuple[str, ...] = ()  # likewise; otherwise it is hidden while empty, but always counts
    unit: str = ""  # the metric one

    def title(self, units: Units) -> str:
        return f"{self.label}, {units.unit(self.unit)}" if self.unit else self.label

    def in_row(self, row: str) -> "Entry":
        when = (f"{row}.{self.when[0]}", *self.when[1:]) if self.when else ()
        return replace(self, name=f"{row}.{self.name}", when=when)


@dataclass(frozen=True)
class Rows:
    name: str
    entries: list[Entry]
    most: int


def _entry(described: FieldDescriptor, prefix: str = "") -> Entry:
    name, path = described.name, prefix + described.name
    comment = COMMENTS.get(described.full_name, "").replace("`", "")
    entry = Entry(
        name=path,
        label=LABELS.get(path) or heading(name),
        hint=HINTS.get(path, comment.replace("if left out", "if empty")),
        when=_WHEN.get(path, ()),
        usual=_USUAL.get(path, ()),
        unit=split_unit(name)[1],
    )
    if described.type == FieldDescriptor.TYPE_BOOL:
        return replace(entry, holds="flag", choices=_YES_OR_NO)
    if described.type == FieldDescriptor.TYPE_STRING:
        words = {word: word.capitalize() for word in _WORDS.get(name, ())}
        holds = "words" if described.is_repeated else "word"
        return replace(entry, holds=holds, choices=words and {"": "", **words})
    return entry if described.type == FieldDescriptor.TYPE_DOUBLE else replace(entry, holds="whole")


def _entries(message: Descriptor, prefix: str = "") -> list[Entry]:
    return [_entry(each, prefix) for each in message.fields if not each.message_type]


def _mechanism() -> Iterable[Entry]:
    """Kinds share a field of one name, so that a change of kind keeps what was typed."""
    yield Entry(KIND, "Kind", holds="word", choices={kind: heading(kind) for kind in _KINDS})
    shared: dict[str, Entry] = {}
    for kind, message in _KINDS.items():
        for entry in _entries(message, "mechanism.") if message else ():
            first = shared.get(entry.name) or replace(entry, when=(KIND,))
            hint = first.hint if first.hint == entry.hint else ""
            shared[entry.name] = replace(first, hint=hint, when=(*first.when, kind))
    yield from shared.values()


def _body() -> Iterable[Entry]:
    for entry in _entries(mechanism_pb2.Body.DESCRIPTOR):
        shapes = [s for s, (needs, may) in DIMENSIONS.items() if entry.name in needs + may]
        if entry.name == "crosswise":
            shapes = [s for s, (_, may) in DIMENSIONS.items() if "length_mm" in may]
        hint = entry.hint if entry.name in ("crosswise", "offset_mm", "count") else ""
        yield replace(entry, hint=hint, when=("shape", *shapes) if shapes else ())


_DUTY = duty_pb2.Duty.DESCRIPTOR
_NAMED = {
    each.name: each
    for each in _entries(duty_pb2.Motor.DESCRIPTOR, "motor.")
    + _entries(selection_pb2.SelectRequest.DESCRIPTOR)
}
MOTOR_CHOICE = [
    _NAMED[name]
    for name in (
        *("motor.model", "pair_motor", "motor_series"),
        *("motor.brake", "motor.brake_inertia_kgm2", "motor.coupling_inertia_kgm2"),
    )
]
MOTOR_FIGURES = [e for name, e in _NAMED.items() if "." in name and e not in MOTOR_CHOICE]
_SEGMENT = _entries(duty_pb2.Segment.DESCRIPTOR)
_BEARING_LOAD = _entries(duty_pb2.ExternalLoad.DESCRIPTOR, "external_load.")
SEGMENT_COLUMNS = len(_SEGMENT)  # the rest of a segment's entries are its own bearing load
SEGMENTS = Rows("segments", _SEGMENT + _BEARING_LOAD, 200)
BODY_ROWS = Rows(BODIES, list(_body()), 50)
FIGURES = Rows("figures", _entries(duty_pb2.Figure.DESCRIPTOR), 50)
ALL_ROWS = (SEGMENTS, BODY_ROWS, FIGURES)
MECHANISM = list(_mechanism())
MOVE = _entries(mechanism_pb2.Move.DESCRIPTOR, "move.")
QUICK = _entries(duty_pb2.QuickSelection.DESCRIPTOR, "quick_selection.")
# By the start of their fields' names.
GROUPS = {
    "required_life": (
        "Required life",
        _entries(duty_pb2.RequiredLife.DESCRIPTOR, "required_life."),
    ),
    "motor": ("Motor", MOTOR_CHOICE + MOTOR_FIGURES),
    "emergency_stop": (
        "Emergency stop",
        _entries(duty_pb2.EmergencyStop.DESCRIPTOR, "emergency_stop."),
    ),
    "external_load": ("Bearing load", _BEARING_LOAD),
    "belt": ("Belt before the reducer", _entries(duty_pb2.Belt.DESCRIPTOR, "belt.")),
    "conditions": ("Conditions and margins", _entries(_DUTY)),
    "filter": ("Which models", _entries(selection_pb2.Filter.DESCRIPTOR, "filter.")),
    "choice": ("Ranking", [_NAMED["order"]]),
}
