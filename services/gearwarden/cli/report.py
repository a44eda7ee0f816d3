"""gearwarden report."""

import sys
from pathlib import Path
from typing import Any

import click

from gearwarden.cli.model_argument import read_model
from gearwarden.cli.output import EXIT_FAIL, say
from gearwarden.cli.saving import output_option, save
from gearwarden.cli.sizing import choice_options, duty_options, read_case
from gearwarden.errors import InputError
from gearwarden.messages.selection import answer_select
from gearwarden.reports.brief import Brief
from gearwarden.reports.dossier import warranty_dossier
from gearwarden.reports.sizing import judged_with_working, sizing_report
from gearwarden.reports.title_block import TitleBlock
from gearwarden.reports.unit_systems import SYSTEMS, units_called
from gearwarden.rulebook.library import load_library
from gearwarden.sizing.case import with_motor
from gearwarden.v1 import fleet_pb2, selection_pb2


@click.group()
def report() -> None:
    """Write a report as one HTML file that prints well."""


@report.command()
@duty_options
@choice_options
@click.option("--model", help="The reducer; the first that `select` recommends, if left out.")
@click.option("--project", help="The project's name, for the top of the report.")
@click.option("--customer", help="Whom the sizing is for.")
@click.option("--author", help="Who made it.")
@click.option("--units", type=click.Choice(list(SYSTEMS)), help="Of the report; metric by default.")
@output_option
def sizing(
    model: str | None, output: Path | None, units: str | None = None, **options: Any
) -> None:
    """One model against the DUTY file, with each formula worked out. It needs no server."""
    title = TitleBlock.of({name: options.pop(name, None) for name in TitleBlock._fields}, "--")
    names = ("order", "pair_motor", "motor_series")
    choice = {name: value for name in names if (value := options.pop(name))}
    if model and choice:
        raise InputError("--model", "is already a choice; name its motor in the duty")
    library, why = load_library(), ""
    case = read_case(library=library, **options)
    if model is None:
        request = selection_pb2.SelectRequest(limit=1, rejected_limit=0, **choice)
        if not (best := answer_select(library, request, case).recommended):
            say("No model fits. `gearwarden select` says why; name one with --model.", err=True)
            sys.exit(EXIT_FAIL)
        model, why = best[0].order_code, best[0].why
        if best[0].motor.model:
            case = with_motor(case, best[0].motor.model)
    else:
        library, (model,) = library.with_models([read_model(model)])
    result, name = judged_with_working(library, model, case), options["duty"].name
    result.why = why
    html = sizing_report(
        library, Brief.of(case), result, name, title=title, units=units_called(units)
    )
    save(html, output)
    sys.exit(EXIT_FAIL if result.verdict == selection_pb2.VERDICT_FAIL else 0)


@report.command()
@click.argument("axis_id", metavar="ID")
@click.option("--reducer", type=click.IntRange(1, 2**31), help="A former reducer's number.")
@output_option
def warranty(axis_id: str, reducer: int | None, output: Path | None) -> None:
    """The warranty dossier of an axis."""
    # A sizing report should not wait for gRPC to load.
    from gearwarden.cli.client import TIMEOUT_S, channel
    from gearwarden.v1.fleet_pb2_grpc import FleetServiceStub

    request = fleet_pb2.GetAxisRequest(id=axis_id, reducer_number=reducer or 0)
    with channel() as opened:
        axis = FleetServiceStub(opened).GetAxis(request, timeout=TIMEOUT_S)
    save(warranty_dossier(axis), output)
