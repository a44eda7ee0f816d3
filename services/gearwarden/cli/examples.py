"""The examples that end each command's help.

A command gets its own either from the table below, or with `epilog=examples(...)`. A test reads
them from the help of every command, and parses them.
"""

import click

_AXIS = "cell4.robot2.j2"
_DUTY = "examples/turntable.yaml"
_SPAN = "--from 2026-11-02T06:00 --to 2026-11-02T14:00"
_ALERT = "3f9a1c0b7d2e4a65"
_WIDTH = 76

# By command, what follows its name. A group with no entry shows one example of each subcommand.
_ARGUMENTS: dict[str, list[str]] = {
    "check": [f"RA-20EA-160 {_DUTY}", "RA-20EA-160 trace.csv --axes axes.yaml"],
    "select": [_DUTY, f"{_DUTY} --vendor nabtesco --max-mass 20"],
    "compare": [f"RA-20EA-160 SWG-UO-32-100 {_DUTY}"],
    "catalog list": ["--vendor nabtesco"],
    "catalog show": ["PQ050MS-81"],
    "catalog audit": [""],
    "motors": ["--series Omron"],
    "rules check": [""],
    "rules test": ["nabtesco-ra --both-sides"],
    "inspect": [
        "trace.csv --model RA-20EC-121 --output axes.yaml",
        "--sources sources.yaml --seconds 60",
    ],
    "analyze": ["trace.csv --axes axes.yaml"],
    "up": ["--demo", "--data plant --sources sources.yaml"],
    "serve": [""],
    "monitor": [""],
    "connect": ["--sources sources.yaml"],
    "sources": ["", "--contains Torque"],
    "capture": ["--sources sources.yaml --output feed.jsonl --seconds 60"],
    "doctor": [""],
    "token new": ["planner --role write --file tokens"],
    "token revoke": ["planner --file tokens"],
    "axes add": ["examples/axes.yaml", "assets.xlsx --dry-run"],
    "axes baseline": [f"{_AXIS} {_SPAN}"],
    "axes clear": [f"{_AXIS} delivered labels.line"],
    "axes corrections": [_AXIS],
    "axes exclude": [f"{_AXIS} {_SPAN} --reason 'wrong torque scale'"],
    "axes history": [f"{_AXIS} --step day"],
    "axes list": ["--label line=4 --state critical", "--vendor nabtesco --min-life-used 80"],
    "axes recount": [f"{_AXIS} --from 2026-11-02 --reason 'new scale'"],
    "axes remove": [_AXIS],
    "axes right-size": [f"{_AXIS} --years 8 --what-if speed=90"],
    "axes service": [
        f"{_AXIS} regreasing --note 'planned stop'",
        f"{_AXIS} replacement --model RA-160EC-129 --delivered 2026-11-02",
    ],
    "axes show": [_AXIS],
    "axes suspects": [_AXIS, f"{_AXIS} --confirm 1 --reason 'hit the fixture'"],
    "replay": ["trace.csv --axes axes.yaml"],
    "alerts list": ["--severity critical --label line=4"],
    "alerts watch": [f"--axis {_AXIS} --new"],
    "alerts ack": [f"{_ALERT} --note 'gripper hit the fixture'"],
    "alerts shelve": [f"{_ALERT} --for 8h"],
    "report sizing": [f"{_DUTY} --model RA-20EA-160 -o sizing.html"],
    "report warranty": [f"{_AXIS} -o dossier.html"],
    "export fleet": ["-o fleet.csv"],
    "export alerts": ["--state firing -o alerts.csv"],
    "export history": [f"{_AXIS} --step hour -o j2.csv"],
    "dead-letters list": ["--limit 20"],
    "dead-letters redrive": [f"--axis {_AXIS}"],
    "backup": ["fleet.backup"],
    "restore": ["--check fleet.backup", "fleet.backup"],
}


def examples(*commands: str) -> str:
    """An epilog. Click would rewrap it, but for the \\b."""
    lines = (line for command in commands for line in _continued(command))
    return "\n".join(["\b", "Examples:" if len(commands) > 1 else "Example:", *lines])


def _continued(command: str) -> list[str]:
    """A long one goes on before an option, as a shell allows."""
    first, *options = command.split(" --")
    lines = [f"  {first}"]
    for option in options:
        if len(f"{lines[-1]} --{option} \\") > _WIDTH:
            lines[-1] += " \\"
            lines.append(f"    --{option}")
        else:
            lines[-1] += f" --{option}"
    return lines


def commands_in(text: str) -> list[str]:
    """The examples in an epilog, or in a help text that ends with one."""
    lines = text.replace("\\\n", "").rpartition("Example")[2].lstrip("s:").splitlines()
    return [" ".join(words) for line in lines if (words := line.split())[:1] == ["gearwarden"]]


def with_examples(command: click.Command, path: str) -> click.Command:
    """Gives the command and its subcommands their examples, unless they have their own."""
    found = [f"gearwarden {path} {each}".rstrip() for each in _ARGUMENTS.get(path, ())]
    if isinstance(command, click.Group):
        below = [with_examples(each, f"{path} {name}") for name, each in command.commands.items()]
        found = found or [line for each in below for line in commands_in(each.epilog or "")[:1]]
    # Written again, as click would wrap a plain epilog in the middle of an option.
    if found := commands_in(command.epilog or "") or found[:4]:
        before = (command.epilog or "").partition("Example")[0].strip("\b\n ")
        command.epilog = f"{before}\n\n{examples(*found)}".lstrip("\n")
    return command
