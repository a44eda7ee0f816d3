"""All that rests on the internals of Faust and aiokafka, and nothing else.

tests/integration/test_internals.py tries each assumption, so run it before taking a new version.
"""

import asyncio
import logging
from collections.abc import Awaitable, Callable, Coroutine, Sequence
from typing import Any, TypeVar, cast

import faust
from aiokafka import AIOKafkaConsumer, TopicPartition, conn
from aiokafka.conn import create_conn
from aiokafka.errors import KafkaError, for_code
from aiokafka.protocol.fetch import FetchRequest
from aiokafka.protocol.group import HeartbeatRequest
from aiokafka.protocol.metadata import MetadataRequest
from aiokafka.protocol.produce import ProduceRequest
from faust.app.base import BootStrategy
from faust.transport.drivers import aiokafka as driver
from mode.utils.queues import FlowControlEvent, ThrowableQueue

ItemT = TypeVar("ItemT")

FETCH_WAIT_MS = 100
_BYTES_IN_READ, _BYTES_BEFORE_PAUSE = 2 << 20, 64 << 20
_NO_PARTITION = 2**31 - 1
# A subclass of one of Faust's services would otherwise log Faust's chatter as ours.
FAUST_LOG = logging.getLogger("faust.gearwarden")


class _Connection(conn.AIOKafkaProtocol):  # type: ignore[misc]
    def connection_made(self, transport: Any) -> None:
        transport.max_size = _BYTES_IN_READ
        super().connection_made(transport)


def read_in_bulk() -> None:
    """For all the Kafka clients of this process. They would read a reply 256 kB at a time, and
    pause the socket after each, and at every such step wait for a busy thread to give way."""
    conn.AIOKafkaProtocol, conn.READER_LIMIT = _Connection, _BYTES_BEFORE_PAUSE


class _ConsumerOnly(BootStrategy):
    enable_web = enable_kafka_producer = enable_sensors = False


class ConsumerApp(faust.App):
    BootStrategy = _ConsumerOnly
    logger = FAUST_LOG

    def consume_with(self, consumer: type["SteeredConsumer"]) -> Any:
        transport: Any = self.transport
        transport.Consumer = consumer
        return self.consumer

    def _create_directories(self) -> None:
        """It has no tables, so it needs no folder."""


class LastingChannel(faust.Channel[ItemT]):
    """Its clones share one queue, which a rebalance does not clear."""

    @property
    def queue(self) -> Any:
        root: Any = self._root or self
        if root._queue is None:
            root._queue = ThrowableQueue(flow_control=FlowControlEvent(initially_suspended=False))
        return root._queue


class _Thread(driver.AIOKafkaConsumerThread):
    logger = FAUST_LOG

    def _create_worker_consumer(self, transport: Any) -> Any:
        consumer = super()._create_worker_consumer(transport)
        # Faust asks for 1.5 s, and some brokers hold a fetch that long even when data comes.
        consumer._fetch_max_wait_ms = FETCH_WAIT_MS
        consumer._fetch_min_bytes = cast(SteeredConsumer, self.consumer).fetch_min_bytes
        # Faust allows this only together with transactions of its own.
        consumer._isolation_level = "read_committed"
        return consumer


class SteeredConsumer(driver.Consumer):
    """Faust keeps it in its group. A subclass does all the seeking, fetching and committing."""

    logger = FAUST_LOG
    fetch_min_bytes = 1  # the broker waits up to FETCH_WAIT_MS for so many

    async def keep_fetching(self, should_stop: Callable[[], bool]) -> None:
        raise NotImplementedError

    async def with_client(
        self, use: Callable[[AIOKafkaConsumer], Coroutine[Any, Any, ItemT]], patience_s: float
    ) -> ItemT:
        """The client belongs to a thread of its own. Faust's queue to that thread is passed by,
        as a call that hung in it would hold up all the others."""
        if (client := self._client) is None or self._thread.thread_loop.is_closed():
            raise KafkaError("the consumer is not running")

        async def guarded() -> ItemT:
            try:
                return await use(client)
            except AssertionError:  # how aiokafka says that a partition has just been taken away
                raise KafkaError("a rebalance is under way") from None

        async with asyncio.timeout(patience_s):
            running = asyncio.run_coroutine_threadsafe(guarded(), self._thread.thread_loop)
            return await asyncio.wrap_future(running)

    @property
    def membership(self) -> object | None:
        """None outside the group, and another object after each rebalance."""
        state = self._client and self._client._subscription
        if not state or not state.subscription or state.reassignment_in_progress:
            return None
        assignment: object | None = state.subscription.assignment
        return assignment

    async def stay_in_group(self, client: Any) -> None:
        """To be run every second. aiokafka leaves the group when it has not been asked for records
        for a while, and stays out after an error until someone has heard of it."""
        with client._subscription.fetch_context():
            pass
        if client._coordinator is not None:
            client._coordinator.check_errors()

    @property
    def has_given_up(self) -> bool:
        """The task that keeps the client in its group has ended, so only a new client will do."""
        coordinator = self._client and self._client._coordinator
        return bool(coordinator and coordinator._coordination_task.done())

    async def perform_seek(self) -> None:
        """Faust would go back to the committed offsets some time after each rebalance."""

    def verify_event_path(self, now: float, tp: Any) -> None:
        """Faust would warn that its own stream has acknowledged nothing."""

    @property
    def _client(self) -> Any:
        return getattr(self._thread, "_consumer", None)

    def _new_consumer_thread(self) -> _Thread:
        return _Thread(self, loop=self.loop, beacon=self.beacon)

    async def _drain_messages(self, fetcher: Any) -> None:
        await self.keep_fetching(lambda: self.should_stop or fetcher.should_stop)


