"""gearwarden sources."""

import sys
from collections.abc import Mapping

import click

from gearwarden.cli.client import TIMEOUT_S, all_pages, channel
from gearwarden.cli.output import EXIT_UNREACHABLE, json_option, print_json, print_table, say
from gearwarden.v1 import sources_pb2 as pb
from gearwarden.v1.sources_pb2_grpc import SourcesServiceStub

_WELL = (pb.SOURCE_STATE_CONNECTED, pb.SOURCE_STATE_STANDBY)


@click.command(epilog="Example: gearwarden sources --contains torque")
@click.option("--tags", is_flag=True, help="List the tags that they have seen.")
@click.option("--contains", default="", metavar="TEXT", help="List the tags that hold this text.")
@click.option("--check", is_flag=True, help="Exit with 3 unless every source is being read.")
@click.option("--forget", metavar="NAME", help="Take a stopped source off the list.")
@json_option
def sources(tags: bool, contains: str, check: bool, forget: str | None, as_json: bool) -> None:
    """Show the state of each source, or the tags that they have seen."""
    with channel() as opened:
        stub = SourcesServiceStub(opened)
        if forget is not None:
            stub.ForgetSource(pb.ForgetSourceRequest(id=forget), timeout=TIMEOUT_S)
        states = stub.ListSources(pb.ListSourcesRequest(), timeout=TIMEOUT_S)
        if tags or contains:
            seen = all_pages(stub.ListTags, pb.ListTagsRequest(contains=contains))
            (print_json if as_json else _print_tags)(seen)
        else:
            (print_json if as_json else _print_states)(states)
    if check and not (states.sources and all(each.state in _WELL for each in states.sources)):
        sys.exit(EXIT_UNREACHABLE)


def _print_states(reply: pb.ListSourcesResponse) -> None:
    if not reply.sources:
        say("No source is being read. Start `gearwarden connect --sources FILE`.")
        return
    counts = [">Messages", ">Readings taken", ">Lag", "Passed over", "Dead letters"]
    print_table(
        ["Source", "State", *counts, "Last message (UTC)", "Process"], map(_row, reply.sources)
    )
    lines = [f"{s.name}: {text}" for s in reply.sources for text in (s.fault, *s.notes) if text]
    if any(each.state == pb.SOURCE_STATE_STOPPED for each in reply.sources):
        lines.append("If a stopped source is no longer wanted: gearwarden sources --forget NAME")
    if lines:
        say("\n" + "\n".join(dict.fromkeys(lines)))


def _row(source: pb.Source) -> list[str]:
    state = pb.SourceState.Name(source.state).removeprefix("SOURCE_STATE_").lower()
    counts = [f"{count:,}" for count in (source.messages, source.readings, source.lag_messages)]
    counts += [_by_kind(source.passed_over), _by_kind(source.dead_letters)]
    last = source.last_message_time
    when = f"{last.ToDatetime():%Y-%m-%d %H:%M:%S}" if last.seconds else "none yet"
    return [source.name, state, *counts, when, source.process]


def _by_kind(counts: Mapping[str, int]) -> str:
    return "\n".join(f"{n:,} {kind.replace('_', ' ')}" for kind, n in sorted(counts.items())) or "0"


def _print_tags(reply: pb.ListTagsResponse) -> None:
    rows = [
        [
            seen.source,
            seen.tag,
            f"{seen.value:.6g}" if seen.HasField("value") else "bad",
            f"{seen.seen_time.ToDatetime():%Y-%m-%d %H:%M:%S}",
            ", ".join(f"{name}={text}" for name, text in sorted(seen.attributes.items())),
        ]
        for seen in reply.tags
    ]
    if rows:
        print_table(["Source", "Tag", ">Latest", "Seen (UTC)", "Attributes"], rows)
    else:
        say("No such tag has been seen.")
