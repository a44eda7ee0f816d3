"""The wheel, away from the checkout. It borrows its dependencies from the running environment."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import zipfile

from hatchling.builders.wheel import WheelBuilder

from gearwarden.local.children import LOOPBACK, Child, free_port
from tests.support.installation import http_get
from tests.support.sizing import ROOT
from tests.support.waiting import eventually


def test_the_wheel_runs_select_and_up(tmp_path, monkeypatch):
    [wheel] = WheelBuilder(str(ROOT)).build(directory=str(tmp_path), versions=["standard"])
    # A bare environment reads no .pth file of ours, so it cannot see the checkout.
    subprocess.run([sys.executable, "-m", "venv", "--without-pip", tmp_path / "env"], check=True)
    zipfile.ZipFile(wheel).extractall(tmp_path / "site")
    found = os.pathsep.join([str(tmp_path / "site"), sysconfig.get_path("purelib")])
    monkeypatch.setenv("PYTHONPATH", found)
    monkeypatch.chdir(tmp_path)
    gearwarden = [tmp_path / "env" / "bin" / "python", "-m", "gearwarden"]

    duty = shutil.copy(ROOT / "examples" / "turntable.yaml", tmp_path)
    reply = subprocess.check_output([*gearwarden, "select", duty, "--vendor", "nabtesco", "--json"])
    assert json.loads(reply)["candidates"][0]["frame"].startswith("RA-20E")

    ports = {name: free_port() for name in ("grpc", "http", "kafka")}
    options = [f"--{name}-port={port}" for name, port in ports.items()]
    up = Child("up", [*gearwarden, "up", "--demo", *options], tmp_path / "up.log")
    try:
        eventually(lambda: up.require_running() or "warranty_ending" in up.log_path.read_text())
        status, page = http_get(f"http://{LOOPBACK}:{ports['http']}/")
        assert (status, "demo.mill.magazine" in page) == (200, True)
        for path in ("static/live.js", "configurator", "axis/dossier?id=demo.mill.magazine"):
            assert http_get(f"http://{LOOPBACK}:{ports['http']}/{path}")[0] == 200
    finally:
        up.stop(30)
