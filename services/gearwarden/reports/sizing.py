"""The sizing report: one model's verdict, with all that is needed to audit it."""

from google.protobuf.message import Message

from gearwarden.messages.catalog import get_model
from gearwarden.messages.selection import answer_check
from gearwarden.reports.brief import Brief
from gearwarden.reports.inputs import stated_rows
from gearwarden.reports.mathml import worked
from gearwarden.reports.rendering import render_report
from gearwarden.reports.title_block import TitleBlock
from gearwarden.reports.unit_systems import METRIC, Units
from gearwarden.rulebook.library import Library
from gearwarden.sizing.case import Case
from gearwarden.sizing.plain_names import heading, split_unit
from gearwarden.v1 import catalog_pb2
from gearwarden.v1 import selection_pb2 as pb

_MOST_SEGMENTS_LISTED = 200
_UNTITLED = TitleBlock()


def judged_with_working(library: Library, model: str, case: Case) -> pb.CheckResponse:
    return answer_check(library, pb.CheckRequest(model=model, show_working=True), case)


def sizing_report(
    library: Library,
    brief: Brief,
    result: pb.CheckResponse,
    origin: str = "",
    *,
    title: TitleBlock = _UNTITLED,
    units: Units = METRIC,
) -> str:
    """`origin` names the file that the duty came from."""
    duty, trace = brief.request.duty, brief.trace
    steps, symbols = worked(result.working, {"series": result.series, "frame": result.frame})
    kind = duty.mechanism.WhichOneof("kind")
    return render_report(
        "sizing.html",
        result=result,
        title=title,
        units=units,
        steps=steps,
        symbols=symbols,
        kind=kind,
        dimensions=_dimensions(getattr(duty.mechanism, kind), units) if kind else {},
        model=get_model(library.catalog, catalog_pb2.GetModelRequest(model=result.model)),
        motor=stated_rows(result.motor.ratings, ("model",), units),
        origin=origin or (trace.name if trace else ""),
        inputs=[
            *stated_rows(duty, ("segments", "measured"), units),
            *(trace.signals.items() if trace else ()),
        ],
        warnings=trace.warnings if trace else [],
        segments=result.segments or duty.segments,
        most_segments=_MOST_SEGMENTS_LISTED,
        charts=brief.charts(result.segments, units),
        ratings=[
            (heading(name), units.figure(value, name))
            for name, value in sorted(result.ratings.items())
        ],
    )


def _dimensions(mechanism: Message, units: Units) -> dict[str, str]:
    """For its sketch."""
    return {
        f"mechanism.{field.name}": units.figure(value, field.name)
        for field, value in mechanism.ListFields()
        if split_unit(field.name)[1]
    }
