"""`gearwarden up`, as a user runs it."""

import asyncio
import json
import os
import re
import resource
import shlex
import signal
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from gearwarden.broker import clients
from gearwarden.cli.up import up as up_command
from gearwarden.errors import UnavailableError
from gearwarden.local.children import LOOPBACK
from gearwarden.local.supervisor import LONGEST_COUNTING_S
from gearwarden.v1.fleet_pb2 import ListAxesRequest
from tests.support import manual
from tests.support.sizing import write_files
from tests.support.sources import register
from tests.support.tools import require_tool
from tests.support.up import Up
from tests.support.waiting import eventually
from tests.unit.test_demo import MEANT

on_linux = pytest.mark.skipif(sys.platform != "linux", reason="finds the children in /proc")


@pytest.fixture
def up(tmp_path):
    with Up(tmp_path) as stopped:
        yield stopped


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    """Shared, and each test leaves it ready."""
    with Up(tmp_path_factory.mktemp("up")) as started:
        sources = started.folder / "sources.yaml"
        sources.write_text('sources:\n  - {kafka: ["plant.*"]}\n')
        started.options += ["--sources", str(sources)]
        started.start()
        yield started


def seconds(first_s, last_s, torque_nm=100):
    times = list(range(first_s, last_s + 1))
    return {"time": times, "speed_rpm": [15] * len(times), "torque_nm": torque_nm}


