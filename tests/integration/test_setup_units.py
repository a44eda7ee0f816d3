"""No unit, side or scale is assumed in silence. All telemetry here is simulated."""

import time

from tests.integration.test_setup import MODEL, SIGNALS, TAGGED, details, opened, register, sheet
from tests.support.http import get, post_form, post_json
from tests.support.installation import unique
from tests.support.waiting import eventually


def test_a_tag_whose_name_disagrees_with_the_form_is_saved_only_after_a_question(live):
    at = f"gantry{time.time_ns()}"
    angle, torque = f"{at}.Position", f"{at}.MotorTorque_pct"
    values = [{"id": tag, "v": 1, "q": True, "t": 1} for tag in (angle, torque)]
    post_json(live, "/api/v1/messages", {"timestamp": 0, "values": values})
    eventually(lambda: get(live, "/api/v1/SetupService/SuggestTags", contains=at).json["total"])
    axis_id = register(live)
    form = opened(live, "/setup/axis", id=axis_id) | TAGGED
    form |= {"signals.motion.tag": angle, "signals.torque.tag": torque}
    question = post_form(live, "/setup/axis", form).page.control("confirmed")["value"]
    assert question == (
        f"{angle} looks like a position, but would be read as a speed. "
        f"{torque} looks as if it is in %, but would be read in Nm. "
        f"{torque} looks as if it is measured at the motor, but would be read as the reducer's "
        "output."
    )
    form["confirmed"] = question
    assert post_form(live, "/setup/axis", form | {"signals.torque.unit": "kgfm"}).status == 200
    assert "signals" not in details(live, axis_id)
    assert post_form(live, "/setup/axis", form).status == 303
    again = opened(live, "/setup/axis", id=axis_id) | {"serial_number": "7"}
    assert post_form(live, "/setup/axis", again).status == 303


def test_a_new_tag_gets_no_default_where_a_robots_axes_differ(api):
    labels = {"machine": unique("robot")}
    scaled = {"speed": {"tag": "s", "side": "motor"}, "torque": {"tag": "t", "scale": 0.1}}
    for n, signals in enumerate(({"signals": SIGNALS}, {"signals": scaled}, {})):
        last = register(api, id=f"{labels['machine']}.{n}", labels=labels, **signals)
    form = opened(api, "/setup/robot", **labels)
    form |= {"axes[2].signals.motion.tag": "s3", "axes[2].signals.torque.tag": "t3"}
    reply = post_form(api, "/setup/robot", form)
    invalid = [each["name"] for _, each in reply.page.elements if "aria-invalid" in each]
    assert invalid == ["signals.motion.side", "signals.torque.scale"]
    assert "signals" not in details(api, last)


def test_saving_keeps_the_efficiency_of_another_model(api):
    own, spare = (
        {"model": f"CSG-{size}-120", "name": "efficiency_percent", "value": value}
        for size, value in ((40, 70), (32, 65))
    )
    axis_id = register(api, model="CSG-40-120-2A-GR", figures=[own, spare])
    form = opened(api, "/setup/axis", id=axis_id)
    assert form["figures.efficiency_percent"] == "70"
    assert post_form(api, "/setup/axis", form | {"figures.efficiency_percent": "72"}).status == 303
    assert details(api, axis_id)["figures"] == [spare, own | {"value": 72}]


def test_a_sheet_without_units_says_which_are_assumed_and_refuses_a_contradiction(api):
    known = register(api, signals=SIGNALS | {"speed": {"tag": "w_rad_s", "scale": 9.549}})
    text = (
        "id,model,speed.tag,torque.tag,hours_run\n"
        f"plain,{MODEL},s,t\nnamed,{MODEL},J1_speed_rad_s,t\n{known},,w_rad_s,t,5\n"
    )
    reply = sheet(api, text, dry_run=True)
    assert [row["outcome"] for row in reply["rows"]] == ["added", "bad", "changed"]
    assert "looks as if it is in rad/s, not rpm" in reply["rows"][1]["faults"][0]
    assert "Torque tags without a unit: 1. They are read in Nm" in " ".join(reply["notes"])
