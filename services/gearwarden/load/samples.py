"""Telemetry samples of one axis, at the reducer's output."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gearwarden.load.summary import Floats

Stamps = NDArray[np.int64]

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
        sizes = [len(frame) for frame in frames]
        return cls(concatenate(frames), np.repeat(np.arange(len(frames)), sizes))

    def __len__(self) -> int:
        return len(self.samples)

    def __getitem__(self, chosen: Any) -> "Frames":
        return Frames(self.samples[chosen], self.frame_of[chosen])

    def rising_runs(self) -> list["Frames"]:
        """Sorts each frame, then cuts wherever one does not start after the one before it."""
        time_ns = self.samples.time_ns
        if rises(time_ns):
            return [self] if len(self) else []
        ordered = self[np.lexsort((time_ns, self.frame_of))]
        time_ns, frame_of = ordered.samples.time_ns, ordered.frame_of
        cuts = np.flatnonzero((time_ns[1:] <= time_ns[:-1]) & (frame_of[1:] != frame_of[:-1])) + 1
        edges = [0, *cuts.tolist(), len(ordered)]
        return [ordered[edges[n] : edges[n + 1]] for n in range(len(edges) - 1)]
