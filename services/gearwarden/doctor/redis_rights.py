"""Tries each command that the services send to Redis, in a transaction that is then discarded.
Redis checks the right when a command is queued, so nothing is run."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from redis import exceptions
from redis.asyncio import RedisCluster

from gearwarden.doctor.finding import Finding
from gearwarden.store.connection import Connection

# Each with as many arguments as it must have. K stands for one of Gearwarden's keys.
COMMANDS = (
    *("TIME", "SCRIPT LOAD x", "EVALSHA x 1 K", "EXISTS K", "DEL K"),
    *("GET K", "SET K x", "GETSET K x", "APPEND K x"),
    *("DECRBY K 1", "RPUSH K x", "LPOP K", "LRANGE K 0 0", "LREM K 1 x"),
    *("HGET K x", "HMGET K x", "HGETALL K", "HKEYS K", "HVALS K", "HEXISTS K x"),
    *("HSET K x x", "HSETNX K x x", "HDEL K x"),
    *("ZADD K 0 x", "ZREM K x", "ZRANGE K 0 0", "ZREVRANGE K 0 0", "ZRANGEBYLEX K - +"),
    *("ZRANGEBYSCORE K 0 0", "ZREMRANGEBYRANK K 0 0", "ZUNIONSTORE K 1 K", "ZSCORE K x"),
    *("XADD K * x x", "XDEL K 0", "XTRIM K MINID 0", "XRANGE K - +", "XREVRANGE K + -"),
    "XREAD STREAMS K 0",
)


async def try_rights(connection: Connection) -> Finding:
    key, denied = connection.keys.shards[0].ids, []
    async with _socket(connection.redis, key) as socket:
        if await _refusal(socket, ["MULTI"]):
            return Finding("redis.rights", "WARN", "MULTI is refused, so the rights are unchecked")
        for command in map(str.split, COMMANDS):
            refusal = await _refusal(socket, [key if word == "K" else word for word in command])
            # A managed server may have taken a command away altogether.
            if isinstance(refusal, exceptions.NoPermissionError) or "unknown" in str(refusal):
                denied.append(command[0])
    if denied:
        return Finding("redis.rights", "FAIL", f"denied on Gearwarden's keys: {' '.join(denied)}")
    return Finding("redis.rights", "PASS", f"all {len(COMMANDS)} commands are allowed")


async def _refusal(socket: Any, command: list[str]) -> Exception | None:
    await socket.send_command(*command)
    try:
        await socket.read_response()
    except exceptions.ResponseError as error:
        return error
    return None


@asynccontextmanager
async def _socket(redis: Any, key: str) -> AsyncIterator[Any]:
    """It is closed afterwards, which discards the transaction."""
    node: Any = redis.get_node_from_key(key) if isinstance(redis, RedisCluster) else None
    socket = node.acquire_connection() if node else await redis.connection_pool.get_connection()
    try:
        yield socket
    finally:
        await socket.disconnect()
        if node:
            node.release(socket)
        else:
            await redis.connection_pool.release(socket)
