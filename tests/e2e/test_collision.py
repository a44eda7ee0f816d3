"""A simulated collision, from its mail to its inspection, in headless Chromium."""

import re
import time

from playwright.sync_api import expect

from tests.support.browsing import PHONE, aside, watched_tab
from tests.support.installation import http_get, unique
from tests.support.mailboxes import MailServer, routes_file
from tests.support.pages import MARKUP
from tests.support.waiting import eventually

PLANNER = "planner@plant.example"


def crash(server, ago_s=5, **peaks_nm):
    start_ns = (int(time.time()) - ago_s) * 10**9
    frame = {"start_time_ns": start_ns, "period_ns": 10**9, "speed_rpm": [10] * 4}
    server.publish([(i, frame | {"torque_nm": [100, nm, 100, 100]}) for i, nm in peaks_nm.items()])


def test_a_collision_is_mailed_acknowledged_and_inspected(
    browser, installation, complaints, tmp_path
):
    robot = {"site": "Ulm", "line": "Weld", "machine": "Robot 2"}
    with MailServer() as smtp, watched_tab(browser, installation.url, complaints) as tab:
        route = {"name": "all", "severity": "info", "mail": PLANNER, "quiet_s": 2}
        routes = routes_file(tmp_path, route, smtp=smtp.smtp, link=installation.url)
        installation.variables["notify"] = str(routes)
        installation.start_all()

        def a_worker_has_the_route():
            tab.goto("/incidents")
            tab.get_by_role("button", name="Send a test notification").click()
            expect(tab.locator("#tested")).to_contain_text(f"Sent to {PLANNER}")
            return "do not go this way" not in tab.locator("#tested").inner_text()

        eventually(a_worker_has_the_route)
        assert {mail["Subject"] for mail in smtp.to(PLANNER)} == {"[Gearwarden] Test of all"}
        smtp.mails.clear()

        installation.register("used", labels=robot | {"machine": "Robot 1"}, delivered="2015-01-01")
        for axis_id in ("j2", "j3"):
            installation.register(axis_id, labels=robot)
        tab.goto("/")
        aside(crash, installation, j2=900, j3=500)
        tree = tab.get_by_role("navigation", name="Sites, lines and machines")
        expect(tree.get_by_role("link", name="Weld")).to_contain_text("Damage risk")
        expect(tree.get_by_role("link", name="Robot 1")).to_contain_text("No data")
        expect(tab.locator("#table tbody th a")).to_have_text(["j2", "j3", "used"])

        [mail] = eventually(lambda: smtp.to(PLANNER))
        assert (
            mail["Subject"] == "[Gearwarden] Critical: Collision or hard stop on Robot 2 (2 axes)"
        )
        tab.goto(re.search(r"Open the incident: (\S+)", mail.get_content())[1])
        expect(tab.locator("#axis-j2")).to_contain_text("900 Nm is above the limit of 833 Nm")
        expect(tab.locator("#axis-j3")).to_contain_text("500 Nm is above the limit of 412 Nm")
        waveform = tab.locator("#axis-j2").get_by_role("link", name="See the waveform")
        assert http_get(installation.url + waveform.get_attribute("href"))[0] == 200
        tab.get_by_label("Note").fill(MARKUP)
        tab.get_by_label("Your name").fill("Mina")
        tab.keyboard.press("Enter")
        expect(tab.locator("#done")).to_contain_text("An inspection is now due on 2 axes")
        expect(tab.locator("#axis-j3")).to_contain_text(f"Mina: {MARKUP}")

        tab.get_by_label("j3").uncheck()
        tab.get_by_role("button", name="Record inspection").click()
        expect(tab.locator("#done")).to_contain_text("The inspection of 1 axis is recorded")
        tab.goto("/?status=inspection")
        expect(tab.locator("#table tbody th a")).to_have_text(["j3"])
        tab.get_by_role("link", name="Collision or hard stop").click()
        tab.get_by_role("button", name="Record inspection").click()
        expect(tab.get_by_text("Nothing is left to do")).to_be_visible()
        assert len(smtp.mails) == 1


def test_incidents_are_ticked_together_on_a_phone_while_more_arrive(tab, live):
    line = unique("line")
    first, second, third = (
        live.register(unique(MARKUP), labels={"line": line, "machine": f"{MARKUP} {n}"})
        for n in range(3)
    )
    aside(crash, live, **{first: 500, second: 900})
    tab.set_viewport_size(PHONE)

    def require_fit():
        assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"], tab.url

    tab.goto(f"/?line={line}&sort=axis")
    assert len({each.bounding_box()["y"] for each in tab.locator(".top nav a").all()}) == 1
    tab.get_by_role("link", name="Life used").click()
    expect(tab.get_by_role("columnheader", name="Life used")).to_have_attribute(
        "aria-sort", "descending"
    )
    require_fit()
    tab.get_by_role("link", name="Incidents here").click()
    rows = tab.locator("#incident-list tbody tr")
    expect(rows).to_have_count(2)
    tab.get_by_label("Select all on this page").check()
    tab.get_by_label("Note").fill("Gripper jammed")
    aside(crash, live, **{third: 500})
    expect(rows).to_have_count(3)
    expect(rows.locator(":checked")).to_have_count(2)
    require_fit()
    tab.get_by_role("button", name="Acknowledge").click()
    expect(tab.locator("#done")).to_contain_text("2 incidents acknowledged")
    expect(rows).to_contain_text(["Damage risk", "Inspection due", "Inspection due"])
    expect(rows.first).to_contain_text(third)
    rows.last.get_by_role("link").first.click()
    expect(tab.locator(".handled-by").first).to_contain_text("Gripper jammed")
    require_fit()


def test_a_tick_does_not_take_in_an_axis_that_joins_its_incident_afterwards(tab, live):
    labels = {"line": unique("line"), "machine": "Robot 2"}
    first, second = (live.register(unique("j"), labels=labels) for _ in range(2))
    aside(crash, live, 7, **{first: 500})
    tab.goto(f"/incidents?line={labels['line']}")
    row = tab.locator("#incident-list tbody tr")
    row.get_by_role("checkbox").check()
    aside(crash, live, **{second: 500})
    expect(row).to_contain_text(second)
    tab.get_by_role("button", name="Acknowledge").click()
    expect(tab.locator("#done")).to_contain_text("An inspection is now due on 1 axis")
    expect(row).to_contain_text("New, warning")
