"""The fields of the forms that describe an axis. Each is named after its key, but for `rating`,
and for `motion`, which is the speed or the position as its unit says."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

from gearwarden.catalog.reducer import Reducer
from gearwarden.reports.phrases import title_of, unit_of

Kind = Literal["text", "number", "whole", "percent", "date", "flag", "pairs", "range", "tag"]


@dataclass(frozen=True)
class Field:
    name: str
    label: str
    kind: Kind = "text"
    hint: str = ""
    choices: Mapping[str, str] = field(default_factory=dict)
    when: tuple[str, ...] = ()  # another field, then the values of it for which this one counts


POSITION_UNITS = ("deg", "rad", "rev", "counts")
_SHEET, _OWN = ("rating", "sheet"), ("rating", "sheet", "unrated")
_OF_POSITION = ("signals.motion.unit", *POSITION_UNITS)

PLACE = [
    Field("labels.site", "Site"),
    Field("labels.line", "Line"),
    Field("labels.machine", "Machine", hint="The robot, positioner or table"),
    Field("labels.machine_serial", "Machine's serial number"),
    Field("labels.location", "Location", hint="Such as a hall or a bay"),
]
OTHER_LABELS = Field("labels", "Other labels", "pairs", "One on each line, such as cell=B")

RATING = Field(
    "rating",
    "Reducer",
    choices={"catalog": "From the catalog", "sheet": "From its data sheet", "unrated": "Unrated"},
)
MODEL = Field("model", "Model", hint="As on the nameplate", when=("rating", "catalog"))
SERIAL = Field("serial_number", "Reducer's serial number")
_KINDS = {
    "": "Choose…",
    "cycloidal": "Cycloidal",
    "strain_wave": "Strain wave",
    "planetary": "Planetary",
}
DATA_SHEET = [
    Field("reducer.name", "Name", hint="Its maker and model", when=_OWN),
    Field("reducer.kind", "Kind", choices=_KINDS, when=_SHEET),
    Field("reducer.ratio", "Ratio", "number", when=_OWN),
    Field(
        "reducer.efficiency_percent", "Efficiency, %", "number", "For a motor's torque", when=_OWN
    ),
    *(
        Field(f"reducer.{key}", label, "number", hint, when=_SHEET)
        for key, label, hint in (
            ("rated_torque_nm", "Rated torque, Nm", ""),
            ("rated_speed_rpm", "Rated output speed, rpm", ""),
            ("rated_input_speed_rpm", "Rated input speed, rpm", "In place of the output speed"),
            ("rated_life_h", "Rated life, h", "L10, at that torque and speed"),
            ("accel_torque_nm", "Start and stop torque, Nm", ""),
            ("momentary_torque_nm", "Emergency stop torque, Nm", ""),
            ("life_exponent", "Life exponent", "Needed for a planetary reducer"),
            ("grease_interval_h", "Grease interval, h", ""),
        )
    ),
]
MORE_FIGURES = [
    Field(f"reducer.{key}", f"{title_of(key)}, {unit_of(key)}".rstrip(", "), "number", when=_SHEET)
    for key in Reducer.model_fields
    if all(each.name != f"reducer.{key}" for each in DATA_SHEET)
]
REDUCER = [RATING, MODEL, *DATA_SHEET, *MORE_FIGURES]

DATES = [
    Field("shipped", "Shipped", "date"),
    Field("delivered", "Delivered", "date"),
    Field("commissioned", "Commissioned", "date"),
    Field("hours_run", "Hours run so far", "number", "Before monitoring began"),
]
_STARTS = {"": "Delivery", "shipped": "Shipping", "commissioned": "Commissioning"}
HISTORY = [
    Field("grease_hours_run", "Hours on its grease", "number", "All its hours, if left empty"),
    Field("life_used_before", "Life used so far, %", "percent", "Before monitoring began"),
    Field("warranty.months", "Agreed warranty, months", "whole", "In place of the vendor's terms"),
    Field("warranty.counted_from", "Months counted from", choices=_STARTS),
    Field("warranty.hours", "Agreed warranty, h", "number"),
    Field("warranty.reference", "Contract number"),
]


def _units(*units: str) -> dict[str, str]:
    names = {"C": "°C", "F": "°F", "%": "% of the motor's rating", "A": "A, the motor's current"}
    return {"": "Choose…"} | {unit: names.get(unit, unit) for unit in units}


def _signal(name: str, title: str, units: Mapping[str, str], *own: Field) -> list[Field]:
    """Its tag, its unit, its conditions, its own fields, and those that any signal has."""
    at = f"signals.{name}."
    return [
        Field(f"{at}tag", f"{title} tag", "tag"),
        Field(f"{at}unit", f"{title} unit", choices=units),
        Field(f"{at}where", "Only where", "pairs", "If senders share the tag: device=R2"),
        *own,
        Field(
            f"{at}scale",
            f"Multiply {title.partition(' or ')[0].lower()} by",
            "number",
            "0.1 if 125 is sent for 12.5",
        ),
        Field(f"{at}offset", "Then add", "number"),
        Field(f"{at}valid", "Valid range, as sent", "range", "Such as -3000..3000"),
        Field(f"{at}signed_bits", "Signed bits", "whole", "16 if -200 is sent as 65336"),
    ]


_MOTION_UNITS = _units("rpm", "rad/s", "deg/s", "rev/s") | {
    unit: f"{unit}, a position" for unit in POSITION_UNITS
}
_TORQUE_SIDES = {"": "As its unit implies", "motor": "Motor", "output": "Reducer's output"}
SIGNALS = {
    "motion": _signal(
        "motion",
        "Speed or position",
        _MOTION_UNITS,
        Field(
            "signals.motion.side",
            "Motion measured at",
            choices={"": "Reducer's output", "motor": "Motor"},
        ),
        Field(
            "signals.motion.counts_per_rev",
            "Counts per turn",
            "number",
            when=("signals.motion.unit", "counts"),
        ),
        Field(
            "signals.motion.wrap", "Starts again after", "number", "Such as 360", when=_OF_POSITION
        ),
    ),
    "torque": _signal(
        "torque",
        "Torque",
        _units("Nm", "%", "A", "kgfm", "lbf.ft", "lbf.in"),
        Field(
            "signals.torque.side",
            "Torque measured at",
            hint="% and A imply the motor, other units the output",
            choices=_TORQUE_SIDES,
        ),
        Field(
            "signals.torque.nm_per_a",
            "Torque constant, Nm/A",
            "number",
            when=("signals.torque.unit", "A"),
        ),
        Field(
            "signals.torque.signed",
            "Torque's direction",
            "flag",
            choices={"": "Sent with its sign", "false": "Not sent: a load meter"},
        ),
    ),
    "surface_temperature": _signal("surface_temperature", "Temperature", _units("C", "F", "K")),
    "ambient": _signal("ambient", "Air temperature", _units("C", "F", "K")),
    "humidity": _signal("humidity", "Humidity", {"": "Choose…", "%": "%"}),
    "radial": _signal("radial", "Radial force", _units("N", "kN", "kgf", "lbf")),
    "axial": _signal("axial", "Axial force", _units("N", "kN", "kgf", "lbf")),
}
SENDING = [
    Field(
        "signals.on_change",
        "Values are sent",
        "flag",
        choices={"": "At a steady rate", "true": "Only on change"},
    ),
    Field("signals.time.zone", "Time zone", hint="For timestamps without one: Europe/Berlin"),
    Field(
        "signals.time.source",
        "Time is taken from",
        choices={"": "The message", "broker": "Its arrival"},
    ),
]
ALL_WHERE = Field("signals.where", "Only where, for every tag", "pairs", "Such as device=R2")
EFFICIENCY = Field(
    "figures.efficiency_percent",
    "Reducer's efficiency, %",
    "number",
    "Only if the catalog has none",
    when=("rating", "catalog"),
)
BELT = [
    Field("belt.ratio", "Belt's ratio", "number", "If a belt lies between motor and reducer"),
    Field("belt.efficiency_percent", "Belt's efficiency, %", "number", "95 if empty"),
]
MOTOR = [
    Field("motor.model", "Motor's model", hint="If the catalog has it"),
    Field("motor.rated_torque_nm", "Motor's rated torque, Nm", "number", "For a torque in %"),
]
COUNTING = [
    Field("count_hours", "Hours that count", choices={"": "All with data", "moving": "In motion"}),
    Field("max_gap_s", "Longest gap, s", "number", "A longer one is not counted. 5 if empty"),
    Field("standstill_rpm", "Standstill below, rpm", "number", "0.1 if empty"),
    Field("silent_after_s", "Alert on silence after, s", "number", "900 if empty"),
]

FIELDS = {
    each.name: each
    for group in (
        *(PLACE, [OTHER_LABELS, SERIAL, ALL_WHERE], REDUCER, DATES, HISTORY),
        *(*SIGNALS.values(), SENDING, MOTOR, [EFFICIENCY], BELT, COUNTING),
    )
    for each in group
}
# A robot's form asks for these once.
SHARED_SIGNALS = [
    *(
        FIELDS[f"signals.{name}"]
        for name in (
            "motion.unit",
            "motion.side",
            "motion.scale",
            "torque.unit",
            "torque.side",
            "torque.scale",
            "torque.signed",
        )
    ),
    FIELDS["signals.surface_temperature.unit"],
    *SENDING,
]
SHARED = [*PLACE, *DATES, *SHARED_SIGNALS]
