"""Chooses which of the waiting axes to fold next. A fold costs about the same for one message as
for ten, so the longer calm messages wait, the less each one costs."""

import itertools
import math
from collections import deque
from collections.abc import Iterable, Iterator, Mapping

from gearwarden.intake.lookout import Urgency
from gearwarden.monitor.waiting import Waiter, WaitingRoom

Waiters = Mapping[str, Waiter]

# This leaves time to write and commit, so that no axis is more than 30 s stale.
LONGEST_WAIT_S = 27.0
# Axes that are this near to that limit go along, and share a write.
_ALONG_S = 1.5
# The share of a core for folds that could still wait, and how much of it can be saved up.
BUDGET, MOST_SAVED_S = 0.02, 0.5
# For more axes than this, the budget would be spent and hardly shorten a wait.
_BUDGETED_FLEET = 400
# However slow the machine, so few axes never wait for the budget.
SMALL_FLEET, _SMALL_FLEET_WAIT_S = 64, 0.4
# In a backlog, resends and the like would otherwise have their axis folded at every fetch.
_UNSURE_IN_BACKLOG_S = 2.0
LONG_BACKLOG_S = 1.0
# After a rebalance, messages may have been waiting in another worker already.
SETTLING_S = 2.0
SHORTEST_QUIET_S, _LONGEST_PAUSE_S = 0.2, 10.0
# A fold leaves the last seconds' tags in their aligner, so the next fold must come sooner.
_TAGS_SOONER_S = 5.0
# If it does not, a review releases them this long after they could go.
_LONGEST_PATIENCE_S = 20.0
_MOST_AXES_IN_WRITE = 64
_LONGEST_FOLD_S = 0.05  # more than that is an outage, and says nothing of the next
_CAUTION = 1.5  # as the next folds may take longer
# An alert waits for a write that has its own axis in it, so those are kept short.
_ALERTS_EVERY_S, _WRITE_EVERY_S, _WRITE_IN_BACKLOG_EVERY_S = 0.025, 0.05, 0.1
# In a large fleet, axes whose minute has ended wait this long for others to share their write.
_MINUTE_ENDS_GATHER_S = 0.5


