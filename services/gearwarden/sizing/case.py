"""What a reducer is judged against, however it was stated or measured."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from gearwarden.catalog.codes import MotorFacts
from gearwarden.load.duty import Conditions, Duty, Figure, Segment
from gearwarden.load.summary import LoadSummary, Spectrum, summarise, summarise_spectrum


@dataclass(frozen=True)
class Case:
    load: LoadSummary
    figures: Sequence[Figure] = ()
    motor: MotorFacts = field(default_factory=dict)
    derived_segments: Sequence[Segment] = ()  # what a mechanism or a quick selection came to
    figures_place: str = "figures"  # for errors that only the catalog can find

    @classmethod
    def of(cls, duty: Duty, prefix: str = "") -> "Case":
        """`prefix` goes before the duty's fields in an error."""
        derived = () if duty.segments else duty.cycle()
        return cls(summarise(duty), duty.figures, _motor_facts(duty), derived, f"{prefix}figures")

    @classmethod
    def measured(
        cls, spectrum: Spectrum, motion: Mapping[str, float], conditions: Conditions
    ) -> "Case":
        """From a recording or a histogram; `summarise_spectrum` says what `motion` holds."""
        load = summarise_spectrum(spectrum, motion, conditions)
        return cls(load, conditions.figures, _motor_facts(conditions))


def _motor_facts(conditions: Conditions) -> MotorFacts:
    return conditions.motor.model_dump(exclude_none=True) if conditions.motor else {}
