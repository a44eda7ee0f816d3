"""gearwarden incidents."""

import datetime
import sys
from collections.abc import Callable
from typing import Any

import click

from gearwarden.cli.axis_tables import moment, print_alerts
from gearwarden.cli.client import TIMEOUT_S, all_pages, by_option, channel
from gearwarden.cli.output import EXIT_BAD_INPUT, json_option, print_json, print_table, say
from gearwarden.cli.plant import place_options
from gearwarden.cli.times import SPAN
from gearwarden.errors import InputError
from gearwarden.v1 import plant_pb2 as pb
from gearwarden.v1.alerts_pb2 import Severity
from gearwarden.v1.plant_pb2_grpc import PlantServiceStub

_STATES = ("new", "inspection", "acknowledged", "shelved")
_KINDS = ("damage", "limit", "service", "data", "system", "old_warranty")
_BULK_TIMEOUT_S = 600

note_option = click.option("--note", default="", help="Kept with each alert.")


@click.group(epilog="Example: gearwarden incidents list --line weld")
def incidents() -> None:
    """List and handle incidents: alerts with one cause, as one item."""


def _filter_options(command: Callable[..., None]) -> Callable[..., None]:
    severities = click.Choice(["info", "warning", "critical"])
    for option in (
        click.option("--severity", type=severities, help="This severity or worse."),
        click.option("--kind", multiple=True, type=click.Choice(_KINDS), help="Only of this kind."),
        click.option("--axis", multiple=True, help="Only with this axis."),
    ):
        command = option(command)
    return place_options(command)


def _asked(axis: Any, kind: Any, severity: Any, label: Any, **place: Any) -> Any:
    return pb.ListIncidentsRequest(
        place=pb.PlantPlace(**place),
        axis_ids=axis,
        kinds=kind,
        labels=label,
        min_severity=Severity.Value(f"SEVERITY_{(severity or 'unspecified').upper()}"),
    )


@incidents.command("list", epilog="Example: gearwarden incidents list --kind damage")
@_filter_options
@click.option(
    "--state",
    multiple=True,
    type=click.Choice(_STATES),
    default=_STATES[:2],
    help="Only in this state; new and inspection if left out.",
)
@json_option
def list_incidents(state: tuple[str, ...], as_json: bool, **wanted: Any) -> None:
    """List what is to do, damage first."""
    request = _asked(**wanted)
    request.states[:] = state
    with channel() as opened:
        reply = all_pages(PlantServiceStub(opened).ListIncidents, request, "incidents")
    if as_json:
        print_json(reply)
        return
    if rows := [
        (i.id, i.state, i.title, _where(i), moment(i.began_at)[:16]) for i in reply.incidents
    ]:
        print_table(("Id", "Status", "Incident", "Where", "Began"), rows)
    else:
        say("No incidents.")
    if count := reply.old_warranties:
        say(f"Old warranties, not listed: {count:,}. See them with --kind old_warranty.")


def _where(incident: pb.Incident) -> str:
    if len(incident.axis_ids) > 1:
        return f"{incident.place.machine} ({len(incident.axis_ids)} axes)"
    return "".join(incident.axis_ids) or "Gearwarden"


@incidents.command(epilog="Example: gearwarden incidents show 3f9c2a7d41b0e865")
@click.argument("incident_id", metavar="ID")
@json_option
def show(incident_id: str, as_json: bool) -> None:
    """Show one incident with its alerts. The id of any of them will do."""
    with channel() as opened:
        request = pb.GetIncidentRequest(id=incident_id)
        reply = PlantServiceStub(opened).GetIncident(request, timeout=TIMEOUT_S)
    if as_json:
        print_json(reply)
        return
    incident = reply.incident
    say(f"{incident.title} on {_where(incident)}: {incident.state}")
    if incident.action:
        say(f"To do: {incident.action}")
    print_alerts(incident.alerts)


@incidents.command(epilog="Example: gearwarden incidents ack --all --kind service --line weld")
@click.argument("ids", metavar="[ID]...", nargs=-1)
@click.option(
    "--all", "every", is_flag=True, help="All new incidents that the filters let through."
)
@_filter_options
@note_option
@by_option
@json_option
def ack(ids: Any, every: bool, note: str, by: str, as_json: bool, **wanted: Any) -> None:
    """Say that someone has taken these on. Damage then waits for an inspection."""
    if bool(ids) == every or (ids and any(wanted.values())):
        raise InputError("", "give either ids, or --all with any filters")
    request = pb.AcknowledgeIncidentsRequest(ids=ids, note=note, by=by)
    reply = pb.AcknowledgeIncidentsResponse()
    with channel() as opened:
        stub = PlantServiceStub(opened)
        if every:
            listing = _asked(**wanted)
            listing.states[:], listing.with_new_alert_ids, listing.page_size = ["new"], True, 1
            request.alert_ids[:] = stub.ListIncidents(listing, timeout=TIMEOUT_S).new_alert_marks
        if ids or request.alert_ids:
            reply = stub.AcknowledgeIncidents(request, timeout=_BULK_TIMEOUT_S)
    _report("Acknowledged", reply, as_json)


@incidents.command(epilog="Example: gearwarden incidents shelve 3f9c2a7d41b0e865 --for 8h")
@click.argument("ids", metavar="ID...", nargs=-1, required=True)
@click.option("--for", "span", type=SPAN, required=True, help="Such as 30m, 8h or 2d.")
@note_option
@by_option
@json_option
def shelve(ids: Any, span: datetime.timedelta, note: str, by: str, as_json: bool) -> None:
    """Silence these for a time, unless their severity rises."""
    until: Any = datetime.datetime.now(datetime.UTC) + span
    request = pb.ShelveIncidentsRequest(ids=ids, until=until, note=note, by=by)
    with channel() as opened:
        reply = PlantServiceStub(opened).ShelveIncidents(request, timeout=_BULK_TIMEOUT_S)
    _report("Shelved", reply, as_json)


def _report(verb: str, reply: Any, as_json: bool) -> None:
    handled = reply.handled
    if as_json:
        print_json(reply)
    else:
        say(f"{verb} {handled.incident_count:,} incident{'s' * (handled.incident_count != 1)}.")
    if handled.worse_count and not as_json:
        say(f"Left as new, having got worse meanwhile: {handled.worse_count:,}.")
    if handled.to_inspect and not as_json:
        say(f"An inspection is due on {', '.join(handled.to_inspect)}.")
        say("Record each with: gearwarden axes service ID inspection")
    for axis_id, cause in sorted(handled.refused.items()):
        say(f"error: {axis_id}: {cause}", err=True)
    sys.exit(EXIT_BAD_INPUT if handled.refused else 0)
