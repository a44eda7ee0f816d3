"""Turns one variant's column of a judgement into a result that a person can follow."""

import math

from gearwarden.catalog.family import HEADLINE_RATINGS, Family
from gearwarden.load.vocabulary import INPUTS, SUMMARY_VALUES, duty_field
from gearwarden.rulebook.checks import Status
from gearwarden.rulebook.decisions import check_fact, verdict_in
from gearwarden.rulebook.pack import Pack, element, fill
from gearwarden.sizing.judgement import Judgement
from gearwarden.sizing.results import Assessment, CheckResult, Note, Rejection
from gearwarden.wording import comparison, readable


def assess(judgement: Judgement, index: int, catalog_hash: str) -> Assessment:
    pack, scope = judgement.pack, judgement.scope
    family, row = pack.family, int(judgement.rows[index])
    checks = [_explain(judgement, n, index) for n in range(len(judgement.checks))]
    facts = pack.decider.decide(check_fact(check.id, check.status) for check in checks)
    reported = [
        name
        for name, spec in pack.quantities.items()
        if not spec.hidden and name not in pack.formulas.per_segment
    ]
    values = {
        name: float(element(scope.value(name), index)) for name in (*SUMMARY_VALUES, *reported)
    }
    sizing = [
        result
        for result, check in zip(checks, judgement.checks, strict=True)
        if result.status == Status.FAIL
        or (check.spec.sizes and result.status in (Status.PASS, Status.WARN))
    ]
    return Assessment(
        model=family.model_code(row),
        order_code=order_code(family, row, judgement.load.values.get("motor_shaft_mm")),
        vendor=family.manifest.vendor,
        series=family.word("series", row),
        frame=family.word("frame", row),
        ratio=float(family.word("ratio", row)),
        ratings=family.ratings(row, HEADLINE_RATINGS),
        verdict=verdict_in(facts),
        quantities={name: value for name, value in values.items() if not math.isnan(value)},
        checks=checks,
        limiting=max(sizing, key=lambda r: (r.status == Status.FAIL, r.utilisation), default=None),
        notes=_notes(judgement, index, facts),
        rules_hash=pack.hash,
        catalog_hash=catalog_hash,
    )


def reject(judgement: Judgement, index: int) -> Rejection:
    family, row = judgement.pack.family, int(judgement.rows[index])
    failed = [
        _explain(judgement, n, index)
        for n, status in enumerate(judgement.statuses[:, index].tolist())
        if status == Status.FAIL
    ]
    failed.sort(key=lambda result: -result.utilisation)
    return Rejection(
        family.word("frame", row), family.manifest.vendor, family.model_code(row), failed
    )


def order_code(family: Family, row: int, shaft_mm: object) -> str:
    codes = [family.model_code(row)]
    for option in family.manifest.options:
        if word := family.word(option.column, row):
            if option.shaft_separator and isinstance(shaft_mm, float):
                word += f"{option.shaft_separator}{shaft_mm:g}"
            codes.append(word)
    return "-".join(codes)


def _explain(judgement: Judgement, position: int, index: int) -> CheckResult:
    check, outcome = judgement.checks[position], judgement.outcomes[position]
    spec = check.spec
    status = Status(judgement.statuses[position, index])
    demand, limit, warn_above, floor = (
        float(element(values, index))
        for values in (outcome.demand, outcome.limit, outcome.warn_above, outcome.floor)
    )
    missing = [name for name, where in outcome.missing.items() if element(where, index)]
    if element(outcome.applies, index) == 0:
        missing, message = [], f"Does not apply; it is for when {spec.when}."
    elif status == Status.SKIPPED:
        missing = list(dict.fromkeys(duty_field(name) for name in missing if name in INPUTS))
        message = f"Not checked: the duty does not give {', '.join(missing)}."
    elif status == Status.UNKNOWN:
        message = _wanted(judgement.pack, missing)
    else:
        broken = status != Status.PASS
        message = comparison(spec.title, demand, limit, warn_above, floor, spec.unit, broken=broken)
        if broken:
            message += f" {fill(spec.advice or '', judgement.scope, index)}"
    judged = status not in (Status.SKIPPED, Status.UNKNOWN)
    return CheckResult(
        id=spec.id,
        title=spec.title or "",
        status=status,
        demand=math.nan if status == Status.SKIPPED else demand,
        limit=floor if demand < floor else limit,
        warn_above=warn_above if check.warn_above else math.nan,
        unit=spec.unit,
        utilisation=float(judgement.utilisations[position, index]) if judged else math.nan,
        source=check.source,
        message=message,
        missing=missing,
    )


def _wanted(pack: Pack, figures: list[str]) -> str:
    if not figures:
        return "Cannot be checked: the formula has no value for this duty."
    about = [f" {pack.figures[name].about}" for name in figures if name in pack.figures]
    return (
        f"Cannot be checked: the catalogue gives no {', '.join(figures)}.{''.join(about)} "
        "Give it under `figures` in the duty."
    )


def _notes(judgement: Judgement, index: int, facts: frozenset[str]) -> list[Note]:
    notes = [
        Note(
            spec.id, f"{spec.title}. {fill(spec.advice, judgement.scope, index)}", spec.source or ""
        )
        for spec in judgement.pack.consequences.values()
        if spec.id in facts and spec.title and spec.advice
    ]
    for name, column in judgement.supplied.items():
        printed = judgement.pack.family.numbers(name)[judgement.rows[index]]
        if math.isnan(printed) and not math.isnan(column[index]):
            message = f"{name} = {readable(column[index])} comes from the duty, not the catalogue."
            notes.append(Note("supplied_figure", message, "The duty"))
    return notes
