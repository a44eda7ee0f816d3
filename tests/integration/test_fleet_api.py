"""The Fleet and Alerts services, through real clients."""

import datetime
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha.proto_reflection_descriptor_database import (
    ProtoReflectionDescriptorDatabase,
)

from gearwarden.v1 import alerts_pb2, fleet_pb2
from tests.support.installation import Clients, unique
from tests.support.waiting import eventually

START_S = 1_772_438_400


def run_for(live, axis_id, first_s, end_s, torque_nm=167):
    times = list(range(START_S + first_s, START_S + end_s + 1))
    live.publish(
        [(axis_id, {"time": times, "speed_rpm": [15] * len(times), "torque_nm": torque_nm})]
    )


def refusal(call, request):
    with pytest.raises(grpc.RpcError) as error:
        call(request)
    return error.value.code(), error.value.details()


def alerts_of(installation, axis_id, **request):
    wanted = alerts_pb2.ListAlertsRequest(filter={"axis_ids": [axis_id]}, **request)
    return {alert.rule: alert for alert in installation.alerts.ListAlerts(wanted).alerts}


def test_health_and_reflection(api):
    health = health_pb2_grpc.HealthStub(api.channel).Check(health_pb2.HealthCheckRequest())
    assert health.status == health.SERVING
    services = ProtoReflectionDescriptorDatabase(api.channel).get_services()
    ours = {f"gearwarden.v1.{name}Service" for name in ("Selection", "Catalog", "Fleet", "Alerts")}
    assert ours <= set(services)


@pytest.mark.parametrize(
    ("axis", "code", "words"),
    [
        ({"id": ""}, StatusCode.INVALID_ARGUMENT, "axis.id: "),
        ({"delivered": "1/3/26"}, StatusCode.INVALID_ARGUMENT, "axis.delivered: "),
        ({"max_gap_s": float("nan")}, StatusCode.INVALID_ARGUMENT, "axis.max_gap_s: "),
        ({"conversion": {"torque": {"unit": "%"}}}, StatusCode.INVALID_ARGUMENT, "rated_torque_nm"),
        ({"model": "RA-20EA-161"}, StatusCode.NOT_FOUND, "RA-20EA-160"),
    ],
)
def test_a_bad_axis_is_refused_by_its_field(api, axis, code, words):
    request = fleet_pb2.RegisterAxisRequest(axis={"id": "x", "model": "RA-20EA-160"} | axis)
    found, details = refusal(api.fleet.RegisterAxis, request)
    assert (found, words in details) == (code, True)


def test_an_id_stays_text(api):
    axis_id = api.register(unique("{s03} 軸*'\"\\ ünï"))
    assert api.json("axes", "show", axis_id)["id"] == axis_id


def test_the_pages_hold_each_axis_once_in_order(installation):
    installation.start_api()
    ids = [installation.register(f"axis{n:02}") for n in range(25)]
    request, listed = fleet_pb2.ListAxesRequest(page_size=10), []
    for size in (10, 10, 5):
        page = installation.fleet.ListAxes(request)
        assert len(page.axes) == size
        listed += [axis.id for axis in page.axes]
        request.page_token = page.next_page_token
    assert (listed, request.page_token) == (ids, "")


def test_new_details_keep_the_ledger_and_a_new_model_needs_a_replacement(live):
    axis_id = live.register(unique("update"), "RA-40EA-120")
    live.register(axis_id, "RA-20EA-160")  # a slip, mended before any telemetry
    run_for(live, axis_id, 0, 36)
    live.register(axis_id, "ra-20ea-160", labels={"line": "2"})
    run_for(live, axis_id, 36, 72)
    axis = live.axis(axis_id)
    assert (axis.life_used, dict(axis.axis.labels)) == (pytest.approx(0.02 / 6000), {"line": "2"})
    request = fleet_pb2.RegisterAxisRequest(axis={"id": axis_id, "model": "RA-40EA-120"})
    assert refusal(live.fleet.RegisterAxis, request)[0] == StatusCode.FAILED_PRECONDITION


