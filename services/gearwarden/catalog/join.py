"""Builds a family from its files. A row that joins to nothing is an error, never a gap."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from gearwarden.catalog.codes import read_code_cells
from gearwarden.catalog.family import (
    ALWAYS_TEXT,
    PLACEHOLDER,
    REQUIRED_COLUMNS,
    Family,
    Part,
    Rows,
)
from gearwarden.catalog.manifest import Erratum, Manifest, TableSpec
from gearwarden.catalog.tables import MAX_ROWS, Table, read_table
from gearwarden.document import Document, read_document
from gearwarden.errors import InputError, did_you_mean
from gearwarden.schema import Location, field_path, validate


def read_family(manifest_path: Path) -> Family:
    document = read_document(manifest_path)
    manifest = document.parse(Manifest)
    parts: list[Part] = []
    for index, spec in enumerate(manifest.tables):
        table = read_table(manifest_path.parent / spec.file, spec.lists)
        table.require(spec.key)
        table.require_numbers({*ALWAYS_TEXT, *manifest.text})
        if not table.lines:
            raise InputError(str(table.path), "has no rows")
        if parts:
            joined = Family(manifest, parts, [])
            _require_columns(joined, spec.key, document, ("tables", index, "key"))
            parts = _join(joined, table, spec)
        else:
            parts = [Part(table.columns, np.arange(len(table.lines)))]
    family = Family(manifest, parts, _read_errata(manifest_path.parent, manifest))
    _require_orderable(family, document)
    for index, codes in enumerate(manifest.codes):
        _require_columns(family, codes.key, document, ("codes", index, "key"))
        family.code_cells.append(read_code_cells(manifest_path.parent, codes, family))
    return family


def _join(joined: Family, table: Table, spec: TableSpec) -> list[Part]:
    added = {name: cells for name, cells in table.columns.items() if name not in spec.key}
    for name in added:
        if joined.has(name):
            raise InputError(f"{table.path}:1", f"{name} is in an earlier table but not in `key`")
    rows_with: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row in range(len(table.lines)):
        rows_with[tuple(table.columns[name][row] for name in spec.key)].append(row)

    group = joined.groups(spec.key)
    matches: list[list[int]] = []
    for variant in np.unique(group, return_index=True)[1]:
        key = tuple(joined.word(name, variant) for name in spec.key)
        found = rows_with.pop(key, [-1] if spec.optional else [])
        if not found and not spec.restricts:
            raise InputError(str(table.path), f"has no row for {_describe(spec, key)}")
        matches.append(found)
    for key, rows in rows_with.items():
        raise InputError(table.place(rows[0]), f"no earlier table has {_describe(spec, key)}")

    left, right = _pairs(group, matches, table)
    return [*(Part(part.cells, part.rows[left]) for part in joined.parts), Part(added, right)]


def _pairs(group: Rows, matches: list[list[int]], table: Table) -> tuple[Rows, Rows]:
    """Each variant beside each table row that its group matches."""
    sizes = np.array([len(found) for found in matches])
    repeats = sizes[group]
    if repeats.sum() > MAX_ROWS:
        raise InputError(str(table.path), f"makes more than {MAX_ROWS:,} variants")
    left = np.repeat(np.arange(len(group)), repeats)
    nth = np.arange(len(left)) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    flat = np.array([row for found in matches for row in found], dtype=np.intp)
    return left, flat[(np.cumsum(sizes) - sizes)[group[left]] + nth]


def _describe(spec: TableSpec, key: tuple[str, ...]) -> str:
    return ", ".join(f"{name} {cell!r}" for name, cell in zip(spec.key, key, strict=True))


def _require_columns(family: Family, names: list[str], document: Document, at: Location) -> None:
    for name in names:
        if not family.has(name):
            hint = did_you_mean(name, family.text_columns + family.number_columns)
            raise InputError(document.place(at), f"no table has the column {name}{hint}")


def _require_orderable(family: Family, document: Document) -> None:
    manifest = family.manifest
    in_code = PLACEHOLDER.findall(manifest.model)
    options = [option.column for option in manifest.options]
    _require_columns(family, list(REQUIRED_COLUMNS), document, ("tables",))
    _require_columns(family, in_code, document, ("model",))
    _require_columns(family, options, document, ("options",))
    _require_columns(family, list(manifest.prefer), document, ("prefer",))
    for index, option in enumerate(manifest.options):
        if option.shaft_separator and option.column in family.text_columns:
            cause = f"{option.column} is text, so it cannot be a bore"
            raise InputError(document.place(("options", index)), cause)
    for name in ("ratio", "rated_torque_nm"):
        bad = np.flatnonzero(~(family.numbers(name) > 0))
        if len(bad):
            cause = f"{family.word('frame', bad[0])} needs a {name} above 0"
            raise InputError(document.place(("tables",)), cause)
    variant = family.groups(in_code + options)
    repeated = np.flatnonzero(np.bincount(variant)[variant] > 1)
    if len(repeated):
        cause = f"two variants have the code {family.model_code(repeated[0])} and the same options"
        raise InputError(document.place(("model",)), cause)


def _read_errata(folder: Path, manifest: Manifest) -> list[Erratum]:
    if manifest.errata is None:
        return []
    table = read_table(folder / manifest.errata)

    def read(row: int, cells: dict[str, str]) -> Erratum:
        return validate(Erratum, cells, lambda at: f"{table.place(row)}: {field_path(at)}")

    return [read(row, cells) for row, cells in enumerate(table.rows())]
