"""gearwarden motors."""

import click

from gearwarden.cli.output import json_option, print_json, print_table, tell
from gearwarden.load.motors import motors_of
from gearwarden.messages.motors import list_motors
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.wording import readable

_COLUMNS = {
    "rated_torque_nm": ">Rated, Nm",
    "max_torque_nm": ">Peak, Nm",
    "rated_speed_rpm": ">Rated, rpm",
    "max_speed_rpm": ">Top, rpm",
    "inertia_kgm2": ">Rotor, kg·m²",
    "max_inertia_ratio": ">Inertia ratio",
    "shaft_mm": ">Shaft, mm",
}


@click.command()
@click.option("--series", multiple=True, help="Only this maker or series; may be repeated.")
@json_option
def motors(series: tuple[str, ...], as_json: bool) -> None:
    """List the motors that a duty can name, the smallest first."""
    listed = motors_of(series, "--series")
    if as_json:
        print_json(list_motors(pb.ListMotorsRequest(series=series)))
        return
    rows = []
    for each in listed:
        figures = (each.rated_power_w, *(getattr(each.motor, name) for name in _COLUMNS))
        rows.append([each.model, each.maker, *(readable(f) if f else "" for f in figures)])
    print_table(["Model", "Maker", ">Power, W", *_COLUMNS.values()], rows)
    tell("\nA blank is a figure that the source lacks. The sources:")
    for name, source in {each.series: each.source for each in listed}.items():
        tell(f"  {name}: {source}")
