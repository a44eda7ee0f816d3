"""A recorded file, as the samples of its axes at the reducer's output."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

import numpy as np

from gearwarden.errors import InputError
from gearwarden.intake.axes_file import AxisEntry, FileOptions, Signals, read_axes_file
from gearwarden.intake.files.axis_reader import AxisReader
from gearwarden.intake.files.channels import names_in, plan_of
from gearwarden.intake.files.creep import Creep
from gearwarden.intake.files.findings import Findings
from gearwarden.intake.files.opening import open_table
from gearwarden.intake.files.stream_reader import StreamReader, rows_are_samples
from gearwarden.intake.files.table import Table
from gearwarden.intake.messages.capture import is_capture
from gearwarden.intake.signals.converter import Drive
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import Samples
from gearwarden.memory import keep_freed_memory
from gearwarden.rulebook.library import Library, library_for, load_library

# Is told the share of the file that has been read, from 0 to 1.
Progress = Callable[[float], None]
ItemT = TypeVar("ItemT")

_BLOCKS_AHEAD = 2
_NO_SAMPLES = Samples(np.empty(0, np.int64), np.empty(0), np.empty(0))


@dataclass(frozen=True)
class _Wanted:
    signals: Signals
    drive: Drive
    place: str


class _Axes:
    """One pass over each file serves all of its axes."""

    def __init__(self, path: Path, options: FileOptions, axes: Mapping[str, _Wanted]) -> None:
        self._path, self._options, self._axes = path, options, axes
        self._tables: dict[str | None, Table] = {}
        self._findings: dict[Table, Findings] = {}
        self._plans = {
            name: plan_of(self._table, axis.signals, axis.place) for name, axis in axes.items()
        }
        self._readers = {name: self._reader(name) for name in axes}
        self._creeps = {name: Creep(axis.drive.standstill_rpm) for name, axis in axes.items()}

    @property
    def warnings(self) -> list[str]:
        warnings = []
        for table, findings in self._findings.items():
            warnings += table.warnings + findings.sentences(str(table.path))
        for name, reader in self._readers.items():
            warnings += reader.warnings(name)
            warnings += [f"{name}: {remark}" for remark in self._creeps[name].remarks]
        return warnings

    def samples(self, progress: Progress | None) -> Iterator[tuple[str, Samples]]:
        keep_freed_memory()
        for name, samples, share in _read_ahead(self._pieces()):
            self._creeps[name].take(samples)
            if len(samples):
                yield name, samples
            if progress:
                progress(share)
        for name, reader in self._readers.items():
            if not reader.has_samples:
                cause = f"has no row with a time, a speed and a torque for {name}"
                raise InputError(str(self._path), "\n".join([cause, *self.warnings]))

    def _table(self, file: str | None) -> Table:
        if file not in self._tables:
            names = {name for axis in self._axes.values() for name in names_in(axis.signals, file)}
            path = self._path.parent / file if file else self._path
            self._tables[file] = table = open_table(path, self._options, names)
            self._findings[table] = Findings()
        return self._tables[file]

    def _reader(self, name: str) -> AxisReader | StreamReader:
        axis, plan, decimal = self._axes[name], self._plans[name], self._options.decimal
        if rows_are_samples(plan):
            table = plan.channels["torque"].table
            return AxisReader(table, axis.signals, axis.drive, decimal, axis.place)
        return StreamReader(plan, axis.drive, decimal, axis.place)

    def _pieces(self) -> Generator[tuple[str, Samples, float], None, None]:
        for number, table in enumerate(self._tables.values()):
            for name, samples, share in self._pass(table):
                yield name, samples, (number + share) / len(self._tables)
        for name, reader in self._readers.items():
            yield from ((name, samples, 1.0) for samples in reader.finish())

    def _pass(self, table: Table) -> Iterator[tuple[str, Samples, float]]:
        own = {
            name: channels
            for name, plan in self._plans.items()
            if (channels := [each for each in plan.channels.values() if each.table is table])
        }
        channels = [each for channels in own.values() for each in channels]
        numeric = {column for each in channels for column in each.numeric}
        textual = {column for each in channels for column in each.textual}
        for block in _read_ahead(table.blocks(numeric, textual)):
            for reason, lines in block.faults.items():
                if lines:
                    self._findings[table].add(reason, len(lines), lines[0])
            for name in own:
                reader, axis = self._readers[name], self._axes[name]
                if isinstance(reader, AxisReader) and reader.finds_signals_apart(block):
                    plan, decimal = self._plans[name], self._options.decimal
                    reader = self._readers[name] = StreamReader(
                        plan, axis.drive, decimal, axis.place
                    )
                if isinstance(reader, AxisReader):
                    yield from ((name, samples, block.progress) for samples in reader.read(block))
                else:
                    reader.take(table, block)
                    yield name, _NO_SAMPLES, block.progress


class _CapturedAxes:
    """A capture of a feed, which is read once for each axis."""

    def __init__(self, path: Path, axes: Mapping[str, _Wanted]) -> None:
        self._path, self._axes = path, axes
        self.warnings: list[str] = []

    def samples(self, progress: Progress | None) -> Iterator[tuple[str, Samples]]:
        # Imported here, as a plain recording needs none of the feeds' formats.
        from gearwarden.intake.live_capture import capture_samples

        for number, (name, axis) in enumerate(self._axes.items(), 1):
            remarks: list[str] = []
            for samples in capture_samples(self._path, axis.signals, axis.drive, name, remarks):
                yield name, samples
            self.warnings += [f"{name}: {remark}" for remark in remarks]
            if progress:
                progress(number / len(self._axes))


def _opened(path: Path, options: FileOptions, axes: Mapping[str, _Wanted]) -> _Axes | _CapturedAxes:
    if not options.format and path.is_file() and is_capture(path):
        return _CapturedAxes(path, axes)
    return _Axes(path, options, axes)


def _read_ahead(items: Iterator[ItemT]) -> Iterator[ItemT]:
    """Makes the next items on another core while the caller works on this one."""
    try:
        with ThreadPoolExecutor(1, thread_name_prefix="recording") as pool:
            coming = deque(pool.submit(next, items, None) for _ in range(_BLOCKS_AHEAD))
            while (item := coming.popleft().result()) is not None:
                coming.append(pool.submit(next, items, None))
                yield item
    finally:
        if isinstance(items, Generator):
            items.close()


class Recording:
    """The axes that an axes file describes. It can be read once."""

    def __init__(self, path: Path, axes_path: Path, library: Library | None = None) -> None:
        axes_file = read_axes_file(axes_path)
        library = library or _library_of([entry for entry, _ in axes_file.entries])
        self._profiles: dict[str, Profile] = {}
        self._remarks: list[str] = []
        wanted = {}
        for entry, place in axes_file.entries:
            self._profiles[entry.id] = profile = Profile(library, entry.axis, place)
            if entry.signals is None:
                raise InputError(f"{place}signals", "is required to read a recording")
            wanted[entry.id] = _Wanted(entry.signals, profile.drive, place)
            if entry.conversion and not entry.signals.converts:
                self._remarks.append(
                    f"{entry.id}: conversion applies to live frames alone; the recording is read "
                    "as rpm and Nm at the output, unless its signals say otherwise"
                )
        self._axes = _opened(path, axes_file.options, wanted)

    @property
    def profiles(self) -> list[Profile]:
        return list(self._profiles.values())

    @property
    def warnings(self) -> list[str]:
        """Complete once the samples have been read."""
        return self._remarks + self._axes.warnings

    def samples(self, progress: Progress | None = None) -> Iterator[tuple[Profile, Samples]]:
        """Each axis's samples, a block at a time and in time order within the block."""
        return ((self._profiles[name], samples) for name, samples in self._axes.samples(progress))


def _library_of(axes: list[AxisEntry]) -> Library:
    # A supplied figure may be one that only another vendor's pack asks for.
    if any(axis.figures or (axis.design_duty and axis.design_duty.figures) for axis in axes):
        return load_library()
    return library_for({axis.model for axis in axes if axis.model})


class Trace:
    """One axis of a recording, with no reducer named. It can be read once.

    A motor-side signal needs the ratio in `drive`, and a torque the efficiency too.
    """

    def __init__(
        self,
        path: Path,
        signals: Signals,
        drive: Drive | None = None,
        options: FileOptions | None = None,
        *,
        name: str = "the trace",
        place: str = "",
    ) -> None:
        wanted = _Wanted(signals, drive or Drive(), place)
        self._axes = _opened(path, options or FileOptions(), {name: wanted})

    @property
    def warnings(self) -> list[str]:
        """Complete once the samples have been read."""
        return self._axes.warnings

    def samples(self, progress: Progress | None = None) -> Iterator[Samples]:
        """A block at a time. A sample with a NaN speed or torque is one that was left out."""
        return (samples for _, samples in self._axes.samples(progress))
