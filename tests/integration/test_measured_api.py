"""Sizing from a streamed trace and from a live axis, over gRPC and by command."""

import json

import grpc
import pytest
import yaml

from gearwarden.intake.formats.frames import encode_frames
from gearwarden.load.samples import Samples
from gearwarden.messages import translation
from gearwarden.v1 import fleet_pb2 as fleet
from gearwarden.v1 import selection_pb2 as pb
from gearwarden.v1.telemetry_pb2 import TelemetryFrame
from tests.support.installation import unique
from tests.support.manual import blocks, page, run
from tests.support.measured import holds, plain_intervals, plain_life_h
from tests.support.sizing import example, segments

MODEL = "RA-20EA-160"
CYCLE = [(2, 15, 171), (3, -10, -60), (15, 0, 0)]
SAMPLES = holds(*CYCLE * 60, step_s=1)
LIFE_H = plain_life_h(plain_intervals(SAMPLES), 6000, 15, 167, 10 / 3)


def frames(samples=SAMPLES, size=500):
    return [TelemetryFrame.FromString(each) for each in encode_frames("", samples, size)]


def size_trace(api, sent, **first):
    requests = [pb.SizeTraceRequest(**first), *(pb.SizeTraceRequest(frame=f) for f in sent)]
    return api.selection.SizeTrace(iter(requests), wait_for_ready=True)


@pytest.fixture
def gearwarden(live, capsys, monkeypatch):
    """In this process, but with a channel that does not outlive the test."""
    monkeypatch.setattr("gearwarden.cli.client.connection", lambda: (live.settings, live.channel))
    return lambda *arguments: run(capsys, *arguments)


def test_a_streamed_trace_gives_one_answer_however_it_is_cut(api):
    replies = [size_trace(api, frames(size=n), check={"model": MODEL}) for n in (37, 5000)]
    assert replies[0] == replies[1]
    assert replies[0].check.quantities["life_moving_h"] == pytest.approx(LIFE_H)
    settled = (pb.STATUS_PASS, pb.STATUS_SKIPPED)
    doubts = {each.id for each in replies[0].check.checks if each.status not in settled}
    assert (replies[0].check.measured.observed_s, doubts) == (1200, {"recorded_sampling"})


def test_the_reduced_trace_answers_again_as_a_duty(api, capsys, tmp_path):
    duty = {"required_life": {"moving_hours": 50_000}}
    streamed = size_trace(api, frames(), select={"duty": duty, "limit": 3})
    request = pb.SelectRequest(duty={**duty, "measured": streamed.load}, limit=3)
    assert api.selection.Select(request) == streamed.select
    assert all(each.quantities["life_moving_h"] >= 50_000 for each in streamed.select.candidates)
    (tmp_path / "duty.json").write_text(translation.as_json(request.duty))
    _, out, _ = run(capsys, "select", tmp_path / "duty.json", "--limit", 3, "--json")
    assert json.loads(out) == translation.as_dict(streamed.select)


def test_motor_side_frames_pass_through_the_recorded_reducer(api):
    at_motor = Samples(
        SAMPLES.time_ns, SAMPLES.speed_rpm * 121, SAMPLES.torque_nm / 121 / 0.75 * 50
    )
    conversion = {"speed": {"side": "motor"}, "torque": {"unit": "%"}}
    reply = size_trace(
        api,
        frames(at_motor),
        compare={"models": [MODEL], "duty": {"motor": {"rated_torque_nm": 2}}},
        source={"model": "RA-20EC-121", "conversion": conversion},
    )
    assert reply.compare.results[0].quantities["life_moving_h"] == pytest.approx(LIFE_H)


@pytest.mark.parametrize(
    ("first", "sent", "words"),
    [
        ({}, [], "must have check, select or compare"),
        ({"select": {}}, [], "no observed time"),
        ({"select": {"duty": {"segments": segments(*CYCLE)}}}, [], "select.duty.segments: must be"),
        ({"select": {}}, [TelemetryFrame(time_ns=[1], speed_rpm=[1])], "frame 1: torque_nm: is"),
        (
            {"select": {}, "source": {"conversion": {"speed": {"side": "motor"}}}},
            [],
            "source.ratio",
        ),
    ],
)
def test_a_bad_stream_names_its_fault(api, first, sent, words):
    with pytest.raises(grpc.RpcError) as raised:
        size_trace(api, sent, **first)
    assert raised.value.code() == grpc.StatusCode.INVALID_ARGUMENT
    assert words in raised.value.details()


