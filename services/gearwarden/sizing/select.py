"""Ranking the whole catalog."""

import numpy as np
from pydantic import Field

from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.library import Library
from gearwarden.schema import Strict
from gearwarden.sizing.explain import assess, reject
from gearwarden.sizing.judgement import Case, Judgement, require_usable
from gearwarden.sizing.results import Selection


class Filter(Strict):
    vendors: list[str] = Field(default=[], max_length=100)


def select(library: Library, case: Case, wanted: Filter, limit: int | None = None) -> Selection:
    """The best model of each frame, smallest frame first: by rated torque, then by mass."""
    require_usable(case.figures, library)
    frames: list[tuple[float, float, Judgement, int]] = []
    for family in library.catalog.of_vendors(wanted.vendors, "filter.vendors"):
        judgement = Judgement(library.packs[family], family.default_rows, case)
        ranking = judgement.ranking()
        first_of_frame = np.unique(family.frame_of[judgement.rows[ranking]], return_index=True)[1]
        for index in ranking[first_of_frame].tolist():
            row = judgement.rows[index]
            mass_kg = np.nan_to_num(family.numbers("mass_kg")[row], nan=np.inf)
            frames.append((family.numbers("rated_torque_nm")[row], mass_kg, judgement, index))
    frames.sort(key=lambda frame: frame[:2])
    fitting = [(j, index) for _, _, j, index in frames if j.verdict(index) != Verdict.FAIL]
    return Selection(
        candidates=[assess(j, index, library.catalog.hash) for j, index in fitting[:limit]],
        rejected=[
            reject(j, index) for _, _, j, index in frames if j.verdict(index) == Verdict.FAIL
        ],
        candidate_count=len(fitting),
    )
