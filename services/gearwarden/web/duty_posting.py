"""A posted configurator form with its files, on its way to a link that holds all of it."""

import asyncio
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from aiohttp import web

from gearwarden.api.uploads import shown_name
from gearwarden.errors import InputError
from gearwarden.messages.load_requests import conditions_of
from gearwarden.messages.selection import answer_select
from gearwarden.reports.brief import Brief
from gearwarden.reports.title_block import TitleBlock, one_line
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.v1.configurator_pb2 import GetDutyFromFileRequest
from gearwarden.web import guard, pages, trace_form
from gearwarden.web.duty_form import USE_THE_COMMAND, DutyForm
from gearwarden.web.sizing_result import asked_in

PATH = "/configurator"
LONGEST_LINK = 30_000
READING = web.AppKey("reading", asyncio.Semaphore)  # bounds the memory that uploads take
DUTY_FILE = "duty_file"
# These go beside the duty in a link, so that a link of any release has the same form.
BESIDE = ("units", *TitleBlock._fields, "revision")


def query_of(brief: Brief, beside: Mapping[str, str]) -> dict[str, str]:
    """Raises for a duty that the page cannot hold whole."""
    for name, cause in DutyForm.showing(brief).errors.items():
        raise InputError("", f"the duty has too many {name.rpartition('.')[2]}: {cause}")
    query = {name: beside.get(name, "") for name in BESIDE} | {"d": brief.packed()}
    query["units"] = query["units"].removeprefix("metric")
    if len(pages.link(PATH, query)) > LONGEST_LINK:
        raise InputError("", f"this duty is too long for a link. {USE_THE_COMMAND}")
    return query


@dataclass
class Posting:
    request: web.Request
    posted: Mapping[str, Any]
    form: DutyForm
    upload: trace_form.Upload | None = None  # of the trace that came with the form
    measured: Brief | None = None  # of that trace, or of the one that it was last sent with

    @classmethod
    async def of(cls, request: web.Request) -> "Posting":
        posted = await pages.posted(request)
        return cls(request, posted, DutyForm.typed(pages.texts_of(posted)))

    @property
    def kept(self) -> dict[str, Any]:
        """For the page that shows the form again."""
        summary = self.measured or self._earlier()
        if not (summary and summary.trace):
            return {"upload": self.upload}
        return {"upload": self.upload, "trace": summary.trace, "packed": summary.packed()}

    async def brief(self) -> Brief | None:
        """Sized once, as an error must be found while what was typed is still at hand."""
        form, asked = self.form, self.form.request()
        try:
            self._check_title_block()
            if form.motion == "trace":
                await self._read_trace(asked)
            if self.measured:
                asked.duty.measured.CopyFrom(self.measured.request.duty.measured)
            if form.errors or form.questions:
                return None
            brief = Brief(asked, self.measured.trace if self.measured else None)
            await asyncio.to_thread(self._require_sizable, brief)
            return brief
        except InputError as error:
            form.blame(error)
            return None

    async def preview(self) -> None:
        """The rest of the form may be half filled in, and that is no error yet."""
        draft = DutyForm(self.form.values | {"motion": "trace"})
        asked = draft.request()
        try:
            conditions_of(asked.duty)
        except InputError as error:
            draft.blame(error)
        if not await self._read_file(None if draft.errors else asked):
            self.form.errors[trace_form.FILE] = "choose a file"

    async def opened(self) -> Brief | None:
        """The duty file that came with the form, in place of all that the form says of the duty."""
        file = self.posted.get(DUTY_FILE)
        try:
            if not isinstance(file, web.FileField):
                raise InputError("", "choose a duty file")
            if not (content := await asyncio.to_thread(file.file.read)):
                raise InputError("", "this file is empty")
            name = shown_name(file.filename)
            async with self.request.app[READING]:
                sent = GetDutyFromFileRequest(name=name, content=content)
                read = await pages.call(self.request, "GetDutyFromFile", sent)
            brief = Brief(pb.SelectRequest(duty=read.duty)).with_trace(name)
            await asyncio.to_thread(self._require_sizable, brief)
        except InputError as error:
            self.form.errors[DUTY_FILE] = str(error)
            return None
        self._check_title_block()
        return None if self.form.errors else brief

    def _check_title_block(self) -> None:
        for name in TitleBlock._fields:
            try:
                self.form.values[name] = one_line(self.form.values.get(name, ""), name)
            except InputError as error:
                self.form.errors[name] = error.cause

    def _require_sizable(self, brief: Brief) -> None:
        library = guard.context(self.request).library
        answer_select(library, asked_in(brief, limit=1, rejected_limit=0), brief.case())
        query_of(brief, self.form.values)

    async def _read_trace(self, asked: pb.SelectRequest) -> None:
        conditions_of(asked.duty)  # a fault of the form is not one of the file
        if await self._read_file(asked):
            return
        self.measured = earlier = self._earlier()
        typed = trace_form.typed_for_file(self.form.values)
        if not (earlier and earlier.trace):
            self.form.errors[trace_form.FILE] = "choose a file"
        elif typed != earlier.trace.typed or _drive_matters(earlier, asked):
            cause = "choose the file again. It is not kept, and must now be read differently."
            self.form.errors[trace_form.FILE] = cause

    async def _read_file(self, asked: pb.SelectRequest | None) -> bool:
        if not isinstance(file := self.posted.get(trace_form.FILE), web.FileField):
            return False
        self.form.values.pop("summary", None)  # it is of another file
        typed = trace_form.typed_for_file(self.form.values)
        async with self.request.app[READING]:
            self.upload = upload = await asyncio.to_thread(
                trace_form.read_trace, file.file, file.filename, typed, asked
            )
        self.measured = upload.brief
        self.form.errors |= upload.errors
        self.form.questions |= upload.questions
        return True

    def _earlier(self) -> Brief | None:
        try:
            return Brief.unpacked(self.form.values["summary"])
        except (KeyError, InputError):
            return None


def _drive_matters(earlier: Brief, asked: pb.SelectRequest) -> bool:
    """The summary holds only for the belt that the motor's signals were read through, and for the
    rating that a torque in % was read by."""
    belts = {
        (each.belt.ratio, each.belt.efficiency_percent)
        for each in (earlier.request.duty, asked.duty)
    }
    if earlier.trace and "trace.ratio" in earlier.trace.typed and len(belts) > 1:
        return True
    in_percent = bool(earlier.trace and "unit %" in earlier.trace.signals.get("Torque", ""))
    before, now = earlier.request.duty.motor, asked.duty.motor
    # A change of units rounds the rating to six digits.
    is_same = math.isclose(before.rated_torque_nm, now.rated_torque_nm, rel_tol=1e-5)
    return in_percent and not (is_same and before.model == now.model)
