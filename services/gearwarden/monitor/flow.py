"""The commit path. Each message is screened as it comes. One that may raise or end an alert is
folded into its ledger at once, and calm ones wait: Kafka has them until their offset is committed.

Screening, urgent folds, other folds and commits are four tasks, so that none waits for another.
"""

import asyncio
import time
from collections.abc import Awaitable, Callable, Coroutine, Iterable
from typing import Any

from aiokafka import TopicPartition

from gearwarden.intake.lookout import Lookout, Urgency
from gearwarden.load.samples import SECOND_NS
from gearwarden.monitor.breath import Breath
from gearwarden.monitor.consumer import Batch
from gearwarden.monitor.counter import Counter
from gearwarden.monitor.folding import Arrivals, Fold
from gearwarden.monitor.pace import LONGEST_WAIT_S, Pace
from gearwarden.monitor.waiting import Receipt, Waiter, WaitingRoom
from gearwarden.store.presence import Heartbeat

# For waiting messages, and for them and the cached ledgers together.
MOST_WAITING_BYTES, _MOST_HELD_BYTES = 320 << 20, 520 << 20
_FULL = 0.85
_MOST_BYTES_OF_AXIS = 8 << 20  # folding them takes several times as much
_OVERDUE_S = LONGEST_WAIT_S + 5
_AXES_IN_READ = 64
_LOOK_EVERY_S, _COMMIT_PAUSE_S = 0.1, 0.05


