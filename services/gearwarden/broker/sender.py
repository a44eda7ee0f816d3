"""A producer for a service that outlives the broker's outages."""

import asyncio
from collections.abc import Iterable
from contextlib import AsyncExitStack
from typing import Any, NamedTuple

from gearwarden.broker import clients
from gearwarden.settings import Settings


class Outgoing(NamedTuple):
    key: bytes | None
    value: bytes
    headers: list[tuple[str, bytes]]


class Sender:
    def __init__(self, settings: Settings, topic: str) -> None:
        self._settings, self._topic = settings, topic
        self._stack = AsyncExitStack()
        self._producer: Any = None

    async def send(self, messages: Iterable[Outgoing]) -> None:
        """Returns once the broker has confirmed them all. After a fault, some may have landed."""
        try:
            if self._producer is None:
                await clients.ensure_topics(self._settings)
                opening = clients.producer(self._settings)
                self._producer = await self._stack.enter_async_context(opening)
            async with asyncio.timeout(2 * clients.REQUEST_TIMEOUT_S):
                confirmations = [
                    await self._producer.send(self._topic, value, key, headers=headers)
                    for key, value, headers in messages
                ]
                await asyncio.gather(*confirmations)
        except clients.KAFKA_FAULTS:
            await self.close()
            raise

    async def close(self) -> None:
        self._producer = None
        await self._stack.aclose()
