"""Turns a recording's columns into one axis's samples at the reducer's output."""

import math
from dataclasses import replace

import numpy as np

from gearwarden.errors import InputError
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import MINUTE_NS, SECOND_NS, Samples, concatenate
from gearwarden.recordings import axes_file as units
from gearwarden.recordings.axes_file import ShaftSignal, Signals
from gearwarden.recordings.delimited import NO_STAMP, Block, DelimitedFile


class AxisReader:
    def __init__(self, file: DelimitedFile, signals: Signals, profile: Profile, place: str) -> None:
        self.signals, self.profile = signals, profile
        self.unstamped_rows = 0
        self._rows_read = 0
        self._waiting: Samples | None = None
        self.columns = {
            name: file.column(signal.column, f"{place}signals.{name}.column")
            for name, signal in signals
            if signal and signal.column
        }
        self._optional = {
            name: (file.column(signal.column, place), signal.scale)
            for name, signal in signals.optional.items()
        }
        self._ratio = profile.constant("ratio")
        self._efficiency = profile.constant("efficiency_percent") / 100
        torque, motor = signals.torque, profile.axis.motor
        self._motor_side = torque.side == "motor" or torque.unit == "%"
        if torque.unit != "%":
            self._nm_per_unit = units.NM_PER_TORQUE_UNIT[torque.unit]
        elif motor and motor.rated_torque_nm:
            self._nm_per_unit = motor.rated_torque_nm / 100
        else:
            raise InputError(f"{place}motor.rated_torque_nm", "is required for a torque in %")
        if self._motor_side and math.isnan(self._efficiency):
            cause = (
                "a motor-side torque needs efficiency_percent, which the catalogue does not give"
            )
            raise InputError(f"{place}figures", cause)

    def read(self, block: Block) -> Samples:
        signals = self.signals
        if rate_hz := signals.time.rate_hz:
            rows = np.arange(self._rows_read, self._rows_read + len(block))
            time_ns = np.rint(rows * (SECOND_NS / rate_hz)).astype(np.int64)
        else:
            time_ns = block.stamps_ns(
                self.columns["time"], units.NS_PER_TIME_UNIT[signals.time.unit]
            )
        self._rows_read += len(block)
        motion: ShaftSignal
        if signals.position:
            motion, name = signals.position, "position"
            factor = units.TURNS_PER_POSITION_UNIT[signals.position.unit]
        else:
            assert signals.speed
            motion, name = signals.speed, "speed"
            factor = units.RPM_PER_SPEED_UNIT[signals.speed.unit]
        factor *= motion.scale / (self._ratio if motion.side == "motor" else 1)
        samples = Samples(
            time_ns,
            block.numbers(self.columns[name]) * factor,
            block.numbers(self.columns["torque"]) * (signals.torque.scale * self._nm_per_unit),
            {
                name: block.numbers(column) * scale
                for name, (column, scale) in self._optional.items()
            },
        )
        unstamped = time_ns == NO_STAMP
        self.unstamped_rows += int((unstamped & np.isfinite(samples.torque_nm)).sum())
        samples = samples[~unstamped].in_time_order()
        return self._at_output(self._differentiated(samples) if signals.position else samples)

    def finish(self) -> Samples | None:
        """The last position, which has no next one to give it a speed."""
        waiting = self._waiting
        return waiting and self._at_output(replace(waiting, speed_rpm=waiting.speed_rpm * 0))

    def _differentiated(self, samples: Samples) -> Samples:
        """`speed_rpm` holds turns. A sample's speed is the mean up to the next position."""
        if self._waiting:
            samples = concatenate([self._waiting, samples]).in_time_order()
        time_ns, turns = samples.time_ns, samples.speed_rpm
        usable = np.flatnonzero(np.isfinite(turns) & np.isfinite(samples.torque_nm))
        if not len(usable):
            return samples
        holds = usable[np.append(np.diff(time_ns[usable]) > 0, True)]
        step_ns = np.diff(time_ns[holds])
        speeds = np.diff(turns[holds]) * MINUTE_NS / step_ns
        speeds[step_ns > self.profile.max_gap_ns] = 0
        cut = int(np.searchsorted(time_ns, time_ns[holds[-1]]))
        self._waiting, ready = samples[cut:], samples[:cut]
        if not len(speeds):
            return ready
        interval = np.minimum(np.searchsorted(time_ns[holds], ready.time_ns), len(speeds) - 1)
        return replace(ready, speed_rpm=speeds[interval] + ready.speed_rpm * 0)

    def _at_output(self, samples: Samples) -> Samples:
        if not self._motor_side:
            return samples
        load_drives = samples.torque_nm * samples.speed_rpm < 0
        gain = self._ratio * np.where(load_drives, 1 / self._efficiency, self._efficiency)
        return replace(samples, torque_nm=samples.torque_nm * gain)
