"""The Catalog calls, from request to reply."""

from typing import Any

import numpy as np

from gearwarden.catalog.catalog import Catalog
from gearwarden.catalog.family import HEADLINE_RATINGS, Family
from gearwarden.catalog.reducer import GENERIC_PACKS, UNRATED
from gearwarden.errors import InputError
from gearwarden.messages import listing, translation
from gearwarden.sizing.ordering import order_code
from gearwarden.v1 import catalog_pb2 as pb

# Keeps a page well inside gRPC's default limit of 4 MiB.
MOST_MODELS_IN_PAGE = 5000
KINDS = [kind for kind in GENERIC_PACKS if kind != UNRATED]
_LIMITS: Any = ("min_rated_torque_nm", "max_rated_torque_nm", "min_ratio", "max_ratio")
_ORDERS = ("model", "vendor", "series", "ratio", *HEADLINE_RATINGS)


def list_models(
    catalog: Catalog, request: pb.ListModelsRequest, most: int = MOST_MODELS_IN_PAGE
) -> pb.ListModelsResponse:
    families = catalog.of_vendors([request.vendor] if request.vendor else [], "vendor")
    series = catalog.require_series([request.series] if request.series else [], "series")
    models = [
        (family, row)
        for family in families
        for row in family.models.values()
        if not series or family.word("series", row) in series
    ]
    kind = kind_called(request.kind)
    if kind or request.search or any(map(request.HasField, _LIMITS)):
        models = [each for each in models if _matches(request, kind, *each)]
    models = listing.ordered(models, request, _ORDERS, _figure)
    shown, next_token = translation.page(request.page_token, request.page_size, most, len(models))
    return pb.ListModelsResponse(
        models=[model_message(family, row) for family, row in models[shown]],
        total_count=len(models),
        next_page_token=next_token,
        catalog_hash=catalog.hash,
    )


def model_message(family: Family, row: int) -> pb.Model:
    return pb.Model(**_identity(family, row), ratings=family.ratings(row, HEADLINE_RATINGS))


def kind_of(family: Family, row: int) -> str:
    return family.word("kind", row) if family.has("kind") else ""


def kind_called(kind: str) -> str:
    if kind and kind not in KINDS:
        raise InputError("kind", f"should be one of {', '.join(KINDS)}, not {kind[:60]!r}")
    return kind


def _matches(request: pb.ListModelsRequest, kind: str, family: Family, row: int) -> bool:
    names = (family.model_code(row), family.manifest.vendor, family.manifest.vendor_name)
    return (
        kind in ("", kind_of(family, row))
        and listing.has_words(request.search, *names, family.word("series", row))
        and all(
            listing.within(request, name, family.numbers(name)[row])
            for name in ("rated_torque_nm", "ratio")
        )
    )


def _figure(model: tuple[Family, int], name: str) -> object:
    family, row = model
    if name in HEADLINE_RATINGS:
        return family.ratings(row, [name]).get(name)
    return _identity(family, row)[name]


def get_model(catalog: Catalog, request: pb.GetModelRequest) -> pb.GetModelResponse:
    match = catalog.find(request.model)
    family, row = match.family, int(match.rows[0])
    motor = {"shaft_mm": match.shaft_mm} if match.shaft_mm else {}
    variants = np.flatnonzero(family.model_of == family.model_of[row]).tolist()
    return pb.GetModelResponse(
        **_identity(family, row),
        ratings=family.ratings(row),
        order_code=order_code(family, row, motor, match.extra_codes),
        variants=[order_code(family, variant) for variant in variants],
        sources=[f"{family.manifest.title}: {table.source}" for table in family.manifest.tables],
        errata=[pb.Erratum(**e.model_dump(exclude={"applies_to"})) for e in family.errata_of(row)],
        catalog_hash=catalog.hash,
    )


def _identity(family: Family, row: int) -> dict[str, Any]:
    return {
        "model": family.model_code(row),
        "vendor": family.manifest.vendor,
        "series": family.word("series", row),
        "frame": family.word("frame", row),
        "ratio": float(family.word("ratio", row)),
    }
