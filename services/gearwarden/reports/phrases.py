"""Values as the pages and reports write them. Times are in UTC."""

import datetime
import math
import time
from collections.abc import Callable, Iterable
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from gearwarden.ledger.upkeep.waveforms import LOAD_UNITS
from gearwarden.load.samples import SECOND_NS
from gearwarden.v1 import fleet_pb2, selection_pb2
from gearwarden.wording import readable, rounded

# By the end of a name. Where one ending is the end of another, the longer comes first.
_UNITS = {
    "nm_per_arcmin": "Nm/arcmin",
    "nm_per_a": "Nm/A",
    **{same: same for same in ("rpm", "cc", "mm", "kg", "arcmin", "s", "h", "m")},
    "nm": "Nm",
    "n": "N",
    "kgm2": "kg·m²",
    "c": "°C",
    "hz": "Hz",
    "deg": "°",
    "percent": "%",
}
_TITLES = {
    "life_moving_h": "Life in motion",
    "life_machine_h": "Life with pauses",
    "life_years": "Life in years",
    "accel_torque_nm": "Acceleration torque",
    "accel_time_s": "Acceleration time",
    "decel_time_s": "Deceleration time",
    "rms_torque_nm": "RMS torque",
}
_SPANS = (("days", 86_400, 2), ("h", 3600, 2), ("min", 60, 2), ("s", 1, 0))


def unit_of(name: str) -> str:
    return next((unit for end, unit in _UNITS.items() if name.endswith(f"_{end}")), "")


def title_of(name: str) -> str:
    """`rated_torque_nm` as `Rated torque`."""
    ending = next((f"_{end}" for end in _UNITS if name.endswith(f"_{end}")), "")
    return _TITLES.get(name) or name.removesuffix(ending).replace("_", " ").capitalize()


def word(message: Any, field: str) -> str:
    """An enum field's value without its prefix: `ending_soon`."""
    values = message.DESCRIPTOR.fields_by_name[field].enum_type.values_by_number
    prefix = values[0].name.removesuffix("UNSPECIFIED")
    # A newer server may send a value that this release does not know.
    return str(values.get(getattr(message, field), values[0]).name.removeprefix(prefix).lower())


def percent(share: float) -> str:
    """Rounding never hides that something is used, nor on which side of its limit it is."""
    if not math.isfinite(share):
        return "over" if share > 0 else "unknown"
    if 0 < share < 0.001:
        return "< 0.1 %"
    if share != 1 and abs(share - 1) < 0.0005:
        return "> 100 %" if share > 1 else "99.9 %"
    return f"{100 * share:,.{1 if share < 10 else 0}f} %".replace(".0 ", " ")


def span(seconds: float) -> str:
    unit, length_s = next((u, s) for u, s, least in _SPANS if abs(seconds) >= least * s)
    count = seconds / length_s
    return readable(round(count, 1 if count < 100 else 0) if count >= 1 else count, unit)


def _time_ns(stamp: Timestamp | int) -> int:
    return stamp if isinstance(stamp, int) else stamp.ToNanoseconds()


def instant(stamp: Timestamp | int) -> datetime.datetime:
    since = datetime.timedelta(microseconds=_time_ns(stamp) // 1000)
    return datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC) + since


def moment(stamp: Timestamp | int) -> str:
    return f"{instant(stamp):%Y-%m-%d %H:%M:%S}"


def stamp(at: Timestamp | int) -> str:
    """In RFC 3339, to the microsecond."""
    return f"{instant(at):%Y-%m-%dT%H:%M:%S.%f}Z"


def has_waveform(excursion: Any) -> bool:
    return bool(excursion.trace) and excursion.unit in LOAD_UNITS


def shock_budget(axis: fleet_pb2.GetAxisResponse) -> str:
    """A share of 0 may mean no shocks, no budget, or shocks that cost nothing."""
    if axis.shocks_uncounted:
        return "the reducer has no torque limit"
    if axis.no_shock_budget:
        return "no allowed number is given"
    if axis.shock_count and not axis.shock_budget_used:
        return "no charge to the shock budget, as at standstill"
    return f"{percent(axis.shock_budget_used)} of the shock budget used"


def ago(stamp: Timestamp | int) -> str:
    seconds = (time.time_ns() - _time_ns(stamp)) // SECOND_NS
    if seconds < 10:
        return "just now" if seconds > -60 else "in the future"
    unit, length_s = next((u, s) for u, s, least in _SPANS if seconds >= least * s)
    return f"{seconds // length_s:,} {unit} ago"


def days_off(day: datetime.date | str) -> str:
    day = datetime.date.fromisoformat(day) if isinstance(day, str) else day
    days = (day - instant(time.time_ns()).date()).days
    if abs(days) < 2:
        return ("yesterday", "today", "tomorrow")[days + 1]
    length = f"{abs(days)} days" if abs(days) < 730 else f"{abs(days) / 365.25:,.0f} years"
    return f"in {length}" if days > 0 else f"{length} ago"


def sentence(cause: str) -> str:
    """With a capital, unless it starts with the name of a field or a file."""
    return cause[:1].upper() + cause[1:] if cause.partition(" ")[0].isalpha() else cause


def gist(outcome: Any) -> str:
    """The message of a check or an alert, without the title that it starts with."""
    return str(
        outcome.message.removeprefix(f"{outcome.title}: ").removeprefix(f"{outcome.title}. ")
    )


def judged(checks: Iterable[selection_pb2.CheckResult]) -> list[selection_pb2.CheckResult]:
    """Those that were not skipped, the worst first."""
    order = ("fail", "warn", "unknown", "pass")
    found = (check for check in checks if word(check, "status") in order)
    return sorted(found, key=lambda c: (order.index(word(c, "status")), -c.utilisation))


def lacking(checks: Iterable[selection_pb2.CheckResult]) -> list[selection_pb2.CheckResult]:
    """Those that would apply, had the duty given their inputs."""
    return [check for check in checks if word(check, "status") == "skipped" and check.missing]


_FILTERS = (
    *(unit_of, title_of, word, percent, span, moment, ago, days_off),
    *(sentence, gist, judged, lacking, rounded, stamp, has_waveform, shock_budget),
)
FILTERS: dict[str, Callable[..., Any]] = {each.__name__: each for each in _FILTERS}
