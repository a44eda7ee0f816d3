"""Probes, the drain, `doctor`, and `up` with a site's settings."""

import http.client
import json
import signal
from pathlib import Path

import grpc
import pytest
from grpc_health.v1 import health_pb2, health_pb2_grpc
from redis import Redis

from gearwarden.local import embedded
from gearwarden.local.children import LOOPBACK, free_port
from gearwarden.v1 import alerts_pb2, catalog_pb2, fleet_pb2
from tests.support import manual
from tests.support.installation import GEARWARDEN, Installation, http_get
from tests.support.security import Authority, failure_of, fetch, log_records, make_tokens
from tests.support.servers import Servers
from tests.support.waiting import eventually

SERVING = health_pb2.HealthCheckResponse.SERVING
MODEL = catalog_pb2.GetModelRequest(model="RA-20EA-160")


def health(site, service=""):
    request = health_pb2.HealthCheckRequest(service=service and f"gearwarden.v1.{service}Service")
    return health_pb2_grpc.HealthStub(site.channel).Check(request).status


@pytest.fixture
def own_redis(tmp_path):
    port = free_port()
    server = embedded.start_redis(port, tmp_path)
    server.url, server.port = f"redis://{LOOPBACK}:{port}", port
    yield server
    server.kill()


def test_probes_follow_kafka_redis_and_the_drain_while_selection_goes_on(own_redis, tmp_path):
    kafka_port, probes = free_port(), f"{LOOPBACK}:{free_port()}"
    servers = Servers(f"{LOOPBACK}:{kafka_port}", own_redis.url)
    stated = {"worker_http": probes, "log_format": "json", "drain_delay_s": 300}
    with Installation(servers, tmp_path, **stated) as site:
        worker, server = site.start_worker(), site.start_api()
        urls = f"{site.url}/readyz", f"http://{probes}/readyz"

        def wait_for(*texts):
            eventually(
                lambda: all(t in http_get(url)[1] for url, t in zip(urls, texts, strict=True))
            )

        wait_for("no worker is consuming from Kafka", "not consuming from Kafka")
        site.children.append(embedded.start_broker(kafka_port, tmp_path))
        eventually(lambda: all(http_get(url)[0] == 200 for url in urls))
        assert health(site, "Fleet") == SERVING

        own_redis.kill()
        wait_for("Redis cannot be reached", "Redis cannot be reached")
        eventually(lambda: health(site, "Fleet") != SERVING)
        assert health(site) == health(site, "Selection") == SERVING
        for url in (f"{site.url}/healthz", f"{site.url}/readyz/api", f"http://{probes}/healthz"):
            assert http_get(url)[0] == 200
        assert site.catalog.GetModel(MODEL).ByteSize()

        server.process.terminate()
        eventually(lambda: http_get(f"{site.url}/readyz/api") == (503, "not ready: draining\n"))
        eventually(lambda: health(site) != SERVING)
        assert site.catalog.GetModel(MODEL).ByteSize()
        worker.process.terminate()
        assert worker.process.wait(60) == 0
        assert {"time", "level", "logger", "message"} <= set(log_records(worker)[0])


def test_sigterm_ends_streams_and_finishes_calls(own_redis, tmp_path):
    servers = Servers(f"{LOOPBACK}:{free_port()}", own_redis.url)
    with Installation(servers, tmp_path, drain_s=60) as site:
        server = site.start_api()
        stream = site.alerts.WatchAlerts(alerts_pb2.WatchAlertsRequest(only_new=True))
        stream.initial_metadata()
        events = http.client.HTTPConnection(site.settings.http, timeout=30)
        events.request("GET", "/api/v1/AlertsService/WatchAlerts")
        assert events.getresponse().status == 200
        # A write that Redis holds up until the server has begun to stop.
        redis = Redis(LOOPBACK, own_redis.port, protocol=2)
        redis.client_pause(60_000, all=False)
        request = fleet_pb2.RegisterAxisRequest(axis=fleet_pb2.Axis(id="j1", model=MODEL.model))
        writing = site.fleet.RegisterAxis.future(request)
        site.catalog.GetModel(MODEL)

        server.process.send_signal(signal.SIGTERM)
        stopping = grpc.StatusCode.UNAVAILABLE, "the server is stopping; call again"
        assert failure_of(lambda: list(stream)) == stopping
        assert not writing.done()
        redis.client_unpause()
        assert writing.result().created
        assert server.process.wait(30) == 0
        assert "Traceback" not in site.logs()


def doctor(capsys, monkeypatch, **variables):
    for name, value in variables.items():
        monkeypatch.setenv(f"GEARWARDEN_{name.upper()}", value)
    status, output, _ = manual.run(capsys, "doctor", "--json")
    findings = json.loads(output)["findings"]
    return status, {f["check"]: f["detail"] for f in findings if f["status"] == "FAIL"}, output


def test_doctor_finds_a_redis_that_would_lose_ledgers(servers, own_redis, capsys, monkeypatch):
    site = {"kafka": servers.kafka, "redis": own_redis.url, "namespace": "doctor"}
    status, failed, output = doctor(capsys, monkeypatch, **site)
    assert (status, failed) == (0, {})
    assert "doctor.telemetry is missing" in output
    with Redis(LOOPBACK, own_redis.port, protocol=2) as redis:
        assert redis.dbsize() == 0
        redis.config_set("maxmemory-policy", "allkeys-lru")
    status, failed, _ = doctor(capsys, monkeypatch, **site)
    assert (status, list(failed)) == (1, ["redis.durability"])
    assert failed["redis.durability"].endswith("set maxmemory-policy noeviction")


def test_doctor_reports_all_that_is_unreachable_and_no_password(capsys, monkeypatch):
    kafka, redis = (f"{LOOPBACK}:{free_port()}" for _ in range(2))
    status, failed, output = doctor(
        capsys, monkeypatch, kafka=kafka, redis=f"redis://:s3cret@{redis}"
    )
    assert (status, list(failed)) == (3, ["kafka", "redis"])
    assert redis in failed["redis"]
    assert "s3cret" not in output


def test_up_runs_with_tokens_and_tls_and_keeps_a_sites_credentials_to_itself(tmp_path):
    plant, (token, entries) = Authority(tmp_path / "tls"), make_tokens(screen="read")
    (tmp_path / "site.yaml").write_text("redis_cluster: true\nredis_password: site-redis-secret\n")
    ports = {name: f"{LOOPBACK}:{free_port()}" for name in ("kafka", "redis")}
    with Installation(
        Servers(**ports),
        tmp_path,
        tokens=entries,
        token=token["screen"],
        config=tmp_path / "site.yaml",
        tls_cert=plant.server_cert,
        tls_key=plant.server_key,
        client_ca=plant.ca,
        kafka_sasl="PLAIN",
        kafka_username="site",
        kafka_password="site-kafka-secret",
    ) as site:
        up = site.start("up", [*GEARWARDEN, "up", "--data", tmp_path / "data"])
        eventually(lambda: up.require_running() or "is ready" in site.logs())
        assert f"https://{site.settings.http}/" in site.logs()
        assert fetch(site.settings.http, "GET", "/", context=plant.trusting()).status == 401
        assert site.json("axes", "list")["axes"] == []
        for task in Path(f"/proc/{up.process.pid}/task").glob("*/children"):
            for child in task.read_text().split():
                assert b"site-kafka-secret" not in Path(f"/proc/{child}/environ").read_bytes()
        up.process.terminate()
        assert up.process.wait(60) == 0
