"""Writes format-N.backup for the present format, from a simulated fleet.

    python -m tests.integration.backup.make_kept_backup

A file of a format that has been released is never made again: it shows that it can still be read.
"""

import datetime
import tempfile
from pathlib import Path

from gearwarden.store.backup import back_up
from gearwarden.store.backup_file import FORMAT_VERSION
from gearwarden.store.projects import Label, Project, Projects, Sizing
from tests.support.plant import Plant
from tests.support.servers import embedded_servers


def simulate(plant):
    # 100 s at 10 rpm and 100 Nm, but for 50 ms of 500 Nm.
    plant.register("turntable", labels={"data": "simulated"})
    times_s = sorted([*range(101), 50.05])
    plant.send("turntable", times_s, 10, [500 if time_s == 50 else 100 for time_s in times_s])
    plant.acknowledge("turntable", "shock")

    # 60 s at 5 rpm and 80 Nm, and then a new reducer.
    plant.register("replaced")
    plant.send("replaced", range(61), 5, 80)
    plant.replace("replaced", "RA-40EA-120")

    plant.wear("removed")
    plant.remove("removed")

    plant.wear("worn")
    # The Kafka feed has delivered all of that, and not what follows.
    plant.call(plant.feeds.enrol("kafka", plant.entries()[-1].cursor))
    plant.wear("worn", 1.25)

    duty = {"segments": [{"time_s": 2, "speed_rpm": 10, "torque_nm": 100}]}
    label = Label(
        name="Simulated table",
        customer="",
        author="",
        units="inch-pound",
        revision="first",
        saved_at=datetime.datetime.now(datetime.UTC),
        saved_by="anonymous",
    )
    project = Project(label=label, sizing=Sizing(select={"duty": duty}, trace_summary=""))
    plant.call(Projects(plant.store.connection).save(project, ""))


def main():
    path = Path(__file__).with_name(f"format-{FORMAT_VERSION}.backup")
    with (
        tempfile.TemporaryDirectory() as folder,
        embedded_servers(Path(folder)) as servers,
        Plant.empty(servers) as plant,
    ):
        simulate(plant)
        print(path.name, plant.call(back_up(plant.store, "simulated", path)))


if __name__ == "__main__":
    main()
