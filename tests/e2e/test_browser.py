"""The pages in headless Chromium."""

import re

from playwright.sync_api import expect

from gearwarden.v1 import alerts_pb2
from tests.support import pages
from tests.support.browsing import aside
from tests.support.installation import unique
from tests.support.pages import MARKUP

TABLET = {"width": 768, "height": 1024}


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
