"""The routes file, the wording of a message, and what reaches each kind of server."""

import logging
import re
import ssl

import pytest
import trustme
from hypothesis import given, settings
from hypothesis import strategies as st

from gearwarden.errors import InputError
from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.local.children import LOOPBACK
from gearwarden.notify.digest import digest_of
from gearwarden.notify.routes import read_destinations
from gearwarden.notify.sending import send
from tests.support import manual
from tests.support.mailboxes import (
    LINK,
    SLACK_KEY,
    TEAMS_KEY,
    Chat,
    MailServer,
    keep_on_loopback,
    routes_file,
)

HOSTILE = "<!channel> <at>all</at> [x](y) *b* &amp; =?utf-8?q?a?= ü\r\nBcc: thief@plant.example"
SLACK = f"https://{LOOPBACK}/services/T01/B02/{SLACK_KEY}"
SMTP = {"host": LOOPBACK, "sender": "a@plant.example"}


def alert(axis_id="j1", title="Shock", severity="warning", state="firing", **more):
    texts = {"message": f"{title}: 500 Nm.", "action": "Inspect it.", "labels": {}} | more
    return Alert(
        **dict.fromkeys(("rule", "source", "rules_hash", "catalog_hash"), ""),
        **dict.fromkeys(("raised_ns", "last_seen_ns"), 1_772_366_400 * 10**9),
        **{"id": f"{axis_id} {title}", "axis_id": axis_id, "model": "RA-20EA-160", **texts},
        severity=severity,
        state=state,
        title=title,
    )


@pytest.fixture(autouse=True)
def _loopback(monkeypatch):
    keep_on_loopback(monkeypatch)


@pytest.fixture
def tls(tmp_path, monkeypatch):
    authority, context = trustme.CA(), ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert(LOOPBACK).configure_cert(context)
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    for name in ("SSL_CERT_FILE", "REQUESTS_CA_BUNDLE"):
        monkeypatch.setenv(name, str(tmp_path / "ca.pem"))
    return context


def test_the_manuals_file_routes_as_it_says(tmp_path, monkeypatch):
    (tmp_path / "notify.yaml").write_text(
        manual.named_files(manual.page("notify.md"))["notify.yaml"]
    )
    teams = f"https://{LOOPBACK}/workflows/0a/triggers/manual/paths/invoke?sig={TEAMS_KEY}\n"
    (tmp_path / "teams-webhook.txt").write_text(teams)
    monkeypatch.setenv("MAIL_PASSWORD", "a mail password")
    monkeypatch.setenv("SLACK_WEBHOOK", SLACK)
    found = read_destinations(tmp_path / "notify.yaml")

    def told(severity, **labels):
        return [to.kind for to in found if to.route.takes(alert(severity=severity, labels=labels))]

    assert told("warning", line="5") == ["mail"]
    assert told("critical", line="4") == ["mail", "slack", "teams"]
    assert told("critical") == ["slack", "teams"]
    assert told("info", line="4") == told("warning", line="45") == []
    assert SLACK_KEY not in repr(found)


@pytest.mark.parametrize(
    ("route", "more", "said"),
    [
        ({}, {}, "routes[0]: goes nowhere"),
        ({"mail": "a@plant.example"}, {}, "mail: needs a mail server"),
        ({"mail": "a@plant.example, b@plant.example"}, {"smtp": SMTP}, "one mail address"),
        ({"slack": SLACK + "/more"}, {}, "slack: should be an incoming webhook"),
        ({"slack": f"http://chat.example/services/T/B/{SLACK_KEY}"}, {}, "https://"),
        ({"teams": SLACK}, {}, "teams: should be the whole address"),
        ({"slack_env": SLACK}, {}, "slack_env: is empty, or names what is not set"),
        ({"slack_file": SLACK}, {}, "slack_file: names a file that cannot be read"),
        ({"slack": SLACK, "slack_env": "X"}, {}, "give one of slack,"),
        ({"slak": SLACK}, {}, "did you mean slack"),
        ({"severity": SLACK}, {}, "severity: should be"),
        ({"slack": SLACK}, {"smtp": SMTP | {"username": "u"}}, "go together"),
    ],
)
def test_a_bad_file_is_refused_by_its_line_without_quoting_a_secret(tmp_path, route, more, said):
    with pytest.raises(InputError, match=r"notify.yaml:\d+") as raised:
        read_destinations(routes_file(tmp_path, {"name": "a", **route}, **more))
    assert said in str(raised.value)
    assert "s3cr3t" not in str(raised.value)


