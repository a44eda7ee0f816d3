"""The parts of a run, each with its keys of bench.json. A ratio's two sides are measured in the
same run, once, however many parts need them."""

import tempfile
from concurrent.futures import ProcessPoolExecutor
from functools import cached_property
from pathlib import Path

from tests.benchmarks import (
    analyze,
    delays,
    registry,
    selection,
    steady,
    streams,
    tags,
    zen_checks,
)
from tests.support import apache_kafka

HEADLINE_AXES = 4000


class Run:
    """A `quick` one has a tenth of the axes, for a short time. Its figures compare with nothing."""

    def __init__(self, quick=False, kafka=None):
        self.quick, self.kafka = quick, kafka

    def sized(self, full, quick):
        return quick if self.quick else full

    def axes(self, count):
        return self.sized(count, count // 10)

    def flow(self, axes, lasting_s, collisions=0, **options):
        lasting_s, collisions = self.sized((lasting_s, collisions), (10, collisions // 10))
        options |= {"collisions": collisions, "kafka": self.kafka}
        return steady.steady(self.axes(axes), lasting_s, **options)

    def json_jobs(self, *jobs):
        return streams.json_samples(self.axes(1000), jobs=jobs, kafka=self.kafka)

    @cached_property
    def backlog(self):
        return streams.frames(self.axes(1000), kafka=self.kafka)

    @cached_property
    def half_rate(self):
        return self.flow(1000, 30, collisions=200, per_s=self.backlog["frames_per_s"] / 2)

    @cached_property
    def page(self):
        return selection.page(self.sized(200, 40))


def frames(run):
    ratio = run.backlog["frames_per_s"] / run.backlog["noop_frames_per_s"]
    return {"frames_vs_noop_faust": ratio, "frames": run.backlog}


def json(run):
    plain = run.json_jobs("ours", "quix")
    return {"json_vs_quix": plain["messages_per_s"] / plain["quix_messages_per_s"], "json": plain}


def stream_ratios(run):
    plain = run.json_jobs("noop", "rules", "ours", "quix")
    samples_per_s = run.backlog["samples_per_s"]
    return frames(run) | {
        "samples_vs_per_sample_baseline": samples_per_s / plain["rules_messages_per_s"],
        "json_vs_noop_faust": plain["messages_per_s"] / plain["noop_messages_per_s"],
        "json_vs_quix": plain["messages_per_s"] / plain["quix_messages_per_s"],
        "json": plain,
    }


def steady_ratio(run):
    backlog, figures = run.backlog["per_frame"], run.flow(1000, 80)
    ratio = backlog["worker_cpu_ms"] / figures["per_frame"]["worker_cpu_ms"]
    return frames(run) | {"steady_vs_backlog_cpu": ratio, "steady": figures}


def alert_ratio(run):
    ours = run.half_rate
    echo = delays.echo_delay(ours["frames_per_s"], run.axes(1000), *run.sized((30, 200), (10, 20)))
    ratio = echo["p99_s"] / ours["p99_s"]
    return frames(run) | {"alert_p99_vs_echo": ratio, "half_rate": ours, "echo": echo}


def tags_ratio(run):
    figures = tags.tags(run.axes(1000))
    ratio = figures["messages_per_s"] / figures["quix_messages_per_s"]
    return {"tags_vs_quix": ratio, "tags": figures}


def page_ratio(run):
    ratio = run.page["health_p50_ms"] / run.page["select_page_p50_ms"]
    return {"select_page_vs_health": ratio, "page": run.page}


def select_ratio(run):
    figures = selection.selection(*run.sized((200, 1), (20, 50))) | run.page
    ratio = figures["one_by_one_s"] / figures["select_mean_s"]
    return page_ratio(run) | {"select_vs_one_by_one": ratio, "selection": figures}


def analyze_ratio(run):
    figures = analyze.analyze_vs_csv_read(*run.sized((10_000_000, 8), (1_000_000, 2)))
    return {"analyze_vs_csv_read": figures["ratio"], "analyze": figures}


def latency(run):
    """At half the backlog's rate, and at the fleet's own pace."""
    return {"alert_latency": [run.half_rate, run.flow(1000, 20, collisions=200)]}


def on_apache_kafka(run):
    if not apache_kafka.installed():
        return {"apache_kafka": {"not_measured": apache_kafka.ABSENT}}
    with tempfile.TemporaryDirectory() as name, apache_kafka.ApacheKafka(Path(name)) as broker:
        there = Run(run.quick, broker.address)
        figures, plain = steady_ratio(there), there.json_jobs("rules")
    ratio = figures["frames"]["samples_per_s"] / plain["rules_messages_per_s"]
    return {"apache_kafka": figures | {"samples_vs_per_sample_baseline": ratio, "json": plain}}


def two_workers(run):
    return {"two_workers": streams.frames(run.axes(1000), workers=2, with_noop=False)}


def soak(run):
    with ProcessPoolExecutor() as both:
        sizes, lasting_s = map(run.axes, (1000, 10_000)), [run.sized(600, 60)] * 2
        return {"soak": list(both.map(steady.soak, sizes, [200] * 2, lasting_s))}


def large_fleet(run):
    return {"large_fleet": streams.frames(run.axes(10_000), 8, with_noop=False)}


def large_file(run):
    return {"large_file": analyze.analyze_scaling(*run.sized((), (500_000, 5_000_000, 1)))}


# In the order of a whole run, which starts with the targets.
PARTS = {
    "streams": stream_ratios,
    "steady": steady_ratio,
    "alert": alert_ratio,
    "tags": tags_ratio,
    "page": page_ratio,
    "analyze": analyze_ratio,
    "headline": lambda run: {"headline": run.flow(HEADLINE_AXES, 55, collisions=200)},
    "memory": lambda run: {"memory": run.flow(10_000, 30)},
    "json-fleet": lambda run: {"json_fleet": run.flow(5000, 55, collisions=200, json=True)},
    "tag-fleet": lambda run: {"tag_fleet": steady.tag_fleet(run.axes(1000), run.sized(75, 10))},
    "kafka": on_apache_kafka,
    "small-fleet": lambda run: {"small_fleet": steady.small_fleet(rounds=run.sized(2, 1))},
    "register": lambda run: {"registering": registry.registering(run.axes(10_000))},
    "history": lambda run: {"grown_axis": registry.grown_axis(run.sized(5, 1))},
    "zen": lambda run: {"zen_engine": zen_checks.zen_checks(run.sized(200, 20))},
    "latency": latency,
    "workers": two_workers,
    "select": select_ratio,
}
# Only when they are named. The first two are the halves of `streams`.
OTHER_PARTS = {
    "frames": frames,
    "json": json,
    "soak": soak,
    "large-fleet": large_fleet,
    "large-file": large_file,
}
