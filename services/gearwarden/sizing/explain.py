"""Turns chosen variants of a judgement into results that a person can follow."""

import math
import struct
from collections.abc import Iterable, Sequence
from functools import cached_property, lru_cache
from typing import Any, NamedTuple

import numpy as np

from gearwarden.catalog.family import Rows
from gearwarden.load.motors import ListedMotor, find_motor
from gearwarden.load.vocabulary import DUTY_FIGURES, INPUTS, SUMMARY_VALUES, duty_field
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import check_fact, verdict_in
from gearwarden.rulebook.pack import Pack, fill
from gearwarden.sizing.judgement import Judgement
from gearwarden.sizing.ordering import code_lacks, order, order_code, order_notes
from gearwarden.sizing.plain_names import asked_for, in_a_row, plain_name, split_unit
from gearwarden.sizing.printed import Printed, printed_of
from gearwarden.sizing.ranking import unread
from gearwarden.sizing.results import Assessment, CheckResult, Note, Rejection
from gearwarden.wording import comparison, readable

_REPORTED_INPUTS = (*SUMMARY_VALUES, "load_inertia_kgm2")
_MOST_UNJUDGED = 500
_NUMBERS = struct.Struct("6d")
_STATUSES = list(Status)
_SKIPPED, _PASS, _UNKNOWN, _WARN, _FAIL = map(int, Status)


class _OfPack(NamedTuple):
    sizes: list[bool]  # of each check
    sizing: frozenset[str]  # the ids of those checks
    shown: list[str]  # the inputs and quantities that a result lists
    unjudged: dict[tuple[Any, ...], CheckResult]  # most results, and alike from duty to duty


@lru_cache(maxsize=32)
def _kept_of(pack: Pack) -> _OfPack:
    checks, per_segment = pack.checks_of("duty"), pack.formulas.per_segment
    shown = [n for n, spec in pack.quantities.items() if not spec.hidden and n not in per_segment]
    sizing = frozenset(check.id for check in checks if check.spec.sizes)
    return _OfPack([check.spec.sizes for check in checks], sizing, [*_REPORTED_INPUTS, *shown], {})


@lru_cache(maxsize=512)
def _facts_of(pack: Pack, statuses: tuple[int, ...]) -> frozenset[str]:
    judged = zip(pack.checks_of("duty"), statuses, strict=True)
    return pack.decider.decide(check_fact(check.id, _STATUSES[status]) for check, status in judged)


