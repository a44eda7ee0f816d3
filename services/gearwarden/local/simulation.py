"""The demo's simulated plant: what each axis did, and what it does now."""

import datetime
from pathlib import Path

import numpy as np

from gearwarden.document import read_document
from gearwarden.intake.signals.block import Signals
from gearwarden.ledger.axis import Axis
from gearwarden.load.samples import SECOND_NS, Samples, Stamps
from gearwarden.load.summary import Floats
from gearwarden.rulebook.schema import ServiceKind
from gearwarden.schema import Strict

HOUR_S, DAY_S = 3600, 86_400
SHIFT_HOURS = (6, 18)  # of UTC, Monday to Friday
_OVERTIME_S = 13 * HOUR_S  # around the first start, so that there are minutes to zoom into
_THURSDAY = 3  # 1970-01-01
# The history has a sample only where the load changes, so one must hold through any segment.
_MAX_GAP_S = 60
# The gateway sends every 10 ms around an impact.
_BURST_NS = np.arange(-100, 200) * SECOND_NS // 100
_APPROACH_S, _HALT_S = 2, 8
_RINGING_HZ, _RINGING_S = 5, 0.09


class Collision(Strict):
    after_s: int
    torque_nm: float


class Heating(Strict):
    after_s: int
    to_c: float
    c_per_s: float
    # It has been warming up for so long before the first start, by so much.
    warming_h: float = 1
    warming_c: float = 0


class Work(Strict):
    """Done at the end of that day's shift."""

    days_ago: int
    kind: ServiceKind
    note: str
    intervals: list[str] = []


class Drift(Strict):
    """Friction that rises evenly until the first start. A baseline is taken before it."""

    baseline_days_ago: int
    from_days_ago: int
    percent: float


class BadHour(Strict):
    """The gateway has lost the controller, and repeats its last values."""

    days_ago: int
    hour: int
    excluded_for: str = ""  # the reason, if it has been dealt with

    def span_s(self, born_s: int) -> tuple[int, int]:
        start_s = time_of(born_s, self.days_ago, self.hour)
        return start_s, start_s + HOUR_S


