"""Follows an axis's data from the sources to its ledger, and says where it stops."""

import asyncio
import time
from collections.abc import Iterator, Mapping

from gearwarden.api.calls import Context
from gearwarden.api.reading import read_ledger
from gearwarden.errors import did_you_mean
from gearwarden.intake.discovery.seen_tags import TagName
from gearwarden.intake.signals.block import Located, Signals
from gearwarden.ledger.ledger import Ledger
from gearwarden.store.sources import MOST_TAGS, SeenTag, SourceReport, some_of
from gearwarden.v1 import setup_pb2 as pb
from gearwarden.wording import readable

Step = pb.DiagnosisStep
_READ = ("connected", "standby")


async def diagnose_axis(
    context: Context, request: pb.DiagnoseAxisRequest
) -> pb.DiagnoseAxisResponse:
    store, ledger = context.store, await read_ledger(context, request.id)
    ledger.preview(now_ns := time.time_ns())
    axis, steps = ledger.profile.axis, list[Step]()
    received_ns = ledger.notes.received_ns
    arriving = received_ns is not None and now_ns - received_ns < axis.silent_after_s * 1e9
    if signals := axis.signals:
        tags, reports = await store.sources.tags(), await store.sources.reports()
        names = {each.name for each in signals.located.values()}
        steps += _of_sources(reports, {each.source for each in tags if each.tag in names}, arriving)
        since_ms = now_ns / 1e6 - axis.silent_after_s * 1000
        steps += await asyncio.to_thread(list, _of_signals(signals, tags, since_ms, arriving))
    elif not arriving:
        strangers = await store.presence.unregistered()
        message = "It has no tags, so it takes only messages that carry its id."
        if hint := did_you_mean(axis.id, strangers):
            message += f" Messages come for a similar id that is not registered{hint}"
        action = "Pick its tags, or have its sender use this id."
        state = "warn" if received_ns else "fail"
        steps.append(Step(subject="sources", state=state, message=message, action=action))
    if any(each.consuming and each.partitions for each in await store.presence.workers()):
        steps.append(Step(subject="worker", state="pass", message="A worker is counting."))
    else:
        message = "No worker is running, so nothing is counted. The data waits in Kafka."
        action = "Start `gearwarden up`, or `gearwarden monitor`."
        steps.append(Step(subject="worker", state="fail", message=message, action=action))
    return pb.DiagnoseAxisResponse(steps=[*steps, _of_counting(ledger, arriving)])


def _of_sources(reports: list[SourceReport], own: set[str], arriving: bool) -> Iterator[Step]:
    """`own` have sent its tags. If none has, any source may be the one."""
    relevant = [each for each in reports if each.name in own] or ([] if arriving else reports)
    well = {each.name for each in relevant if each.state == "connected"}
    if well:
        yield Step(subject="sources", state="pass", message=f"Connected: {some_of(well)}.")
    for each in {
        r.name: r for r in relevant if r.name not in well and r.state not in _READ
    }.values():
        yield Step(
            subject="sources",
            state="fail" if each.name in own or not well else "warn",
            message=f"{each.name} is {each.state}{f': {each.fault}' if each.fault else ''}.",
            action="Check the source's server, and that its connector is running.",
        )
    if not (reports or arriving):
        action = "List your sources in a file, and start `gearwarden up --sources FILE`."
        yield Step(subject="sources", state="fail", message="No source is read.", action=action)


def _of_signals(
    signals: Signals, tags: list[SeenTag], since_ms: float, arriving: bool
) -> Iterator[Step]:
    for name, signal in signals:
        if isinstance(signal, Located):
            state, message, action = _of_signal(signal, signals, tags, since_ms, arriving)
            if state == "fail" and name not in ("speed", "position", "torque"):
                state = "warn"  # life is counted without it
            yield Step(subject=name, state=state, message=message, action=action)


def _of_signal(
    signal: Located, signals: Signals, tags: list[SeenTag], since_ms: float, arriving: bool
) -> tuple[str, str, str]:
    tag, where = signal.name, signals.where | signal.where
    named = sorted((each for each in tags if each.tag == tag), key=lambda each: -each.seen_ms)
    fitting = [each for each in named if where.items() <= each.attributes.items()]
    if not fitting:
        # The list of tags is a sample, and has only some of the fields that `where` can test.
        state = "warn" if arriving else "fail"
        if named:
            sent = some_of({_pairs({k: e.attributes.get(k, "") for k in where}) for e in named})
            message = f"{tag} is sent, but not with {_pairs(where)}. It comes with {sent}."
            return state, message, "Pick the tag again, or correct its conditions."
        hint = did_you_mean(tag, {each.tag for each in tags}) or "."
        among = f" among the latest {MOST_TAGS:,} tags" * (len(tags) >= MOST_TAGS)
        action = "Pick the tag from the list, or have the gateway send it."
        return state, f"No source has seen {tag}{among}{hint}", action
    latest, recent = fitting[0], [each for each in fitting if each.seen_ms >= since_ms]
    if latest.value is None:
        message = f"{tag} comes as a bad reading: it is empty, or its quality is bad."
        return "fail", message, "Check the gateway's link to the controller."
    value = readable(latest.value)
    if (valid := getattr(signal, "valid", None)) and not valid[0] <= _signed(
        signal, latest.value
    ) <= valid[1]:
        message = f"{tag} is {value}, outside its valid range of {valid[0]:g} to {valid[1]:g}."
        return "fail", message, "Check the sensor, or widen the range."
    if not recent:
        minutes = readable(round((time.time() - latest.seen_ms / 1000) / 60), "min")
        state = "warn" if signals.on_change or arriving else "fail"
        return (
            state,
            f"{tag} last came {minutes} ago.",
            "Check that the machine and gateway are on.",
        )
    senders = {(e.source, TagName.of(tag, e.format, e.attributes)) for e in recent}
    if len(senders) > 1:
        message = f"{tag} comes from {len(senders):,} senders, and their values are mixed."
        return "warn", message, "Pick the tag again, so that its conditions name one sender."
    return "pass", f"{tag} is {value}, as sent by {latest.source}.", ""


def _signed(signal: Located, raw: float) -> float:
    bits = getattr(signal, "signed_bits", None)
    return float(raw - 2**bits) if bits and 2 ** (bits - 1) <= raw < 2**bits else raw


def _pairs(attributes: Mapping[str, str]) -> str:
    return " and ".join(f"{k}={text}" if text else f"no {k}" for k, text in attributes.items())


def _of_counting(ledger: Ledger, arriving: bool) -> Step:
    totals, axis = ledger.usage.totals(), ledger.profile.axis
    if ledger.notes.received_ns is None:
        action = "Only what is sent after an axis is connected is counted. Allow a few seconds."
        found = "fail", "Nothing has arrived for this axis yet.", action
    elif not totals.samples:
        action = "It needs a good torque and a good speed or position, with timestamps."
        found = "fail", "Messages arrive, but none has given a usable sample.", action
    elif not arriving:
        message = f"Nothing has arrived for over {readable(axis.silent_after_s / 60, 'min')}."
        found = "fail", message, "Check that the machine and its gateway are on."
    elif not totals.observed_ns and totals.samples > 2:
        message = f"The samples are over {axis.max_gap_s:g} s apart, so no time is counted."
        action = "Send them more often, or say that values are sent only when they change."
        found = "fail", message, action
    else:
        found = "pass", f"Samples counted: {totals.samples:,}.", ""
    return Step(subject="counting", state=found[0], message=found[1], action=found[2])
