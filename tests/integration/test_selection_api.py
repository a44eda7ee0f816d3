"""The Selection and Catalog services, through real clients."""

import json
import math
import os
import queue
import subprocess

import grpc
import pytest

from gearwarden.messages.translation import as_dict
from gearwarden.v1 import catalog_pb2
from gearwarden.v1 import selection_pb2 as pb
from tests.support.manual import blocks, page, run
from tests.support.sizing import ROOT, WORKED_EXAMPLES, example, segments
from tests.support.tools import require_tool
from tests.support.waiting import PATIENCE_S

TURNTABLE = example("turntable")
ARM = example("swinging-arm")
NODE_EXAMPLE = ROOT / "examples" / "node"


def refusal(call, request):
    with pytest.raises(grpc.RpcError) as raised:
        call(request, timeout=PATIENCE_S)
    return raised.value.code().name, raised.value.details()


@pytest.mark.parametrize(("model", "duty", "verdict", "figures"), WORKED_EXAMPLES)
def test_a_worked_example_gives_its_figures(api, model, duty, verdict, figures):
    reply = api.selection.Check(pb.CheckRequest(model=model, duty=duty))
    assert pb.Verdict.Name(reply.verdict) == f"VERDICT_{verdict}"
    assert {name: reply.quantities[name] for name in figures} == pytest.approx(figures, rel=0.002)


def test_a_reducer_is_judged_by_the_figures_of_its_data_sheet(api):
    sheet = {"ratio": 100, "rated_torque_nm": 200, "rated_speed_rpm": 15, "rated_life_h": 6000}
    strain_wave, duty = sheet | {"kind": "strain_wave"}, {"segments": segments((1, 30, 100))}
    reply = api.selection.Check(pb.CheckRequest(reducer=strain_wave, duty=duty))
    assert reply.quantities["life_moving_h"] == pytest.approx(6000 / 2 * 2**3)
    assert "user_figures" in [note.id for note in reply.notes]
    both = pb.CompareRequest(models=["RA-20EA-160"], reducers=[strain_wave], duty=duty)
    assert [each.ratio for each in api.selection.Compare(both).results] == [160, 100]
    code, details = refusal(api.selection.Check, pb.CheckRequest(reducer=sheet, duty=duty))
    assert (code, details.partition(":")[0]) == ("INVALID_ARGUMENT", "reducer.kind")


@pytest.mark.parametrize(
    ("name", "model", "quantity", "value"),
    [
        ("turntable-mechanism", "RA-20EA-160", "load_inertia_kgm2", 53.1),
        ("swinging-arm", "RA-160EA-170", "load_inertia_kgm2", 70.6),
        ("quick-selection", "PQ030MS-72.4", "desired_torque_nm", 187),
    ],
)
def test_each_form_of_duty_gives_the_command_lines_reply(api, capsys, name, model, quantity, value):
    reply = api.selection.Check(pb.CheckRequest(model=model, duty=example(name), show_working=True))
    assert reply.quantities[quantity] == pytest.approx(value, rel=0.002)
    assert reply.segments
    _, out, _ = run(capsys, "check", model, ROOT / f"examples/{name}.yaml", "--working", "--json")
    assert as_dict(reply) == json.loads(out)


@pytest.mark.parametrize(
    ("asked", "field"),
    [
        ({}, "duty.segments"),
        ({"duty": {"segments": segments((1, 0, 5))}}, "duty.segments"),
        ({"duty": {"segments": segments((1, 1, 1), (-1, 1, 1))}}, "duty.segments[1].time_s"),
        ({"duty": {"segments": segments((1, 1, math.nan))}}, "duty.segments[0].torque_nm"),
        (
            {"duty": {"segments": [{"time_s": 1}, {"time_s": 1, "speed_rpm": 1}]}},
            "duty.segments[1].torque_nm",
        ),
        ({"duty": {"segments": [{}] * 100_001}}, "duty.segments"),
        ({"duty": TURNTABLE | {"emergency_stop": {}}}, "duty.emergency_stop.torque_nm"),
        ({"duty": TURNTABLE | {"safety_factor": 0}}, "duty.safety_factor"),
        (
            {"duty": TURNTABLE | {"figures": [{"model": "A", "name": "b", "value": 1}]}},
            "duty.figures[0].model",
        ),
        ({"duty": ARM | {"move": ARM["move"] | {"top_speed_rpm": 1}}}, "duty.move.top_speed_rpm"),
        ({"duty": ARM | {"mechanism": {"hoist": {}}}}, "duty.mechanism.hoist.load_mass_kg"),
        ({"duty": ARM, "filter": {"vendors": ["acme"]}}, "filter.vendors"),
        ({"duty": ARM, "filter": {"max_mass_kg": -1}}, "filter.max_mass_kg"),
        ({"duty": ARM, "page_token": "next"}, "page_token"),
    ],
)
def test_a_bad_request_names_its_field(api, asked, field):
    code, details = refusal(api.selection.Select, pb.SelectRequest(**asked))
    assert (code, details.partition(": ")[0]) == ("INVALID_ARGUMENT", field)


