"""gearwarden catalog."""

import sys

import click

from gearwarden import datafiles
from gearwarden.catalog.catalog import read_catalog
from gearwarden.cli.model_argument import read_model
from gearwarden.cli.output import EXIT_FAIL, json_option, print_json, print_table, tell
from gearwarden.messages.catalog import get_model, list_models
from gearwarden.rulebook.audit import audit_catalog
from gearwarden.rulebook.library import load_library
from gearwarden.v1 import catalog_pb2 as pb

_COLUMNS = {
    "rated_torque_nm": ">Rated, Nm",
    "rated_speed_rpm": ">at rpm",
    "accel_torque_nm": ">Accel., Nm",
    "momentary_torque_nm": ">Momentary, Nm",
    "max_output_speed_rpm": ">Max. rpm",
}


@click.group()
def catalog() -> None:
    """List, show and audit the vendors' ratings."""


@catalog.command("list")
@click.option("--vendor", default="", help="Only this vendor.")
@click.option("--series", default="", help="Only this series.")
@json_option
def list_(vendor: str, series: str, as_json: bool) -> None:
    """List the models. The table has one line for all ratios that share their ratings."""
    request = pb.ListModelsRequest(vendor=vendor, series=series)
    reply = list_models(read_catalog(datafiles.folders("catalog")), request, most=sys.maxsize)
    if as_json:
        print_json(reply)
        return
    lines: dict[tuple[str, ...], list[pb.Model]] = {}
    for model in reply.models:
        ratings = (f"{model.ratings[name]:g}" if name in model.ratings else "" for name in _COLUMNS)
        lines.setdefault((model.vendor, model.frame, *ratings), []).append(model)
    rows = []
    for line, models in lines.items():
        ratios = sorted({model.ratio for model in models})
        listed = " ".join(f"{ratio:g}" for ratio in ratios)
        span = listed if len(ratios) <= 5 else f"{len(ratios)} from {ratios[0]:g} to {ratios[-1]:g}"
        rows.append([*line, span, models[0].model])
    print_table(["Vendor", "Frame", *_COLUMNS.values(), "Ratios", "Example"], rows)


@catalog.command()
@click.argument("model")
@json_option
def show(model: str, as_json: bool) -> None:
    """Show MODEL's figures, options, sources and errata."""
    if isinstance(named := read_model(model), str):
        found = read_catalog(datafiles.folders("catalog"))
    else:
        library, (model,) = load_library().with_models([named])
        found = library.catalog
    reply = get_model(found, pb.GetModelRequest(model=model))
    if as_json:
        print_json(reply)
        return
    tell(f"{reply.order_code}: {reply.vendor}, series {reply.series}, frame {reply.frame}\n")
    print_table(["Figure", ">Value"], ([k, f"{v:.10g}"] for k, v in sorted(reply.ratings.items())))
    if len(reply.variants) > 1:
        tell(f"\nCan be ordered as: {', '.join(reply.variants)}")
    tell("\nSources:\n" + "\n".join(f"  {source}" for source in reply.sources))
    if reply.errata:
        tell("\nErrata:\n")
        rows = ([e.item, e.printed, e.used, e.reason] for e in reply.errata)
        print_table(["Item", "Printed", "Used", "Reason"], rows)


@catalog.command()
def audit() -> None:
    """Recompute the printed tables from the stored ratings, and test that limits are in order."""
    reports = audit_catalog(datafiles.folders("catalog"))
    print_table(
        ["Catalog", "Audit", ">Compared", ">Errata", ">Unexplained"],
        (
            [
                r.title,
                r.audit,
                *map(str, (r.compared, len(r.findings) - len(r.unexplained), len(r.unexplained))),
            ]
            for r in reports
        ),
    )
    unexplained = [finding for report in reports for finding in report.unexplained]
    for finding in unexplained:
        tell(f"{finding.frame}: {finding.item}: {finding.detail}")
    sys.exit(EXIT_FAIL if unexplained else 0)
