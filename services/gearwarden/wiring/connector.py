"""A connector, with the probes by which an orchestrator watches it."""

import gc
import socket
from pathlib import Path

from gearwarden.config.settings import Settings
from gearwarden.config.tls import kafka_context
from gearwarden.connector.running import run_connector
from gearwarden.connector.sources_file import read_sources
from gearwarden.wiring.worker import probed


async def run_probed_connector(settings: Settings, sources_file: Path) -> None:
    """Until it is cancelled. The probes need no token, so they name no source."""
    kafka_context(settings)  # a bad file stops the connector now, and not at its first connection
    # A batch is many small objects that die together. Python's own pace of looking for cycles
    # among them would double the cost of a message.
    gc.set_threshold(20_000, 5, 5)
    sources = read_sources(sources_file, settings)
    reports = {source.name: source.new_report(settings) for source in sources}
    for report in reports.values():
        report.listed_in = f"{socket.gethostname()}:{sources_file.absolute()}"

    def fault() -> str:
        well = ("connected", "standby")
        unread = sum(bool(each.blocked) or each.state not in well for each in reports.values())
        return f"{unread} of {len(reports)} sources are not being read" if unread else ""

    async with probed(settings, fault):
        await run_connector(settings, sources, reports)
