"""A simulated collision that lifts the mean torque of its ten minutes above the limit."""

# Its limits are 140 Nm on average, 204 Nm for acceleration and 369 Nm for a moment.
STRAIN_WAVE = "CSG-25-100"


def hard_work_nm(times_s, torque_nm=137, crash_at_s=None, crash_nm=450):
    """One value a second. The cubic mean of 597 at 137 Nm and 3 at 360 Nm is 140.8 Nm."""
    struck_s = () if crash_at_s is None else range(crash_at_s, crash_at_s + 3)
    return [crash_nm if each in struck_s else torque_nm + (-1) ** each for each in times_s]
