"""The set-up calls and pages, over HTTP. All telemetry here is simulated."""

import base64
import datetime
import html
import re
import time

import pytest
from google.protobuf import json_format

from gearwarden.v1 import fleet_pb2
from tests.support.http import get, post_file, post_form, post_json
from tests.support.installation import Installation, unique
from tests.support.pages import MARKUP, run_axis
from tests.support.security import make_tokens
from tests.support.waiting import eventually

MODEL = "RA-20EA-160"
EFFICIENCY = "figures.efficiency_percent"
SIGNALS = {"speed": {"tag": "s"}, "torque": {"tag": "t"}}
TAGGED = {
    "signals.motion.tag": "s",
    "signals.motion.unit": "rpm",
    "signals.torque.tag": "t",
    "signals.torque.unit": "Nm",
}


def register(api, **details):
    axis = {"id": unique("setup"), "model": MODEL} | details
    reply = post_json(api, "/api/v1/FleetService/RegisterAxis", {"axis": axis})
    assert reply.status == 200, reply.text
    return axis["id"]


def details(api, axis_id):
    return json_format.MessageToDict(api.axis(axis_id).axis, preserving_proto_field_name=True)


def sheet(api, text, **options):
    content = base64.b64encode(text.encode()).decode()
    request = {"content": content, "file_name": "list.csv", **options}
    return post_json(api, "/api/v1/SetupService/ImportSheet", request).json


def opened(api, path, **query):
    """What a browser would send for the page's forms, untouched."""
    reply = get(api, path, **query)
    assert reply.status == 200, reply.text
    form, select = {}, None
    for tag, attributes in reply.page.elements:
        if tag == "input" and "name" in attributes and attributes["type"] != "checkbox":
            form[attributes["name"]] = attributes["value"]
        elif tag == "select":
            select = attributes["name"]
        elif tag == "option" and (select not in form or "selected" in attributes):
            form[select] = attributes["value"]
    for name, text in re.findall(r'(?s)<textarea name="(.*?)".*?>(.*?)</textarea>', reply.text):
        form[name] = html.unescape(text).replace("\n", "\r\n")
    return form


def test_editing_keeps_what_the_form_does_not_show_and_what_another_has_changed(api):
    axis_id = register(
        api,
        labels={"line": "4", "odd=name": " a\nb ", "cell": MARKUP},
        life_used_before=0.07,
        motor={"rated_torque_nm": 2.4, "shaft_mm": 14},
        belt={"ratio": 1.5},
        service_intervals=[{"name": "belt", "months": 6}],
        design_duty={"segments": [{"time_s": 1, "speed_rpm": 10, "torque_nm": 50}]},
        signals={
            "time": {"column": "stamp", "unit": "ms"},
            "speed": {"column": "s", "file": "s.csv", "scale": 1 / 3},
            "torque": {"tag": "t", "unit": "A", "nm_per_a": 0.5, "where": {"a": "1", "b": "2"}},
            "on_change": True,
            "max_hold_s": 70,
        },
    )
    form = opened(api, "/setup/axis", id=axis_id)
    register(api, id=axis_id, delivered="2026-02-01")
    expected = details(api, axis_id)
    assert post_form(api, "/setup/axis", form).status == 303
    assert details(api, axis_id) == expected

    typed = {"labels.line": "", "signals.torque.unit": "Nm", "signals.on_change": ""}
    typed |= {"signals.torque.where": "a=3", "serial_number": "007"}
    assert post_form(api, "/setup/axis", form | typed).status == 303
    del expected["labels"]["line"], expected["signals"]["on_change"]
    expected["signals"]["torque"] = {"tag": "t", "unit": "Nm", "where": {"a": "3"}}
    assert details(api, axis_id) == expected | {"serial_number": "007"}


def test_hidden_keys_go_with_their_block_only_after_a_question(api):
    axis_id = register(api, signals=SIGNALS | {"max_hold_s": 70})
    emptied = {"signals.motion.tag": "", "signals.torque.tag": ""}
    form = opened(api, "/setup/axis", id=axis_id) | emptied
    question = post_form(api, "/setup/axis", form).page.control("accepted")["value"]
    assert question == f"{axis_id}: signals.max_hold_s (70.0)"
    assert "signals" in details(api, axis_id)
    assert post_form(api, "/setup/axis", form | {"accepted": question}).status == 303
    assert "signals" not in details(api, axis_id)


