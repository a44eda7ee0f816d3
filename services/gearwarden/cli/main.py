"""The entry point. A command's module is imported only when it runs, so that `check` and `select`
start without the streaming stack."""

import gc
import importlib
import io
import os
import sys
from types import ModuleType
from typing import Any

import click

from gearwarden.cli.examples import examples, with_examples
from gearwarden.cli.output import EXIT_BAD_INPUT, EXIT_UNREACHABLE, say
from gearwarden.errors import GearwardenError, InputError

EXIT_INTERRUPTED = 130  # as a shell reports Ctrl-C. Click's own 1 would read as a FAIL verdict.

# Each command's module, and its line in the help.
_COMMANDS = {
    "check": ("sizing", "Judge one model against a duty."),
    "select": ("sizing", "Recommend reducers for a duty."),
    "compare": ("sizing", "Judge several models side by side."),
    "catalog": ("catalog", "List, show and audit the vendors' ratings."),
    "motors": ("motors", "List the motors that a duty can name."),
    "rules": ("rules", "Validate the rule packs, and run their tests."),
    "inspect": ("inspect", "Show what a recording holds, and start its axes file."),
    "analyze": ("analyze", "Run a recording through the monitor's ledger and rules."),
    "up": ("up", "Run everything on this machine."),
    "serve": ("servers", "Run the gRPC and HTTP servers."),
    "monitor": ("servers", "Run one telemetry worker."),
    "connect": ("servers", "Read the plant's Kafka topics, MQTT brokers and OPC UA servers."),
    "sources": ("sources", "Show the state of each source, or the tags that they have seen."),
    "capture": ("capture", "Save some of what the sources send to a file."),
    "doctor": ("doctor", "Check a site's settings, Kafka and Redis."),
    "token": ("token", "Make tokens for the API and the web pages."),
    "axes": ("axes", "Register axes, see their ledgers and record service."),
    "plan": ("plan", "List the work due by a date, with spares and grease; record it."),
    "replay": ("replay", "Publish a recording to Kafka, and wait until it is counted."),
    "plant": ("plant", "Show the sites, lines and machines with their worst status."),
    "incidents": ("incidents", "List, acknowledge and shelve incidents."),
    "alerts": ("alerts", "List, watch, acknowledge and shelve alerts."),
    "notify": ("notify", "Test the messages by mail, Slack and Teams."),
    "report": ("report", "Write a sizing report or a warranty dossier, to print."),
    "export": ("export", "Write the fleet or its alerts as CSV."),
    "dead-letters": ("dead_letters", "See the messages that could not be used; send them again."),
    "backup": ("backup", "Write the whole fleet to a file."),
    "restore": ("backup", "Put a backup into an empty Redis."),
}


def _imported(name: str) -> ModuleType:
    """What an import makes lives as long as the process, so collecting it is wasted time."""
    if name not in sys.modules:
        gc.disable()
        try:
            importlib.import_module(name)
        finally:
            gc.freeze()
            gc.enable()
    return sys.modules[name]


class _Commands(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except (KeyboardInterrupt, click.Abort) as error:
            # At a prompt, click has already turned Ctrl-C into Abort.
            if KeyboardInterrupt not in (type(error), type(error.__context__)):
                raise
            say("\nInterrupted.", err=True)
            ctx.exit(EXIT_INTERRUPTED)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        module = _imported(f"gearwarden.cli.{_COMMANDS[cmd_name][0]}")
        command: click.Command = getattr(module, cmd_name.replace("-", "_"))
        return with_examples(command, cmd_name)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl([(name, line) for name, (_, line) in _COMMANDS.items()])


@click.group(
    cls=_Commands,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=examples("gearwarden up --demo", "gearwarden select examples/turntable.yaml"),
)
@click.version_option(package_name="gearwarden")
def gearwarden() -> None:
    """Select precision reducers by their vendors' rules, and watch them by the same rules.

    Exit status: 0 done, 1 a FAIL verdict or no model fits, 2 bad input, 3 a service cannot be
    reached, 130 interrupted.
    """


def main() -> None:
    # Nothing here multiplies matrices, and starting their threads delays every command.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        gearwarden(prog_name="gearwarden")
    except GearwardenError as error:
        say(f"error: {error}", err=True)
        sys.exit(EXIT_BAD_INPUT if isinstance(error, InputError) else EXIT_UNREACHABLE)
