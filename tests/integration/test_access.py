"""Tokens and limits, on every call and every route of a real server."""

import asyncio
import json
import re
import time
from urllib.parse import urlencode

import grpc
import pytest
from aiohttp import web
from grpc import StatusCode
from grpc_health.v1 import health_pb2, health_pb2_grpc
from grpc_reflection.v1alpha import reflection_pb2, reflection_pb2_grpc

from gearwarden.api.table import CALLS
from gearwarden.cli.client import open_channel
from gearwarden.config import tokens
from gearwarden.config.settings import Settings
from gearwarden.store.store import Store
from gearwarden.v1 import alerts_pb2, catalog_pb2, fleet_pb2, selection_pb2
from gearwarden.web import guard
from gearwarden.web.server import web_app
from tests.support.installation import Installation, unique
from tests.support.security import bearer, failure_of, fetch, log_records, make_tokens
from tests.support.waiting import eventually

TOKEN, ENTRIES = make_tokens(
    screen="read", planner="write", hasty="read", greedy="read", typist="read"
)
UNKNOWN, _ = tokens.new_token("planner", "write")
MOST_BYTES, MOST_STREAMS, RATE_PER_S = 65_536, 8, 20
# Stated here and not read from the code, so that opening a route or a call is a decision.
PUBLIC = {"/healthz", "/readyz", "/readyz/api", "/sign-in", "/sign-out", "/static/{name}"}
PUBLIC |= {"/library/plotly.min.js"}  # a script, like those under /static
READING_VERBS = ("Get", "List", "Watch", "Select", "Check", "Compare", "Configure")
READING_VERBS += ("Size", "RightSize", "Suggest", "Diagnose")
FORM = {"Content-Type": "application/x-www-form-urlencoded"}


def _routes():
    app = web_app(Settings(), Store(Settings()))
    return [
        (route.method, route.resource.canonical, guard.access_of(route))
        for route in app.router.routes()
    ]


ROUTES = _routes()
GUARDED = [route for route in ROUTES if route[2] != "public"]


@pytest.fixture(scope="module")
def site(servers, tmp_path_factory):
    # Each test of a call or a route has tokens of its own, so that none meets the rate limit.
    extra = {f"{role}{n}": role for role in ("read", "write") for n in range(len(CALLS + ROUTES))}
    spare, spare_entries = make_tokens(**extra)
    with Installation(
        servers,
        tmp_path_factory.mktemp("access"),
        tokens=f"{ENTRIES},{spare_entries}",
        log_format="json",
        max_message_bytes=MOST_BYTES,
        max_streams=MOST_STREAMS,
        max_requests_per_s=RATE_PER_S,
    ) as installation:
        installation.server, installation.spare = installation.start_api(), spare
        yield installation


def code_of(site, call, token):
    method = call.method
    path = f"/{method.containing_service.full_name}/{method.name}"
    # Any kind of call can be made as a stream, and an empty message is a valid one of any type.
    stream = site.channel.stream_stream(path)(iter([b""]), metadata=bearer(token), timeout=60)
    if method.server_streaming and stream.initial_metadata():
        stream.cancel()
        return StatusCode.OK
    return failure_of(lambda: list(stream))[0]


@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.method.name)
def test_each_call_needs_a_token_with_its_role(site, call):
    reader, writer = (site.spare[f"{role}{CALLS.index(call)}"] for role in ("read", "write"))
    let_in = (StatusCode.OK, StatusCode.INVALID_ARGUMENT, StatusCode.NOT_FOUND)
    assert code_of(site, call, None) == StatusCode.UNAUTHENTICATED
    assert code_of(site, call, UNKNOWN) == StatusCode.UNAUTHENTICATED
    if call.method.name.startswith(READING_VERBS):
        assert code_of(site, call, reader) in let_in
    else:
        assert code_of(site, call, reader) == StatusCode.PERMISSION_DENIED
    assert code_of(site, call, writer) in let_in


@pytest.mark.parametrize("route", GUARDED, ids=lambda route: " ".join(route[:2]))
def test_each_route_needs_a_token_with_its_role(site, route):
    method, pattern, _ = route
    reader, writer = (site.spare[f"{role}{ROUTES.index(route)}"] for role in ("read", "write"))

    def status(token):
        path = re.sub(r"\{.*?\}", "1", pattern)
        return fetch(site.settings.http, method, path, bearer(token)).status

    assert status(None) == status(UNKNOWN) == 401
    computes = pattern == "/configurator" or pattern.rpartition("/")[2].startswith(READING_VERBS)
    if method in ("GET", "HEAD") or computes:
        assert status(reader) not in (401, 403)
    else:
        assert status(reader) == 403
    assert status(writer) not in (401, 403)


