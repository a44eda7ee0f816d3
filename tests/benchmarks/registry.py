"""What axes cost apart from their telemetry: registering them, and their room in Redis."""

import asyncio
import time
from dataclasses import replace

import numpy as np

from gearwarden.ledger import stored
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import DAY_NS, HOUR_NS, MINUTE_NS, SECOND_NS, Frames
from gearwarden.store.ledgers import Write
from gearwarden.store.store import Store
from gearwarden.v1 import fleet_pb2
from tests.benchmarks.plants import plant
from tests.support.sizing import shipped


def registering(axes=10_000):
    """One ImportAxes call with new axes, each with three tags, and the same call once more."""
    with plant(axes, registered=False, tagged=True) as (installation, fleet):
        listed = (fleet.axis(n).model_dump(mode="json", exclude_unset=True) for n in range(axes))
        request, figures = fleet_pb2.ImportAxesRequest(axes=listed), {"axes": axes}
        installation.start_api()
        for name, created in (("new_s", True), ("unchanged_s", False)):
            started_s = time.perf_counter()
            reply = installation.fleet.ImportAxes(request, wait_for_ready=True)
            figures[name] = time.perf_counter() - started_s
            assert [(a.id, a.created) for a in reply.axes] == [(i, created) for i in fleet.ids]
        assert installation.axis(fleet.ids[-1]).axis.signals == request.axes[-1].signals
    return figures


def grown_axis(years=5):
    """Redis's memory for an axis whose history has every day, hour and minute that it keeps.

    A bucket's size does not depend on its samples, so each has only a short run of them."""
    with plant(5, registered=False) as (installation, fleet):
        now_ns, random = time.time_ns() // DAY_NS * DAY_NS, np.random.default_rng(1)
        starts_ns = [
            *range(now_ns - years * 365 * DAY_NS, now_ns - 37 * DAY_NS, DAY_NS),
            *range(now_ns - 37 * DAY_NS, now_ns - 14 * HOUR_NS, HOUR_NS),
            *range(now_ns - 14 * HOUR_NS, now_ns, MINUTE_NS),
        ]
        ledger, count = Ledger.opened(Profile(shipped(), fleet.axis(0)), starts_ns[0]), 0
        for start_ns in starts_ns:
            first, size = random.integers(10_000), int(random.integers(400, 800))
            run = fleet.samples(0, first, first + size)
            run = replace(
                run,
                time_ns=run.time_ns - run.time_ns[0] + start_ns,
                torque_nm=run.torque_nm * random.uniform(0.8, 1),
            )
            assert not ledger.take(Frames.of(run), start_ns + 10 * SECOND_NS)
            count += size

        async def size_bytes():
            async with Store(installation.settings) as store:
                store.rules.library, redis = shipped(), store.connection.redis
                assert not await store.ledgers.write([Write.of(ledger, {}, now_ns)])
                axis_id, shard = fleet.ids[0], store.connection.keys.shard_of(fleet.ids[0])
                fields = (await store.ledgers.read([axis_id], history=True))[axis_id]
                assert stored.load(fields, store.rules.profile).usage.totals().samples == count
                keys = await redis.keys(shard.ids.removesuffix("ids") + "*")
                return sum([await redis.memory_usage(key, samples=0) for key in keys])

        buckets = len(ledger.usage.history.buckets())
        return {"years": years, "buckets": buckets, "redis_bytes": asyncio.run(size_bytes())}
