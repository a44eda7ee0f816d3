"""Sends messages at a steady rate, and follows how far a worker has committed them."""

import asyncio
import gc
import time
from collections import defaultdict

import numpy as np

from gearwarden.broker import clients
from tests.benchmarks.faust_baseline import MARK
from tests.benchmarks.plants import PATIENCE_S

_POLL_S = 0.25


def paced(settings, messages, per_s, mark=lambda *_: None, until_counted=True):
    """`mark(place, key, value)` may give a value to send in a message's stead.

    Gives the rate that was reached. With `until_counted`, it returns when all is committed, and
    gives the longest time from sending a message to seeing its offset committed: no ledger can
    have been staler than that."""
    gc.disable()  # its pauses would count as delay
    try:
        return asyncio.run(_paced(settings, messages, per_s, mark, until_counted))
    finally:
        gc.enable()


async def _paced(settings, messages, per_s, mark, until_counted):
    commits, ends, sends = defaultdict(list), {}, []
    async with (
        asyncio.TaskGroup() as tasks,
        clients.producer(settings, linger_ms=5, max_batch_size=256 << 10) as producer,
    ):
        if until_counted:
            following = tasks.create_task(_follow_commits(settings, commits, ends))
        started_s, topic = time.monotonic(), settings.telemetry_topic
        for place, (key, value) in enumerate(messages):
            if (early_s := started_s + place / per_s - time.monotonic()) > 0 or not place % 50:
                await asyncio.sleep(max(early_s, 0))
            marked = mark(place, key, value)
            headers, sent_s = [(MARK, b"")] if marked else None, time.monotonic()
            sends.append(
                (sent_s, await producer.send(topic, marked or value, key, headers=headers))
            )
        sending_s, sent = time.monotonic() - started_s, defaultdict(list)
        for sent_s, confirmation in sends:
            record = await confirmation
            sent[record.topic_partition].append((sent_s, record.offset))
        figures = {"reached_per_s": len(sends) / sending_s}
        figures["shortfall_percent"] = max(100 * (1 - figures["reached_per_s"] / per_s), 0)
        if not until_counted:
            return figures
        ends |= {partition: own[-1][1] + 1 for partition, own in sent.items()}
        await asyncio.wait_for(following, PATIENCE_S)
    staleness_s = max(longest_wait_s(own, commits[partition]) for partition, own in sent.items())
    return figures | {"greatest_staleness_s": staleness_s}


async def _follow_commits(settings, commits, ends):
    async with clients.admin(settings) as admin:
        partitions = await clients.partitions_of(admin, settings.telemetry_topic)
    async with clients.consumer(settings, group_id=settings.group) as group:
        while True:
            for partition in partitions:
                offset = await group.committed(partition) or 0
                commits[partition].append((time.monotonic(), offset))
            if ends and all(commits[partition][-1][1] >= end for partition, end in ends.items()):
                return
            await asyncio.sleep(_POLL_S)


def longest_wait_s(sent, commits):
    """Both are (time, offset) pairs of one partition. A commit covers the offsets below its own."""
    (sent_s, offsets), (seen_s, committed) = np.array(sent).T, np.array(commits).T
    return float((seen_s[np.searchsorted(committed, offsets, "right")] - sent_s).max())
