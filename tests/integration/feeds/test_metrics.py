"""/metrics, as Prometheus reads it."""

import re
import subprocess

import pytest
from prometheus_client.parser import text_string_to_metric_families

from gearwarden.local.children import LOOPBACK, free_port
from tests.support import manual
from tests.support.installation import Installation, http_get
from tests.support.plant import Plant
from tests.support.receiver import SECRET
from tests.support.tools import require_tool
from tests.support.waiting import eventually

AXIS = 'j2 "ü" \\n'


def series_in(text):
    return {
        (sample.name.removeprefix("gearwarden_"), *sorted(sample.labels.values())): sample.value
        for family in text_string_to_metric_families(text)
        for sample in family.samples
    }


def figures(series, name):
    return [value for key, value in series.items() if key[0] == name]


@pytest.fixture(scope="module")
def scraped(servers, tmp_path_factory):
    hooks = {"webhooks": f"http://{LOOPBACK}:{free_port()}/hush", "webhook_secret": SECRET}
    with (
        Installation(servers, tmp_path_factory.mktemp("metrics"), **hooks) as installation,
        Plant(installation.settings) as plant,
    ):
        plant.wear(AXIS, 0.95, hours_run=2)
        plant.register("idle", delivered="2100-03-01")
        installation.start_all()
        sample = {"speed_rpm": 0, "torque_nm": 1, "surface_temperature_c": 31.5}
        installation.publish([(AXIS, sample), ("stranger", sample)])

        def settled():
            text = http_get(f"{installation.url}/metrics")[1]
            series = series_in(text)
            counted = ("worker_dead_letters_total", "feed_failures_total", "worker_samples_total")
            if all(any(figures(series, name)) for name in counted):
                return series.get(("feed_backlog_events", "kafka")) == 0 and text
            return None

        yield eventually(settled), http_get(f"{installation.url}/metrics?axes=false")[1]


def test_promtool_accepts_them(scraped):
    command = [require_tool("promtool"), "check", "metrics"]
    done = subprocess.run(command, input=scraped[0].encode(), capture_output=True)
    assert (done.returncode, done.stdout + done.stderr) == (0, b"")


def test_they_tell_of_axes_alerts_workers_and_feeds(scraped):
    series = series_in(scraped[0])
    expected = {
        ("store_up",): 1,
        ("axis_life_used_ratio", AXIS): 0.95,
        ("axis_run_seconds_total", AXIS): 7200,
        ("axis_samples_total", AXIS): 1,
        ("axis_surface_temperature_celsius", AXIS): 31.5,
        ("axis_surface_temperature_celsius", "idle"): None,
        ("axis_alerts_firing", AXIS, "warning"): 1,
        ("alerts_firing", "warning"): 1,
        ("alerts_firing", "critical"): 0,
        ("unregistered_axes",): 1,
        ("workers",): 1,
    }
    assert {key: series.get(key) for key in expected} == expected
    assert sum(figures(series, "axes")) == 2
    assert figures(series, "worker_dead_letters_total") == [1]
    assert figures(series, "worker_partitions") == [4]
    assert figures(series, "feed_backlog_events") == [0, 1]  # Kafka, and the dead webhook
    assert [age_s > 0 for age_s in figures(series, "feed_backlog_age_seconds")] == [False, True]
    assert "hush" not in scraped[0]


def test_the_series_of_each_axis_can_be_left_out(scraped):
    assert "gearwarden_axis_" not in scraped[1]
    assert series_in(scraped[1])["alerts_firing", "warning"] == 1


def test_a_redis_that_is_away_shows_as_such(installation):
    installation.variables["redis"] = f"{LOOPBACK}:{free_port()}"
    installation.start_api()
    status, text = http_get(f"{installation.url}/metrics")
    assert (status, series_in(text)) == (200, {("store_up",): 0})


def test_the_manual_lists_every_metric(scraped):
    names = re.findall(r"^# TYPE gearwarden_(\w+)", scraped[0], re.MULTILINE)
    section = manual.page("feeds.md").partition("## Metrics")[2]
    assert names
    assert [name for name in names if f"`{name}`" not in section] == []
