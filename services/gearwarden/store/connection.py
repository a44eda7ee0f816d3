"""The connection to Redis, and what Gearwarden needs of the server."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import urlsplit

from redis import exceptions
from redis.asyncio import BlockingConnectionPool, Redis
from redis.asyncio.retry import Retry
from redis.backoff import NoBackoff

from gearwarden.errors import GearwardenError, UnavailableError
from gearwarden.settings import Settings
from gearwarden.store.keys import FORMAT_VERSION, Keys

CONNECT_TIMEOUT_S, REPLY_TIMEOUT_S = 2, 10
_MOST_CONNECTIONS = 128

REDIS_FAULTS = (exceptions.RedisError, exceptions.RedisClusterException)


class Connection:
    """Commands are never retried here: whoever sent a write must first find out if it landed."""

    def __init__(self, settings: Settings) -> None:
        url = urlsplit(settings.redis)
        self.address = url.netloc.rpartition("@")[2] or url.path  # without the password
        self.keys = Keys(settings.namespace)
        pool = BlockingConnectionPool.from_url(
            settings.redis,
            max_connections=_MOST_CONNECTIONS,
            timeout=REPLY_TIMEOUT_S,
            socket_connect_timeout=CONNECT_TIMEOUT_S,
            socket_timeout=REPLY_TIMEOUT_S,
            retry=Retry(NoBackoff(), 0),
            protocol=2,
        )
        # redis-py's annotations do not tell its two clients' results apart.
        self.redis: Any = Redis.from_pool(pool)

    @contextmanager
    def explained(self) -> Iterator[None]:
        try:
            yield
        except REDIS_FAULTS as error:
            raise UnavailableError(f"Redis at {self.address} cannot be used: {error}") from error

    async def require_known_format(self) -> None:
        await self.redis.set(self.keys.format, FORMAT_VERSION, nx=True)
        if (version := int(await self.redis.get(self.keys.format))) > FORMAT_VERSION:
            raise GearwardenError(
                f"Redis at {self.address} holds format {version}, and this release reads up to "
                f"{FORMAT_VERSION}; upgrade Gearwarden"
            )

    async def durability_faults(self) -> list[str]:
        """The ways in which this server could lose a ledger that it has confirmed."""
        try:
            config = await self.redis.config_get("appendonly", "appendfsync", "maxmemory-policy")
        except exceptions.ResponseError:
            return ["refuses CONFIG GET, so whether it keeps what it confirms cannot be checked"]
        wanted = {
            "appendonly": ("yes", "a restart loses ledgers"),
            "appendfsync": ("always", "a power cut loses telemetry that Kafka will not resend"),
            "maxmemory-policy": ("noeviction", "it may drop ledgers when memory is short"),
        }
        return [
            f"runs with {name} {config.get(name)}, so {risk}; set {name} {value}"
            for name, (value, risk) in wanted.items()
            if config.get(name) != value
        ]

    async def close(self) -> None:
        await self.redis.aclose()
