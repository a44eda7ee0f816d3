"""The Selection calls, from request to reply. The command line and the servers share them."""

import math

from gearwarden.errors import InputError
from gearwarden.load.duty import MAX_SEGMENTS, Duty
from gearwarden.messages import plain
from gearwarden.rulebook.library import Library
from gearwarden.sizing.check import check
from gearwarden.sizing.judgement import Case
from gearwarden.sizing.results import Assessment, CheckResult, Selection
from gearwarden.sizing.select import Filter, select
from gearwarden.v1 import duty_pb2
from gearwarden.v1 import selection_pb2 as pb


def answer_check(library: Library, request: pb.CheckRequest) -> pb.CheckResponse:
    return check_response(check(library, request.model, case_of(request.duty)))


def answer_select(library: Library, request: pb.SelectRequest) -> pb.SelectResponse:
    wanted = plain.parse(request.filter, Filter, "filter")
    return select_response(select(library, case_of(request.duty), wanted, request.limit or None))


def case_of(duty: duty_pb2.Duty, place: str = "duty") -> Case:
    if len(duty.segments) > MAX_SEGMENTS:
        raise InputError(f"{place}.segments", f"has more than {MAX_SEGMENTS:,} items")
    return Case.of(plain.parse(duty, Duty, place))


def select_response(selection: Selection) -> pb.SelectResponse:
    return pb.SelectResponse(
        candidates=map(check_response, selection.candidates),
        rejected=[
            pb.Rejection(
                frame=each.frame,
                vendor=each.vendor,
                model=each.model,
                checks=map(_result, each.checks),
            )
            for each in selection.rejected
        ],
        candidate_count=selection.candidate_count,
    )


def check_response(assessment: Assessment) -> pb.CheckResponse:
    limiting = assessment.limiting
    return pb.CheckResponse(
        model=assessment.model,
        verdict=pb.Verdict.Value(f"VERDICT_{assessment.verdict.name}"),
        quantities=assessment.quantities,
        checks=map(_result, assessment.checks),
        order_code=assessment.order_code,
        vendor=assessment.vendor,
        series=assessment.series,
        frame=assessment.frame,
        ratio=assessment.ratio,
        ratings=assessment.ratings,
        limiting_check=limiting.id if limiting else "",
        margin_percent=_known(100 * (1 - limiting.utilisation)) if limiting else 0,
        notes=[pb.Note(id=n.id, message=n.message, source=n.source) for n in assessment.notes],
        rules_hash=assessment.rules_hash,
        catalog_hash=assessment.catalog_hash,
    )


def _result(result: CheckResult) -> pb.CheckResult:
    return pb.CheckResult(
        id=result.id,
        status=pb.Status.Value(f"STATUS_{result.status.name}"),
        demand=_known(result.demand),
        limit=_known(result.limit),
        unit=result.unit,
        utilisation=_known(result.utilisation),
        source=result.source,
        message=result.message,
        title=result.title,
        warn_above=None if math.isnan(result.warn_above) else result.warn_above,
        missing=result.missing,
    )


def _known(value: float) -> float:
    return 0 if math.isnan(value) else value
