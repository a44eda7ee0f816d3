"""Turns readings, as a drive reports them, into samples at the reducer's output.

The samples do not depend on how the readings were cut into chunks: all that one chunk needs of
those before it is in a `Carry`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from gearwarden import units
from gearwarden.errors import InputError
from gearwarden.intake.signals.readings import BAD, MOTION, TORQUE, Series
from gearwarden.load.conversion import FRAME_NAMES, Conversion, Signal, Speed, Temperature, Torque
from gearwarden.load.samples import MINUTE_NS, SECOND_NS, Samples, Stamps, concatenate
from gearwarden.load.summary import Floats

# The reading that ends a held value. Any infinity does.
UNAVAILABLE = BAD
MOST_HELD_SAMPLES = 100_000  # in one piece
_SHORTEST_HOLD_STEP_NS = SECOND_NS // 10
_SKEW_ON_CHANGE_S, _SKEW_POLLED_S = 30, 900


@dataclass(frozen=True)
class Drive:
    """What a conversion needs to know of the axis. NaN is a figure that is not known."""

    ratio: float = math.nan
    efficiency_percent: float = math.nan
    motor_rated_torque_nm: float = math.nan
    max_gap_ns: int = 5 * SECOND_NS
    standstill_rpm: float = 0.1
    rotor_kgm2: float | None = None  # whose acceleration is part of a torque measured at the motor


@dataclass(frozen=True)
class Carry:
    """The last reading, raw. Every number in it is finite, so it can be stored as JSON."""

    time_ns: int | None = None
    values: dict[str, float] = field(default_factory=dict)
    moved: float = 0  # of the position, since the first reading with this stamp
    speed_rpm: float = 0  # over the interval before this stamp
    # Counts since the start.
    late_readings: int = 0
    suspected_wraps: int = 0


class Converter:
    """Readings come as `Samples` of raw values; `speed_rpm` holds the position, if there is one."""

    def __init__(self, conversion: Conversion, drive: Drive, place: str = "") -> None:
        self.conversion, self.drive = conversion, drive
        self._position = conversion.position
        self._motion = conversion.position or conversion.speed or Speed()
        self._torque = conversion.torque or Torque()
        self._nm_per_unit = {
            **units.NM_PER_TORQUE_UNIT,
            "%": drive.motor_rated_torque_nm / 100,
            "A": self._torque.nm_per_a or math.nan,
        }[self._torque.unit]
        self._motion_per_unit = {
            **units.RPM_PER_SPEED_UNIT,
            **units.TURNS_PER_POSITION_UNIT,
            "counts": 1 / ((self._position and self._position.counts_per_rev) or 1),
        }[self._motion.unit]
        self._reduction = drive.ratio if self._motion.side == "motor" else 1
        hold_ns = round(conversion.max_hold_s * SECOND_NS) if conversion.on_change else 0
        self._longest_ns = max(hold_ns, drive.max_gap_ns)
        moving_ns = round(conversion.max_moving_hold_s * SECOND_NS)
        self._longest_moving_ns = max(min(hold_ns, moving_ns), drive.max_gap_ns)
        skew_s: float = _SKEW_ON_CHANGE_S if conversion.on_change else _SKEW_POLLED_S
        skew_s = skew_s if conversion.max_skew_s is None else conversion.max_skew_s
        self.disorder_ns = round(conversion.max_disorder_s * SECOND_NS)
        self.skew_ns = max(round(skew_s * SECOND_NS), self.disorder_ns)
        self.turns_per_step = self._motion.scale * self._motion_per_unit
        self.output_turns_per_step = self.turns_per_step / self._reduction
        signals = {name: getattr(conversion, key) for key, name in FRAME_NAMES.items()}
        signals |= {MOTION: self._motion, TORQUE: self._torque}
        self._screens = {n: s for n, s in signals.items() if s and (s.valid or s.signed_bits)}
        self._require_figures(place)

    @cached_property
    def of_speeds(self) -> "Converter":
        """For rows whose position has been turned into a speed at the output."""
        if not self._position:
            return self
        conversion = self.conversion.model_copy(update={"position": None, "speed": Speed()})
        return Converter(conversion, self.drive)

    def hold_ns(self, speed_rpm: float) -> int:
        """For how long a sample with this speed holds, if nothing follows it."""
        moving = abs(speed_rpm) >= self.drive.standstill_rpm
        return self._longest_moving_ns if moving else self._longest_ns

    def screened(self, name: str, raw: Floats) -> Floats:
        """A signal's raw values with their signs restored, and BAD for any outside `valid`."""
        if (signal := self._screens.get(name)) is None:
            return raw
        if bits := signal.signed_bits:
            raw = np.where((raw >= 2 ** (bits - 1)) & (raw < 2**bits), raw - 2**bits, raw)
        if signal.valid:
            raw = np.where((raw < signal.valid[0]) | (raw > signal.valid[1]), BAD, raw)
        return raw

    def screened_rows(self, rows: Samples) -> Samples:
        if not self._screens:
            return rows
        optional = {name: self.screened(name, raw) for name, raw in rows.optional.items()}
        motion, torque = (
            self.screened(MOTION, rows.speed_rpm),
            self.screened(TORQUE, rows.torque_nm),
        )
        return Samples(rows.time_ns, motion, torque, optional)

    def torques_alone(self, torques: Series) -> Samples:
        """With no speed to say who drives, the motor is taken to, which gives the lower torque."""
        good = np.isfinite(torques.values)
        rows = Samples(torques.time_ns[good], np.zeros(good.sum()), torques.values[good])
        return self.at_output(rows, speeds_done=True)

    @property
    def remembers(self) -> bool:
        """Whether a reading depends on those before it, so that chunks must come in order."""
        return self.conversion.on_change or self._position is not None

    def convert(self, readings: Samples, carry: Carry) -> tuple[Iterator[Samples], Carry]:
        """The samples, in time order and in pieces of bounded size; and the next carry."""
        readings = self.screened_rows(readings.in_time_order())
        if not self.remembers:
            return _unless_empty(self.at_output(readings)), carry
        late = int(np.searchsorted(readings.time_ns, carry.time_ns or 0))
        readings, carry = readings[late:], replace(carry, late_readings=carry.late_readings + late)
        unreadable = readings[:0]
        if not self.conversion.on_change and not (usable := _usable(readings)).all():
            unreadable, readings = readings[~usable], readings[usable]
        if not len(readings):
            return _unless_empty(self.at_output(unreadable)), carry

        resumed = carry.time_ns is not None
        rows = concatenate([_carried(carry), readings]) if resumed else readings
        if self.conversion.on_change:
            rows = _each(rows, _held)
        carry = replace(carry, time_ns=int(rows.time_ns[-1]), values=_last_values(rows))
        if self._position:
            rows, carry = self._differentiated(rows, carry)
        samples = self.at_output(rows)
        if self.conversion.on_change:
            # A position's last row waits for the next; a speed's first row has been given before.
            waiting = self._position is not None
            return self._held_pieces(samples, int(resumed and not waiting), waiting), carry
        parts = [self.at_output(unreadable), samples[:-1]]
        return _unless_empty(concatenate(parts).in_time_order()), carry

    def finish(self, carry: Carry) -> Iterator[Samples]:
        """At the end of a recording: the last position, which has no next to give it a speed."""
        if self._position and carry.time_ns is not None and _usable(last := _carried(carry))[0]:
            yield self.at_output(replace(last, speed_rpm=np.zeros(1)))

    def _require_figures(self, place: str) -> None:
        drive, at_motor = self.drive, self._torque.at_motor
        if math.isnan(self._nm_per_unit):
            raise InputError(f"{place}motor.rated_torque_nm", "is required for a torque in %")
        if (at_motor or self._motion.side == "motor") and not drive.ratio > 0:
            raise InputError(f"{place}ratio", "is required for a motor-side signal")
        if at_motor and not 0 < drive.efficiency_percent <= 100:
            cause = "a motor-side torque needs efficiency_percent, which the catalog does not give"
            raise InputError(f"{place}figures", cause)
        if self.conversion.on_change and drive.max_gap_ns < _SHORTEST_HOLD_STEP_NS:
            raise InputError(f"{place}max_gap_s", "must be at least 0.1 for values sent on change")

    def _differentiated(self, rows: Samples, carry: Carry) -> tuple[Samples, Carry]:
        """A row's speed is the mean from the first position of its stamp to that of the next."""
        assert self._position
        if self.conversion.on_change:
            rows = self._with_starts_of_moves(rows)
        with np.errstate(all="ignore"):
            steps = np.diff(rows.speed_rpm)
            if wrap := self._position.wrap:
                steps -= wrap * np.rint(steps / wrap)
        length_ns = np.diff(rows.time_ns)
        steps[~(_usable(rows)[:-1] & np.isfinite(steps)) | (length_ns > self._longest_ns)] = 0
        suspected = 0 if wrap else int(suspected_wraps(steps * self.turns_per_step).sum())

        stamp = np.append(0, np.cumsum(length_ns > 0))
        moved = np.bincount(stamp[:-1], steps, minlength=stamp[-1] + 1).astype(float)
        moved[0] += carry.moved
        speeds = moved[:-1] * (self.output_turns_per_step * MINUTE_NS)
        speeds = np.append(carry.speed_rpm, speeds / length_ns[length_ns > 0])
        # A row that a later one with its stamp replaces keeps the speed that it arrived with.
        speed_rpm = speeds[stamp + np.append(length_ns > 0, False)]
        speed_rpm[~np.isfinite(rows.speed_rpm)] = np.nan
        return replace(rows, speed_rpm=speed_rpm), replace(
            carry,
            moved=float(np.nan_to_num(moved[-1])),
            speed_rpm=float(np.nan_to_num(speeds[-1])),
            suspected_wraps=carry.suspected_wraps + suspected,
        )

    def _with_starts_of_moves(self, rows: Samples) -> Samples:
        """A position that is sent after a long silence stood still for most of it."""
        length_ns, gap_ns = np.diff(rows.time_ns), self.drive.max_gap_ns
        silent = np.append((length_ns > gap_ns) & (length_ns <= self._longest_ns), False)
        doubled = rows[np.repeat(np.arange(len(rows)), 1 + silent)]
        added = np.flatnonzero(silent) + np.arange(1, silent.sum() + 1)
        doubled.time_ns[added] = doubled.time_ns[added + 1] - gap_ns
        return doubled

    def _held_pieces(self, samples: Samples, first: int, waiting: bool) -> Iterator[Samples]:
        """Repeats each held row often enough that a ledger sees no gap, and closes each hold."""
        usable, gap_ns = _usable(samples), self.drive.max_gap_ns
        length_ns = np.append(np.diff(samples.time_ns), 0)
        moving = np.abs(samples.speed_rpm) >= self.drive.standstill_rpm
        longest_ns = np.where(moving, self._longest_moving_ns, self._longest_ns)
        holds = usable & (length_ns > gap_ns) & (length_ns <= longest_ns)
        copies = np.where(holds, -(-length_ns // gap_ns), usable)
        closes = ~usable & np.append(False, usable[:-1])
        copies[closes] = 1
        ends = np.cumsum(copies)
        total = int(ends[-1]) - int(waiting and usable[-1])
        samples = _closing(samples, closes)
        for start in range(first * int(usable[0]), total, MOST_HELD_SAMPLES):
            numbers = np.arange(start, min(start + MOST_HELD_SAMPLES, total))
            row = np.searchsorted(ends, numbers, side="right")
            piece = samples[row]
            yield replace(piece, time_ns=piece.time_ns + (numbers - (ends - copies)[row]) * gap_ns)

    def at_output(self, rows: Samples, *, speeds_done: bool = False) -> Samples:
        with np.errstate(all="ignore"):
            speed_rpm = rows.speed_rpm
            if not (self._position or speeds_done):
                per_unit = self._motion_per_unit / self._reduction
                speed_rpm = _scaled(speed_rpm, self._motion, per_unit)
            torque_nm = _scaled(rows.torque_nm, self._torque, self._nm_per_unit)
            if self._torque.at_motor:
                efficiency = self.drive.efficiency_percent / 100
                load_drives = (torque_nm * speed_rpm < 0) & self._torque.signed
                gain = self.drive.ratio * np.where(load_drives, 1 / efficiency, efficiency)
                torque_nm = torque_nm * gain
            optional = dict(rows.optional)
            for key, name in FRAME_NAMES.items():
                if name in optional and (signal := getattr(self.conversion, key)):
                    if isinstance(signal, Temperature):
                        factor, offset = units.CELSIUS_FROM[signal.unit]
                    else:
                        factor, offset = units.N_PER_FORCE_UNIT.get(signal.unit, 1), 0
                    values = _scaled(optional[name], signal, factor)
                    optional[name] = values + offset if offset else values
                if name in optional and (ended := np.isinf(optional[name])).any():
                    optional[name] = np.where(ended, np.nan, optional[name])
        return Samples(rows.time_ns, speed_rpm, torque_nm, optional)


def _scaled(raw: Floats, signal: Signal, per_unit: float) -> Floats:
    values = raw if signal.scale * per_unit == 1 else raw * (signal.scale * per_unit)
    return values + signal.offset * per_unit if signal.offset else values


def _usable(rows: Samples) -> NDArray[np.bool_]:
    return np.isfinite(rows.speed_rpm) & np.isfinite(rows.torque_nm)


def _unless_empty(samples: Samples) -> Iterator[Samples]:
    return iter([samples] if len(samples) else [])


def _each(rows: Samples, change: Callable[[Floats], Floats]) -> Samples:
    optional = {name: change(values) for name, values in rows.optional.items()}
    return Samples(rows.time_ns, change(rows.speed_rpm), change(rows.torque_nm), optional)


def _held(values: Floats) -> Floats:
    """Each value until the next; NaN before the first, and while it is unavailable."""
    latest = np.maximum.accumulate(np.where(np.isnan(values), 0, np.arange(len(values))))
    return np.where(np.isinf(values[latest]), np.nan, values[latest])


def _closing(samples: Samples, closes: NDArray[np.bool_]) -> Samples:
    """A sample holds until the next, so a hold ends with a sample that marks its end."""
    return replace(
        samples,
        speed_rpm=np.where(closes, BAD, samples.speed_rpm),
        torque_nm=np.where(closes, BAD, samples.torque_nm),
    )


def _last_values(rows: Samples) -> dict[str, float]:
    columns = {"motion": rows.speed_rpm, "torque": rows.torque_nm, **rows.optional}
    return {name: float(values[-1]) for name, values in columns.items() if np.isfinite(values[-1])}


def _carried(carry: Carry) -> Samples:
    values = {name: np.array([value]) for name, value in carry.values.items()}
    missing = np.array([np.nan])
    time_ns: Stamps = np.array([carry.time_ns], dtype=np.int64)
    return Samples(time_ns, values.pop("motion", missing), values.pop("torque", missing), values)


def suspected_wraps(turns: Floats) -> NDArray[np.bool_]:
    """Steps of most of a turn, against the small steps on either side."""
    before, step, after = turns[:-2], turns[1:-1], turns[2:]
    jumps = np.abs(step) > 0.75
    against = (before * step < 0) & (after * step < 0)
    return jumps & against & (np.abs(before + after) < np.abs(step) / 2)
