"""Select over the whole catalog, beside Check on each model and a health check, all over gRPC."""

import copy
import itertools
import time

import numpy as np
from grpc_health.v1 import health_pb2, health_pb2_grpc

from gearwarden.v1 import selection_pb2 as pb
from tests.benchmarks.plants import plant
from tests.support.sizing import example, shipped


def duties(wholly_new=False):
    """The turntable, with other torques each time, so that no answer can be remembered. In a
    `wholly_new` one, the speeds, times, inertia, temperature and axial load differ too."""
    random, turntable = np.random.default_rng(1), example("turntable")
    while True:
        duty, factor = copy.deepcopy(turntable), random.uniform(0.3, 3)
        for part in (*duty["segments"], duty["emergency_stop"]):
            part["torque_nm"] *= factor
        if wholly_new:
            faster = random.uniform(0.8, 1.25)
            for part in (*duty["segments"], duty["emergency_stop"]):
                part["speed_rpm"] *= faster
                part["time_s"] /= faster
            duty["load_inertia_kgm2"] *= factor
            duty["external_load"]["axial_n"] *= factor
            duty["ambient_c"] *= faster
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


def page(calls=200):
    """Pages of ten and health checks take turns, so that both meet the same machine."""
    with plant(axes=5) as (installation, _):
        installation.start_api()
        service, new = installation.selection, duties(wholly_new=True)
        health = health_pb2_grpc.HealthStub(installation.channel)
        pages = [pb.SelectRequest(duty=next(new), limit=10, rejected_limit=0) for _ in range(calls)]
        first, whole = (
            service.Select(pages[0]),
            service.Select(pb.SelectRequest(duty=pages[0].duty)),
        )
        assert len(first.candidates) == 10
        assert list(first.candidates) == whole.candidates[:10]
        page_ms, health_ms = [], []
        for start in range(1, calls, 20):
            page_ms += timed_ms(service.Select, pages[start : start + 20]).tolist()
            checks = [health_pb2.HealthCheckRequest()] * 100
            health_ms += timed_ms(health.Check, checks).tolist()
        others = itertools.islice(duties(), calls // 2)
        pages = [pb.SelectRequest(duty=duty, limit=10, rejected_limit=0) for duty in others]
        figures = percentiles("new_torques_page", timed_ms(service.Select, pages))
    return {**percentiles("select_page", page_ms), **percentiles("health", health_ms), **figures}


def selection(calls=200, every=1):
    """Check is called for one model in `every`."""
    models = [code for family in shipped().catalog.families for code in family.models]
    with plant(axes=5) as (installation, _):
        installation.start_api()
        service, new = installation.selection, duties()
        selected = service.Select(pb.SelectRequest(duty=(duty := next(new))))
        whole_ms = timed_ms(
            service.Select, [pb.SelectRequest(duty=next(new)) for _ in range(calls)]
        )
        checked = []
        requests = [pb.CheckRequest(model=model, duty=duty) for model in models[::every]]
        check_ms = timed_ms(lambda request: checked.append(service.Check(request)), requests)

    adequate = {each.frame for each in checked if each.verdict != pb.VERDICT_FAIL}
    offered = {each.frame for each in selected.candidates}
    assert adequate == offered if every == 1 else adequate <= offered
    return {
        "models": len(models),
        "one_by_one_s": check_ms.mean() * len(models) / 1000,
        "select_mean_s": whole_ms.mean() / 1000,
        **percentiles("select", whole_ms),
        **percentiles("check", check_ms),
    }