def test_a_replacement_keeps_the_old_reducer_s_ledger(live):
    axis_id = live.register(unique("replace"))
    run_for(live, axis_id, 0, 10, torque_nm=900)
    live.run("axes", "service", axis_id, "replacement", "--model", "RA-80EC-121", "--by", "fitter")
    run_for(live, axis_id, 5, 20, torque_nm=900)
    new, old = live.axis(axis_id), live.axis(axis_id, reducer_number=1)
    assert (new.model, new.observed_s, new.shock_count) == ("RA-80EC-121", 9, 0)
    assert (old.model, old.observed_s, old.shock_count) == ("RA-20EA-160", 10, 1)
    assert [(r.kind, r.by) for r in new.service_history] == [("replacement", "fitter")]
    assert {a.state for a in alerts_of(live, axis_id).values()} == {alerts_pb2.ALERT_STATE_RESOLVED}


def test_a_removed_axis_keeps_its_ledger_and_its_id_can_be_used_again(api):
    axis_id = api.register(unique("remove"), hours_run=19_500)
    first = alerts_of(api, axis_id)["grease"]
    assert "--reducer 1" in api.run("axes", "remove", axis_id).stdout
    assert "no axis is called" in api.run("axes", "show", axis_id, status=2).stderr
    assert api.axis(axis_id, reducer_number=1).hours_run == 19_500
    api.register(axis_id, hours_run=19_500)
    assert alerts_of(api, axis_id)["grease"].id != first.id


def test_writers_at_the_same_moment_lose_nothing(api):
    axis_id = api.register(unique("race"))
    notes = [str(n) for n in range(12)]
    requests = [
        fleet_pb2.RecordServiceRequest(axis_id=axis_id, kind="inspection", note=n) for n in notes
    ]
    with ThreadPoolExecutor(12) as pool:
        list(pool.map(api.fleet.RecordService, requests))
    assert sorted(r.note for r in api.axis(axis_id).service_history) == sorted(notes)


def test_an_acknowledgement_survives_the_worker_s_next_write(live):
    axis_id = live.register(unique("ack"))
    run_for(live, axis_id, 0, 5, torque_nm=500)
    shock = alerts_of(live, axis_id)["shock"]
    acked = live.json("alerts", "ack", shock.id, "--by", "fitter", "--note", "jam")["alert"]
    assert (acked["state"], acked["handled_by"]) == ("ALERT_STATE_ACKNOWLEDGED", "fitter")
    run_for(live, axis_id, 6, 10)
    resolved = alerts_of(live, axis_id, states=[alerts_pb2.ALERT_STATE_RESOLVED])["shock"]
    assert (resolved.id, resolved.note) == (shock.id, "jam")
    assert "already resolved" in live.run("alerts", "ack", shock.id, status=2).stderr


def test_a_shelving_ends_and_silence_is_noticed_without_telemetry(live):
    axis_id = live.register(unique("quiet"), hours_run=19_500, silent_after_s=1)
    run_for(live, axis_id, 0, 1)
    request = alerts_pb2.ShelveAlertRequest(id=alerts_of(live, axis_id)["grease"].id)
    assert refusal(live.alerts.ShelveAlert, request)[1].startswith("until: ")
    request.until.FromNanoseconds(time.time_ns() + 3 * 10**9)
    assert live.alerts.ShelveAlert(request).alert.state == alerts_pb2.ALERT_STATE_SHELVED
    firing = [alerts_pb2.ALERT_STATE_FIRING]
    eventually(lambda: {"grease", "silent_axis"} <= alerts_of(live, axis_id, states=firing).keys())


def test_watch_prints_what_is_open(api):
    delivered = datetime.date.today() - datetime.timedelta(days=350)
    axis_id = api.register(unique("watch"), delivered=str(delivered))
    printed = api.run("alerts", "watch", "--axis", axis_id, "--count", 1).stdout
    assert printed.startswith(f"WARNING open: {axis_id} warranty_ending")


def test_a_server_that_is_not_there_is_status_3(installation):
    absent = Clients(grpc=installation.settings.grpc)
    assert "no server answers" in absent.run("axes", "list", status=3).stderr