class Explainer:
    """`index` counts through `chosen`. Each array is read once for all of them, which is far
    quicker than picking single numbers out of it."""

    def __init__(self, judgement: Judgement, chosen: Rows, catalog_hash: str) -> None:
        self.pack, self.catalog_hash = judgement.pack, catalog_hash
        self.case = judgement.case
        self.rows: list[int] = judgement.rows[chosen].tolist()
        self._judgement, self._chosen = judgement, chosen
        self._assessed: dict[int, Assessment] = {}
        self._made: dict[tuple[Any, ...], CheckResult] = {}
        self._sizes, self._sizing, self._shown, self._unjudged = _kept_of(self.pack)
        if len(self._unjudged) > _MOST_UNJUDGED:
            self._unjudged.clear()

    @cached_property
    def overloads(self) -> Any:
        """The utilisation of each variant's worst failure; 0 where it has none."""
        return self._judgement.overload(self._chosen)

    def group(self, index: int) -> tuple[str, ...]:
        """One recommendation is made for each."""
        printed = self._printed(index)
        return self.pack.family.manifest.vendor, printed.kind, str(printed.is_component)

    def is_component(self, index: int) -> bool:
        return self._printed(index).is_component

    def size(self, index: int) -> str:
        return self._printed(index).size

    def order_code(self, index: int) -> str:
        return order_code(self.pack.family, self.rows[index], self.case.motor)

    def assess(self, index: int) -> Assessment:
        """A recommendation is often on the page too."""
        if index not in self._assessed:
            self._assessed[index] = self._assessment(index)
        return self._assessed[index]

    def _assessment(self, index: int) -> Assessment:
        pack, family, row = self.pack, self.pack.family, self.rows[index]
        printed = self._printed(index)
        checks = self._checks(index, range(len(self._judgement.checks)))
        facts = _facts_of(pack, statuses := tuple(self._statuses[index]))
        judged = list(zip(checks, self._sizes, statuses, strict=True))
        sizing = [r for r, sizes, s in judged if s == _FAIL or (sizes and s in (_PASS, _WARN))]
        opened = [(result, sizes) for result, sizes, status in judged if status > _PASS]
        opened.sort(key=lambda each: (-each[0].status, not each[1], -each[0].overload))
        case, typed = self._judgement.case, self._judgement.typed
        code, parts = order(family, row, case.motor, typed)
        return Assessment(
            model=family.model_code(row),
            order_code=code,
            order_parts=parts,
            vendor=family.manifest.vendor,
            series=printed.series,
            frame=printed.frame,
            ratio=printed.ratio,
            ratings=dict(printed.ratings),
            verdict=verdict_in(facts),
            quantities={
                name: values[index]
                for name, values in self._quantities.items()
                if not math.isnan(values[index])
            },
            checks=checks,
            limiting=max(sizing, key=lambda r: (r.status == _FAIL, r.overload), default=None),
            notes=[*self._notes(index, facts), *order_notes(family, row, parts), *self._remarks],
            order_code_lacks=code_lacks(family, row, parts, case.motor, typed),
            vendor_name=family.manifest.vendor_name,
            kind=printed.kind,
            is_component=printed.is_component,
            build_note=printed.build_note,
            size=printed.size,
            load_limits_unknown=any(r.status == Status.UNKNOWN and sizes for r, sizes in opened),
            open_checks=[result for result, _ in opened],
            sizing_checks=self._sizing,
            motor=self._motor,
            rules_hash=pack.hash,
            catalog_hash=self.catalog_hash,
        )

    def reject(self, index: int) -> Rejection:
        family, row = self.pack.family, self.rows[index]
        statuses = enumerate(self._statuses[index])
        failed = self._checks(index, (n for n, status in statuses if status == _FAIL))
        return Rejection(
            frame=family.word("frame", row),
            vendor=family.manifest.vendor,
            model=family.model_code(row),
            order_code=self.order_code(index),
            checks=sorted(failed, key=lambda result: -result.overload),
        )

    def _printed(self, index: int) -> Printed:
        return printed_of(self.pack.family, self.rows[index])

    @cached_property
    def _statuses(self) -> Any:
        return self._judgement.statuses.take(self._chosen, axis=1).T.tolist()

    @cached_property
    def _numbers(self) -> Any:
        """By variant, then by check, as bytes: NaN would equal nothing."""
        table = self._judgement.table(self._chosen)
        # What is not reported must not tell two results apart.
        skipped = table.status == _SKIPPED
        demand = np.where(skipped, np.nan, table.demand)
        unjudged = skipped | (table.status == _UNKNOWN)
        reported = np.where(unjudged, np.nan, table.utilisation)
        columns = (table.applies, demand, table.limit, table.warn_above, table.floor, reported)
        return np.array(columns).T.copy().view(f"V{_NUMBERS.size}")[:, :, 0]

    @cached_property
    def _motor(self) -> ListedMotor | None:
        motor = self.case.stated.motor
        return find_motor(motor.model) if motor and motor.model else None

    @cached_property
    def _remarks(self) -> list[Note]:
        notes = list(self.case.remarks)
        if silent := dict.fromkeys(map(duty_field, unread(self.pack, self.case))):
            unchecked = in_a_row((f"the {plain_name(name)}" for name in silent), "or")
            message = f"This vendor's method does not check {unchecked}. Ask the vendor."
            notes.append(Note("not_judged", message, self.pack.family.manifest.title))
        return notes

    @cached_property
    def _quantities(self) -> dict[str, list[float]]:
        """Without those that no variant has."""
        found, value = {}, self._judgement.scope.value_unguarded
        with np.errstate(all="ignore"):
            for name in self._shown:
                if getattr(values := value(name), "ndim", 0):
                    found[name] = values.take(self._chosen).tolist()
                elif values == values:
                    found[name] = [float(values)] * len(self.rows)
        return found

    def _checks(self, index: int, positions: Iterable[int]) -> list[CheckResult]:
        """Variants that differ little get many results alike, so each is made once."""
        statuses, cells, found = self._statuses[index], self._numbers[index].tolist(), []
        outcomes, at = self._judgement.outcomes, self._chosen.item(index)
        for position in positions:
            status, missing = statuses[position], []
            if status != _PASS and (lacking := outcomes[position].missing):
                missing = [
                    n for n, where in lacking.items() if (where[at] if where.ndim else where)
                ]
            made = self._unjudged if status < _WARN and status != _PASS else self._made
            key = (position, status, cells[position], *missing)
            if (result := made.get(key)) is None:
                listed = _NUMBERS.unpack(cells[position])
                result = self._result(position, index, _STATUSES[status], listed, missing)
                if status < _WARN:  # advice may name the variant's own figures
                    made[key] = result
            found.append(result)
        return found

    def _result(
        self,
        position: int,
        index: int,
        status: Status,
        numbers: Sequence[float],
        missing: list[str],
    ) -> CheckResult:
        check = self._judgement.checks[position]
        spec = check.spec
        applies, demand, limit, warn_above, floor, used = numbers
        if applies == 0:
            missing, message = [], f"Does not apply to this duty. Its condition is: {spec.when}."
        elif status == _SKIPPED:
            missing = list(dict.fromkeys(duty_field(name) for name in missing if name in INPUTS))
            message = _skipped(tuple(missing))
        elif status == _UNKNOWN:
            message = _wanted(self.pack, missing)
        else:
            broken = status != _PASS
            message = comparison(
                spec.title,
                demand,
                limit,
                warn_above,
                floor,
                spec.unit,
                broken=broken,
                own=spec.message,
            )
            if broken:
                message += f" {self._fill(spec.advice or '', index)}"
        return CheckResult(
            id=spec.id,
            title=spec.title or "",
            status=status,
            demand=demand,
            limit=floor if demand < floor else limit,
            warn_above=warn_above if check.warn_above else math.nan,
            unit=spec.unit,
            utilisation=used,
            source=check.source,
            message=message,
            missing=missing,
        )

    def _fill(self, text: str, index: int) -> str:
        if "{" not in text:
            return text
        return fill(text, self._judgement.scope, self._chosen.item(index))

    def _notes(self, index: int, facts: frozenset[str]) -> list[Note]:
        notes = [
            Note(spec.id, f"{spec.title}. {self._fill(spec.advice, index)}", spec.source or "")
            for spec in self.pack.consequences.values()
            if spec.id in facts and spec.title and spec.advice
        ]
        for name, column in self._judgement.supplied.items():
            value = column[self._chosen[index]]
            if math.isnan(self.pack.family.numbers(name)[self.rows[index]]) and not math.isnan(
                value
            ):
                amount = readable(value, split_unit(name)[1])
                message = f"You entered {amount} for {asked_for([name])}. The catalog has none."
                notes.append(Note("supplied_figure", message, "The duty"))
        return notes


@lru_cache(maxsize=256)
def _skipped(fields: tuple[str, ...]) -> str:
    return f"Not checked. To check it, enter {asked_for(fields)}."


def _wanted(pack: Pack, figures: list[str]) -> str:
    if not figures:
        return "Cannot be checked: the vendor's formula gives no result for this duty."

    def about(names: list[str]) -> list[str]:
        return [*dict.fromkeys(pack.figures[name].about for name in names if name in pack.figures)]

    sentences = []
    if own := [name for name in figures if name in DUTY_FIGURES]:
        fields = asked_for(DUTY_FIGURES[name] for name in own)
        sentences += [f"Cannot be checked without {fields}.", *about(own)]
    if printed := [name for name in figures if name not in DUTY_FIGURES]:
        names = in_a_row((f"the {plain_name(name)}" for name in printed), "or")
        whose = "This reducer's figures lack"
        if not pack.family.from_user:
            whose = f"The tables from {pack.family.manifest.vendor_name} do not give"
        keys = f"the figure{'s' * (len(printed) > 1)} {in_a_row(printed)}"
        advice = about(printed) or ["Ask the vendor."]
        sentences += [f"{whose} {names}.", *advice, f"Then enter {keys}."]
    return " ".join(sentences)
