"""A file that a caller sends. A child process reads it, and then it is forgotten."""

import functools
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import IO, TypeVar

from gearwarden.confined import Limits, Readers, run_confined
from gearwarden.errors import InputError

ResultT = TypeVar("ResultT")

READ_AT_ONCE = 3
_READERS = Readers(READ_AT_ONCE, quick_s=8)
_LIMITS = Limits(450 << 20, 60, "size it with `gearwarden select`, or send a shorter file")
_TELLING_SUFFIXES = (".yaml", ".yml", ".json", ".csv", ".tsv")


def shown_name(sent: str) -> str:
    name = "".join(c for c in sent.replace("\\", "/").rpartition("/")[2] if c.isprintable())
    return name[:200] or "the file"


def read_upload(
    file: IO[bytes], name: str, read: Callable[[Path, str], ResultT], *, by_suffix: bool = False
) -> ResultT:
    """`read` gets the path of a copy and the name to show. Errors have that name for the path."""
    name = shown_name(name)
    suffix = next((s for s in _TELLING_SUFFIXES if by_suffix and name.lower().endswith(s)), "")
    with tempfile.TemporaryDirectory(prefix="gearwarden-") as folder:
        # The sender's name for the file never reaches the file system.
        path = Path(folder, f"upload{suffix}")
        with path.open("wb") as copy:
            shutil.copyfileobj(file, copy)
        try:
            return run_confined(functools.partial(read, path, name), _LIMITS, str(path), _READERS)
        except InputError as error:
            place, cause = (each.replace(str(path), name) for each in (error.place, error.cause))
            raise InputError(place, cause) from None
