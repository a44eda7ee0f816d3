"""gearwarden axes."""

import datetime
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any, get_args

import click

from gearwarden.cli.axis_tables import brief, moment, print_axis, print_fleet
from gearwarden.cli.client import TIMEOUT_S, all_pages, by_option, channel, label_option, labels_in
from gearwarden.cli.corrections import (
    call,
    corrections,
    exclude,
    id_argument,
    model_fields,
    recount,
    suspects,
)
from gearwarden.cli.history import baseline, history
from gearwarden.cli.importing import send_axes
from gearwarden.cli.output import json_option, print_json, say
from gearwarden.cli.right_size import right_size
from gearwarden.cli.times import MOMENT
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.axis_filter import DataHealth, State
from gearwarden.ledger.upkeep.warranty import WarrantyState
from gearwarden.v1 import fleet_pb2 as pb
from gearwarden.v1.fleet_pb2_grpc import FleetServiceStub

_OF_COUNTING = {"conversion", "signals", "max_gap_s", "standstill_rpm", "belt", "motor", "reducer"}


@click.group()
def axes() -> None:
    """Register axes, see and correct their ledgers, and record service."""


def import_axes(placed: Iterable[tuple[Axis, str]], **how: Any) -> pb.ImportAxesResponse:
    return send_axes(partial(call, "ImportAxes"), placed, TIMEOUT_S, **how)


def register(
    placed: Iterable[tuple[Axis, str]], by: str, *, keep_existing: bool
) -> Iterable[pb.RegisterAxisResponse]:
    for each in import_axes(placed, by=by, keep_existing=keep_existing).axes:
        axis = call("GetAxis", pb.GetAxisRequest(id=each.id))
        yield pb.RegisterAxisResponse(axis=axis, created=each.created, changes=each.changes)


dry_run_option = click.option("--dry-run", is_flag=True, help="Only show what would change.")


@axes.command()
@click.argument("file", type=click.Path(path_type=Path))
@dry_run_option
@click.option("--replace", is_flag=True, help="Keys that FILE leaves out lose their values.")
@by_option
@json_option
def add(file: Path, by: str, as_json: bool, dry_run: bool = False, replace: bool = False) -> None:
    """Register the axes in FILE. One that is known keeps its ledger, and the keys that FILE leaves
    out. If one axis is refused, none is written."""
    from gearwarden.intake.axes_file import read_axes

    reply = import_axes(read_axes(file), by=by, dry_run=dry_run, replace=replace)
    if not as_json:
        _print_import(reply, dry_run)
    elif dry_run:
        print_json(reply)
    else:
        ledgers = (call("GetAxis", pb.GetAxisRequest(id=each.id)) for each in reply.axes)
        print_json(pb.ListAxesResponse(axes=ledgers))


def _print_import(reply: pb.ImportAxesResponse, dry_run: bool) -> None:
    added, updated = ("Would add", "Would update") if dry_run else ("Added", "Updated")
    for each in reply.axes:
        verb = added if each.created else updated if each.changes else "Unchanged"
        say(f"{verb} {each.id}: {each.model}")
        for change in each.changes:
            say(f"  {change.key}: {brief(change.before)} -> {brief(change.after)}")
    changed = {c.key.partition(".")[0] for each in reply.axes for c in each.changes}
    if changed & _OF_COUNTING:
        say("\nWhat was counted before stays as it is; `gearwarden axes recount` counts it again.")


@axes.command()
@id_argument
@click.argument("keys", metavar="KEY...", nargs=-1, required=True)
@dry_run_option
@by_option
@json_option
def clear(axis_id: str, keys: tuple[str, ...], as_json: bool, **how: Any) -> None:
    """Take the value from some keys of an axis, such as `delivered` or `labels.line`."""
    call("GetAxis", pb.GetAxisRequest(id=axis_id))  # a slip in the id must not add an axis
    request = pb.ImportAxesRequest(axes=[pb.Axis(id=axis_id)], **how)
    request.clear[axis_id].keys.extend(keys)
    reply = call("ImportAxes", request)
    if as_json:
        print_json(reply)
    else:
        _print_import(reply, request.dry_run)


def _any_of(flag: str, name: str, words: Any, text: str) -> Callable[[Any], Any]:
    return click.option(flag, name, type=click.Choice(get_args(words)), multiple=True, help=text)


