"""Setting a plant up in headless Chromium. All telemetry here is simulated."""

import datetime
import re
import time

import openpyxl
import pytest
from playwright.sync_api import expect

from gearwarden.v1 import fleet_pb2
from tests.support.browsing import aside, field, forget_refusal
from tests.support.http import post_json
from tests.support.installation import unique
from tests.support.pages import MARKUP
from tests.support.waiting import eventually

MODEL = "RA-20EA-160"


def press(tab, name):
    tab.get_by_role("button", name=name).click()


def send_tags(live, values, times_s=None):
    """As Kepware's IoT gateway does. Gives how many readings the axes took."""
    readings = [
        {"id": tag, "v": value, "q": True, "t": int(time_s) * 1000}
        for time_s in times_s or [time.time()]
        for tag, value in values.items()
    ]
    return post_json(live, "/api/v1/messages", {"timestamp": 0, "values": readings}).json[
        "readings"
    ]


def test_300_axes_are_imported_and_one_is_connected_from_its_tags(tab, live, tmp_path):
    plant = unique("ulm")
    book = openpyxl.Workbook()
    book.active.append(["Gearbox register"])
    book.active.append(["Robot", "Joint", "Plant", "Getriebe", "Serial No", "In service", "Price"])
    for robot in range(50):
        for joint in range(1, 7):
            day = datetime.date(2026, 3, joint)
            book.active.append([f"{plant}-{robot}", f"J{joint}", MARKUP, MODEL, robot, day, 4100])
    book.active.append([f"{plant}-50", "J1", "Ulm", "RA-20EA-999"])
    book.save(tmp_path / "register.xlsx")

    tab.goto("/setup/import")
    tab.get_by_label("CSV or Excel file").set_input_files(tmp_path / "register.xlsx")
    press(tab, "Preview")
    expect(tab.get_by_role("alert")).to_have_text("Choose the column that holds each axis's id.")
    expect(tab.get_by_label("Robot", exact=True)).to_have_value("labels.machine")
    for heading, title in (("Joint", "Axis id"), ("Getriebe", "Reducer model")):
        tab.get_by_label(heading, exact=True).select_option(label=title)
    tab.get_by_label("In service").select_option(label="Commissioned")
    tab.get_by_label("Start each id with the machine's name").check()
    press(tab, "Update the preview")
    expect(tab.locator("#bad tbody tr")).to_have_text(
        [re.compile(rf"303{plant}-50\.J1Getriebe: no model is called 'RA-20EA-999'")]
    )
    expect(tab.locator("#outcome")).to_contain_text("Columns left out: Price")
    expect(tab.locator("#added tbody tr").first).to_contain_text(f"Site: {MARKUP}")
    assert not post_json(live, "/api/v1/SetupService/ListAxisSetups", {"contains": plant}).json[
        "total"
    ]
    press(tab, "Import 300 axes, without the bad rows")
    expect(tab.locator("#outcome")).to_contain_text("Added 300 axes")
    axis_id = f"{plant}-7.J2"
    axis = live.axis(axis_id).axis
    assert (axis.model, axis.serial_number, axis.commissioned) == (MODEL, "7", "2026-03-02")

    speed, torque = f"{plant}.R7.J2.Speed_rpm", f"{plant}.R7.J2.Torque"
    send_tags(live, {speed: 12, torque: 95})
    tab.get_by_role("link", name="Connect them to their tags").click()
    field(tab, "q").fill(axis_id)
    tab.keyboard.press("Enter")
    tab.get_by_role("link", name=f"Connect {axis_id}").click()
    press(tab, "Pick the speed or position tag")
    tab.get_by_label("Search the tags").fill(plant)
    expect(tab.locator("#picker tbody tr")).to_have_text([re.compile("Speed_rpm.*12 rpm")])
    press(tab, speed)
    expect(field(tab, "signals.motion.unit")).to_have_value("rpm")
    press(tab, "Pick the torque tag")
    press(tab, torque)
    expect(tab.locator('[data-signal="torque"]')).to_contain_text("Now 95")
    expect(field(tab, "signals.torque.unit")).to_have_value("")  # its name states none
    field(tab, "signals.torque.unit").select_option("Nm")
    press(tab, "Save")

    expect(tab.locator("#arrival")).to_contain_text("Nothing has arrived for this axis yet")
    times_s = range(int(time.time()) - 50, int(time.time()) + 2)[:51]
    eventually(lambda: send_tags(live, {speed: 12, torque: 95}, times_s))
    # 50 s at 12 rpm.
    expect(tab.locator("#totals")).to_contain_text(
        re.compile(r"50 s.*Revolutions\s*10\D.*95 Nm", re.S)
    )
    expect(tab.locator("#arrival")).to_contain_text(f"{torque} is 95")


