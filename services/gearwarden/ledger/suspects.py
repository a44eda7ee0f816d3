"""Values beyond belief. They are held apart until a person confirms or dismisses them."""

import math
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from gearwarden.intake.signals.readings import BAD
from gearwarden.ledger.profile import Profile
from gearwarden.load.duty import MAX_MAGNITUDE
from gearwarden.load.samples import MINUTE_NS, Frames, Samples, extremes_of

# What controllers send in place of a value: the ends of a register, or all nines.
_REGISTER_ENDS = (32767, 32768, 65535, 9999, 99999, 999999, 8388607, 16777215)
SENTINELS = np.array([*_REGISTER_ENDS, 3276.7, 3276.8, 6553.5, 999.9, 9999.9])
MOST_KEPT, _MOST_STEPS = 50, 32
_SAME_EVENT_NS = MINUTE_NS
_WETTEST_PERCENT = 110

Mask = NDArray[np.bool_]
Step = tuple[int, int, float, float]  # start_ns, length_ns, speed_rpm, torque_nm


@dataclass
class Suspect:
    """Suspect readings of one signal, each within a minute of the others."""

    number: int
    signal: str
    first_ns: int
    last_ns: int
    readings: int = 0
    # The sample with the largest value.
    value: float = 0
    worst: tuple[int, float, float] = (0, 0, 0)
    sentinel: bool = True  # all of them are
    # The time that they would count for. Where many, neighbours are joined to equal damage.
    steps: list[Step] = field(default_factory=list)
    awaiting: tuple[int, float, float] | None = None  # the last, until the next sample comes
    state: Literal["held", "confirmed", "dismissed", "excluded"] = "held"

    @property
    def is_load(self) -> bool:
        return self.signal in ("speed_rpm", "torque_nm")


class Belief:
    """The bounds come from the rules. Where they give none, only sentinels are suspect."""

    def __init__(self, profile: Profile) -> None:
        def bound(name: str, otherwise: float) -> float:
            return otherwise if math.isnan(value := profile.constant(name)) else value

        heat = bound("believable_coldest_c", -math.inf), bound("believable_hottest_c", math.inf)
        torque_nm = bound("believable_torque_nm", math.inf)
        speed_rpm = bound("believable_speed_rpm", math.inf)
        self._bounds = {
            "torque_nm": (-torque_nm, torque_nm),
            "speed_rpm": (-speed_rpm, speed_rpm),
            "surface_temperature_c": heat,
            "ambient_c": heat,
            "humidity_percent": (-_WETTEST_PERCENT, _WETTEST_PERCENT),
        }
        torques, speeds = [SENTINELS], [SENTINELS]
        raw = np.array([sign * end for end in _REGISTER_ENDS for sign in (1, -1)], dtype=float)
        for converter in filter(None, (profile.converter, profile.signals_converter)):
            for motion in (raw, -raw):
                made = converter.of_speeds.at_output(
                    Samples(np.zeros(len(raw), np.int64), motion, raw)
                )
                torques.append(np.abs(made.torque_nm))
                speeds.append(np.abs(made.speed_rpm))
        # A torque within the ratings may be any number, and does little harm if it is false.
        harmless_nm = bound("shock_threshold_nm", 3000)
        torque, speed = np.concatenate(torques), np.concatenate(speeds)
        self._sentinels = {
            "torque_nm": np.array(sorted(set(torque[torque > harmless_nm].tolist()))),
            "speed_rpm": np.array(sorted(set(speed[speed > min(speed_rpm, 3000)].tolist()))),
            **dict.fromkeys(("radial_n", "axial_n"), np.array([32767.0, 32768.0, 65535.0])),
        }
        self._calm = {
            name: min(
                self._bounds.get(name, (0, math.inf))[1],
                min(each.tolist(), default=math.inf) * 0.999,
            )
            for name, each in self._sentinels.items()
        }

    def believes(self, name: str, lowest: float, highest: float) -> bool:
        """Whether no reading of the signal between these two can be suspect."""
        low, high = self._bounds.get(name, (-math.inf, math.inf))
        calm: float = self._calm.get(name, math.inf)
        return max(low, -calm) <= lowest and highest <= min(high, calm)

    def believes_all(self, samples: Samples) -> bool:
        """Every value of theirs is a finite number, and none can be suspect."""
        for name, (lowest, highest) in samples.extremes_by_name().items():
            if not (math.isfinite(lowest + highest) and self.believes(name, lowest, highest)):
                return False
        return True

    def doubts(self, samples: Samples) -> dict[str, Mask]:
        """For each signal that has any, which of its readings are suspect."""
        found = {}
        columns = {"torque_nm": samples.torque_nm, "speed_rpm": samples.speed_rpm}
        for name, values in (columns | samples.optional).items():
            if self.believes(name, *extremes_of(values)):
                continue
            low, high = self._bounds.get(name, (-math.inf, math.inf))
            doubted = (values < low) | (values > high) | self.is_sentinel(name, values)
            if (doubted := doubted & (np.abs(values) <= MAX_MAGNITUDE)).any():
                found[name] = doubted
        return found

    def is_sentinel(self, name: str, values: np.ndarray) -> Mask:
        known, size = self._sentinels.get(name, SENTINELS), np.abs(values)
        found = np.zeros(len(values), dtype=bool)
        large = np.flatnonzero(size >= known.min(initial=math.inf) * 0.999)
        found[large] = np.isclose(size[large, None], known, rtol=2e-7, atol=0).any(axis=1)
        return found


