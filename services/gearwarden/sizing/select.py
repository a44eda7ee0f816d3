"""Ranking the whole catalog."""

import math
from dataclasses import dataclass

from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.library import Library
from gearwarden.sizing.case import Case
from gearwarden.sizing.explain import Explainer
from gearwarden.sizing.filters import Filter as Filter
from gearwarden.sizing.filters import admitted
from gearwarden.sizing.judgement import Judgement, require_usable
from gearwarden.sizing.remedies import remedies
from gearwarden.sizing.results import NearMiss, Selection

MOST_NEAR_MISSES = 5


@dataclass(frozen=True)
class _Frame:
    """A frame, by its best variant."""

    size: tuple[float, float]
    explainer: Explainer
    index: int

    @property
    def fits(self) -> bool:
        return self.explainer.verdict(self.index) != Verdict.FAIL


def select(
    library: Library, case: Case, wanted: Filter, limit: int | None = None, start: int = 0
) -> Selection:
    """The best model of each frame, smallest frame first: by rated torque, then by mass.

    `start` and `limit` cut a page from the candidates. Only the first page has the rejections.
    """
    require_usable(case.figures, library)
    frames = []
    for pack, rows in admitted(library, wanted):
        judgement = Judgement(pack, rows, case)
        best = judgement.best_of_each_frame()
        explainer = Explainer(judgement, best, library.catalog.hash)
        rated_nm, mass_kg = (
            pack.family.numbers(name)[rows[best]].tolist()
            for name in ("rated_torque_nm", "mass_kg")
        )
        frames += [
            _Frame((nm, math.inf if math.isnan(kg) else kg), explainer, index)
            for index, (nm, kg) in enumerate(zip(rated_nm, mass_kg, strict=True))
        ]
    frames.sort(key=lambda frame: frame.size)
    fitting = [frame for frame in frames if frame.fits]
    failing = [] if start else [frame for frame in frames if not frame.fits]
    page = fitting[start : None if limit is None else start + limit]
    rejected = [frame.explainer.reject(frame.index) for frame in failing]
    nearest = sorted(zip(rejected, failing, strict=True), key=lambda pair: pair[0].overload)
    return Selection(
        candidates=[frame.explainer.assess(frame.index) for frame in page],
        rejected=rejected,
        candidate_count=len(fitting),
        next_start=start + len(page) if start + len(page) < len(fitting) else None,
        near_misses=[
            NearMiss(rejection, remedies(f.explainer.pack, f.explainer.rows[f.index], case))
            for rejection, f in nearest[: 0 if fitting else MOST_NEAR_MISSES]
        ],
        filtered_out_count=sum(family.frame_count for family in library.packs) - len(frames),
    )
