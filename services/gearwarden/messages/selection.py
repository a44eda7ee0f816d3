"""The Selection calls, from request to reply. The command line and the servers share them."""

import math
import sys
from collections.abc import Callable, Sequence
from dataclasses import asdict

from gearwarden.errors import InputError
from gearwarden.load.duty import MAX_SEGMENTS, Duty
from gearwarden.load.motors import ListedMotor, motors_of
from gearwarden.messages import translation
from gearwarden.messages.load_requests import measured_case, measurement
from gearwarden.messages.motors import motor_message
from gearwarden.messages.reducers import model_in, models_in
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.library import Library
from gearwarden.sizing.case import Case
from gearwarden.sizing.check import check, compare
from gearwarden.sizing.filters import Filter
from gearwarden.sizing.results import Assessment, CheckResult, Comparison, Rejection, Selection
from gearwarden.sizing.select import select
from gearwarden.v1 import duty_pb2
from gearwarden.v1 import selection_pb2 as pb

_STATUSES = {status: pb.Status.Value(f"STATUS_{status.name}") for status in Status}
_VERDICTS = {each: pb.Verdict.Value(f"VERDICT_{each.name}") for each in Verdict}
_UNJUDGED, _MOST_KEPT = (Status.SKIPPED, Status.UNKNOWN), 2000
_KEPT: dict[int, tuple[CheckResult, pb.CheckResult]] = {}


def answer_check(
    library: Library, request: pb.CheckRequest, case: Case | None = None
) -> pb.CheckResponse:
    """Here and below, a `case` from a measurement stands in for the request's duty."""
    case = case or case_of(request.duty)
    library, model = model_in(library, request)
    assessment = check(library, model, case, show_working=request.show_working)
    return check_response(assessment, case)


def answer_select(
    library: Library, request: pb.SelectRequest, case: Case | None = None
) -> pb.SelectResponse:
    wanted = translation.parse(request.filter, Filter, "filter")
    start = translation.page(request.page_token, request.limit, sys.maxsize, 0)[0].start
    case = case or case_of(request.duty)
    rejected_limit = request.rejected_limit if request.HasField("rejected_limit") else None
    selection = select(
        library,
        case,
        wanted,
        request.limit or None,
        start,
        rejected_limit,
        order=request.order or None,
        motors=motors_to_pair(request),
    )
    return select_response(selection, case)


def motors_to_pair(request: pb.SelectRequest) -> list[ListedMotor]:
    pairs = request.pair_motor or request.motor_series
    return motors_of(request.motor_series, "motor_series") if pairs else []


def answer_compare(
    library: Library,
    request: pb.CompareRequest,
    case: Case | None = None,
    motors: Sequence[ListedMotor] = (),
) -> pb.CompareResponse:
    case = case or case_of(request.duty)
    library, models = models_in(library, request)
    return compare_response(compare(library, models, case, motors), case)


def answer_configure(library: Library, request: pb.ConfigureRequest) -> pb.ConfigureResponse:
    """A form is wrong most of the time that someone is typing in it, so that is no failure."""
    try:
        selection = answer_select(library, request.select)
    except InputError as error:
        fault = pb.FieldError(field=error.place, message=error.cause)
        return pb.ConfigureResponse(sequence=request.sequence, error=fault)
    return pb.ConfigureResponse(sequence=request.sequence, selection=selection)


def case_of(duty: duty_pb2.Duty, place: str = "duty") -> Case:
    if duty.HasField("measured"):
        return measured_case(duty, place)
    if len(duty.segments) > MAX_SEGMENTS:
        raise InputError(f"{place}.segments", f"has more than {MAX_SEGMENTS:,} items")
    # A moving segment must state its torque: many clients drop a misspelt key without a word.
    complete = duty_pb2.Duty()
    complete.CopyFrom(duty)
    for segment in complete.segments:
        if not segment.speed_rpm and not segment.HasField("torque_nm"):
            segment.torque_nm = 0
    return Case.of(translation.parse(complete, Duty, place), f"{place}.")


