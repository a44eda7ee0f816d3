"""What the readers of the plant's sources keep: their reports, their leases, the values that each
source holds, Sparkplug's aliases and the tags that have been seen."""

import asyncio
import os
import secrets
import socket
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from pydantic import TypeAdapter

from gearwarden.errors import ConflictError, NotFoundError, did_you_mean
from gearwarden.store.connection import Connection

LEASE_S = 6
MOST_TAGS = 10_000
_GONE_AFTER_S = 10
_TAGS_IN_WRITE = 500

State = Literal["connected", "connecting", "failing", "standby", "stopped"]
PUSHED_KINDS = ("http", "grpc")

_HOLD = """
local holder = redis.call('GET', KEYS[1])
if holder and holder ~= ARGV[1] then return holder end
redis.call('SET', KEYS[1], ARGV[1], 'EX', ARGV[2])
return ARGV[1]
"""
_RELEASE = "if redis.call('GET', KEYS[1]) == ARGV[1] then redis.call('DEL', KEYS[1]) end"
_SAVE_ALIASES = """
for n = 2, #ARGV, 2 do
  if ARGV[n + 1] == '' then redis.call('HDEL', KEYS[1], ARGV[n])
  else redis.call('HSET', KEYS[1], ARGV[n], ARGV[n + 1]) end
end
return redis.call('GETSET', KEYS[2], ARGV[1])
"""
_SAVE_TAGS = """
for n = 3, #ARGV, 2 do
  redis.call('HSET', KEYS[1], ARGV[n], ARGV[n + 1])
  redis.call('ZADD', KEYS[2], ARGV[1], ARGV[n])
end
for _, oldest in ipairs(redis.call('ZRANGE', KEYS[2], 0, -ARGV[2] - 1)) do
  redis.call('HDEL', KEYS[1], oldest)
  redis.call('ZREM', KEYS[2], oldest)
end
"""


@dataclass(eq=False)
class SourceReport:
    """One process's report on one source. The counts run from the start of the process."""

    name: str
    kind: str
    address: str = ""
    process: str = field(default_factory=lambda: f"{socket.gethostname()}-{os.getpid()}")
    state: State = "connecting"  # of the link to the source
    fault: str = ""
    blocked: str = ""  # why its readings cannot be passed on
    notes: dict[str, str] = field(default_factory=dict)  # by subject
    messages: int = 0
    readings: int = 0
    passed_over: dict[str, int] = field(default_factory=dict)  # by kind
    dead_letters: dict[str, int] = field(default_factory=dict)  # by reason
    lag_messages: int = 0
    last_message_ms: int | None = None
    at_s: float = 0  # by Redis's clock
    listed_in: str = ""  # the host and the path of its sources file

    def enter(self, state: State, fault: str = "") -> None:
        self.state, self.fault = state, fault

    def note(self, subject: str, text: str) -> None:
        """An empty text takes the note back."""
        if text:
            self.notes[subject] = text
        else:
            self.notes.pop(subject, None)


def some_of(names: Iterable[str]) -> str:
    """For a note."""
    listed = sorted(names)
    more = f" and {len(listed) - 5:,} more" if len(listed) > 5 else ""
    return ", ".join(listed[:5]) + more


@dataclass
class SeenTag:
    source: str
    tag: str
    attributes: dict[str, str]
    format: str
    value: float | None  # None for a bad reading
    seen_ms: int


_REPORT, _TAG = TypeAdapter(SourceReport), TypeAdapter(SeenTag)


