"""One family's variants judged against one load, all at once."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from gearwarden.catalog.family import Rows
from gearwarden.errors import InputError, did_you_mean
from gearwarden.load.duty import Duty, Figure
from gearwarden.load.summary import LoadSummary, summarise
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import Verdict
from gearwarden.rulebook.library import Library
from gearwarden.rulebook.pack import Pack

# Breaks ties between ratios when the duty names no motor. No check depends on it.
USUAL_MOTOR_SPEED_RPM = 3000.0


@dataclass(frozen=True)
class Case:
    """What a reducer is judged against, however it was stated or measured."""

    load: LoadSummary
    figures: Sequence[Figure] = ()

    @classmethod
    def of(cls, duty: Duty) -> "Case":
        return cls(summarise(duty), duty.figures)


class Judgement:
    def __init__(self, pack: Pack, rows: Rows, case: Case) -> None:
        self.pack, self.rows, self.load = pack, rows, case.load
        self.supplied = supplied_figures(pack, rows, case.figures)
        self.scope = pack.scope(rows, case.load, self.supplied)
        self.checks = pack.checks_of("duty")
        self.outcomes = [check.judge(self.scope) for check in self.checks]
        self.statuses = self._stack([outcome.status for outcome in self.outcomes], np.int8)

    def _stack(self, values: list[Any], dtype: Any) -> Any:
        """A row for each check and a column for each variant."""
        table = np.empty((len(values), len(self.rows)), dtype)
        for row, value in zip(table, values, strict=True):
            row[:] = value
        return table

    @cached_property
    def utilisations(self) -> Any:
        return self._stack([outcome.utilisation for outcome in self.outcomes], float)

    @cached_property
    def verdicts(self) -> Any:
        occurring = np.bitwise_or.reduce(1 << self.statuses, axis=0, initial=0)
        verdict_of = np.zeros(1 << len(Status), dtype=np.int8)
        for bits in np.unique(occurring):
            verdict_of[bits] = self.pack.decider.verdict(s for s in Status if bits >> s & 1)
        return verdict_of[occurring]

    def ranking(self) -> Rows:
        """Positions in `rows`, from the best variant to the worst."""
        family = self.pack.family
        failed = self.statuses == Status.FAIL
        overload = np.where(failed, self.utilisations, 0).max(axis=0, initial=0)
        # The highest ratio that the motor can turn asks the least torque of it.
        ratio = family.numbers("ratio")[self.rows]
        values = self.load.values
        motor_rpm = values.get("motor_max_speed_rpm", USUAL_MOTOR_SPEED_RPM)
        too_high = ratio * values["peak_speed_rpm"] > motor_rpm
        return np.lexsort(
            (
                self.rows,
                np.where(too_high, ratio, -ratio),
                too_high,
                family.preference[self.rows],
                (self.statuses >= Status.UNKNOWN).sum(axis=0),
                overload,
                failed.sum(axis=0),
                self.verdicts,
            )
        )

    def verdict(self, index: int) -> Verdict:
        return Verdict(self.verdicts[index])


def supplied_figures(pack: Pack, rows: Rows, figures: Sequence[Figure]) -> dict[str, Any]:
    """The user's figures as columns: each holds only for the frame or model that it names."""
    family = pack.family
    columns: dict[str, Any] = {}
    for figure in figures:
        wanted = figure.model.upper()
        named = np.strings.upper(family.words("frame")[rows]) == wanted
        for code, row in family.models.items():
            if wanted in (code.upper(), code.upper().rpartition("-")[0]):
                named |= family.model_of[rows] == family.model_of[row]
        if named.any():
            earlier = columns.get(figure.name, np.nan)
            columns[figure.name] = np.where(named, figure.value, earlier)
    return columns


def require_usable(figures: Sequence[Figure], library: Library, place: str = "figures") -> None:
    """A figure that reaches no formula would leave its check unknown without a word."""
    for index, figure in enumerate(figures):
        for family, pack in library.packs.items():
            rows = np.arange(len(family))
            if supplied := supplied_figures(pack, rows, [figure]):
                known = {*pack.figures, *family.number_columns}
                if figure.name not in known:
                    cause = f"no figure is called {figure.name}{did_you_mean(figure.name, known)}"
                    raise InputError(f"{place}[{index}].name", cause)
                named = ~np.isnan(supplied[figure.name])
                if not np.isnan(family.numbers(figure.name)[named]).any():
                    cause = f"the catalogue gives {figure.name} for {figure.model}, and that stands"
                    raise InputError(f"{place}[{index}].name", cause)
                break
        else:
            raise InputError(f"{place}[{index}].model", f"{figure.model!r} is no frame or model")
