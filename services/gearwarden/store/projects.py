"""Sizing projects. A write lands only on the version that its writer has seen."""

import datetime
import itertools
import json
import unicodedata
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Any, TypeVar

from pydantic import BaseModel

from gearwarden.errors import ConflictError, GearwardenError, NotFoundError
from gearwarden.schema import FormatVersion
from gearwarden.store.connection import Connection

LONGEST_NAME = 100
# A project has two fields in the hash, so that a list need not read the duties.
_LABEL, _SIZING = "label:", "sizing:"
_SWAP = """
if (redis.call('HGET', KEYS[1], ARGV[1]) or '') ~= ARGV[3] then return false end
if ARGV[4] == '' then return redis.call('HDEL', KEYS[1], ARGV[1], ARGV[2]) end
redis.call('HSET', KEYS[1], ARGV[1], ARGV[4], ARGV[2], ARGV[5])
return true
"""


class Label(BaseModel):
    format_version: FormatVersion = 1
    name: str
    customer: str
    author: str
    units: str
    revision: str
    saved_at: datetime.datetime
    saved_by: str


class Sizing(BaseModel):
    format_version: FormatVersion = 1
    select: dict[str, Any]  # a SelectRequest in protobuf's JSON form
    trace_summary: str


class Project(BaseModel):
    label: Label
    sizing: Sizing


PartT = TypeVar("PartT", Label, Sizing)


class Projects:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._key = connection.redis, connection.keys.projects

    async def labels(self) -> list[Label]:
        # A scan may give a field twice.
        found = {f: raw async for f, raw in self._redis.hscan_iter(self._key, f"{_LABEL}*", 500)}
        return [_read(Label, raw) for raw in found.values()]

    async def find(self, name: str) -> Project | None:
        label, sizing = await self._redis.hmget(self._key, _fields(name))
        return Project(label=_read(Label, label), sizing=_read(Sizing, sizing)) if label else None

    async def get(self, name: str) -> Project:
        if project := await self.find(name):
            return project
        raise NotFoundError("name", f"no project is called {name[:LONGEST_NAME]!r}")

    async def all(self) -> AsyncIterator[Project]:
        for label in sorted(await self.labels(), key=lambda each: each.name):
            if project := await self.find(label.name):
                yield project

    async def save(self, project: Project, seen_revision: str) -> None:
        await self._swap(project.label.name, seen_revision, project)

    async def delete(self, name: str, seen_revision: str) -> None:
        await self.get(name)
        await self._swap(name, seen_revision, None)

    async def restore(self, project: Project) -> None:
        """Beside another project of its name, never over it. Doing it twice adds nothing."""
        stem = project.label.name[: LONGEST_NAME - 16]
        others = (f"{stem} (restored{f' {n}' * (n > 1)})" for n in itertools.count(1))
        for name in itertools.chain([project.label.name], others):
            label = project.label.model_copy(update={"name": name})
            with suppress(ConflictError):
                await self.save(Project(label=label, sizing=project.sizing), label.revision)
                return

    async def _swap(self, name: str, seen_revision: str, new: Project | None) -> None:
        fields, swap = _fields(name), self._redis.register_script(_SWAP)
        parts = [new.label.model_dump_json(), new.sizing.model_dump_json()] if new else ["", ""]
        while True:
            held = await self._redis.hget(self._key, fields[0]) or b""
            if held and (label := _read(Label, held)).revision != seen_revision:
                when = f"{label.saved_at:%Y-%m-%d} at {label.saved_at:%H:%M} UTC"
                cause = f"{label.name!r} was saved by {label.saved_by} on {when}"
                raise ConflictError("revision", f"{cause}, and you have not opened that version")
            if await swap([self._key], [*fields, held, *parts]) is not None:
                return


def _fields(name: str) -> list[str]:
    key = unicodedata.normalize("NFKC", " ".join(name.split())).casefold()
    return [_LABEL + key, _SIZING + key]


def _read(part: type[PartT], raw: bytes) -> PartT:
    data = json.loads(raw)
    if (version := data["format_version"]) > 1:
        raise GearwardenError(f"a project has format {version}; upgrade Gearwarden")
    return part.model_validate(data)