def time_of(born_s: int, days_ago: int, hour: int) -> int:
    return (born_s // DAY_S - days_ago) * DAY_S + hour * HOUR_S


class SimulatedAxis(Strict):
    """Its past counts back from `born_s`, when the demo first ran on this data. Its collision and
    its overheating count from `started_s`, and so happen again at each start."""

    axis: Axis
    delivered_days_ago: int
    cycle: list[tuple[int, float, float]]
    surface_c: float
    tag: str = ""  # the gateway's name for it
    history_days: int | None = None  # the fleet's, unless it was connected later
    collision: Collision | None = None
    heating: Heating | None = None
    drift: Drift | None = None
    bad_hours: list[BadHour] = []
    service: list[Work] = []

    @property
    def tags(self) -> dict[str, str]:
        """By signal."""
        names = {"speed": "Speed", "torque": "Torque", "surface_temperature": "Temperature"}
        return {signal: f"{self.tag or self.axis.id}.{name}" for signal, name in names.items()}

    def registration(self, today: datetime.date) -> Axis:
        day = today - datetime.timedelta(days=self.delivered_days_ago)
        # Nothing is held through the time for which the demo was stopped.
        waits = {"on_change": True, "max_hold_s": 10, "max_moving_hold_s": 10, "max_disorder_s": 1}
        tags = {signal: {"tag": tag} for signal, tag in self.tags.items()}
        return self.axis.model_copy(
            update={
                "delivered": day,
                "commissioned": day,
                "labels": self.axis.labels | {"data": "simulated"},
                "signals": Signals.model_validate(tags | waits),
                "max_gap_s": _MAX_GAP_S,
            }
        )

    def history(self, first_s: int, end_s: int, born_s: int) -> Samples:
        """A sample at the start of each segment, while the plant works."""
        lengths_s = np.array([length_s for length_s, _, _ in self.cycle])
        cycle_s = int(lengths_s.sum())
        cycles_s = np.arange(first_s - first_s % cycle_s, end_s, cycle_s)
        time_s = (cycles_s[:, None] + lengths_s.cumsum() - lengths_s).ravel()
        time_s = time_s[(time_s >= first_s) & (time_s < end_s) & self._at_work(time_s, born_s)]
        speed_rpm, torque_nm, surface_c = self._usual(time_s, born_s)
        for start_s, until_s in (each.span_s(born_s) for each in self.bad_hours):
            frozen = (time_s >= start_s) & (time_s < until_s)
            _, speed_rpm[frozen], torque_nm[frozen] = max(self.cycle, key=lambda s: s[2])
            surface_c[frozen] = self.surface_c
        return _samples(time_s * SECOND_NS, speed_rpm, torque_nm, surface_c)

    def samples(
        self, first_s: int, end_s: int, started_s: int, born_s: int | None = None
    ) -> Samples:
        """What the gateway sends live: one each second, and more around a collision."""
        time_ns = np.arange(first_s, end_s) * SECOND_NS
        impact_ns = (started_s + (self.collision.after_s if self.collision else 0)) * SECOND_NS
        if self.collision:
            burst_ns = impact_ns + _BURST_NS
            time_ns = np.union1d(
                time_ns, burst_ns[np.isin(burst_ns - burst_ns % SECOND_NS, time_ns)]
            )
        time_s = time_ns // SECOND_NS
        speed_rpm, torque_nm, surface_c = self._usual(time_s, born_s or started_s)
        if self.collision:
            self._collide((time_ns - impact_ns) / SECOND_NS, speed_rpm, torque_nm, self.collision)
        if heating := self.heating:
            rise_c = (time_s - started_s - heating.after_s).clip(0) * heating.c_per_s
            surface_c += rise_c.clip(max=heating.to_c - self.surface_c - heating.warming_c)
        return _samples(time_ns, speed_rpm, torque_nm, surface_c)

    def _at_work(self, time_s: Stamps, born_s: int) -> np.ndarray:
        day, hour = time_s // DAY_S, time_s % DAY_S // HOUR_S
        eventful = [each.days_ago for each in self.bad_hours]
        eventful += [self.drift.baseline_days_ago] if self.drift else []
        working_day = ((day + _THURSDAY) % 7 < 5) | np.isin(born_s // DAY_S - day, eventful)
        in_shift = working_day & (hour >= SHIFT_HOURS[0]) & (hour < SHIFT_HOURS[1])
        return np.asarray(in_shift | (np.abs(time_s - born_s) < _OVERTIME_S))

    def _usual(self, time_s: Stamps, born_s: int) -> tuple[Floats, Floats, Floats]:
        """Speed, torque and temperature. They vary by the day, the hour and the second."""
        lengths_s, speeds_rpm, torques_nm = np.array(self.cycle).T
        segment = np.searchsorted(lengths_s.cumsum(), time_s % lengths_s.sum(), side="right")
        swell = np.sin(time_s * (2 * np.pi / HOUR_S)) + np.sin(time_s * (1.1 / DAY_S))
        load = 1 + 0.025 * swell + 0.02 * np.sin(time_s * 0.7)
        surface_c = self.surface_c + 0.8 * swell
        if drift := self.drift:
            risen = np.interp(time_s, (born_s - drift.from_days_ago * DAY_S, born_s), (0, 1))
            load *= 1 + risen * drift.percent / 100
        if heating := self.heating:
            warming_s = (born_s - heating.warming_h * HOUR_S, born_s)
            surface_c += np.interp(time_s, warming_s, (0, heating.warming_c))
        return speeds_rpm[segment], torques_nm[segment] * load, surface_c

    def _collide(
        self, since_s: Floats, speed_rpm: Floats, torque_nm: Floats, collision: Collision
    ) -> None:
        """It hits at full speed, rings, and stands until it is restarted."""
        _, full_rpm, usual_nm = max(self.cycle, key=lambda segment: segment[1])
        during = (since_s >= -_APPROACH_S) & (since_s < _HALT_S)
        after_s, per_s = since_s[during].clip(0), 2 * np.pi * _RINGING_HZ
        fading, peak_s = np.exp(-after_s / _RINGING_S), np.arctan(per_s * _RINGING_S) / per_s
        peak = np.exp(-peak_s / _RINGING_S) * np.sin(per_s * peak_s)
        ringing = fading * np.sin(per_s * after_s) / peak
        speed_rpm[during] = full_rpm * fading * np.cos(per_s * after_s)
        torque_nm[during] = usual_nm + (collision.torque_nm - usual_nm) * ringing


def _samples(time_ns: Stamps, speed_rpm: Floats, torque_nm: Floats, surface_c: Floats) -> Samples:
    optional = {"surface_temperature_c": surface_c.round(1)}
    return Samples(time_ns, speed_rpm.round(2) + 0, torque_nm.round(1), optional)  # no -0


class SimulatedFleet(Strict):
    history_days: int
    axes: list[SimulatedAxis]
    unconnected: list[SimulatedAxis] = []  # the gateway sends their tags, and no axis takes them


def demo_fleet() -> SimulatedFleet:
    return read_document(Path(__file__).with_name("demo.yaml")).parse(SimulatedFleet)
