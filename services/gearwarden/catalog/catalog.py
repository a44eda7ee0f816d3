"""All the families, and finding a model by the code that a user types."""

import difflib
import unicodedata
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from gearwarden import datafiles
from gearwarden.catalog.family import Family, Rows
from gearwarden.catalog.join import read_family
from gearwarden.catalog.manifest import OptionSpec
from gearwarden.errors import InputError, NotFoundError

MANIFEST_NAME = "catalog.yaml"
_DASHES = str.maketrans(dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-"))


@dataclass(frozen=True)
class Match:
    """The variants that a code can mean. They differ only in what is fitted to the motor."""

    family: Family
    rows: Rows
    code: str


@dataclass(frozen=True, eq=False)
class Catalog:
    families: list[Family]
    hash: str

    @cached_property
    def _models(self) -> dict[str, tuple[Family, str]]:
        models: dict[str, tuple[Family, str]] = {}
        for family in self.families:
            for code in family.models:
                if models.setdefault(code.upper(), (family, code))[0] is not family:
                    raise InputError(family.manifest.title, f"{code} is also in another family")
        return models

    def require_distinct_codes(self) -> int:
        """Returns the number of models."""
        return len(self._models)

    def of_vendors(self, vendors: list[str], place: str) -> list[Family]:
        known = sorted({family.manifest.vendor for family in self.families})
        wanted = [vendor.strip().lower() for vendor in vendors]
        for vendor in wanted:
            if vendor not in known:
                raise InputError(place, f"no vendor is called {vendor!r}; try {', '.join(known)}")
        return [f for f in self.families if not wanted or f.manifest.vendor in wanted]

    def find(self, typed: str, place: str = "model") -> Match:
        tidy = "".join(unicodedata.normalize("NFKC", typed[:200]).translate(_DASHES).split())
        if not tidy:
            raise InputError(place, "is required")
        tokens = tidy.upper().split("-")
        for length in range(len(tokens), 0, -1):
            if found := self._models.get("-".join(tokens[:length])):
                family, code = found
                rows = np.flatnonzero(family.model_of == family.model_of[family.models[code]])
                rows = _narrow_by_options(family, rows, tokens[length:], f"{place}: {code}")
                return Match(
                    family, family.default_builds(rows), "-".join([code, *tokens[length:]])
                )
        nearest = ", ".join(self._nearest(tidy.upper()))
        raise NotFoundError(place, f"no model is called {typed[:200]!r}; the nearest are {nearest}")

    def _nearest(self, typed: str) -> list[str]:
        """The closest ratios of the closest frames: a wrong ratio is the usual slip."""
        ratios: dict[str, list[tuple[float, str]]] = {}
        for family, code in self._models.values():
            ratio = family.numbers("ratio")[family.models[code]]
            ratios.setdefault(code.upper().rpartition("-")[0], []).append((ratio, code))
        tokens = typed.split("-")
        numeric = [
            n for n, token in enumerate(tokens) if n and token.replace(".", "", 1).isdecimal()
        ]
        cut = len(tokens) if typed in ratios or not numeric else numeric[-1]
        stem = "-".join(tokens[:cut])
        wanted = float(tokens[cut]) if cut < len(tokens) else 100.0
        stems = [stem] if stem in ratios else difflib.get_close_matches(stem, ratios, 3, cutoff=0)
        return [
            code
            for close in stems
            for _, code in sorted(ratios[close], key=lambda entry: abs(entry[0] - wanted))[
                : 5 if len(stems) == 1 else 2
            ]
        ]


def catalog_hash(roots: list[Path]) -> str:
    manifests = datafiles.find(roots, MANIFEST_NAME)
    return datafiles.digest(
        path
        for manifest in manifests
        for path in (manifest, *sorted(manifest.parent.rglob("*.csv")))
    )


def read_catalog(roots: list[Path]) -> Catalog:
    families = [read_family(path) for path in datafiles.find(roots, MANIFEST_NAME)]
    return Catalog(families, catalog_hash(roots))


def _narrow_by_options(family: Family, rows: Rows, tokens: list[str], place: str) -> Rows:
    """Options come in the vendor's order, and any may be left out."""
    left = list(tokens)
    unnamed: list[OptionSpec] = []
    for option in family.manifest.options:
        words = np.strings.upper(family.words(option.column)[rows])
        token = _without_shaft(left[0], option, place) if left else ""
        if token and token in words:
            rows = rows[words == token]
            left.pop(0)
        elif (words != "").any():
            unnamed.append(option)
    # Motor and flange codes follow the options, so a mistyped option cannot pass as one of them.
    if left and (unnamed or len(left) > family.manifest.extra_codes or not all(left)):
        offered = [
            f"{option.column} {' '.join(dict.fromkeys(family.words(option.column)[rows])).strip()}"
            for option in unnamed
        ]
        hint = f"; it has {'; '.join(offered)}" if offered else ""
        raise NotFoundError(place, f"has no option {'-'.join(left)!r}{hint}")
    return rows


def _without_shaft(token: str, option: OptionSpec, place: str) -> str:
    if option.shaft_separator is None:
        return token
    bore, _, shaft = token.partition(option.shaft_separator.upper())
    try:
        if float(shaft) > float(bore):
            raise InputError(place, f"a {shaft} mm shaft does not fit a {bore} mm bore")
    except ValueError:
        return token
    return bore
