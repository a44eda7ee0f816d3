"""The calls of SourcesService."""

import time
from collections.abc import AsyncIterator, Sequence
from typing import Any

from gearwarden.api.calls import Context, calls_of
from gearwarden.errors import InputError, UnavailableError, did_you_mean
from gearwarden.intake.messages.piece import Message
from gearwarden.intake.messages.tags import FORMAT_NAMES
from gearwarden.messages import translation
from gearwarden.store.sources import SeenTag, SourceReport
from gearwarden.v1 import sources_pb2 as pb

_MOST_MESSAGES, _TAGS_IN_PAGE = 10_000, 5000
_LAST_SECOND = 7_258_118_400  # the start of the year 2200


async def list_sources(context: Context, _: pb.ListSourcesRequest) -> pb.ListSourcesResponse:
    return pb.ListSourcesResponse(sources=map(_source, await context.store.sources.reports()))


def _source(report: SourceReport) -> pb.Source:
    last_ms = report.last_message_ms
    return pb.Source(
        name=report.name,
        kind=report.kind,
        address=report.address,
        process=report.process,
        state=pb.SourceState.Value(f"SOURCE_STATE_{report.state.upper()}"),
        fault=report.fault,
        notes=report.notes.values(),
        messages=report.messages,
        readings=report.readings,
        passed_over=report.passed_over,
        dead_letters=report.dead_letters,
        lag_messages=report.lag_messages,
        last_message_time=translation.timestamp(last_ms and last_ms * 10**6),
    )


async def forget_source(
    context: Context, request: pb.ForgetSourceRequest
) -> pb.ForgetSourceResponse:
    await context.store.sources.forget(request.id)
    return pb.ForgetSourceResponse()


async def list_tags(context: Context, request: pb.ListTagsRequest) -> pb.ListTagsResponse:
    part = request.contains.casefold()

    def fits(seen: SeenTag) -> bool:
        texts = (seen.tag, *seen.attributes.values())
        return request.source in ("", seen.source) and any(part in t.casefold() for t in texts)

    tags = list(filter(fits, await context.store.sources.tags()))
    page, token = translation.page(request.page_token, request.page_size, _TAGS_IN_PAGE, len(tags))
    return pb.ListTagsResponse(tags=map(tag_message, tags[page]), next_page_token=token)


def tag_message(seen: SeenTag) -> pb.SeenTag:
    return pb.SeenTag(
        source=seen.source,
        tag=seen.tag,
        attributes=seen.attributes,
        format=seen.format,
        value=seen.value,
        seen_time=translation.timestamp(seen.seen_ms * 10**6),
    )


async def send_messages(
    context: Context, request: pb.SendMessagesRequest
) -> pb.SendMessagesResponse:
    return pb.SendMessagesResponse(**await _receipt(context, request.messages))


async def stream_messages(
    context: Context, requests: AsyncIterator[pb.StreamMessagesRequest]
) -> AsyncIterator[pb.StreamMessagesResponse]:
    async for request in requests:
        yield pb.StreamMessagesResponse(**await _receipt(context, request.messages))


async def _receipt(context: Context, sent: Sequence[pb.SourceMessage]) -> dict[str, Any]:
    if len(sent) > _MOST_MESSAGES:
        raise InputError("messages", f"has {len(sent):,}; the most is {_MOST_MESSAGES:,}")
    if context.inlet is None:
        raise UnavailableError("this server takes no messages")
    messages = [_message(each, f"messages[{n}]") for n, each in enumerate(sent)]
    outcomes = await context.inlet.accept(messages) if messages else []
    refused = [
        pb.RefusedMessage(index=n, reason=fault.reason, detail=str(fault))
        for n, outcome in enumerate(outcomes)
        if (fault := outcome.fault)
    ]
    readings = sum(outcome.readings for outcome in outcomes)
    return {"accepted": len(outcomes) - len(refused), "readings": readings, "refused": refused}


def _message(sent: pb.SourceMessage, place: str) -> tuple[Message, str | None]:
    # Only a name: the path of a mapping file would let a caller read this machine's files.
    if sent.format and sent.format not in FORMAT_NAMES:
        hint = did_you_mean(sent.format, FORMAT_NAMES) or f"; they are {', '.join(FORMAT_NAMES)}"
        raise InputError(f"{place}.format", f"is not a format{hint}")
    if not 0 <= sent.time.seconds < _LAST_SECOND or not 0 <= sent.time.nanos < 10**9:
        raise InputError(f"{place}.time", "must lie between 1970 and 2200")
    time_ms = sent.time.ToMilliseconds() if sent.HasField("time") else time.time_ns() // 10**6
    return Message(sent.topic, sent.key or None, sent.payload, time_ms), sent.format or None


CALLS = calls_of(
    pb,
    "SourcesService",
    read={"ListSources": list_sources, "ListTags": list_tags},
    write={"ForgetSource": forget_source},
    send={"SendMessages": send_messages, "StreamMessages": stream_messages},
)
