"""Judging one model."""

from gearwarden.rulebook.library import Library
from gearwarden.sizing.explain import assess
from gearwarden.sizing.judgement import Case, Judgement, require_usable
from gearwarden.sizing.results import Assessment


def check(library: Library, model: str, case: Case, place: str = "model") -> Assessment:
    """Options that the code leaves out take their default; the bore is the one that fits best."""
    match = library.catalog.find(model, place)
    require_usable(case.figures, library)
    judgement = Judgement(library.packs[match.family], match.rows, case)
    return assess(judgement, int(judgement.ranking()[0]), library.catalog.hash)