def shell(up, script, folder):
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}
    options = {"cwd": folder, "env": os.environ | up.environment | path, "timeout": 120}
    done = subprocess.run(["sh", "-ec", script], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    return done.stdout


def letters(up):
    return [each["reason"] for each in up.json("dead-letters", "list")["dead_letters"]]


@on_linux
def test_sigterm_counts_the_backlog_and_dead_letters_outlive_it(running):
    up, ids = running, [running.register(f"backlog{n}") for n in range(10)]
    up.publish([("nobody", seconds(0, 1))])
    worker = up.children()["monitor"]
    os.kill(worker, signal.SIGSTOP)
    up.publish([(i, seconds(n, n)) for n in range(301) for i in ids], wait=False)
    up.child.process.terminate()
    up.says("Counting 3,010 waiting messages")
    assert "connect" not in up.children()
    os.kill(worker, signal.SIGCONT)
    assert up.child.process.wait(180) == 0
    assert "next start" not in up.log.read_text()
    up.start()
    assert [up.axis(i).observed_s for i in ids] == [300] * 10
    assert letters(up) == ["unregistered_axis"]


@on_linux
@pytest.mark.parametrize("victims", [("serve", "tansu"), ("disk_broker", "valkey", "monitor")])
def test_a_child_that_dies_is_started_again(running, victims):
    up, before = running, running.children()
    axis_id = up.register(victims[0])
    up.publish([(axis_id, seconds(0, 10))], wait=False)
    for name in victims:
        os.kill(before[name], signal.SIGKILL)
    up.says("was ended by signal 9")
    eventually(lambda: all(up.children().get(n, before[n]) != before[n] for n in victims))
    eventually(lambda: len(up.listens()) == 4)
    up.publish([(axis_id, seconds(11, 20, 900))])
    assert up.axis(axis_id).observed_s == 20
    up.says(f"{axis_id} momentary_torque")
    assert {n for n, pid in up.children().items() if pid != before[n]} == set(victims)


@on_linux
def test_a_disk_that_takes_no_more_is_named_and_counting_goes_on_after_it(running):
    up, axis_id = running, running.register("full")
    up.publish([(axis_id, seconds(0, 3000))])
    (ledgers,) = up.data.glob("appendonlydir/*.incr.aof")
    limit = ledgers.stat().st_size + 100
    resource.prlimit(up.children()["valkey"], resource.RLIMIT_FSIZE, (limit, limit))
    up.publish([(axis_id, seconds(3001, 3010))], wait=False)
    up.says(f"the disk that holds {up.data} is full")
    up.publish([(axis_id, seconds(3011, 3020))])
    assert up.axis(axis_id).observed_s == 3020


def test_a_topic_of_the_plant_s_own_reaches_a_ledger_through_the_connector(running):
    axis_id = register(running, "rpm", "nm")

    async def send():
        async with clients.producer(running.settings) as producer:
            for second in range(3):
                sample = {"time": f"2026-03-02T08:00:0{second}Z", "rpm": 15, "nm": 77}
                await producer.send_and_wait("plant.line4", json.dumps(sample).encode())

    asyncio.run(send())
    eventually(lambda: running.axis(axis_id).peak_torque_nm == 77)


@on_linux
def test_the_demo_through_a_kill_9_a_ctrl_c_a_cut_file_and_a_restore(up):
    """One timeline, as each start takes seconds."""
    up.start("--demo")
    for rule in ("momentary_torque", "surface_temperature", "warranty_ending"):
        eventually(lambda r=rule: re.search(rf"(fired|open): demo\.\S+ {r} ", up.log.read_text()))
    assert "simulated" in up.log.read_text()
    axes = up.fleet.ListAxes(ListAxesRequest()).axes
    assert {each.axis.labels["data"] for each in axes} == {"simulated"}
    listed = up.fleet.ListAxes
    eventually(lambda: {e.axis.id for e in listed(ListAxesRequest()).axes if e.alerts} == {*MEANT})

    # kill -9 loses neither what was counted nor what was only confirmed.
    up.register("j1")
    up.publish([("j1", seconds(0, 10))])
    os.kill(up.children()["monitor"], signal.SIGSTOP)
    up.publish([("j1", seconds(11, 20))], wait=False)
    assert "Traceback" not in up.log.read_text()
    up.child.kill()  # and its children must die with it
    eventually(lambda: not up.listens())
    up.start("--demo", "--backups", up.folder / "backups")
    eventually(lambda: up.axis("j1").observed_s == 20)

    # The overload comes after the backup.
    up.says("Wrote the backup")
    (backup,) = up.folder.glob("backups/*.backup")
    up.publish([("j1", seconds(21, 30, 900))])
    before = up.axis("j1")
    assert before.alerts
    up.child.process.send_signal(signal.SIGINT)
    assert up.child.process.wait(60) == 0
    assert up.listens() == []
    assert "Traceback" not in up.log.read_text()

    (ledgers,) = up.data.glob("appendonlydir/*.incr.aof")
    os.truncate(ledgers, ledgers.stat().st_size // 3)
    with pytest.raises(UnavailableError, match=r"(?s)status 3.*damaged.*cut short.*--restore"):
        up.start()
    up.start("--restore", backup)
    eventually(lambda: up.axis("j1").observed_s == 30)
    assert up.axis("j1").life_used == pytest.approx(before.life_used, rel=1e-9)
    assert {a.rule for a in up.axis("j1").alerts} >= {"momentary_torque"}
    assert list(up.data.glob(f"set-aside-*/appendonlydir/{ledgers.name}"))
    assert "has no telemetry" not in up.log.read_text()


def test_a_sample_typed_into_kcat_as_the_docs_show_reaches_its_ledger(running):
    require_tool("kcat")
    up = running
    shell(up, manual.blocks(manual.page("telemetry.md"), "sh")[0], manual.ROOT)
    eventually(lambda: up.axis("cell4.robot2.j2").peak_torque_nm == 640)


def test_the_tutorial_leads_to_a_monitored_robot_and_through_its_collision(running, tmp_path):
    up, text = running, manual.page("tutorial.md")
    write_files(tmp_path, manual.named_files(text))
    (tmp_path / "examples").symlink_to(manual.ROOT / "examples")
    seeing, adding, crashing, handling, recording = manual.blocks(text, "sh")

    def step(script, *expected):
        """A reader is slower than a worker, so the last line may be asked again."""
        *first, last = script.splitlines()
        shell(up, "\n".join(first), tmp_path)
        eventually(lambda: all(re.search(e, shell(up, last, tmp_path)) for e in expected))

    step(seeing, r"(?s)J1Speed.*J3Torque")
    step(adding, r"(?s)(cell4\.j[123] .*?good.*){3}")
    assert [list(up.axis(f"cell4.j{n}").alerts) for n in (1, 2, 3)] == [[], [], []]
    step(crashing, r"(?s)Collision.*2 axes")
    assert up.axis("cell4.j2").peak_torque_nm == 4400
    # The RA Series rating table allows an RA-80E 3,920 Nm.
    eventually(lambda: any(a.limit == 3920 for a in up.axis("cell4.j2").alerts))
    step(handling, r"(?s)cell4\.j2 +Inspect.*cell4\.j3 +Inspect")
    shell(up, recording, tmp_path)
    assert "Inspect" not in shell(up, handling.splitlines()[-1], tmp_path)
    assert "Backlash unchanged" in (tmp_path / "dossier.html").read_text(encoding="utf-8")


def test_a_taken_port_is_named_with_its_option(up):
    with socket.create_server((LOOPBACK, up.ports["kafka"])):
        complaint = up.run("up", *up.options, status=3).stderr
    assert f"port {up.ports['kafka']}" in complaint
    assert "--kafka-port" in complaint


def test_the_systemd_unit_is_valid_and_its_command_is_understood(tmp_path):
    text = (manual.ROOT / "deploy/systemd/gearwarden.service").read_text()
    program, command, *arguments = shlex.split(re.search(r"^ExecStart=(.*)", text, re.M)[1])
    assert (command, up_command.make_context("up", arguments).args) == ("up", [])
    assert int(re.search(r"^TimeoutStopSec=(\d+)", text, re.M)[1]) > LONGEST_COUNTING_S + 60
    unit = tmp_path / "gearwarden.service"
    unit.write_text(text.replace(program, sys.executable))
    verifying = [require_tool("systemd-analyze"), "verify", unit]
    checked = subprocess.run(verifying, capture_output=True, text=True, timeout=60)
    assert (checked.returncode, "gearwarden.service" in checked.stderr) == (0, False), checked