def send(live, axis_id, samples):
    live.publish((axis_id, frame) for frame in encode_frames(axis_id, samples, 500))


def test_right_sizing_is_withheld_and_then_agrees_with_the_trace(live, gearwarden):
    axis_id = live.register(unique("sized"), life_used_before=0.25)
    send(live, axis_id, SAMPLES[:300])
    status, out, _ = gearwarden("axes", "right-size", axis_id)
    assert status == 1
    assert "needs 10 minutes of data, and this axis has 4 minutes" in out

    send(live, axis_id, SAMPLES[300:])
    duty = {"required_life": {"years": 20}}
    reply = live.fleet.RightSize(fleet.RightSizeRequest(id=axis_id, conditions=duty))
    ranked = reply.replacements.candidates
    traced = size_trace(live, frames(), select={"duty": duty}).select.candidates
    assert {each.vendor for each in ranked} >= {"nabtesco", "quanta", "sejin"}
    assert {each.model: each.quantities["life_moving_h"] for each in ranked} == pytest.approx(
        {each.model: each.quantities["life_moving_h"] for each in traced}
    )
    slower, lighter = reply.what_ifs
    assert slower.life_moving_h == pytest.approx(LIFE_H / 0.9)
    assert lighter.life_gain_percent == pytest.approx(100 * (0.9 ** (-10 / 3) - 1))
    assert lighter.remaining_moving_h == pytest.approx(0.75 * lighter.life_moving_h, rel=1e-4)

    options = (
        "--vendor",
        "nabtesco",
        "--moving-hours",
        2 * LIFE_H,
        "--what-if",
        "speed=50,torque=250",
    )
    status, out, _ = gearwarden("axes", "right-size", axis_id, *options)
    rows = [line.split() for line in out.splitlines() if "RA-" in line][1:]
    assert (status, rows[0][:4]) == (0, ["fitted", MODEL, "nabtesco", "FAIL"])
    assert rows[1][0].startswith("RA-40E")
    assert f"{100 * (2 * 2.5 ** (-10 / 3) - 1):+.1f} %" in out
    assert gearwarden("axes", "right-size", axis_id, "--what-if", "sped=9")[0] == 2
    assert gearwarden("axes", "right-size", "no-such-axis")[0] == 2


def test_an_axis_is_held_to_its_design_duty(live, gearwarden, tmp_path):
    axis_id, path = unique("designed"), tmp_path / "axes.yaml"
    design = {"segments": segments(*CYCLE), "required_life": {"moving_hours": 7000}}

    def register(**details):
        path.write_text(yaml.safe_dump({"axes": [{"id": axis_id, "model": MODEL, **details}]}))
        assert gearwarden("axes", "add", path)[0] == 0

    def open_rules():
        return {
            alert.rule for alert in live.axis(axis_id).alerts if not alert.HasField("resolved_at")
        }

    register(design_duty=example("turntable-mechanism"))
    assert not any(figure.HasField("measured") for figure in live.axis(axis_id).design)
    register(design_duty=design)
    send(live, axis_id, Samples(SAMPLES.time_ns, SAMPLES.speed_rpm, SAMPLES.torque_nm * 1.1))
    shares = {figure.name: figure.percent for figure in live.axis(axis_id).design}
    assert shares == pytest.approx(
        dict.fromkeys(("duty_percent", "mean_speed_rpm", "peak_speed_rpm"), 100)
        | {"mean_torque_nm": 110, "peak_torque_nm": 110, "life_machine_h": 100 / 1.1 ** (10 / 3)}
    )
    assert open_rules() == {"above_design", "slow_sampling"}
    shown = [line.split() for line in gearwarden("axes", "show", axis_id)[1].splitlines()]
    assert ["Peak", "torque", "171", "188.1", "Nm", "110", "%"] in shown
    current = live.fleet.RightSize(fleet.RightSizeRequest(id=axis_id, limit=1)).current
    assert [each.demand for each in current.checks if each.id == "life"] == [7000]
    register(design_duty=None)
    assert open_rules() == {"slow_sampling"}


def test_the_guides_client(api, capsys):
    (script,) = blocks(page("measured-load.md"), "python")
    exec(script.replace("127.0.0.1:50051", api.settings.grpc), {})
    duty = {"segments": segments((20, 15, 120), (40, 0, 120)), "required_life": {"years": 5}}
    (typed,) = api.selection.Select(pb.SelectRequest(duty=duty, limit=1)).candidates
    assert capsys.readouterr().out.strip() == typed.model
