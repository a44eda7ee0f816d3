"""The commands under `gearwarden axes` that put a ledger right."""

import json
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, TypeVar

import click

from gearwarden.cli.axis_tables import moment, print_changes, print_corrections, print_suspects
from gearwarden.cli.client import TIMEOUT_S, all_pages, by_option, channel
from gearwarden.cli.model_argument import read_model
from gearwarden.cli.output import json_option, print_json, say
from gearwarden.cli.times import MOMENT
from gearwarden.errors import GearwardenError, InputError
from gearwarden.messages import translation
from gearwarden.v1 import fleet_pb2, reducer_pb2
from gearwarden.v1 import history_pb2 as pb
from gearwarden.v1.fleet_pb2_grpc import FleetServiceStub
from gearwarden.v1.telemetry_pb2 import TelemetryFrame
from gearwarden.wording import readable

_SAMPLES_IN_FRAME = 10_000

CommandT = TypeVar("CommandT", bound=Callable[..., Any])

id_argument = click.argument("axis_id", metavar="ID")
reason_option = click.option("--reason", required=True, help="Why; it appears in the dossier.")
former_option = click.option(
    "--reducer", type=click.IntRange(1, 2**31), help="A former reducer's number."
)


def span_options(*, required: bool) -> Callable[[CommandT], CommandT]:
    start = click.option(
        "--from", "from_time", type=MOMENT, required=required, help="In UTC, unless it says so."
    )
    end = click.option("--to", "to_time", type=MOMENT, required=required, help="Likewise.")
    return lambda command: start(end(command))


def call(method: str, request: Any, timeout_s: float | None = TIMEOUT_S) -> Any:
    with channel() as opened:
        return getattr(FleetServiceStub(opened), method)(request, timeout=timeout_s)


def model_fields(typed: str | None) -> dict[str, Any]:
    """`model` or `reducer`, for a request."""
    if typed is None:
        return {}
    if isinstance(model := read_model(typed, rated=False), str):
        return {"model": model}
    return {"reducer": translation.build(model, reducer_pb2.Reducer())}


def _report(reply: Any, done: str, as_json: bool) -> None:
    if as_json:
        print_json(reply)
        return
    made: pb.Correction = reply.correction
    say(
        f"{done} from {moment(made.from_time)} to {moment(made.to_time)} UTC. {made.detail}".strip()
    )
    observed = (readable(each, "s") for each in (made.observed_before_s, made.observed_after_s))
    say("Observed: {} before, {} now.".format(*observed))
    if made.HasField("life_used_after"):
        shares = (
            readable(100 * each, "%") for each in (made.life_used_before, made.life_used_after)
        )
        say("Life used: {} before, {} now.".format(*shares))
    say(f"This is correction {made.number}.")


@click.command(
    epilog="Example: gearwarden axes exclude R1.J2 --from 2026-03-01T14:00 "
    "--to 2026-03-01T15:00 --reason frozen"
)
@id_argument
@span_options(required=False)
@click.option(
    "--undo", type=click.IntRange(1, 2**31), help="An exclusion's number, to put it back."
)
@reason_option
@by_option
@json_option
def exclude(
    axis_id: str,
    from_time: Any,
    to_time: Any,
    undo: int | None,
    as_json: bool,
    **why: str,
) -> None:
    """Take a span out of the ledger, or put it back. It is widened to whole buckets."""
    if undo and not (from_time or to_time):
        undoing = pb.UndoExclusionRequest(id=axis_id, number=undo, **why)
        _report(call("UndoExclusion", undoing), "Ended the exclusion", as_json)
    elif from_time and to_time and not undo:
        request = pb.ExcludeSpanRequest(id=axis_id, from_time=from_time, to_time=to_time, **why)
        _report(call("ExcludeSpan", request), "Excluded the time", as_json)
    else:
        raise InputError("", "give --from and --to, or else --undo")


@click.command(epilog='Example: gearwarden axes suspects R1.J2 --dismiss 1 --reason "sensor fault"')
@id_argument
@click.option("--confirm", type=click.IntRange(1, 2**31), help="Count this suspect as real.")
@click.option("--dismiss", type=click.IntRange(1, 2**31), help="Leave this suspect out for good.")
@click.option("--reason", default="", help="Why; required with a decision.")
@by_option
@json_option
def suspects(
    axis_id: str, confirm: int | None, dismiss: int | None, as_json: bool, **why: str
) -> None:
    """List the readings that are too large to believe, or decide whether they are real."""
    if confirm and dismiss:
        raise InputError("--confirm", "cannot go with --dismiss; decide on one at a time")
    if number := confirm or dismiss:
        decision = "confirm" if confirm else "dismiss"
        request = pb.DecideSuspectRequest(id=axis_id, number=number, decision=decision, **why)
        _report(call("DecideSuspect", request), f"{decision.title()}ed the readings", as_json)
        return
    axis = call("GetAxis", fleet_pb2.GetAxisRequest(id=axis_id))
    if as_json:
        _print_parts(axis, "suspects")
    elif found := axis.suspects:
        print_suspects(found)
        if any(each.state == "held" for each in found):
            say("\nDecide with --confirm NUMBER or --dismiss NUMBER, and --reason.")
    else:
        say("No reading has been held apart.")


