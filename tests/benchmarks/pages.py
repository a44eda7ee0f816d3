"""Times the pages over a large simulated fleet: python -m tests.benchmarks.pages [AXES]"""

import asyncio
import os
import statistics
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

from gearwarden.ledger.axis import Axis
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.profile import Profile
from gearwarden.load.samples import SECOND_NS, Frames, Samples
from gearwarden.store.ledgers import Write
from gearwarden.store.store import Store
from tests.benchmarks.plants import cpu_s
from tests.support import http, pages
from tests.support.installation import Installation
from tests.support.servers import running_servers

ROUNDS = 5
KEPT_S = 5.5  # after this, the server must read the fleet again
PATHS = (
    *("/?page=100", "/?q=line7", "/?site=site1&line=line7", "/?sort=life", "/fleet.csv"),
    *("/incidents", "/alerts", "/axis?id=axis0"),
)


def axis_numbered(number):
    robot = number // 6
    labels = {"site": f"site{robot % 2}", "line": f"line{robot % 40}", "machine": f"robot{robot}"}
    return Axis(
        id=f"axis{number}",
        model="RA-20EA-160",
        labels=labels,
        life_used_before=0.5 if number % 7 else 1.1,
        delivered="2015-01-01" if number % 2 else None,
    )


async def fill(settings, count):
    """Robots of six axes on 40 lines. Every tenth axis has a shock, every seventh is past its
    life, and every other one's warranty ended years ago. The first has two days of samples."""
    async with Store(settings) as store:
        await store.start()
        for start in range(0, count, 500):
            writes = []
            for number in range(start, min(start + 500, count)):
                profile = Profile(store.rules.library, axis_numbered(number))
                ledger, now_ns = Ledger(profile), time.time_ns()
                torque_nm = np.full(20 if number else 2 * 86_400, 100.0)
                torque_nm[-5] = 100 if number % 10 else 500
                time_ns = now_ns - np.arange(len(torque_nm))[::-1] * SECOND_NS
                optional = {"surface_temperature_c": np.full(len(time_ns), 30.0)}
                samples = Samples(time_ns, np.full(len(time_ns), 10.0), torque_nm, optional)
                ledger.take(Frames(samples, np.zeros(len(samples), np.intp)), now_ns)
                writes.append(Write.of(ledger, {}, now_ns))
            await store.ledgers.write(writes)


def timed_ms(server, path, pause_s=0):
    """The server's CPU time says what a quiet machine would take."""
    times_ms, used_s = [], []
    for _ in range(ROUNDS + 1):
        time.sleep(pause_s)
        began_s = time.perf_counter()
        assert http.get(server, path).status == 200
        times_ms.append(1000 * (time.perf_counter() - began_s))
        used_s.append(cpu_s(server.children[-1]))
    return (
        f"median {statistics.median(times_ms[1:]):6.0f} ms, first {times_ms[0]:6.0f} ms, "
        f"mean CPU {1000 * (used_s[-1] - used_s[0]) / ROUNDS:6.0f} ms"
    )


def main(count):
    with (
        tempfile.TemporaryDirectory() as folder,
        running_servers(Path(folder)) as servers,
        Installation(servers, Path(folder)) as server,
    ):
        asyncio.run(fill(server.settings, count))
        server.start_api()
        form = pages.TURNTABLE_FORM | {"filter.vendors": ""}
        result = http.post_form(server, "/configurator", form).headers["Location"].split("#")[0]
        print(f"{count:,} axes; load average {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")
        print(f"{'/, read afresh':28}", timed_ms(server, "/", KEPT_S))
        for path in (*PATHS, result):
            print(f"{path[:26]:28}", timed_ms(server, path))
        form = http.get(server, "/incidents/all").page
        chosen = {"do": "acknowledge", "alerts": form.control("alerts")["value"]}
        began_s, used_s = time.perf_counter(), cpu_s(server.children[-1])
        done = http.post_form(server, "/incidents/handle", chosen).headers["Location"]
        used_s = cpu_s(server.children[-1]) - used_s
        print(f"{done}: {time.perf_counter() - began_s:.1f} s, CPU {used_s:.1f} s")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 10_000)
