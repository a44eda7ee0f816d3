"""What the tests of the pages type, send and upload."""

import time

from tests.support.installation import unique

MARKUP = "<img src=x onerror=alert(1)>\"'&"
# The selection example of Nabtesco's RA Series catalogue: RA-20EA, at a mean torque of 110.3 Nm.
TURNTABLE = [(0.5, 7.5, 171.4), (1.5, 15, 4.6), (0.5, 7.5, 162.2), (17.5, 0, 0)]
TURNTABLE_FORM = {
    f"segments[{row}].{name}": str(value)
    for row, segment in enumerate(TURNTABLE)
    for name, value in zip(("time_s", "speed_rpm", "torque_nm"), segment, strict=True)
} | {"required_life.years": "5", "required_life.hours_per_day": "12", "filter.vendors": "nabtesco"}
# Rated at 167 Nm and 15 rpm for 6,000 h; the cycle's mean speed is 12 rpm.
_LOAD = sum(s * rpm * nm ** (10 / 3) for s, rpm, nm in TURNTABLE) / 30
TURNTABLE_LIFE = f"{6000 * 15 / 12 * 167 ** (10 / 3) / _LOAD:,.0f} h"


def turntable_trace(header="time [s],speed [rpm],torque [Nm]", cycles=3):
    """Simulated, at 10 Hz."""
    steps = [(rpm, nm) for s, rpm, nm in TURNTABLE for _ in range(round(10 * s))] * cycles
    return "\n".join([header, *(f"{n / 10},{rpm},{nm}" for n, (rpm, nm) in enumerate(steps))])


def run_axis(live, axis_id, peak_nm=100, samples=20, period_s=1):
    """Simulated telemetry up to now, with one sample at `peak_nm`. On RA-20EA, more than 412 Nm is
    a shock, and more than 833 Nm breaks the momentary limit."""
    torques_nm = [100] * (samples - 5) + [peak_nm] + [100] * 4
    frame = {
        "start_time_ns": (int(time.time()) - samples * period_s) * 10**9,
        "period_ns": period_s * 10**9,
        "speed_rpm": [10] * samples,
        "torque_nm": torques_nm,
    }
    live.publish([(axis_id, frame)])
    return axis_id


def shocked_axis(live, name="shocked", peak_nm=500, **details):
    return run_axis(live, live.register(unique(name), **details), peak_nm)
