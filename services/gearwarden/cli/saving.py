"""Where a report or an export goes."""

import sys
from pathlib import Path

import click

from gearwarden.cli.output import say
from gearwarden.errors import InputError

output_option = click.option(
    "-o",
    "--output",
    type=click.Path(path_type=Path),
    help="The file to write; standard output if left out.",
)


def save(text: str, output: Path | None) -> None:
    """In UTF-8, whatever the terminal's encoding is."""
    if output is None and sys.stdout.isatty():
        # Users' text in it could drive the terminal.
        say(text.replace("\r\n", "\n").removeprefix("\ufeff"))
    elif output is None:
        click.echo(text.encode(errors="replace"), nl=False)
    else:
        try:
            output.write_bytes(text.encode(errors="replace"))
        except OSError as error:
            raise InputError(str(output), f"cannot be written: {error.strerror}") from None
        say(f"Wrote {output}.", err=True)
