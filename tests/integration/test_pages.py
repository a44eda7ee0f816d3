"""The fleet, axis and alert pages, their exports and their guards, through plain HTTP."""

import csv
import datetime
import io
import re
import time
from contextlib import closing
from urllib.parse import urlencode

import pytest

from gearwarden.config import tokens
from gearwarden.v1 import alerts_pb2
from tests.support import http, pages
from tests.support.installation import unique
from tests.support.pages import MARKUP
from tests.support.waiting import eventually

FORMULA = "=1+1"


@pytest.fixture(scope="module")
def line(live):
    """A label, and its axes in the order of their urgency."""
    name = unique("line")
    labels = {"line": name}
    axes = [
        pages.shocked_axis(live, "z-broken", 900, labels=labels),
        pages.shocked_axis(live, "y-shocked", 500, labels=labels),
        live.register(unique("x-silent"), labels=labels),
        pages.shocked_axis(live, FORMULA, 100, labels=labels),
    ]
    eventually(lambda: axes[-1] in http.get(live, "/", condition="quiet", q=name).text)
    return f"line={name}", axes


def listed(reply):
    links = (each["href"] for each in reply.page.all("a"))
    return [link for link in links if link.startswith("/axis?")]


def address(axis_id):
    return f"/axis?{urlencode({'id': axis_id})}"


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"))))


def shock_of(live, axis_id):
    wanted = alerts_pb2.AlertFilter(axis_ids=[axis_id], rules=["shock"])
    return live.alerts.ListAlerts(alerts_pb2.ListAlertsRequest(filter=wanted)).alerts[0]


def test_the_fleet_is_ranked_searched_and_filtered(live, line):
    label, axes = line
    assert listed(http.get(live, "/", label=label)) == list(map(address, axes))
    assert listed(http.get(live, "/", label=label, q="Y-SHOCK ra-20")) == [address(axes[1])]
    assert listed(http.get(live, "/", label=label, condition="no_data")) == [address(axes[2])]
    assert "No axis matches" in http.get(live, "/", label=[label, "line=other"]).page.words
    assert "1–4 of 4" in http.get(live, "/", label=label, page=99).page.words  # noqa: RUF001


def test_the_page_and_the_command_export_the_same_rows(live, line):
    label, axes = line
    reply = http.get(live, "/fleet.csv", label=label)
    assert reply.headers.get_filename() == "fleet.csv"
    rows = rows_of(reply.text)
    assert [(row["id"], row["shock_count"]) for row in rows] == [
        (f"'{axes[3]}", "0"),
        *zip(axes[2::-1], "011", strict=True),
    ]
    assert [r for r in rows_of(live.run("export", "fleet").stdout) if r["labels"] == label] == rows

    alerts = rows_of(http.get(live, "/alerts.csv", label=label, rule="shock").text)
    assert sorted((row["value"], row["limit"]) for row in alerts) == [
        ("500", "412"),
        ("900", "412"),
    ]
    printed = live.run("export", "alerts", "--label", label, "--rule", "shock").stdout
    assert rows_of(printed) == alerts


def test_an_axis_is_drawn_against_its_catalogue_limits(live):
    axis_id = pages.run_axis(live, live.register(unique("drawn")), peak_nm=900, samples=1800)
    page = http.get(live, address(axis_id)).page
    for words in ("Rated 167 Nm", "Acceleration limit 412 Nm", "Momentary limit 833 Nm"):
        assert words in page.words
    described = " ".join(each.get("aria-label", "") for each in page.all("svg"))
    assert "Recent torque against its limits. The peak is 900 Nm." in described
    assert "Time spent at each torque and speed, up to 900 Nm and 10 rpm." in described
    assert "Its recent telemetry has no temperature." in page.words
    assert not [each for _, each in page.elements if "style" in each]


