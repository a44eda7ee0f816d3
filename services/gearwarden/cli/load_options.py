"""Measured loads on the command line."""

from pathlib import Path

from gearwarden.cli.output import say, tell
from gearwarden.document import read_document
from gearwarden.document.notation import key_of
from gearwarden.errors import InputError
from gearwarden.load.duty import MOTION_FIELDS, Conditions
from gearwarden.v1 import selection_pb2
from gearwarden.wording import readable, rounded

CONDITIONS_HELP = (
    "For a measured load: a duty file without motion, with the required life and so on."
)


def read_conditions(path: Path | None) -> Conditions:
    if path is None:
        return Conditions()
    document = read_document(path)
    for key in document.data if isinstance(document.data, dict) else ():
        if key_of(str(key)) in map(key_of, MOTION_FIELDS):
            raise InputError(document.place((key,)), "must be left out: the motion is measured")
    return document.parse(Conditions)


def print_measurement(measured: selection_pb2.Measurement) -> None:
    tell(
        f"Measured over {rounded(measured.observed_s, 's')}, "
        f"{rounded(measured.moving_s, 's')} of it in motion. "
        f"Peaks: {readable(measured.peak_torque_nm, 'Nm')} and "
        f"{readable(measured.peak_speed_rpm, 'rpm')}. "
        f"Busiest duty: {rounded(measured.busiest_duty_percent, '%')}."
    )
    for note in measured.notes:
        tell(f"  {note}")
    say()
