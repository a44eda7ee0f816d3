"""Who has been seen lately: the workers, and the axes that send telemetry unregistered."""

import os
import socket
from collections.abc import Iterable
from dataclasses import dataclass, field

from pydantic import TypeAdapter

from gearwarden.store.connection import Connection

HEARTBEAT_S = 1
_GONE_AFTER_S, _FORGOTTEN_AFTER_S = 10, 3600
_MOST_UNREGISTERED = 1000


@dataclass
class Heartbeat:
    """A worker's report on itself. The counts run from its start."""

    worker: str = field(default_factory=lambda: f"{socket.gethostname()}-{os.getpid()}")
    consuming: bool = False  # it is in the consumer group, and the broker answers
    behind: bool = True  # telemetry may be waiting for it in Kafka
    partitions: list[int] = field(default_factory=list)
    lag_messages: int = 0
    messages: int = 0
    samples: int = 0
    batches: int = 0
    write_conflicts: int = 0
    dead_letters: dict[str, int] = field(default_factory=dict)  # by reason
    rules_rejected: bool = False  # the files have changed, and the change is bad
    feed_failures: dict[str, int] = field(default_factory=dict)  # by feed
    at_s: float = 0  # by Redis's clock, the one that all share
    passed_over: dict[str, int] = field(default_factory=dict)  # by kind, as no axis wants them
    trouble: str = "it is starting"  # why it is not consuming
    stalled: str = ""  # why it has made no progress for too long
    waiting: dict[str, int] = field(default_factory=dict)  # committed offsets that should move
    held_back: dict[str, int] = field(default_factory=dict)  # those before an open transaction
    lost_messages: int = 0  # Kafka no longer had them
    steps: int = 0  # grows while a long batch is being counted
    holding: bool = False  # calm telemetry may be waiting in its memory
    answered: tuple[int, int] = (0, 0)  # the newest notice that it has acted on


_HEARTBEAT = TypeAdapter(Heartbeat)


class Presence:
    def __init__(self, connection: Connection) -> None:
        self._redis, self._keys = connection.redis, connection.keys

    async def beat(self, heartbeat: Heartbeat) -> None:
        heartbeat.at_s = await self._now_s()
        await self._redis.hset(
            self._keys.workers, heartbeat.worker, _HEARTBEAT.dump_json(heartbeat)
        )

    async def leave(self, worker: str) -> None:
        await self._redis.hdel(self._keys.workers, worker)

    async def workers(self) -> list[Heartbeat]:
        beats = map(_HEARTBEAT.validate_json, await self._redis.hvals(self._keys.workers))
        now_s, alive = await self._now_s(), []
        for beat in beats:
            if beat.at_s > now_s - _GONE_AFTER_S:
                alive.append(beat)
            elif beat.at_s < now_s - _FORGOTTEN_AFTER_S:
                await self.leave(beat.worker)
        return sorted(alive, key=lambda beat: beat.worker)

    async def saw_unregistered(self, axis_ids: Iterable[str], now_ms: int) -> None:
        await self._redis.zadd(self._keys.unregistered, dict.fromkeys(axis_ids, now_ms))
        await self._redis.zremrangebyrank(self._keys.unregistered, 0, -_MOST_UNREGISTERED - 1)

    async def registered(self, axis_id: str) -> None:
        await self._redis.zrem(self._keys.unregistered, axis_id)

    async def unregistered(self) -> dict[str, int]:
        """When each was last seen, in ms."""
        seen = await self._redis.zrange(self._keys.unregistered, 0, -1, withscores=True)
        return {axis_id.decode(): int(seen_ms) for axis_id, seen_ms in sorted(seen)}

    async def _now_s(self) -> float:
        seconds, microseconds = await self._redis.time()
        return float(seconds + microseconds / 1e6)
