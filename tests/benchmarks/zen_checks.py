"""Nabtesco's sizing checks on every RA model: as a zen-engine decision, and as the shipped pack."""

import itertools
import json
import time

import numpy as np
import zen

from gearwarden.load.duty import Duty
from gearwarden.rulebook.checks import Status
from gearwarden.sizing.case import Case
from tests.benchmarks.selection import duties
from tests.support.sizing import shipped

FORMULAS = {
    "travel": "sum(map(segments, #.time_s * abs(#.speed_rpm)))",
    "moving_s": "sum(map(filter(segments, #.speed_rpm != 0), #.time_s))",
    "total_s": "sum(map(segments, #.time_s))",
    "load": "sum(map(segments, #.time_s * abs(#.speed_rpm) * (abs(#.torque_nm) / rated_torque_nm) ^ (10 / 3)))",  # noqa: E501
    "life_h": "rated_life_h * rated_speed_rpm * $.moving_s / $.load",
    "needed_h": "required_life.years * required_life.hours_per_day * required_life.days_per_year * $.moving_s / $.total_s",  # noqa: E501
    "stop_turns": "pin_count * emergency_stop.speed_rpm / 60 * emergency_stop.time_s",
    "shocks": "775 * (momentary_torque_nm / emergency_stop.torque_nm) ^ (10 / 3) / $.stop_turns",
}
HOLDS = {
    "life": "$.needed_h <= $.life_h",
    "accel_torque": "max(map(segments, abs(#.torque_nm))) <= accel_torque_nm",
    "momentary_torque": "emergency_stop.torque_nm <= momentary_torque_nm",
    "shock_count": "emergency_stop.count <= $.shocks",
    "average_speed": "$.travel / $.total_s <= continuous_output_speed_rpm",
    "max_speed": "max(map(segments, abs(#.speed_rpm))) <= max_output_speed_rpm",
}


def decision():
    rows = [{"id": k, "key": k, "value": formula} for k, formula in (FORMULAS | HOLDS).items()]
    kinds = ("inputNode", "expressionNode", "outputNode")
    nodes = [{"id": kind, "type": kind, "name": kind} for kind in kinds]
    nodes[1]["content"] = {"expressions": rows}
    edges = [{"id": a + b, "sourceId": a, "targetId": b} for a, b in itertools.pairwise(kinds)]
    return zen.ZenEngine().create_decision(json.dumps({"nodes": nodes, "edges": edges}))


def zen_checks(count=200):
    library, graph = shipped(), decision()
    family = library.catalog.find("RA-20EA-160").family
    pack, rows = library.packs[family], np.array(list(family.models.values()))
    ratings = [family.ratings(row) for row in rows]
    asked = list(itertools.islice(duties(), count))

    started_s = time.perf_counter()
    theirs = [[graph.evaluate(each | duty)["result"] for each in ratings] for duty in asked]
    zen_s, started_s = time.perf_counter() - started_s, time.perf_counter()
    ours = []
    for duty in asked:
        scope = pack.scope(rows, Case.of(Duty(**duty)).load)
        ours.append({name: pack.checks[name].judge(scope).status for name in HOLDS})
    ours_s = time.perf_counter() - started_s

    for results, statuses in zip(theirs, ours, strict=True):
        for name, status in statuses.items():
            passes = np.broadcast_to(status == Status.PASS, len(rows)).tolist()
            assert [result[name] for result in results] == passes, name
    return {
        "checks": len(HOLDS),
        "models": len(rows),
        "zen_ms_per_duty": 1000 * zen_s / count,
        "ours_ms_per_duty": 1000 * ours_s / count,
    }
