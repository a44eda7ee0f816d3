import asyncio

from gearwarden.store.store import Store


def test_a_task_that_is_cancelled_at_any_point_of_a_redis_call_ends(installation):
    """Or a worker would ignore SIGTERM, and a feed would outlive its lease."""

    async def survivors():
        async with Store(installation.settings) as store:

            async def ping_a_while():
                for _ in range(20):
                    await store.connection.redis.ping()

            count = 0
            for steps in range(1, 40):
                task = asyncio.create_task(ping_a_while())
                for _ in range(steps):
                    await asyncio.sleep(0)
                task.cancel()
                await asyncio.wait([task])
                count += not task.cancelled()
            return count

    assert asyncio.run(survivors()) == 0
