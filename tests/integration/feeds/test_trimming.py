"""What the outbox keeps."""

import time

from gearwarden.feeds.running import trim_outbox
from gearwarden.store.outbox import Cursor
from tests.support.receiver import SECRET, Receiver
from tests.support.waiting import eventually

DAY_S = 86_400


def trim(plant, days_from_now):
    plant.call(trim_outbox(plant.store, time.time() + days_from_now * DAY_S))


def last_run(plant, feed, days_ago):
    connection = plant.store.connection
    seen_s = int(time.time() - days_ago * DAY_S)
    plant.call(connection.redis.hset(connection.keys.feeds_seen, feed, seen_s))


def test_a_week_is_kept_and_all_that_a_recent_feed_has_not_delivered(plant):
    for number in range(20):
        plant.wear(f"axis-{number}")
    entries, ids = plant.entries(), plant.event_ids()
    plant.call(plant.feeds.enrol("slow", entries[11].cursor))
    plant.call(plant.feeds.enrol("quick", entries[-1].cursor))

    trim(plant, 6.9)
    assert plant.event_ids() == ids
    last_run(plant, "slow", 29)
    trim(plant, 7.1)
    assert plant.event_ids() == plant.event_ids(entries[11].cursor) == ids[12:]
    last_run(plant, "slow", 31)
    trim(plant, 7.1)
    assert plant.event_ids() == []
    assert list(plant.call(plant.feeds.cursors())) == ["quick"]


def test_a_feed_keeps_its_place_through_a_long_shutdown(plant):
    with Receiver() as receiver:
        hooks = {"webhooks": [receiver.url], "webhook_secret": SECRET}
        stop = plant.run_feeds(**hooks)
        plant.wear("before")
        eventually(plant.is_delivered)
        stop()
        last_run(plant, *plant.call(plant.feeds.cursors()), 90)
        plant.wear("after")
        plant.run_feeds(**hooks)
        eventually(plant.is_delivered)
    assert [event["subject"] for event in receiver.events] == ["before", "after"]


def test_a_feed_whose_events_have_gone_says_so_and_goes_on(plant, caplog):
    plant.wear("gone")
    trim(plant, 8)
    with Receiver() as receiver:
        hooks = {"webhooks": [receiver.url], "webhook_secret": SECRET}
        stop = plant.run_feeds(**hooks)
        (feed,) = eventually(lambda: plant.call(plant.feeds.cursors()))
        stop()
        plant.call(plant.feeds.place(feed, Cursor()))
        plant.wear("kept")
        plant.run_feeds(**hooks)
        eventually(lambda: receiver.events)
    assert [event["subject"] for event in receiver.events] == ["kept"]
    assert "has missed events" in caplog.text
