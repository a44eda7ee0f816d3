"""The configurator, the projects and the catalog in headless Chromium."""

import math
import re

import pytest
from playwright.sync_api import expect

from tests.support import pages
from tests.support.browsing import PHONE, field, forget_refusal
from tests.support.installation import unique
from tests.support.pages import MARKUP, TURNTABLE_LIFE
from tests.support.sizing import ROOT

NM_PER_LBF_IN = 0.45359237 * 9.80665 * 0.0254


def fill(tab, typed):
    for name, value in typed.items():
        field(tab, name).fill(str(value))


def press(tab, name):
    """Waits until the server's answer has replaced the form."""
    form = tab.locator("#duty").element_handle()
    tab.get_by_role("button", name=name, exact=True).click()
    form.wait_for_element_state("hidden")


def judged(holder, title):
    """A check's value and limit, as the table shows them."""
    row = holder.locator("tr", has=holder.page.get_by_role("rowheader", name=title, exact=True))
    cells = row.locator("td.number").all_inner_texts()
    return [float(cell.split()[0].replace(",", "")) for cell in cells]


def shown(*values):
    return pytest.approx(values, rel=6e-4)  # four figures


def positioner_by_hand():
    """A 60 kg faceplate of 600 mm, with an 80 kg workpiece 100 mm off its horizontal axis, tilts
    180° in 3 s and back, once in 30 s. RA-20EA-160, from Nabtesco's RA Series rating table: 167 Nm
    at 15 rpm for 6,000 h, 75 % efficient. The motor's rotor has 0.486 kg·cm²."""
    inertia = 60 * 0.3**2 / 2 + 80 * (0.4**2 + 0.3**2) / 12 + 80 * 0.1**2
    gravity, top_rpm = 80 * 9.80665 * 0.1, 180 / (3 - 0.5) / 6
    alpha = top_rpm * math.tau / 60 / 0.5
    # Time, mean speed, and the acceleration upwards; up, and then down.
    ramps = [(0.5, top_rpm / 2, alpha), (2, top_rpm, 0), (0.5, top_rpm / 2, -alpha), (27, 0, 0)]
    cycle = ramps + [(s, rpm, -a) for s, rpm, a in ramps]
    turns = sum(s * rpm for s, rpm, _ in cycle)
    fatigue = sum(s * rpm * (gravity + inertia * a) ** (10 / 3) for s, rpm, a in cycle) / turns
    rotor = (0.486 + 0.9) / 1e4  # with an input inertia that the test makes up
    motor = [(s, (gravity + inertia * a) / 160 / 0.75 + rotor * 160 * a) for s, _, a in cycle]
    return {
        "peak_nm": gravity + inertia * alpha,
        "life_h": 6000 * 15 / (turns / 6) * 167 ** (10 / 3) / fatigue,
        "required_h": 10 * 365 * 16 * 3 / 30,
        "motor_rpm": top_rpm * 160,
        "motor_peak_nm": max(nm for _, nm in motor),
        "motor_rms_nm": math.sqrt(sum(s * nm**2 for s, nm in motor) / 60),
    }


def test_a_positioner_is_sized_with_a_motor_saved_and_reported_in_inches(tab):
    expected, name = positioner_by_hand(), f"{unique('Positioner')} {MARKUP}"
    tab.goto("/configurator")
    tab.get_by_role("radio", name="Mechanism").check()
    tab.get_by_label("Kind").select_option("Arm")
    expect(tab.get_by_role("img", name=re.compile("^An arm"))).to_be_visible()
    for other in ("mechanism.lead_mm", "move.distance_mm", "mechanism.bodies[0].width_mm"):
        expect(field(tab, other)).to_be_hidden()
    field(tab, "mechanism.bodies[0].shape").select_option("cylinder")
    tab.get_by_role("button", name="Add a body").click()
    field(tab, "mechanism.bodies[1].shape").select_option("block")
    tab.get_by_text("Which models").click()
    for prefix, typed in {
        "mechanism.": {"overhang_mm": 150},
        "mechanism.bodies[0].": {"mass_kg": 60, "diameter_mm": 600},
        "mechanism.bodies[1].": {
            "mass_kg": 80,
            "length_mm": 400,
            "width_mm": 300,
            "offset_mm": 100,
        },
        "move.": {"angle_deg": 180, "time_s": 3, "cycle_time_s": 30, "accel_time_s": 0.5},
        "required_life.": {"years": 10, "hours_per_day": 16},
        "filter.": {"series": "RA-EA", "min_ratio": 160, "max_ratio": 160},
    }.items():
        fill(tab, {prefix + key: value for key, value in typed.items()})
    expect(tab.get_by_role("img", name=re.compile("^The block"))).to_contain_text("Length 400 mm")
    tab.get_by_label("Catalog motor").select_option("SGM7J-04A")
    press(tab, "Find reducers")

    best = tab.locator(".best")
    expect(best.locator("summary").first).to_contain_text("RA-20EA-160")
    expect(best.locator("summary").first).to_contain_text("with SGM7J-04A")
    best.locator("summary").first.click()
    best.get_by_role("button", name="Enter the input inertia").first.click()
    tab.keyboard.type("0.9")
    fill(tab, {"project": name, "customer": "Müller & Söhne", "author": "Test"})
    press(tab, "Save project")
    expect(tab.get_by_text("The project is saved.")).to_be_visible()

    tab.goto("/projects")
    tab.get_by_role("link", name=name).click()
    best.locator("summary").first.click()
    assert judged(best, "Peak torque") == shown(expected["peak_nm"], 412)
    assert judged(best, "Required hours of motion") == shown(
        expected["required_h"], expected["life_h"]
    )
    assert judged(best, "Motor speed") == shown(expected["motor_rpm"], 6000)
    assert judged(best, "Peak motor torque") == shown(expected["motor_peak_nm"], 4.46)
    assert judged(best, "RMS motor torque") == shown(expected["motor_rms_nm"], 1.27)

    press(tab, "Inch-pound")
    expect(tab.get_by_text("converted to inch-pound")).to_be_visible()
    expect(tab.get_by_label("Overhang, in").first).to_have_value("5.90551")
    expect(field(tab, "mechanism.bodies[0].mass_kg")).to_have_value("132.277")
    best.get_by_role("link", name="Sizing report").click()
    expect(tab.locator(".title-block")).to_contain_text(name)
    expect(tab.locator(".title-block")).to_contain_text("Müller & Söhne")
    in_inches = expected["motor_peak_nm"] / NM_PER_LBF_IN, 4.46 / NM_PER_LBF_IN
    assert judged(tab.locator(".checks"), "Peak motor torque") == shown(*in_inches)
    # The browser sets the fraction of the two speeds with one above the other.
    speeds = tab.locator(".numbers mfrac", has_text=re.compile("^1510$")).first
    over, under = (each.bounding_box() for each in speeds.locator("mn").all())
    assert over["y"] + over["height"] <= under["y"]