def test_a_motors_torque_asks_for_the_efficiency_that_the_catalog_lacks(api):
    typed = {
        "signals.torque.unit": "%",
        "motor.rated_torque_nm": "2.4",
        "model": "csg-40-120-2a-gr",
    }
    form = TAGGED | typed | {"id": unique("wave")}
    assert "aria-invalid" in post_form(api, "/setup/axis", form).page.control(EFFICIENCY)
    assert post_form(api, "/setup/axis", form | {EFFICIENCY: "70"}).status == 303
    form = opened(api, "/setup/axis", id=form["id"])
    assert (form[EFFICIENCY], len(api.axis(form["id"]).axis.figures)) == ("70", 1)
    emptied = {EFFICIENCY: "", "signals.torque.unit": "Nm", "motor.rated_torque_nm": ""}
    assert post_form(api, "/setup/axis", form | emptied).status == 303
    assert not details(api, form["id"]).keys() & {"figures", "motor"}


def test_a_speed_becomes_a_position_and_a_model_a_data_sheet(api):
    axis_id = register(api, signals=SIGNALS)
    typed = {"signals.motion.unit": "deg", "signals.motion.wrap": "360", "rating": "unrated"}
    form = opened(api, "/setup/axis", id=axis_id) | typed | {"reducer.ratio": "80,5"}
    assert post_form(api, "/setup/axis", form).status == 303
    after = details(api, axis_id)
    assert (after.get("model"), after["reducer"]) == (None, {"ratio": 80.5})
    position = {"tag": "s", "unit": "deg", "wrap": 360}
    assert after["signals"] == {"position": position, "torque": {"tag": "t"}}


@pytest.mark.parametrize(
    ("typed", "marked"),
    [
        ({"model": "RA-20EA-999"}, "model"),
        ({"model": ""}, "model"),
        ({"hours_run": "-3"}, "hours_run"),
        ({"hours_run": "1,250"}, "hours_run"),
        ({"labels": "no sign"}, "labels"),
        ({"warranty.reference": "C-1"}, "warranty.months"),
        ({"signals.torque.tag": "t", "signals.torque.unit": "Nm"}, "signals.motion.tag"),
        ({"rating": "sheet", "reducer.kind": "cycloidal"}, "reducer.ratio"),
        (TAGGED | {"signals.torque.unit": "A"}, "signals.torque.nm_per_a"),
        (TAGGED | {"signals.torque.unit": "%"}, "motor.rated_torque_nm"),
        (TAGGED | {"signals.motion.unit": "counts"}, "signals.motion.counts_per_rev"),
        (TAGGED | {"signals.motion.side": "motor", "rating": "unrated"}, "reducer.ratio"),
    ],
)
def test_a_fault_is_shown_at_its_field(api, typed, marked):
    reply = post_form(api, "/setup/axis", {"id": unique("bad"), "model": MODEL} | typed)
    invalid = [each["name"] for _, each in reply.page.elements if "aria-invalid" in each]
    assert (reply.status, invalid) == (400, [marked])


def test_adding_overwrites_no_axis_and_editing_brings_none_back(api):
    axis_id = register(api, hours_run=5)
    reply = post_form(api, "/setup/axis", {"id": axis_id, "model": MODEL, "hours_run": "9"})
    assert "is registered already" in reply.page.words
    assert api.axis(axis_id).axis.hours_run == 5
    form = opened(api, "/setup/axis", id=axis_id)
    assert post_form(api, "/setup/axis/remove", {"id": axis_id}).status == 400
    api.fleet.RemoveAxis(fleet_pb2.RemoveAxisRequest(id=axis_id))
    assert "has been removed" in post_form(api, "/setup/axis", form).page.words


def test_a_robots_axes_keep_the_values_in_which_they_differ(api):
    labels = {"machine": unique("robot")}
    in_rad = SIGNALS | {"speed": {"tag": "s", "unit": "rad/s"}}
    ids = [
        register(api, labels=labels, delivered="2026-01-05", signals=SIGNALS),
        register(api, labels=labels, delivered="2026-01-06", signals=in_rad),
        register(api, labels=labels),
    ]
    before = [details(api, each) for each in ids]
    form = opened(api, "/setup/robot", **labels) | {"commissioned": "2026-02-01"}
    assert post_form(api, "/setup/robot", form | {"axes[2].model": "none"}).status == 400
    assert [details(api, each) for each in ids] == before
    assert post_form(api, "/setup/robot", form).status == 303
    assert [details(api, i) for i in ids] == [b | {"commissioned": "2026-02-01"} for b in before]


