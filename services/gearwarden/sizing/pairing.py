"""Pairs each frame with the smallest catalog motor that fits. All pairs are judged at once."""

import dataclasses
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gearwarden.catalog.family import Rows
from gearwarden.errors import InputError
from gearwarden.load.duty import Motor
from gearwarden.load.motors import ListedMotor
from gearwarden.load.summary import LoadSummary, motor_values
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.pack import Pack
from gearwarden.sizing.case import Case, motor_facts, with_motor
from gearwarden.sizing.judgement import Judgement
from gearwarden.sizing.ordering import parts_without_code

# Where losses or an inertia are unknown, a motor is chosen that the known part loads this much.
SHARE_WHEN_UNKNOWN = 0.6
_AT_SPEED = ("motor_peak_at_speed", "motor_rms_at_speed")
_WITH_ANY_MOTOR = {"brake", "brake_inertia_kgm2", "coupling_inertia_kgm2", "max_inertia_ratio"}


class Pairing:
    def __init__(self, case: Case, motors: Sequence[ListedMotor]) -> None:
        """`motors` come smallest first."""
        stated = case.stated.motor or Motor()
        if fixed := sorted(stated.model_dump(exclude_none=True).keys() - _WITH_ANY_MOTOR):
            keys = ", ".join(f"motor.{name}" for name in fixed)
            cause = f"the duty already states a motor. To have one found for you, leave out {keys}"
            raise InputError("pair_motor", cause)
        # A duty without a motor has not had its acceleration worked out.
        self._bare = with_motor(case, None)
        self._cases = [self._with(each.fitted(stated)) for each in motors]
        names = {name for each in self._cases for name in each.load.values}
        self._columns = {
            name: np.array([each.load.values.get(name, np.nan) for each in self._cases])
            for name in names
            if name.startswith("motor_")
        }

    def judgements(self, pack: Pack, rows: Rows) -> Iterator[Judgement]:
        """Between them they hold each frame once, under its own motor or under none."""
        alone, frame = Judgement(pack, rows, self._bare, recurs=True), pack.family.frame_of[rows]
        adequate = alone.verdicts != Verdict.FAIL
        if "motor_ratio" not in pack.quantities:  # a pack without the motor's rules
            adequate[:] = False
        if (hopeless := ~np.isin(frame, frame[adequate])).any():
            yield Judgement(pack, rows[hopeless], self._bare)
        if adequate.any():
            variant, motor = np.nonzero(self._possible(alone, adequate))
            rows, motor = self._best(pack, rows[adequate][variant], motor)
            for n in np.unique(motor).tolist():
                yield Judgement(pack, rows[motor == n], self._cases[n])

    def _with(self, motor: Motor) -> Case:
        stated, load = self._bare.stated.model_copy(update={"motor": motor}), self._bare.load
        load = LoadSummary({**load.values, **motor_values(motor, stated.belt)}, load.spectrum)
        return dataclasses.replace(self._bare, load=load, motor=motor_facts(stated), stated=stated)

    def _possible(self, alone: Judgement, adequate: Any) -> Any:
        """Variants by motors: those that would do with no losses, or else the nearest."""
        values, motors = self._bare.load.values, self._columns
        ratio = np.broadcast_to(alone.scope.value("motor_ratio"), len(adequate))[adequate, None]
        used = np.maximum.reduce(
            [
                values["peak_speed_rpm"] * ratio / motors["motor_max_speed_rpm"],
                # A recorded peak may be a shock, which is not the motor's work.
                values["peak_torque_nm"]
                * (not (self._bare.measured and self._bare.measured.shocks))
                / ratio
                / motors["motor_max_torque_nm"],
                values["rms_torque_nm"] / ratio / motors["motor_rated_torque_nm"],
            ]
        )
        return used <= np.maximum(used.min(axis=1, keepdims=True), 1 + 1e-6)

    def _best(self, pack: Pack, rows: Rows, motor: Rows) -> tuple[Rows, Rows]:
        lacking = np.full(len(rows), np.nan)
        for n in np.unique(motor).tolist() if pack.family.manifest.codes else ():
            counts = parts_without_code(pack.family, rows[motor == n], self._cases[n].motor)
            if counts is not None:
                lacking[motor == n] = counts
        columns = {name: column[motor] for name, column in self._columns.items()}
        values = {**self._bare.load.values, **columns, "parts_without_code": lacking}
        load = LoadSummary(values, self._bare.load.spectrum)
        pairs = Judgement(pack, rows, dataclasses.replace(self._bare, load=load))
        value = pairs.scope.value
        known_share = np.fmax(
            value("least_motor_peak_nm") / value("motor_max_torque_nm"),
            value("least_motor_rms_nm") / value("motor_rated_torque_nm"),
        )
        tight = np.isnan(value("peak_motor_torque_nm")) & (known_share > SHARE_WHEN_UNKNOWN)
        # A motor that is sure of its torque at speed comes before one that may lack it.
        fading = [n for n, check in enumerate(pairs.checks) if check.id in _AT_SPEED]
        unsure = 2 * tight + (pairs.statuses[fading] == Status.UNKNOWN.value).any(axis=0)
        preference = pack.family.preference[rows]
        best = pairs.best_of_each_frame(
            [lambda at: unsure[at], pairs.doubts, lambda at: preference[at], lambda at: motor[at]]
        )
        return rows[best], motor[best]
