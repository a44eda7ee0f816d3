"""`gearwarden up`, as a user runs it."""

import os
import re
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import pytest

from gearwarden.local.children import LOOPBACK, Child, free_port
from tests.support import manual
from tests.support.installation import GEARWARDEN, Clients
from tests.support.tools import require_tool
from tests.support.waiting import eventually


class Up(Clients):
    def __init__(self, folder):
        self.folder = folder
        self.ports = {name: free_port() for name in ("grpc", "http", "kafka")}
        super().__init__(**{name: f"{LOOPBACK}:{port}" for name, port in self.ports.items()})
        self.options = ["--data", str(folder / "data")]
        self.options += [f"--{name}-port={port}" for name, port in self.ports.items()]
        self.child = None

    def start(self, *flags):
        self.log = self.folder / f"up-{time.monotonic_ns()}.log"
        self.child = Child("up", [*GEARWARDEN, "up", *self.options, *flags], self.log)
        eventually(lambda: self.child.require_running() or self.is_ready())

    def listens(self):
        return [name for name, port in self.ports.items() if _is_open(port)]


def _is_open(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


@pytest.fixture
def up(tmp_path):
    running = Up(tmp_path)
    yield running
    if running.child:
        running.child.stop(30)


def test_the_demo_raises_its_alerts_and_ctrl_c_stops_everything(up):
    up.start("--demo")
    for rule in ("momentary_torque", "surface_temperature", "warranty_ending"):
        eventually(lambda r=rule: re.search(rf"(fired|open): demo\.\S+ {r} ", up.log.read_text()))
    assert "simulated" in up.log.read_text()
    assert {a["axis"]["labels"]["data"] for a in up.json("axes", "list")["axes"]} == {"simulated"}
    up.child.process.send_signal(signal.SIGINT)
    assert up.child.process.wait(60) == 0
    assert up.listens() == []
    assert "Traceback" not in up.log.read_text()


@pytest.mark.skipif(not Path("/proc/self/task").is_dir(), reason="finds the children in /proc")
def test_kill_9_of_everything_loses_nothing(up):
    def send(first_s, torque_nm):
        times = list(range(first_s, first_s + 11))
        up.publish([("j1", {"time": times, "speed_rpm": [15] * 11, "torque_nm": torque_nm})])

    up.start()
    up.register("j1")
    send(0, 900)
    before = up.json("axes", "list"), up.json("alerts", "list")
    assert before[1]["alerts"]
    pid = up.child.process.pid
    children = Path(f"/proc/{pid}/task/{pid}/children").read_text().split()
    assert len(children) == 5
    for child in children[:3]:
        os.kill(int(child), signal.SIGKILL)
    up.child.kill()  # and the other two must die with it
    eventually(lambda: not up.listens())

    up.start()
    assert (up.json("axes", "list"), up.json("alerts", "list")) == before
    send(10, 100)
    assert up.axis("j1").observed_s == 20


def test_a_sample_typed_into_kcat_as_the_docs_show_reaches_its_ledger(up):
    require_tool("kcat")
    up.start()
    script = manual.blocks(manual.page("telemetry.md"), "sh")[0]
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    environment = os.environ | up.environment | path
    subprocess.run(["sh", "-ec", script], cwd=manual.ROOT, env=environment, check=True, timeout=120)
    eventually(lambda: up.axis("cell4.robot2.j2").peak_torque_nm == 640)


def test_a_taken_port_is_named_with_its_option(up):
    with socket.create_server((LOOPBACK, up.ports["kafka"])):
        complaint = up.run("up", *up.options, status=3).stderr
    assert f"port {up.ports['kafka']}" in complaint
    assert "--kafka-port" in complaint
