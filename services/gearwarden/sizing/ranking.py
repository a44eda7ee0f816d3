"""Which frames to recommend: first by how fully each was cleared, then by what the user asks."""

import functools
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.catalog.family import Rows
from gearwarden.errors import InputError
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.pack import Pack
from gearwarden.sizing.case import Case
from gearwarden.sizing.judgement import LOAD_UNKNOWN, LOAD_WARNS, OTHER_UNKNOWN, Judgement
from gearwarden.sizing.results import Assessment
from gearwarden.wording import readable


@dataclass(frozen=True)
class Order:
    best: str  # "The …"
    figure: str
    unit: str
    sign: int  # 1 where less is better
    names: tuple[str, ...] = ()  # the first of these that a variant has is its figure


ORDERS = {
    "mass": Order("lightest", "mass", "kg", 1, ("mass_kg",)),
    "life": Order("longest-lived", "life", "h", -1, ("life_moving_h",)),
    "margin": Order("least loaded", "margin", "% of margin", -1),
    "stiffness": Order(
        "stiffest",
        "torsional rigidity",
        "Nm/arcmin",
        -1,
        ("torsional_stiffness_nm_per_arcmin", "torsional_rigidity_nm_per_arcmin"),
    ),
    "precision": Order(
        "most precise",
        "lost motion",
        "arcmin",
        1,
        ("lost_motion_arcmin", "hysteresis_loss_arcmin", "backlash_arcmin"),
    ),
}
_LOADS = ("radial_n", "axial_n", "shock_torque_nm", "shock_moment_nm", "expected_shocks")
_DEMANDS = (*_LOADS, "min_resonance_hz")
_SURROUNDINGS = ("ambient_c", "surface_temperature_c", "humidity_percent", "altitude_m")


def order_called(name: str | None, place: str = "order") -> Order:
    if found := ORDERS.get((name or "mass").strip().lower()):
        return found
    raise InputError(place, f"should be one of {', '.join(ORDERS)}, not {str(name)[:60]!r}")


def figures_of(judgement: Judgement, at: Rows, order: Order) -> Any:
    """What the order goes by, for each variant; NaN where the vendor gives none."""
    found = np.full(len(at), np.nan)
    if not order.names:
        table, load = judgement.table(at), [check.spec.sizes for check in judgement.checks]
        judged = np.isin(table.status, (Status.PASS, Status.WARN))
        margins = np.where(judged, 100 * (1 - table.utilisation), np.nan)[np.array(load, bool)]
        found = np.fmin.reduce(margins, axis=0, initial=np.nan)
    for name in order.names:
        values = np.broadcast_to(judgement.scope.value(name), len(judgement.rows))[at]
        found = np.where(np.isnan(found), values, found)
    return found


def unread(pack: Pack, case: Case) -> list[str]:
    """What the duty states, and none of this vendor's checks looks at."""
    levels = case.load.spectrum.levels if case.load.spectrum else {}
    return [
        name
        for name in _never_read(pack)
        if name in case.load.values or (name in levels and levels[name].any())
    ]


def breached(judgements: Iterable[Judgement]) -> set[str]:
    """The surroundings that some vendor objects to."""
    found: set[str] = set()
    for judgement in judgements:
        for n in np.flatnonzero(judgement.worst >= Status.WARN.value).tolist():
            if not (check := judgement.checks[n]).spec.sizes:
                found |= _demand_reads(judgement.pack, check.id)
    return found.intersection(_SURROUNDINGS)


def standings(judgement: Judgement, at: Rows, objected: set[str]) -> Any:
    """Lower is better: the verdict, then the doubts within it.

    Saying nothing of a load, or of surroundings that another vendor objects to, counts as a
    missing figure. Otherwise the vendor who publishes least would come first.
    """
    silent = unread(judgement.pack, judgement.case)
    doubts = judgement.doubts(at)
    if any(name in _DEMANDS for name in silent):
        doubts = doubts | LOAD_UNKNOWN
    if objected.intersection(silent):
        doubts = doubts | OTHER_UNKNOWN
    # A type that may not work with its case turning must not hide among a motor's missing figures.
    for n, check in enumerate(judgement.checks):
        if check.id == "case_output":
            doubts = doubts | (judgement.statuses[n, at] == Status.UNKNOWN.value) * LOAD_WARNS
    return (judgement.verdicts[at] != Verdict.PASS) * 2 * LOAD_UNKNOWN + doubts


def why(result: Assessment, order: Order, figure: float, rivals: Sequence[Assessment]) -> str:
    """One line for a recommendation that comes after these `rivals`."""
    thing = "reducer"
    if rivals:
        words = (result.vendor_name, result.kind.replace("_", " "))
        thing = " ".join(filter(None, (*words, "component set" if result.is_component else thing)))
    best, amount = order.best, f": {readable(figure, order.unit)}"
    if np.isnan(figure):
        best, amount = "smallest", f"; its {order.figure} is not published"
    if result.verdict == Verdict.PASS:
        line = f"The {best} {thing} that passes{amount}."
    else:
        line = f"No {thing} passes every check. "
        line += f"Of those with the fewest open questions, this is the {best}{amount}."
    return " ".join(filter(None, (line, result.build_note, result.summary)))


@functools.lru_cache(maxsize=256)
def _demand_reads(pack: Pack, check_id: str) -> frozenset[str]:
    return pack.formulas.leaves(pack.checks[check_id].demand)


@functools.lru_cache(maxsize=256)
def _never_read(pack: Pack) -> list[str]:
    read = pack.formulas.leaves(*(n for check in pack.checks_of("duty") for n in check.nodes))
    return [name for name in (*_DEMANDS, *_SURROUNDINGS) if name not in read]
