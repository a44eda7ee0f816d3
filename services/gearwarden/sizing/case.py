"""What a reducer is judged against, however it was stated or measured."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from gearwarden.catalog.codes import MotorFacts
from gearwarden.load.duty import Conditions, Duty, Figure, Motor, Segment
from gearwarden.load.measured_load import FORCES, MeasuredLoad, summarise_measured
from gearwarden.load.motors import resolve_motor
from gearwarden.load.ramps import hides_reversals
from gearwarden.load.segment import DEGREES_PER_RPM_SECOND
from gearwarden.load.summary import LoadSummary, summarise
from gearwarden.sizing.results import Note
from gearwarden.wording import readable

# Vendors warn of swings up to this size.
_SMALL_SWING_DEG = 10


@dataclass(frozen=True)
class Case:
    load: LoadSummary
    figures: Sequence[Figure] = ()
    motor: MotorFacts = field(default_factory=dict)
    derived_segments: Sequence[Segment] = ()  # what a mechanism or a quick selection came to
    figures_place: str = "figures"  # for errors that only the catalog can find
    measured: MeasuredLoad | None = None
    notes: Sequence[str] = ()  # on the measurement
    stated: Conditions = field(default_factory=Conditions)  # a Duty, where the motion was typed
    remarks: Sequence[Note] = ()  # on the duty, for every result

    @classmethod
    def of(cls, duty: Duty, prefix: str = "") -> "Case":
        """`prefix` goes before the duty's fields in an error."""
        derived = () if duty.segments else duty.cycle()
        motor = motor_facts(duty, prefix)
        load, place, remarks = summarise(duty), f"{prefix}figures", list(_remarks(duty))
        return cls(load, duty.figures, motor, derived, place, stated=duty, remarks=remarks)

    @classmethod
    def recorded(cls, measured: MeasuredLoad, conditions: Conditions, prefix: str = "") -> "Case":
        """From a trace or a ledger."""
        motor = motor_facts(conditions, prefix)
        return cls(
            summarise_measured(measured, conditions),
            conditions.figures,
            motor,
            figures_place=f"{prefix}figures",
            measured=measured,
            notes=[*measured.notes, *_assumptions(measured, conditions)],
            stated=conditions,
        )


def with_motor(case: Case, model: str | None) -> Case:
    """The same duty with this catalog motor. With none, it is ready to take any."""
    motor = (case.stated.motor or Motor()).model_copy(update={"model": model})
    stated, prefix = (
        case.stated.model_copy(update={"motor": motor}),
        case.figures_place.removesuffix("figures"),
    )
    if case.measured:
        return Case.recorded(case.measured, stated, prefix)
    return Case.of(stated, prefix) if isinstance(stated, Duty) else case


def _assumptions(measured: MeasuredLoad, conditions: Conditions) -> Iterator[str]:
    if measured.spells:
        yield "Duty mode, mean torque and mean speed are judged in the hardest ten minutes too."
    if measured.resting_s:
        rests = f"Long rests of {readable(measured.resting_s, 's')}"
        if measured.off_shift_s(conditions):
            yield f"{rests} are counted as off shift, and left out of the duty."
        else:
            yield f"{rests} are counted as working hours, as no schedule was entered."
    if measured.shocks:
        working = readable(measured.shocks[0].above_nm, "Nm")
        yield f"Torque above {working} is rare and brief, and is judged as shocks."
    if not conditions.external_load and any(name in measured.highest for name in FORCES):
        yield (
            "The measured forces are assumed to act at the flange, on the axis. Enter their "
            "distances under the bearing load (external_load)."
        )
    if "surface_temperature_c" in measured.highest:
        yield "Every model is assumed to run as hot as the recorded reducer did."


def _remarks(duty: Duty) -> Iterator[Note]:
    travel_deg = DEGREES_PER_RPM_SECOND * sum(abs(s.time_s * s.speed_rpm) for s in duty.segments)
    if travel_deg <= 2 * _SMALL_SWING_DEG and hides_reversals(duty.segments):
        message = (
            "The torque changes sign and the speed does not, so the output is taken to turn one "
            f"way. If it swings {readable(travel_deg / 2)}° there and back, give the way back a "
            "negative speed: swings this small may shorten the life."
        )
        yield Note("unsigned_speeds", message, "The duty")


def motor_facts(conditions: Conditions, prefix: str = "") -> MotorFacts:
    """What chooses the parts that join the motor to the reducer. A belt needs none."""
    motor = resolve_motor(conditions.motor, prefix)
    return motor.model_dump(exclude_none=True) if motor and not conditions.belt else {}
