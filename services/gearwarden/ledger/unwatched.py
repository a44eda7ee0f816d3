"""The checks of an axis's rules that are not being applied to it, and why."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting import strains as strain
from gearwarden.ledger.counting.windows import ENOUGH_MINUTES, WINDOW_MINUTES
from gearwarden.ledger.ledger import Ledger
from gearwarden.load.measured_load import FORCES
from gearwarden.load.samples import OPTIONAL_SIGNALS, Samples
from gearwarden.load.summary import Values
from gearwarden.load.vocabulary import (
    CONDITION_VALUES,
    INPUTS,
    LEDGER_VALUES,
    RECORD_VALUES,
    SUMMARY_VALUES,
    duty_field,
)
from gearwarden.rulebook.checks import Check, Status
from gearwarden.rulebook.expression import Name
from gearwarden.rulebook.scope import Scope
from gearwarden.wording import readable

Kind = Literal["data", "signal", "figure", "input", "sizing"]
Reason = tuple[Kind, str]

_SIGNAL_WORDS = {
    "surface_temperature_c": "surface temperature",
    "ambient_c": "ambient temperature",
    "humidity_percent": "humidity",
    "radial_n": "radial force",
    "axial_n": "axial force",
}
_OF_THE_AXIS = ("motor_", "belt_", "case_rotates", "parts_without_code")
# These describe how a duty was stated, and say nothing of a reducer.
_OF_A_STATEMENT = {*RECORD_VALUES, "nominal_ratio"}
# What a total is summed from.
_SUMMED_FROM = {
    "life_used": "life_moving_h",
    "bearing_life_used": "bearing_life_h",
    "shock_budget_used": "allowed_shocks",
}
_SUMS = {"bearing_life_h": "a bearing's life", "allowed_shocks": "the number of shocks allowed"}
_OF_MOTION = {"torque_nm", "mean_speed_rpm", "largest_swing_deg", "life_used", "bearing_life_used"}
_ANY_LOAD = dict.fromkeys(("torque_nm", "speed_rpm", *SUMMARY_VALUES), 1.0)
_ANY_SHOCK = dict.fromkeys(("shock_torque_nm", "shock_speed_rpm", "shock_time_s"), 1.0)


@dataclass(frozen=True)
class Unwatched:
    check: str
    title: str
    kind: Kind
    reason: str


def unwatched(ledger: Ledger) -> list[Unwatched]:
    """What a user can mend comes first. A check that cannot concern this reducer is left out."""
    survey = _Survey(ledger)
    found = [
        Unwatched(check.id, check.spec.title or "", *reason)
        for check in ledger.profile.whole_pack.checks.values()
        if (reason := survey.reason(check))
    ]
    return sorted(found, key=lambda each: get_args(Kind).index(each.kind))


class _Survey:
    def __init__(self, ledger: Ledger) -> None:
        self.ledger, self.profile, self.pack = ledger, ledger.profile, ledger.profile.pack
        self.totals = totals = ledger.usage.totals()
        self.signals = _signals_now(ledger)
        optional = {name: np.array([value]) for name, value in self.signals.items()}
        speed_rpm, torque_nm = np.maximum([[totals.peak_speed_rpm], [totals.peak_torque_nm]], 1e-6)
        worst = Samples(np.zeros(1, np.int64), speed_rpm, torque_nm, optional)
        sample = self.profile.sample_values(worst)
        self.values: dict[str, Mapping[str, Values]] = {
            "sample": sample,
            "window": _ANY_LOAD | sample | {"held_torque_nm": sample["torque_nm"]},
            "ledger": dict.fromkeys(LEDGER_VALUES, 1.0),
        }
        self.doubts = _doubts(ledger)
        self.creeps = _creeps(ledger)

    def reason(self, check: Check) -> Reason | None:
        leaves = self.pack.formulas.leaves(*check.nodes)
        if check.id not in self.pack.checks:
            return "input", "The axis has no design_duty or baseline to be compared with."
        if check.id.startswith("implausible_") or not self._may_apply(check):
            return None
        subject = next((each for each in check.spec.judges if each != "duty"), None)
        if subject is None:
            return self._of_sizing(check, leaves)
        lacking = self._lacking(check, self.profile.scope(self.values[subject]), leaves)
        for total in leaves & _SUMMED_FROM.keys():
            lacking = lacking or self._not_summed(_SUMMED_FROM[total])
        return lacking or self._too_little(check, subject, leaves)

    def _may_apply(self, check: Check) -> bool:
        """False if its condition fails for this reducer and this axis, whatever the load."""
        if check.when is None:
            return True
        leaves = self.pack.formulas.leaves(check.when)
        if leaves and leaves <= _OF_A_STATEMENT:
            return False
        free = [name for name in leaves & INPUTS.keys() if not name.startswith(_OF_THE_AXIS)]
        scopes = (self.profile.scope(dict.fromkeys(free, value)) for value in (np.nan, 1e6))
        return any(scope.evaluate(check.when) != 0 for scope in scopes)

    def _of_sizing(self, check: Check, leaves: frozenset[str]) -> Reason:
        if other := check.spec.watched_as:
            title = self.profile.whole_pack.checks[other].spec.title
            return "sizing", f"Only sizing makes this check. “{title}” stands in for it."
        if not self.profile.motor and any(
            name.startswith("motor_") for name in leaves & INPUTS.keys()
        ):
            return "sizing", "Only sizing makes this check, and the axis states no motor."
        return "sizing", "Only sizing makes this check: run `gearwarden axes right-size`."

    def _lacking(self, check: Check, scope: Scope, leaves: frozenset[str]) -> Reason | None:
        forces = [name for name in FORCES if name in leaves]
        load = self.profile.axis.external_load
        if forces and not any(n in self.signals or getattr(load, n, 0) for n in forces):
            return self._explain(forces)
        outcome = check.judge(scope)
        unjudged = np.isin(outcome.status, (Status.SKIPPED, Status.UNKNOWN))
        if not np.any(unjudged & (outcome.applies != 0)):
            return None
        missing = (name for name, where in outcome.missing.items() if np.any(where))
        return self._explain(missing)

    def _not_summed(self, name: str) -> Reason | None:
        # A count of shocks that is a plain figure holds for one stated stop, and sums nothing.
        if not self.pack.defines(name) and name != "life_moving_h":
            return "figure", f"The rules for this reducer have no formula for {_SUMS[name]}."
        scope = self.profile.scope(_ANY_SHOCK | dict(self.values["window"]))
        missing = scope.missing(Name(name))
        if name == "allowed_shocks":
            missing = missing | scope.missing(Name("shock_threshold_nm"))
        return self._explain(missing)

    def _explain(self, missing: Iterable[str]) -> Reason | None:
        missing = sorted(missing)
        if signals := [name for name in missing if name in OPTIONAL_SIGNALS]:
            words = " or ".join(_SIGNAL_WORDS[name] for name in signals)
            came = any(name in self.ledger.notes.usage.busiest.highest for name in signals)
            reason = f"No {words} has come {'lately' if came else 'from this axis'}"
            if signals[0] in FORCES:
                reason += ", and none is stated under external_load"
            return "signal", f"{reason}."
        if figures := [name for name in missing if name not in INPUTS]:
            if not self.profile.axis.model and not self.profile.axis.reducer:
                return "figure", "The axis is unrated; give its model, or its reducer's figures."
            if self.profile.family.from_user:
                return "figure", f"The reducer's figures lack {', '.join(figures)}."
            advice = "Ask the vendor, and enter it under `figures`."
            return "figure", f"The catalog does not give {', '.join(figures)}. {advice}"
        if inputs := {duty_field(name) for name in missing if name in CONDITION_VALUES}:
            return "input", f"The axis does not state {', '.join(sorted(inputs))}."
        return None

    def _too_little(self, check: Check, subject: str, leaves: frozenset[str]) -> Reason | None:
        if subject != "ledger" and not self.totals.samples:
            return "data", "No usable telemetry has come yet."
        if self.creeps and leaves & _OF_MOTION:
            return "data", (
                f"The axis turns at less than its standstill_rpm of "
                f"{readable(self.profile.standstill_rpm)}, which counts as rest. If that is its "
                "work, lower standstill_rpm and recount."
            )
        if subject != "window":
            return None
        if self.doubts is None:
            return "data", f"It needs {ENOUGH_MINUTES} whole minutes of observed time."
        if check.id not in self.ledger.notes.alerts.episodes:
            for name, (judged, feared, reason) in self.doubts.items():
                if name in leaves and np.any(_broken(check, feared) & ~_broken(check, judged)):
                    return "data", reason
        return None


def _broken(check: Check, scope: Scope) -> np.ndarray:
    return np.asarray(check.judge(scope).status >= Status.WARN)


def _signals_now(ledger: Ledger) -> dict[str, float]:
    """The highest of each that has come, but for those that the recent minutes show to be gone."""
    usage, signals = ledger.usage, dict(ledger.notes.usage.busiest.highest)
    recent = {"surface_temperature_c": usage.minutes.cells[row.SURFACE_C]}
    if ledger.profile.windows_have_forces:
        recent |= {name: usage.strains.cells[n] for name, n in strain.FORCE_ROWS.items()}
    return {n: v for n, v in signals.items() if n not in recent or not np.isnan(recent[n]).all()}


def _creeps(ledger: Ledger) -> bool:
    """It has never passed for moving, or has lately kept to one direction while it did not."""
    totals, cells = ledger.usage.totals(), ledger.usage.minutes.cells
    if not totals.moving_ns:
        return bool(totals.observed_ns and totals.peak_speed_rpm)
    one_way = np.fmin(cells[row.HIGH_SPEED], cells[row.LOW_SPEED]) < 0
    return int((one_way & (cells[row.MOVING_NS] == 0)).sum()) >= ENOUGH_MINUTES


def _doubts(ledger: Ledger) -> dict[str, tuple[Scope, Scope, str]] | None:
    """For each input that waits for enough evidence: the last hour's windows as they were judged,
    as they would be without waiting, and why they wait. None if no window could be judged."""
    usage, scope = ledger.usage, ledger.profile.scope
    keys = usage.minutes.keys[~np.isnan(usage.minutes.cells[row.JUDGED])]
    if not len(keys) or not (windows := usage.windows_at(keys[-6 * WINDOW_MINUTES :])).enough.any():
        return None
    back, values = windows.back, windows.values
    swing_deg = np.nan_to_num(back.of(back.minutes.cells[row.SWING_DEG])) * back.inside
    is_newest = np.arange(len(back.ends)) == len(back.ends) - 1
    feared = {
        "busiest_duty_percent": (
            np.where(back.duty.whole_hour[-1] | ~is_newest, 0, back.duty.as_observed),
            "The duty mode is not known: the data covers too little of the last hour to show the "
            "axis's cycle.",
        ),
        "recurring_torque_nm": (
            values["peak_torque_nm"],
            "The torque has passed this limit, but too seldom to be told from an emergency stop.",
        ),
        "largest_swing_deg": (
            np.where(is_newest & (swing_deg.max(axis=1) > 0), swing_deg.max(axis=1), np.inf),
            "The axis has moved too little in the last hour to tell small swings from a twitch.",
        ),
    }
    judged = scope(values)
    return {name: (judged, scope(values | {name: v}), why) for name, (v, why) in feared.items()}
