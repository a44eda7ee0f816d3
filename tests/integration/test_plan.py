"""The plan through the API, the command, the Python client and the page. Fleets are simulated."""

import csv
import datetime
import io
import json
from concurrent.futures import ThreadPoolExecutor

import pytest
from rich.cells import cell_len

import gearwarden
from gearwarden.cli import client as connection
from gearwarden.errors import InputError
from gearwarden.v1 import history_pb2, plan_pb2
from gearwarden.v1.fleet_pb2 import ListAxesRequest
from tests.support import http
from tests.support.installation import Installation, unique
from tests.support.manual import run
from tests.support.pages import MARKUP
from tests.support.plant import Plant
from tests.support.security import bearer, make_tokens

# Quanta's QXB catalog, lubrication (7.5): a QXB-40E takes 195 cc lying and 224 cc upright.
QUANTA = "QXB-40E-121"
OLD_GREASE = {"hours_run": 20_100}


def today(days=0):
    return datetime.datetime.now(datetime.UTC).date() + datetime.timedelta(days=days)


@pytest.fixture
def client(api):
    with gearwarden.Client(api.settings.grpc, by="planner") as opened:
        yield opened


@pytest.fixture
def site():
    return unique("site")


@pytest.fixture
def add(client, site):
    def add(name, model=QUANTA, line="", machine="", **details):
        labels = {"site": site, "line": line, "machine": machine}
        stated = {key: value for key, value in labels.items() if value}
        return client.add_axis(f"{site}.{name}", model=model, labels=stated, **details).id

    return add


@pytest.fixture
def plan(client, site):
    return lambda **wanted: client.plan(labels={"site": site}, **wanted)


@pytest.fixture
def stored(api):
    with Plant(api.settings) as opened:
        yield opened


@pytest.fixture
def command(api, capsys, monkeypatch):
    monkeypatch.setenv("GEARWARDEN_GRPC", api.settings.grpc)
    monkeypatch.setenv("COLUMNS", "80")
    connection.connection.cache_clear()
    yield lambda *arguments: run(capsys, *arguments)
    connection.connection.cache_clear()


def history(client, axis_id):
    return [each.kind for each in client.axis(axis_id).service_history]


def crash(stored, axis_id):
    """Above RA-20EA's acceleration limit of 412 Nm, on 2 March 2026."""
    stored.send(axis_id, range(5), 10, [100, 100, 600, 100, 100])


def test_the_command_lists_work_with_spares_and_grease(add, site, command):
    worn = add("worn", line="10", life_used_before=1.1, **OLD_GREASE)
    unknown = add("nabtesco", "RA-20EA-160", line="2", **OLD_GREASE)
    belt = {"name": "belt", "work": "Tension the belt", "months": 12, "last_done": "2090-03-31"}
    later = add("later", line="2", service_intervals=[belt])

    def asked(until):
        return json.loads(command("plan", "--until", until, "--label", f"site={site}", "--json")[1])

    reply = asked("2091-03-31")
    assert [(w["axis_id"], w["kind"], w["due_on"], w["overdue"]) for w in reply["work"]] == [
        (later, "maintenance", "2091-03-31", False),
        (unknown, "regreasing", str(today()), True),
        (worn, "regreasing", str(today()), True),
        (worn, "replacement", str(today()), True),
    ]
    assert "grease_most_cc" not in reply["work"][1]
    assert [(s["model"], s["count"]) for s in reply["spares"]] == [(QUANTA, 1)]
    assert reply["grease"] == [
        {
            "name": "Molywhite RE00",
            "regreasings": 2,
            "least_cc": 195,
            "most_cc": 224,
            "unknown_axis_ids": [unknown],
        }
    ]
    gaps = [(g["cause"], len(g["axis_ids"])) for g in reply["gaps"]]
    assert gaps == [("no_forecast", 3), ("earlier_wear", 1)]
    assert asked("2091-03-30")["total_count"] == 3
    text = " ".join(command("plan", "--label", f"site={site}")[1].split())
    assert "195 to 224 cc, plus an unknown amount for 1 axis" in text
    assert "too little data for a forecast" in text


