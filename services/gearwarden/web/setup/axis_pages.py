"""Adds, edits and removes an axis, or all the axes of a machine."""

import re
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import Any

from aiohttp import web

from gearwarden.document.notation import key_of
from gearwarden.errors import InputError, NotFoundError
from gearwarden.v1 import catalog_pb2, fleet_pb2, setup_pb2
from gearwarden.web import guard, pages
from gearwarden.web.pages import call, link, page
from gearwarden.web.setup import edits, fields
from gearwarden.web.setup.doubts import doubts_about
from gearwarden.web.setup.edits import BLANK, Edit, Texts

_MOST_AXES, _AXES_OF_A_ROBOT, _MOST_MACHINES = 60, 6, 2000
_PLACE = ("site", "line", "machine")
_SHARED = [each.name for each in fields.SHARED]
_MIXED = "(differs)"
_DIFFER = "the axes differ in this; pick the new tag in that axis's own form"

routes = web.RouteTableDef()


@dataclass
class Row:
    """One axis in a form."""

    id: str = ""
    was: Texts | None = None  # None for a new axis
    texts: Texts = field(default_factory=lambda: dict(BLANK))
    name: str = ""  # of a new axis, within its machine
    errors: dict[str, str] = field(default_factory=dict)
    losses: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @classmethod
    def of(cls, axis: fleet_pb2.Axis) -> "Row":
        texts = edits.texts_of_axis(axis)
        return cls(axis.id, texts, dict(texts))

    @classmethod
    def typed(cls, form: dict[str, str], prefix: str = "") -> "Row":
        was = edits.texts_in_json(form[f"{prefix}was"]) if form.get(f"{prefix}was") else None
        texts = (was or BLANK) | edits.typed_in(form, prefix)
        return cls(form.get(f"{prefix}id", ""), was, texts, form.get(f"{prefix}name", ""))

    @property
    def was_json(self) -> str:
        return edits.as_json(self.was) if self.was else ""


async def _axes(request: web.Request, **which: Any) -> list[fleet_pb2.Axis]:
    reply = await call(request, "ListAxisSetups", setup_pb2.ListAxisSetupsRequest(**which))
    return [each.axis for each in reply.axes]


async def _tried(request: web.Request, row: Row, by: str, known: dict[str, fleet_pb2.Axis]) -> Edit:
    """Leaves on the row what is wrong with it, what it would lose, and what is in doubt."""
    edit = edits.edit_between(row.was or BLANK, row.texts)
    row.errors |= edit.errors
    if not row.id:
        row.errors.setdefault("id", "is required")
    elif (row.id in known) != bool(row.was):
        gone, taken = "has been removed since this form was opened", "is registered already"
        row.errors["" if row.was else "id"] = f"{row.id} {gone if row.was else taken}"
    if row.errors:
        return edit
    try:
        if "figures" in edit.stated or fields.EFFICIENCY.name in edit.emptied:
            named = catalog_pb2.GetModelRequest(model=row.texts["model"])
            code = (
                (await call(request, "GetModel", named)).model if "figures" in edit.stated else ""
            )
            edit.keep_other_figures(known.get(row.id, fleet_pb2.Axis()), code)
        asked = fleet_pb2.RegisterAxisRequest(
            axis=edit.axis(row.id), clear=edit.clear, by=by, dry_run=True
        )
        row.losses = edit.unasked_losses((await call(request, "RegisterAxis", asked)).changes)
        row.doubts = await doubts_about(request, row.was or BLANK, row.texts)
    except InputError as error:
        row.errors = edits.errors_by_field(error, row.texts)
    return edit


async def _saved(request: web.Request, rows: list[Row], form: dict[str, str]) -> bool:
    """All of them or none."""
    asked = fleet_pb2.ImportAxesRequest(by=form.get("by", ""))
    known = {axis.id: axis for axis in await _axes(request, ids=[row.id for row in rows])}
    for row in rows:
        edit = await _tried(request, row, asked.by, known)
        if row.id in asked.clear:
            row.errors.setdefault("id", "another axis here has the same id")
        asked.clear[row.id].keys.extend(edit.clear)
        if not row.errors:
            asked.axes.append(edit.axis(row.id))
    answered = all(text in ("", form.get(name)) for name, text in _questions(rows).items())
    if any(row.errors for row in rows) or not answered:
        return False
    try:
        await call(request, "ImportAxes", asked)
    except InputError as error:
        rows[0].errors[""] = str(error)
        return False
    return True


