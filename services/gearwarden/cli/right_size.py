"""gearwarden axes right-size."""

import sys
from pathlib import Path
from typing import Any

import click

from gearwarden.cli.client import TIMEOUT_S, channel
from gearwarden.cli.load_options import print_measurement, read_conditions
from gearwarden.cli.output import EXIT_FAIL, json_option, print_json, print_table, tell
from gearwarden.cli.sizing import condition_options, filter_options, flagged_conditions, read_filter
from gearwarden.cli.sizing_tables import ROWS_SHOWN
from gearwarden.errors import InputError
from gearwarden.load.duty import Conditions, RequiredLife
from gearwarden.messages import translation
from gearwarden.schema import validate
from gearwarden.sizing.what_if import WhatIf
from gearwarden.v1 import duty_pb2, fleet_pb2, selection_pb2
from gearwarden.v1.fleet_pb2_grpc import FleetServiceStub
from gearwarden.wording import readable


@click.command("right-size")
@click.argument("axis_id", metavar="ID")
@click.option("--years", type=float, help="The required life.")
@click.option("--hours-per-day", type=float, help="With --years; 24 if left out.")
@click.option("--days-per-year", type=float, help="With --years; 365 if left out.")
@click.option("--moving-hours", type=float, help="The required life, in hours of motion.")
@condition_options
@click.option(
    "--what-if",
    "what_ifs",
    metavar="speed=90,torque=80",
    multiple=True,
    help="Shares of the measured load, in percent; may be repeated.",
)
@filter_options
@click.option("--reducer", type=click.IntRange(1, 2**31), help="A former reducer's number.")
@click.option("--limit", type=click.IntRange(0, 10_000), help="Replacements in a page; 0 for all.")
@click.option("--page", type=click.IntRange(1, 10_000), default=1, help="Which page, from 1.")
@json_option
def right_size(
    axis_id: str,
    what_ifs: tuple[str, ...],
    reducer: int | None,
    limit: int | None,
    page: int,
    as_json: bool,
    **options: Any,
) -> None:
    """Rank replacements for the load that an axis has carried, and say what easing it gains."""
    if limit is None:
        limit = 0 if as_json else ROWS_SHOWN
    if page > 1 and not limit:
        raise InputError("--page", "needs a --limit above 0")
    request = fleet_pb2.RightSizeRequest(
        id=axis_id,
        reducer_number=reducer or 0,
        filter=translation.build(read_filter(options), selection_pb2.Filter()),
        conditions=_conditions(**options),
        limit=limit,
        page_token=str((page - 1) * limit or ""),
        what_ifs=map(_what_if, what_ifs),
    )
    with channel() as opened:
        reply = FleetServiceStub(opened).RightSize(request, timeout=TIMEOUT_S)
    if as_json:
        print_json(reply)
    else:
        _print_reply(reply, page)
    sys.exit(0 if reply.replacements.candidate_count else EXIT_FAIL)


def _conditions(
    conditions: Path | None,
    safety_factor: float | None,
    reliability: float | None,
    **life: float | None,
) -> duty_pb2.Duty:
    stated = read_conditions(conditions).overlaid(flagged_conditions(safety_factor, reliability))
    if given := {name: value for name, value in life.items() if value is not None}:
        if not given.keys() & {"years", "moving_hours"}:
            raise InputError("--years", "is required with a schedule")
        required = validate(
            RequiredLife, given, lambda at: f"--{at[0] if at else 'years'}".replace("_", "-")
        )
        stated = stated.overlaid(Conditions(required_life=required))
    duty = translation.build(stated, duty_pb2.Duty())
    if "safety_factor" not in stated.model_fields_set:
        duty.ClearField("safety_factor")  # so that the design duty's stands
    return duty


def _what_if(text: str) -> fleet_pb2.WhatIf:
    pairs = (part.partition("=") for part in text.split(","))
    shares = {f"{name.strip()}_percent": share.strip(" %") for name, _, share in pairs}
    if not shares.keys() <= WhatIf.model_fields.keys():
        raise InputError("--what-if", f"should be like speed=90,torque=80, not {text[:60]!r}")
    return translation.build(validate(WhatIf, shares, lambda _: "--what-if"), fleet_pb2.WhatIf())


def _print_reply(reply: fleet_pb2.RightSizeResponse, page: int) -> None:
    tell(f"{reply.id}: {reply.model}\n")
    if reply.withheld:
        tell(f"Too little data to size from. {reply.withheld}")
        return
    print_measurement(reply.measured)
    for caution in reply.cautions:
        tell(f"Caution: {caution}\n")
    found = reply.replacements
    fitted = [["fitted", *_row(reply.current)]] if reply.HasField("current") else []
    print_table(
        ["", "Model", "Vendor", "Verdict", ">Life, h", ">Mass, kg", "Limiting", ">Margin", "Open"],
        [*fitted, *(["", *_row(each)] for each in found.candidates)],
    )
    for each in found.recommended[:1]:
        tell(f"\nRecommended: {each.order_code}. {each.why}")
    more = f" See --page {page + 1} for more." if found.next_page_token else ""
    count = f"{len(found.candidates)} of {found.candidate_count} adequate frames.{more}"
    tell(f"\n{count if found.candidate_count else 'No model fits.'}")
    if found.filtered_out_count:
        tell(f"The filters left out {found.filtered_out_count} frames.")
    for miss in found.near_misses:
        tell(f"\n{miss.rejection.order_code} comes near.")
        for failure in miss.rejection.checks:
            tell(f"  {failure.message}")
        for remedy in miss.remedies:
            tell(f"  To make it fit: {remedy.message}")
    for result in reply.current.checks:
        if result.status in (selection_pb2.STATUS_WARN, selection_pb2.STATUS_FAIL):
            tell(f"\nFitted reducer, {result.id}. {result.message}")
    if not reply.what_ifs:
        return
    tell("\nWhat if, for the fitted reducer:\n")
    print_table(
        [">Speed", ">Torque", "Verdict", ">Life, h", ">Gain", ">Left, h", "Meaning"],
        map(_what_if_row, reply.what_ifs),
    )


def _row(result: selection_pb2.CheckResponse) -> list[str]:
    settled = (selection_pb2.STATUS_PASS, selection_pb2.STATUS_SKIPPED)
    return [
        result.order_code,
        result.vendor,
        _verdict(result.verdict),
        _number(result.quantities.get("life_moving_h")),
        _number(result.ratings.get("mass_kg")),
        result.limiting_check,
        readable(round(result.margin_percent, 1), "%"),
        ", ".join(each.id for each in result.checks if each.status not in settled),
    ]


def _what_if_row(result: fleet_pb2.WhatIfResult) -> list[str]:
    return [
        readable(result.speed_percent, "%"),
        readable(result.torque_percent, "%"),
        _verdict(result.verdict),
        readable(result.life_moving_h) if result.HasField("life_moving_h") else "",
        f"{result.life_gain_percent:+.1f} %" if result.HasField("life_gain_percent") else "",
        readable(result.remaining_moving_h) if result.HasField("remaining_moving_h") else "",
        result.held_constant,
    ]


def _verdict(verdict: selection_pb2.Verdict.ValueType) -> str:
    return selection_pb2.Verdict.Name(verdict).removeprefix("VERDICT_")


def _number(value: float | None) -> str:
    return "" if value is None else readable(value)