def test_the_same_work_sent_at_once_and_again_is_recorded_once(add, plan, client):
    belt = {"name": "belt", "months": 1, "last_done": "2020-01-01"}
    axis = add("a", life_used_before=1, service_intervals=[belt], **OLD_GREASE)
    work = plan().work
    with ThreadPoolExecutor(4) as pool:
        replies = list(pool.map(lambda _: client.record_work(work[::-1], note="stop"), range(4)))
    assert sorted(each.outcome for reply in replies for each in reply) == [
        *["already_done"] * 9,
        *["recorded"] * 3,
    ]
    # The belt is due again within the plan, as a job of its own.
    (again,) = plan().work
    assert (again.interval, again.overdue) == ("belt", False)
    assert {each.outcome for each in client.record_work(work)} == {"already_done"}
    assert history(client, axis) == ["regreasing", "maintenance", "replacement"]
    assert (client.axis(axis).reducer_number, client.axis(axis).life_used) == (2, 0)


def test_damage_is_planned_until_it_is_inspected_or_shown_to_be_bad_data(add, plan, client, stored):
    axis = add("a", "RA-20EA-160")
    crash(stored, axis)
    (firing,) = plan().work
    client.acknowledge(client.alerts(axes=[axis], rules=["shock"])[0].id)
    stored.send(axis, [70, 71, 200, 201], 10, 100)
    assert not client.alerts(axes=[axis], rules=["shock"])
    assert list(plan().work) == [firing]
    assert (firing.kind, firing.due_on, firing.overdue) == ("inspection", "2026-03-02", True)
    assert [each.id for each in client.axes(text=axis, states="inspection")] == [axis]

    span = history_pb2.ExcludeSpanRequest(id=axis, reason="a wrong scale")
    span.from_time.FromJsonString("2026-03-02T08:00:00Z")
    span.to_time.FromJsonString("2026-03-02T08:01:00Z")
    number = client.call(span).correction.number
    assert not plan().work
    client.call(history_pb2.UndoExclusionRequest(id=axis, number=number, reason="it was real"))
    assert client.axis(axis).inspection_due == firing.reason

    with pytest.raises(InputError, match="the damage happened on 2026-03-02"):
        client.record_work(firing, done_on="2026-03-01")
    assert history(client, axis) == []
    client.record_work(firing, done_on=datetime.date(2026, 3, 2))
    assert (plan().total_count, client.axis(axis).inspection_due) == (0, "")


def test_a_job_that_cannot_be_recorded_does_not_hold_up_the_others(add, plan, client, command):
    gone, stays = add("gone", **OLD_GREASE), add("stays", **OLD_GREASE)
    ids = [each.id for each in plan().work]
    command("axes", "remove", gone)
    mistyped = ids[1][:9] + "000000" + ids[1][15:]
    status, text, _ = command("plan", "record", *ids, mistyped, "--json")
    outcomes = [each["outcome"] for each in json.loads(text)["outcomes"]]
    assert (status, outcomes) == (2, ["refused", "recorded", "refused"])
    assert history(client, stays) == ["regreasing"]


@pytest.mark.parametrize(
    ("request_", "place"),
    [
        (plan_pb2.GetPlanRequest(until="31.03.2027"), "until"),
        (plan_pb2.GetPlanRequest(kinds=["painting"]), "kinds"),
        (plan_pb2.GetPlanRequest(axis_ids=["nowhere"]), "axis_ids"),
        (plan_pb2.GetPlanRequest(page_token="x"), "page_token"),
        (plan_pb2.RecordPlannedWorkRequest(), "ids"),
        (plan_pb2.RecordPlannedWorkRequest(ids=["j2"]), r"ids\[0\]"),
        *(
            (plan_pb2.RecordPlannedWorkRequest(ids=["00000000-000000-000000"], **{k: v}), k)
            for k, v in (("done_on", "2199-01-01"), ("done_on", "0001-01-01"), ("note", "x" * 2001))
        ),
    ],
)
def test_bad_input_names_its_place(client, request_, place):
    with pytest.raises(InputError, match=f"^{place}: "):
        client.call(request_)


def test_an_overview_of_an_earlier_release_is_planned_from_its_ledger(add, plan, stored):
    axis = add("a", **OLD_GREASE)
    expected, redis = plan(), stored.store.connection.redis
    key = stored.store.connection.keys.shard_of(axis).overviews
    overview = json.loads(stored.call(redis.hget(key, axis)))
    del overview["upkeep"]
    stored.call(redis.hset(key, axis, json.dumps(overview)))
    assert expected.total_count == 1
    assert (plan().work, plan().grease) == (expected.work, expected.grease)


