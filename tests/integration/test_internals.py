"""Each thing that broker/internals.py assumes of Faust and aiokafka."""

import asyncio
import re
import time
from pathlib import Path

import pytest
from aiokafka.errors import KafkaError

import gearwarden
from gearwarden.broker import clients, internals
from gearwarden.broker.sender import Outgoing, Sender
from gearwarden.config.settings import split_address
from gearwarden.local import embedded
from gearwarden.local.children import LOOPBACK, free_port
from gearwarden.monitor.app import Monitor
from gearwarden.monitor.consumer import BatchConsumer
from gearwarden.store.presence import Heartbeat
from tests.support.plant import Plant
from tests.support.waiting import eventually


class Member:
    """A Monitor of a group of its own, which keeps what it is handed."""

    def __init__(self, plant):
        self.plant, self.values, self.report, self.seeks_asked = plant, [], Heartbeat(), 0
        member = self

        class Watched(BatchConsumer):
            fetch_min_bytes = 2

            async def perform_seek(self):
                member.seeks_asked += 1
                await super().perform_seek()

        async def run():
            self.monitor = Monitor(plant.settings, self, self.report, consumer=Watched)
            self.consumer = self.monitor._consumer
            self.first_membership = self.consumer.membership
            self.fault = await self.monitor.run()

        plant.call(clients.ensure_topics(plant.settings))
        plant.start(run())
        eventually(lambda: self.report.consuming)

    async def count(self, records, commit):
        self.values += [record.value for record in records]
        await commit()

    def ask(self, question):
        async def use(client):
            return question(client)

        return self.plant.call(self.consumer.with_client(use, 30))

    def send(self, value):
        async def send():
            async with clients.producer(self.plant.settings) as producer:
                await producer.send_and_wait(self.plant.settings.telemetry_topic, value)

        self.plant.call(send())


@pytest.fixture(scope="module")
def member(servers):
    with Plant.empty(servers) as plant:
        yield Member(plant)


def test_the_fetcher_takes_the_options_that_faust_does_not_offer(member):
    found = member.ask(lambda c: (c._fetcher._fetch_max_wait_ms, c._fetcher._isolation_level))
    assert found == (100, 1)  # 1 is READ_COMMITTED in Kafka's protocol
    assert member.ask(lambda c: c._fetcher._fetch_min_bytes) == 2


def test_faust_runs_no_producer_and_makes_no_folder(member):
    app = member.monitor._app
    assert not app.producer.started
    assert not app.conf.tabledir.exists()


def test_our_loop_takes_the_place_of_fausts_and_fetches_in_the_clients_thread(member):
    member.send(b"first")
    eventually(lambda: member.values == [b"first"])
    assert member.ask(lambda _: asyncio.get_running_loop()) is not member.plant._loop


def test_one_request_gives_the_offsets_that_the_client_gives_one_by_one(member):
    async def both(client):
        ours = sorted(client.assignment())
        asked = [*ours, ours[0]._replace(topic=member.plant.settings.alerts_topic)]
        return await internals.committed_offsets(client, asked), [
            await client.committed(each) for each in asked
        ]

    member.send(b"second")
    eventually(lambda: sum(member.consumer.committed.values()) == len(member.values) > 0)
    together, one_by_one = member.plant.call(member.consumer.with_client(both, 30))
    assert together == one_by_one
    assert (any(together), together[-1]) == (True, None)


def test_a_call_that_hangs_holds_up_no_other(member):
    async def race():
        call = member.consumer.with_client
        hung = [asyncio.create_task(call(lambda _: asyncio.sleep(99), 99)) for _ in range(8)]
        await asyncio.sleep(0)
        answer = await call(lambda _: asyncio.sleep(0, "answered"), 30)
        return answer, all(task.cancel() for task in hung)

    assert member.plant.call(race()) == ("answered", True)


def test_a_rebalance_does_not_clear_the_channel(member):
    async def clear():
        channel = internals.LastingChannel(member.monitor._app)
        await channel.queue.put("batch")
        member.monitor._app.flow_control.clear()
        return channel.clone().queue.qsize()

    assert member.plant.call(clear()) == 1


def test_staying_in_the_group_counts_as_a_fetch_and_hears_of_errors(member):
    async def stay(client):
        state, fetching = client._subscription, client._subscription._fetch_count
        state._fetch_count, state._last_fetch_ended = 0, time.monotonic() - 500
        before_s = state.fetcher_idle_time
        await member.consumer.stay_in_group(client)
        after_s, state._fetch_count = state.fetcher_idle_time, fetching
        client._coordinator._pending_exception = KafkaError("left unheard")
        with pytest.raises(KafkaError, match="left unheard"):
            await member.consumer.stay_in_group(client)
        return before_s, after_s

    before_s, after_s = member.plant.call(member.consumer.with_client(stay, 30))
    assert after_s < 100 < before_s


