"""gearwarden plant."""

from collections.abc import Callable, Iterator, Mapping
from typing import Any

import click

from gearwarden.cli.client import TIMEOUT_S, all_pages, channel
from gearwarden.cli.output import json_option, print_json, print_table, say
from gearwarden.v1 import plant_pb2 as pb
from gearwarden.v1.plant_pb2_grpc import PlantServiceStub

_WORDS = {
    "damage": "damage risk",
    "inspection": "inspection due",
    "limit": "over a limit",
    "service": "service due",
    "no_data": "no data",
    "data": "data problem",
    "info": "notice",
    "ok": "no alerts",
}


def place_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option("--label", multiple=True, metavar="NAME=VALUE", help="Only with this label."),
        click.option("--machine", help="Only of this machine."),
        click.option("--line", help="Only of this line."),
        click.option("--site", help="Only of this site."),
    ):
        command = option(command)
    return command


@click.command(epilog="Example: gearwarden plant --line weld")
@place_options
@json_option
def plant(label: tuple[str, ...], as_json: bool, **place: Any) -> None:
    """Show the sites, lines and machines, each with the status of its worst axis."""
    labels = [*label, *(f"{level}={name}" for level, name in place.items() if name)]
    request = pb.GetPlantRequest(labels=labels)
    with channel() as opened:
        get_plant = PlantServiceStub(opened).GetPlant
        if as_json:
            reply = all_pages(get_plant, request, "axes")
        else:
            reply = get_plant(request, timeout=TIMEOUT_S)
    if as_json:
        print_json(reply)
    elif reply.axis_count:
        print_table(("Place", ">Axes", "Worst", "Axes with"), _rows(reply.tree, 0))
    else:
        say("No axis matches." if reply.plant_size else "No axes yet.")


def _rows(branch: pb.PlantBranch, depth: int) -> Iterator[tuple[str, ...]]:
    name = "Whole plant" if not depth else branch.name or f"(no {branch.level} given)"
    worst = _WORDS.get(branch.worst.name, branch.worst.name)
    yield f"{'  ' * depth}{name}", f"{branch.axis_count:,}", worst, _counted(branch.counts)
    for child in branch.children:
        yield from _rows(child, depth + 1)


def _counted(counts: Mapping[str, int]) -> str:
    shown = (name for name in _WORDS if name != "ok" and counts.get(name))
    return ", ".join(f"{_WORDS[name]} {counts[name]:,}" for name in shown)