def test_pages_of_work_each_have_the_totals_of_all(add, site, client):
    for name in "abc":
        add(name, **OLD_GREASE)
    asked = plan_pb2.GetPlanRequest(labels={"site": site}, page_size=2)
    first = client.call(asked)
    asked.page_token = first.next_page_token
    last = client.call(asked)
    assert [w.axis_id[-1] for w in (*first.work, *last.work)] == ["a", "b", "c"]
    assert (last.next_page_token, last.grease[0].most_cc) == ("", 3 * 224)


def test_a_sheet_is_exported_trimmed_and_recorded(add, site, command, client, tmp_path):
    done = add("done", line="=cmd()", **OLD_GREASE)
    left = add("left", "RA-20EA-160", **OLD_GREASE)
    sheet, parts = tmp_path / "plan.csv", tmp_path / "parts.csv"
    command("plan", "--label", f"site={site}", "--csv", sheet, "--parts-csv", parts)
    rows = list(csv.DictReader(io.StringIO(sheet.read_text(encoding="utf-8-sig"))))
    assert [(row["line"], row["kind"], row["grease_most_cc"]) for row in rows] == [
        ("'=cmd()", "regreasing", "224"),
        ("", "regreasing", "unknown"),
        *[("", "gap", "")] * 4,  # neither has a forecast, or its earlier wear
    ]
    assert parts.read_text(encoding="utf-8-sig").splitlines()[1:] == [
        "grease,Molywhite RE00,,2,,195,224,1"
    ]
    with sheet.open("w", encoding="utf-16", newline="") as saved:
        writer = csv.DictWriter(saved, rows[0], delimiter=";")
        writer.writeheader()
        writer.writerows([rows[0], *rows[2:]])
    assert "recorded" in command("plan", "record", "--file", sheet, "--on", today(-1))[1]
    assert "already done" in command("plan", "record", "--file", sheet)[1]
    assert (history(client, done), history(client, left)) == (["regreasing"], [])
    assert client.axis(done).service_history[0].at.ToDatetime().date() == today(-1)


def test_the_calendar_keeps_a_job_s_uid_while_its_date_moves(add, site, api):
    def event(months):
        belt = {"name": "belt", "work": "Belt; a, b", "months": months, "last_done": "2090-01-31"}
        add("a", line="Straße " * 20 + "\r\nEND:VEVENT\a", service_intervals=[belt])
        reply = http.get(api, "/plan.ics", site=site, until="2099-01-01")
        assert reply.headers["Content-Type"].startswith("text/calendar")
        # Read by RFC 5545, section 3.1, and not by the library that wrote it.
        assert max(len(line.encode()) for line in reply.text.split("\r\n")) <= 75
        lines = reply.text.replace("\r\n ", "").split("\r\n")
        assert lines.count("END:VEVENT") == 1
        assert all(line.isprintable() for line in lines)
        return dict(line.split(":", 1) for line in lines if line)

    first, moved = event(1), event(2)
    assert first["UID"] == moved["UID"]
    assert [each["DTSTART;VALUE=DATE"] for each in (first, moved)] == ["20900228", "20900331"]
    assert first["SUMMARY"] == rf"Belt\; a\, b\, {site}.a"
    assert "too little data" in first["X-WR-CALDESC"]


def test_a_resent_form_records_nothing_twice_and_a_refused_one_keeps_its_entries(
    add, site, plan, api, client
):
    axis = add("a", line=MARKUP, **OLD_GREASE)
    shown = http.get(api, "/plan", site=site).page
    assert MARKUP in shown.words
    assert not [each for each in shown.all("img") if "onerror" in each]
    form = {"id": shown.control("id")["value"], "note": "order 77"}

    refused = http.post_form(api, f"/plan?site={site}", form | {"done_on": "2199-01-01"})
    assert (refused.status, refused.page.control("note")["value"]) == (400, "order 77")
    assert "checked" in refused.page.control("id")
    assert "Tick the jobs" in http.post_form(api, f"/plan?site={site}", {}).page.words
    for said in ("Recorded 1 job.", "1 job was already done"):
        sent = http.post_form(api, f"/plan?site={site}", form)
        assert said in http.get(api, sent.headers["Location"]).page.words
    assert history(client, axis) == ["regreasing"]
    assert http.get(api, "/plan", until="soon").status == 400


