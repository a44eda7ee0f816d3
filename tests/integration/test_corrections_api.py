"""Details, history and corrections, through the commands and real servers."""

import asyncio
import json
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
import yaml
from grpc import StatusCode

from gearwarden.ledger import stored
from gearwarden.ledger.profile import Profile
from gearwarden.store.ledgers import Write
from gearwarden.v1 import fleet_pb2
from gearwarden.v1 import history_pb2 as pb
from gearwarden.v1.selection_pb2 import VERDICT_PASS
from tests.integration.test_measured_api import gearwarden as gearwarden
from tests.support.installation import Installation, http_get, unique
from tests.support.sizing import shipped
from tests.support.waiting import eventually

START_S = 1_772_438_400  # 2026-03-02 08:00 UTC
MODEL, WHY = "RA-20EA-160", ("--reason", "the sensor was loose", "--by", "kim")
TENTHS = {"torque": {"scale": 0.1}}


def life_of(seconds, torque_nm=167, rated_nm=167):
    """At 15 rpm, by the catalogue's formula."""
    return seconds / 3600 / 6000 * (torque_nm / rated_nm) ** (10 / 3)


def frame(axis_id, first_s, end_s, torque_nm=167):
    times = list(range(START_S + first_s, START_S + end_s))
    return axis_id, {"time": times, "speed_rpm": [15] * len(times), "torque_nm": torque_nm}


def open_rules(axis):
    return {alert.rule for alert in axis.alerts if not alert.HasField("resolved_at")}


@pytest.fixture
def add(gearwarden, tmp_path):
    def run(*axes, options=()):
        path = tmp_path / "axes.yaml"
        path.write_text(yaml.safe_dump({"axes": list(axes)}))
        return gearwarden("axes", "add", path, "--by", "kim", *options)

    return run


def test_a_key_that_is_left_out_keeps_its_value_by_every_route(api, gearwarden, add):
    axis_id = api.register(unique("kept"), life_used_before=0.31, max_gap_s=9, labels={"a": "1"})
    api.register(axis_id, "", delivered="2026-03-01")
    labelled = {"id": axis_id, "labels": {"b": "2"}}
    assert 'labels.b: none -> "2"' in add(labelled, options=["--dry-run"])[1]
    assert "b" not in api.axis(axis_id).axis.labels
    add(labelled)
    axis = api.axis(axis_id)
    assert (axis.model, axis.life_used, axis.axis.max_gap_s) == (MODEL, 0.31, 9)
    assert dict(axis.axis.labels) == {"a": "1", "b": "2"}
    assert "Unchanged" in add(labelled)[1]

    gearwarden("axes", "clear", axis_id, "labels.a")
    add({"id": axis_id, "delivered": None})
    add({"id": axis_id, "model": MODEL, "max_gap_s": 9}, options=["--replace"])
    changes = json.loads(gearwarden("axes", "corrections", axis_id, "--json")[1])["detail_changes"]
    assert [(each["key"], each["before"]) for each in changes] == [
        *[("delivered", ""), ("labels.b", ""), ("labels.a", '"1"')],
        *[("delivered", '"2026-03-01"'), ("labels.b", '"2"'), ("life_used_before", "0.31")],
    ]


def test_more_changes_than_a_page_holds_are_all_listed(api, gearwarden):
    axis_id, names = unique("busy"), [f"l{n:02}" for n in range(32)]
    for job in range(34):
        api.register(axis_id, labels=dict.fromkeys(names, str(job)))
    changes = json.loads(gearwarden("axes", "corrections", axis_id, "--json")[1])["detail_changes"]
    expected = [(f"labels.{name}", f'"{job}"') for job in range(33) for name in names]
    assert [(each["key"], each["before"]) for each in changes] == expected


def test_an_import_with_one_bad_axis_writes_none(api, gearwarden, add):
    good = {"id": unique("good"), "model": MODEL}
    status, _, error = add(good, {"id": unique("bad"), "model": "RA-20EA-161"})
    assert (status, "axes[1].model" in error, "axes.yaml" in error) == (2, True, True)
    assert gearwarden("axes", "show", good["id"])[0] == 2


