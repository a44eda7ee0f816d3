"""Simulated telemetry for the demo fleet."""

import datetime
from pathlib import Path

import numpy as np

from gearwarden.document import read_document
from gearwarden.ledger.axis import Axis
from gearwarden.load.samples import HOUR_NS, SECOND_NS, Samples
from gearwarden.rulebook.schema import ServiceKind
from gearwarden.schema import Strict


class Collision(Strict):
    after_s: int
    torque_nm: float


class Heating(Strict):
    after_s: int
    to_c: float
    c_per_s: float


class Work(Strict):
    days_ago: int
    kind: ServiceKind
    note: str


class SimulatedAxis(Strict):
    axis: Axis
    delivered_days_ago: int
    cycle: list[tuple[int, float, float]]
    surface_c: float
    collision: Collision | None = None
    heating: Heating | None = None
    service: list[Work] = []

    def registration(self, today: datetime.date) -> Axis:
        day = today - datetime.timedelta(days=self.delivered_days_ago)
        labels = self.axis.labels | {"data": "simulated"}
        return self.axis.model_copy(
            update={"delivered": day, "commissioned": day, "labels": labels}
        )

    def samples(self, first_s: int, end_s: int, started_s: int) -> Samples:
        """One each second. `started_s` is when the demo began."""
        time_s = np.arange(first_s, end_s)
        lengths_s, speeds_rpm, torques_nm = map(np.array, zip(*self.cycle, strict=True))
        segment = np.searchsorted(lengths_s.cumsum(), time_s % lengths_s.sum(), side="right")
        swell = np.sin(time_s * (2 * np.pi * SECOND_NS / HOUR_NS))
        torque_nm = torques_nm[segment] * (1 + 0.06 * swell + 0.02 * np.sin(time_s * 0.7))
        surface_c = self.surface_c + 1.5 * swell
        if self.collision:
            torque_nm[time_s == started_s + self.collision.after_s] = self.collision.torque_nm
        if heating := self.heating:
            rise_c = (time_s - started_s - heating.after_s).clip(0) * heating.c_per_s
            surface_c += rise_c.clip(max=heating.to_c - self.surface_c)
        optional = {"surface_temperature_c": surface_c.round(1)}
        return Samples(time_s * SECOND_NS, speeds_rpm[segment], torque_nm.round(1), optional)


class SimulatedFleet(Strict):
    history_days: int
    axes: list[SimulatedAxis]


def demo_fleet() -> SimulatedFleet:
    return read_document(Path(__file__).with_name("demo.yaml")).parse(SimulatedFleet)
