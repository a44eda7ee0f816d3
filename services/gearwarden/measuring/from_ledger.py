"""A running axis's ledger as a load to size against."""

import numpy as np

from gearwarden.ledger.counting import spectrum
from gearwarden.ledger.counting.usage import Totals
from gearwarden.ledger.counting.windows import WINDOW_MINUTES
from gearwarden.ledger.ledger import Ledger
from gearwarden.load.measured_load import FORCES, MeasuredLoad, Shocks
from gearwarden.load.motors import rotor_kgm2
from gearwarden.load.samples import DAY_NS, MINUTE_NS, SECOND_NS
from gearwarden.measuring.load_spectrum import are_shocks, busiest_fields, levels_of, rms_torque_nm
from gearwarden.schema import validate

LEAST_OBSERVED_NS = WINDOW_MINUTES * MINUTE_NS
LEAST_MOVING_NS = MINUTE_NS


def too_little_data(ledger: Ledger, totals: Totals) -> str:
    """Why the ledger cannot be sized from yet; empty once it can."""
    for what, counted_ns, least_ns in (
        ("data", totals.observed_ns, LEAST_OBSERVED_NS),
        ("motion", totals.moving_ns, LEAST_MOVING_NS),
    ):
        if counted_ns < least_ns:
            has = _lasting(counted_ns) if counted_ns else "none"
            return f"Sizing needs {_lasting(least_ns)} of {what}, and this axis has {has}."
    if not ledger.notes.usage.busiest.spells:
        return "The data has too many gaps to judge the duty. Sizing needs five minutes within ten."
    if not totals.peak_torque_nm:
        return "The torque signal has been zero throughout."
    return ""


def _lasting(time_ns: float) -> str:
    """Rounded down, so that what is too little never reads as enough."""
    seconds = int(time_ns // SECOND_NS)
    count, unit = (seconds // 60, "minute") if seconds >= 60 else (seconds, "second")
    return f"{count} {unit}{'s' * (count != 1)}"


def measured_load(ledger: Ledger, totals: Totals) -> MeasuredLoad:
    busiest, moving_s = ledger.notes.usage.busiest, totals.moving_ns / SECOND_NS
    sums = spectrum.by_torque(ledger.usage.whole_spectrum())
    forces = {name: busiest.highest[name] for name in FORCES if name in busiest.highest}
    shocks = Shocks(
        ledger.profile.shock_threshold_nm,
        totals.shock_count,
        totals.shock_ns / SECOND_NS,
        totals.shock_speed_rpm,
    )
    counted = shocks.number and are_shocks(shocks, moving_s) and np.isfinite(shocks.above_nm)
    notes = []
    if (totals.last_ns or 0) - (totals.first_ns or 0) < DAY_NS:
        notes.append("The ledger covers less than a day, and may lack the heaviest work.")
    if forces:
        notes.append("A ledger keeps only the highest forces, so they are taken as steady.")
    axis = ledger.profile.axis
    torques = [each.torque for each in (axis.signals, axis.conversion) if each]
    at_motor = torques and all(torque and torque.at_motor for torque in torques)
    fields = {
        "recorded_ratio": ledger.profile.drive.ratio if at_motor else None,
        "recorded_rotor_kgm2": rotor_kgm2(axis.motor) if at_motor else None,
        "format_version": 1,
        "observed_s": totals.observed_ns / SECOND_NS,
        "moving_s": moving_s,
        "levels": [level._replace(**forces) for level in levels_of(sums)],
        "peak_torque_nm": totals.peak_torque_nm,
        "peak_speed_rpm": totals.peak_speed_rpm,
        "rms_torque_nm": rms_torque_nm(sums),
        "spell_exponent": ledger.profile.life_exponent,
        "shocks": [shocks] if counted else [],
        "speed_step_percent": totals.speed_step_percent,
        "notes": notes,
    }
    return validate(MeasuredLoad, fields | busiest_fields(busiest, 0, totals.largest_swing_deg))
