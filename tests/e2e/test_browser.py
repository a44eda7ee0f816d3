"""The pages in headless Chromium."""

import re

from playwright.sync_api import expect

from gearwarden.v1 import alerts_pb2
from tests.support import pages
from tests.support.browsing import aside, field, forget_refusal
from tests.support.installation import unique
from tests.support.pages import MARKUP, TURNTABLE_LIFE

TABLET = {"width": 768, "height": 1024}


def test_the_turntable_is_typed_mended_sized_compared_and_reported(tab, complaints):
    tab.goto("/configurator")
    tab.get_by_text("Which models").click()
    for name, text in (pages.TURNTABLE_FORM | {"segments[1].time_s": "-1.5"}).items():
        field(tab, name).fill(text)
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

    best = tab.locator(".candidate").first
    expect(best.locator("summary").first).to_contain_text("RA-20E")
    expect(best).to_contain_text(TURNTABLE_LIFE)
    expect(tab.get_by_role("img", name=re.compile("Torque over the cycle of 20 s"))).to_be_visible()
    tab.goto(tab.get_by_label("Link to this result").input_value())
    expect(field(tab, "segments[3].time_s")).to_have_value("17.5")

    tab.get_by_role("checkbox").first.check()
    tab.get_by_label("Add any model").fill("PQ050MS-81")
    tab.keyboard.press("Enter")
    expect(tab.locator("#comparison thead th")).to_contain_text(["RA-20E", "PQ050MS-81"])
    tab.locator("#comparison").get_by_role("link").first.click()
    expect(tab.locator(".working")).to_contain_text("6000 * (15 / 12) * (167 / 110.145)")


def test_a_mechanism_shows_the_fields_of_its_kind_and_shape(tab):
    tab.goto("/configurator")
    tab.get_by_role("radio", name="Mechanism").check()
    expect(field(tab, "mechanism.lead_mm")).to_be_hidden()
    field(tab, "mechanism.bodies[0].shape").select_option("cylinder")
    expect(field(tab, "mechanism.bodies[0].width_mm")).to_be_hidden()
    tab.get_by_role("button", name="Add a body").click()
    field(tab, "mechanism.bodies[1].shape").select_option("block")
    typed = {
        "mechanism.bodies[0].": {"mass_kg": 180, "diameter_mm": 1200},
        "mechanism.bodies[1].": {"mass_kg": 20, "length_mm": 300, "width_mm": 100, "count": 4},
        "mechanism.": {"friction_coefficient": 0.015, "bearing_diameter_mm": 240},
        "mechanism.bodies[1].offset": {"_mm": 500},
        "move.": {"angle_deg": 180, "time_s": 2.5, "cycle_time_s": 20, "top_speed_rpm": 15},
    }
    for prefix, values in typed.items():
        for name, value in values.items():
            field(tab, prefix + name).fill(str(value))
    tab.keyboard.press("Enter")
    # The catalogue's starting torque is 171.4 Nm.
    expect(tab.get_by_role("img", name=re.compile(r"The peak is 171\.[345] Nm"))).to_be_visible()


def test_a_trace_is_uploaded_once_though_its_unit_must_be_asked_for(tab, complaints):
    tab.goto("/configurator")
    tab.get_by_role("radio", name="Trace").check()
    content = pages.turntable_trace("time [s],speed [rpm],torque").encode()
    upload = {"name": "<b>turntable.csv", "mimeType": "text/csv", "buffer": content}
    field(tab, "trace.file").set_input_files(upload)
    tab.get_by_role("button", name="Find reducers").click()
    expect(field(tab, "trace.torque.unit")).to_have_attribute("aria-invalid", "true")
    forget_refusal(complaints)
    field(tab, "trace.torque.unit").select_option("Nm")
    tab.get_by_text("Which models").click()
    field(tab, "filter.vendors").fill("nabtesco")
    tab.keyboard.press("Enter")
    expect(tab.locator(".candidate").first).to_contain_text(TURNTABLE_LIFE)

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


