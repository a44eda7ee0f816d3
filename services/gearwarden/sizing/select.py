"""Ranking the whole catalog."""

import dataclasses
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from gearwarden.load.motors import ListedMotor
from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.library import Library
from gearwarden.sizing import ranking
from gearwarden.sizing.case import Case
from gearwarden.sizing.explain import Explainer
from gearwarden.sizing.filters import Filter, admitted
from gearwarden.sizing.judgement import Judgement, require_usable
from gearwarden.sizing.pairing import SHARE_WHEN_UNKNOWN, Pairing
from gearwarden.sizing.remedies import remedies
from gearwarden.sizing.results import Assessment, NearMiss, Note, Selection

MOST_NEAR_MISSES = 5


class _Frame(NamedTuple):
    """A frame, by its best variant."""

    rated_torque_nm: float
    mass_kg: float
    fails: bool
    overload: float
    standing: int
    figure: float  # what the order goes by
    explainer: Explainer
    position: int


def select(
    library: Library,
    case: Case,
    wanted: Filter,
    limit: int | None = None,
    start: int = 0,
    rejected_limit: int | None = None,
    *,
    order: str | None = None,
    motors: Sequence[ListedMotor] = (),
) -> Selection:
    """The best model of each frame, smallest frame first: by rated torque, then by mass.

    With an `order`, the candidates are ranked as the recommendations are. With `motors`, each
    is judged with the first of them that fits.

    `start` and `limit` cut a page from the candidates. Only the first page has the
    recommendations and the rejections: all of them, or the `rejected_limit` that came nearest.
    """
    require_usable(case.figures, library, case.figures_place)
    by, pairing = ranking.order_called(order), Pairing(case, motors) if motors else None
    judgements = [
        judgement
        for pack, rows in admitted(library, wanted, case.load)
        for judgement in (
            pairing.judgements(pack, rows)
            if pairing
            else [Judgement(pack, rows, case, recurs=True)]
        )
    ]
    objected = ranking.breached(judgements)
    # Most frames fail, and finding the nearest variant of each is wasted where none is shown.
    fitting_only = bool(start) or (rejected_limit == 0 and any(len(j.fitting) for j in judgements))
    frames = [
        frame
        for each in judgements
        for frame in _frames(each, by, objected, library.catalog.hash, fitting_only=fitting_only)
    ]
    frame_count = sum(each.frame_count for each in judgements)
    frames.sort(key=lambda frame: (frame.rated_torque_nm, frame.mass_kg))
    fitting = [frame for frame in frames if not frame.fails]
    ranked = sorted(fitting, key=lambda frame: _rank(frame, by))
    failing = [frame for frame in frames if frame.fails]
    nearest = sorted(failing, key=lambda frame: frame.overload)
    shown = {id(frame) for frame in nearest[:rejected_limit]}
    page = (ranked if order else fitting)[start : None if limit is None else start + limit]
    recommended = [] if start else _recommended(ranked, by)
    return Selection(
        candidates=[frame.explainer.assess(frame.position) for frame in page],
        rejected=[f.explainer.reject(f.position) for f in failing if id(f) in shown],
        rejected_count=frame_count - len(fitting),
        candidate_count=len(fitting),
        next_start=start + len(page) if start + len(page) < len(fitting) else None,
        near_misses=[] if fitting else [_near_miss(f) for f in nearest[:MOST_NEAR_MISSES]],
        filtered_out_count=sum(family.frame_count for family in library.packs) - frame_count,
        recommended=recommended,
        notes=[*_notes(case, recommended, paired=bool(pairing)), *case.remarks],
    )


def _frames(
    judgement: Judgement,
    by: ranking.Order,
    objected: set[str],
    catalog_hash: str,
    *,
    fitting_only: bool,
) -> list[_Frame]:
    if not len(best := judgement.best_of_each_frame(fitting_only=fitting_only)):
        return []
    family, rows = judgement.pack.family, judgement.rows[best]
    explainer = Explainer(judgement, best, catalog_hash)
    columns = (
        family.numbers("rated_torque_nm")[rows],
        np.fmin(family.numbers("mass_kg")[rows], np.inf),
        judgement.verdicts[best] == Verdict.FAIL,
        judgement.overload(best),
        ranking.standings(judgement, best, objected),
        ranking.figures_of(judgement, best, by),
    )
    listed = zip(*(column.tolist() for column in columns), strict=True)
    return [_Frame._make((*fields, explainer, n)) for n, fields in enumerate(listed)]


def _rank(frame: _Frame, by: ranking.Order) -> tuple[float, ...]:
    """A figure that is not published comes last. Ties stay smallest first."""
    figure = math.inf if math.isnan(frame.figure) else by.sign * frame.figure
    return frame.standing, figure, frame.mass_kg


def _recommended(ranked: list[_Frame], by: ranking.Order) -> list[Assessment]:
    """The best of each vendor and kind, with the like frames of its size folded into it."""
    groups: dict[tuple[str, ...], list[_Frame]] = {}
    for frame in ranked:
        groups.setdefault(frame.explainer.group(frame.position), []).append(frame)
    found: list[Assessment] = []
    for first, *others in groups.values():
        # Nobody builds a housing around a set when its maker has a better complete unit.
        vendor = first.explainer.pack.family.manifest.vendor
        if first.explainer.is_component(first.position) and any(r.vendor == vendor for r in found):
            continue
        result = first.explainer.assess(first.position)
        similar = [
            other.explainer.order_code(other.position)
            for other in others
            if other.standing == first.standing
            and other.explainer.size(other.position) == result.size
        ]
        why = ranking.why(result, by, first.figure, found)
        found.append(dataclasses.replace(result, why=why, similar=similar))
    return found


def _notes(case: Case, recommended: list[Assessment], *, paired: bool) -> Iterator[Note]:
    values = case.load.values
    if "required_years" not in values and "required_moving_h" not in values:
        message = (
            "No required life was entered (required_life), so life was checked only against each "
            "vendor's rated life."
        )
        yield Note("no_required_life", message, "The duty")
    if recommended and recommended[0].load_limits_unknown:
        message = (
            "Every model that may fit has a load limit that is unknown, and could be far too "
            "small. Get the missing figures from the vendor before you choose one."
        )
        yield Note("none_fully_judged", message, "Gearwarden")
    if paired and "load_inertia_kgm2" not in values:
        message = (
            "No load inertia was entered (load_inertia_kgm2), so the motor's inertia ratio was "
            "not checked."
        )
        yield Note("no_load_inertia", message, "The duty")
    if paired and any("peak_motor_torque_nm" not in each.quantities for each in recommended):
        message = (
            "Some motors are only a first guess, because an efficiency, an inertia or the ramp "
            "times are unknown. They were chosen so that the known load uses at most "
            f"{100 * SHARE_WHEN_UNKNOWN:.0f} % of their torque, where a motor is large enough."
        )
        yield Note("motor_is_a_guess", message, "Gearwarden")


def _near_miss(frame: _Frame) -> NearMiss:
    explainer = frame.explainer
    found = remedies(explainer.pack, explainer.rows[frame.position], explainer.case)
    return NearMiss(explainer.reject(frame.position), found)
