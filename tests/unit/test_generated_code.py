import subprocess
import sys

from tests.support.sizing import ROOT


def test_the_generated_code_is_what_the_protos_give(tmp_path):
    subprocess.run([sys.executable, ROOT / "proto/generate.py", tmp_path], check=True, timeout=120)
    fresh, committed = (
        {path.name: path.read_bytes() for path in (root / "gearwarden/v1").glob("*.py*")}
        for root in (tmp_path, ROOT / "services")
    )
    assert "selection_pb2.py" in fresh
    stale = [name for name in sorted(fresh | committed) if fresh.get(name) != committed.get(name)]
    assert not stale, "run `make proto`"
