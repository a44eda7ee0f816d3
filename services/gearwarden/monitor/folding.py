"""Gives some axes' ledgers their messages, in memory, and makes ready what is to be written."""

import logging
import time
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from gearwarden.errors import GearwardenError
from gearwarden.intake.live import Waited, taking_pieces
from gearwarden.intake.lookout import Lookout
from gearwarden.intake.messages.gathering import apart, numbers_of
from gearwarden.intake.messages.piece import Piece
from gearwarden.ledger import stored
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.stages import Stages
from gearwarden.ledger.stored import Fields
from gearwarden.load.samples import SECOND_NS
from gearwarden.monitor.breath import Breath
from gearwarden.monitor.cache import Held
from gearwarden.monitor.time_limit import interruptible
from gearwarden.store.ledgers import Write

# So many go through the stages together. More samples would no longer fit the processor's cache.
_AXES_TOGETHER, _SAMPLES_TOGETHER = 32, 100_000
_MOST_SPLITS = 40  # for an axis in a fold, as all of its messages may be at fault

log = logging.getLogger(__name__)

# An axis's pieces, each with the number of its message.
Arrivals = list[tuple[int, Piece]]


class Rejection(NamedTuple):
    message_number: int
    reason: str
    detail: str
    axis_id: str = ""


class Applied(NamedTuple):
    rejections: list[Rejection]
    counted: tuple[Held, Write, Lookout] | None = None
    new_samples: int = 0


@dataclass
class Fold:
    """Some axes on their way into their ledgers, and what came of it."""

    waiting: dict[str, Arrivals]
    heard_ns: dict[str, int] = field(default_factory=dict)  # when each one's last message came
    breath: Breath = field(default_factory=Breath)
    patience_ns: int = 0  # within which the next fold of each is expected
    rejections: list[Rejection] = field(default_factory=list)
    lookouts: dict[str, Lookout] = field(default_factory=dict)  # for the ledgers as written
    cpu_s: float = 0
    waited: Waited | None = field(default=None, kw_only=True)
    # By axis, while the message that breaks its counting is being looked for.
    _put_off: dict[str, list[Arrivals]] = field(default_factory=dict)
    _splits: dict[str, int] = field(default_factory=dict)

    async def apply(
        self, found: Mapping[str, Held | Fields | None], profile_of: Callable[[Axis], Profile]
    ) -> dict[str, Applied]:
        """`found` has None for an axis that is not registered."""
        applied, began_s = {}, time.thread_time()
        for group in self._groups(list(found)):
            active = {each: self._applying(each, found[each], profile_of) for each in group}
            while active:
                for axis_id, stages in list(active.items()):
                    try:
                        with interruptible:
                            next(stages)
                    except StopIteration as end:
                        applied[axis_id] = end.value
                        del active[axis_id]
                    if self.breath.is_due():
                        self.cpu_s += time.thread_time() - began_s
                        await self.breath.take()
                        began_s = time.thread_time()
        self.cpu_s += time.thread_time() - began_s
        return applied

    def finish(self, axis_id: str, applied: Applied) -> None:
        """Once its write has landed, if it has one."""
        if applied.counted:
            self.lookouts[axis_id] = applied.counted[2]
        elif self._split(axis_id, applied.rejections):
            return
        self.rejections += applied.rejections
        del self.waiting[axis_id]
        if self._put_off.get(axis_id):
            self.waiting[axis_id] = self._put_off[axis_id].pop()

    def _groups(self, axis_ids: list[str]) -> Iterator[list[str]]:
        start = samples = 0
        for end, axis_id in enumerate(axis_ids, 1):
            arrivals = self.waiting[axis_id]
            # An axis's messages are much alike.
            last = arrivals[-1][1].readings
            samples += len(arrivals) * (1 if isinstance(last, tuple) else len(last))
            if end - start == _AXES_TOGETHER or samples > _SAMPLES_TOGETHER or end == len(axis_ids):
                yield axis_ids[start:end]
                start, samples = end, 0

    def _applying(
        self, axis_id: str, found: Held | Fields | None, profile_of: Callable[[Axis], Profile]
    ) -> Stages[Applied]:
        if found is None:
            reason, detail = "unregistered_axis", "no axis with this id is registered"
        else:
            try:
                if not isinstance(found, Held):
                    found = Held(stored.load(found, profile_of), found)
                yield
                return (yield from self._counting(axis_id, found))
            except GearwardenError as error:
                reason, detail = "unusable_axis", f"the rules in force cannot judge it: {error}"
            except Exception as error:
                if axis_id not in self._splits:
                    log.exception("Telemetry of %r could not be counted", axis_id)
                reason, detail = "internal_error", repr(error)
        numbers = (number for each in self.waiting[axis_id] for number in numbers_of(*each))
        return Applied([Rejection(number, reason, detail, axis_id) for number in numbers])

    def _counting(self, axis_id: str, held: Held) -> Stages[Applied]:
        ledger, now_ns = held.ledger, time.time_ns()
        before = ledger.notes.usage.booked.samples
        waited = None if axis_id in self._splits else self.waited
        refusals = yield from taking_pieces(ledger, self.waiting[axis_id], now_ns, waited)
        yield
        _date_back(ledger, self.heard_ns.get(axis_id, now_ns), now_ns)
        lookout = Lookout(ledger)
        yield
        # The axis's next fold releases its calm readings, and so saves a review.
        patience_ns = self.patience_ns * lookout.aligning_calm
        write = Write.of(ledger, held.fields, now_ns, whole=False, patience_ns=patience_ns)
        return Applied(
            [Rejection(r.frame, r.reason, r.detail, axis_id) for r in refusals],
            (held, write, lookout),
            max(ledger.notes.usage.booked.samples - before, 0),
        )

    def _split(self, axis_id: str, rejected: list[Rejection]) -> bool:
        """After an error that nothing expects, the axis's messages are tried in halves, so that
        the one at fault does not take the others with it."""
        splits = self._splits.get(axis_id, 0)
        if rejected[0].reason != "internal_error" or len(rejected) == 1 or splits >= _MOST_SPLITS:
            return False
        arrivals, self._splits[axis_id] = apart(self.waiting[axis_id]), splits + 1
        self.waiting[axis_id] = arrivals[: len(arrivals) // 2]
        self._put_off.setdefault(axis_id, []).append(arrivals[len(arrivals) // 2 :])
        return True


def _date_back(ledger: Ledger, heard_ns: int, now_ns: int) -> None:
    """A silence begins when the last message came, and not when it was folded. The review that
    finds it must still lie ahead."""
    if ledger.notes.received_ns == now_ns:
        longest_ns = round(ledger.profile.axis.silent_after_s * SECOND_NS)
        ledger.notes.received_ns = min(max(heard_ns, now_ns - longest_ns), now_ns)