def test_an_unknown_model_gets_the_nearest_codes(api):
    for call, request in [
        (api.selection.Check, pb.CheckRequest(model="RA-20EA-150", duty=TURNTABLE)),
        (api.selection.Compare, pb.CompareRequest(models=["RA-20EA-150"], duty=TURNTABLE)),
        (api.catalog.GetModel, catalog_pb2.GetModelRequest(model="RA-20EA-150")),
    ]:
        code, details = refusal(call, request)
        assert code == "NOT_FOUND"
        assert "the nearest are RA-20EA-140, RA-20EA-160" in details


def test_compare_gives_what_check_does_for_at_most_twenty_models(api):
    models = ["XQ060MA-71", "RA-20EA-160"]
    reply = api.selection.Compare(pb.CompareRequest(models=models, duty=TURNTABLE))
    alone = [api.selection.Check(pb.CheckRequest(model=model, duty=TURNTABLE)) for model in models]
    assert list(reply.results) == alone
    too_many = pb.CompareRequest(models=models * 11, duty=TURNTABLE)
    assert refusal(api.selection.Compare, too_many) == (
        "INVALID_ARGUMENT",
        "models: give from 1 to 20, not 22",
    )


def pages(call, request):
    replies = [call(request)]
    while replies[-1].next_page_token:
        request.page_token = replies[-1].next_page_token
        replies.append(call(request))
    return replies


def test_the_pages_of_a_selection_add_up_to_the_whole(api):
    duty = {"segments": segments((1, 5, 300), (9, 0, 0))}
    (whole,) = pages(api.selection.Select, pb.SelectRequest(duty=duty))
    paged = pages(api.selection.Select, pb.SelectRequest(duty=duty, limit=40))
    assert len(paged) == math.ceil(whole.candidate_count / 40) > 1
    assert [each for reply in paged for each in reply.candidates] == list(whole.candidates)
    assert [each for reply in paged for each in reply.rejected] == list(whole.rejected)


def test_the_pages_of_the_catalog_hold_each_model_once(api):
    small = pages(
        api.catalog.ListModels, catalog_pb2.ListModelsRequest(vendor="quanta", page_size=10)
    )
    assert [len(reply.models) for reply in small] == [10, 10, 10, 6]
    models = [
        each
        for reply in pages(api.catalog.ListModels, catalog_pb2.ListModelsRequest())
        for each in reply.models
    ]
    assert len({each.model for each in models}) == len(models)
    assert len({each.frame for each in models}) == 287


def test_when_nothing_fits_the_reply_says_what_would(api):
    wanted = {"series": ["RA-EA"], "max_mass_kg": 35}
    reply = api.selection.Select(pb.SelectRequest(duty=ARM, filter=wanted, rejected_limit=0))
    assert (reply.candidate_count, reply.rejected_count, len(reply.rejected)) == (0, 3, 0)
    assert reply.near_misses[0].rejection.frame == "RA-80EA"
    assert reply.near_misses[0].remedies[0].changes[0].field == "required_life.years"


def form(sequence, torque_nm, time_s=1):
    duty = {"segments": segments((time_s, 10, torque_nm), (9, 0, 0))}
    select = {"duty": duty, "filter": {"series": ["RA-EA"]}, "limit": 1}
    return pb.ConfigureRequest(sequence=sequence, select=select)


def test_a_configurator_gets_an_answer_to_each_edit_and_survives_a_bad_one(api):
    typed = queue.Queue()
    replies = api.selection.Configure(iter(typed.get, None), timeout=PATIENCE_S)
    seen = []
    for request in (form(1, 100), form(2, 100, time_s=-1), form(3, 1000)):
        typed.put(request)
        reply = next(replies)
        seen.append((reply.sequence, reply.error.field or reply.selection.candidates[0].frame))
    typed.put(None)
    assert seen == [(1, "RA-20EA"), (2, "duty.segments[0].time_s"), (3, "RA-40EA")]
    assert list(replies) == []


def test_a_fast_typist_gets_the_last_answer_without_waiting_for_the_rest(api):
    burst = [pb.ConfigureRequest(sequence=n, select={"duty": TURNTABLE}) for n in range(1, 200)]
    replies = list(api.selection.Configure(iter([*burst, form(200, 3000)]), timeout=PATIENCE_S))
    sequences = [reply.sequence for reply in replies]
    assert sequences == sorted(set(sequences))
    assert len(replies) < 200
    assert (sequences[-1], replies[-1].selection.candidates[0].frame) == (200, "RA-160EA")


def test_a_stream_of_something_else_is_refused(api):
    call = api.channel.stream_stream("/gearwarden.v1.SelectionService/Configure")
    code, _ = refusal(lambda requests, timeout: list(call(requests, timeout)), iter([b"\xff\xff"]))
    assert code == "INVALID_ARGUMENT"


def output_of(api, *command):
    environment = os.environ | api.environment | {"no_grpc_proxy": "127.0.0.1"}
    done = subprocess.run(
        command, env=environment, capture_output=True, text=True, timeout=PATIENCE_S
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


@pytest.mark.skipif(
    not (NODE_EXAMPLE / "node_modules").is_dir(), reason="run: npm install --prefix examples/node"
)
def test_a_node_client_calls_select_with_nothing_but_the_protos(api):
    assert (
        output_of(api, require_tool("node"), NODE_EXAMPLE / "select.js")
        == blocks(page("grpc.md"), "text")[0]
    )
