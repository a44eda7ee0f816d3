"""How `gearwarden analyze` scales, on a simulated 1 kHz trace of one axis in CSV.

Each command runs in a process of its own, start-up included, and the best of its runs counts.
Run `python -m tests.benchmarks.analyze` to print the figures.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import polars as pl

AXES = """\
axes:
  - id: bench
    model: RA-20EC-121
    signals:
      time: {column: time}
      speed: {column: speed}
      torque: {column: torque}
      surface_temperature: {column: temperature}
"""
ANALYZE = "from gearwarden.cli.main import main; main()"
PARSE = "import sys, polars; print(polars.read_csv(sys.argv[1]).height)"
# A child's `ru_maxrss` starts at its parent's, so on Linux each reports its own high-water mark.
REPORT_PEAK = """\
import atexit, pathlib, re, resource, sys
def report():
    status = pathlib.Path("/proc/self/status")
    if status.exists():
        peak = 1024 * int(re.search(r"VmHWM:\\s*(\\d+)", status.read_text())[1])
    else:
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    print(peak, file=sys.stderr)
atexit.register(report)
"""


@dataclass(frozen=True)
class Run:
    wall_s: float
    cpu_s: float
    peak_mb: float
    output: str


@contextmanager
def simulated_trace(rows):
    """A move of 2 s in every 4 s, with noise on the torque."""
    noise = np.random.default_rng(1)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "trace.csv")
        path.with_name("axes.yaml").write_text(AXES)
        with path.open("wb") as file:
            for start in range(0, rows, 1_000_000):
                time_s = np.arange(start, min(start + 1_000_000, rows)) / 1000
                phase = time_s % 4 * np.pi
                columns = {
                    "time": time_s,
                    "speed": np.where(phase < 2 * np.pi, 15 * np.sin(phase), 0).round(3),
                    "torque": (100 * np.cos(phase) + noise.normal(0, 3, len(phase))).round(2),
                    "temperature": (35 + 5 * np.sin(time_s / 3600)).round(1),
                }
                pl.DataFrame(columns).write_csv(file, include_header=not start)
        yield path


def measured(program, path, *options):
    # Compiled modules are kept between runs, as they are in an installation.
    cache = {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": str(path.with_name("compiled"))}
    before, started = os.times(), time.perf_counter()
    command = [sys.executable, "-c", REPORT_PEAK + program, *map(str, options), str(path)]
    done = subprocess.run(
        command, capture_output=True, text=True, check=True, env=os.environ | cache
    )
    wall_s, after = time.perf_counter() - started, os.times()
    cpu_s = sum(after[2:4]) - sum(before[2:4])
    return Run(wall_s, cpu_s, int(done.stderr.split()[-1]) / 1e6, done.stdout)


def best(runs):
    return Run(
        min(run.wall_s for run in runs),
        min(run.cpu_s for run in runs),
        max(run.peak_mb for run in runs),
        runs[0].output,
    )


def analyzed(path, rows):
    run = measured(ANALYZE, path, "analyze", "--axes", path.with_name("axes.yaml"), "--json")
    assert int(json.loads(run.output)["axes"][0]["sample_count"]) == rows
    return run


def analyze_vs_csv_read(rows=10_000_000, repeats=8):
    """The speed of `analyze` as a share of that of `polars.read_csv` alone."""
    with simulated_trace(rows) as path:
        pairs = [(analyzed(path, rows), measured(PARSE, path)) for _ in range(repeats)]
    analyze, parse = map(best, zip(*pairs, strict=True))
    assert int(parse.output) == rows
    return {
        "rows": rows,
        "analyze_s": analyze.wall_s,
        "parse_s": parse.wall_s,
        "analyze_cpu_s": analyze.cpu_s,
        "parse_cpu_s": parse.cpu_s,
        "ratio": parse.wall_s / analyze.wall_s,
        "cpu_ratio": parse.cpu_s / analyze.cpu_s,
    }


def analyze_scaling(small_rows=5_000_000, large_rows=50_000_000, repeats=3):
    """The peak memory on a large file, and its time as a multiple of a small file's."""
    runs = []
    for rows in (small_rows, large_rows):
        with simulated_trace(rows) as path:
            runs.append(best([analyzed(path, rows) for _ in range(repeats)]))
    small, large = runs
    return {
        "small_s": small.wall_s,
        "large_s": large.wall_s,
        "time_ratio": large.wall_s / small.wall_s,
        "cpu_ratio": large.cpu_s / small.cpu_s,
        "small_peak_mb": small.peak_mb,
        "large_peak_mb": large.peak_mb,
    }


if __name__ == "__main__":
    figures = {"analyze_vs_csv_read": analyze_vs_csv_read(), "analyze_scaling": analyze_scaling()}
    print(json.dumps(figures, indent=2))