def test_an_exclusion_its_undoing_and_the_dossier(live, gearwarden):
    axis_id = live.register(unique("crash"), delivered="2026-03-01", silent_after_s=1e9)
    crash = frame(axis_id, 0, 71, [167] * 60 + [900] * 10 + [167])
    live.publish([crash, frame(axis_id, 100, 181)])
    span = ("--from", "2026-03-02T08:01:02", "--to", "2026-03-02T08:01:09")
    out = gearwarden("axes", "exclude", axis_id, *span, *WHY)[1]
    assert "from 2026-03-02 08:01:00 to 2026-03-02 08:02:00" in out
    axis = live.axis(axis_id)
    assert (axis.life_used, axis.shock_count) == (pytest.approx(life_of(120)), 0)
    shown = gearwarden("axes", "history", axis_id, "--step", "minute", "--json")[1]
    assert [b["observed_s"] for b in json.loads(shown)["buckets"]] == [60, 60, 0]
    assert gearwarden("export", "history", axis_id)[1].count("2026-03-02T08:00:00Z") == 1
    dossier = gearwarden("report", "warranty", axis_id)[1]
    assert all(words in dossier for words in ("kim", "the sensor was loose", "Set aside"))
    assert "the sensor was loose" in http_get(f"{live.url}/axis?id={axis_id}")[1]

    live.publish([frame(axis_id, 80, 91)])
    gearwarden("axes", "exclude", axis_id, "--undo", 1, *WHY)
    live.run("dead-letters", "redrive", "--reason", "excluded", "--axis", axis_id)
    axis = live.axis(axis_id)
    assert axis.life_used == pytest.approx(life_of(150) + life_of(10, 900))
    assert "momentary_torque" in open_rules(axis)


@pytest.mark.parametrize(("decision", "peak_nm"), [("--confirm", 9000), ("--dismiss", 167)])
def test_a_suspect_waits_for_a_decision(live, gearwarden, decision, peak_nm):
    axis_id = live.register(unique("suspect"))
    live.publish([frame(axis_id, 0, 5, [167, 167, 9000, 167, 167])])
    health = live.axis(axis_id).data_health
    assert (health.state, health.suspect_readings) == ("doubtful", 1)
    assert "9,000" in gearwarden("axes", "suspects", axis_id)[1]
    assert gearwarden("axes", "suspects", axis_id, decision, 1)[0] == 2
    assert gearwarden("axes", "suspects", axis_id, decision, 1, *WHY)[0] == 0
    axis = live.axis(axis_id)
    assert (axis.peak_torque_nm, axis.data_health.state) == (peak_nm, "good")


def test_a_recount_of_a_busy_axis_loses_and_doubles_nothing(live, gearwarden):
    axis_id, sent_s, done = live.register(unique("busy")), [700], threading.Event()
    live.publish([frame(axis_id, 0, 700, 1670)])
    live.register(axis_id, conversion=TENTHS)

    def feed():
        while not done.wait(0.002):
            sent_s[0] += 1
            yield frame(axis_id, sent_s[0] - 1, sent_s[0], 1670)

    feeding = threading.Thread(target=live.publish, args=[feed()])
    feeding.start()
    try:
        eventually(lambda: live.axis(axis_id).observed_s > 710)
        assert gearwarden("axes", "recount", axis_id, *WHY)[0] == 0
    finally:
        done.set()
        feeding.join()
    axis = live.axis(axis_id)
    assert (axis.sample_count, axis.peak_torque_nm) == (sent_s[0], pytest.approx(167))
    assert axis.life_used == pytest.approx(life_of(sent_s[0] - 1))
    assert not open_rules(axis) & {"shock", "momentary_torque"}
    fitted = live.fleet.RightSize(fleet_pb2.RightSizeRequest(id=axis_id, limit=1)).current
    assert fitted.quantities["life_moving_h"] == pytest.approx(6000)


def test_a_slow_change_lands_though_another_writer_never_rests(plant):
    plant.register("busy")
    done = threading.Event()

    def feed():
        sent = 0
        while not done.is_set():
            plant.send("busy", [sent], 10, 100)
            sent += 1
        return sent

    async def edit(fields, now_ns):
        await asyncio.sleep(0.2)
        ledger = stored.load(fields, lambda axis: Profile(shipped(), axis))
        ledger.notes.registered_by = "kim"
        return Write.of(ledger, fields, now_ns)

    with ThreadPoolExecutor() as pool:
        feeding = pool.submit(feed)
        try:
            plant.call(plant.store.ledgers.change("busy", edit))
        finally:
            done.set()
    notes = stored.notes_in(plant.call(plant.store.ledgers.read(["busy"]))["busy"])
    assert (notes.registered_by, notes.usage.booked.samples) == ("kim", feeding.result())


def test_a_wrong_model_is_recounted_as_a_data_sheet(live, gearwarden, add, tmp_path):
    axis_id, sheet = live.register(unique("model")), tmp_path / "sheet.yaml"
    live.publish([frame(axis_id, 0, 61)])
    assert "recount --model" in add({"id": axis_id, "model": "RA-40EA-120"})[2]
    figures = {"kind": "cycloidal", "ratio": 121, "rated_torque_nm": 400, "rated_life_h": 6000}
    sheet.write_text(yaml.safe_dump(figures | {"rated_speed_rpm": 15}))
    assert gearwarden("axes", "recount", axis_id, "--model", sheet, *WHY)[0] == 0
    live.publish([frame(axis_id, 61, 121)])
    axis = live.axis(axis_id)
    assert axis.life_used == pytest.approx(life_of(120, rated_nm=400))
    assert (axis.reducer_number, axis.detail_changes[0].before) == (1, f'"{MODEL}"')


