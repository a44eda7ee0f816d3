"""The Selection service."""

import asyncio

from gearwarden.api.calls import Context, calls_of
from gearwarden.messages.selection import answer_check, answer_select
from gearwarden.v1 import selection_pb2 as pb


# Sizing runs in a thread, so that a long duty holds up no health check and no alert stream.
async def select(context: Context, request: pb.SelectRequest) -> pb.SelectResponse:
    return await asyncio.to_thread(answer_select, context.library, request)


async def check(context: Context, request: pb.CheckRequest) -> pb.CheckResponse:
    return await asyncio.to_thread(answer_check, context.library, request)


CALLS = calls_of(pb, "SelectionService", read={"Select": select, "Check": check})