def test_a_robot_is_added_from_its_tags_edited_and_loses_an_axis(tab, live, complaints):
    robot = "".join(chr(97 + int(digit, 16)) for digit in unique("")[1:]) + "bot"
    tags = {f"{robot}.J{n}.{end}": n for n in (1, 2) for end in ("Vel [rad/s]", "Trq")}
    send_tags(live, tags)
    tab.goto(f"/setup/sources?q={robot}")
    tab.get_by_role("link", name=f"Add {robot} as a robot").click()
    expect(field(tab, "axes[1].signals.torque.tag")).to_have_value(f"{robot}.J2.Trq")
    expect(field(tab, "signals.motion.unit")).to_have_value("rad/s")
    field(tab, "labels.line").fill("Body 1")
    field(tab, "axes[0].model").fill("ra20ea")
    expect(tab.locator(f'#models option[value="{MODEL}"]')).to_be_attached()
    field(tab, "axes[0].model").fill(MODEL)
    field(tab, "axes[1].rating").select_option("sheet")
    field(tab, "axes[1].reducer.kind").select_option("cycloidal")
    for key, figure in {"ratio": 121, "rated_torque_nm": 784, "rated_speed_rpm": 15}.items():
        field(tab, f"axes[1].reducer.{key}").fill(str(figure))
    field(tab, "axes[1].reducer.rated_life_h").fill("6000")
    press(tab, "Add the robot")
    expect(field(tab, "signals.torque.unit")).to_be_focused()
    forget_refusal(complaints)
    field(tab, "signals.torque.unit").select_option("Nm")
    press(tab, "Add the robot")
    expect(tab.locator("#list tbody th")).to_have_text([f"{robot}.j1", f"{robot}.j2"])
    before = live.axis(f"{robot}.j2").axis
    assert (before.reducer.rated_torque_nm, before.signals.speed.unit) == (784, "rad/s")

    tab.get_by_role("link", name=robot, exact=True).first.click()
    field(tab, "labels.machine_serial").fill("F-20931")
    press(tab, "Save")
    expect(tab.get_by_text("Saved.")).to_be_visible()
    before.labels["machine_serial"] = "F-20931"
    assert live.axis(f"{robot}.j2").axis == before

    tab.get_by_role("link", name=f"Edit {robot}.j2").click()
    tab.get_by_text("Remove this axis").click()
    tab.get_by_label("Stop monitoring").check()
    press(tab, "Remove the axis")
    tab.get_by_role("link", name="Its ledger is kept").click()
    expect(tab.get_by_role("heading", level=1)).to_contain_text(f"{robot}.j2")
    assert f"{robot}.j2" not in [
        a.id for a in live.fleet.ListAxes(fleet_pb2.ListAxesRequest()).axes
    ]


def test_a_bad_hour_is_excluded_and_put_back(tab, live):
    axis_id = live.register(unique("frozen"))
    start_s = (int(time.time()) // 3600 - 4) * 3600
    frame = {"start_time_ns": start_s * 10**9, "period_ns": 4 * 10**9, "speed_rpm": [10] * 2701}
    aside(live.publish, [(axis_id, frame | {"torque_nm": [100] * 900 + [300] * 900 + [100] * 901})])
    bad_hour = f"{datetime.datetime.fromtimestamp(start_s + 3600, datetime.UTC):%Y-%m-%d %H:%M}"

    def life_used(*torques_nm):
        """An hour at 10 rpm for each. The reducer is rated for 6,000 h at 167 Nm and 15 rpm."""
        return pytest.approx(sum(10 / 15 * (nm / 167) ** (10 / 3) / 6000 for nm in torques_nm))

    tab.goto(f"/setup/data?id={axis_id}")
    totals = tab.locator("#totals b")
    expect(totals).to_contain_text(["3 h", "1,800"])
    tab.get_by_role("link", name=f"Exclude {bad_hour}").click()
    form = tab.get_by_role("form", name="Exclude the span")
    form.get_by_label("Reason").fill(f"The gateway froze {MARKUP}")
    form.get_by_label("Your name").fill("Planner")
    press(tab, "Exclude the span")
    expect(totals).to_contain_text(["2 h", "1,200", "100 Nm"])
    expect(tab.locator("#record")).to_contain_text(f"PlannerThe gateway froze {MARKUP}")
    assert live.axis(axis_id).life_used == life_used(100, 100)

    tab.get_by_role("form", name="Undo the exclusion").get_by_label("Reason").fill("It was real")
    press(tab, "Undo the exclusion")
    expect(totals).to_contain_text(["3 h", "1,800"])
    assert live.axis(axis_id).life_used == life_used(100, 300, 100)
