"""What the configurator shows of a result: the recommendations, the list and a comparison."""

from collections.abc import Callable, Iterable
from typing import Any

from aiohttp import web

from gearwarden.errors import InputError
from gearwarden.messages.listing import sorted_by
from gearwarden.messages.selection import answer_compare, answer_select, motors_to_pair
from gearwarden.reports.brief import Brief
from gearwarden.reports.unit_systems import Units
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.web import duty_layout, guard
from gearwarden.web.pages import Paging
from gearwarden.web.sorting import Sorting

CANDIDATES_IN_PAGE = 10
_DOUBTS = (pb.STATUS_WARN, pb.STATUS_UNKNOWN)
# Each with its title. A figure that is not known is None.
_SORTS: dict[str, tuple[str, Callable[[pb.CheckResponse], Any]]] = {
    "model": ("Model", lambda each: each.order_code),
    "vendor": ("Vendor", lambda each: each.vendor),
    "torque": ("Rated torque", lambda each: each.ratings.get("rated_torque_nm")),
    "mass": ("Mass", lambda each: each.ratings.get("mass_kg")),
    "ratio": ("Ratio", lambda each: each.ratio),
    "verdict": ("Verdict", lambda each: each.verdict),
    "life": ("Life", lambda each: each.quantities.get("life_moving_h")),
    "load": (
        "Share of limit",
        lambda each: (
            next((c.utilisation for c in each.checks if c.id == each.worst_check), 0) or None
        ),
    ),
}


def asked_in(brief: Brief, **paging: Any) -> pb.SelectRequest:
    choice = {name: getattr(brief.request, name) for name in duty_layout.CHOICE}
    return pb.SelectRequest(filter=brief.request.filter, **choice, **paging)


def result_of(
    request: web.Request, brief: Brief, units: Units, this: dict[str, str]
) -> dict[str, Any]:
    """The values of selection.html. `this` is the query that leads to the same result."""
    library, case = guard.context(request).library, brief.case()
    selection = answer_select(library, asked_in(brief), case)
    models = [each.strip() for each in request.query.getall("compare", []) if each.strip()]
    sort = request.query.get("sort", "" if brief.request.order else "torque")
    sorting = Sorting(request.path, this | {"compare": models}, sort, "#candidates")
    rows = _folded(_sorted(selection.candidates, **sorting.asked))
    paging = Paging.of(request, CANDIDATES_IN_PAGE, len(rows))
    comparison, refusal = None, ""
    try:
        if models:
            asked = pb.CompareRequest(models=dict.fromkeys(models))
            comparison = answer_compare(library, asked, case, motors_to_pair(brief.request))
        elif "compare" in request.query:
            refusal = "tick the models to compare, or type a model's code"
    except InputError as error:
        refusal = error.cause
    return {
        "selection": selection,
        "order": brief.request.order.strip().lower() or "mass",
        "sorting": sorting,
        "sorts": {key: title for key, (title, _) in _SORTS.items()},
        "rows": rows[paging.shown],
        "paging": paging,
        "charts": brief.charts(selection.segments, units),
        "comparison": comparison,
        "compared": models,
        "compare_errors": {"compare": refusal} if refusal else {},
    }


def _sorted(
    candidates: Iterable[pb.CheckResponse], order_by: str, descending: bool
) -> list[pb.CheckResponse]:
    """No order brings a model that may be too small ahead of those that are known to fit."""
    if order_by in _SORTS:
        candidates = sorted_by(candidates, _SORTS[order_by][1], descending=descending)
    return sorted(candidates, key=lambda each: each.load_limits_unknown)


def _folded(candidates: Iterable[pb.CheckResponse]) -> list[list[pb.CheckResponse]]:
    """Frames of one size share a row, if they have the same motor and the same doubts."""
    rows: dict[tuple[object, ...], list[pb.CheckResponse]] = {}
    for each in candidates:
        doubts = [(c.id, c.status) for c in each.checks if c.status in _DOUBTS]
        rows.setdefault((each.vendor, each.size, each.motor.model, *doubts), []).append(each)
    return list(rows.values())
