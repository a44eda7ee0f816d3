"""Torque and speed around an overload, for the dossier and the axis's page."""

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from gearwarden.ledger.upkeep.evidence import SAMPLES_AFTER
from gearwarden.ledger.upkeep.waveforms import after_gaps
from gearwarden.load.summary import Floats
from gearwarden.reports import canvas
from gearwarden.reports.canvas import BLUE, MUTED, RED, Limit, chart
from gearwarden.v1 import fleet_pb2
from gearwarden.wording import readable

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def excursion_charts(
    excursions: Sequence[fleet_pb2.Excursion], most: int, max_gap_s: float = math.inf
) -> list[tuple[fleet_pb2.Excursion, Markup]]:
    """The worst excursions of torque, one for each moment: a collision breaks several limits."""
    traced = sorted((e for e in excursions if e.trace and e.unit == "Nm"), key=lambda e: e.limit)
    by_moment = {each.started_at.ToNanoseconds(): each for each in traced}
    worst = sorted(by_moment.values(), key=lambda each: -each.value)[:most]
    return [(each, _trace(each, max_gap_s)) for each in worst]


def drawn_points(trace: Sequence[fleet_pb2.TracePoint], max_gap_s: float) -> Floats:
    """Rows of time, torque and speed, with NaN where no line may go. Stretches before the start
    and after the worst are left out, as a night's gap would leave the overload no width."""
    points = np.array([(each.offset_s, abs(each.torque_nm), each.speed_rpm) for each in trace])
    breaks = set(after_gaps(points[:, 0].tolist(), max_gap_s))
    # Past the samples that are all kept come only those of fast data, and then the worst.
    if (points[:, 0] >= 0).sum() > SAMPLES_AFTER and after_gaps(points[-2:, 0].tolist(), 0):
        breaks.add(len(points) - 1)
    wanted = np.abs(points[:, 0]).argmin(), points[:, 1].argmax()
    first = max((n for n in breaks if n <= min(wanted)), default=0)
    end = min((n for n in breaks if n > max(wanted)), default=len(points))
    inner = [n - first for n in sorted(breaks) if first < n < end]
    return np.insert(points[first:end], inner, np.nan, axis=0).T


def _trace(excursion: fleet_pb2.Excursion, max_gap_s: float) -> Markup:
    offsets_s, torques_nm, speeds_rpm = drawn_points(excursion.trace, max_gap_s)
    top = np.nanargmax(torques_nm)
    # A moment on the bearing is in Nm too, but its limit is not one of torque.
    of_torque = bool(torques_nm[top] > excursion.limit)

    def draw(axes: "Axes") -> None:
        steps: dict[str, Any] = {"drawstyle": "steps-post", "marker": "."}
        axes.plot(offsets_s, torques_nm, color=BLUE, linewidth=1.2, label="Torque", **steps)
        axes.plot([], [], color=MUTED, linewidth=0.8, label="Speed, on the right")
        axes.set_xlabel("Time from its start, s")
        canvas.draw_limits(axes, [Limit("Limit", excursion.limit, RED)] * of_torque, "Nm")
        right = canvas.right_axis(axes, "rpm")
        right.plot(offsets_s, speeds_rpm, color=MUTED, linewidth=0.8, markersize=2, **steps)
        right.update_datalim([(0, 0)], updatex=False)
        right.margins(y=0.1)

    peak = f"{readable(torques_nm[top], 'Nm')}, at {readable(abs(speeds_rpm[top]), 'rpm')}"
    return chart(f"Torque and speed around the overload. The peak is {peak}.", "Nm", draw)