def test_tags_are_filled_in_by_the_axes_numbers_and_a_doubtful_unit_is_said(live):
    labels, at = {"machine": unique("robot")}, f"gantry{time.time_ns()}"
    for n in (1, 2, 3):
        register(live, id=f"{labels['machine']}.A{n}", labels=labels, signals=SIGNALS)
    ends = ("Speed_rad_s", "Torque")
    values = [{"id": f"{at}.J{n}.{end}", "v": 1, "q": True, "t": 1} for n in (3, 2) for end in ends]
    post_json(live, "/api/v1/messages", {"timestamp": 0, "values": values})
    eventually(lambda: get(live, "/setup/robot", **labels, tags=at).status == 200)
    form = opened(live, "/setup/robot", **labels, tags=at)
    torques = [form[f"axes[{n}].signals.torque.tag"] for n in range(3)]
    assert torques == ["t", f"{at}.J2.Torque", f"{at}.J3.Torque"]
    assert form["signals.motion.unit"] == "rpm"  # the first axis still sends that
    words = get(live, "/setup/robot", **labels, tags=at).page.words
    assert "Check “Speed or position unit”" in words


def test_a_preview_names_every_bad_row_and_every_change_and_writes_nothing(api):
    known, same, new = (
        register(api, hours_run=5, labels={"cell": "B"}),
        register(api),
        unique("new"),
    )
    text = (
        "Asset ID;Gearbox model;Operating hours;Delivery date;Price\n"
        f"{known};;7,5;;1\n{same};{MODEL};;;2\n\n{new};RA 20EA 160;3;14.03.2026;3\n"
        f"twin;{MODEL}\ntwin;{MODEL}\n;{MODEL}\nlate;{MODEL};many;03/04/2026\nslip;{MODEL};-1\n"
    )
    reply = sheet(api, text, dry_run=True)
    assert [
        (r["row"], r["outcome"], [f.split(":")[0] for f in r["faults"]]) for r in reply["rows"]
    ] == [
        *((2, "changed", []), (3, "unchanged", []), (5, "added", [])),
        *((row, "bad", ["Asset ID"]) for row in (6, 7, 8)),
        *((9, "bad", ["Delivery date"]), (10, "bad", ["Operating hours"])),
    ]
    (change,) = reply["rows"][0]["changes"]
    assert (change["key"], change["before"], change["after"]) == ("hours_run", "5.0", "7.5")
    assert not sheet(api, text)["written"]
    assert api.axis(known).axis.hours_run == 5

    register(api, id=known, hours_run=6)
    stale = sheet(api, text, skip_bad_rows=True, outcome_hash=reply["outcome_hash"])
    assert (stale["written"], api.axis(known).axis.hours_run) == (False, 6)
    assert sheet(api, text, skip_bad_rows=True, outcome_hash=stale["outcome_hash"])["written"]
    after = api.axis(known).axis
    assert (after.hours_run, after.model, after.labels) == (7.5, MODEL, {"cell": "B"})
    assert api.axis(new).axis.delivered == "2026-03-14"


@pytest.mark.parametrize(
    ("name", "content", "said"),
    [
        ("a.csv", "", "a.csv: is empty"),
        ("a.xlsx", "PK\x03\x04broken", "a.xlsx: cannot be read as a workbook"),
        ("a.yaml", "axes:\n  - id: a", "is no spreadsheet"),
        ("a.csv", 'id,model\n"a,b\nc,d\n', "a.csv, row 2: has a quote that is never closed"),
    ],
)
def test_a_file_that_cannot_be_read_is_named_without_the_servers_paths(api, name, content, said):
    reply = post_file(api, "/setup/import", {}, "file", name, content)
    assert reply.status == 400
    assert said in reply.page.words
    assert "sheet.csv" not in reply.text