def test_a_storm_leads_with_its_cause_and_its_worst_axis():
    silent = [alert(f"j{n}", "No data") for n in range(2000)]
    crash = [alert("z", "Shock"), alert("z", "Damage", "critical")]
    digest = digest_of([*silent, *crash, alert("", "A source has stalled")], LINK)
    assert digest.subject == "[Gearwarden] Critical: Damage on z, and 2,001 more incidents"
    assert "2,000 warning: No data" in digest.body
    places = [digest.body.index(t) for t in ("stalled: 500", "Shock: 500", "Damage: 500", "j0 (")]
    assert places == sorted(places)
    assert f"{LINK}/axis?id=z\n" in digest.body


_TEXT = st.builds(
    str.__mul__, st.text("a &<\n\u202e한😀", min_size=1, max_size=5), st.integers(1, 200)
)


@settings(max_examples=40)
@given(_TEXT, st.integers(1, 60), st.integers(1, 9))
def test_any_message_is_bounded_and_accounts_for_every_alert(text, axes, each):
    alerts = [
        alert(f"{n}{text[:120]}", f"{k}{text}", action=text, labels={text: text})
        for n in range(axes)
        for k in range(each)
    ]
    digest = digest_of(alerts, LINK)
    left = re.search(r"Not shown here: (\d+) more", digest.body)
    shown = digest.body.count("Open the incident")
    assert shown + (int(left[1]) if left else 0) == axes
    cut = sum(map(int, re.findall(r"And (\d+) more", digest.body)))
    assert digest.body.count("\n    Warning, ") + cut == shown * each
    assert len(digest.body) <= 7000
    assert len(digest.subject) <= 150
    assert (digest.subject + digest.body.replace("\n", "")).isprintable()
    assert digest.body.endswith(f"{LINK}/incidents")


def test_mail_logs_in_over_tls_and_users_text_stays_text(tmp_path, tls):
    password = "p%41ss w@rd/"
    digest = digest_of([alert(HOSTILE[41:], labels={"line": HOSTILE})], LINK)
    with MailServer(tls, (b"me@plant", password.encode())) as server:

        def sent(password):
            smtp = server.smtp | {"security": "starttls", "username": "me@plant"}
            route = {"name": "a", "mail": "o'neil+gw@plant.example"}
            path = routes_file(tmp_path, route, smtp=smtp | {"password": password})
            return send(*read_destinations(path), digest)

        assert sent("another one") == "the server refuses the login, or wants one (SMTP 535)"
        assert sent(password) == ""
    [(to, mail)] = server.mails
    assert (to, mail["Bcc"], mail.get_content_type()) == (
        "o'neil+gw@plant.example",
        None,
        "text/plain",
    )
    assert mail["From"] == "Gearwarden <gearwarden@plant.example>"
    assert mail["Subject"].endswith("Shock on = ?utf-8?q?a?= ü Bcc: thief@plant.example")
    assert HOSTILE.replace("\r\n", " ") in mail.get_content()


def test_slack_and_teams_get_text_that_cannot_mention_or_link(tmp_path, tls):
    digest = digest_of([alert(HOSTILE)], LINK)
    with Chat(tls) as chat:
        path = routes_file(tmp_path, {"name": "a", "slack": chat.slack, "teams": chat.teams})
        assert [send(to, digest) for to in read_destinations(path)] == ["", ""]
    (slack_path, slack), (teams_path, teams) = chat.posts
    assert chat.slack.endswith(slack_path)
    assert chat.teams.endswith(teams_path)
    assert slack["mrkdwn"] is False
    assert "<" not in str(slack)
    for part in ("title", "text"):
        assert (
            "&lt;!channel&gt; &lt;at&gt;all&lt;/at&gt; [x](y) *b* &amp;amp;"
            in slack["attachments"][0][part]
        )
    card = teams["attachments"][0]["content"]
    runs = [run for block in card["body"] for run in block["inlines"]]
    assert [run["type"] for run in runs] == ["TextRun"] * 2
    assert all(HOSTILE[:40] in run["text"] for run in runs)
    assert "entities" not in card["msteams"]
    assert card["actions"][0]["url"] == f"{LINK}/incidents"


def test_a_failure_has_a_cause_and_no_secret_reaches_the_log(tmp_path, tls, caplog, monkeypatch):
    caplog.set_level(logging.DEBUG)
    digest = digest_of([alert()], LINK)
    with Chat(tls) as chat:
        path = routes_file(tmp_path, {"name": "a", "slack": chat.slack, "teams": chat.teams})
        both = read_destinations(path)
        for chat.status in (403, 307):
            assert {send(to, digest) for to in both} == {f"it answers with status {chat.status}"}
        assert len(chat.posts) == 4
        trustme.CA().cert_pem.write_to_path(tmp_path / "ca.pem")
        assert {send(to, digest) for to in both} == {"the server's certificate is not trusted"}
    assert {send(to, digest) for to in both} == {"the server refuses the connection"}
    assert "s3cr3t" not in "".join(r.getMessage() for r in caplog.records if r.name != "apprise")
    assert not logging.getLogger("apprise").propagate
