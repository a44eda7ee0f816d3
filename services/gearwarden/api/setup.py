"""The Setup service."""

import asyncio
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from google.protobuf import json_format

from gearwarden.api.calls import Context, calls_of
from gearwarden.api.diagnosis import diagnose_axis
from gearwarden.api.sheet_import import import_sheet
from gearwarden.api.tag_suggestions import suggest_machines, suggest_tags
from gearwarden.errors import InputError
from gearwarden.ledger.overview import Overview
from gearwarden.messages import translation
from gearwarden.v1 import setup_pb2 as pb

_AXES_IN_PAGE, _MOST_MODELS = 500, 50
_HEALTHS = ("good", "doubtful", "no_data")


async def list_axis_setups(
    context: Context, request: pb.ListAxisSetupsRequest
) -> pb.ListAxisSetupsResponse:
    if request.data_health not in ("", *_HEALTHS):
        raise InputError("data_health", "should be good, doubtful or no_data")
    store = context.store
    axes, overviews = await store.directory.details(), (await store.plant.read()).axes
    reply = await asyncio.to_thread(_listed, axes, {each.id: each for each in overviews}, request)
    for axis_id, seen_ms in (await store.presence.unregistered()).items():
        reply.unregistered.add(id=axis_id, last_seen_at=translation.timestamp(seen_ms * 10**6))
    return reply


def _listed(
    axes: Mapping[str, Mapping[str, Any]],
    overviews: Mapping[str, Overview],
    request: pb.ListAxisSetupsRequest,
) -> pb.ListAxisSetupsResponse:
    health = {axis_id: _health(overviews.get(axis_id)) for axis_id in axes}
    ids, wanted, words = set(request.ids), dict(request.labels), request.contains.casefold().split()

    def fits(axis: Mapping[str, Any]) -> bool:
        labels = axis.get("labels", {})
        texts = (axis.get(key, "") for key in ("id", "model", "serial_number"))
        whole = " ".join((*texts, *labels.values())).casefold()
        return (
            (not ids or axis["id"] in ids)
            and request.data_health in ("", health[axis["id"]])
            and all(labels.get(name, "") == text for name, text in wanted.items())
            and all(word in whole for word in words)
        )

    found = list(filter(fits, axes.values()))
    page, token = translation.page(request.page_token, request.page_size, _AXES_IN_PAGE, len(found))
    counts = dict.fromkeys(_HEALTHS, 0) | Counter(health.values())
    reply = pb.ListAxisSetupsResponse(
        next_page_token=token, total=len(found), data_health_counts=counts
    )
    for axis in found[page]:
        overview = overviews.get(axis["id"])
        received = translation.timestamp(overview.received_ns if overview else None)
        setup = reply.axes.add(data_health=health[axis["id"]], last_received_at=received)
        json_format.ParseDict(dict(axis), setup.axis)
    return reply


def _health(overview: Overview | None) -> str:
    """An overview that an earlier release stored states none."""
    return "no_data" if not (overview and overview.samples) else overview.data_health or "good"


async def suggest_models(
    context: Context, request: pb.SuggestModelsRequest
) -> pb.SuggestModelsResponse:
    def bare(code: str) -> str:
        return re.sub(r"[^\w.]|_", "", code).upper()

    def suggested() -> pb.SuggestModelsResponse:
        typed = bare(request.text[:200])
        found = [
            (at > 0, code, family.manifest.vendor_name)
            for family in context.library.catalog.families
            for code in family.models
            if (at := bare(code).find(typed)) >= 0
        ]
        best = sorted(found, key=lambda each: each[0])[:_MOST_MODELS]
        models = [pb.SuggestedModel(model=code, vendor_name=name) for _, code, name in best]
        return pb.SuggestModelsResponse(models=models)

    return await asyncio.to_thread(suggested)


CALLS = calls_of(
    pb,
    "SetupService",
    read={
        "ListAxisSetups": list_axis_setups,
        "SuggestModels": suggest_models,
        "SuggestTags": suggest_tags,
        "SuggestMachines": suggest_machines,
        "DiagnoseAxis": diagnose_axis,
    },
    write={"ImportSheet": import_sheet},
)
