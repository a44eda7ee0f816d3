"""Where a form says one thing of a tag, and the tag's name another. A wrong unit or side gives
numbers that look sound, so the user is asked before they are counted."""

from collections.abc import Iterator

from aiohttp import web

from gearwarden.v1 import setup_pb2 as pb
from gearwarden.web.pages import call
from gearwarden.web.setup import edits
from gearwarden.web.setup.edits import Texts
from gearwarden.web.setup.fields import POSITION_UNITS

_MEANINGS = {
    "speed": "a speed",
    "position": "a position",
    "torque": "a torque",
    "surface_temperature": "a temperature",
}


async def doubts_about(request: web.Request, was: Texts, now: Texts) -> list[str]:
    """Only of the signals whose tag, unit or side has changed."""
    found: list[str] = []
    for signal in ("motion", "torque", "surface_temperature"):
        names = [f"signals.{signal}.{key}" for key in ("tag", "unit", "side", "where")]
        tag, unit, side, conditions = (now.get(name, "") for name in names)
        if tag and any(was.get(name) != now.get(name) for name in names):
            where = edits.pairs_in(now["signals.where"]) | edits.pairs_in(conditions)
            asked = pb.SuggestTagsRequest(tags=[tag], contains=" ".join(where.values()))
            for each in (await call(request, "SuggestTags", asked)).tags:
                if where.items() <= dict(each.seen.attributes).items():
                    found += (f"{tag} {text}." for text in _conflicts(each, signal, unit, side))
    return list(dict.fromkeys(found))


def _conflicts(tag: pb.SuggestedTag, signal: str, unit: str, side: str) -> Iterator[str]:
    if signal == "motion":
        signal = "position" if unit in POSITION_UNITS else "speed"
    if tag.signal not in ("", signal):
        yield f"looks like {_MEANINGS[tag.signal]}, but would be read as {_MEANINGS[signal]}"
    elif tag.unit not in ("", unit):
        yield f"looks as if it is in {tag.unit}, but would be read in {unit}"
    at_motor = side == "motor" if side else unit in ("%", "A")
    if tag.at_motor and not at_motor and signal != "surface_temperature":
        yield "looks as if it is measured at the motor, but would be read as the reducer's output"