@axes.command("list")
@click.option("--contains", "--text", "text", default="", help="Words of the id, model or labels.")
@label_option
@click.option("--vendor", "vendors", multiple=True, help="Only this vendor; may be repeated.")
@click.option("--model", "models", multiple=True, help="Only models whose code starts so.")
@_any_of("--state", "states", State, "With such an alert, with none (quiet), or to be inspected.")
@_any_of("--warranty", "warranty_states", WarrantyState, "Only with a warranty in this state.")
@_any_of("--data", "data_health", DataHealth, "Only with data in this state.")
@click.option(
    "--min-life-used",
    type=click.FloatRange(0),
    metavar="PERCENT",
    help="Only those that have used this much of their life.",
)
@json_option
def list_axes(
    as_json: bool, label: Iterable[str] = (), min_life_used: float | None = None, **wanted: Any
) -> None:
    """List the axes, and the ids that send telemetry without being registered. An axis must meet
    every filter. Repeat a filter to allow several values."""
    least = None if min_life_used is None else min_life_used / 100
    narrowed = pb.AxisFilter(labels=labels_in(label), min_life_used=least, **wanted)
    with channel() as opened:
        reply = all_pages(FleetServiceStub(opened).ListAxes, pb.ListAxesRequest(filter=narrowed))
    if as_json:
        print_json(reply)
        return
    if reply.axes:
        print_fleet(reply.axes)
    elif narrowed.ListFields():
        say("No axis matches.")
    else:
        say("No axis is registered. Add some with `gearwarden axes add FILE`.")
    if reply.unregistered:
        say("\nNot registered. Add them, then run `gearwarden dead-letters redrive`:")
        for each in reply.unregistered:
            say(f"  {each.id}, last seen {moment(each.last_seen_at)} UTC")


@axes.command()
@click.argument("axis_id", metavar="ID")
@click.option("--reducer", type=click.IntRange(1, 2**31), help="A former reducer's number.")
@json_option
def show(axis_id: str, reducer: int | None, as_json: bool) -> None:
    """Show one axis's ledger."""
    request = pb.GetAxisRequest(id=axis_id, reducer_number=reducer or 0)
    with channel() as opened:
        reply = FleetServiceStub(opened).GetAxis(request, timeout=TIMEOUT_S)
    (print_json if as_json else print_axis)(reply)


for _command in (right_size, history, baseline, exclude, suspects, recount, corrections):
    axes.add_command(_command)


@axes.command()
@click.argument("axis_id", metavar="ID")
@click.argument(
    "kind", type=click.Choice(["regreasing", "inspection", "replacement", "maintenance"])
)
@click.option("--at", type=MOMENT, help="When it was done, in UTC unless it says otherwise.")
@click.option("--note", default="", help="Kept in the history.")
@click.option("--model", help="The new reducer, if it is another: a code, or a data sheet's file.")
@click.option("--interval", "intervals", multiple=True, help="A service interval that was done.")
@click.option("--serial-number", help="The new reducer's.")
@click.option("--shipped", metavar="DATE", help="The new reducer's bill of lading.")
@click.option("--delivered", metavar="DATE", help="The new reducer's delivery.")
@by_option
@json_option
def service(at: datetime.datetime | None, model: str | None, as_json: bool, **fields: Any) -> None:
    """Record a regreasing, an inspection, a replacement or other maintenance."""
    request = pb.RecordServiceRequest(**fields, **model_fields(model))
    if at:
        request.at.FromDatetime(at)
    with channel() as opened:
        reply = FleetServiceStub(opened).RecordService(request, timeout=TIMEOUT_S)
    if as_json:
        print_json(reply)
    else:
        say(f"Recorded the {request.kind} of {reply.axis.id}: {reply.axis.model}")


@axes.command()
@click.argument("axis_id", metavar="ID")
@by_option
@json_option
def remove(axis_id: str, by: str, as_json: bool) -> None:
    """Stop watching an axis. Its ledger is kept."""
    request = pb.RemoveAxisRequest(id=axis_id, by=by)
    with channel() as opened:
        reply = FleetServiceStub(opened).RemoveAxis(request, timeout=TIMEOUT_S)
    if as_json:
        print_json(reply)
    else:
        say(f"Removed {axis_id}. `axes show --reducer {reply.reducer_number}` gives its ledger.")
