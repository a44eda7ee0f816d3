"""Where the catalog and the rule packs are found."""

import hashlib
import os
from collections.abc import Iterable
from pathlib import Path

from gearwarden.errors import InputError

_PACKAGE = Path(__file__).parent


def folders(kind: str) -> list[Path]:
    """The shipped `catalog` or `rules` folder, then those that the environment adds."""
    in_wheel = _PACKAGE / "_data" / kind
    variable = f"GEARWARDEN_{kind.upper()}"
    added = [Path(entry) for entry in os.environ.get(variable, "").split(os.pathsep) if entry]
    for folder in added:
        if not folder.is_dir():
            raise InputError(variable, f"{folder} is not a folder")
    return [in_wheel if in_wheel.is_dir() else _PACKAGE.parents[1] / kind, *added]


def find(roots: Iterable[Path], name: str) -> list[Path]:
    """Every file called `name` under the roots. A root that has none is a mistake."""
    found: dict[Path, Path] = {}
    for root in roots:
        paths = sorted(root.rglob(name))
        if not paths:
            raise InputError(str(root), f"holds no {name}")
        for path in paths:
            found.setdefault(path.resolve(), path)
    return list(found.values())


def digest(paths: Iterable[Path]) -> str:
    """A short hash of the files' contents, the same wherever they are installed."""
    total = hashlib.sha256()
    for path in paths:
        total.update(hashlib.sha256(path.read_bytes().replace(b"\r\n", b"\n")).digest())
    return total.hexdigest()[:16]