class Pace:
    """It has no clock of its own: callers say what time it is."""

    def __init__(self, now_s: float) -> None:
        self.fold_s = 0.002  # how long one has taken of late, with its share of the write
        self.draining = False
        self._saved_s, self._saved_at_s = MOST_SAVED_S, now_s
        self._settled_at_s = now_s + SETTLING_S
        self._hurried_to_s = -math.inf  # what came up to then does not wait for the budget
        self._along_to_s: dict[float, float] = {}  # by the longest wait
        self._behind_since_s = math.inf
        self._heard_s = math.inf
        self._pauses: deque[tuple[float, float]] = deque()  # when, and how long; the longest first
        self._active: tuple[set[str], set[str]] = set(), set()
        self._active_since_s = now_s

    def hear(self, now_s: float) -> None:
        """A fetch has come."""
        pause_s, self._heard_s = now_s - self._heard_s, math.inf
        if 0 < pause_s < _LONGEST_PAUSE_S and self._behind_since_s == math.inf:
            while self._pauses and self._pauses[-1][1] <= pause_s:
                self._pauses.pop()
            self._pauses.append((now_s, pause_s))
        while self._pauses and self._pauses[0][0] < now_s - LONGEST_WAIT_S:
            self._pauses.popleft()

    def screened(self, axis_ids: Iterable[str], now_s: float) -> None:
        self._heard_s = now_s
        if now_s > self._active_since_s + LONGEST_WAIT_S:
            self._active, self._active_since_s = (set(), self._active[0]), now_s
        if len(self._active[0]) <= _BUDGETED_FLEET:
            self._active[0].update(axis_ids)

    def spend(self, folds: int, cpu_s: float, taken_s: float) -> None:
        each_s = min(taken_s / folds, _LONGEST_FOLD_S)
        self.fold_s += (each_s - self.fold_s) * min(folds / _MOST_AXES_IN_WRITE, 1)
        self._saved_s = max(self._saved_s - cpu_s, -2 * LONGEST_WAIT_S * BUDGET)

    def hurry(self, now_s: float) -> None:
        """What has come so far no longer waits for the budget."""
        self._hurried_to_s = now_s

    def patience_s(self, waited_s: float, now_s: float) -> float:
        """How long the readings that a fold leaves in an aligner may wait for the next fold."""
        flowing = self._fleet > _BUDGETED_FLEET and not (self.draining or self._is_quiet(now_s))
        return _LONGEST_PATIENCE_S if flowing else min(1.25 * waited_s, _LONGEST_PATIENCE_S)

    def urgent(self, room: WaitingRoom) -> list[str]:
        return self._some(room.free(room.queues[Urgency.URGENT]), _ALERTS_EVERY_S)

    def choose(self, room: WaitingRoom, now_s: float, *, behind: bool, full: bool) -> list[str]:
        """Of the axes that are not urgent. `behind`: more waits in Kafka. `full`: memory is."""
        self._follow(now_s, behind)
        if not room.waiters:
            return []
        unsure_to_s = now_s - _UNSURE_IN_BACKLOG_S * behind
        unsure = room.queues[Urgency.UNSURE]
        candidates = itertools.chain(
            room.asked,
            self._due(room.waiters, LONGEST_WAIT_S, now_s),
            # After those, or under load some tags would always be due, and no others folded.
            self._due(room.tagged, LONGEST_WAIT_S - _TAGS_SOONER_S, now_s),
            itertools.takewhile(lambda each: unsure[each] <= unsure_to_s, unsure),
            () if behind else self._minutes_ended(room, now_s),
            _come_by(room.waiters, math.inf if full else self._calm_to_s(now_s, behind)),
        )
        flat_out = behind or self.draining or self._is_quiet(now_s)
        every_s = _WRITE_IN_BACKLOG_EVERY_S if flat_out else _WRITE_EVERY_S
        urgent = room.queues[Urgency.URGENT]
        return self._some(room.free(each for each in candidates if each not in urgent), every_s)

    @property
    def _fleet(self) -> int:
        """The axes that have sent of late, counted only as far as it matters."""
        return max(map(len, self._active))

    def _minutes_ended(self, room: WaitingRoom, now_s: float) -> Iterable[str]:
        ended = room.queues[Urgency.MINUTE_ENDED]
        young = now_s - next(iter(ended.values()), now_s) < _MINUTE_ENDS_GATHER_S
        gathering = young and len(ended) < _MOST_AXES_IN_WRITE and self._fleet > _BUDGETED_FLEET
        return () if gathering else ended

    def _some(self, axis_ids: Iterator[str], lasting_s: float) -> list[str]:
        # With too few, the write would be most of the time, and make them fewer still.
        most = min(max(math.ceil(lasting_s / self.fold_s), 8), _MOST_AXES_IN_WRITE)
        return list(dict.fromkeys(itertools.islice(axis_ids, most)))

    def _follow(self, now_s: float, behind: bool) -> None:
        saved_s = self._saved_s + BUDGET * (now_s - self._saved_at_s)
        self._saved_s, self._saved_at_s = min(saved_s, MOST_SAVED_S), now_s
        if behind:
            self._behind_since_s = min(self._behind_since_s, now_s)
            return
        began_s, self._behind_since_s = self._behind_since_s, math.inf
        if now_s - began_s > LONG_BACKLOG_S or min(began_s, now_s) < self._settled_at_s:
            self._hurried_to_s = now_s

    def _due(self, waiters: Waiters, longest_s: float, now_s: float) -> Iterator[str]:
        """Those that must be folded now, or they or later ones are late."""
        stride, to_s = _MOST_AXES_IN_WRITE, self._along_to_s.get(longest_s, -math.inf)
        for n, waiter in enumerate(itertools.islice(waiters.values(), 0, None, stride)):
            if now_s + _CAUTION * n * stride * self.fold_s >= waiter.receipt.at_s + longest_s:
                oldest_s = next(iter(waiters.values())).receipt.at_s
                to_s = self._along_to_s[longest_s] = max(to_s, oldest_s + _ALONG_S * (n == 0))
                break
        return _come_by(waiters, to_s)

    def _calm_to_s(self, now_s: float, behind: bool) -> float:
        """Those that came up to this time may be folded now."""
        affordable = self._saved_s > 0 and self._fleet <= _BUDGETED_FLEET
        if self.draining or (not behind and (affordable or self._is_quiet(now_s))):
            return math.inf
        if behind:
            return -math.inf
        small = self._fleet <= SMALL_FLEET
        return max(self._hurried_to_s, now_s - _SMALL_FLEET_WAIT_S if small else -math.inf)

    def _is_quiet(self, now_s: float) -> bool:
        """Nothing is gained by waiting once the senders have stopped. Some send in bursts."""
        usual_s = self._pauses[0][1] if self._pauses else 0
        return now_s - self._heard_s > max(1.5 * usual_s, SHORTEST_QUIET_S)


def _come_by(waiters: Waiters, time_s: float) -> Iterator[str]:
    for axis_id, waiter in waiters.items():
        if waiter.receipt.at_s > time_s:
            return
        yield axis_id
