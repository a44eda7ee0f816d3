"""Sizing results, printed for a person."""

import math
from collections.abc import Iterator

from gearwarden.cli.load_options import print_measurement
from gearwarden.cli.output import print_table, say, tell
from gearwarden.messages.load_requests import measurement
from gearwarden.rulebook.checks import Status
from gearwarden.sizing.case import Case
from gearwarden.sizing.results import (
    Assessment,
    CheckResult,
    Comparison,
    OrderPart,
    Rejection,
    Selection,
)
from gearwarden.wording import readable

ROWS_SHOWN = 15
_CANDIDATE_HEADINGS = {
    False: "Adequate frames:",
    True: "Frames with a load limit that is unknown, which may not be adequate:",
}
_CHECK_HEADER = (">Demand", ">Limit", "Unit", ">Used")
_COMPARED_QUANTITIES = ("life_moving_h", "life_years", "tilt_arcmin", "motor_torque_limit_nm")


def print_cycle(case: Case) -> None:
    if measured := measurement(case):
        print_measurement(measured)
    if case.derived_segments:
        print_table(
            [">Time, s", ">Mean speed, rpm", ">Torque, Nm"],
            (
                [readable(value) for value in (each.time_s, each.speed_rpm, each.torque_nm)]
                for each in case.derived_segments
            ),
        )
        say()


def print_assessment(assessment: Assessment) -> None:
    tell(f"{assessment.order_code}: {assessment.verdict.name}")
    if limiting := assessment.limiting:
        tell(
            f"Limiting check: {limiting.id}, with a margin of {_margin(limiting) or 'unknown size'}"
        )
    if motor := assessment.motor:
        tell(f"Motor: {motor.maker} {motor.model}, {readable(motor.rated_power_w, 'W')}")
    if (limit_nm := assessment.motor_torque_limit_nm) is not None:
        tell(f"Torque limit to set in the drive: {readable(limit_nm, 'Nm')}")
    if assessment.open_checks and assessment.verdict.name != "FAIL":
        tell(assessment.summary)
    if assessment.order_code_lacks:
        tell(f"To order it, the code still needs {' and '.join(assessment.order_code_lacks)}.")
    for part in assessment.order_parts:
        tell(f"{part.title}: {_choice(part)}")
    say()
    judged = [result for result in assessment.checks if result.status != Status.SKIPPED]
    print_table(
        ["Check", "Status", *_CHECK_HEADER],
        ([result.id, result.status.name, *_cells(result)] for result in judged),
    )
    for result in sorted(judged, key=lambda result: -result.status):
        if result.status != Status.PASS:
            tell(f"\n{result.status.name} {result.id}. {result.message}\n  {result.source}")
    for note in assessment.notes:
        tell(f"\n{note.message}\n  {note.source}")
    if skipped := [r for r in assessment.checks if r.status == Status.SKIPPED and r.missing]:
        say()
        print_table(["Skipped", "Needs"], ([r.id, ", ".join(r.missing)] for r in skipped))
    say()
    print_table(
        ["Quantity", ">Value"], ([k, readable(v)] for k, v in assessment.quantities.items())
    )
    for step in assessment.working:
        lines = dict.fromkeys((step.formula, step.substituted, readable(step.value, step.unit)))
        tell(f"\n{step.name}  {step.source}".rstrip() + "".join(f"\n  = {each}" for each in lines))
    tell(f"\nRules {assessment.rules_hash}, catalog {assessment.catalog_hash}")


def print_selection(selection: Selection, page: int, *, all_rejected: bool) -> None:
    _print_recommended(selection.recommended)
    for note in selection.notes:
        tell(f"{note.message}\n")
    for unknown, heading in _CANDIDATE_HEADINGS.items():
        if listed := [each for each in selection.candidates if each.load_limits_unknown == unknown]:
            tell(f"{heading}\n")
            _print_candidates(listed)
    if selection.candidate_count:
        more = f" See --page {page + 1} for more." if selection.next_start else ""
        tell(f"{len(selection.candidates)} of {selection.candidate_count} adequate frames.{more}")
    else:
        tell("No model fits.")
    if selection.filtered_out_count:
        tell(f"The filters left out {selection.filtered_out_count} frames.")
    for miss in selection.near_misses:
        tell(f"\n{miss.rejection.order_code} comes near.")
        for result in miss.rejection.checks:
            tell(f"  {result.message}")
        for n, remedy in enumerate(miss.remedies):
            tell(f"  {'Or:' if n else 'To make it fit:'} {remedy.message}")
    if all_rejected:
        _print_rejected(selection.rejected, f"{len(selection.rejected)} rejected frames:")
    elif not selection.near_misses:
        nearest = sorted(selection.rejected, key=lambda each: each.overload)[:ROWS_SHOWN]
        heading = f"The nearest {len(nearest)} of {len(selection.rejected)} rejected frames:"
        _print_rejected(nearest, heading)