def test_the_diagnosis_says_what_is_wrong_with_each_tag(live):
    at = unique("cell")
    signals = {
        "speed": {"tag": f"{at}.sped"},
        "torque": {"tag": f"{at}.torque", "where": {"robot": "R2"}},
        "surface_temperature": {"tag": f"{at}.temp", "valid": [0, 100]},
        "ambient": {"tag": f"{at}.air"},
    }
    axis_id = register(live, signals=signals)
    for robot in ("R1", "R3"):
        values = {"speed": 1, "torque": 2, "temp": 999, "air": 20}
        post_json(live, "/api/v1/messages", {"robot": robot, at: values})

    def steps():
        reply = get(live, "/api/v1/SetupService/DiagnoseAxis", id=axis_id).json
        return {each["subject"]: each["message"] for each in reply["steps"]}

    eventually(lambda: "2 senders" in steps()["ambient"])
    found = steps()
    assert f"did you mean {at}.speed" in found["speed"]
    assert "not with robot=R2. It comes with robot=R1, robot=R3" in found["torque"]
    assert "999, outside its valid range of 0 to 100" in found["surface_temperature"]
    tags = get(live, "/api/v1/SetupService/SuggestTags", tags=f"{at}.air").json["tags"]
    assert [(each["where"], each["taken_by"]) for each in tags] == [
        ({"robot": robot}, [axis_id]) for robot in ("R1", "R3")
    ]


def correct(live, axis_id, action, **fields):
    form = {"do": action, "reducer_number": 1, "reason": "a test"} | fields
    return post_form(live, f"/setup/data?id={axis_id}", form)


def test_a_suspect_is_decided_and_a_baseline_taken_and_removed(live):
    axis_id = run_axis(live, register(live), peak_nm=32767, samples=900)
    assert "32,767 Nm" in get(live, "/setup/data", id=axis_id).page.words
    assert correct(live, axis_id, "decide", number=1, decision="dismiss", reason="").status == 400
    stale = correct(live, axis_id, "decide", number=1, decision="confirm", reducer_number=2)
    assert stale.status == 409
    assert correct(live, axis_id, "decide", number=1, decision="dismiss").status == 303
    assert [each.state for each in live.axis(axis_id).suspects] == ["dismissed"]

    start, end = (datetime.datetime.fromtimestamp(time.time() + s, datetime.UTC) for s in (-999, 0))
    correct(live, axis_id, "baseline", **{"from": start.isoformat(), "to": end.isoformat()})
    assert "a mean torque of 100 Nm" in get(live, "/setup/data", id=axis_id).page.words
    assert correct(live, axis_id, "no-baseline").status == 303
    assert "baseline" not in details(live, axis_id)


def test_an_unrated_axis_is_recounted_with_its_data_sheet(live):
    axis_id = run_axis(live, register(live, model=""), samples=61)
    figures = {"ratio": 80, "rated_torque_nm": 200, "rated_speed_rpm": 10, "rated_life_h": 1}
    typed = {f"reducer.{key}": text for key, text in (figures | {"kind": "strain_wave"}).items()}
    form = opened(live, "/setup/axis", id=axis_id) | typed | {"rating": "sheet"}
    assert "recount with the right one" in post_form(live, "/setup/axis", form).page.words
    assert correct(live, axis_id, "recount", rating="sheet", **typed).status == 303
    # A minute at the rated speed and half the rated torque, of a life of one hour.
    assert live.axis(axis_id).life_used == pytest.approx(0.5**3 / 60)
    assert details(live, axis_id)["reducer"]["kind"] == "strain_wave"


def test_a_token_that_only_reads_is_offered_no_form_that_writes(api, servers, tmp_path):
    labels = {"machine": unique("robot")}
    axis_id = register(api, labels=labels)
    tokens, entries = make_tokens(viewer="read")
    with Installation(servers, tmp_path, tokens=entries, namespace=api.settings.namespace) as site:
        site.start_api()
        for path in ("", "/sources", "/import", "/axis", "/robot", "/data"):
            headers = {"Authorization": f"Bearer {tokens['viewer']}"}
            reply = get(site, f"/setup{path}", headers, id=axis_id, **labels)
            posts = [f["action"] for f in reply.page.all("form") if f.get("method") == "post"]
            assert (reply.status, posts) == (200, ["/sign-out"])
