"""Leases, and the Kafka feed where a holder stops at the worst moment."""

import json
import signal

import pytest

from gearwarden.broker.sender import Outgoing, Sender
from gearwarden.feeds.kafka import KafkaFeed
from gearwarden.store import feeds as leases
from gearwarden.store.feeds import LeaseLostError
from gearwarden.store.outbox import Cursor
from tests.support.receiver import SECRET, Receiver
from tests.support.waiting import eventually


def on_topic(installation):
    records = installation.records(installation.settings.alerts_topic)
    return sorted(json.loads(record.value)["id"] for record in records if record.key)


def test_only_the_holder_moves_the_cursor(plant, monkeypatch):
    plant.call(plant.feeds.enrol("feed", Cursor()))
    monkeypatch.setattr(leases, "LEASE_S", 0)
    first = plant.call(plant.feeds.take("feed"))
    moved = Cursor().moved(3, (5, 0))
    plant.call(plant.feeds.renew(first, moved))  # run out, but not yet taken

    monkeypatch.setattr(leases, "LEASE_S", 1000)
    assert plant.call(plant.feeds.take("feed")).cursor == moved
    with pytest.raises(LeaseLostError):
        plant.call(plant.feeds.renew(first, moved.moved(3, (9, 0))))
    plant.call(plant.feeds.release(first))
    assert plant.call(plant.feeds.take("feed")) is None
    assert plant.call(plant.feeds.cursors()) == {"feed": moved}


def test_a_stop_between_send_and_cursor_doubles_nothing(installation, plant):
    for number in range(5):
        plant.wear(f"axis-{number}")

    async def send_three_and_die(events):
        stranger = Sender(plant.settings, plant.settings.alerts_topic)
        await stranger.send(Outgoing(None, value, []) for value in (b"\xff", b"[]", b"{}"))
        await stranger.close()
        feed = KafkaFeed(plant.settings)
        await feed.prepare()
        await feed.deliver(events[:3])
        await feed.reset()

    plant.call(send_three_and_die([entry.event for entry in plant.entries()]))
    plant.run_feeds(("kafka",))
    eventually(plant.is_delivered)
    assert on_topic(installation) == sorted(plant.event_ids())
    assert len(plant.event_ids()) == 5


def test_a_send_whose_confirmation_is_lost_doubles_nothing(installation, plant, monkeypatch):
    send, failures = Sender.send, {}

    async def unconfirmed(self, messages, *deadline):
        messages = list(messages)
        await send(self, messages, *deadline)
        if messages:
            raise TimeoutError

    monkeypatch.setattr(Sender, "send", unconfirmed)
    plant.wear("a")
    plant.run_feeds(("kafka",), failures)
    eventually(plant.is_delivered)
    assert failures["kafka"] >= 1
    assert on_topic(installation) == plant.event_ids()


def test_a_paused_and_then_a_killed_worker_are_taken_over(installation, plant):
    def deliver(axis_id):
        plant.wear(axis_id)
        eventually(lambda: plant.is_delivered(feeds=2))

    with Receiver() as receiver:
        hooks = {"webhooks": receiver.url, "webhook_secret": SECRET}
        installation.variables |= hooks
        worker = installation.start_worker()
        deliver("by-the-worker")

        stop = plant.run_feeds(("kafka", "webhook"), **hooks)
        worker.process.send_signal(signal.SIGSTOP)
        deliver("while-it-is-paused")
        worker.process.send_signal(signal.SIGCONT)
        eventually(lambda: installation.logs().count("has passed on") >= 2)

        stop()
        deliver("by-the-worker-again")
        worker.kill()
        plant.run_feeds(("kafka", "webhook"), **hooks)
        deliver("after-the-kill")

    assert len(receiver.ids) == 4
    assert sorted(receiver.ids) == on_topic(installation) == sorted(plant.event_ids())
