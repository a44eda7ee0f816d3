"""gearwarden up."""

import asyncio
import functools
import signal
from pathlib import Path
from typing import Any

import click

from gearwarden.api.alerts import watch_alerts
from gearwarden.api.calls import Context, Quiet
from gearwarden.cli.axis_tables import event_line
from gearwarden.cli.output import say
from gearwarden.config.logs import start_logging
from gearwarden.config.settings import SITE_ONLY, Settings, read_settings, split_address
from gearwarden.errors import InputError, UnavailableError
from gearwarden.local.demo import play_demo
from gearwarden.local.disk_broker.log import KEEP_MB
from gearwarden.local.scheduled_backups import Schedule
from gearwarden.local.supervisor import Options, Ports, SupervisedStack, running_stack
from gearwarden.retrying import until_done
from gearwarden.store.connection import REDIS_FAULTS
from gearwarden.store.site_alerts import SiteAlerts
from gearwarden.store.store import Store
from gearwarden.v1.alerts_pb2 import WatchAlertsRequest
from gearwarden.wiring.process import run_until_signalled

_PORT = click.IntRange(1, 65535)
_FILE = click.Path(exists=True, dir_okay=False, path_type=Path)
_OUTAGES = (UnavailableError, *REDIS_FAULTS)


@click.command()
@click.option("--demo", is_flag=True, help="Add a small simulated plant, with months of history.")
@click.option(
    "--data",
    type=click.Path(path_type=Path),
    default=".gearwarden",
    show_default=True,
    help="The folder for the ledgers and the telemetry.",
)
@click.option("--grpc-port", type=_PORT, help="That of GEARWARDEN_GRPC, or 50051.")
@click.option("--http-port", type=_PORT, help="That of GEARWARDEN_HTTP, or 8080.")
@click.option("--kafka-port", type=_PORT, help="That of GEARWARDEN_KAFKA, or 9092.")
@click.option("--redis-port", type=_PORT, help="Any free one if left out.")
@click.option("--sources", type=_FILE, help="Read the plant's sources that this file lists.")
@click.option(
    "--keep-mb",
    type=click.IntRange(1),
    default=KEEP_MB,
    show_default=True,
    help="How much recent telemetry stays on disk.",
)
@click.option("--backups", type=click.Path(path_type=Path), help="Write backups to this folder.")
@click.option(
    "--backup-every-h",
    type=click.FloatRange(0.0005, 24 * 366),
    help=f"Hours between backups; {Schedule.every_h} if left out.",
)
@click.option(
    "--keep-backups", type=click.IntRange(1), help=f"How many stay; {Schedule.kept} if left out."
)
@click.option("--restore", type=_FILE, help="Set the ledgers aside, and start from this backup.")
@click.option("--accept-loss", is_flag=True, help="Go on with what is left of damaged files.")
def up(demo: bool, data: Path, **given: Any) -> None:
    """Run a broker, Redis, the API and a worker on loopback, until Ctrl-C."""
    settings = read_settings(ignoring=SITE_ONLY)
    ports = Ports(
        grpc=given.get("grpc_port") or split_address(settings.grpc)[1],
        http=given.get("http_port") or split_address(settings.http)[1],
        kafka=given.get("kafka_port") or split_address(settings.brokers[0])[1],
        redis=given.get("redis_port") or 0,
    )
    options = Options(
        keep_mb=given["keep_mb"],
        sources=given["sources"] or settings.sources,
        restore=given["restore"],
        accept_loss=given["accept_loss"],
    )
    schedule = _schedule(given["backups"], given["backup_every_h"], given["keep_backups"])
    start_logging(settings)
    run_until_signalled(_run(settings, data, ports, options, schedule, demo))
    say("Stopped.")


def _schedule(folder: Path | None, every_h: float | None, kept: int | None) -> Schedule | None:
    if folder:
        schedule = Schedule(folder, every_h or Schedule.every_h, kept or Schedule.kept)
        schedule.prepare()
        return schedule
    if every_h or kept:
        raise InputError("--backup-every-h" if every_h else "--keep-backups", "needs --backups too")
    return None


async def _run(
    settings: Settings,
    data: Path,
    ports: Ports,
    options: Options,
    schedule: Schedule | None,
    demo: bool,
) -> None:
    with running_stack(settings, data, ports, options) as stack:
        say("Starting.")
        await stack.wait_until_ready()
        _announce(stack, data, demo)
        try:
            async with Store(stack.settings) as store, asyncio.TaskGroup() as tasks:
                await store.rules.load()
                tasks.create_task(stack.watch())
                if schedule:
                    back_up = functools.partial(_back_up, stack, store)
                    tasks.create_task(schedule.run(back_up, SiteAlerts(store.connection)))
                if demo:
                    live = asyncio.Event()
                    tasks.create_task(_play(stack.settings, store, live))
                    await live.wait()  # or the alerts of months gone by would scroll past
                    say("Their history is loaded. The open alerts follow, and then new ones.\n")
                tasks.create_task(_print_alerts(store))
        except asyncio.CancelledError:
            await _count_backlog(stack)
            raise


async def _count_backlog(stack: SupervisedStack) -> None:
    def announce(messages: int) -> None:
        say(f"Counting {messages:,} waiting messages first. Ctrl-C again leaves them for later.")

    hurry = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        asyncio.get_running_loop().add_signal_handler(number, hurry.set)
    if left := await stack.count_backlog(announce, hurry):
        say(f"{left:,} messages are kept on disk, and will be counted at the next start.")


async def _back_up(stack: SupervisedStack, store: Store, path: Path) -> bool:
    """Backups of a new, empty folder must not push out those of the fleet that it replaces."""
    with store.connection.explained():
        if not await store.ledgers.ids("", 1):
            return False
    await stack.run_command("backup", path.resolve())
    return True


def _announce(stack: SupervisedStack, data: Path, demo: bool) -> None:
    settings = stack.settings
    say(
        f"\nGearwarden is ready. Ctrl-C stops it.\n"
        f"  Web    {stack.url}\n"
        f"  gRPC   {settings.grpc}\n"
        f"  Kafka  {settings.kafka}  (on disk in {data})\n"
        f"  Redis  {settings.redis}  (on disk in {data})\n"
    )
    if demo:
        say("The axes named demo.* are simulated. Loading their history takes a few seconds.")


async def _play(settings: Settings, store: Store, live: asyncio.Event) -> None:
    await until_done(lambda: play_demo(settings, store, live), _OUTAGES, "The demo is held up")


async def _print_alerts(store: Store) -> None:
    """After an outage it goes on from the last event, or else lists the open alerts again."""
    cursor = ""
    while True:
        try:
            request = WatchAlertsRequest(cursor=cursor, without_old_warranties=True)
            async for event in watch_alerts(Context(store), request):
                cursor = event.cursor or cursor
                if not isinstance(event, Quiet):
                    say(event_line(event))
        except InputError:
            cursor = ""
        except _OUTAGES:
            pass  # the supervisor says why
        await asyncio.sleep(1)
