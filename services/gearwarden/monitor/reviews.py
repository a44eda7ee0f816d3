"""Reviews the axes that send nothing, so that calendars, silence and shelvings take effect."""

import asyncio
import logging
import time
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from gearwarden.errors import GearwardenError
from gearwarden.ledger import stored
from gearwarden.load.samples import HOUR_NS
from gearwarden.monitor.time_limit import interruptible
from gearwarden.retrying import until_done
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.ledgers import Write
from gearwarden.store.store import Store

_EVERY_S = 1
_AXES_PER_SHARD = 10
_BREATH_S = 0.001  # between two axes, for an alert to get by
_LONGEST_DEFERRAL_S = 300

log = logging.getLogger(__name__)


async def keep_reviewing(store: Store) -> None:
    """Every worker does this. Where two review one axis, the second write is refused."""
    deferred_since_s = time.monotonic()
    adopted = None

    async def one_round() -> bool:
        nonlocal deferred_since_s, adopted
        if adopted != store.rules.hash:
            adopted = await _adopt_rules(store)
        # An axis whose telemetry still waits in Kafka is not silent.
        workers = await store.presence.workers()
        overdue = time.monotonic() - deferred_since_s > _LONGEST_DEFERRAL_S
        caught_up = bool(workers) and not any(worker.behind for worker in workers)
        if not (caught_up or overdue):
            return False
        # Nor is one whose telemetry waits in a worker.
        due = await store.ledgers.due(asked_ns := time.time_ns(), _AXES_PER_SHARD)
        if await store.ledgers.count_waiting(due) and caught_up:
            deferred_since_s = time.monotonic()
        elif not overdue:
            return False
        if due:
            # A fold reviews too, but leaves an untidy history due as of its own time.
            # What has come since the asking still waits, so no later time may be judged.
            await _review(store, await store.ledgers.due_among(due, time.time_ns()), asked_ns)
        return bool(due)

    while True:
        if not await until_done(one_round, REDIS_FAULTS, "Axes cannot be reviewed"):
            await asyncio.sleep(_EVERY_S)


async def review_due(store: Store, now_ns: int) -> int:
    """Reviews some of the axes that are due, and returns how many."""
    return await _review(store, await store.ledgers.due(now_ns, _AXES_PER_SHARD), now_ns)


async def _review(store: Store, axis_ids: list[str], now_ns: int) -> int:
    found = await store.ledgers.read(axis_ids)
    writes, untidy = [], []
    for axis_id, fields in found.items():
        await asyncio.sleep(_BREATH_S)
        async with _put_off_if_it_fails(store, axis_id, now_ns):
            with interruptible:
                ledger = stored.load(fields, store.rules.profile)
                ledger.review(now_ns)
            writes.append(Write.of(ledger, fields, now_ns, whole=False))
            if ledger.usage.history.untidy:
                untidy.append(axis_id)
    await store.ledgers.write(writes)
    for axis_id in untidy:
        async with _put_off_if_it_fails(store, axis_id, now_ns):
            await store.ledgers.tidy(axis_id, store.rules.profile)
    return len(found)


@asynccontextmanager
async def _put_off_if_it_fails(store: Store, axis_id: str, now_ns: int) -> AsyncIterator[None]:
    try:
        yield
    except REDIS_FAULTS:
        raise
    except Exception as error:
        known = isinstance(error, GearwardenError)
        log.error("Axis %r cannot be reviewed: %s", axis_id, error, exc_info=not known)
        await store.ledgers.postpone(axis_id, now_ns + HOUR_NS)


async def _adopt_rules(store: Store) -> str:
    """New rules may have something new to say of an axis that is switched off."""
    redis, key, wanted = (
        store.connection.redis,
        store.connection.keys.rules_in_force,
        store.rules.hash,
    )
    if await redis.get(key) != wanted.encode():
        await store.ledgers.make_all_due()
        await redis.set(key, wanted)
    return wanted
