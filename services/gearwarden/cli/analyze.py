"""gearwarden analyze."""

import time
from pathlib import Path
from typing import TYPE_CHECKING

import click

from gearwarden.cli.output import json_option, print_json, say
from gearwarden.cli.progress import reading
from gearwarden.intake.axes_file import read_axes
from gearwarden.intake.files.recording import Recording
from gearwarden.intake.messages.capture import is_capture
from gearwarden.ledger.analysis import Analysis
from gearwarden.ledger.profile import Profile
from gearwarden.messages.fleet import axis_response
from gearwarden.rulebook.library import load_library
from gearwarden.v1.fleet_pb2 import ListAxesResponse

if TYPE_CHECKING:
    from gearwarden.intake.live_capture import Capture

file_argument = click.argument("file", type=click.Path(path_type=Path))
axes_option = click.option(
    "--axes", required=True, type=click.Path(path_type=Path), help="The axes file, with signals."
)


mapping_option = click.option(
    "--mapping",
    type=click.Path(path_type=Path),
    help="For a capture: a mapping file, in place of GEARWARDEN_MAPPING.",
)


def open_capture(file: Path, axes: Path, mapping: Path | None) -> tuple["Capture", list[Profile]]:
    # Imported here, as a plain recording needs none of the feeds' formats.
    from gearwarden.config.settings import read_settings
    from gearwarden.intake.live_capture import Capture

    library, settings = load_library(), read_settings()
    profiles = [Profile(library, entry.axis, place) for entry, place in read_axes(axes)]
    wanted = {each.axis.id: each.axis.signals or each.axis.conversion for each in profiles}
    settings = settings.model_copy(update={"mapping": mapping or settings.mapping})
    return Capture(file, wanted, settings), profiles


def analyzed(file: Path, axes: Path, mapping: Path | None) -> tuple[ListAxesResponse, list[str]]:
    """The ledgers, and the warnings."""
    if is_capture(file):
        capture, profiles = open_capture(file, axes, mapping)
        capture.count_into(analysis := Analysis(profiles, time.time_ns()))
        warnings = capture.warnings
    else:
        recording = Recording(file, axes)
        analysis = Analysis(recording.profiles, time.time_ns())
        with reading(file) as progress:
            for profile, samples in recording.samples(progress):
                analysis.take(profile, samples)
        warnings = recording.warnings
    reply = ListAxesResponse(axes=map(axis_response, analysis.statuses()))
    return reply, warnings + analysis.refusals


@click.command()
@file_argument
@axes_option
@mapping_option
@json_option
def analyze(file: Path, axes: Path, as_json: bool, mapping: Path | None = None) -> None:
    """Run the recording or capture in FILE through the monitor's own ledger and rules, with no
    server."""
    reply, warnings = analyzed(file, axes, mapping)
    for warning in warnings:
        say(f"warning: {warning}", err=True)
    if as_json:
        print_json(reply)
        return
    from gearwarden.cli.axis_tables import print_axis  # JSON needs none of the tables

    for number, axis in enumerate(reply.axes):
        if number:
            say("\n")
        print_axis(axis)
