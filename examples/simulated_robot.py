"""A simulated robot, whose gateway posts the tags of three joints to Gearwarden over HTTP."""

import argparse
import json
import math
import os
import sys
import time
import urllib.error
import urllib.request

CYCLE_S, PERIOD_MS = 4, 20
# Each joint's top speed in rpm, and its peak torque and a collision's torque in Nm.
JOINTS = {"J1": (12, 600, 1500), "J2": (10, 900, 4400), "J3": (15, 300, 1300)}


def readings(time_ms, colliding):
    phase = 2 * math.pi * time_ms / 1000 / CYCLE_S
    for joint, (top_rpm, peak_nm, collision_nm) in JOINTS.items():
        torque_nm = collision_nm if colliding else peak_nm * math.cos(phase)
        for name, value in (("Speed", top_rpm * math.sin(phase)), ("Torque", torque_nm)):
            tag = f"Cell4.Robot1.{joint}{name}"
            yield {"id": tag, "v": round(value, 2), "q": True, "t": time_ms}


def post(values):
    address = os.environ.get("GEARWARDEN_HTTP", "127.0.0.1:8080")
    request = urllib.request.Request(
        f"http://{address}/api/v1/messages?topic=cell4", json.dumps({"values": values}).encode()
    )
    without_proxy = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    try:
        without_proxy.open(request, timeout=30).close()
    except urllib.error.HTTPError as error:
        sys.exit(f"Gearwarden refused the tags: {error.read().decode()}")
    except OSError as error:
        sys.exit(f"Gearwarden does not answer at {address}: {error}. Start it with `make up`.")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=int, default=CYCLE_S, help="how long it runs")
    parser.add_argument("--collision", action="store_true", help="hit something after a second")
    options = parser.parse_args()
    first_s = math.ceil(time.time())
    for second in range(options.seconds):
        start_ms = (first_s + second) * 1000
        values = []
        for step_ms in range(0, 1000, PERIOD_MS):
            colliding = options.collision and second == 1 and 500 <= step_ms < 560
            values += readings(start_ms + step_ms, colliding)
        time.sleep(max(start_ms / 1000 + 1 - time.time(), 0))
        post(values)
    print(f"The simulated robot ran for {options.seconds} s.")


if __name__ == "__main__":
    main()
