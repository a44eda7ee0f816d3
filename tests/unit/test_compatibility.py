"""The check in `make lint` catches a change that would break a released client."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.sizing import ROOT

(ARGUMENTS,) = re.findall(r"/buf (breaking .*)", (ROOT / "Makefile").read_text())


@pytest.mark.parametrize(
    ("before", "after", "complaint"),
    [
        ("message GetModelRequest {", "message GetModelRequest { string added = 999;", ""),
        ("string model = 1;", "int64 model = 1;", "changed type"),
        ("string model = 1;", "string code = 1;", "changed name"),
        ("rpc GetModel(", "rpc FetchModel(", 'RPC "GetModel"'),
    ],
)
def test_only_an_addition_passes(tmp_path, before, after, complaint):
    shutil.copytree(ROOT / "proto", tmp_path / "proto")
    file = tmp_path / "proto" / "gearwarden" / "v1" / "catalog.proto"
    assert before in file.read_text()
    file.write_text(file.read_text().replace(before, after))
    command = [Path(sys.executable).with_name("buf"), *ARGUMENTS.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert (done.returncode != 0) == bool(complaint), done.stdout + done.stderr
    assert complaint in done.stdout