def test_the_turntable_is_typed_mended_sized_sorted_and_compared(tab, complaints):
    tab.goto("/configurator")
    tab.get_by_text("Which models").click()
    fill(tab, pages.TURNTABLE_FORM | {"segments[1].time_s": "-1.5"})
    tab.get_by_role("button", name="Add a segment").click()
    expect(tab.get_by_label("Segment 5: Time, s")).to_be_focused()
    tab.keyboard.press("Enter")

    wrong = field(tab, "segments[1].time_s")
    expect(wrong).to_have_accessible_description(re.compile("greater than or equal to 0"))
    expect(wrong).to_be_focused()
    expect(field(tab, "segments[2].torque_nm")).to_have_value("162.2")
    forget_refusal(complaints)
    wrong.fill("1.5")
    tab.keyboard.press("Enter")

    expect(tab.locator(".best")).to_contain_text(TURNTABLE_LIFE)
    expect(tab.get_by_role("img", name=re.compile("Torque over the cycle of 20 s"))).to_be_visible()
    tab.goto(tab.get_by_label("Link to this result").input_value())
    expect(field(tab, "segments[3].time_s")).to_have_value("17.5")

    first = tab.locator("#candidates .model").first
    expect(first).to_contain_text("RA-20E")
    tab.get_by_label("Sort the frames").get_by_role("link", name="Rated torque").click()
    expect(first).to_contain_text("RA-160E")
    tab.locator("#candidates").get_by_role("checkbox").first.check()
    tab.get_by_label("Add any model").fill("PQ050MS-81")
    tab.keyboard.press("Enter")
    expect(tab.locator("#comparison thead th")).to_contain_text(["RA-160E", "PQ050MS-81"])


def test_a_trace_shows_its_preview_and_is_chosen_only_once(tab):
    tab.goto("/configurator")
    tab.get_by_role("radio", name="Trace").check()
    content = pages.turntable_trace("time [s],speed [rpm],<b>load").encode()
    upload = {"name": "<b>turntable.csv", "mimeType": "text/csv", "buffer": content}
    field(tab, "trace.file").set_input_files(upload)
    expect(tab.locator("#preview tbody tr").first).to_contain_text("171.4")
    expect(field(tab, "trace.speed.column")).to_contain_text("Found: speed [rpm]")
    field(tab, "trace.torque.column").select_option("<b>load")
    field(tab, "trace.torque.unit").select_option("Nm")
    tab.get_by_text("Which models").click()
    field(tab, "filter.vendors").fill("nabtesco")
    tab.keyboard.press("Enter")
    expect(tab.locator(".best")).to_contain_text(TURNTABLE_LIFE)

    tab.reload()
    expect(tab.locator("#cycle h2")).to_contain_text("<b>turntable.csv")
    expect(tab.get_by_role("img", name=re.compile("Torque along the trace"))).to_be_visible()


def test_a_file_over_the_limit_is_not_sent(tab, tmp_path):
    with (large := tmp_path / "large.csv").open("wb") as file:
        file.truncate(17 << 20)
    tab.goto("/configurator")
    tab.get_by_role("radio", name="Trace").check()
    field(tab, "trace.file").set_input_files(large)
    expect(field(tab, "trace.file")).to_have_js_property(
        "validationMessage", "This file is over the limit of 16 MiB."
    )


def test_a_duty_file_is_opened_on_a_phone_and_leads_to_the_catalog(tab):
    tab.set_viewport_size(PHONE)
    tab.goto("/configurator")
    tab.get_by_text("Open a duty file").first.click()
    field(tab, "duty_file").set_input_files(ROOT / "examples/turntable-mechanism.yaml")
    # The starting torque of Nabtesco's selection example is 171.4 Nm.
    expect(tab.get_by_role("img", name=re.compile(r"The peak is 171\.[345] Nm"))).to_be_visible()
    assert (
        tab.locator("#recommended").bounding_box()["y"] < tab.locator("#duty").bounding_box()["y"]
    )
    for link in ("Data sheet", "Catalog", "Models", "Motors"):
        assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
        tab.get_by_role("link", name=link, exact=True).first.click()
    expect(tab.get_by_role("link", name="SGM7J-04A")).to_be_visible()
