"""Follows one check through time, so that a noisy signal makes one episode and not many."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gearwarden.load.samples import DAY_NS, SECOND_NS, Stamps
from gearwarden.rulebook.checks import Check, Outcome, Status
from gearwarden.rulebook.pack import element, fill
from gearwarden.rulebook.scope import Scope
from gearwarden.wording import comparison


@dataclass(frozen=True)
class Episode:
    """A check that is out of bounds. Its status is the worst so far, and so are its numbers."""

    status: Status
    pending: bool  # out of bounds for less than the check's delay
    since_ns: int
    last_broken_ns: int
    last_near_ns: int  # out of bounds, or not yet back inside the hysteresis
    utilisation: float
    value: float
    limit: float
    message: str
    action: str
    worst_ns: int = 0


class Ended(NamedTuple):
    since_ns: int
    until_ns: int
    status: Status


@dataclass(frozen=True)
class Change:
    at_ns: int
    check: Check
    episode: Episode
    begins: bool = False
    ends: bool = False


def without_old_news(
    outcome: Outcome, time_ns: Stamps, ended: list[Ended], clear_after_s: float
) -> Outcome:
    """A late reading from an episode that has been reported must not report it again."""
    status, apart_ns = outcome.status, round(clear_after_s * SECOND_NS)
    for since_ns, until_ns, worst in ended:
        if time_ns[0] < until_ns:
            # Earlier readings that lead up to it without a calm spell are its true start.
            lead_ns = np.append(time_ns[(status >= Status.WARN) & (time_ns < since_ns)], since_ns)
            breaks = np.flatnonzero(np.diff(lead_ns) > apart_ns)
            start_ns = lead_ns[breaks[-1] + 1 if len(breaks) else 0]
            part = (time_ns >= start_ns) & (time_ns < until_ns)
            # A graver reading is news, but under the first one's stamp it would get the same id.
            known = part & (status <= worst) | (time_ns == since_ns)
            status = np.where(known & (status >= Status.WARN), Status.SKIPPED, status)
    return outcome if status is outcome.status else replace(outcome, status=status)


def follow(
    check: Check,
    scope: Scope,
    outcome: Outcome,
    time_ns: Stamps,
    episode: Episode | None,
    clear_after_s: float,
) -> Iterator[Change]:
    """The changes, in order, that these readings make to the check's episode."""
    status = np.broadcast_to(outcome.status, time_ns.shape)
    broken = np.flatnonzero(status >= Status.WARN)
    if episode is None and not len(broken):
        return
    if episode and episode.last_near_ns > time_ns[-1] + DAY_NS:
        # The episode was last seen at a wild stamp, which must not keep it open for ever.
        episode = replace(episode, last_near_ns=int(time_ns[0]), last_broken_ns=int(time_ns[0]))
    near = status >= Status.WARN
    if margin := check.spec.hysteresis:
        upper = np.minimum(outcome.limit, outcome.warn_above) - margin
        near = near | (status == Status.PASS) & (
            (outcome.demand > upper) | (outcome.demand < outcome.floor + margin)
        )
    carried_ns = episode.last_near_ns if episode else 0
    last_near_ns = np.maximum(np.maximum.accumulate(np.where(near, time_ns, 0)), carried_ns)
    # A missing reading proves nothing, so only a passing one can end an episode.
    calm = ((status == Status.PASS) | (outcome.applies == 0)) & ~near
    clears = np.flatnonzero(calm & (time_ns - last_near_ns >= round(clear_after_s * SECOND_NS)))
    readings = _Readings(check, scope, outcome, time_ns, status)

    position = 0
    while position < len(time_ns):
        first = int(np.searchsorted(broken, position))
        if episode is None:
            if first == len(broken):
                return
            position = int(broken[first])
        following = clears[np.searchsorted(clears, position) :]
        end = int(following[0]) if len(following) else len(time_ns)
        for change in readings.through(broken[first : np.searchsorted(broken, end)], episode):
            episode = change.episode
            yield change
        assert episode is not None
        if end == len(time_ns):
            yield Change(
                int(time_ns[-1]), check, replace(episode, last_near_ns=int(last_near_ns[-1]))
            )
        else:
            yield Change(int(time_ns[end]), check, episode, ends=True)
        episode, position = None, end


class _Readings:
    def __init__(
        self, check: Check, scope: Scope, outcome: Outcome, time_ns: Stamps, status: Any
    ) -> None:
        self.check, self.scope, self.outcome = check, scope, outcome
        self.time_ns, self.status = time_ns, status
        self.utilisation = np.broadcast_to(outcome.utilisation, time_ns.shape)

    def through(self, broken: Any, episode: Episode | None) -> Iterator[Change]:
        """Stops at the readings that matter: the first, the end of the delay, the first failure,
        and the last."""
        if not len(broken):
            return
        time_ns = self.time_ns[broken]
        since_ns = episode.since_ns if episode else int(time_ns[0])
        due_ns = since_ns + round(self.check.spec.delay_s * SECOND_NS)
        first_failure = int(self.status[broken].argmax())
        stops = {0, int(np.searchsorted(time_ns, due_ns)), first_failure, len(broken) - 1}
        start = 0
        for stop in sorted(stops - {len(broken)}):
            stretch, start = broken[start : stop + 1], stop + 1
            worst = int(stretch[self.utilisation[stretch].argmax()])
            at_ns = int(time_ns[stop])
            begins = episode is None
            if episode is None or self.utilisation[worst] > episode.utilisation:
                episode = self._describe(worst, since_ns, episode)
            episode = replace(
                episode,
                status=max(episode.status, Status(self.status[stretch].max())),
                pending=episode.pending and at_ns < due_ns,
                last_broken_ns=max(episode.last_broken_ns, at_ns),
            )
            yield Change(at_ns, self.check, episode, begins=begins)

    def _describe(self, index: int, since_ns: int, earlier: Episode | None) -> Episode:
        spec, outcome = self.check.spec, self.outcome
        value, limit, warn_above, floor = (
            float(element(values, index))
            for values in (outcome.demand, outcome.limit, outcome.warn_above, outcome.floor)
        )
        figures = value, limit, warn_above, floor
        return Episode(
            status=earlier.status if earlier else Status.WARN,
            pending=earlier.pending if earlier else True,
            since_ns=since_ns,
            last_broken_ns=earlier.last_broken_ns if earlier else since_ns,
            last_near_ns=earlier.last_near_ns if earlier else since_ns,
            utilisation=float(self.utilisation[index]),
            value=value,
            limit=floor if value < floor else limit,
            message=comparison(spec.title, *figures, spec.unit, broken=True, own=spec.message),
            action=fill(spec.advice or "", self.scope, index),
            worst_ns=int(self.time_ns[index]),
        )