def test_a_token_that_only_reads_sees_the_work_but_no_form(add, site, api, servers, tmp_path):
    add("a", **OLD_GREASE)
    made, entries = make_tokens(screen="read")
    with Installation(servers, tmp_path, namespace=api.settings.namespace, tokens=entries) as other:
        other.start_api()
        shown = http.get(other, "/plan", dict(bearer(made["screen"])), site=site).page
    assert "Replace the grease (Molywhite RE00)" in shown.words
    assert not [each for each in shown.all("input") if each["type"] == "checkbox"]
    assert "Record as done" not in shown.words


def test_axes_are_listed_by_filters(add, site, command, client):
    add("new", "RA-20EA-160", line="4", delivered=str(today()))
    add("worn", line="4", machine="Weld Robot", life_used_before=0.9)
    add("spent", "RA-40EA-120", life_used_before=1.2)
    add("unrated", "")

    def listed(*filters):
        reply = json.loads(
            command("axes", "list", "--label", f"site={site}", *filters, "--json")[1]
        )
        return " ".join(each["id"].removeprefix(f"{site}.") for each in reply["axes"])

    assert listed() == "new spent unrated worn"
    assert listed("--label", "line=4") == "new worn"
    assert listed("--label", "line=") == "spent unrated"
    assert listed("--vendor", "Nabtesco") == "new spent"
    assert listed("--model", "ra-40", "--model", "QXB") == "spent worn"
    assert listed("--state", "critical") == "spent"
    assert listed("--state", "quiet") == "new unrated"
    assert listed("--contains", "robot weld") == "worn"
    assert listed("--min-life-used", "0", "--vendor", "quanta") == "worn"
    assert listed("--min-life-used", "90") == "spent worn"
    assert listed("--warranty", "no_terms", "--data", "no_data", "--text", "unr") == "unrated"
    assert listed("--data", "good") == ""
    assert command("axes", "list", "--label", "site=nowhere")[1] == "No axis matches.\n"
    assert command("axes", "list", "--label", "line")[0] == 2
    with pytest.raises(InputError, match=r"filter\.states"):
        client.axes(states=["broken"])
    asked = {"filter": {"labels": {"site": site}}, "page_size": 3}
    token = client.call(ListAxesRequest(**asked)).next_page_token
    last = client.call(ListAxesRequest(page_token=token, **asked))
    assert ([each.id for each in last.axes], last.next_page_token) == ([f"{site}.worn"], "")


def test_a_data_sheet_gives_its_own_amount_of_grease(add, plan):
    sheet = {"kind": "cycloidal", "ratio": 100, "rated_torque_nm": 400, "grease_interval_h": 8000}
    add("a", "", reducer=sheet | {"grease_fill_cc": 120}, **OLD_GREASE)
    assert [(each.least_cc, each.most_cc) for each in plan().grease] == [(120, 120)]


def test_work_dated_before_the_axis_says_it_was_last_done_is_refused(add, plan, client):
    add("a", service_intervals=[{"name": "belt", "months": 1, "last_done": "2020-06-01"}])
    with pytest.raises(InputError, match="last done on 2020-06-01"):
        client.record_work(plan().work, done_on="2020-05-31")


def test_an_axis_s_figures_are_titled_for_people_and_named_for_a_pipe(
    add, command, stored, monkeypatch
):
    crash(stored, axis := add("a", "RA-20EA-160"))

    def rows():
        return [line.split() for line in command("axes", "show", axis)[1].splitlines()]

    assert ["Peak", "torque", "600", "Nm"] in rows()
    monkeypatch.delenv("COLUMNS")
    assert ["peak_torque_nm", "600.00"] in rows()


def test_the_fleet_s_commands_hold_at_80_columns_with_a_long_id(add, site, command, stored):
    name = "body-shop.line-04.cell-120.robot-0007.joint-2.gear"
    axis = add(name, "RA-20EA-160", delivered=str(today()), life_used_before=1, **OLD_GREASE)
    crash(stored, axis)
    command("axes", "service", axis, "regreasing", "--note", "checked " * 20)
    for arguments in (
        ("axes", "list", "--contains", axis),
        ("axes", "show", axis),
        ("alerts", "list", "--axis", axis),
        ("plan", "--axis", axis, "--ids"),
    ):
        status, text, _ = command(*arguments)
        assert status == 0
        assert [line for line in text.splitlines() if cell_len(line) > 80] == []
        assert axis in text
