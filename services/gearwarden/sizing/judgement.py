"""One family's variants judged against one load, all at once."""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from gearwarden.catalog.family import Rows
from gearwarden.errors import InputError, did_you_mean
from gearwarden.load.duty import Figure
from gearwarden.load.summary import LoadSummary
from gearwarden.rulebook.checks import Check, Outcome, Status
from gearwarden.rulebook.decisions import Decider, Verdict
from gearwarden.rulebook.library import Library
from gearwarden.rulebook.pack import Pack
from gearwarden.rulebook.scope import Scope
from gearwarden.sizing.case import Case as Case
from gearwarden.sizing.kept import kept_for
from gearwarden.sizing.measured_demands import Measuring
from gearwarden.sizing.ordering import parts_without_code

# Breaks ties between ratios when the duty names no motor. No check depends on it.
USUAL_MOTOR_SPEED_RPM = 3000.0
# What keeps a variant from a plain pass, the gravest highest. A load limit is a check that sizes.
OTHER_WARNS, OTHER_UNKNOWN, LOAD_WARNS, LOAD_UNKNOWN = 1, 2, 4, 8

_SKIPPED, _UNKNOWN = np.int8(Status.SKIPPED), np.int8(Status.UNKNOWN)

Key = Callable[[Rows], Any]


class Judgement:
    def __init__(
        self, pack: Pack, rows: Rows, case: Case, typed: Sequence[str] = (), *, recurs: bool = False
    ) -> None:
        """`typed` holds the codes of parts that the user has already chosen. `recurs` says that
        these rows will be judged again, under other loads."""
        self.pack, self.rows, self.case, self.typed = pack, rows, case, typed
        load = case.load
        if (lacking := parts_without_code(pack.family, rows, case.motor, typed)) is not None:
            load = LoadSummary({**load.values, "parts_without_code": lacking}, load.spectrum)
        self.supplied = supplied_figures(pack, rows, case.figures)
        measuring = case.measured and Measuring(pack, rows, self.supplied, load, case.measured)
        load = measuring.with_shocks() if measuring else load
        self.checks = pack.checks_of("duty")
        with np.errstate(all="ignore"):
            if recurs and not self.supplied:
                self.scope, self.outcomes = kept_for(pack, rows).judged(load, _outcome)
            else:
                self.scope = pack.scope(rows, load, self.supplied)
                self.outcomes = [_outcome(check, self.scope) for check in self.checks]
        if measuring:
            self.outcomes = measuring.worst_of_spells(self.checks, self.outcomes)
        # A row for each check and a column for each variant.
        self.statuses = np.empty((len(self.checks), len(rows)), np.int8)
        for n, outcome in enumerate(self.outcomes):
            self.statuses[n] = outcome.status
        # Of each check. Few trouble any variant, and the others need not be looked at again.
        self.worst = self.statuses.max(axis=1, initial=0)

    def table(self, at: Rows) -> Outcome:
        """The numbers of all checks at once: a row for each, and a column for each variant."""
        cells = [
            values
            for found in self.outcomes
            for values in (found.demand, found.limit, found.warn_above, found.floor, found.applies)
        ]
        varying = {n: v for n, v in enumerate(cells) if type(v) is np.ndarray and v.ndim}
        for n in varying:
            cells[n] = 0.0
        numbers = np.repeat(np.array(cells, float)[:, None], len(at), axis=1)
        for n, values in varying.items():
            numbers[n] = values[at]
        demand, limit, warn_above, floor, applies = (numbers[k::5] for k in range(5))
        return Outcome(
            self.statuses.take(at, axis=1), demand, limit, warn_above, floor, applies, {}
        )

    def doubts(self, at: Rows) -> Any:
        troubled = (self.worst >= _UNKNOWN).nonzero()[0]
        statuses = self.statuses[troubled[:, None], at]
        doubts = _doubts_of(self.pack)[troubled[:, None], statuses]
        return np.bitwise_or.reduce(doubts, axis=0, initial=0)

    @cached_property
    def verdicts(self) -> Any:
        varies = self.statuses.min(axis=1, initial=len(Status)) < self.worst
        shared = np.bitwise_or.reduce(1 << self.worst[~varies], initial=0)
        occurring = np.bitwise_or.reduce(1 << self.statuses[varies], axis=0, initial=shared)
        verdict_of = np.zeros(1 << len(Status), dtype=np.int8)
        for bits in np.bincount(occurring).nonzero()[0].tolist():
            verdict_of[bits] = _verdict(self.pack.decider, bits)
        return verdict_of.take(occurring)

    @cached_property
    def fitting(self) -> Rows:
        """The positions in `rows` of the variants that do not fail."""
        return np.flatnonzero(self.verdicts != Verdict.FAIL.value)

    @cached_property
    def frame_count(self) -> int:
        if self.rows is (family := self.pack.family).default_rows:
            return family.frame_count
        return int(np.count_nonzero(np.bincount(family.frame_of.take(self.rows))))

    def best_of_each_frame(self, wishes: Sequence[Key] = (), *, fitting_only: bool = False) -> Rows:
        """Positions in `rows`: one for each frame, in the catalog's order.

        `wishes` decide among the variants that do not fail, ahead of the usual preferences.
        """
        left = self.fitting if fitting_only else np.arange(len(self.rows))
        frame = self.pack.family.frame_of.take(self.rows.take(left))
        frames, most = np.count_nonzero(np.bincount(frame)), self.pack.family.frame_count
        # Each key drops the variants that another of their frame beats, so later keys cost little.
        for key in self._keys(wishes):
            if len(left) == frames:
                break
            values = key(left)
            if not np.count_nonzero(values != values[0]):
                continue
            best = np.full(most, np.inf)
            np.minimum.at(best, frame, values := values.astype(float, copy=False))
            tied = (values == best.take(frame)).nonzero()[0]
            left, frame = left.take(tied), frame.take(tied)
        return left[np.argsort(frame)]

    def _keys(self, wishes: Sequence[Key]) -> list[Key]:
        """What makes one variant better than another, the weightiest first. Lower is better."""
        family, values = self.pack.family, self.case.load.values
        ratio = family.numbers("ratio").take(self.rows) * values.get("belt_ratio", 1)
        # The highest ratio that the motor can turn asks the least torque of it.
        motor_rpm = values.get("motor_max_speed_rpm", USUAL_MOTOR_SPEED_RPM)
        too_high = ratio * values["peak_speed_rpm"] > motor_rpm
        ratio_keys: list[Key] = [
            lambda at: too_high[at],
            lambda at: np.where(too_high[at], ratio[at], -ratio[at]),
        ]
        if "nominal_ratio" in values:
            ratio_keys = [lambda at: np.abs(ratio[at] - values["nominal_ratio"])]
        # A model that fails anyway is shown with a bore that the motor goes into.
        too_narrow = family.numbers("bore_mm").take(self.rows) < values.get("motor_shaft_mm", 0)
        return [
            lambda at: self.verdicts[at],
            lambda at: too_narrow[at],
            self.overload,
            lambda at: self._count(Status.FAIL, at),
            *wishes,
            lambda at: self._count(Status.UNKNOWN, at),
            lambda at: family.preference[self.rows[at]],
            *ratio_keys,
            lambda at: at,
        ]

    def _count(self, least: Status, at: Rows) -> Any:
        """For each variant, its checks of this status or a worse one."""
        reached = self.statuses[self.worst >= least.value].take(at, axis=1) >= least.value
        return reached.sum(axis=0, dtype=np.int16)

    def overload(self, at: Rows) -> Any:
        """The utilisation of each variant's worst failure; 0 where it has none."""
        worst = np.zeros(len(at))
        if not np.count_nonzero(self.verdicts.take(at) == Verdict.FAIL.value):
            return worst
        for n in (self.worst == Status.FAIL.value).nonzero()[0].tolist():
            if len(some := (self.statuses[n].take(at) == Status.FAIL.value).nonzero()[0]):
                found, rows = self.outcomes[n], at.take(some)
                demand, limit, floor = (
                    values.take(rows) if getattr(values, "ndim", 0) else values
                    for values in (found.demand, found.limit, found.floor)
                )
                used = Outcome(None, demand, limit, None, floor, None, {}).utilisation
                worst[some] = np.fmax(worst.take(some), np.fmax(used, 1))
        return worst


