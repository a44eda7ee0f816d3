"""Numbers and comparisons as an engineer would write them."""

import math


def readable(value: float, unit: str = "") -> str:
    """Four significant figures, and whole numbers from 1,000 up."""
    if math.isnan(value):
        return "unknown"
    if math.isinf(value):
        return "unlimited"
    digits = f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{value:.4g}"
    return f"{digits} {unit}".rstrip()


def rounded(value: float, unit: str = "") -> str:
    """For amounts that nobody needs exactly, such as hours run: whole numbers from 10 up, and two
    significant figures below."""
    if not math.isfinite(value):
        return readable(value, unit)
    digits = f"{value:,.0f}" if abs(value) >= 10 else f"{round(float(f'{value:.2g}'), 3):g}"
    return f"{digits} {unit}".rstrip()


def whole_hours(hours: float) -> str:
    """Without the unit. Nobody counts service in less than tenths."""
    return rounded(round(hours, 1))


def counted(count: int, noun: str, plural: str = "") -> str:
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def _amount(value: float, unit: str) -> str:
    if unit == "s":
        for longer, length_s in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
            if value >= 2 * length_s:
                return rounded(value / length_s, longer)
    return rounded(value, unit)


def comparison(
    title: str | None,
    demand: float,
    limit: float,
    warn_above: float,
    floor: float,
    unit: str,
    *,
    broken: bool,
    own: str | None = None,
) -> str:
    """One sentence that sets a demand against the bound that matters. `own` is a rule's own
    sentence for a broken limit."""
    if own and broken and demand > limit:
        demand_text, limit_text = _amount(demand, unit), _amount(limit, unit)
        if demand_text == limit_text and "{demand}" in own and "{limit}" in own:
            demand_text, limit_text = readable(demand, unit), readable(limit, unit)
        return own.replace("{demand}", demand_text).replace("{limit}", limit_text)
    if not broken:
        relation, bound = "within the limit of", limit
    elif demand < floor:
        relation, bound = "below the lower limit of", floor
    elif math.isfinite(warn_above) and not demand > limit:
        relation, bound = "above the warning level of", warn_above
    else:
        relation, bound = "above the limit of" if demand > limit else "at the limit of", limit
    return f"{title}: {readable(demand, unit)} is {relation} {readable(bound, unit)}."
