"""The catalog's pages: vendors and series, models, motors, and a page for each model and motor."""

import asyncio
from dataclasses import dataclass, field
from typing import Any

from aiohttp import web

from gearwarden.errors import InputError, NotFoundError
from gearwarden.load.motors import find_motor
from gearwarden.messages.catalog import KINDS
from gearwarden.messages.motors import motor_message
from gearwarden.reports.inputs import stated_rows
from gearwarden.reports.unit_systems import SYSTEMS, Units, units_called
from gearwarden.sizing.plain_names import heading, split_unit
from gearwarden.v1 import catalog_pb2 as pb
from gearwarden.v1.selection_pb2 import ListMotorsRequest
from gearwarden.web import duty_layout, guard, pages
from gearwarden.web.fields import number_typed
from gearwarden.web.pages import Paging, link, page
from gearwarden.web.sorting import Sorting

PATH = "/catalog"
ROWS_IN_PAGE = 50
_TORQUES = ("min_rated_torque_nm", "max_rated_torque_nm")
_RATIOS = ("min_ratio", "max_ratio")

routes = web.RouteTableDef()


@dataclass
class _View:
    """What an address asks for. Its numbers are in its own units, and lose the unit's ending."""

    request: web.Request
    units: Units
    typed: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)  # metric, by the call's fields
    errors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def of(cls, request: web.Request, *words: str, numbers: tuple[str, ...] = ()) -> "_View":
        view = cls(request, units_called(request.query.get("units")))
        view.typed = {name: request.query.get(name, "").strip() for name in words}
        for key in numbers:
            name, unit = split_unit(key)
            view.typed[name] = text = request.query.get(name, "").strip()
            try:
                if text:
                    view.numbers[key] = view.units.metric(number_typed(text, name), unit)
            except InputError as error:
                view.errors[name] = f"{error.cause}; this filter was not applied"
        return view

    @property
    def sorting(self) -> Sorting:
        wanted = self.typed | {"units": self.units.in_link}
        return Sorting(self.request.path, wanted, self.request.query.get("sort", ""))

    def _address_in(self, units: Units) -> str:
        """The same rows, so a typed limit is converted."""
        query = self.typed | dict.fromkeys(self.errors, "")
        for key, metric in self.numbers.items():
            name, unit = split_unit(key)
            query[name] = self.units.retyped(self.units.value(metric, unit), unit, units)
        return link(self.request.path, query, sort=self.sorting.sort, units=units.in_link)

    async def page(self, template: str, **values: Any) -> web.Response:
        return await asyncio.to_thread(
            page,
            self.request,
            template,
            status=400 if self.errors else 200,
            typed=self.typed,
            errors=self.errors,
            units=self.units,
            switches={each: self._address_in(each) for each in SYSTEMS.values()},
            sorting=self.sorting,
            kinds={"": "Any"} | {kind: heading(kind) for kind in KINDS},
            **values,
        )


async def _vendors(request: web.Request) -> dict[str, pb.Vendor]:
    listed = await pages.call(request, "ListSeries", pb.ListSeriesRequest())
    return {each.vendor: each for each in listed.vendors}


@routes.get(PATH)
@guard.reads
async def series(request: web.Request) -> web.Response:
    view = _View.of(request, "search", "vendor", "kind")
    asked = pb.ListSeriesRequest(**view.typed | view.sorting.asked)
    listed = await pages.call(request, "ListSeries", asked)
    vendors = {each.vendor: each for each in listed.vendors}
    return await view.page("catalog.html", vendors=vendors, series=listed.series)


@routes.get(f"{PATH}/models")
@guard.reads
async def models(request: web.Request) -> web.Response:
    words = ("search", "vendor", "series", "kind")
    view = _View.of(request, *words, numbers=_TORQUES + _RATIOS)
    wanted: dict[str, Any] = {name: view.typed[name] for name in words} | view.numbers
    asked = pb.ListModelsRequest(**wanted, **view.sorting.asked, page_size=ROWS_IN_PAGE)
    listed = await pages.call(request, "ListModels", asked)
    paging = Paging.of(request, ROWS_IN_PAGE, listed.total_count)
    if paging.shown.start:
        asked.page_token = str(paging.shown.start)
        listed = await pages.call(request, "ListModels", asked)
    return await view.page(
        "catalog_models.html", vendors=await _vendors(request), models=listed.models, paging=paging
    )


@routes.get(f"{PATH}/model")
@guard.reads
async def model(request: web.Request) -> web.Response:
    view = _View.of(request, "code")
    asked = pb.GetModelDetailsRequest(model=view.typed["code"])
    details = await pages.call(request, "GetModelDetails", asked)
    return await view.page("catalog_model.html", details=details)


@routes.get(f"{PATH}/motors")
@guard.reads
async def motors(request: web.Request) -> web.Response:
    view = _View.of(request, "search", "series", numbers=_TORQUES)
    wanted: dict[str, Any] = {"search": view.typed["search"], **view.numbers, **view.sorting.asked}
    asked = ListMotorsRequest(series=filter(None, [view.typed["series"]]), **wanted)
    found = (await pages.call(request, "ListMotors", asked)).motors
    every = (await pages.call(request, "ListMotors", ListMotorsRequest())).motors
    choices = {m.maker: f"{m.maker}, all series" for m in every}
    choices |= {m.series: f"{m.maker} {m.series}" for m in every}
    paging = Paging.of(request, ROWS_IN_PAGE, len(found))
    return await view.page(
        "catalog_motors.html",
        motors=found[paging.shown],
        paging=paging,
        series={"": "Any"} | dict(sorted(choices.items(), key=lambda pair: pair[1])),
    )


@routes.get(f"{PATH}/motor")
@guard.reads
async def motor(request: web.Request) -> web.Response:
    view = _View.of(request, "code")
    try:
        listed = motor_message(find_motor(view.typed["code"], "code"))
    except InputError as error:
        raise NotFoundError("", error.cause) from None
    known = {f"motor.{each.name}" for each, _ in listed.ratings.ListFields()}
    unknown = [entry.label for entry in duty_layout.MOTOR_FIGURES if entry.name not in known]
    figures = stated_rows(listed.ratings, ("model",), view.units)
    return await view.page("catalog_motor.html", motor=listed, figures=figures, unknown=unknown)