def test_a_days_running_dates_the_warrantys_hours_and_offers_replacements(live):
    details = {"warranty": {"hours": 2000, "months": 120}, "delivered": "2025-01-01"}
    axis_id = live.register(unique("steady"), hours_run=1000, max_gap_s=60, **details)
    pages.run_axis(live, axis_id, samples=2881, period_s=60)
    # 48 h are run, so 952 h are left, at 24 h a day.
    ends = datetime.datetime.now(datetime.UTC) + datetime.timedelta(hours=952)
    days = {f"{ends + datetime.timedelta(minutes=off):%Y-%m-%d}" for off in (-10, 0)}
    words = eventually(lambda: re.search(r"about (\S+)", http.get(live, "/", q=axis_id).page.words))
    assert words[1] in days

    page = http.get(live, "/axis", id=axis_id, torque_percent=50).page
    assert "Replacements the 6 smallest" in page.words
    assert f"{100 * (2 ** (10 / 3) - 1):+.0f} %" in page.words
    assert "the life runs out on" in " ".join(e.get("aria-label", "") for e in page.all("svg"))
    refused = http.get(live, "/axis", id=axis_id, torque_percent=5000).page
    assert refused.control("torque_percent")["aria-invalid"] == "true"


def test_an_axis_without_telemetry_claims_nothing(live, line):
    silent = line[1][2]
    words = http.get(live, address(silent)).page.words
    assert "Life used unknown" in words
    assert "Not known: no telemetry has been counted." in words
    assert "No running time has been observed" in http.get(live, "/axis/dossier", id=silent).text


def test_the_dossier_comes_from_the_page_and_the_command(live, tmp_path):
    axis_id = pages.shocked_axis(live, MARKUP, 900, warranty={"hours": 2000}, hours_run=500)
    form = {"kind": "regreasing", "note": MARKUP, "by": "Mina", "reducer_number": 1}
    assert http.post_form(live, address(axis_id), form).status == 303
    live.run("report", "warranty", axis_id, "-o", saved := tmp_path / "dossier.html")
    served = http.get(live, "/axis/dossier", id=axis_id).page
    for page in (served, http.Page(saved.read_text(encoding="utf-8"))):
        for words in ("At risk", "500 of 2,000 observed hours", "900 Nm 833 Nm", f"Mina {MARKUP}"):
            assert words in page.words
        assert not page.all("img") + page.all("script")


def test_a_service_form_keeps_what_was_typed_and_replaces_once(api):
    axis_id = api.register(unique("serviced"))
    form = {"kind": "replacement", "model": "RA-41EA-120", "note": MARKUP, "reducer_number": 1}
    for wrong, name in (({}, "model"), ({"model": "", "at": "2199-01-01T10:00"}, "at")):
        reply = http.post_form(api, address(axis_id), form | wrong)
        assert reply.page.control(name)["aria-invalid"] == "true"
        assert reply.page.control(name)["value"] == (form | wrong)[name]
        assert MARKUP in reply.page.words
    form["model"] = "RA-40EA-120"
    assert [http.post_form(api, address(axis_id), form).status for _ in range(2)] == [303, 409]
    assert (api.axis(axis_id).model, api.axis(axis_id).reducer_number) == ("RA-40EA-120", 2)
    former = http.get(api, "/axis", id=axis_id, reducer=1).page
    assert "This reducer was taken out" in former.words
    assert not former.all("form")


def test_an_alert_is_shelved_with_its_note(live):
    axis_id = pages.shocked_axis(live)
    form = {"id": shock_of(live, axis_id).id, "do": "shelve", "hours": 8, "note": "Parts on order"}
    reply = http.post_form(live, "/alerts/handle", form | {"back": "//elsewhere.example"})
    assert (reply.status, reply.headers["Location"]) == (303, "/")
    until_s = shock_of(live, axis_id).shelved_until.seconds
    assert until_s == pytest.approx(time.time() + 8 * 3600, abs=300)
    assert "Parts on order" in http.get(live, "/alerts", axis=axis_id, state="shelved").page.words

    refused = http.post_form(live, "/alerts/handle", form | {"id": "gone"})
    assert refused.status == 404
    assert refused.page.control("note")["value"] == "Parts on order"


