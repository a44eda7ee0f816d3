"""The demo goes on from what an older one has left."""

import asyncio
import time

from gearwarden.api.calls import Context
from gearwarden.local import demo_past
from gearwarden.local.simulation import demo_fleet
from gearwarden.store.store import Store
from gearwarden.v1 import fleet_pb2
from tests.support import pages
from tests.support.installation import unique


def test_an_older_demos_axis_gains_its_place_and_tags_and_keeps_all_that_it_has(live):
    labels = {"line": "renamed", "data": "simulated"}
    details = {"labels": labels, "hours_run": 7, "delivered": "2026-01-05"}
    axis_id = pages.run_axis(live, live.register(unique("older"), "RA-40EA-120", **details))
    shipped = demo_fleet().axes[1]
    own = {"axis": shipped.axis.model_copy(update={"id": axis_id}), "tag": axis_id}

    async def start():
        async with Store(live.settings) as store:
            await store.rules.load()
            return await demo_past.register(
                Context(store, "demo"), shipped.model_copy(update=own), 80
            )

    past, now = asyncio.run(start()), live.axis(axis_id)
    assert (past.steps, past.first_s > time.time()) == ([], True)
    assert (now.model, now.axis.hours_run, now.axis.delivered) == ("RA-40EA-120", 7, "2026-01-05")
    assert (now.axis.labels["line"], now.axis.labels["machine"]) == ("renamed", "Robot 1")
    assert (now.axis.signals.torque.tag, now.observed_s) == (f"{axis_id}.Torque", 19)

    # What the user changes afterwards stays changed.
    cleared = fleet_pb2.RegisterAxisRequest(axis={"id": axis_id}, clear=["signals"])
    live.fleet.RegisterAxis(cleared)
    asyncio.run(start())
    assert not live.axis(axis_id).axis.HasField("signals")