def select_response(selection: Selection, case: Case | None = None) -> pb.SelectResponse:
    made: dict[int, pb.CheckResult] = {}  # the candidates share many of their results
    response = pb.SelectResponse(
        notes=[pb.Note(**vars(note)) for note in selection.notes],
        rejected=map(_rejection, selection.rejected),
        candidate_count=selection.candidate_count,
        rejected_count=selection.rejected_count,
        near_misses=[
            pb.NearMiss(
                rejection=_rejection(miss.rejection),
                remedies=[pb.Remedy(**asdict(remedy)) for remedy in miss.remedies],
            )
            for miss in selection.near_misses
        ],
        filtered_out_count=selection.filtered_out_count,
        next_page_token=str(selection.next_start or ""),
        segments=_derived_segments(case),
        measured=measurement(case),
    )
    # Made in place, as a finished message would be copied.
    for each in selection.candidates:
        _assessment(each, None, made, response.candidates.add)
    for each in selection.recommended:
        _assessment(each, None, made, response.recommended.add)
    return response


def compare_response(comparison: Comparison, case: Case | None = None) -> pb.CompareResponse:
    results = map(check_response, comparison.results)
    return pb.CompareResponse(
        results=results,
        check_ids=comparison.check_ids,
        segments=_derived_segments(case),
        measured=measurement(case),
    )


def check_response(assessment: Assessment, case: Case | None = None) -> pb.CheckResponse:
    return _assessment(assessment, case, {})


def _assessment(
    assessment: Assessment,
    case: Case | None,
    made: dict[int, pb.CheckResult],
    new: Callable[..., pb.CheckResponse] = pb.CheckResponse,
) -> pb.CheckResponse:
    limiting, worst = assessment.limiting, assessment.worst
    response = new(
        model=assessment.model,
        verdict=_VERDICTS[assessment.verdict],
        quantities=assessment.quantities,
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
        order_parts=[pb.OrderPart(**vars(part)) for part in assessment.order_parts],
        kind=assessment.kind,
        size=assessment.size,
        worst_check=worst.id if worst else "",
        summary=assessment.summary,
        load_limits_unknown=assessment.load_limits_unknown,
        motor=motor_message(assessment.motor) if assessment.motor else None,
        why=assessment.why,
        similar=assessment.similar,
        order_code_lacks=assessment.order_code_lacks,
        motor_torque_limit_nm=assessment.motor_torque_limit_nm,
        working=[pb.Step(**vars(step)) for step in assessment.working],
        measured=measurement(case),
        segments=_derived_segments(case),
    )
    add, append = response.checks.add, response.checks.append
    for result in assessment.checks:
        if result.status in _UNJUDGED:
            append(_unjudged(result))
        elif (before := made.get(id(result))) is None:
            made[id(result)] = _result(result, add)
        else:
            append(before)
    return response


def _rejection(rejection: Rejection) -> pb.Rejection:
    return pb.Rejection(
        frame=rejection.frame,
        vendor=rejection.vendor,
        model=rejection.model,
        order_code=rejection.order_code,
        checks=map(_result, rejection.checks),
    )


def _derived_segments(case: Case | None) -> list[duty_pb2.Segment]:
    segments = case.derived_segments if case else ()
    return [translation.build(segment, duty_pb2.Segment()) for segment in segments]


def _unjudged(result: CheckResult) -> pb.CheckResult:
    """Sizing gives the same object again and again for a check that the duty does not reach."""
    if (kept := _KEPT.get(id(result))) is None:
        if len(_KEPT) > _MOST_KEPT:
            _KEPT.clear()
        kept = _KEPT[id(result)] = result, _result(result)  # holding it keeps its id its own
    return kept[1]


def _result(
    result: CheckResult, new: Callable[..., pb.CheckResult] = pb.CheckResult
) -> pb.CheckResult:
    check_id, title, status, demand, limit, warn_above, unit, used, source, text, missing = result
    # NaN alone differs from itself.
    return new(
        id=check_id,
        status=_STATUSES[status],
        demand=demand if demand == demand else 0,
        limit=limit if limit == limit else 0,
        unit=unit,
        utilisation=used if used == used else 0,
        source=source,
        message=text,
        title=title,
        warn_above=warn_above if warn_above == warn_above else None,
        missing=missing or None,
    )


def _known(value: float) -> float:
    return 0 if math.isnan(value) else value
