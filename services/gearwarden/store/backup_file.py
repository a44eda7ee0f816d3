"""The backup file: one JSON record a line, from a header to a checksum.

Format 1 is gzip around all of it, with the ledgers in base64. In format 2 only the header is in
gzip, so that any release can name the version. The rest is in blocks, and each ledger's fields
follow its record as they are. Format 3 adds the sizing projects.
"""

import contextlib
import datetime
import gzip
import hashlib
import io
import json
import os
import tempfile
import zlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, BinaryIO, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    PlainSerializer,
    PlainValidator,
    TypeAdapter,
    ValidationError,
    model_validator,
)

from gearwarden.errors import InputError
from gearwarden.ledger import stored
from gearwarden.ledger.alerting.alerts import Alert, AlertEvent
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.stored import Fields
from gearwarden.store.backup_blocks import BlockReader, BlockWriter, DamagedBlockError
from gearwarden.store.keys import SHARDS
from gearwarden.store.outbox import Cursor, Position
from gearwarden.store.projects import Project

FORMAT_VERSION = 3

_KIND = "gearwarden-backup"
_LONGEST_HEADER, _LONGEST_LINE = 4096, 256 << 20
_LONGEST_FIELD = 512 << 20  # as in Redis


def _cursor(given: object) -> Cursor:
    try:
        return given if isinstance(given, Cursor) else Cursor.parse(str(given))
    except InputError:
        raise ValueError("is not a cursor") from None


_Cursor = Annotated[Cursor, PlainValidator(_cursor), PlainSerializer(str)]


class _Record(BaseModel):
    model_config = ConfigDict(
        ser_json_bytes="base64", val_json_bytes="base64", ser_json_inf_nan="constants"
    )


class Header(_Record):
    kind: Literal["gearwarden-backup"] = "gearwarden-backup"
    format_version: int = FORMAT_VERSION
    namespace: str
    made_at: datetime.datetime


class AxisRecord(_Record):
    """All that one axis id held at one moment."""

    kind: Literal["axis"] = "axis"
    id: str
    ledger: Fields  # empty for an axis that has been removed
    overview: Overview | None
    retired: dict[int, Fields]  # by reducer number
    alerts: list[Alert]

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if bool(self.ledger) != bool(self.overview):
            raise ValueError("a ledger and its overview belong together")
        for fields in filter(None, [self.ledger, *self.retired.values()]):
            try:
                if (version := int(fields["format"])) > stored.FORMAT_VERSION:
                    raise ValueError(f"a ledger has format {version}; upgrade Gearwarden")
                stored.notes_in(fields)
                if stored.axis_in(fields).id != self.id:
                    raise ValueError("a ledger is of another axis")
            except KeyError as error:
                raise ValueError(f"a ledger has no {error}") from None
        return self


_Sizes = dict[str, Annotated[int, Field(ge=0, le=_LONGEST_FIELD)]]


class _AxisSizes(_Record):
    """An axis from format 2 on. The fields follow in this order."""

    kind: Literal["axis"] = "axis"
    id: str
    ledger: _Sizes
    overview: Overview | None
    retired: dict[int, _Sizes]
    alerts: list[Alert]


class SiteRecord(_Record):
    """The alerts about the installation itself, the resolved ones first and in their order."""

    kind: Literal["site"] = "site"
    alerts: list[Alert]


class ProjectRecord(_Record):
    kind: Literal["project"] = "project"
    project: Project


class EventRecord(_Record):
    kind: Literal["event"] = "event"
    shard: int = Field(ge=0, lt=SHARDS)
    position: Position
    event: AlertEvent


class CursorsRecord(_Record):
    kind: Literal["cursors"] = "cursors"
    trimmed: _Cursor
    newest: _Cursor
    feeds: dict[str, _Cursor]


class End(_Record):
    kind: Literal["end"] = "end"
    sha256: str  # of all the lines before this one


Record = Header | AxisRecord | SiteRecord | ProjectRecord | EventRecord | CursorsRecord | End
_RECORD: TypeAdapter[Record] = TypeAdapter(Annotated[Record, Field(discriminator="kind")])
_Line = Header | _AxisSizes | SiteRecord | ProjectRecord | EventRecord | CursorsRecord | End
_LINE: TypeAdapter[_Line] = TypeAdapter(Annotated[_Line, Field(discriminator="kind")])


@contextlib.contextmanager
def writing(path: Path) -> Iterator[Callable[[Record], None]]:
    """`path` keeps what it held until the new file is whole and on disk."""
    digest = hashlib.sha256()
    with _explained(path, "written"), _replacing(path) as file:
        blocks = BlockWriter(file)

        def write(record: Record) -> None:
            digest.update(data := _encoded(record))
            if isinstance(record, Header):
                file.write(gzip.compress(data, mtime=0))
            else:
                blocks.write(data)

        yield write
        write(End(sha256=digest.hexdigest()))
        blocks.flush()
        file.flush()
        os.fsync(file.fileno())


