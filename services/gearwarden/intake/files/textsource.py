"""A text file of any size, encoding and line end, as blocks of whole lines in UTF-8."""

import codecs
import gzip
import os
import zlib
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import IO, cast

import numpy as np

from gearwarden.document.notation import key_of
from gearwarden.document.textfile import CODE_PAGES, encoding_of, likely_code_page
from gearwarden.errors import InputError
from gearwarden.intake.files.kinds import refuse_by_mark

BLOCK_BYTES = 8 << 20
HEAD_BYTES = 1 << 18
_LONGEST_LINE_BYTES = 16 << 20
_USUAL_LINE_BYTES = 4096
_LONGEST_HEAD_BYTES = 1 << 20
MOST_LINES = 600_000  # in a block, roughly
_MOST_FIELDS = 100_000
_MOST_CELLS = 1_000_000
# A spreadsheet program may pad a file to its 1,048,576 rows.
_MOST_NUMBERLESS_LINES = 2_000_000
# A log packs to a tenth, or a hundredth if few of its columns change.
_MOST_PACKING = 300
_DEFLATE_LIMIT = 1033
_FREELY_UNPACKED_BYTES = 4 << 20
_CACHED_BYTES = 1 << 20
_GZIP_MARK = b"\x1f\x8b"


@dataclass(frozen=True, slots=True)
class Chunk:
    data: bytes  # whole lines; only the file's last may lack its end
    progress: float
    line_ends: int | None = None  # if they have been counted


