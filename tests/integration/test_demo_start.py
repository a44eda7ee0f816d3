"""How the demo reaches a running installation, and goes on from what an older one has left."""

import asyncio
import time

import pytest

from gearwarden.api.calls import Context
from gearwarden.config import tokens
from gearwarden.local import demo_past
from gearwarden.local.demo import gateway_link, gateway_message
from gearwarden.local.simulation import demo_fleet
from gearwarden.store.store import Store
from gearwarden.v1 import fleet_pb2
from tests.support import pages
from tests.support.installation import unique
from tests.support.waiting import eventually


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


@pytest.mark.parametrize("needs_token", [False, True])
def test_the_gateway_s_tags_are_counted_with_or_without_tokens(live, needs_token):
    shipped, now_s = demo_fleet().unconnected[0], int(time.time())
    axis = shipped.axis.model_copy(update={"id": unique("gateway")})
    simulated = shipped.model_copy(update={"axis": axis, "tag": axis.id})
    guarded = {"tokens": [tokens.new_token("ann", "read")[1]]} if needs_token else {}

    async def send():
        async with Store(live.settings) as store:
            await store.rules.load()
            await demo_past.register(Context(store, "demo"), simulated, 0)
            message = gateway_message([(simulated, now_s)], now_s - 10, now_s, now_s)
            async with gateway_link(live.settings.model_copy(update=guarded), store) as link:
                await link(message)

    asyncio.run(send())
    eventually(lambda: live.axis(axis.id).sample_count >= 10)