def test_a_recording_is_recounted_whole_or_not_at_all(live, gearwarden, tmp_path):
    signals = {"time": {"column": "t"}, "speed": {"column": "v"}, "torque": {"column": "m"}}
    axis_id, path = live.register(unique("file"), signals=signals), tmp_path / "log.csv"
    live.publish([frame(axis_id, 0, 121, 300)])
    recount = pb.RecountRequest(id=axis_id, reason="cut short")
    with pytest.raises(grpc.RpcError, match="cut short; nothing was changed"):
        live.fleet.RecountRecording(iter([pb.RecountRecordingRequest(recount=recount)]))
    status, _, error = gearwarden("axes", "recount", axis_id, "--file", path, *WHY)
    assert (status, "log.csv" in error) == (2, True)
    path.write_text("t,v,m\n" + "".join(f"{START_S + t},15,167\n" for t in range(121)))
    assert gearwarden("axes", "recount", axis_id, "--file", path, *WHY)[0] == 0
    axis = live.axis(axis_id)
    assert (axis.life_used, len(axis.corrections)) == (pytest.approx(life_of(120)), 1)


def test_a_recount_that_is_killed_halfway_changes_nothing_and_can_be_run_again(live, tmp_path):
    axis_id = live.register(unique("killed"))
    live.publish(frame(axis_id, t, t + 10, 1670) for t in range(0, 20_000, 10))
    live.register(axis_id, conversion=TENTHS)
    before, request = live.axis(axis_id), pb.RecountRequest(id=axis_id, reason="in tenths")
    shared = {name: live.variables[name] for name in ("kafka", "redis", "namespace")}
    with Installation(live.settings, tmp_path, **shared) as second:
        second.start("serve", [sys.executable, "-c", _DYING_SERVER, "serve"])
        with pytest.raises(grpc.RpcError) as error:
            second.fleet.Recount(request, wait_for_ready=True, timeout=120)
        assert (error.value.code(), "halfway" in second.logs()) == (StatusCode.UNAVAILABLE, True)
    after = live.axis(axis_id)
    assert (after.life_used, list(after.corrections)) == (before.life_used, [])
    live.fleet.Recount(request)
    assert live.axis(axis_id).life_used == pytest.approx(life_of(19_999))


_DYING_SERVER = """
import os, runpy, signal
from gearwarden.api import recount

def take_pieces(ledger, *more, take=recount.take_pieces):
    if ledger.notes.usage.booked.samples >= 10_000:
        print("halfway", flush=True)
        os.kill(os.getpid(), signal.SIGKILL)
    return take(ledger, *more)

recount.take_pieces = take_pieces
runpy.run_module("gearwarden", run_name="__main__")
"""


def test_right_sizing_says_what_its_load_is_worth(live):
    axis_id = live.register(unique("polled"))
    times = list(range(START_S, START_S + 1200))
    polled = {"time": times, "speed_rpm": [30, 0] * 600, "torque_nm": [80, 40] * 599 + [9000, 40]}
    live.publish([(axis_id, polled | {"surface_temperature_c": [75] * 1200})])
    reply = live.fleet.RightSize(fleet_pb2.RightSizeRequest(id=axis_id))
    offered = [*reply.replacements.candidates, *reply.replacements.recommended]
    assert offered
    assert VERDICT_PASS not in {each.verdict for each in offered}
    assert min(each.ratings["rated_torque_nm"] for each in offered) >= 167
    for words, caution in zip(("too far apart", "Suspect", "too hot"), reply.cautions, strict=True):
        assert words in caution
    axis = live.axis(axis_id)
    assert axis.data_health.slowly_sampled
    assert {"moment", "surface_temperature"} & {each.check for each in axis.unwatched} == {"moment"}


def test_an_unrated_axis_has_pages_a_baseline_and_no_life(live, gearwarden):
    intervals = [{"name": "belt", "work": "Tension the belt", "hours": 0.1}]
    axis_id = live.register(unique("joint"), "", service_intervals=intervals)
    live.publish([frame(axis_id, 0, 900, [100, 110] * 450)])
    span = ("--from", "2026-03-02", "--to", "2026-03-03")
    assert "change in load" in gearwarden("axes", "baseline", axis_id, *span)[1]
    assert open_rules(live.axis(axis_id)) == {"service_due.belt"}
    gearwarden("axes", "service", axis_id, "maintenance", "--interval", "belt")
    assert open_rules(live.axis(axis_id)) == set()
    assert "life_used" not in gearwarden("axes", "show", axis_id)[1]
    status, page = http_get(f"{live.url}/axis?id={axis_id}")
    assert (status, "Life used" in page, "Tension the belt" in page) == (200, False, True)
    assert "unrated" in http_get(f"{live.url}/?q={axis_id}")[1]
    metrics = [line for line in http_get(f"{live.url}/metrics")[1].splitlines() if axis_id in line]
    assert metrics
    assert not any("life" in line for line in metrics)
