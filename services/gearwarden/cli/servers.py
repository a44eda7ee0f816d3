"""gearwarden serve and gearwarden monitor."""

import click

from gearwarden.running import run_until_signalled, start_logging
from gearwarden.settings import read_settings


@click.command()
def serve() -> None:
    """Run the gRPC and HTTP servers, against the Redis at GEARWARDEN_REDIS."""
    from gearwarden.local.serving import run_servers

    start_logging()
    run_until_signalled(run_servers(read_settings()))


@click.command()
def monitor() -> None:
    """Run one worker, against GEARWARDEN_KAFKA and GEARWARDEN_REDIS. Run more to share the load."""
    from gearwarden.monitor.worker import run_worker

    start_logging()
    run_until_signalled(run_worker(read_settings()))
