"""Opening the text files that people save, whatever editor saved them."""

import codecs
from pathlib import Path

from gearwarden.errors import InputError

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def encoding_of(head: bytes) -> str:
    """The encoding that a file's first bytes show; UTF-8 when they show none."""
    for mark, encoding in _MARKS:
        if head.startswith(mark):
            return encoding
    pairs = len(head) // 2
    if pairs and head[1::2].count(0) > pairs / 2:
        return "utf-16-le"
    if pairs and head[0::2].count(0) > pairs / 2:
        return "utf-16-be"
    return "utf-8-sig"


def read_bytes(path: Path, max_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(max_bytes + 1)
    except OSError as error:
        raise InputError(str(path), f"cannot be read: {error.strerror}") from error
    if len(raw) > max_bytes:
        raise InputError(str(path), f"is larger than the limit of {max_bytes >> 20} MiB")
    return raw


def read_text(path: Path, max_bytes: int) -> str:
    raw = read_bytes(path, max_bytes)
    try:
        return raw.decode(encoding_of(raw[:256]))
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(f"{path}:{line}", "is not UTF-8 text; save it as UTF-8") from error