def print_comparison(comparison: Comparison) -> None:
    header = ["", *(f">{result.order_code}" for result in comparison.results)]
    print_table(header, _compared_rows(comparison))
    tell("\nA check shows its status, and the share of its limit that the duty uses.")


def _compared_rows(comparison: Comparison) -> Iterator[list[str]]:
    results = comparison.results
    yield ["verdict", *(each.verdict.name for each in results)]
    yield ["limiting check", *(each.limiting.id if each.limiting else "" for each in results)]
    yield ["margin", *(_margin(each.limiting) for each in results)]
    for name in _COMPARED_QUANTITIES:
        if any(name in each.quantities for each in results):
            yield [name, *(_number(each.quantities.get(name, math.nan)) for each in results)]
    for name in dict.fromkeys(name for each in results for name in each.ratings):
        yield [name, *(_number(each.ratings.get(name, math.nan)) for each in results)]
    by_id = [{result.id: result for result in each.checks} for each in results]
    for check_id in comparison.check_ids:
        found = (checks.get(check_id) for checks in by_id)
        cells = (f"{r.status.name} {_percent(r.utilisation)}".strip() if r else "" for r in found)
        yield [check_id, *cells]


def _print_rejected(rejected: list[Rejection], heading: str) -> None:
    if rejected:
        tell(f"\n{heading}\n")
        print_table(
            ["Frame", "Fails", *_CHECK_HEADER, "Also fails"],
            (
                [
                    each.frame,
                    each.checks[0].id,
                    *_cells(each.checks[0]),
                    ", ".join(result.id for result in each.checks[1:]),
                ]
                for each in rejected
            ),
        )


def _print_recommended(recommended: list[Assessment]) -> None:
    table = [["Recommended", "Motor", "Verdict", ">Life, h", ">Mass, kg", "Why"]]
    for each in recommended:
        similar = f" Near-identical: {', '.join(each.similar)}." if each.similar else ""
        table.append([*_candidate(each)[:5], each.why + similar])
    _print_filled_columns(table)


def _print_filled_columns(table: list[list[str]]) -> None:
    """The first row is the header."""
    if used := [n for n in range(len(table[0])) if any(row[n] for row in table[1:])]:
        header, *cells = ([row[n] for n in used] for row in table)
        print_table(header, cells)
        say()


def _print_candidates(candidates: list[Assessment]) -> None:
    rows: dict[tuple[object, ...], list[Assessment]] = {}
    for each in candidates:
        alike = each.vendor, each.size, each.motor and each.motor.model
        rows.setdefault((*alike, *sorted((r.id, r.status) for r in each.open_checks)), []).append(
            each
        )
    header = ["Model", "Motor", "Verdict", ">Life, h", ">Mass, kg", "Limiting", ">Margin"]
    table = [[*header, "Warns", "Lacks a figure", "Near-identical"]]
    _print_filled_columns(table + [_candidate(*alike) for alike in rows.values()])


def _candidate(each: Assessment, *similar: Assessment) -> list[str]:
    return [
        each.order_code,
        each.motor.model if each.motor else "",
        each.verdict.name,
        _number(each.quantities.get("life_moving_h", math.nan)),
        _number(each.ratings.get("mass_kg", math.nan)),
        each.limiting.id if each.limiting else "",
        _margin(each.limiting),
        *(
            ", ".join(result.id for result in each.open_checks if result.status == status)
            for status in (Status.WARN, Status.UNKNOWN)
        ),
        ", ".join(other.model for other in similar),
    ]


def _choice(part: OrderPart) -> str:
    if part.code:
        return part.code
    if not part.choices:
        return "no listed code fits this motor; ask the vendor"
    if part.missing:
        return f"to settle it, give {', '.join(part.missing)}"
    return f"{' or '.join(part.choices)}; they differ in ways that only the drawings show"


def _cells(result: CheckResult) -> list[str]:
    return [
        _number(result.demand),
        _number(result.limit),
        result.unit,
        _percent(result.utilisation),
    ]


def _margin(result: CheckResult | None) -> str:
    return _percent(1 - result.utilisation) if result else ""


def _number(value: float) -> str:
    return "" if math.isnan(value) else readable(value)


def _percent(share: float) -> str:
    return readable(round(100 * share, 1), "%") if math.isfinite(share) else ""