def without(run: Frames, doubts: dict[str, Mask]) -> Frames:
    """A suspect load ends the hold, so its time is not observed while it is held apart."""
    samples = run.samples
    optional = {
        name: np.where(doubts[name], np.nan, values) if name in doubts else values
        for name, values in samples.optional.items()
    }
    load = np.asarray(doubts.get("torque_nm", False)) | doubts.get("speed_rpm", False)
    kept = replace(samples, speed_rpm=np.where(load, BAD, samples.speed_rpm), optional=optional)
    return Frames(kept, run.frame_of)


class Suspects:
    def __init__(self, profile: Profile, kept: list[Suspect]) -> None:
        self._profile, self.kept = profile, kept

    @property
    def held(self) -> list[Suspect]:
        return [each for each in self.kept if each.state == "held"]

    def see_next(self, time_ns: np.ndarray) -> bool:
        """Gives a suspect sample that ended its frame the time until the next. Says if any did."""
        changed = False
        for suspect in self.kept:
            if suspect.awaiting and len(later := time_ns[time_ns > suspect.awaiting[0]]):
                self._add_step(suspect, suspect.awaiting, int(later.min()))
                suspect.awaiting, changed = None, True
        return changed

    def hold(
        self, samples: Samples, doubts: dict[str, Mask], counted: Mask, belief: Belief
    ) -> Mask:
        """The samples are in time order, and `counted` marks time that the ledger has had.
        Returns those that are newly held."""
        time_ns, new = samples.time_ns, np.zeros(len(samples), dtype=bool)
        loads = np.zeros(len(samples), dtype=bool)
        for name, doubted in doubts.items():
            values = samples.optional[name] if name in samples.optional else getattr(samples, name)
            doubted = doubted.copy()
            for each in self.kept:
                if each.signal == name:
                    doubted &= ~(counted & (time_ns >= each.first_ns) & (time_ns <= each.last_ns))
            if name not in samples.optional:
                # One sample's time must not be kept for its torque and again for its speed.
                doubted, loads = doubted & ~loads, loads | doubts[name]
            sentinel = belief.is_sentinel(name, values)
            for n in np.flatnonzero(doubted).tolist():
                speed_rpm, torque_nm = np.nan_to_num(
                    (samples.speed_rpm[n], samples.torque_nm[n]), posinf=0, neginf=0
                ).tolist()
                point = int(time_ns[n]), speed_rpm, torque_nm
                suspect = self._of(name, point[0])
                suspect.readings += 1
                suspect.sentinel &= bool(sentinel[n])
                if abs(values[n]) > abs(suspect.value):
                    suspect.value, suspect.worst = float(values[n]), point
                if suspect.is_load and not counted[n]:
                    if n + 1 < len(time_ns):
                        self._add_step(suspect, point, int(time_ns[n + 1]))
                    else:
                        suspect.awaiting = point
            new |= doubted
        return new

    def _of(self, signal: str, time_ns: int) -> Suspect:
        held = [each for each in self.held if each.signal == signal]
        near = (
            s
            for s in reversed(held)
            if s.first_ns - _SAME_EVENT_NS <= time_ns <= s.last_ns + _SAME_EVENT_NS
        )
        # With too many waiting, the newest takes in the rest, so that none is dropped.
        suspect = next(near, held[-1] if len(held) >= MOST_KEPT else None)
        if suspect is None:
            number = max((each.number for each in self.kept), default=0) + 1
            self.kept.append(suspect := Suspect(number, signal, time_ns, time_ns))
            if len(decided := [each for each in self.kept if each.state != "held"]) > MOST_KEPT:
                self.kept.remove(decided[0])
        suspect.first_ns = min(suspect.first_ns, time_ns)
        suspect.last_ns = max(suspect.last_ns, time_ns)
        return suspect

    def _add_step(self, suspect: Suspect, point: tuple[int, float, float], next_ns: int) -> None:
        if 0 < (length_ns := next_ns - point[0]) <= self._profile.max_gap_ns:
            suspect.steps.append((point[0], length_ns, point[1], point[2]))
        if len(suspect.steps) > _MOST_STEPS:
            steps = sorted(suspect.steps)
            pairs = (steps[n : n + 2] for n in range(0, len(steps), 2))
            suspect.steps = [_as_one(pair, self._profile.life_exponent) for pair in pairs]


def _as_one(steps: list[Step], exponent: float) -> Step:
    length_ns = sum(step[1] for step in steps)
    travel = sum(step[1] * abs(step[2]) for step in steps)
    torque_nm = max(abs(step[3]) for step in steps)
    if travel and exponent > 0:
        load = sum(step[1] * abs(step[2]) * abs(step[3]) ** exponent for step in steps)
        torque_nm = (load / travel) ** (1 / exponent)
    return steps[0][0], length_ns, travel / length_ns, torque_nm
