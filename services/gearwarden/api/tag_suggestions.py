"""The tags that the sources have seen, beside what they may be and which axes take them."""

import asyncio
from collections.abc import Mapping

from gearwarden.api.calls import Context
from gearwarden.api.sources import tag_message
from gearwarden.intake.discovery.seen_tags import Guess, TagName, guesses, machines_among
from gearwarden.intake.signals.block import Signals
from gearwarden.load.conversion import Conversion
from gearwarden.messages import translation
from gearwarden.store.sources import SeenTag
from gearwarden.v1 import setup_pb2 as pb

_TAGS_IN_PAGE, _MACHINES = 500, 50


class _Known:
    def __init__(self, tags: list[SeenTag], axes: Mapping[str, Conversion | None]) -> None:
        names = [TagName.of(each.tag, each.format, each.attributes) for each in tags]
        guessed = guesses(frozenset(names))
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


async def _known(context: Context) -> _Known:
    store = context.store
    return await asyncio.to_thread(_Known, await store.sources.tags(), await store.directory.axes())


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
    taken = {guess.name for seen, guess in known.tags if known.taken_by(seen)}
    by_age = sorted(known.tags, key=lambda each: each[0].seen_ms)
    free = {guess.name: (seen, guess) for seen, guess in by_age if guess.name not in taken}
    reply = pb.SuggestMachinesResponse()
    for name, axes in machines_among(free[name][1] for name in sorted(free)).items():
        seen = (free[guess.name][0] for tags in axes.values() for guess in tags)
        if request.name in ("", name) and any(_holds(each, request.contains) for each in seen):
            reply.total += 1
            if reply.total <= (request.limit or _MACHINES):
                machine = reply.machines.add(name=name)
                for axis, tags in axes.items():
                    machine.axes.add(name=axis, tags=[known.message(*free[t.name]) for t in tags])
    return reply
