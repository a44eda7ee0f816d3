"""How far the output turns between stops and reversals."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from gearwarden.ledger.counting.minutes import minute_starts
from gearwarden.ledger.counting.running_sums import changes_in
from gearwarden.load.samples import SECOND_NS, Samples, Stamps
from gearwarden.load.summary import DEGREES_PER_RPM_SECOND, Floats


@dataclass
class Swing:
    """The move in progress at the newest sample."""

    at_ns: int = 0
    speed_rpm: float = 0
    angle_deg: float = 0

    def follow(
        self, samples: Samples, standstill_rpm: float, max_gap_ns: int
    ) -> tuple[Stamps, Floats]:
        """The angle that each move has reached at its end, and at the end of each minute."""
        return self.follow_steps(samples, standstill_rpm, max_gap_ns)[:2]

    def follow_steps(
        self, samples: Samples, standstill_rpm: float, max_gap_ns: int, starts: Any = None
    ) -> tuple[Stamps, Floats, int]:
        """Also the longest time from one sample to the next. `starts` are those of the minutes."""
        time_ns = samples.time_ns
        starts = minute_starts(time_ns)[1] if starts is None else starts
        speed_rpm = np.concatenate(((self.speed_rpm,), samples.speed_rpm[:-1]), dtype=float)
        step_ns = np.empty(len(time_ns), np.int64)
        step_ns[0] = first_ns = time_ns.item(0) - self.at_ns
        np.subtract(time_ns[1:], time_ns[:-1], out=step_ns[1:])
        forward, backward = speed_rpm >= standstill_rpm, speed_rpm <= -standstill_rpm
        direction = forward.view(np.int8) - backward.view(np.int8)
        longest_ns = step_ns.item(step_ns.argmax())
        if first_ns < 0 or longest_ns > max_gap_ns:
            direction[(step_ns < 0) | (step_ns > max_gap_ns)] = 0
        # Cut at minutes too, so that a turn without end still shows in each of them.
        is_cut = changes_in(direction)
        going_on = starts[~is_cut.take(starts)]
        is_cut[going_on] = True
        cuts = is_cut.nonzero()[0]
        speed_rpm *= step_ns.astype(float)
        angle_deg = np.add.reduceat(speed_rpm, cuts) * direction.take(cuts)
        angle_deg *= DEGREES_PER_RPM_SECOND / SECOND_NS
        # The first move goes on from the last frame's; each later one starts from zero.
        if direction.item(0):
            angle_deg[0] += self.angle_deg
        for number in cuts.searchsorted(going_on).tolist():
            angle_deg[number] += angle_deg[number - 1]

        last_rpm = float(samples.speed_rpm.item(-1))
        goes_on = last_rpm * direction.item(-1) >= standstill_rpm
        self.at_ns, self.speed_rpm = time_ns.item(-1), last_rpm
        self.angle_deg = angle_deg.item(-1) if goes_on else 0.0
        return time_ns.take(cuts), angle_deg, longest_ns