@lru_cache(maxsize=64)
def _doubts_of(pack: Pack) -> Any:
    """By check and status."""
    load = np.array([check.spec.sizes for check in pack.checks_of("duty")], bool)
    doubts = np.zeros((len(load), len(Status)), np.int64)
    doubts[:, Status.UNKNOWN] = np.where(load, LOAD_UNKNOWN, OTHER_UNKNOWN)
    doubts[:, Status.WARN] = np.where(load, LOAD_WARNS, OTHER_WARNS)
    return doubts


@lru_cache(maxsize=1024)
def _verdict(decider: Decider, bits: int) -> Verdict:
    return decider.verdict(status for status in Status if bits >> status & 1)


def _outcome(check: Check, scope: Scope) -> Outcome:
    """Most checks of a motor or a belt apply to no variant, and then show only their bounds."""
    evaluate = scope.evaluate_unguarded
    applies = evaluate(check.when) if check.when else 1.0
    if getattr(applies, "ndim", 0) or applies != 0:
        return check.judge_unguarded(scope)
    limit = evaluate(check.limit)
    warn_above = evaluate(check.warn_above) if check.warn_above else np.inf
    return Outcome(_SKIPPED, np.nan, limit, warn_above, -np.inf, 0.0, {})


def supplied_figures(pack: Pack, rows: Rows, figures: Sequence[Figure]) -> dict[str, Any]:
    """The user's figures as columns: each holds only for the frame or model that it names."""
    family = pack.family
    columns: dict[str, Any] = {}
    for figure in figures:
        models = family.models_called(figure.model)
        if models and (named := np.isin(family.model_of[rows], models)).any():
            earlier = columns.get(figure.name, np.nan)
            columns[figure.name] = np.where(named, figure.value, earlier)
    return columns


def require_usable(figures: Sequence[Figure], library: Library, place: str = "figures") -> None:
    """A figure that reaches no formula would leave its check unknown without a word."""
    for index, figure in enumerate(figures):
        for family, pack in library.packs.items():
            if models := family.models_called(figure.model):
                known = {*pack.figures, *family.number_columns}
                if figure.name not in known:
                    cause = f"no figure is called {figure.name}{did_you_mean(figure.name, known)}"
                    raise InputError(f"{place}[{index}].name", cause)
                named = np.isin(family.model_of, models)
                if not np.isnan(family.numbers(figure.name)[named]).any():
                    given = f"the catalog already gives {figure.name} for {figure.model}"
                    cause = f"{given}, and it cannot be replaced"
                    raise InputError(f"{place}[{index}].name", cause)
                break
        else:
            raise InputError(f"{place}[{index}].model", f"{figure.model!r} is no frame or model")