def test_each_rebalance_is_a_new_membership_and_faust_seeks_through_our_method(member):
    before, seeks = member.consumer.membership, eventually(lambda: member.seeks_asked)
    assert member.first_membership is None
    assert before is member.consumer.membership is not None
    member.ask(lambda client: client._coordinator.request_rejoin())
    eventually(lambda: member.consumer.membership not in (None, before))
    eventually(lambda: member.seeks_asked > seeks and member.consumer.placed)


def test_a_client_whose_coordination_has_ended_is_seen_to_have_given_up(member):
    assert not member.consumer.has_given_up
    member.ask(lambda client: client._coordinator._closing.set_result(None))
    eventually(lambda: member.consumer.has_given_up)


def test_a_client_can_be_made_to_read_in_bulk(installation, monkeypatch):
    for name in ("AIOKafkaProtocol", "READER_LIMIT"):
        monkeypatch.setattr(internals.conn, name, getattr(internals.conn, name))
    internals.read_in_bulk()

    async def sizes():
        link = await internals.create_conn(*split_address(installation.settings.kafka))
        transport, reader = link._writer.transport, link._reader
        await link.close()
        return type(transport).max_size, transport.max_size, reader._limit

    assert asyncio.run(sizes()) == (256 << 10, 2 << 20, 64 << 20)
    installation.publish([("a", large := bytes(range(256)) * 3000)] * 4, wait=False)
    records = installation.records(installation.settings.telemetry_topic)
    assert [record.value for record in records] == [large] * 4


def test_nothing_is_sent_after_the_deadline(installation):
    topic = installation.settings.alerts_topic

    async def send():
        sender = Sender(installation.settings, topic)
        await sender.send([Outgoing(None, b"in time", [])])
        await sender.send([Outgoing(None, b"late", [])], time.monotonic() - 1)

    with pytest.raises(KafkaError, match="time for sending has passed"):
        asyncio.run(send())
    assert [record.value for record in installation.records(topic)] == [b"in time"]


@pytest.mark.parametrize("code", [20, 10], ids=["appended but not replicated", "too large"])
def test_a_refused_batch_is_neither_sent_again_nor_overtaken(installation, code):
    topic, sent = installation.settings.alerts_topic, []

    async def send():
        await clients.ensure_topics(installation.settings)
        async with clients.producer(installation.settings) as producer:
            real = producer.client.send

            async def refusing(node, request, **options):
                reply = await real(node, request, **options)
                if isinstance(request, internals.ProduceRequest):
                    sent.append(request)
                    ((partition, _, *rest),) = reply.topics[0][1]
                    reply.topics = [(topic, [(partition, code, *rest)])]
                return reply

            producer.client.send = refusing
            internals.send_once(producer, lambda: True)
            batches = [await producer.send(topic, bytes(20_000)) for _ in range(2)]
            return await asyncio.gather(*batches, return_exceptions=True)

    assert all(isinstance(each, KafkaError) for each in asyncio.run(send()))
    assert len(sent) == 1


def test_a_producer_that_is_abandoned_leaves_no_task(installation, tmp_path):
    broker = embedded.start_broker(port := free_port(), tmp_path)
    settings = installation.settings.model_copy(update={"kafka": f"{LOOPBACK}:{port}"})

    async def send():
        await clients.ensure_topics(settings)
        async with clients.producer(settings) as producer:
            await producer.send_and_wait(settings.alerts_topic, b"taken")
            broker.kill()
            clients.heard(await producer.send(settings.alerts_topic, b"never"))
        return [task for task in asyncio.all_tasks() if "Sender" in repr(task)]

    assert asyncio.run(send()) == []


def test_the_trials_change_nothing(installation):
    settings = installation.settings

    async def try_all():
        await clients.ensure_topics(settings)
        async with clients.admin(settings) as admin:
            trials, node = internals.Trials(admin), await admin.find_coordinator(settings.group)
            return (
                await trials.read(node, settings.alerts_topic, 0, 0),
                bool(await trials.write(node, settings.alerts_topic)),
                bool(await trials.join(node, settings.group)),
            )

    assert asyncio.run(try_all()) == (0, True, True)
    assert installation.records(settings.alerts_topic) == []


def test_no_other_module_reaches_inside():
    inside = re.compile(
        r"^\s*(from|import) (mode\b|faust\.(?!auth)|aiokafka\.(conn|client|protocol|consumer))"
        r"|\b(client|consumer|producer|admin|app)\._[a-z]",
        re.MULTILINE,
    )
    root = Path(gearwarden.__file__).parent
    users = (each for each in root.rglob("*.py") if re.search("kafka|faust", each.read_text()))
    assert [each.name for each in users if inside.search(each.read_text())] == ["internals.py"]
