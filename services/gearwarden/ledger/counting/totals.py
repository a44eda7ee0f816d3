"""What an axis has carried, in sum."""

from dataclasses import dataclass

import numpy as np

from gearwarden.ledger.counting import buckets as cell
from gearwarden.load.samples import MINUTE_NS, SECOND_NS
from gearwarden.load.summary import Floats

# Slow samples that make up less than this are too few to taint the figures.
_LEAST_SLOW_SHARE, _LEAST_SLOW_NS = 0.05, 20 * SECOND_NS
# Steps of half the speed: fewer than about eight samples in a move.
COARSE_STEP_PERCENT = 50


@dataclass
class Totals:
    observed_ns: int = 0
    moving_ns: int = 0
    turns: float = 0
    load: float = 0  # Σ turns·|T|^p
    life_exponent: float = 0
    life_used: float = 0
    bearing_life_used: float = 0
    shock_count: int = 0
    shock_budget_used: float = 0
    shock_ns: int = 0
    shock_speed_rpm: float = 0  # the highest in any shock
    peak_torque_nm: float = 0
    peak_speed_rpm: float = 0
    largest_swing_deg: float = 0
    samples: int = 0
    dropped_samples: int = 0
    # Of observed time, so that one wild stamp moves neither.
    first_ns: int | None = None
    last_ns: int | None = None
    # Of samples that are far apart: the time in motion, Σ Δspeed² and Σ speed².
    slow_ns: int = 0
    speed_steps: float = 0
    speed_levels: float = 0

    def copy(self) -> "Totals":
        return Totals(**vars(self))

    @property
    def mean_torque_nm(self) -> float:
        """The steady torque that would have done the same damage."""
        moved = self.turns > 0 and self.load > 0
        return (self.load / self.turns) ** (1 / self.life_exponent) if moved else 0

    @property
    def mean_speed_rpm(self) -> float:
        """While moving."""
        return self.turns * MINUTE_NS / self.moving_ns if self.moving_ns > 0 else 0

    @property
    def speed_step_percent(self) -> float:
        """The typical change of speed from one slow sample to the next; 0 if they are few."""
        if self.slow_ns < max(_LEAST_SLOW_SHARE * self.moving_ns, _LEAST_SLOW_NS):
            return 0
        return (
            float(100 * np.sqrt(self.speed_steps / self.speed_levels)) if self.speed_levels else 0
        )

    @property
    def slowly_sampled(self) -> bool:
        """Peaks and life rest on too few samples of each move."""
        return self.speed_step_percent > COARSE_STEP_PERCENT


_ROW_OF = {
    "observed_ns": cell.OBSERVED_NS,
    "moving_ns": cell.MOVING_NS,
    "turns": cell.TURNS,
    "life_used": cell.LIFE,
    "bearing_life_used": cell.BEARING_LIFE,
    "shock_count": cell.SHOCKS,
    "shock_budget_used": cell.SHOCK_BUDGET,
    "shock_ns": cell.SHOCK_NS,
    "shock_speed_rpm": cell.SHOCK_SPEED,
    "peak_torque_nm": cell.PEAK_TORQUE,
    "peak_speed_rpm": cell.PEAK_SPEED,
    "largest_swing_deg": cell.SWING_DEG,
    "samples": cell.SAMPLES,
    "dropped_samples": cell.DROPPED,
    "slow_ns": cell.SLOW_NS,
    "speed_steps": cell.SPEED_STEPS,
    "speed_levels": cell.SPEED_LEVELS,
}


def totals_in(cells: Floats, life_exponent: float) -> Totals:
    """Of one bucket, or of many summed."""
    known = np.nan_to_num(cells).tolist()
    totals = Totals(load=known[cell.load_row(life_exponent)], life_exponent=life_exponent)
    for name, number in _ROW_OF.items():
        whole = Totals.__annotations__[name] is int
        setattr(totals, name, round(known[number]) if whole else known[number])
    if totals.observed_ns > 0:
        totals.first_ns = -round(known[cell.FIRST_US]) * 1000
        totals.last_ns = round(known[cell.LAST_US]) * 1000
    return totals


def cells_of(totals: Totals) -> Floats:
    cells = cell.summed(cell.no_buckets())
    for name, number in _ROW_OF.items():
        cells[number] = getattr(totals, name)
    cells[cell.load_row(totals.life_exponent)] = totals.load
    if totals.first_ns is not None and totals.last_ns is not None:
        cells[cell.FIRST_US], cells[cell.LAST_US] = (
            -(totals.first_ns // 1000),
            totals.last_ns // 1000,
        )
    return cells