class TextSource:
    def __init__(self, path: Path, encoding: str | None, names: Collection[str]) -> None:
        """`names` are texts that the file should hold. They settle its code page."""
        self.path = path
        with self.opened() as (file, packed):
            raw = file.read(HEAD_BYTES)
            if file is not packed and len(raw) == HEAD_BYTES:
                # gzip ends with the size. A file that is cut short ends with anything at all.
                packed.seek(-4, os.SEEK_END)
                if (
                    size := int.from_bytes(packed.read(4), "little")
                ) < _DEFLATE_LIMIT * packed.tell():
                    self.require_modest_packing(size)
        refuse_by_mark(path, raw)
        self.guessed = False
        marked = encoding_of(raw[:256])
        self.encoding = encoding or marked
        if not encoding and marked == "utf-8-sig" and not _is_utf8(raw):
            self.encoding, self.guessed = _code_page(raw, names)
        self.head = self._head()
        if not self.head.strip():
            raise InputError(str(path), "is empty")

    def pieces(self, size: int | None = None) -> Iterator[tuple[bytes, float]]:
        """The text in UTF-8, cut anywhere; and the share of the file that has been read."""
        decoder = codecs.getincrementaldecoder(self.encoding)(errors="replace")
        as_is = codecs.lookup(self.encoding).name in ("utf-8", "utf-8-sig")
        total, unpacked = max(self.path.stat().st_size, 1), 0
        with self.opened() as (file, raw):
            while read := file.read(size or _to_end_of_line(file, raw)):
                try:
                    data = read if as_is else decoder.decode(read).encode(errors="replace")
                except UnicodeError as error:
                    raise InputError(str(self.path), f"is not {self.encoding}: {error}") from None
                if not unpacked:
                    data = data.removeprefix(codecs.BOM_UTF8)
                unpacked += len(read)
                self.require_modest_packing(unpacked)
                yield data, raw.tell() / total

    def require_modest_packing(self, unpacked_bytes: int) -> None:
        if unpacked_bytes > max(_FREELY_UNPACKED_BYTES, _MOST_PACKING * self.path.stat().st_size):
            cause = f"unpacks to over {_MOST_PACKING} times its size, so it is mostly one text"
            raise InputError(str(self.path), f"{cause} repeated; unpack it first if that is right")

    def chunks(self, size: int | None = None) -> Iterator[Chunk]:
        numberless = 0
        for chunk in self._whole_lines(size):
            lines = count_of(chunk.data, "\n")
            if lines <= MOST_LINES:
                yield Chunk(chunk.data, chunk.progress, lines)
                continue
            # A line costs memory and time however short it is.
            digits = len(chunk.data) - len(chunk.data.translate(None, b"0123456789"))
            if (numberless := numberless + max(lines - digits, 0)) > _MOST_NUMBERLESS_LINES:
                cause = (
                    f"has over {_MOST_NUMBERLESS_LINES:,} lines that are blank or hold no number"
                )
                raise InputError(str(self.path), f"{cause}; remove them")
            start = 0
            while start < len(chunk.data):
                end = start + MOST_LINES * max(len(chunk.data) // lines, 1)
                if chunk.data.count(b"\n", start, end) > 2 * MOST_LINES:
                    end = start + MOST_LINES
                end = chunk.data.find(b"\n", end) + 1 or len(chunk.data)
                yield Chunk(chunk.data[start:end], chunk.progress)
                start = end

    def _whole_lines(self, size: int | None) -> Iterator[Chunk]:
        rest = b""
        for data, progress in self.pieces(size):
            # A carriage return at the end may be the first half of a line end.
            cut = data.rfind(b"\n") + 1 or data.rstrip(b"\r").rfind(b"\r") + 1
            if cut and cut == len(data) and not rest:
                yield Chunk(_with_plain_ends(data), progress)
            elif cut:
                lines, rest = b"".join((rest, memoryview(data)[:cut])), data[cut:]
                yield Chunk(_with_plain_ends(lines), progress)
            elif len(rest := rest + data) > _LONGEST_LINE_BYTES:
                raise InputError(str(self.path), "has a line of over 16 MiB")
        if rest := rest.rstrip(b"\0\x1a"):
            yield Chunk(_with_plain_ends(rest), 1)

    def _head(self) -> str:
        """Whole lines, unless the first is as long as a document that has no line ends."""
        data = next(self.pieces(_LONGEST_HEAD_BYTES), (b"", 0))[0]
        if len(data) > HEAD_BYTES:
            cut = max(data.rfind(end, 0, HEAD_BYTES) for end in (b"\n", b"\r")) + 1
            data = data[: cut or data.find(b"\n") + 1 or len(data)]
        elif cut := data.rfind(b"\n") + 1:
            data = data[:cut]  # the last line may be cut short
        return _with_plain_ends(data.rstrip(b"\0\x1a")).decode(errors="replace")

    def lines(self, columns: int = 1) -> Iterator[tuple[int, list[str], float]]:
        """Blocks of lines, each with the number of its first and the progress.

        The more `columns` the caller makes of each line, the fewer lines a block has.
        """
        number, most = 1, max(_MOST_CELLS // max(columns, 1), 1)
        # As Python's own objects, lines take many times their size.
        for chunk in self.chunks(BLOCK_BYTES // 4):
            lines = chunk.data.decode(errors="replace").removesuffix("\n").split("\n")
            if len(longest := max(lines, key=len)) > _MOST_FIELDS < sum(map(longest.count, ",|")):
                place = f"{self.path}:{number + lines.index(longest)}"
                raise InputError(place, f"has over {_MOST_FIELDS:,} values on one line")
            for start in range(0, len(lines), most):
                yield number + start, lines[start : start + most], chunk.progress
            number += len(lines)

    @contextmanager
    def opened(self) -> Iterator[tuple[IO[bytes], IO[bytes]]]:
        try:
            with self.path.open("rb") as raw:
                packed = raw.peek(2).startswith(_GZIP_MARK)
                yield cast(IO[bytes], gzip.GzipFile(fileobj=raw)) if packed else raw, raw
        except (OSError, EOFError, zlib.error) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(str(self.path), f"cannot be read: {cause}") from None


def _to_end_of_line(file: IO[bytes], raw: IO[bytes]) -> int:
    """About a block. One that ends with a line need not be copied to make it do so."""
    if file is not raw or not raw.seekable():
        return BLOCK_BYTES
    at = raw.tell()
    raw.seek(at + BLOCK_BYTES)
    beyond = raw.readline(_USUAL_LINE_BYTES)
    raw.seek(at)
    return BLOCK_BYTES + len(beyond)


def count_of(data: bytes, character: str) -> int:
    """Several times as fast as `bytes.count`, which would show in the reading of a plain CSV."""
    codes, code = np.frombuffer(data, np.uint8), ord(character)
    starts = range(0, len(codes), _CACHED_BYTES)
    return sum(int(np.count_nonzero(codes[at : at + _CACHED_BYTES] == code)) for at in starts)


def _with_plain_ends(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")


def _is_utf8(head: bytes) -> bool:
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return head.startswith(codecs.BOM_UTF8)
    return True


def _code_page(head: bytes, names: Collection[str]) -> tuple[str, bool]:
    """The code page, and whether it is a guess."""
    likely = likely_code_page(head)
    if foreign := [key_of(name) for name in names if not key_of(name).isascii()]:
        for page in (likely, *CODE_PAGES):
            text = key_of(head.decode(page, errors="replace"))
            if all(name in text for name in foreign):
                return page, False
    return likely, True
