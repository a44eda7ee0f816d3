"""Times the plan on a simulated fleet in which every axis has work, against the embedded Redis.

python -m tests.benchmarks.plan [AXES]
"""

import datetime
import sys
import tempfile
from pathlib import Path

import numpy as np

from gearwarden.api.calls import Context
from gearwarden.api.plan import get_plan
from gearwarden.api.plan_recording import record_planned_work
from gearwarden.reports import plan_files
from gearwarden.store.ledgers import Write
from gearwarden.v1 import plan_pb2 as pb
from tests.benchmarks.fleet_store import timed
from tests.support.axes import Watched, samples_at
from tests.support.plant import Plant
from tests.support.servers import embedded_servers

MODELS = ("QXB-40E-121", "RA-20EA-160", "PQ050MS-81")


def fill(plant, count, start_s=0):
    """Two days of telemetry each, with the grease due within months, and every tenth worn."""
    times_s = start_s + np.arange(0, 2 * 86_400 + 1, 300)
    ripple = 1 + 0.01 * np.sin(times_s)
    kinds = [
        Watched(
            MODELS[n % 3],
            now_s=start_s,
            max_gap_s=600,
            hours_run=20_000 - 60 * n,
            life_used_before=0.99 * (n % 10 == 3),
        ).send(samples_at(times_s, 12 * ripple, 150 * ripple))
        for n in range(30)
    ]
    writes = []
    for n in range(count):
        watched = kinds[n % len(kinds)]
        labels = {"site": "Works", "line": f"Line {n // 120 + 1}", "machine": f"Robot {n // 6 + 1}"}
        named = {"id": f"robot{n // 6 + 1}.j{n % 6 + 1}", "labels": labels}
        watched.profile.axis = watched.profile.axis.model_copy(update=named)
        watched.ledger.notes.alerts.open.clear()
        writes.append(Write.of(watched.ledger, {}, watched.now_ns))
        if len(writes) == 500 or n == count - 1:
            plant.call(plant.store.ledgers.write(writes))
            writes = []


def main(count):
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_servers(Path(folder)) as servers,
        Plant.empty(servers) as plant,
    ):
        plant.call(plant.store.rules.load())
        fill(plant, count)
        context = Context(plant.store)
        for name, asked in (
            ("first page", pb.GetPlanRequest(page_size=200)),
            ("one line", pb.GetPlanRequest(labels={"line": "Line 2"})),
            ("all", pb.GetPlanRequest()),
        ):
            with timed(name):
                plan = plant.call(get_plan(context, asked))
        with timed(f"CSV of {plan.total_count:,} jobs"):
            plan_files.work_csv(plan)
        with timed("calendar"):
            plan_files.calendar(plan, datetime.datetime.now(datetime.UTC))
        done = pb.RecordPlannedWorkRequest(ids=[each.id for each in plan.work[:200]])
        with timed("recording 200 jobs"):
            reply = plant.call(record_planned_work(context, done))
        assert {each.outcome for each in reply.outcomes} == {"recorded"}


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