def test_only_probes_sign_in_and_static_files_are_public():
    assert {path for _, path, access in ROUTES if access == "public"} <= PUBLIC


def test_a_route_without_a_mark_stops_the_server():
    async def forgotten(request):
        return web.Response()

    app = web_app(Settings(), Store(Settings()))
    app.router.add_get("/forgotten", forgotten)
    with pytest.raises(TypeError, match="/forgotten"):
        asyncio.run(web.AppRunner(app).setup())


def test_probes_and_health_need_no_token_and_reflection_does(site):
    assert fetch(site.settings.http, "GET", "/healthz").status == 200
    assert fetch(site.settings.http, "GET", "/readyz/api").status == 200
    assert fetch(site.settings.http, "GET", "/readyz").text == "not ready: no worker is running\n"
    reply = health_pb2_grpc.HealthStub(site.channel).Check(health_pb2.HealthCheckRequest())
    assert reply.status == reply.SERVING

    def services(token):
        reflect = reflection_pb2_grpc.ServerReflectionStub(site.channel).ServerReflectionInfo
        asking = iter([reflection_pb2.ServerReflectionRequest(list_services="")])
        listed = next(reflect(asking, metadata=bearer(token))).list_services_response
        return [each.name for each in listed.service]

    assert "gearwarden.v1.FleetService" in services(TOKEN["screen"])
    for token in (None, UNKNOWN):
        assert failure_of(lambda token=token: services(token))[0] == StatusCode.UNAUTHENTICATED


def test_a_write_is_recorded_under_its_token_whatever_name_it_states(site):
    axis_id, as_planner = site.settings.namespace, bearer(TOKEN["planner"])
    axis = fleet_pb2.Axis(id=axis_id, model="RA-20EA-160")
    request = fleet_pb2.RegisterAxisRequest(axis=axis, by="kim")
    reply = site.fleet.RegisterAxis(request, metadata=as_planner)
    assert "planner (for kim)" in str(reply.axis)
    (line,) = [each for each in log_records(site.server) if each.get("subject") == axis_id]
    assert line | {"time": "", "message": ""} == {
        "time": "",
        "message": "",
        "level": "info",
        "logger": "gearwarden.audit",
        "action": "RegisterAxis",
        "subject": axis_id,
        "caller": "planner",
        "by": "kim",
        "address": "127.0.0.1",
        "outcome": "done",
    }


def test_the_command_line_says_what_is_wrong_with_its_token(site, tmp_path, monkeypatch):
    assert "GEARWARDEN_TOKEN: is not set" in site.run("axes", "list", status=2).stderr
    monkeypatch.setenv("GEARWARDEN_TOKEN", TOKEN["screen"])
    refused = site.run("alerts", "ack", unique("alert"), status=2).stderr
    assert "the token screen may read, and this call writes" in refused


def test_the_command_lines_channel_sends_its_token_on_every_kind_of_call(site):
    path = "/gearwarden.v1.CatalogService/GetModel"
    with open_channel(Settings(grpc=site.settings.grpc, token=TOKEN["screen"])) as channel:
        attempts = (
            lambda: channel.unary_unary(path)(b""),
            lambda: list(channel.unary_stream(path)(b"")),
            lambda: channel.stream_unary(path)(iter([b""])),
            lambda: list(channel.stream_stream(path)(iter([b""]))),
        )
        for attempt in attempts:
            assert failure_of(attempt)[0] in (StatusCode.INVALID_ARGUMENT, StatusCode.NOT_FOUND)


def sign_in(site, token, back="/", headers=()):
    body = urlencode({"token": token, "next": back})
    return fetch(site.settings.http, "POST", "/sign-in", FORM | dict(headers), body)


def status_with(site, cookie):
    """Of a path that does not exist: 404 is told only to those who may read."""
    return fetch(site.settings.http, "GET", "/absent", {"Cookie": cookie}).status


def test_a_browser_signs_in_and_comes_back_to_its_page(site):
    asked = fetch(site.settings.http, "GET", "/absent?a=1&b=2", {"Accept": "text/html"})
    assert asked.status == 401
    assert 'name="next" value="/absent?a=1&amp;b=2"' in asked.text
    assert sign_in(site, UNKNOWN).status == 401
    assert "Set-Cookie" not in sign_in(site, UNKNOWN).headers

    signed = sign_in(site, f" {TOKEN['screen']}\n", "/absent?a=1")
    assert (signed.status, signed.headers["Location"]) == (303, "/absent?a=1")
    cookie, *attributes = signed.headers["Set-Cookie"].split("; ")
    assert {"HttpOnly", "SameSite=Lax", f"Max-Age={30 * 86_400}"} <= set(attributes)
    assert TOKEN["screen"] not in cookie
    assert status_with(site, cookie) == 404
    assert "Max-Age=0" in fetch(site.settings.http, "POST", "/sign-out").headers["Set-Cookie"]