@click.command(epilog="Example: gearwarden axes corrections R1.J2")
@id_argument
@former_option
@json_option
def corrections(axis_id: str, reducer: int | None, as_json: bool) -> None:
    """List the corrections of an axis's ledger, and the changes of its details."""
    axis = call("GetAxis", fleet_pb2.GetAxisRequest(id=axis_id, reducer_number=reducer or 0))
    if axis.forgotten_changes:
        request = pb.ListDetailChangesRequest(id=axis_id, reducer_number=reducer or 0)
        with channel() as opened:
            every = all_pages(FleetServiceStub(opened).ListDetailChanges, request).changes
        del axis.detail_changes[:]
        axis.detail_changes.extend(every)
        axis.forgotten_changes = 0
    if as_json:
        _print_parts(axis, "corrections", "detail_changes", "forgotten_changes")
    elif axis.corrections or axis.detail_changes:
        print_corrections(axis.corrections)
        print_changes(axis)
    else:
        say("Nothing has been corrected or changed.")


def _print_parts(axis: fleet_pb2.GetAxisResponse, *names: str) -> None:
    whole = translation.as_dict(axis)
    click.echo(json.dumps({n: whole[n] for n in ("id", *names)}, indent=2, ensure_ascii=False))


@click.command(epilog='Example: gearwarden axes recount R1.J2 --reason "wrong scale"')
@id_argument
@click.option("--model", help="The reducer that was really fitted: a code, or a data sheet's file.")
@click.option("--from", "from_time", type=MOMENT, help="Leave what is earlier as it is.")
@click.option("--file", type=click.Path(path_type=Path), help="A recording or a capture.")
@click.option(
    "--axes",
    type=click.Path(path_type=Path),
    help="An axes file that says how to read --file; the axis's own signals if left out.",
)
@reason_option
@by_option
@json_option
def recount(
    axis_id: str,
    model: str | None,
    from_time: Any,
    file: Path | None,
    axes: Path | None,
    as_json: bool,
    **why: Any,
) -> None:
    """Count an axis again under its present details, from Kafka or from a file."""
    request = pb.RecountRequest(id=axis_id, from_time=from_time, **model_fields(model), **why)
    if axes and not file:
        raise InputError("--axes", "goes with --file; change the axis itself with `axes add`")
    reply = _recount_file(request, file, axes) if file else call("Recount", request, None)
    _report(reply, "Counted again the time", as_json)


def _recount_file(request: pb.RecountRequest, file: Path, axes: Path | None) -> Any:
    frames, faults = _frames(request, file, axes), list[GearwardenError]()

    def stream() -> Iterator[pb.RecountRecordingRequest]:
        yield pb.RecountRecordingRequest(recount=request)
        try:
            for frame in frames:
                yield pb.RecountRecordingRequest(frame=TelemetryFrame.FromString(frame))
        except GearwardenError as error:  # gRPC would swallow it
            faults.append(error)
        else:
            yield pb.RecountRecordingRequest(complete=True)

    try:
        return call("RecountRecording", stream(), None)
    except GearwardenError as error:
        raise (faults or [error])[0] from None


def _frames(request: pb.RecountRequest, file: Path, axes: Path | None) -> Iterator[bytes]:
    # Imported here, as no other command of these reads a file.
    from gearwarden.cli.analyze import open_capture
    from gearwarden.intake.files.recording import Recording
    from gearwarden.intake.formats.frames import encode_frames, encode_pieces
    from gearwarden.intake.messages.capture import is_capture

    with tempfile.TemporaryDirectory() as folder:
        described = Path(folder, "axis.json")
        described.write_text(json.dumps(_description(request, axes, is_capture(file))))
        if is_capture(file):
            capture = open_capture(file, described, None)[0]
            for batch in capture.batches():
                yield from encode_pieces(request.id, [piece for _, piece in batch[request.id]])
            warnings = capture.warnings
        else:
            recording = Recording(file, described)
            for _, samples in recording.samples():
                yield from encode_frames(request.id, samples, _SAMPLES_IN_FRAME, converted=True)
            warnings = recording.warnings
    for warning in warnings:
        say(f"warning: {warning}", err=True)


def _description(request: pb.RecountRequest, axes: Path | None, captured: bool) -> dict[str, Any]:
    """An axes file of the axis as it is registered, with the new model and the file's signals."""
    from gearwarden.intake.axes_file import read_axes_file

    axis, options = call("GetAxis", fleet_pb2.GetAxisRequest(id=request.id)).axis, {}
    details = translation.stated(axis)
    if request.model or request.HasField("reducer"):
        details["model"] = request.model
        details["reducer"] = translation.stated(request.reducer) or None
    if axes and captured:
        raise InputError(
            "--axes", "is for a recording; a capture is read as the axis is registered"
        )
    if axes:
        given = read_axes_file(axes)
        signals = next((each.signals for each, _ in given.entries if each.id == request.id), None)
        if signals is None:
            raise InputError(str(axes), f"has no signals for {request.id}")
        details["signals"] = signals.model_dump(mode="json", exclude_none=True)
        options = given.options.model_dump(exclude_none=True)
    if not (captured or "signals" in details):
        raise InputError("--axes", f"is required, as {request.id} has no signals to read a file by")
    return {"recording": options, "axes": [details]}