def _questions(rows: list[Row]) -> dict[str, str]:
    """By the name of the box that answers each. A tick holds only for the text that was shown."""
    losses = "; ".join(f"{row.id}: {each}" for row in rows for each in row.losses)
    doubts = " ".join(each for row in rows for each in row.doubts)
    return {"accepted": " ".join(losses.split()), "confirmed": " ".join(doubts.split())}


def _form_page(request: web.Request, template: str, rows: list[Row], **values: Any) -> web.Response:
    failed = any(row.errors for row in rows) or values.get("errors")
    status = HTTPStatus.BAD_REQUEST if failed else HTTPStatus.OK
    values |= {"rows": rows, "questions": _questions(rows), "F": fields, "failed": failed}
    return page(request, template, status=status, **values)


@routes.get("/setup/axis")
@guard.reads
async def axis_form(request: web.Request) -> web.Response:
    row = Row(request.query.get("new", ""))
    if axis_id := request.query.get("id"):
        if not (found := await _axes(request, ids=[axis_id])):
            raise NotFoundError("id", f"no axis is called {axis_id[:200]!r}")
        row = Row.of(found[0])
    return _form_page(request, "setup_axis.html", [row], form={})


@routes.post("/setup/axis")
@guard.writes
async def save_axis(request: web.Request) -> web.Response:
    form = pages.texts_of(await pages.posted(request))
    if await _saved(request, [row := Row.typed(form)], form):
        return pages.redirect(link("/setup/data", id=row.id, done="saved"))
    return _form_page(request, "setup_axis.html", [row], form=form)


@routes.post("/setup/axis/remove")
@guard.writes
async def remove_axis(request: web.Request) -> web.Response:
    form = pages.texts_of(await pages.posted(request))
    if not form.get("sure"):
        raise InputError("", "tick the box to confirm that the axis is to be removed")
    asked = fleet_pb2.RemoveAxisRequest(id=form.get("id", ""), by=form.get("by", ""))
    reply = await call(request, "RemoveAxis", asked)
    return pages.redirect(link("/setup", removed=asked.id, reducer=reply.reducer_number))


def _has_a_say(texts: Texts, name: str) -> bool:
    """An axis that lacks a tag has no say in how it is sent."""
    block, _, rest = name.partition(".")
    signal = rest.partition(".")[0]
    tag = f"signals.{signal if signal in fields.SIGNALS else 'torque'}.tag"
    return block != "signals" or bool(texts[tag])


def _common(rows: list[Row]) -> Texts:
    """What the known axes agree on."""
    known = [row.was for row in rows if row.was]
    held = {name: {each[name] for each in known if _has_a_say(each, name)} for name in _SHARED}
    return {name: _MIXED if len(each) > 1 else "".join(each) for name, each in held.items()}


@routes.get("/setup/robot")
@guard.reads
async def robot_form(request: web.Request) -> web.Response:
    rows = []
    if request.query.get("machine"):
        place = {name: request.query.get(name, "") for name in _PLACE}
        if not (found := await _axes(request, labels=place)):
            raise NotFoundError("machine", "no axis is registered at this place")
        if len(found) > _MOST_AXES:
            cause = f"has more than {_MOST_AXES} axes; edit them one by one, or import a sheet"
            raise InputError("machine", cause)
        rows = sorted(map(Row.of, found), key=lambda row: (len(row.id), row.id))
    shared, notes = _common(rows), []
    if name := request.query.get("tags"):
        asked = setup_pb2.SuggestMachinesRequest(name=name)
        if not (machines := (await call(request, "SuggestMachines", asked)).machines):
            raise NotFoundError("tags", "these tags are no longer seen, or an axis has taken them")
        notes = _fill_in(machines[0], rows, shared)
    rows = rows or [Row(name=f"J{n + 1}") for n in range(_AXES_OF_A_ROBOT)]
    return await _robot_page(request, rows, shared, {}, notes)


