"""Select over the whole catalog, beside Check on each model and a health check, all over gRPC."""

import copy
import time

import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

from gearwarden.v1 import selection_pb2 as pb
from tests.benchmarks.streams import plant
from tests.support.sizing import example, shipped


def duties():
    """The turntable, with other torques each time, so that nothing can be remembered."""
    random, turntable = np.random.default_rng(1), example("turntable")
    while True:
        duty, factor = copy.deepcopy(turntable), random.uniform(0.3, 3)
        for part in (*duty["segments"], duty["emergency_stop"]):
            part["torque_nm"] *= factor
        yield duty


def timed_ms(call, requests):
    spans_ms = []
    for request in requests:
        started_s = time.perf_counter()
        call(request)
        spans_ms.append(1000 * (time.perf_counter() - started_s))
    return np.array(spans_ms)


def percentiles(name, spans_ms):
    return {f"{name}_p{p}_ms": float(np.percentile(spans_ms, p)) for p in (50, 99)}


def selection(calls=200):
    models = [code for family in shipped().catalog.families for code in family.models]
    with plant(axes=5) as (installation, _):
        installation.start_api()
        service, new = installation.selection, duties()
        selected = service.Select(pb.SelectRequest(duty=(duty := next(new))))
        whole_ms = timed_ms(
            service.Select, [pb.SelectRequest(duty=next(new)) for _ in range(calls)]
        )
        pages = [pb.SelectRequest(duty=next(new), limit=10, rejected_limit=0) for _ in range(calls)]
        page_ms = timed_ms(service.Select, pages)
        health = health_pb2_grpc.HealthStub(installation.channel)
        health_ms = timed_ms(health.Check, [health_pb2.HealthCheckRequest()] * 1000)
        checked = []
        requests = [pb.CheckRequest(model=model, duty=duty) for model in models]
        check_ms = timed_ms(lambda request: checked.append(service.Check(request)), requests)

    adequate = {each.frame for each in checked if each.verdict != pb.VERDICT_FAIL}
    assert {each.frame for each in selected.candidates} == adequate
    return {
        "models": len(models),
        "one_by_one_s": check_ms.sum() / 1000,
        "select_mean_s": whole_ms.mean() / 1000,
        **percentiles("select", whole_ms),
        **percentiles("select_page", page_ms),
        **percentiles("check", check_ms),
        **percentiles("health", health_ms),
    }
