"""The Catalog service."""

import asyncio

from gearwarden.api.calls import Context, calls_of
from gearwarden.messages import catalog, catalog_details
from gearwarden.messages.reducers import model_in
from gearwarden.v1 import catalog_pb2 as pb


async def list_models(context: Context, request: pb.ListModelsRequest) -> pb.ListModelsResponse:
    return await asyncio.to_thread(catalog.list_models, context.library.catalog, request)


async def get_model(context: Context, request: pb.GetModelRequest) -> pb.GetModelResponse:
    library, model = model_in(context.library, request)
    named = pb.GetModelRequest(model=model)
    return await asyncio.to_thread(catalog.get_model, library.catalog, named)


async def get_model_details(
    context: Context, request: pb.GetModelDetailsRequest
) -> pb.GetModelDetailsResponse:
    return await asyncio.to_thread(catalog_details.model_details, context.library, request)


async def list_series(context: Context, request: pb.ListSeriesRequest) -> pb.ListSeriesResponse:
    return await asyncio.to_thread(catalog_details.list_series, context.library.catalog, request)


CALLS = calls_of(
    pb,
    "CatalogService",
    read={
        "ListModels": list_models,
        "GetModel": get_model,
        "GetModelDetails": get_model_details,
        "ListSeries": list_series,
    },
)
