"""Printing for people and for programs."""

import os
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from google.protobuf.message import Message

EXIT_FAIL, EXIT_BAD_INPUT, EXIT_UNREACHABLE = 1, 2, 3

json_option = click.option("--json", "as_json", is_flag=True, help="Print the gRPC reply as JSON.")

_COLOURS = {
    **dict.fromkeys(("PASS", "active"), "green"),
    **dict.fromkeys(("WARN", "CONDITIONAL", "UNKNOWN", "warning", "ending soon"), "yellow"),
    **dict.fromkeys(("FAIL", "critical", "at risk"), "red"),
}


def print_json(message: "Message", indent: int | None = 2) -> None:
    from gearwarden.messages.translation import as_json

    click.echo(as_json(message, indent))


def inert(text: str) -> str:
    """Users' text must not move the cursor or recolour the terminal."""
    return "".join(c if c.isprintable() or c == "\n" else "\ufffd" for c in text)


def say(text: str = "", *, err: bool = False) -> None:
    click.echo(inert(text), err=err)


def tell(text: str) -> None:
    """Prose, wrapped at spaces, where a terminal would cut through a code."""
    from gearwarden.cli.tables import terminal_width, wrapped

    click.echo("\n".join(wrapped(inert(text), terminal_width(piped=sys.maxsize))))


def print_table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """A heading that starts with > has its column set to the right. Put the columns that matter
    most first, and prose last."""
    from gearwarden.cli.tables import table_lines, terminal_width

    def paint(cell: str) -> str:
        plain = cell not in _COLOURS or os.environ.get("NO_COLOR")
        return cell if plain else click.style(cell, fg=_COLOURS[cell])

    cells = [list(map(inert, row)) for row in rows]
    rule = "─" if "utf" in (sys.stdout.encoding or "utf").lower() else "-"
    lines = table_lines(list(map(inert, header)), cells, terminal_width(), rule, paint)
    click.echo("\n".join(lines))


def enum_word(name: str) -> str:
    """ALERT_STATE_FIRING as `firing`."""
    for prefix in ("WARRANTY_STATE_", "ALERT_STATE_", "SEVERITY_"):
        name = name.removeprefix(prefix)
    return name.lower().replace("_", " ")
