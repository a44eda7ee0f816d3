"""python -m tests.benchmarks [--quick] [PART ...] measures, prints, and adds to build/bench.json.

`--quick` tries the parts at a small size. It writes build/bench-quick.json, and judges no target.
"""

import json
import os
import platform
import sys
import time
import traceback
from pathlib import Path

from tests.benchmarks.parts import OTHER_PARTS, PARTS, Run

BUILD = Path(__file__).parents[2] / "build"
TARGETS = {
    "frames_vs_noop_faust": 0.8,
    "samples_vs_per_sample_baseline": 400,
    "steady_vs_backlog_cpu": 0.5,
    "alert_p99_vs_echo": 0.2,
    "json_vs_quix": 1.5,
    "tags_vs_quix": 0.6,
    "select_page_vs_health": 0.025,
    "analyze_vs_csv_read": 0.5,
    "json_vs_noop_faust": 0.5,
    "select_vs_one_by_one": 50,
}
# Of a part's figures.
BOUNDS = {
    ("steady", "greatest_staleness_s"): 30,
    ("headline", "greatest_staleness_s"): 30,
    ("json_fleet", "greatest_staleness_s"): 30,
    ("tag_fleet", "in_lists_s"): 30,
    ("small_fleet", "greatest_staleness_s"): 1,
    ("memory", "peak_mb"): 1000,
    # A sender that falls behind would lighten the load.
    **{(key, "shortfall_percent"): 5 for key in ("headline", "half_rate", "echo", "json_fleet")},
}


def verdicts(measured):
    """The name, the figure, the demand and whether it is met."""
    for key, least in TARGETS.items():
        if key in measured:
            yield key, measured[key], f"at least {least}", measured[key] >= least
    for (key, name), most in BOUNDS.items():
        if key in measured:
            figure = measured[key][name]
            yield f"{key}.{name}", figure, f"at most {most}", figure <= most


def main(arguments):
    parts, run = PARTS | OTHER_PARTS, Run(quick="--quick" in arguments)
    names = [each for each in arguments if each != "--quick"]
    if unknown := set(names) - parts.keys():
        sys.exit(f"There is no part {', '.join(unknown)}; the parts are {', '.join(parts)}.")
    path = BUILD / run.sized("bench.json", "bench-quick.json")
    earlier = json.loads(path.read_text()) if names and path.exists() else {}
    machine = f"{os.cpu_count()} cores, {platform.machine()}, Python {sys.version[:4]}"
    measured, failed, began_s = {"machine": machine, "targets": TARGETS}, [], time.monotonic()
    BUILD.mkdir(exist_ok=True)
    for name in names or PARTS:
        after_s, load = time.monotonic() - began_s, os.getloadavg()[0]
        print(f"Measuring {name}, after {after_s:.0f} s, at a load of {load:.1f}", flush=True)
        try:
            figures = parts[name](run)
        except Exception:  # the other parts are still worth their time
            traceback.print_exc()
            failed.append(name)
            continue
        print(json.dumps(figures, indent=2), flush=True)
        measured |= figures
        path.write_text(json.dumps(earlier | measured, indent=2) + "\n")
    judged = [] if run.quick else list(verdicts(measured))
    for key, figure, demand, met in judged:
        print(f"{key:34} {figure:8.3f}  {demand:15} {'met' if met else 'MISSED'}")
    print(f"Took {time.monotonic() - began_s:.0f} s", *(f"{each} FAILED" for each in failed))
    sys.exit(bool(failed) or not all(met for *_, met in judged))


if __name__ == "__main__":
    main(sys.argv[1:])
