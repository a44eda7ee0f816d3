"""A planner prepares a shutdown in headless Chromium, and records it. The plant is simulated."""

from pathlib import Path

from playwright.sync_api import expect

from tests.support.browsing import PHONE, field
from tests.support.installation import unique


def test_a_shutdown_is_planned_exported_and_recorded(tab, api):
    site = unique("site")

    def add(line, machine, joint, **details):
        labels = {"site": site, "line": line, "machine": machine}
        return api.register(unique(joint), "QXB-40E-121", labels=labels, **details)

    belt = {"name": "belt", "work": "Tension the belt", "months": 6, "last_done": "2090-01-15"}
    greased = [add("Weld", "Robot 1", joint, hours_run=20_500) for joint in ("j1", "j2")]
    worn = add("Weld", "Robot 2", "j3", life_used_before=1.05, service_intervals=[belt])
    elsewhere = add("Paint", "Robot 9", "j1", hours_run=20_500)

    tab.goto("/plan")
    field(tab, "site").select_option(site)
    tab.get_by_role("button", name="Show").click()
    expect(tab.locator("#summary")).to_contain_text("4 jobs")
    tab.get_by_label("Due by").fill("2090-08-01")
    field(tab, "line").select_option("Weld")
    tab.get_by_role("button", name="Show").click()
    expect(tab.locator("#summary")).to_contain_text("4 jobs due by 2090-08-01, among 3 axes")
    expect(tab.locator("#work .place th")).to_contain_text(["Weld / Robot 1", "Weld / Robot 2"])
    # Twice the 195 and 224 cc of Quanta's QXB catalog, lubrication (7.5).
    expect(tab.locator("#grease")).to_contain_text("390 to 448 cc")
    expect(tab.locator("#spares tbody tr > *")).to_have_text(["QXB-40E-121", "1", "Now"])
    expect(tab.locator("#gaps")).to_contain_text("3 axes: There is too little data")

    for name, mark in (("Export CSV", ",QXB-40E-121,"), ("Export calendar", "BEGIN:VEVENT")):
        with tab.expect_download() as download:
            tab.get_by_role("link", name=name).click()
        assert Path(download.value.path()).read_text(encoding="utf-8").count(mark) == 4

    tab.set_viewport_size(PHONE)
    assert tab.evaluate("document.documentElement.scrollWidth") <= PHONE["width"]
    tab.get_by_label("All jobs on this page").check()
    expect(tab.locator("#record")).to_have_text("Record 4 jobs (1 replacement)")
    tab.get_by_label("All jobs on this page").uncheck()
    tab.get_by_label(f"Tick all jobs of {site} / Weld / Robot 1").check()
    tab.get_by_label(f"Replace the reducer, {worn}").press("Space")
    tab.get_by_label("Note").fill("Summer shutdown")
    tab.get_by_label("Your name").fill("planner")
    tab.get_by_role("button", name="Record 3 jobs (1 replacement)").click()

    expect(tab.locator("#done")).to_have_text("Recorded 3 jobs.")
    expect(tab.locator("#work tbody b")).to_have_text(["Tension the belt"])
    expect(tab.locator("#parts")).to_have_count(0)
    tab.reload()
    recorded = [
        [(each.kind, each.by, each.note) for each in api.axis(axis_id).service_history]
        for axis_id in (*greased, worn, elsewhere)
    ]
    kinds = ("regreasing", "regreasing", "replacement")
    assert recorded == [*([(kind, "planner", "Summer shutdown")] for kind in kinds), []]
