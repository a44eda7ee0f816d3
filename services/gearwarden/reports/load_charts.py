"""Torque and speed against time: a planned cycle, or a trace."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from markupsafe import Markup

from gearwarden.reports.canvas import BLUE, MUTED, PALE_BLUE, chart
from gearwarden.reports.unit_systems import METRIC, Units
from gearwarden.reports.waveform_charts import excursion_charts as excursion_charts
from gearwarden.v1 import duty_pb2
from gearwarden.wording import readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_STEPS = 1000


def cycle_charts(segments: Sequence[duty_pb2.Segment], units: Units = METRIC) -> dict[str, Markup]:
    """By title."""
    if not segments:
        return {}
    edges_s = np.append(0, np.cumsum([each.time_s for each in segments]))
    torques = np.array([each.torque_nm for each in segments]) * units.value(1, "Nm")
    return {
        "Torque": _steps("Torque", units.unit("Nm"), edges_s, torques),
        "Mean speed": _steps("Speed", "rpm", edges_s, np.array([s.speed_rpm for s in segments])),
    }


def _steps(title: str, unit: str, edges_s: np.ndarray, values: np.ndarray) -> Markup:
    def draw(axes: "Axes") -> None:
        if len(values) <= _MOST_STEPS:
            axes.stairs(values, edges_s, fill=True, color=PALE_BLUE)
            axes.stairs(values, edges_s, color=BLUE, linewidth=1.6)
        else:
            # More steps than pixels: their envelope keeps every peak.
            starts = np.linspace(0, len(values), _MOST_STEPS, endpoint=False).astype(int)
            low, high = np.minimum.reduceat(values, starts), np.maximum.reduceat(values, starts)
            edges = np.append(edges_s[starts], edges_s[-1])
            axes.stairs(high, edges, baseline=low, fill=True, color=BLUE, linewidth=0.8)
        axes.axhline(0, color=MUTED, linewidth=0.7)
        axes.use_sticky_edges = False
        axes.margins(x=0.01, y=0.06)
        axes.set_xlabel("Time, s")

    peak, length = readable(np.abs(values).max(), unit), readable(edges_s[-1], "s")
    return chart(f"{title} over the cycle of {length}. The peak is {peak}.", unit, draw)


def outline_charts(outline: Sequence[Sequence[float]], units: Units = METRIC) -> dict[str, Markup]:
    """Of a trace. Each point has a time, and the bounds of speed and of torque from then on."""
    if len(outline) < 2:
        return {}
    time_s, low_rpm, high_rpm, low_nm, high_nm = np.array(outline).T
    per_nm = units.value(1, "Nm")
    return {
        "Torque": _band("Torque", units.unit("Nm"), time_s, low_nm * per_nm, high_nm * per_nm),
        "Speed": _band("Speed", "rpm", time_s, low_rpm, high_rpm),
    }


def _band(title: str, unit: str, time_s: np.ndarray, low: np.ndarray, high: np.ndarray) -> Markup:
    def draw(axes: "Axes") -> None:
        axes.fill_between(time_s, low, high, step="post", facecolor=PALE_BLUE, edgecolor=BLUE)
        axes.margins(x=0.01)
        axes.set_xlabel("Time, s")

    peak = readable(max(high.max(), -low.min()), unit)
    return chart(f"{title} along the trace. The peak is {peak}.", unit, draw)