def test_a_sign_in_from_another_server_holds_until_it_ends(site):
    def cookie(left_s):
        proof = tokens.sign_in(TOKEN["screen"], int(time.time()) + left_s)
        return f"{site.settings.namespace}-sign-in={proof}"

    assert status_with(site, cookie(3600)) == 404
    assert status_with(site, cookie(-1)) == 401


@pytest.mark.parametrize("back", ["//a.example", "/\\a.example", "https://a.example", "/\t/a", ""])
def test_signing_in_leads_to_no_other_site(site, back):
    assert sign_in(site, TOKEN["screen"], back).headers["Location"] == "/"


@pytest.mark.parametrize(
    "headers",
    [{"Origin": "http://a.example"}, {"Origin": "null"}, {"Sec-Fetch-Site": "same-site"}],
)
def test_a_post_from_another_site_is_refused(site, headers):
    assert sign_in(site, TOKEN["planner"], headers=headers).status == 403
    assert sign_in(site, TOKEN["planner"], headers={"Origin": site.url}).status == 303


def test_a_server_without_tokens_answers_only_to_loopback_names(api):
    def status(host):
        return fetch(api.settings.http, "GET", "/absent", {"Host": host}).status

    assert [status(host) for host in ("localhost:1", "[::1]:1", "a.example")] == [404, 404, 403]


def test_a_message_over_the_limit_is_refused_with_the_limit(site):
    request, token = catalog_pb2.GetModelRequest(model="x" * MOST_BYTES), bearer(TOKEN["screen"])
    code, details = failure_of(lambda: site.catalog.GetModel(request, metadata=token))
    assert code == StatusCode.RESOURCE_EXHAUSTED
    assert str(MOST_BYTES) in details
    # Refused on its headers, before any of the body has come.
    reply = fetch(site.settings.http, "POST", "/sign-in", {"Content-Length": MOST_BYTES + 1})
    assert reply.status == 413
    assert f"the limit is {MOST_BYTES}" in json.loads(reply.text)["message"]


def test_streams_are_limited_for_each_caller_and_freed_when_they_end(site):
    def watch(name):
        request = alerts_pb2.WatchAlertsRequest(only_new=True)
        stream = site.alerts.WatchAlerts(request, metadata=bearer(TOKEN[name]))
        return stream, bool(stream.initial_metadata())

    streams = [watch("greedy") for _ in range(MOST_STREAMS)]
    assert all(opened for _, opened in streams)
    assert failure_of(lambda: list(watch("greedy")[0])) == (
        StatusCode.RESOURCE_EXHAUSTED,
        f"greedy already has {MOST_STREAMS} calls open, which is the limit",
    )
    assert watch("screen")[1]
    streams[0][0].cancel()
    eventually(lambda: watch("greedy")[1])


def test_a_caller_over_the_rate_is_refused_and_others_are_not(site):
    def get(name):
        request = catalog_pb2.GetModelRequest()
        return failure_of(lambda: site.catalog.GetModel(request, metadata=bearer(TOKEN[name])))

    def page(name):
        return fetch(site.settings.http, "GET", "/absent", bearer(TOKEN[name]))

    refusals = (each for _ in range(10_000) if "limit" in (each := get("hasty"))[1])
    cause = f"hasty is over the limit of {RATE_PER_S} requests a second; slow down"
    assert next(refusals) == (StatusCode.RESOURCE_EXHAUSTED, cause)
    refused = next(each for _ in range(10_000) if (each := page("hasty")).status != 404)
    assert (refused.status, refused.headers["Retry-After"]) == (429, "1")
    assert get("planner")[0] != grpc.StatusCode.RESOURCE_EXHAUSTED
    assert page("planner").status == 404


def test_a_stream_over_the_rate_is_slowed_and_not_refused(site):
    count, began_s = 11 * RATE_PER_S, time.monotonic()  # a second's worth more than a burst
    requests = (selection_pb2.ConfigureRequest(sequence=n) for n in range(1, count + 1))
    *_, last = site.selection.Configure(requests, metadata=bearer(TOKEN["typist"]))
    assert last.sequence == count
    assert time.monotonic() - began_s >= 1


def test_no_token_reaches_the_log(site):
    fetch(site.settings.http, "GET", f"/{UNKNOWN}?token={TOKEN['screen']}")
    request = fleet_pb2.RemoveAxisRequest(id=TOKEN["screen"], by=UNKNOWN)
    failure_of(lambda: site.fleet.RemoveAxis(request, metadata=bearer(TOKEN["planner"])))
    assert "RemoveAxis '***' by planner as '***'" in site.logs()
    assert "gw1_" not in site.logs()
