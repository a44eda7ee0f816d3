"""Which key of a schema a spreadsheet's heading, or the label of a row, stands for."""

import functools
import typing
from typing import Any

from pydantic import BaseModel

from gearwarden.document.key_units import carries_unit, loose_keys
from gearwarden.document.notation import key_of
from gearwarden.document.tree import bare, fields_of, is_model

Keys = tuple[str, ...]

# What plants call a key, where nothing else can be meant. "Installed" may be any of three dates,
# and "Type" the robot's, so neither is here.
_OWN_WORDS = {
    "id": "asset id, asset no, asset number, asset tag, asset code, axis, axis id, axis name, "
    "equipment id, equipment no, equipment number",
    "serial_number": "serial, serial no, serial nr, s/n, reducer serial, reducer serial no, "
    "reducer serial number, gearbox serial, gearbox serial no, gearbox serial number",
    "labels.site": "site, site name, plant, plant name, factory",
    "labels.line": "line, line no, line number, line name, production line",
    "labels.machine": "machine, machine id, machine no, machine name, robot, robot id, robot no, "
    "robot name",
    "labels.machine_serial": "machine serial, machine serial no, machine serial number, "
    "robot serial, robot serial no, robot serial number",
    "labels.location": "location, functional location",
    "labels.area": "area",
    "labels.cell": "cell",
    "labels.station": "station",
    "model": "model code, model no, model number, reducer model, reducer type, gearbox model, "
    "gearbox type, gear model",
    "shipped": "ship date, shipping date, date shipped, shipped on, shipment date",
    "delivered": "delivery date, date delivered, delivered on, date of delivery",
    "commissioned": "commissioning date, commission date, date commissioned, commissioned on",
    "hours_run": "run hours, running hours, operating hours",
    "time_s": "duration s, segment time s",
    "speed_rpm": "output speed rpm, mean speed rpm, average speed rpm",
    "torque_nm": "output torque nm, load torque nm",
    "ambient_c": "ambient temperature c, ambient temp c",
    "humidity_percent": "relative humidity percent",
    "required_life.years": "life years, service life years, design life years, lifetime years",
}
_KEY_CALLED = {
    key_of(words): tuple(key.split("."))
    for key, phrases in _OWN_WORDS.items()
    for words in phrases.split(",")
}
# No rule reads these, so of two headings that may mean one of them the first will do.
DESCRIPTIVE = {path for path in _KEY_CALLED.values() if path[0] in ("labels", "serial_number")}
# In a title block or an asset list these are of something else, so a nested key needs its owner.
NEVER_ALONE = ("model", "name", "vendor", "source", "note", "description")
_LONGEST_HEADING = 400


@functools.cache
def lists_of(model: type[BaseModel]) -> dict[str, type[BaseModel]]:
    inner = {
        name: bare(typing.get_args(kind)[0])
        for name, kind in fields_of(model).values()
        if typing.get_origin(kind) is list
    }
    return {name: item for name, item in inner.items() if is_model(item)}


@functools.cache
def required_of(model: type[BaseModel]) -> list[Keys]:
    return [(key,) for key, info in model.model_fields.items() if info.is_required()]


@functools.cache
def paths_of(model: type[BaseModel], depth: int = 4) -> dict[Keys, Any]:
    """The path to every value that one cell can hold, with its type."""
    paths: dict[Keys, Any] = {}
    for name, kind in fields_of(model).values():
        if is_model(kind) and depth:
            paths |= {(name, *path): leaf for path, leaf in paths_of(kind, depth - 1).items()}
        elif typing.get_origin(kind) is not list or kind == list[float]:
            paths[name,] = kind
    return paths


@functools.cache
def _by_ending(model: type[BaseModel], of_mappings: bool) -> dict[str, list[list[Keys]]]:
    """The paths that end in each loose key, grouped by how many keys come before it."""
    index: dict[str, list[list[Keys]]] = {}
    for path, kind in paths_of(model).items():
        if (typing.get_origin(kind) is dict) == of_mappings:
            for skipped in range(min(len(path) - (path[-1] in NEVER_ALONE), 4) or 1):
                groups = index.setdefault(key_of("".join(path[skipped:])), [[], [], [], []])
                groups[skipped].append(path)
    return index


@functools.lru_cache(maxsize=4096)
def resolve(
    model: type[BaseModel], heading: str, unit: str = "", branches: frozenset[str] = frozenset()
) -> Keys | None:
    """By a whole path such as `motor.max_speed_rpm`, or by an end that only one path has."""
    heading = heading.strip()
    if not heading[:1].isalpha() or len(heading) > _LONGEST_HEADING:
        return None

    def only(loose: str, of_mappings: bool) -> Keys | None:
        for paths in _by_ending(model, of_mappings).get(loose, ()):
            if len(found := [path for path in paths if path[0] in branches] or paths) == 1:
                return found[0]
        return None

    for loose, carried in loose_keys(heading, unit):
        if (path := only(loose, False)) and (not carried or carries_unit(path[-1], carried)):
            return path
    # What follows the name of a mapping is the user's own word, and may hold dots itself.
    words = heading.split(".", 5)
    for n in range(1, len(words)):
        if (path := only(key_of("".join(words[:n])), True)) and words[n]:
            return (*path, ".".join(words[n:]).strip())
    return None


@functools.lru_cache(maxsize=4096)
def resolve_own_words(model: type[BaseModel], heading: str, unit: str = "") -> Keys | None:
    for loose, carried in loose_keys(heading[:_LONGEST_HEADING], unit):
        path = _KEY_CALLED.get(loose, ())
        known = path in paths_of(model) or (path in DESCRIPTIVE and path[:1] in paths_of(model))
        if known and (not carried or carries_unit(path[-1], carried)):
            return path
    return None


def key_named(item: type[BaseModel], heading: str, unit: str = "") -> Keys | None:
    if not heading[:1].isalpha():
        return None
    return resolve(item, heading, unit) or resolve_own_words(item, heading, unit)
