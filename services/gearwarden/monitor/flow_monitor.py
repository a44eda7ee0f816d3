"""The worker's member of the consumer group, which hands each fetch to a Flow as it comes."""

from collections.abc import Coroutine
from typing import Any

from aiokafka import TopicPartition

from gearwarden.config.settings import Settings
from gearwarden.monitor.app import Monitor
from gearwarden.monitor.consumer import PATIENCE_S, Batch, BatchConsumer
from gearwarden.monitor.counter import Counter
from gearwarden.monitor.flow import Flow
from gearwarden.monitor.partitions import have_lost
from gearwarden.monitor.places import Places
from gearwarden.retrying import until_done
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.notices import COUNT, REDEFINED, Notices
from gearwarden.store.presence import Heartbeat
from gearwarden.store.store import Store

# In a large backlog a partition keeps its turn this long, so that each fold has many messages.
_TURN_BYTES, _TURN_MESSAGES = 128 << 20, 200_000


class FlowConsumer(BatchConsumer):
    # A fetch costs as much as twenty frames, so the broker is asked to gather some.
    fetch_min_bytes = 512 << 10
    flow: Flow
    _turn_used = 0.0

    def forget(self) -> None:
        super().forget()
        self.flow.follow(self.epoch)

    async def _take_place(self) -> None:
        if self.log_changed:
            await self.flow.drain()
        await super()._take_place()

    async def _leave_place(self) -> None:
        """Apache Kafka rebalances when a topic is deleted, and what waits will not come again."""
        waiting = {p: n for p, n in self.committed.items() if n < self.positions.get(p, n)}
        if not waiting:
            return
        if await self.with_client(lambda client: have_lost(client, waiting), PATIENCE_S):
            await self.flow.drain()

    async def gather(self) -> Batch:
        await self.add_one_fetch(batch := Batch())
        self._turn_used += max(batch.size_bytes / _TURN_BYTES, len(batch.records) / _TURN_MESSAGES)
        if (turn := self.turn) is None or turn not in batch.next_offsets:
            self._turn_used = 0
        elif self._turn_used >= 1:
            self._turn_used = 0
            self.pass_turn()
        return batch


class FlowMonitor(Monitor):
    def __init__(
        self, settings: Settings, store: Store, counter: Counter, report: Heartbeat, places: Places
    ) -> None:
        super().__init__(settings, counter, report, consumer=FlowConsumer, places=places)
        self._store, consumer = store, self._consumer
        assert isinstance(consumer, FlowConsumer)
        self._flow = Flow(
            counter, report, self._commit, lambda: consumer.behind and consumer.placed
        )
        consumer.flow = self._flow

    async def run(self) -> BaseException | None:
        try:
            return await super().run()
        finally:
            self._report.holding = False

    def _companions(self) -> list[Coroutine[Any, Any, None]]:
        return [*self._flow.tasks(), self._keep_listening()]

    async def _count(self, batch: Batch) -> None:
        await self._flow.take(batch)

    async def _finish(self) -> None:
        await super()._finish()
        await self._flow.drain()

    def _go_back(self) -> None:
        super()._go_back()
        # At once, or what waits would be folded before the older messages that were lost.
        self._flow.follow(self._consumer.epoch + 1)

    def _in_hand(self) -> dict[TopicPartition, int]:
        return self._flow.in_hand(self._consumer.epoch)

    async def _keep_listening(self) -> None:
        notices, report = Notices(self._store.connection), self._report
        at = report.answered = await until_done(notices.newest, REDIS_FAULTS, "Redis is away")

        async def listen() -> None:
            nonlocal at
            heard = await notices.after(at)
            self._flow.commit_soon(i for n in heard if n.kind == REDEFINED for i in n.axis_ids)
            self._flow.forget(i for each in heard if each.kind != COUNT for i in each.axis_ids)
            if asked := [i for each in heard if each.kind == COUNT for i in each.axis_ids]:
                await self._flow.count_now(asked)
            at = report.answered = heard[-1].position if heard else at
            if asked:
                await self._store.presence.beat(report)

        while True:
            await until_done(listen, REDIS_FAULTS, "Redis cannot be used")