@pytest.mark.parametrize(
    ("path", "status", "words"),
    [
        ("/axis?id=%3Cb%3E", 404, "no axis is called '<b>'"),
        ("/axis", 400, "id: is required"),
        ("/?label=weld", 400, "NAME=VALUE"),
        ("/alerts?label=weld", 400, "NAME=VALUE"),
        ("/alerts.csv?state=loud", 400, "should be one of"),
        ("/static/..%2Fserver.py", 404, "no such file"),
        ("/nowhere", 404, "nothing at this address"),
    ],
)
def test_a_bad_address_gets_a_page_that_says_why(api, path, status, words):
    reply = http.get(api, path)
    assert reply.status == status
    assert words in reply.page.words
    policy = reply.headers["Content-Security-Policy"]
    assert "default-src 'none'" in policy
    assert "unsafe" not in policy


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://elsewhere.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "same-site"},
        {"Host": "rebound.example", "Origin": "http://rebound.example"},
    ],
)
def test_another_site_can_write_nothing(api, headers):
    axis_id = api.register(unique("guarded"))
    form = {"kind": "inspection", "reducer_number": 1}
    assert http.post_form(api, address(axis_id), form, headers).status == 403
    removal = http.post_json(api, "/api/v1/FleetService/RemoveAxis", {"id": axis_id}, headers)
    assert removal.status == 403
    assert not api.axis(axis_id).service_history


def test_an_upload_over_the_limit_is_refused_before_any_of_it_is_sent(api):
    with closing(http.connect(api)) as connection:
        connection.request("POST", "/configurator", headers={"Content-Length": str(17 << 20)})
        reply = connection.getresponse()
        assert reply.status == 413
        assert str(16 << 20) in reply.read().decode()


def test_an_upload_that_states_no_length_is_stopped_at_the_limit(api):
    headers = {"Content-Type": "application/x-www-form-urlencoded"}
    assert http.send(api, "POST", "/configurator", iter([b"a" * 2**20] * 17), headers).status == 413


def test_a_token_that_only_reads_can_size_but_is_offered_no_form_that_writes(live, installation):
    axis_id, (token, grant) = pages.shocked_axis(live), tokens.new_token("wall", "read")
    installation.variables |= {"namespace": live.settings.namespace, "tokens": grant.entry}
    installation.start_api()
    bearer = {"Authorization": f"Bearer {token}"}
    for path in ("/", address(axis_id), "/fleet.csv", "/api/v1/FleetService/ListAxes"):
        assert http.get(installation, path).status == 401
    incident = f"/incidents?id={shock_of(live, axis_id).id}"
    for path in (address(axis_id), incident, f"/incidents?axis={axis_id}", "/incidents/all"):
        page = http.get(installation, path, bearer).page
        assert "Shock torque" in page.words or "Overloads are among them" in page.words
        assert [each["action"] for each in page.all("form") if "method" in each] == ["/sign-out"]
    assert http.post_form(installation, "/configurator", pages.TURNTABLE_FORM, bearer).status == 303
    for path in (
        address(axis_id),
        "/alerts/handle",
        "/incidents/handle",
        "/api/v1/FleetService/RemoveAxis",
    ):
        assert http.post_form(installation, path, {}, bearer).status == 403


def test_a_long_fleet_is_paged_with_no_axis_lost(api):
    name = unique("paged")
    axes = [api.register(f"{name}.{number:02}") for number in range(52)]
    eventually(lambda: "of 52" in http.get(api, "/", q=name).page.words)
    first = http.get(api, "/", q=name)
    (following,) = (each["href"] for each in first.page.all("a") if each.get("rel") == "next")
    assert listed(first) + listed(http.get(api, following)) == list(map(address, axes))