def _encoded(record: Record) -> bytes:
    if not isinstance(record, AxisRecord):
        return record.model_dump_json().encode() + b"\n"
    ledgers = [record.ledger, *record.retired.values()]
    own, *former = ({name: len(value) for name, value in each.items()} for each in ledgers)
    sizes = _AxisSizes(
        id=record.id,
        ledger=own,
        overview=record.overview,
        retired=dict(zip(record.retired, former, strict=True)),
        alerts=record.alerts,
    )
    values = (value for fields in ledgers for value in fields.values())
    return b"".join([sizes.model_dump_json().encode(), b"\n", *values])


@contextlib.contextmanager
def _replacing(path: Path) -> Iterator[BinaryIO]:
    if path.exists() and not path.is_file():
        raise InputError(str(path), "is not a regular file")
    path = path.resolve()
    descriptor, partial = tempfile.mkstemp(".partial", f".{path.name}.", path.parent)
    try:
        with open(descriptor, "wb") as file:
            yield file
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
    folder = os.open(path.parent, os.O_RDONLY)
    try:
        os.fsync(folder)
    finally:
        os.close(folder)


@contextlib.contextmanager
def reading(path: Path) -> Iterator[Callable[[], Iterator[Record]]]:
    """Each call starts a pass through the same file, even if its name passes to another. Only a
    pass that has run to its end has checked the checksum. Later ones take the ledgers on trust."""
    checked = False

    def one_pass() -> Iterator[Record]:
        nonlocal checked
        yield from _records(path, file, AxisRecord.model_construct if checked else AxisRecord)
        checked = True

    with contextlib.ExitStack() as stack:
        with _explained(path, "read"):
            file = stack.enter_context(path.open("rb"))
        yield one_pass


def _records(path: Path, file: BinaryIO, axis_of: Callable[..., AxisRecord]) -> Iterator[Record]:
    digest, number = hashlib.sha256(), 0

    def fields_of(sizes: dict[str, int]) -> Fields:
        fields = {name: lines.read(size) for name, size in sizes.items()}
        for name, value in fields.items():
            if len(value) < sizes[name]:
                raise EOFError
            digest.update(value)
        return fields

    with _explained(path, "read"):
        line, version, lines = _opened(path, file)
        while line:
            number += 1
            with _usable(place := f"{path}, record {number}"):
                record = (_RECORD if version == 1 else _LINE).validate_json(line)
            if isinstance(record, End):
                if record.sha256 != digest.hexdigest() or lines.read(1):
                    raise InputError(str(path), "is damaged: its checksum does not match")
                yield record
                return
            digest.update(line)
            if isinstance(record, _AxisSizes):
                ledger = fields_of(record.ledger)
                retired = {n: fields_of(sizes) for n, sizes in record.retired.items()}
                with _usable(place):
                    record = axis_of(**dict(record) | {"ledger": ledger, "retired": retired})
            yield record
            line = lines.readline(_LONGEST_LINE)
        raise EOFError


def _opened(path: Path, file: BinaryIO) -> tuple[bytes, int, io.BufferedIOBase]:
    """The header's line, the format, and all that follows."""
    file.seek(0)
    lines = gzip.GzipFile(fileobj=file, mode="rb")
    try:
        line = lines.readline(_LONGEST_HEADER)
        header = json.loads(line)
        version = int(header["format_version"]) if header["kind"] == _KIND else None
    except (gzip.BadGzipFile, ValueError, KeyError, TypeError, RecursionError, OverflowError):
        version = None
    if version is None:
        raise InputError(str(path), "is not a Gearwarden backup")
    if version > FORMAT_VERSION:
        cause = f"has format {version}, and this release reads up to {FORMAT_VERSION}"
        raise InputError(str(path), f"{cause}; upgrade Gearwarden")
    if version == 1:
        return line, version, lines
    file.seek(0)
    start, member = file.read(_LONGEST_HEADER), zlib.decompressobj(wbits=31)
    if member.decompress(start, _LONGEST_HEADER) != line or not member.eof:
        raise DamagedBlockError("its header does not stand alone")
    file.seek(len(start) - len(member.unused_data))
    return line, version, io.BufferedReader(BlockReader(file), 1 << 16)


@contextlib.contextmanager
def _usable(place: str) -> Iterator[None]:
    try:
        yield
    except ValidationError as error:
        first = error.errors()[0]
        field = ".".join(map(str, first["loc"]))
        cause = first["msg"].removeprefix("Value error, ")
        raise InputError(place, f"cannot be used: {field}{': ' if field else ''}{cause}") from None


@contextlib.contextmanager
def _explained(path: Path, done: str) -> Iterator[None]:
    try:
        yield
    except EOFError:
        raise InputError(str(path), "is cut short") from None
    except (gzip.BadGzipFile, zlib.error, DamagedBlockError) as error:
        raise InputError(str(path), f"is damaged: {error}") from None
    except OSError as error:
        raise InputError(str(path), f"cannot be {done}: {error.strerror or error}") from None
