import asyncio
import datetime
import json
import threading
import time

import pytest
from asyncua import Server, ua
from asyncua.crypto.cert_gen import setup_self_signed_certificate
from asyncua.crypto.permission_rules import User, UserRole
from click.testing import CliRunner
from cryptography.x509.oid import ExtendedKeyUsageOID

from gearwarden.cli.capture import capture
from gearwarden.config.settings import Settings
from gearwarden.connector.inbox import Inbox
from gearwarden.connector.listening import listen
from gearwarden.connector.opcua import OpcUaLink
from gearwarden.connector.opcua_survey import Survey
from gearwarden.connector.sources_file import read_sources
from gearwarden.errors import UnavailableError
from gearwarden.intake.axes_file import read_axes
from gearwarden.intake.live_capture import Capture
from gearwarden.local.children import LOOPBACK, free_port
from gearwarden.store.sources import SourceReport
from tests.support import sources
from tests.support.http import get
from tests.support.installation import unique
from tests.support.waiting import PATIENCE_S, eventually

PASSWORD = "the-robots-password"


class Robot:
    """A server that demands encryption and a password. It has a speed, and an array of torques."""

    def __init__(self, folder):
        self.url, self._folder = f"opc.tcp://{LOOPBACK}:{free_port()}", folder
        started = threading.Event()
        self._thread = threading.Thread(target=self._run, args=[started], daemon=True)
        self._thread.start()
        started.wait()
        self.do(self._build())
        self.source = {"opcua": self.url, "name": unique("robot"), "security": "Basic256Sha256"}
        self.source |= {"cert": "client.der", "key": "client.pem", "server_cert": "server.der"}
        self.source |= {"username": "plant", "password": PASSWORD, "publishing_ms": 50}

    def do(self, work):
        return asyncio.run_coroutine_threadsafe(work, self._loop).result(PATIENCE_S)

    def get_user(self, iserver, username=None, password=None, certificate=None):
        return User(UserRole.User) if (username, password) == ("plant", PASSWORD) else None

    async def _build(self):
        uses = [ExtendedKeyUsageOID.CLIENT_AUTH, ExtendedKeyUsageOID.SERVER_AUTH]
        for side in ("server", "client"):
            files = (self._folder / f"{side}.pem", self._folder / f"{side}.der")
            await setup_self_signed_certificate(*files, f"urn:{side}", "localhost", uses, {})
        self.server = server = Server(user_manager=self)
        await server.init()
        server.set_endpoint(self.url)
        server.set_security_policy([ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt])
        await server.load_certificate(self._folder / "server.der")
        await server.load_private_key(self._folder / "server.pem")
        index = await server.register_namespace("urn:robot")
        joint = await server.nodes.objects.add_object(index, "Joint")
        self.speed = await joint.add_variable(f"ns={index};s=Speed", f"{index}:Speed", 6.0)
        self.torques = await joint.add_variable(f"ns={index};s=Nm", f"{index}:Nm", [1.0, 50.0])
        await joint.add_variable(f"ns={index};i=7001", f"{index}:Temperature", 41.0)
        await server.start()

    def write(self, node, value, status=ua.StatusCodes.Good):
        now = datetime.datetime.now(datetime.UTC)
        data = ua.DataValue(ua.Variant(value), ua.StatusCode(status), SourceTimestamp=now)
        self.do(self.server.write_attribute_value(node.nodeid, data))
        return now.timestamp()

    def close(self):
        self.do(self.server.stop())
        self._loop.call_soon_threadsafe(self._closed.set)
        self._thread.join()

    def _run(self, started):
        async def serve():
            self._loop, self._closed = asyncio.get_running_loop(), asyncio.Event()
            started.set()
            await self._closed.wait()

        asyncio.run(serve())


@pytest.fixture(scope="module")
def robot(tmp_path_factory):
    folder = tmp_path_factory.mktemp("robot")
    robot = Robot(folder)
    robot.file = lambda **changes: sources.sources_file(folder, robot.source | changes)
    yield robot
    robot.close()


def test_listening_finds_the_numbers_by_browsing(robot):
    heard = [pair for r in listen(robot.file(), 0.6) for pair in zip(r.tags, r.values, strict=True)]
    by_id = {"ns=2;s=Speed", "ns=2;s=Nm[0]", "ns=2;s=Nm[1]"}
    assert {tag for tag, _ in heard} == {*by_id, "Objects/Joint/Temperature"}
    assert ("ns=2;s=Speed", 6) in heard
    with pytest.raises(UnavailableError, match="BadUserAccessDenied"):
        list(listen(robot.file(password="mistyped"), 0.1))