def _fill_in(machine: setup_pb2.SuggestedMachine, rows: list[Row], shared: Texts) -> list[str]:
    """Gives what the user should check."""
    axes = list(machine.axes)[:_MOST_AXES]
    if not rows:
        rows += [Row(name=each.name or "axis") for each in axes]
        shared["labels.machine"] = machine.name
    by_number = {_last_number(row.id or row.name): row for row in rows}
    numbers = [_last_number(each.name) for each in axes]
    if len(by_number) == len(rows) and by_number.keys() >= set(numbers):
        rows = [by_number[number] for number in numbers]
    elif len(axes) != len(rows):
        return [f"The axes of {machine.name} do not match these. Pick each tag by itself."]
    notes = {"The tags were matched by their names. Check each, and its unit, before you save."}
    said: dict[str, set[str]] = {}
    for row, axis in zip(rows, axes, strict=True):
        for tag in axis.tags:
            at = f"signals.{'motion' if tag.signal in ('speed', 'position') else tag.signal}."
            row.texts |= {f"{at}tag": tag.seen.tag, f"{at}where": edits.lines_of(tag.where)}
            said.setdefault(f"{at}unit", set()).add(tag.unit)
            said.setdefault(f"{at}side", set()).add("motor" if tag.at_motor else "")
            said.setdefault("signals.on_change", set()).add("true" if tag.on_change else "")
            notes.add(tag.caution)
    # Axes that keep their tags would be changed along with these.
    if not any(shared[name] for name in said if name in shared):
        shared |= {name: min(each) for name, each in said.items() if len(each) == 1}
    for name, each in said.items():
        stated = each - {""} if name.endswith(".unit") else each
        if name in shared and stated - {shared[name]}:
            label = fields.FIELDS[name].label
            notes.add(f"Check “{label}”: it holds for every axis, but some tags suggest otherwise.")
    return sorted(notes - {""}, reverse=True)


def _last_number(name: str) -> str:
    return "".join(re.findall(r"\d+", name)[-1:]).lstrip("0")


async def _robot_page(
    request: web.Request, rows: list[Row], shared: Texts, form: dict[str, str], notes: list[str]
) -> web.Response:
    errors = {
        name: row.errors[name] for row in rows for name in row.errors.keys() & {*_SHARED, "by"}
    }
    for name in errors.keys() & {name for name in shared if shared[name] == _MIXED}:
        errors[name] = _DIFFER
    names = []
    if not (form or notes or all(row.texts["signals.torque.tag"] for row in rows)):
        asked = setup_pb2.SuggestMachinesRequest(limit=_MOST_MACHINES)
        names = [each.name for each in (await call(request, "SuggestMachines", asked)).machines]
    own = key_of(request.query.get("machine", ""))
    return _form_page(
        request,
        "setup_robot.html",
        rows,
        shared=shared,
        errors=errors,
        mixed={name for name, text in _common(rows).items() if text == _MIXED},
        MIXED=_MIXED,
        form=form,
        notes=notes,
        machines=sorted(names, key=lambda name: not key_of(name).endswith(own)),
        place={name: request.query.get(name, "") for name in _PLACE},
    )


@routes.post("/setup/robot")
@guard.writes
async def save_robot(request: web.Request) -> web.Response:
    form = pages.texts_of(await pages.posted(request))
    count = min(pages.whole_number(form.get("count"), 1), _MOST_AXES) or 1
    rows = [Row.typed(form, f"axes[{n}].") for n in range(count)]
    common = _common(rows)
    shared = {name: form.get(name, common[name]) for name in _SHARED}
    # A field in which the axes differ leaves each as it is, unless it is filled in.
    shared |= {n: _MIXED for n in _SHARED if common[n] == _MIXED and _is_empty_box(n, shared[n])}
    if "more" in form:
        rows += [Row(name=f"J{count + 1}")] * (count < _MOST_AXES)
        return await _robot_page(request, rows, shared, form, [])
    filled = [row for row in rows if row.was or _is_filled(row.texts)]
    machine = shared["labels.machine"]
    for row in filled:
        row.texts |= {name: text for name, text in shared.items() if text != _MIXED}
        for name in (name for name, text in shared.items() if text == _MIXED):
            # A new tag has no setting of its own to keep, and the default would be a guess.
            if _has_a_say(row.texts, name) and not _has_a_say(row.was or BLANK, name):
                row.errors[name] = _DIFFER
        if not row.was:
            row.id = row.name and f"{form.get('id_start') or machine}.{row.name}"
    if not machine:
        rows[0].errors["labels.machine"] = "is required"
    elif not filled:
        rows[0].errors["model"] = "enter the model of at least one axis"
    elif await _saved(request, filled, form):
        place = {name: shared[f"labels.{name}"] for name in _PLACE}
        return pages.redirect(link("/setup", place, saved=len(filled)))
    return await _robot_page(request, rows, shared, form, [])


def _is_empty_box(name: str, text: str) -> bool:
    return not (text or fields.FIELDS[name].choices)


def _is_filled(texts: Texts) -> bool:
    """A condition stays behind, out of sight, when its tag is emptied."""
    return any(text != BLANK[name] for name, text in texts.items() if not name.endswith(".where"))
