"""Messages through Kafka to a worker, the good and the bad."""

import asyncio
import json
from pathlib import Path

import pytest

from gearwarden.broker import clients
from gearwarden.broker.dead_letters import read_dead_letters
from gearwarden.v1.fleet_pb2 import ListAxesRequest
from gearwarden.v1.telemetry_pb2 import TelemetryFrame
from tests.support import manual
from tests.support.installation import Installation, unique

ROOT = Path(__file__).parents[2]
PAGE = manual.page("telemetry.md")
NOW = {"time": 1_772_438_400, "speed_rpm": 15, "torque_nm": 167}


def letters_of(installation, key):
    async def read():
        return [e async for e in read_dead_letters(installation.settings) if e.key == key.encode()]

    return asyncio.run(read())


def test_bad_messages_are_dead_lettered_whole_and_the_next_is_handled(live):
    axis_id = live.register(unique("bad"))
    frame = TelemetryFrame(time_ns=[1, 2], speed_rpm=[1, 2], torque_nm=[1, 2])
    many = {"start_time_ns": 1, "period_ns": 1, "speed_rpm": [0] * 100_001, "torque_nm": 0}
    bad = {
        "too_many_samples": json.dumps(many).encode(),
        "malformed": frame.SerializeToString()[:-3],
        "unequal_arrays": TelemetryFrame(time_ns=[1, 2], speed_rpm=[1]).SerializeToString(),
        "future_stamp": json.dumps(NOW | {"time": "2150-01-01T00:00:00Z"}).encode(),
    }
    live.publish([(axis_id, value) for value in (*bad.values(), NOW)])
    assert {letter.reason: letter.payload for letter in letters_of(live, axis_id)} == bad
    assert live.axis(axis_id).sample_count == 1
    listed = live.json("dead-letters", "list", "--axis", axis_id)["dead_letters"]
    assert [letter["reason"] for letter in listed] == ["future_stamp"]


@pytest.mark.parametrize("compression", ["gzip", "snappy", "lz4", "zstd"])
def test_a_compressed_message_over_a_mebibyte_is_dead_lettered_in_parts(live, compression):
    axis_id = live.register(unique("large"))
    large = json.dumps(NOW | {"padding": "x" * 2**20}).encode()

    async def send():
        async with clients.producer(live.settings, compression_type=compression) as producer:
            await producer.send_and_wait(live.settings.telemetry_topic, large, axis_id.encode())

    asyncio.run(send())
    live.publish([(axis_id, NOW)])
    assert [(e.reason, e.payload) for e in letters_of(live, axis_id)] == [("too_large", large)]
    assert live.axis(axis_id).sample_count == 1


def test_an_unregistered_axis_shows_up_and_its_telemetry_can_be_driven_again(live):
    axis_id = unique("stranger")

    def unregistered():
        return [each.id for each in live.fleet.ListAxes(ListAxesRequest()).unregistered]

    live.publish([(axis_id, NOW | {"time": NOW["time"] + n}) for n in range(10)])
    assert axis_id in unregistered()
    live.register(axis_id)
    live.publish([(axis_id, NOW | {"time": NOW["time"] + 10})])
    for _ in range(2):
        assert "Sent 10 again" in live.run("dead-letters", "redrive", "--axis", axis_id).stdout
        assert live.axis(axis_id).life_used == pytest.approx(10 / 3600 / 6000)
    assert axis_id not in unregistered()


def test_a_misspelt_key_is_pointed_out(live):
    axis_id = live.register(unique("typo"))
    live.publish([(axis_id, NOW | {"surface_temp_c": 95})])
    assert any("surface_temp_c" in note for note in live.axis(axis_id).notes)


def test_a_position_is_followed_from_message_to_message(live):
    wrapping = {"position": {"unit": "deg", "wrap": 360}}
    axis_id = live.register(unique("encoder"), conversion=wrapping)
    for n, degrees in enumerate((200, 290, 20, 110, 200)):
        live.publish([(axis_id, {"time": NOW["time"] + n, "position": degrees, "torque_nm": 50})])
    assert live.axis(axis_id).mean_speed_rpm == pytest.approx(15)


@pytest.fixture(scope="module")
def documented(servers, tmp_path_factory):
    folder = tmp_path_factory.mktemp("documented")
    mapping = folder / "mapping.yaml"
    mapping.write_text(manual.named_files(PAGE)[mapping.name])
    with Installation(servers, folder, mapping=mapping) as installation:
        yield installation.start_all()


def test_the_page_s_examples_reach_their_ledgers(documented):
    documented.run("axes", "add", ROOT / "examples" / "axes.yaml")
    axes = documented.folder / "axes.yaml"
    axes.write_text(manual.blocks(PAGE, "yaml")[0])
    documented.run("axes", "add", axes)
    documented.publish([("cell4.robot2", text.encode()) for text in manual.blocks(PAGE, "json")])
    j2, j3 = (documented.axis(f"cell4.robot2.{joint}") for joint in ("j2", "j3"))
    assert (j2.sample_count, j2.observed_s, j2.peak_torque_nm) == (3, 2, 700)
    # 1,089 rpm and 40 % of 9.5 Nm, through a ratio of 121 at 75 %.
    assert (j3.peak_speed_rpm, j3.peak_torque_nm) == pytest.approx((9, 3.8 * 121 * 0.75))
    assert documented.records(documented.settings.dead_letter_topic) == []
