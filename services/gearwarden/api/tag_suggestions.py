"""The tags that the sources have seen, beside what they may be and which axes take them."""

import asyncio
import functools
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

from gearwarden.api.calls import Context
from gearwarden.api.sources import tag_message
from gearwarden.intake.discovery.seen_tags import Guess, TagName, guesses, machines_among
from gearwarden.intake.signals.block import Signals
from gearwarden.load.conversion import Conversion
from gearwarden.messages import translation
from gearwarden.store.sources import SeenTag
from gearwarden.store.store import Store
from gearwarden.v1 import setup_pb2 as pb

_TAGS_IN_PAGE, _MACHINES = 500, 50
_LONGEST_KEPT_S = 5


class _Known:
    def __init__(self, tags: list[SeenTag], axes: Mapping[str, Conversion | None]) -> None:
        names = [TagName.of(each.tag, each.format, each.attributes) for each in tags]
        self.axes, guessed = axes, guesses(frozenset(names))
        latest: dict[tuple[str, TagName], SeenTag] = {}
        for seen, name in zip(tags, names, strict=True):
            if seen.seen_ms >= latest.get((seen.source, name), seen).seen_ms:
                latest[seen.source, name] = seen
        self.tags = [(seen, guessed[name]) for (_, name), seen in latest.items()]
        # By tag, then by the attributes that are tested, then by their values.
        self._takers: dict[str, dict[tuple[str, ...], dict[tuple[str | None, ...], list[str]]]] = {}
        for axis_id, signals in axes.items():
            if isinstance(signals, Signals):
                for located in signals.located.values():
                    where = signals.where | located.where
                    tests = self._takers.setdefault(located.name, {}).setdefault(tuple(where), {})
                    tests.setdefault(tuple(where.values()), []).append(axis_id)

    def taken_by(self, seen: SeenTag) -> list[str]:
        tests = self._takers.get(seen.tag, {}).items()
        held = (by.get(tuple(map(seen.attributes.get, names)), ()) for names, by in tests)
        return sorted({axis_id for ids in held for axis_id in ids})

    @functools.cached_property
    def free(self) -> dict[TagName, tuple[SeenTag, Guess]]:
        return {guess.name: (seen, guess) for seen, guess in self.tags if not self.taken_by(seen)}

    @functools.cached_property
    def machines(self) -> dict[str, dict[str, list[Guess]]]:
        return machines_among(guess for _, guess in self.free.values())

    def message(self, seen: SeenTag, guess: Guess) -> pb.SuggestedTag:
        return pb.SuggestedTag(
            seen=tag_message(seen),
            where=guess.where,
            signal=guess.signal,
            unit=guess.unit,
            on_change=guess.on_change,
            caution=guess.caution,
            taken_by=self.taken_by(seen),
            at_motor=guess.at_motor,
        )


@dataclass
class _Kept:
    reading: asyncio.Lock = field(default_factory=asyncio.Lock)
    known: _Known | None = None
    until_s: float = 0


_KEPT: WeakKeyDictionary[Store, _Kept] = WeakKeyDictionary()


async def _known(context: Context) -> _Known:
    """Each letter of a search asks again, so it is kept for a time that grows with its cost."""
    store = context.store
    kept = _KEPT.setdefault(store, _Kept())
    async with kept.reading:
        axes, began_s = await store.directory.axes(), time.monotonic()
        if not kept.known or kept.known.axes is not axes or began_s > kept.until_s:
            kept.known = await asyncio.to_thread(_Known, await store.sources.tags(), axes)
            now_s = time.monotonic()
            kept.until_s = now_s + min(10 * (now_s - began_s), _LONGEST_KEPT_S)
        return kept.known


def _holds(seen: SeenTag, text: str) -> bool:
    whole = " ".join((seen.tag, seen.source, *seen.attributes.values())).casefold()
    return all(word in whole for word in text[:300].casefold().split())


async def suggest_tags(context: Context, request: pb.SuggestTagsRequest) -> pb.SuggestTagsResponse:
    known, names, signals = await _known(context), set(request.tags), set(request.signals)
    fitting = [
        (seen, guess)
        for seen, guess in known.tags
        if (not names or seen.tag in names)
        and (not signals or guess.signal in signals)
        and _holds(seen, request.contains)
    ]
    total = len(fitting)
    page, token = translation.page(request.page_token, request.page_size, _TAGS_IN_PAGE, total)
    tags = [known.message(*each) for each in fitting[page]]
    return pb.SuggestTagsResponse(tags=tags, next_page_token=token, total=total)


async def suggest_machines(
    context: Context, request: pb.SuggestMachinesRequest
) -> pb.SuggestMachinesResponse:
    return await asyncio.to_thread(_machines, await _known(context), request)


def _machines(known: _Known, request: pb.SuggestMachinesRequest) -> pb.SuggestMachinesResponse:
    reply, free = pb.SuggestMachinesResponse(), known.free
    for name, axes in known.machines.items():
        seen = (free[guess.name][0] for tags in axes.values() for guess in tags)
        if request.name in ("", name) and any(_holds(each, request.contains) for each in seen):
            reply.total += 1
            if reply.total <= (request.limit or _MACHINES):
                machine = reply.machines.add(name=name)
                for axis, tags in axes.items():
                    machine.axes.add(name=axis, tags=[known.message(*free[t.name]) for t in tags])
    return reply