def test_an_alert_arrives_and_is_acknowledged_by_keyboard(tab, live):
    line = unique("line")
    first, second = (live.register(unique("live"), labels={"line": line}) for _ in range(2))
    with tab.expect_response(re.compile("WatchAlerts")):
        tab.goto(f"/alerts?label=line%3D{line}&rule=shock")
    expect(tab.get_by_text("No alert matches")).to_be_visible()
    aside(pages.run_axis, live, first, peak_nm=500)
    row = tab.get_by_role("listitem").filter(has_text=first)
    expect(row).to_contain_text("500 Nm is above the limit of 412 Nm")
    expect(tab.get_by_role("status")).to_contain_text("Alert fired")

    row.locator("summary").press("Enter")
    tab.keyboard.press("Tab")
    tab.keyboard.type(MARKUP)
    aside(pages.run_axis, live, second, peak_nm=600)
    expect(tab.get_by_role("listitem")).to_have_count(2)
    expect(row.get_by_label("Note")).to_be_focused()
    tab.keyboard.press("Tab")
    tab.keyboard.type("Mina")
    with tab.expect_navigation():
        tab.keyboard.press("Enter")

    wanted = alerts_pb2.AlertFilter(axis_ids=[first], rules=["shock"])
    (alert,) = live.alerts.ListAlerts(alerts_pb2.ListAlertsRequest(filter=wanted)).alerts
    assert (alert.handled_by, alert.note) == ("Mina", MARKUP)
    tab.goto(f"/alerts?axis={first}&state=all")
    expect(tab.locator(f"#alert-{alert.id}")).to_contain_text(f"Mina: {MARKUP}")


def test_every_page_fits_a_tablet_and_keeps_text_as_text(tab, live, tmp_path):
    axis_id = aside(pages.shocked_axis, live, f"../{MARKUP}", 900, labels={MARKUP: MARKUP})
    tab.set_viewport_size(TABLET)

    def require_fit():
        assert tab.evaluate("document.documentElement.scrollWidth") <= TABLET["width"], tab.url

    tab.goto("/")
    tab.get_by_label("Search").fill(axis_id[-6:])
    with tab.expect_navigation():
        tab.keyboard.press("Enter")
    require_fit()
    tab.get_by_role("link", name=axis_id).click()
    expect(tab.get_by_role("heading", level=1)).to_have_text(axis_id)
    tab.locator("#service").get_by_label("Note").fill(MARKUP)
    tab.get_by_role("button", name="Record work").click()
    expect(tab.locator("#service table")).to_contain_text(MARKUP)
    require_fit()
    with tab.expect_download() as saving:
        tab.get_by_role("link", name="Save dossier").click()
    saving.value.save_as(saved := tmp_path / "dossier.html")
    for address in ("/alerts", "/configurator"):
        tab.goto(address)
        require_fit()
    tab.get_by_role("link", name="Turntable").click()
    expect(tab.locator("#candidates")).to_be_visible()
    require_fit()

    tab.goto(saved.as_uri())
    expect(tab.get_by_role("heading", level=1)).to_have_text(axis_id)
    expect(tab.locator("header")).to_have_css("display", "flex")
    assert tab.pdf().startswith(b"%PDF")


def test_a_wall_screen_says_when_it_is_no_longer_live(installation, tab, complaints):
    server = installation.start_api()
    tab.goto(installation.url)
    expect(tab.get_by_text("gearwarden axes add axes.yaml")).to_be_visible()
    expect(tab.get_by_text("No worker is reading telemetry")).to_be_visible()
    server.kill()
    expect(tab.get_by_role("alert")).to_contain_text("Not up to date")
    installation.start_api()
    installation.register("added.meanwhile")
    expect(tab.get_by_role("row", name=re.compile("added.meanwhile"))).to_contain_text("No data")
    expect(tab.locator("#stale")).to_be_hidden()
    complaints[:] = [each for each in complaints if "net::ERR_" not in each]
