"""The catalog for someone who browses it: its product lines, and a model's data sheet."""

import math
from collections.abc import Iterator

from gearwarden.catalog.catalog import Catalog
from gearwarden.catalog.family import HEADLINE_RATINGS, Family
from gearwarden.load.vocabulary import DUTY_FIGURES
from gearwarden.messages import listing
from gearwarden.messages.catalog import get_model, kind_called, kind_of, model_message
from gearwarden.rulebook.library import Library
from gearwarden.rulebook.pack import Pack
from gearwarden.v1 import catalog_pb2 as pb


def list_series(catalog: Catalog, request: pb.ListSeriesRequest) -> pb.ListSeriesResponse:
    wanted = catalog.of_vendors([request.vendor] if request.vendor else [], "vendor")
    kind, vendors, found = kind_called(request.kind), dict[str, pb.Vendor](), []
    for family in catalog.families:
        key, name = family.manifest.vendor, family.manifest.vendor_name
        vendor = vendors.setdefault(key, pb.Vendor(vendor=key, name=name))
        for series in _series_of(family):
            vendor.series.append(series.series)
            vendor.model_count += series.model_count
            named = listing.has_words(request.search, key, name, series.series)
            if family in wanted and named and kind in ("", series.kind):
                found.append(series)
    found = listing.ordered(found, request, pb.Series.DESCRIPTOR.fields_by_name, getattr)
    return pb.ListSeriesResponse(vendors=vendors.values(), series=found)


def _series_of(family: Family) -> Iterator[pb.Series]:
    rows_of: dict[str, list[int]] = {}
    for row in family.models.values():
        rows_of.setdefault(family.word("series", row), []).append(row)
    for series, rows in rows_of.items():
        torques_nm, ratios = (family.numbers(name)[rows] for name in ("rated_torque_nm", "ratio"))
        yield pb.Series(
            vendor=family.manifest.vendor,
            series=series,
            kind=kind_of(family, rows[0]),
            source=family.manifest.title,
            model_count=len(rows),
            min_rated_torque_nm=torques_nm.min(),
            max_rated_torque_nm=torques_nm.max(),
            min_ratio=ratios.min(),
            max_ratio=ratios.max(),
        )


def model_details(
    library: Library, request: pb.GetModelDetailsRequest
) -> pb.GetModelDetailsResponse:
    match, pack = library.find(request.model)
    family, row = match.family, int(match.rows[0])
    model = get_model(library.catalog, pb.GetModelRequest(model=request.model))
    tables = [
        pb.FigureTable(source=f"{family.manifest.title}: {table.source}", names=names)
        for table, part in zip(family.manifest.tables, family.parts, strict=True)
        if (names := [name for name in part.cells if name in model.ratings])
    ]
    stem = model.model.replace(f"-{family.word('ratio', row)}", "")
    siblings = [
        each
        for code, each in family.models.items()
        if code.replace(f"-{family.word('ratio', each)}", "") == stem
    ]
    return pb.GetModelDetailsResponse(
        model=model,
        vendor_name=family.manifest.vendor_name,
        kind=kind_of(family, row),
        tables=tables,
        unknown=_unknown(pack, row),
        other_ratios=[model_message(family, each) for each in siblings],
    )


def _unknown(pack: Pack, row: int) -> Iterator[pb.UnknownFigure]:
    family = pack.family
    figures = {*family.number_columns, *pack.figures} - DUTY_FIGURES.keys()
    users: dict[str, list[str]] = {}
    for check in pack.checks_of("duty"):
        for name in sorted(pack.formulas.leaves(*check.nodes) & figures):
            users.setdefault(name, []).append(check.spec.title or check.id)
    # Another vendor's kind of rating is not missing here, and nor is one that the rules work out.
    for name in HEADLINE_RATINGS:
        if name in figures or name == "mass_kg":
            users.setdefault(name, [])
    for name, titles in users.items():
        if math.isnan(family.numbers(name)[row]):
            advice = pack.figures[name].about if name in pack.figures else ""
            yield pb.UnknownFigure(name=name, advice=advice, checks=dict.fromkeys(titles))