class Sources:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._keys = connection.redis, connection.keys

    async def beat(self, reports: Iterable[SourceReport]) -> None:
        now_s, fields = await self._now_s(), {}
        for report in reports:
            report.at_s = now_s
            fields[_field(report)] = _REPORT.dump_json(report)
        await self._redis.hset(self._keys.sources, mapping=fields)

    async def reports(self) -> list[SourceReport]:
        """A source whose connectors have all gone stays in sight, as stopped, until it is
        forgotten. Its alert would otherwise end while nobody reads it."""
        stored = map(_REPORT.validate_json, await self._redis.hvals(self._keys.sources))
        now_s, shown, names = await self._now_s(), [], set()
        for report in sorted(stored, key=lambda each: (each.state == "stopped", -each.at_s)):
            silent_s = now_s - report.at_s
            if report.state != "stopped" and silent_s > _GONE_AFTER_S:
                report.enter("stopped", "its connector has stopped reporting")
            elif report.state != "stopped" and report.blocked:
                report.enter("failing", report.blocked)
            needless = report.name in names or report.kind in PUSHED_KINDS
            if report.state == "stopped" and needless:
                await self._redis.hdel(self._keys.sources, _field(report))
            else:
                shown.append(report)
                names.add(report.name)
        return sorted(shown, key=lambda each: (each.name, each.process))

    async def forget(self, name: str) -> None:
        reports = await self.reports()
        if not (own := [each for each in reports if each.name == name]):
            hint = did_you_mean(name, {each.name for each in reports})
            raise NotFoundError("id", f"no source is called {name}{hint}")
        if running := [each.process for each in own if each.state != "stopped"]:
            cause = f"{running[0]} still has {name}; take it out of the sources file, and restart"
            raise ConflictError("id", cause)
        await self._redis.hdel(self._keys.sources, *map(_field, own))

    async def forget_unlisted(self, listed: Collection[SourceReport]) -> None:
        """Those that have been taken out of the same file. Others may be another connector's."""
        files, names = {each.listed_in for each in listed} - {""}, {each.name for each in listed}
        for report in await self.reports():
            if report.state == "stopped" and report.listed_in in files and report.name not in names:
                await self._redis.hdel(self._keys.sources, _field(report))

    async def hold(self, source: str, holder: str) -> str:
        """Takes or renews the lease on a source, if it can, and gives the name of its holder."""
        script = self._redis.register_script(_HOLD)
        found: bytes = await script([self._keys.source_lease(source)], [holder, LEASE_S])
        return found.decode()

    async def release(self, source: str, holder: str) -> None:
        await self._redis.register_script(_RELEASE)([self._keys.source_lease(source)], [holder])

    async def held(self, source: str) -> dict[str, bytes]:
        """By axis."""
        return _by_text(await self._redis.hgetall(self._keys.source_held(source)))

    async def save_held(self, source: str, held: Mapping[str, bytes]) -> None:
        await self._redis.hset(self._keys.source_held(source), mapping=held)

    async def forget_held(self, source: str, axis_ids: Iterable[str]) -> None:
        await self._redis.hdel(self._keys.source_held(source), *axis_ids)

    async def aliases_version(self) -> bytes | None:
        version: bytes | None = await self._redis.get(self._keys.aliases_changed)
        return version

    async def aliases(self) -> dict[str, bytes]:
        """By node."""
        return _by_text(await self._redis.hgetall(self._keys.aliases))

    async def save_aliases(self, nodes: Mapping[str, bytes]) -> tuple[bytes | None, bytes]:
        """An empty entry is removed. Gives the version before, and the new one."""
        version = secrets.token_hex(8).encode()
        keys = [self._keys.aliases, self._keys.aliases_changed]
        pairs = [each for pair in nodes.items() for each in pair]
        return await self._redis.register_script(_SAVE_ALIASES)(keys, [version, *pairs]), version

    async def save_tags(self, tags: Mapping[str, SeenTag], now_ms: int) -> None:
        """Each comes under a name that tells it from all others. The oldest make room."""
        script = self._redis.register_script(_SAVE_TAGS)
        pairs = [each for name, tag in tags.items() for each in (name, _TAG.dump_json(tag))]
        for start in range(0, len(pairs), 2 * _TAGS_IN_WRITE):
            some = pairs[start : start + 2 * _TAGS_IN_WRITE]
            await script([self._keys.tags, self._keys.tags_seen], [now_ms, MOST_TAGS, *some])

    async def tags(self) -> list[SeenTag]:
        tags = map(_TAG.validate_json, await self._redis.hvals(self._keys.tags))
        return await asyncio.to_thread(
            lambda: sorted(tags, key=lambda e: (e.source, e.tag, [*e.attributes.values()]))
        )

    async def _now_s(self) -> float:
        seconds, microseconds = await self._redis.time()
        return float(seconds + microseconds / 1e6)


def _field(report: SourceReport) -> str:
    return f"{report.process} {report.name}"


def _by_text(stored: Mapping[bytes, bytes]) -> dict[str, bytes]:
    return {name.decode(): value for name, value in stored.items()}
