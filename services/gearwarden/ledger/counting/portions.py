"""What intervals add to a ledger: to its totals, its minutes, its history and its spectrum."""

from dataclasses import dataclass

import numpy as np

from gearwarden.ledger.counting import buckets as cell
from gearwarden.ledger.counting import spectrum
from gearwarden.ledger.counting.buckets import blank, buckets_of_wear, no_buckets
from gearwarden.ledger.counting.minutes import Wear, minute_starts, minutes_of_wear, no_minutes
from gearwarden.ledger.counting.running_sums import Tally
from gearwarden.ledger.counting.shocks import Shock, budget_shares
from gearwarden.ledger.counting.timeline import Intervals
from gearwarden.ledger.counting.totals import Totals
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.stages import Stages
from gearwarden.load.samples import MINUTE_NS

_LONG_PART = 100_000  # copying so many to join them to the others costs more than going twice


@dataclass(slots=True)
class Portion:
    parts: list[Intervals]  # each in time order
    # Each may have a minute more than once.
    minutes: Tally
    buckets: Tally

    def add_to(self, totals: Totals, life_exponent: float) -> None:
        sums = self.buckets.cells[: cell.SHOCKS].tolist()
        if not (observed_ns := sum(map(int, sums[cell.OBSERVED_NS]))):
            return
        totals.observed_ns += observed_ns
        totals.moving_ns += sum(map(int, sums[cell.MOVING_NS]))
        totals.turns += sum(sums[cell.TURNS])
        totals.load += sum(sums[cell.load_row(life_exponent)])
        totals.bearing_life_used += sum(sums[cell.BEARING_LIFE])
        for first_ns, last_ns in filter(None, map(Intervals.span_ns, self.parts)):
            earliest_ns = first_ns if totals.first_ns is None else totals.first_ns
            totals.first_ns = min(earliest_ns, first_ns)
            totals.last_ns = max(totals.last_ns or 0, last_ns)


def portion_of(wear: Wear, profile: Profile) -> Portion:
    minutes = minutes_of_wear(wear, profile.life_exponent)
    buckets = buckets_of_wear(wear, minutes, profile.life_exponent, profile.counts_bearing_life)
    return Portion([wear.intervals], minutes, buckets)


def portions_of(
    parts: list[Intervals], seams: Intervals, profile: Profile
) -> Stages[tuple[Portion, Portion, Tally]]:
    """Of the parts that are to be booked, and of the seams that stay open; and the parts'
    spectrum. All go through NumPy together, as its cost lies more in the calls than in the size."""
    if not (every := [each for each in (*parts, seams) if len(each)]):
        nothing = Portion([], no_minutes(), no_buckets())
        return nothing, nothing, Tally.empty(spectrum.SUMS)
    if len(every) > 1 and parts and len(parts[0]) > _LONG_PART:
        no_seams = Intervals(seams.start_ns[:0], seams.length_ns[:0], seams.held[:, :0])
        long, _, loads = yield from portions_of(parts[:1], no_seams, profile)
        rest, still_open, more = yield from portions_of(parts[1:], seams, profile)
        both = Portion(parts, long.minutes.plus(rest.minutes), long.buckets.plus(rest.buckets))
        return both, still_open, loads.updated(more)
    keys, starts, count = [], [], 0
    for each in every:
        own_keys, own_starts = minute_starts(each.start_ns)
        keys.append(own_keys)
        starts.append(own_starts + count if count else own_starts)
        count += len(each)
    wear, exponent = Wear.of(Intervals.joined(every), profile.standstill_rpm), profile.life_exponent
    columns = np.concatenate(keys), np.concatenate(starts)
    minutes = minutes_of_wear(wear, exponent, columns)
    buckets = buckets_of_wear(wear, minutes, exponent, profile.counts_bearing_life, columns[1])
    booked = len(minutes) - (len(keys[-1]) if len(seams) else 0)
    loads = spectrum.spectrum_of(wear, profile.typical_torque_nm, count - len(seams))
    del wear  # it is large, and other axes are at work during the pause
    yield
    # Copies, as these are kept, and a view would keep all that it is a part of.
    still_open = Portion([seams], minutes[booked:].copy(), buckets[booked:].copy())
    return Portion(parts, minutes[:booked], buckets[:booked]), still_open, loads


def add_shocks(totals: Totals, shocks: list[Shock], profile: Profile) -> list[Tally]:
    """Returns them as buckets, each in the minute in which it starts."""
    if not shocks:
        return []
    buckets = blank(np.array([shock.start_ns // MINUTE_NS for shock in shocks]))
    cells = buckets.cells
    cells[cell.SHOCKS], cells[cell.SHOCK_BUDGET] = 1, budget_shares(shocks, profile)
    cells[cell.SHOCK_NS] = [shock.end_ns - shock.start_ns for shock in shocks]
    cells[cell.SHOCK_SPEED] = [shock.speed_rpm for shock in shocks]
    totals.shock_count += len(shocks)
    totals.shock_ns += round(cells[cell.SHOCK_NS].sum())
    totals.shock_speed_rpm = max(totals.shock_speed_rpm, float(cells[cell.SHOCK_SPEED].max()))
    totals.shock_budget_used += float(cells[cell.SHOCK_BUDGET].sum())
    return [buckets]
