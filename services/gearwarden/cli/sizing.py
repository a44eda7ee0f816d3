"""gearwarden check, and gearwarden select."""

import math
import sys
from pathlib import Path

import click

from gearwarden.cli.output import EXIT_FAIL, json_option, print_json, print_table, say
from gearwarden.document import read_document
from gearwarden.load.duty import Duty
from gearwarden.messages.selection import check_response, select_response
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.library import load_library
from gearwarden.sizing.check import check as check_model
from gearwarden.sizing.judgement import Case
from gearwarden.sizing.results import Assessment, CheckResult, Selection
from gearwarden.sizing.select import Filter
from gearwarden.sizing.select import select as select_models
from gearwarden.wording import readable

_ROWS_SHOWN = 15

duty_argument = click.argument("duty", type=click.Path(path_type=Path))


@click.command()
@click.argument("model")
@duty_argument
@json_option
def check(model: str, duty: Path, as_json: bool) -> None:
    """Judge MODEL against the DUTY file by its vendor's rules."""
    case = Case.of(read_document(duty).parse(Duty))
    assessment = check_model(load_library(), model, case)
    if as_json:
        print_json(check_response(assessment))
    else:
        _print_assessment(assessment)
    sys.exit(EXIT_FAIL if assessment.verdict == Verdict.FAIL else 0)


@click.command()
@duty_argument
@click.option("--vendor", "vendors", multiple=True, help="Only this vendor; may be repeated.")
@click.option("--limit", type=click.IntRange(min=0), help="The most candidates to give; 0 for all.")
@json_option
def select(duty: Path, vendors: tuple[str, ...], limit: int | None, as_json: bool) -> None:
    """Rank all models for the DUTY file, the smallest adequate frame first."""
    case = Case.of(read_document(duty).parse(Duty))
    if limit is None and not as_json:
        limit = _ROWS_SHOWN
    selection = select_models(load_library(), case, Filter(vendors=list(vendors)), limit or None)
    if as_json:
        print_json(select_response(selection))
    else:
        _print_selection(selection)
    sys.exit(0 if selection.candidate_count else EXIT_FAIL)


def _number(value: float) -> str:
    return "" if math.isnan(value) else readable(value)


def _percent(utilisation: float) -> str:
    return "" if math.isnan(utilisation) else readable(round(100 * utilisation, 1), "%")


def _cells(result: CheckResult) -> list[str]:
    return [
        _number(result.demand),
        _number(result.limit),
        result.unit,
        _percent(result.utilisation),
    ]


def _print_assessment(assessment: Assessment) -> None:
    say(f"{assessment.order_code}: {assessment.verdict.name}\n")
    judged = [result for result in assessment.checks if result.status != Status.SKIPPED]
    print_table(
        ["Check", "Status", ">Demand", ">Limit", "Unit", ">Utilisation"],
        ([result.id, result.status.name, *_cells(result)] for result in judged),
    )
    for result in sorted(judged, key=lambda result: -result.status):
        if result.status != Status.PASS:
            say(f"\n{result.status.name} {result.id}. {result.message}\n  {result.source}")
    for note in assessment.notes:
        say(f"\n{note.message}\n  {note.source}")
    if skipped := [r for r in assessment.checks if r.status == Status.SKIPPED and r.missing]:
        say()
        print_table(["Skipped", "Needs"], ([r.id, ", ".join(r.missing)] for r in skipped))
    say()
    print_table(
        ["Quantity", ">Value"], ([k, readable(v)] for k, v in assessment.quantities.items())
    )
    say(f"\nRules {assessment.rules_hash}, catalog {assessment.catalog_hash}")


def _print_selection(selection: Selection) -> None:
    if selection.candidates:
        print_table(
            [
                "Model",
                "Verdict",
                ">Life, h",
                "Limiting",
                ">Demand",
                ">Limit",
                "Unit",
                ">Used",
                "Open",
            ],
            (
                [
                    each.order_code,
                    each.verdict.name,
                    _number(each.quantities.get("life_moving_h", math.nan)),
                    *([each.limiting.id, *_cells(each.limiting)] if each.limiting else [""] * 5),
                    ", ".join(r.id for r in each.checks if r.status >= Status.UNKNOWN),
                ]
                for each in selection.candidates
            ),
        )
        say(f"\n{len(selection.candidates)} of {selection.candidate_count} adequate frames shown.")
    else:
        say("No model fits.")
    if selection.rejected:
        nearest = sorted(selection.rejected, key=lambda each: each.checks[0].utilisation)[
            :_ROWS_SHOWN
        ]
        say(f"\nThe nearest {len(nearest)} of {len(selection.rejected)} rejected frames:\n")
        print_table(
            ["Frame", "Fails", ">Demand", ">Limit", "Unit", ">Used", "Also fails"],
            (
                [
                    each.frame,
                    each.checks[0].id,
                    *_cells(each.checks[0]),
                    ", ".join(result.id for result in each.checks[1:]),
                ]
                for each in nearest
            ),
        )
