"""The configurator. A form that can be read leads to a link that holds all of it."""

import asyncio
import functools
from pathlib import Path
from typing import Any

from aiohttp import web

from gearwarden.errors import InputError
from gearwarden.load.motors import listed_motors
from gearwarden.load.vocabulary import DUTY_FIGURES
from gearwarden.messages import translation
from gearwarden.messages.sizing_files import duty_in
from gearwarden.reports.brief import Brief
from gearwarden.reports.title_block import TitleBlock
from gearwarden.reports.unit_systems import SYSTEMS, Units, units_called
from gearwarden.rulebook.library import Library
from gearwarden.sizing.ranking import ORDERS
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.v1.configurator_pb2 import GetSizingReportRequest
from gearwarden.web import duty_layout, guard, pages, trace_form
from gearwarden.web.duty_form import DutyForm
from gearwarden.web.duty_posting import BESIDE, Posting, query_of
from gearwarden.web.duty_posting import LONGEST_LINK as LONGEST_LINK
from gearwarden.web.duty_posting import PATH as PATH
from gearwarden.web.duty_posting import READING as READING
from gearwarden.web.pages import link, page
from gearwarden.web.sizing_result import CANDIDATES_IN_PAGE as CANDIDATES_IN_PAGE
from gearwarden.web.sizing_result import result_of
from gearwarden.web.state import SETTINGS

_EXAMPLES = Path(__file__).with_name("examples")
_NOTHING = {"selection": None, "trace": None, "upload": None, "packed": "", "done": ""}

routes = web.RouteTableDef()


@functools.cache
def _examples() -> dict[str, str]:
    """Each one packed, by its title."""
    briefs = {
        path.stem: Brief(pb.SelectRequest(duty=duty_in(path))) for path in _EXAMPLES.iterdir()
    }
    return {name.replace("-", " ").capitalize(): briefs[name].packed() for name in sorted(briefs)}


def _motors(units: Units) -> dict[str, list[dict[str, Any]]]:
    """The picker's options by series, each with the figures that it fills in."""
    series: dict[str, list[dict[str, Any]]] = {}
    for each in listed_motors():
        stated = each.motor.model_dump(exclude_none=True)
        keys = ("rated_torque_nm", "rated_speed_rpm")
        ratings = [f"{each.rated_power_w:g} W", *(units.figure(stated[key], key) for key in keys)]
        figures = {
            entry.name: units.number(value, entry.unit) if entry.unit else str(value)
            for entry in duty_layout.MOTOR_FIGURES
            if (value := stated.get(entry.name.removeprefix("motor.")))
        }
        option = {"model": each.model, "ratings": ", ".join(ratings), "figures": figures}
        series.setdefault(f"{each.maker} {each.series}", []).append(option)
    return dict(sorted(series.items()))


def _suggestions(library: Library) -> dict[str, list[str]]:
    families = library.catalog.families
    return {
        "filter.vendors": sorted({family.manifest.vendor for family in families}),
        "filter.series": sorted({name for family in families for name in family.series}),
        "motor_series": sorted({name for m in listed_motors() for name in (m.maker, m.series)}),
    }


async def form_page(
    request: web.Request, form: DutyForm, status: int = 0, **values: Any
) -> web.Response:
    most_bytes = request.app[SETTINGS].max_message_bytes

    def rendered() -> web.Response:
        return page(
            request,
            "configurator.html",
            status=status or (400 if form.errors else 200),
            form=form,
            units=form.units,
            systems=SYSTEMS,
            layout=duty_layout,
            trace_form=trace_form,
            motors=_motors(form.units),
            suggestions=_suggestions(guard.context(request).library),
            orders=ORDERS,
            duty_figures=DUTY_FIGURES,
            most_bytes=most_bytes,
            upload_limit=f"{most_bytes / 2**20:.3g} MiB",
            examples=_examples(),
            **_NOTHING | values,
        )

    return await asyncio.to_thread(rendered)


def to_result(query: dict[str, str], done: str = "") -> web.Response:
    """`done` names what the page should say has just happened."""
    return pages.redirect(link(PATH, query, done=done) + "#result")


@routes.get(PATH)
@guard.reads
async def configurator(request: web.Request) -> web.Response:
    beside = {name: request.query[name] for name in BESIDE if request.query.get(name)}
    form, values = DutyForm.typed(beside), dict[str, Any]()
    if motor := request.query.get("motor"):  # from its page in the catalog
        form.values["motor.model"] = motor
    if packed := request.query.get("d"):
        try:
            brief = Brief.unpacked(packed).with_trace("a measured load")
            brief.request.order = request.query.get("order", brief.request.order)
            form, packed = DutyForm.showing(brief, form.units), brief.packed()
            form.values |= beside
            this = beside | {"d": packed}
            values = {"trace": brief.trace, "packed": packed, "this": this}
            values |= await asyncio.to_thread(result_of, request, brief, form.units, this)
        except InputError as error:
            form.blame(error)
    return await form_page(request, form, done=request.query.get("done", ""), **values)


@routes.post(PATH)
@guard.reads
async def submit(request: web.Request) -> web.Response:
    posting, done = await Posting.of(request), ""
    form, brief = posting.form, None
    if wanted := form.values.pop("switch_to", ""):
        done = "converted" if form.switch(units_called(wanted, "switch_to")) else ""
        if done and "sized" in form.values:
            brief = await posting.brief()
    elif form.values.get("do") == "open":
        brief, done = await posting.opened(), "opened"
    elif form.values.get("do") == "preview":
        await posting.preview()
    else:
        brief = await posting.brief()
    if brief:
        return to_result(await asyncio.to_thread(query_of, brief, form.values), done)
    return await form_page(request, form, done=done if wanted else "", **posting.kept)


@routes.get(f"{PATH}/report")
@guard.reads
async def report(request: web.Request) -> web.Response:
    brief = Brief.unpacked(request.query.get("d", ""))
    if motor := request.query.get("motor"):  # as it was paired
        brief.request.duty.motor.model = motor
    names = ("model", "units", *TitleBlock._fields)
    texts: dict[str, Any] = {name: request.query.get(name, "") for name in names}
    asked = GetSizingReportRequest(
        duty=brief.request.duty,
        trace_summary=brief.trace.as_text() if brief.trace else "",
        **texts,
    )
    written = await pages.call(request, "GetSizingReport", asked)
    return pages.report(request, written.html, f"sizing-{written.order_code}")


@routes.get(f"{PATH}/duty.json")
@guard.reads
async def duty_file(request: web.Request) -> web.Response:
    duty = Brief.unpacked(request.query.get("d", "")).request.duty
    return pages.download(translation.as_json(duty, indent=2), "duty.json", "application/json")