class Flow:
    """Run `tasks` beside it. If one of them fails, start anew from the committed offsets."""

    def __init__(
        self,
        counter: Counter,
        report: Heartbeat,
        commit: Callable[[Batch], Awaitable[None]],
        is_behind: Callable[[], bool],
    ) -> None:
        self._counter, self._report = counter, report
        self._commit, self._is_behind = commit, is_behind
        self._room, self._pace, self._epoch = WaitingRoom(), Pace(time.monotonic()), 0
        self._lookouts: dict[str, Lookout] = {}
        self._rules = counter.rules  # those that the lookouts go by
        # The axes whose ledgers are being read or written, and whether that is still the newest.
        self._in_use: dict[str, bool] = {}
        self._taken: dict[TopicPartition, int] = {}
        self._urgent, self._stirred, self._to_commit = (asyncio.Event() for _ in range(3))
        self._progress = asyncio.Event()
        self._screening = self._alerting = False  # other folds give way to either

    def tasks(self) -> list[Coroutine[Any, Any, None]]:
        return [self._keep_folding_urgent(), self._keep_folding(), self._keep_committing()]

    def in_hand(self, epoch: int) -> dict[TopicPartition, int]:
        """The offsets up to which all is counted, or waits by choice and will be in time."""
        receipts = self._room.receipts
        overdue = receipts and time.monotonic() > receipts[0].at_s + _OVERDUE_S
        return {} if overdue or epoch != self._epoch else dict(self._taken)

    async def take(self, batch: Batch) -> None:
        """If the worker dies after this, the messages come again."""
        self.follow(batch.epoch)
        if batch.epoch != self._epoch:
            return
        room, self._report.holding, self._screening = self._room, True, True
        self._pace.hear(now_s := time.monotonic())
        receipt = room.receive(list(batch.records), batch.next_offsets, batch.size_bytes, now_s)
        decoded = await self._counter.decode(receipt.records, receipt.first)
        if self._rules is not self._counter.rules:
            self._rules = self._counter.rules
            self.forget([*self._lookouts, *self._in_use])
        receipt.rejections += decoded.rejections
        breath, strangers = Breath(), []
        for axis_id, arrivals in decoded.arrivals.items():
            if axis_id in self._lookouts or axis_id in room or axis_id not in decoded.registered:
                self._screen(room, axis_id, arrivals, receipt, decoded.shared)
                if breath.is_due():
                    await breath.take()
            else:
                strangers.append(axis_id)
        for start in range(0, len(strangers), _AXES_IN_READ):
            await self._meet(some := strangers[start : start + _AXES_IN_READ])
            for axis_id in some:
                self._screen(room, axis_id, decoded.arrivals[axis_id], receipt, decoded.shared)
        receipt.holds -= 1
        room.read_to_s = batch.read_to_s
        self._screening = False
        if room is self._room:
            self._taken |= batch.next_offsets
        self._report.batches += 1
        self._stirred.set()
        if not room.receipts or not room.receipts[0].holds:
            self._to_commit.set()
        await self._until(lambda: self._room.size_bytes < self._most_bytes)
        self._pace.screened(decoded.arrivals, time.monotonic())

    def follow(self, epoch: int) -> None:
        """The consumer has taken a new place, so what waits here will be fetched again, by this
        worker or by another."""
        if epoch <= self._epoch:
            return
        for waiter in self._room.waiters.values():
            waiter.done = True
        old, self._room = self._room, WaitingRoom()
        self._room.folding = old.folding  # those must end before their axes are folded again
        self._pace, self._epoch, self._taken = Pace(time.monotonic()), epoch, {}
        self._lookouts, self._in_use = {}, dict.fromkeys(self._in_use, False)
        self._tell_of_progress()

    def forget(self, axis_ids: Iterable[str]) -> None:
        """Their ledgers or rules have changed, so what was calm may be so no longer."""
        for axis_id in axis_ids:
            self._lookouts.pop(axis_id, None)
            self._counter.forget(axis_id)
            if axis_id in self._in_use:
                self._in_use[axis_id] = False
            self._press(axis_id, Urgency.UNSURE)

    def commit_soon(self, axis_ids: Iterable[str]) -> None:
        """Their messages should not come again, but any other axis may hold up the offsets."""
        if any(each in self._lookouts or each in self._room for each in axis_ids):
            self._pace.hurry(time.monotonic())
            self._stirred.set()

    async def count_now(self, axis_ids: Iterable[str]) -> None:
        """Returns once all that has come for these axes is durable."""
        room = self._room
        awaited: list[Waiter] = []
        for axis_id in axis_ids:
            awaited += filter(None, (room.waiters.get(axis_id), room.folding.get(axis_id)))
            if axis_id in room.waiters:
                room.asked[axis_id] = time.monotonic()
        self._stirred.set()
        await self._until(lambda: all(each.done for each in awaited))

    async def drain(self) -> None:
        """Returns once all that has been taken is durable, and its offsets have been handed in."""
        self._pace.draining = True
        self._stirred.set()
        await self._until(lambda: not self._room.receipts)
        self._pace.draining = False

    @property
    def _most_bytes(self) -> int:
        return min(MOST_WAITING_BYTES, _MOST_HELD_BYTES - self._counter.cached_bytes)

    async def _meet(self, axis_ids: list[str]) -> None:
        self._in_use |= dict.fromkeys(axis_ids, True)
        lookouts = await self._counter.lookouts_for(axis_ids)
        for axis_id in axis_ids:
            if self._in_use.pop(axis_id) and axis_id in lookouts:
                self._lookouts[axis_id] = lookouts[axis_id]

    def _screen(
        self, room: WaitingRoom, axis_id: str, some: Arrivals, receipt: Receipt, shared: set[int]
    ) -> None:
        if room is not self._room:
            return
        waiter = room.add(axis_id, some, receipt, shared)
        waiter.heard_ns = time.time_ns()
        self._look_at(axis_id, some, waiter.heard_ns)
        if waiter.size_bytes > _MOST_BYTES_OF_AXIS:
            room.asked[axis_id] = receipt.at_s

    def _look_at(self, axis_id: str, arrivals: Arrivals, now_ns: int) -> None:
        urgency = Urgency.UNSURE
        if lookout := self._lookouts.get(axis_id):
            # A message that breaks the screen is left to the fold, which makes a dead letter of it.
            try:
                urgency = max([lookout.see(piece, now_ns) for _, piece in arrivals])
            except Exception:
                urgency = Urgency.UNSURE
        if urgency > Urgency.CALM:
            self._press(axis_id, urgency)

    def _press(self, axis_id: str, urgency: Urgency) -> None:
        self._room.press(axis_id, urgency, time.monotonic())
        (self._urgent if urgency is Urgency.URGENT else self._stirred).set()

    async def _keep_folding_urgent(self) -> None:
        while True:
            await self._urgent.wait()
            self._urgent.clear()
            while axis_ids := self._pace.urgent(self._room):
                self._alerting = True
                await self._fold(axis_ids, Breath())
                self._alerting = False

    async def _keep_folding(self) -> None:
        loop, breath = asyncio.get_running_loop(), Breath(lambda: self._screening or self._alerting)
        while True:
            self._stirred.clear()
            room, full = self._room, self._room.size_bytes > _FULL * self._most_bytes
            chosen = self._pace.choose(room, time.monotonic(), behind=self._is_behind(), full=full)
            if chosen:
                await self._fold(chosen, breath)
            elif room.waiters:
                timer = loop.call_later(_LOOK_EVERY_S, self._stirred.set)
                await self._stirred.wait()
                timer.cancel()
            else:
                await self._stirred.wait()

    async def _fold(self, axis_ids: list[str], breath: Breath) -> None:
        """If the worker dies after this, the messages come again, and add nothing."""
        room, began_s = self._room, time.monotonic()
        called = room.call_up(axis_ids)
        waited_s = began_s - min(waiter.receipt.at_s for waiter in called.values())
        self._in_use |= dict.fromkeys(called, True)
        fold = Fold(
            {axis_id: waiter.arrivals for axis_id, waiter in called.items()},
            {axis_id: waiter.heard_ns for axis_id, waiter in called.items()},
            breath,
            round(self._pace.patience_s(waited_s, began_s) * SECOND_NS),
            waited=room.waited(),
        )
        await self._counter.fold(fold)
        room.dismiss(called, fold.rejections)
        self._pace.spend(len(called), fold.cpu_s, time.monotonic() - began_s)
        for axis_id in called:
            self._lookouts.pop(axis_id, None)
            if self._in_use.pop(axis_id) and axis_id in fold.lookouts:
                self._lookouts[axis_id] = fold.lookouts[axis_id]
            if waiter := self._room.waiters.get(axis_id):  # more has come meanwhile
                self._look_at(axis_id, waiter.arrivals, waiter.heard_ns)
                self._urgent.set()
                self._stirred.set()
        self._to_commit.set()
        self._tell_of_progress()

    async def _keep_committing(self) -> None:
        while True:
            await self._to_commit.wait()
            self._to_commit.clear()
            room, batch = self._room, Batch(epoch=self._epoch)
            for receipt in (settled := room.settled()):
                # If the worker dies after this, the letters are sent again, with the same origin.
                await self._counter.reject(receipt.records, receipt.rejections, receipt.first)
                batch.next_offsets |= receipt.next_offsets
            # Also with no new offset, as this is how a write that Redis loses comes to light.
            await self._commit(batch)
            room.forget(settled)
            self._report.messages += sum(len(each.records) for each in settled)
            self._tell_of_progress()
            del room, settled
            await asyncio.sleep(_COMMIT_PAUSE_S)

    async def _until(self, holds: Callable[[], bool]) -> None:
        while not holds():
            await self._progress.wait()

    def _tell_of_progress(self) -> None:
        self._progress.set()
        self._progress = asyncio.Event()
