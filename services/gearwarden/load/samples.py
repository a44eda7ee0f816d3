"""Telemetry samples of one axis, at the reducer's output."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwarden.load.summary import Floats

Stamps = NDArray[np.int64]
# The lowest and the highest of the speed, the torque and each optional signal, in that order.
Outline = Sequence[tuple[float, float]]
Extremes = dict[str, tuple[float, float]]  # the same, by name

SECOND_NS = 10**9
MINUTE_NS = 60 * SECOND_NS
HOUR_NS = 60 * MINUTE_NS
DAY_NS = 24 * HOUR_NS
# Stamps run from 1970 to 2200, so that the difference of any two fits an int64.
LATEST_NS = 7_258_118_400 * SECOND_NS

_MANY = 50_000

OPTIONAL_SIGNALS = ("surface_temperature_c", "ambient_c", "humidity_percent", "radial_n", "axial_n")


@dataclass(frozen=True, slots=True)
class Samples:
    """Arrays of one length. NaN is a reading that was not taken. An infinite speed or torque is a
    bad reading: it ends the sample before it, and the time until the next is not observed."""

    time_ns: Stamps
    speed_rpm: Floats
    torque_nm: Floats
    optional: dict[str, Floats] = field(default_factory=dict)
    # Only where the stamps are known to rise and all values to be finite. It spares every later
    # step its own look at the arrays, and no slice or copy inherits it.
    outline: Outline | None = field(default=None, init=False, repr=False, compare=False)

    def __len__(self) -> int:
        return len(self.time_ns)

    def __getitem__(self, chosen: Any) -> "Samples":
        optional = {name: values[chosen] for name, values in self.optional.items()}
        return Samples(
            self.time_ns[chosen], self.speed_rpm[chosen], self.torque_nm[chosen], optional
        )

    @property
    def ends_hold(self) -> NDArray[np.bool_]:
        return np.asarray(np.isinf(self.speed_rpm) | np.isinf(self.torque_nm))

    @property
    def is_rising(self) -> bool:
        return self.outline is not None or rises(self.time_ns)

    @property
    def span_ns(self) -> tuple[int, int]:
        """The earliest and the latest stamp."""
        time_ns = self.time_ns
        return (time_ns.item(0), time_ns.item(-1)) if self.outline else extremes_of(time_ns)

    def extremes(self) -> Outline:
        """As an outline has them, but they need not be finite."""
        return self.outline or [
            extremes_of(each) for each in (self.speed_rpm, self.torque_nm, *self.optional.values())
        ]

    def extremes_by_name(self) -> Extremes:
        return dict(zip(("speed_rpm", "torque_nm", *self.optional), self.extremes(), strict=True))

    def outlined(self) -> "Samples":
        """With the same arrays, which must not change while it is in use."""
        if self.outline or not len(self.time_ns) or not rises(self.time_ns):
            return self
        outline = self.extremes()
        if not math.isfinite(sum(itertools.chain(*outline))):
            return self
        made = Samples(self.time_ns, self.speed_rpm, self.torque_nm, self.optional)
        object.__setattr__(made, "outline", outline)
        return made

    def in_time_order(self) -> "Samples":
        """Samples with one stamp keep their order, because the last of them holds."""
        if (self.time_ns[1:] >= self.time_ns[:-1]).all():
            return self
        return self[np.argsort(self.time_ns, kind="stable")]


def extremes_of(values: NDArray[Any]) -> tuple[Any, Any]:
    """The lowest and the highest, or NaN twice if any is. On a frame, min() costs thrice this."""
    if values.size > _MANY:  # argmin() first copies an array that is read-only, as a file's are
        return values.min().item(), values.max().item()
    return values.item(values.argmin()), values.item(values.argmax())


def rises(time_ns: Stamps) -> bool:
    """Each is later than the one before it."""
    return not np.count_nonzero(time_ns[1:] <= time_ns[:-1])


def outline_together(parts: Sequence[Samples]) -> None:
    """Gives an outline to each that can have one, in far fewer NumPy calls than one by one.
    None may be empty, and their arrays must never change."""
    columns = [c for p in parts for c in (p.speed_rpm, p.torque_nm, *p.optional.values())]
    values, starts = np.concatenate(columns), [0, *itertools.accumulate(map(len, columns[:-1]))]
    lows, highs = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
    finite = (np.isfinite(lows) & np.isfinite(highs)).tolist()
    extremes = list(zip(lows.tolist(), highs.tolist(), strict=True))
    stamps = [part.time_ns for part in parts]
    time_ns, ends = np.concatenate(stamps), np.cumsum(list(map(len, stamps)))
    falls = time_ns[1:] <= time_ns[:-1]
    falls[ends[:-1] - 1] = False
    disordered = ends.searchsorted(falls.nonzero()[0], "right").tolist() if falls.any() else ()
    first, unsound = 0, set(disordered)
    for number, part in enumerate(parts):
        end = first + 2 + len(part.optional)
        if number not in unsound and all(finite[first:end]):
            object.__setattr__(part, "outline", extremes[first:end])
        first = end


def readings_taken(values: Floats) -> Floats:
    taken = np.isfinite(values)
    return values if np.count_nonzero(taken) == len(values) else values[taken]


def concatenate(parts: Sequence[Samples]) -> Samples:
    if len(parts) == 1:
        return parts[0]
    names = {name for part in parts for name in part.optional}
    return Samples(
        np.concatenate([part.time_ns for part in parts]),
        np.concatenate([part.speed_rpm for part in parts]),
        np.concatenate([part.torque_nm for part in parts]),
        {
            name: np.concatenate(
                [p.optional[name] if name in p.optional else np.full(len(p), np.nan) for p in parts]
            )
            for name in names
        },
    )


@dataclass(frozen=True, slots=True)
class Frames:
    """Samples in the order they arrived, and the number of the frame that brought each.

    Within a frame no sample is missing. Between two frames, a third may still be on its way.
    """

    samples: Samples
    frame_of: NDArray[np.intp]

    @classmethod
    def of(cls, *frames: Samples) -> "Frames":
        return cls.numbered(frames, range(len(frames)))

    @classmethod
    def numbered(cls, frames: Sequence[Samples], numbers: Sequence[int]) -> "Frames":
        sizes = [len(frame.time_ns) for frame in frames]
        return cls(concatenate(frames), np.array(numbers, np.intp).repeat(sizes))

    def __len__(self) -> int:
        return len(self.samples.time_ns)

    def __getitem__(self, chosen: Any) -> "Frames":
        return Frames(self.samples[chosen], self.frame_of[chosen])

    def outlined(self) -> "Frames":
        samples = self.samples.outlined()
        return self if samples is self.samples else Frames(samples, self.frame_of)

    def rising_runs(self) -> list["Frames"]:
        """Sorts each frame, then cuts wherever one does not start after the one before it."""
        time_ns = self.samples.time_ns
        if self.samples.is_rising:
            return [self] if len(time_ns) else []
        ordered = self[np.lexsort((time_ns, self.frame_of))]
        time_ns, frame_of = ordered.samples.time_ns, ordered.frame_of
        cuts = np.flatnonzero((time_ns[1:] <= time_ns[:-1]) & (frame_of[1:] != frame_of[:-1])) + 1
        edges = [0, *cuts.tolist(), len(ordered)]
        return [ordered[edges[n] : edges[n + 1]] for n in range(len(edges) - 1)]
