"""python -m tests.benchmarks [PART ...] measures, prints, and adds to build/bench.json."""

import json
import os
import platform
import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

from tests.benchmarks import analyze, selection, steady, streams, zen_checks

RESULTS = Path(__file__).parents[2] / "build" / "bench.json"
TARGETS = {
    "frames_vs_noop_faust": 0.4,
    "samples_vs_per_sample_baseline": 100,
    "json_vs_noop_faust": 0.5,
    "select_vs_one_by_one": 50,
    "analyze_vs_csv_read": 0.5,
}


def stream_ratios(_):
    frames, plain = streams.frames(), streams.json_samples()
    return {
        "frames_vs_noop_faust": frames["frames_per_s"] / frames["noop_frames_per_s"],
        "samples_vs_per_sample_baseline": frames["samples_per_s"] / plain["rules_messages_per_s"],
        "json_vs_noop_faust": plain["messages_per_s"] / plain["noop_messages_per_s"],
        "frames": frames,
        "json": plain,
    }


def select_ratio(_):
    figures = selection.selection()
    ratio = figures["one_by_one_s"] / figures["select_mean_s"]
    return {"select_vs_one_by_one": ratio, "selection": figures}


def analyze_ratio(_):
    figures = analyze.analyze_vs_csv_read()
    return {"analyze_vs_csv_read": figures["ratio"], "analyze": figures}


def latency(results):
    most = (results.get("frames") or streams.frames())["frames_per_s"]
    # The fleet's own pace is 200 frames a second.
    return {"alert_latency": [steady.alert_latency(rate) for rate in (most / 2, 200)]}


def soak(_):
    with ProcessPoolExecutor() as both:
        return {"soak": list(both.map(steady.soak, (1000, 10_000)))}


PARTS = {
    "streams": stream_ratios,
    "select": select_ratio,
    "analyze": analyze_ratio,
    "zen": lambda _: {"zen_engine": zen_checks.zen_checks()},
    "latency": latency,
    "workers": lambda _: {"two_workers": streams.frames(workers=2, with_noop=False)},
}
LONG_PARTS = {
    "soak": soak,
    "large-fleet": lambda _: {"large_fleet": streams.frames(10_000, 8, with_noop=False)},
    "large-file": lambda _: {"large_file": analyze.analyze_scaling()},
}


def main(names):
    parts = PARTS | LONG_PARTS
    if unknown := set(names) - parts.keys():
        sys.exit(f"There is no part {', '.join(unknown)}; the parts are {', '.join(parts)}.")
    results = json.loads(RESULTS.read_text()) if names and RESULTS.exists() else {}
    results["machine"] = f"{os.cpu_count()} cores, {platform.machine()}, Python {sys.version[:4]}"
    RESULTS.parent.mkdir(exist_ok=True)
    measured = set()
    for name in names or PARTS:
        print(f"Measuring {name}, at a load of {os.getloadavg()[0]:.1f}", flush=True)
        print(json.dumps(figures := parts[name](results), indent=2), flush=True)
        results |= figures
        measured |= figures.keys()
        RESULTS.write_text(json.dumps(results, indent=2) + "\n")
    targets = {key: least for key, least in TARGETS.items() if key in measured}
    for key, least in targets.items():
        verdict = "met" if results[key] >= least else "MISSED"
        print(f"{key:32} {results[key]:8.2f}  at least {least:<4} {verdict}")
    sys.exit(any(results[key] < least for key, least in targets.items()))


if __name__ == "__main__":
    main(sys.argv[1:])
