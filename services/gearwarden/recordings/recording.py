"""A recorded file, as the samples of the axes that an axes file describes."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gearwarden.errors import InputError
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import Samples
from gearwarden.recordings.axes_file import read_axes
from gearwarden.recordings.delimited import DelimitedFile
from gearwarden.recordings.signals import AxisReader
from gearwarden.rulebook.library import Library


class Recording:
    def __init__(self, path: Path, axes_path: Path, library: Library) -> None:
        self._file = DelimitedFile(path)
        self._readers: list[AxisReader] = []
        for entry, place in read_axes(axes_path):
            profile = Profile(library, entry.axis, place)
            if entry.signals is None:
                raise InputError(f"{place}signals", "is required to read a recording")
            self._readers.append(AxisReader(self._file, entry.signals, profile, place))

    @property
    def profiles(self) -> list[Profile]:
        return [reader.profile for reader in self._readers]

    @property
    def warnings(self) -> list[str]:
        """Complete once the samples have been read."""
        return [
            f"{reader.profile.axis.id}: {reader.unstamped_rows:,} rows without a time were left out"
            for reader in self._readers
            if reader.unstamped_rows
        ]

    def samples(self) -> Iterator[tuple[Profile, Samples]]:
        """Each axis's samples, a block at a time and in time order within the block."""
        columns = {column for reader in self._readers for column in reader.columns.values()}
        unread = {profile.axis.id for profile in self.profiles}
        for block in self._file.blocks(columns):
            for reader in self._readers:
                if samples := reader.read(block):
                    if np.isfinite(samples.torque_nm + samples.speed_rpm).any():
                        unread.discard(reader.profile.axis.id)
                    yield reader.profile, samples
        for reader in self._readers:
            if last := reader.finish():
                yield reader.profile, last
        for axis_id in sorted(unread):
            cause = f"has no row with a time, a speed and a torque for {axis_id}"
            raise InputError(str(self._file.path), cause)
