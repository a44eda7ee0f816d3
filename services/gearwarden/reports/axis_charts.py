"""An axis's ledger in pictures. A chart is None while there is nothing to draw."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from gearwarden.ledger.counting import minutes as row
from gearwarden.ledger.counting.spectrum import Cell, cells_of
from gearwarden.ledger.periods import StepName, periods_of
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.status import AxisStatus
from gearwarden.ledger.trend import edges_of_data
from gearwarden.load.samples import DAY_NS, MINUTE_NS, SECOND_NS
from gearwarden.reports import canvas
from gearwarden.reports.canvas import AMBER, BLUE, INK, MUTED, PALE_BLUE, RED, Limit, chart
from gearwarden.reports.phrases import percent
from gearwarden.rulebook.pack import element
from gearwarden.wording import readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

RECENT_MINUTES = 120
# The least share of the time that each shade of the spectrum stands for.
_SHADES = (
    (0.1, "#17477e", "Over 10 % of the time"),
    (0.01, "#5b93d1", "Over 1 %"),
    (0, "#b4cfee", "Less"),
)


def charts_of(status: AxisStatus) -> dict[str, Markup | None]:
    life = _life(status) if status.ledger.profile.pack.rates_life else None
    return overview_charts(status) | {"life": life}


def overview_charts(status: AxisStatus) -> dict[str, Markup | None]:
    limits = limits_of(status.ledger.profile)
    return {
        **_recent_charts(status, limits),
        "history": _history(status, limits),
        "forecast": _forecast(status),
        "spectrum": _spectrum(status, limits),
    }


def limits_of(profile: Profile) -> dict[str, list[Limit]]:
    """Those that raise the alerts. One that the rules do not give is NaN, and is not drawn."""

    def of(check_id: str) -> float:
        check = profile.pack.checks.get(check_id)
        return float(element(profile.scope({}).evaluate(check.limit), 0)) if check else math.nan

    speed_rpm = np.fmin(of("max_speed"), of("input_speed") / profile.constant("working_ratio"))
    return {
        "torque": [
            Limit("Rated", profile.rated_torque_nm, MUTED),
            Limit("Acceleration limit", profile.shock_threshold_nm, AMBER),
            Limit("Momentary limit", of("momentary_torque"), RED),
        ],
        "speed": [Limit("Limit", float(speed_rpm), RED)],
        "temperature": [
            Limit("Grease ages above", of("warm_grease"), AMBER),
            Limit("Limit", of("surface_temperature"), RED),
        ],
    }


def _times(time_ns: Any) -> Any:
    return np.asarray(time_ns, dtype=np.int64).astype("datetime64[ns]").astype("datetime64[ms]")


def _recent_charts(status: AxisStatus, limits: dict[str, list[Limit]]) -> dict[str, Markup | None]:
    minutes = status.ledger.usage.recent_minutes()
    last = max(edges_of_data(status.ledger), default=0) // MINUTE_NS
    minutes = minutes[(minutes.keys > last - RECENT_MINUTES) & (minutes.keys <= last)]
    if not len(minutes):
        return dict.fromkeys(limits)
    # A minute with no sample stays a gap.
    keys = np.arange(minutes.keys[0], last + 2)
    cells = np.full((len(minutes.cells), len(keys) - 1), np.nan)
    cells[:, minutes.keys - keys[0]] = minutes.cells
    with np.errstate(all="ignore"):
        rms_nm = np.sqrt(cells[row.SQUARE] * SECOND_NS / cells[row.OBSERVED_NS])
        mean_rpm = cells[row.TURNS] * MINUTE_NS / cells[row.MOVING_NS]

    def recent(name: str, unit: str, peaks: Any, means: Any = None, mean: str = "") -> Any:
        if np.isnan(peaks).all():
            return None

        def draw(axes: "Axes") -> None:
            edges = _times(keys * MINUTE_NS)
            line: dict[str, Any] = {"baseline": None, "linewidth": 1.6}
            axes.stairs(peaks, edges, fill=True, color=PALE_BLUE, alpha=0.5)
            axes.stairs(peaks, edges, color=BLUE, label="Peak of each minute", **line)
            if means is not None:
                axes.stairs(means, edges, color=INK, label=mean, **line | {"linewidth": 0.8})
            axes.set_xlim(edges[0], edges[-1])
            canvas.time_axis(axes)
            canvas.draw_limits(axes, limits[name], unit, min(0, np.nanmin(peaks)))

        highest = readable(np.nanmax(peaks), unit)
        return chart(f"Recent {name} against its limits. The peak is {highest}.", unit, draw)

    peak_nm = np.fmax(cells[row.HIGH_TORQUE], cells[row.LOW_TORQUE])
    peak_rpm = np.fmax(cells[row.HIGH_SPEED], cells[row.LOW_SPEED])
    return {
        "torque": recent("torque", "Nm", peak_nm, rms_nm, "RMS"),
        "speed": recent("speed", "rpm", peak_rpm, mean_rpm, "Mean while moving"),
        "temperature": recent("temperature", "°C", cells[row.SURFACE_C]),
    }


def _history(status: AxisStatus, limits: dict[str, list[Limit]]) -> Markup | None:
    ledger = status.ledger
    if not (ends_ns := edges_of_data(ledger)) or not ledger.usage.history.whole:
        return None
    first_ns, last_ns = min(ends_ns), max(ends_ns) + 1
    minutes = (last_ns - first_ns) / MINUTE_NS
    step: StepName = "minute" if minutes < 360 else "hour" if minutes < 14 * 1440 else "day"
    # The opening bucket lies over the others, and a stray stamp would stretch the scale.
    periods = [each for each in periods_of(ledger, step, first_ns, last_ns) if not each.opening]
    if not (periods := [e for e in periods if e.totals.samples or e.totals.peak_torque_nm]):
        return None
    # Neighbours are joined, so that a peak narrower than a pixel still has its flanks.
    edges_ns = np.unique([time_ns for each in periods for time_ns in (each.start_ns, each.end_ns)])
    edges, (peaks, means) = _times(edges_ns), np.full((2, len(edges_ns) - 1), np.nan)
    filled = edges_ns.searchsorted([each.start_ns for each in periods])
    peaks[filled] = [each.totals.peak_torque_nm for each in periods]
    means[filled] = [e.totals.mean_torque_nm if e.totals.moving_ns else np.nan for e in periods]

    def draw(axes: "Axes") -> None:
        axes.stairs(peaks, edges, fill=True, color=PALE_BLUE, label=f"Peak of each {step}")
        axes.stairs(peaks, edges, color=BLUE, baseline=None, linewidth=1.6, capstyle="round")
        top = int(np.nanargmax(peaks))
        middle = edges[top] + (edges[top + 1] - edges[top]) / 2
        axes.plot(middle, peaks[top], "o", color=BLUE, markersize=4, clip_on=False)
        axes.stairs(means, edges, color=INK, baseline=None, linewidth=0.8, label="Mean")
        axes.set_xlim(edges[0], edges[-1])
        canvas.time_axis(axes)
        canvas.draw_limits(axes, limits["torque"][:2], "Nm")

    highest = readable(np.nanmax(peaks), "Nm")
    return chart(
        f"Torque by the {step}, over the reducer's life. The peak is {highest}.", "Nm", draw
    )


def _life(status: AxisStatus) -> Markup | None:
    first_ns, last_ns = status.totals.first_ns, status.totals.last_ns
    days = status.ledger.usage.life_by_day()
    if first_ns is None or last_ns is None or not len(days) or last_ns - first_ns < MINUTE_NS:
        return None
    times = _times(np.append(first_ns, ((days.keys + 1) * DAY_NS).clip(first_ns, last_ns)))
    used = status.ledger.profile.axis.life_used_before + np.append(0, days.cells[0].cumsum())

    def draw(axes: "Axes") -> None:
        axes.plot(times, 100 * used, color=BLUE, marker="o" if len(used) < 40 else "", markersize=3)
        axes.margins(x=0.02, y=0.1)
        if used[-1] - used[0] < 1e-5:
            axes.set_ylim(round(100 * used[0], 3), round(100 * used[0], 3) + 0.002)
        canvas.time_axis(axes)

    return chart(f"Life used, from {percent(used[0])} to {percent(used[-1])}.", "%", draw)


def _forecast(status: AxisStatus) -> Markup | None:
    if status.life_ends_on is None or status.life_used >= 1:
        return None
    first, last = _times([status.totals.first_ns, status.totals.last_ns])
    end = max(np.datetime64(status.life_ends_on, "ms"), last)
    before, used = 100 * status.ledger.profile.axis.life_used_before, 100 * status.life_used

    def draw(axes: "Axes") -> None:
        axes.plot([first, last], [before, used], "-o", color=BLUE, markevery=[1], label="Measured")
        axes.plot([last, end], [used, 100], color=BLUE, linestyle=(0, (1, 2)), label="Forecast")
        canvas.time_axis(axes)
        canvas.draw_limits(axes, [Limit("Rated life", 100, RED)], "%")

    return chart(f"At the present rate the life runs out on {status.life_ends_on}.", "%", draw)


def _spectrum(status: AxisStatus, limits: dict[str, list[Limit]]) -> Markup | None:
    if not (cells := cells_of(status.ledger.usage.whole_spectrum())):
        return None
    peak_nm, peak_rpm = status.totals.peak_torque_nm, status.totals.peak_speed_rpm
    limit_rpm, accel_nm = limits["speed"][0].value, status.ledger.profile.shock_threshold_nm
    widest_rpm = 1.08 * float(np.nanmax([limit_rpm, peak_rpm, 1]))
    total_s = sum(cell.time_s for cell in cells)

    def draw(axes: "Axes") -> None:
        if math.isfinite(limit_rpm + accel_nm):
            corners = [0, limit_rpm, limit_rpm, 0], [0, 0, accel_nm, accel_nm]
            axes.fill(*corners, color="#e7f4ec", linewidth=0, zorder=0)
        if math.isfinite(limit_rpm):
            axes.axvline(limit_rpm, color=RED, linewidth=1, linestyle=(0, (4, 3)))
            label, place = f"Limit {readable(limit_rpm, 'rpm')}", axes.get_xaxis_transform()
            axes.text(
                limit_rpm - widest_rpm / 60,
                0.03,
                label,
                color=RED,
                size=10,
                ha="right",
                transform=place,
            )
        above = math.inf
        for least, colour, label in _SHADES:
            shaded = [cell for cell in cells if least <= cell.time_s / total_s < above]
            _draw_cells(axes, shaded, (peak_rpm, peak_nm), widest_rpm / 40, colour, label)
            above = least
        axes.set_xlim(-widest_rpm / 40, widest_rpm)
        axes.set_xlabel("Output speed, rpm; standstill is left of 0")
        canvas.draw_limits(axes, limits["torque"][1:], "Nm", indent=0.42)

    reach = f"{readable(peak_nm, 'Nm')} and {readable(peak_rpm, 'rpm')}"
    return chart(f"Time spent at each torque and speed, up to {reach}.", "Nm", draw)


def _draw_cells(
    axes: "Axes",
    cells: Sequence[Cell],
    peaks: tuple[float, float],
    standstill_width: float,
    colour: str,
    label: str,
) -> None:
    """A cell is cut at the peaks, so that its width alone never takes it over a limit."""
    from matplotlib.collections import PolyCollection

    outlines = []
    for cell in cells:
        left = cell.speed_from_rpm if cell.speed_to_rpm else -standstill_width
        right, top = min(cell.speed_to_rpm, peaks[0]), min(cell.torque_to_nm, peaks[1])
        left, bottom = min(left, 0.97 * right), min(cell.torque_from_nm, 0.97 * top)
        outlines.append([(left, bottom), (right, bottom), (right, top), (left, top)])
    axes.add_collection(
        PolyCollection(outlines, facecolor=colour, edgecolor="white", linewidth=0.3, label=label)
    )