def test_what_the_link_assumes_of_asyncuas_private_members(robot):
    """It reads the clock from a raw reply, and takes a keep-alive as a sign of life."""
    inbox, report = Inbox(), SourceReport("robot", "opcua")
    link = OpcUaLink(read_sources(robot.file(), Settings())[0], inbox, report)

    async def stamps_of_a_steady_speed():
        session, stamps_s = asyncio.create_task(link.session()), []
        while len(stamps_s) < 2:
            for arrival in await inbox.take():
                for entry in json.loads(arrival.message.payload)["Messages"]:
                    if sent := entry["Payload"].get("ns=2;s=Speed"):
                        stamp = datetime.datetime.fromisoformat(sent["SourceTimestamp"])
                        stamps_s.append(stamp.timestamp())
        session.cancel()
        await asyncio.wait([session])
        return stamps_s

    began_s = time.time()
    first_s, repeat_s = asyncio.run(asyncio.wait_for(stamps_of_a_steady_speed(), PATIENCE_S))
    assert began_s - 1 < first_s < repeat_s < time.time() - 2


def test_a_server_that_fails_a_search_is_not_searched_again_in_the_next_session(robot):
    report, asked = SourceReport("robot", "opcua"), []
    survey = Survey(read_sources(robot.file(), Settings())[0], report, None)

    class Overtaxed:
        def get_node(self, node_id):
            asked.append(node_id)
            raise ConnectionError("the connection is closed")

    for _ in range(2):
        with pytest.raises(TimeoutError):
            asyncio.run(asyncio.wait_for(survey.run(Overtaxed(), ()), 0.05))
    assert len(asked) == 1
    assert report.notes == {"browse": "its tags cannot be listed: the connection is closed"}


def test_a_capture_for_some_axes_names_the_tags_as_they_do(robot, tmp_path):
    axes, output = tmp_path / "axes.yaml", tmp_path / "feed.jsonl"
    signals = {"speed": {"tag": "Objects/Joint/Speed"}, "torque": {"tag": "nsu=urn:robot;s=Nm[1]"}}
    axis = {"id": "j1", "model": "RA-20EA-160", "signals": signals | {"on_change": True}}
    axes.write_text(json.dumps({"axes": [axis]}))
    options = ["--sources", robot.file(), "--axes", axes, "--output", output, "--seconds", 0.3]
    done = CliRunner().invoke(capture, list(map(str, options)))
    assert done.exit_code == 0, done.output
    (batch,) = Capture(output, {"j1": read_axes(axes)[0][0].signals}).batches()
    assert {r.value for _, piece in batch["j1"] for r in piece.readings} == {6, 50}


def test_a_servers_values_reach_a_ledger_for_as_long_as_they_are_known(live, connect, robot):
    name = robot.source["name"]
    connect(robot.file())
    assert "no registered axis" in eventually(lambda: sources.state(live, name).notes)[0]

    def listed():
        tags = get(live, "/api/v1/SetupService/SuggestTags", contains=name).json["tags"]
        return {each["seen"]["tag"]: (each["seen"]["value"], each["on_change"]) for each in tags}

    # They can be picked before any axis names them, and nothing of them is passed on.
    assert eventually(listed) == {
        "ns=2;s=Speed": (6, True),
        "ns=2;s=Nm[0]": (1, True),
        "ns=2;s=Nm[1]": (50, True),
        "Objects/Joint/Temperature": (41, True),
    }
    assert not sources.state(live, name).messages
    axis_id = sources.register(
        live,
        "nsu=urn:robot;s=Speed",
        "Objects/Joint/2:Nm[1]",
        ambient="ns=2;s=Absent",
        where={"topic": name},
        on_change=True,
        max_disorder_s=0,
    )

    def observed_until(moment_s):
        axis = live.axis(axis_id)
        return axis.last_observed_at.ToNanoseconds() / 1e9 > moment_s and axis

    # Nothing changes, and the time is observed all the same.
    eventually(lambda: live.axis(axis_id).observed_s)
    assert list(sources.state(live, name).notes) == ["the server lacks ns=2;s=Absent"]

    robot.write(robot.torques, [1.0, 333.0])
    bad_s = robot.write(robot.torques, [1.0, 9999.0], ua.StatusCodes.BadSensorFailure)
    time.sleep(0.5)
    good_s = robot.write(robot.torques, [1.0, 50.0])
    axis = eventually(lambda: observed_until(good_s + 0.1))

    def unobserved_s(axis):
        span = axis.last_observed_at.ToNanoseconds() - axis.first_observed_at.ToNanoseconds()
        return span / 1e9 - axis.observed_s

    assert unobserved_s(axis) == pytest.approx(good_s - bad_s, abs=1e-3)
    assert axis.peak_torque_nm == 333

    robot.do(robot.server.stop())
    stopped_s = time.time()
    sources.state(live, name, "failing")
    started_s = time.time()
    robot.do(robot.server.start())
    axis = eventually(lambda: observed_until(started_s + 1))
    assert unobserved_s(axis) > (good_s - bad_s) + (started_s - stopped_s)
    assert axis.output_revolutions == pytest.approx(6 * axis.observed_s / 60)