async def committed_offsets(client: Any, partitions: Sequence[TopicPartition]) -> list[int | None]:
    """As the client's own `committed` gives them, but in one request."""
    found = await client._coordinator.fetch_committed_offsets(partitions) if partitions else {}
    return [found[p].offset if p in found and found[p].offset >= 0 else None for p in partitions]


def send_once(producer: Any, in_time: Callable[[], bool]) -> None:
    """The producer sends from a task of its own, which may wake long after a pause, and which
    would send again what the broker may have. Now either is an error for the caller.

    An idempotent producer would do for the second, but the embedded broker refuses those."""
    client = producer.client
    send: Callable[..., Awaitable[Any]] = client.send
    failed = False  # what follows a refused batch must not overtake it

    async def send_in_time(node_id: int, request: Any, **options: Any) -> Any:
        nonlocal failed
        if not isinstance(request, ProduceRequest):
            return await send(node_id, request, **options)
        await client.ready(node_id, **options)
        if failed:
            raise KafkaError("an earlier send has failed")
        if not in_time():
            raise KafkaError("the time for sending has passed")
        try:
            reply = await send(node_id, request, **options)
        except KafkaError as error:
            failed = True
            raise KafkaError(f"a send was not confirmed: {error}") from error
        # Some of these come after the broker has appended the messages.
        for fault in (for_code(each[1]) for _, outcomes in reply.topics for each in outcomes):
            failed |= bool(fault.errno)
            if fault.retriable:
                raise KafkaError(f"a send was not confirmed: {fault.__name__}")
        return reply

    client.send = send_in_time


def abandon(producer: Any) -> None:
    """Lets `stop` end although there is something left to send."""
    if sending := producer._sender.sender_task:
        sending.cancel()


async def connect_once(host: str, port: int, **security: Any) -> None:
    """Raises the very fault, where a client would say only that it cannot connect."""
    (await create_conn(host, port, request_timeout_ms=3000, **security)).close()


class Trials:
    """Requests that need a right and change nothing. Each gives the broker's error code."""

    def __init__(self, admin: Any) -> None:
        self._send = admin._client.send
        self._any_node = admin._client.get_random_node

    async def describe(self, topic: str) -> int:
        request = MetadataRequest([topic], allow_auto_topic_creation=False)
        return int((await self._send(self._any_node(), request)).topics[0][0])

    async def read(self, leader: int, topic: str, partition: int, offset: int) -> int:
        request = FetchRequest(1, 0, 1, 1, [(topic, [(partition, offset, 1)])])
        topics = (await self._send(leader, request)).topics
        return int(topics[0][1][0][1]) if topics and topics[0][1] else 0

    async def write(self, leader: int, topic: str) -> int:
        """Of nothing, to a partition that does not exist. A broker checks the right first."""
        request = ProduceRequest(None, 1, 5000, [(topic, [(_NO_PARTITION, b"")])])
        return int((await self._send(leader, request)).topics[0][1][0][1])

    async def join(self, coordinator: int, group: str) -> int:
        """A heartbeat of a member that does not exist, so that no rebalance follows."""
        request = HeartbeatRequest(group, -1, "gearwarden-doctor")
        return int((await self._send(coordinator, request)).error_code)
