"""All that Gearwarden keeps in Redis, over one connection pool."""

import logging
from typing import Self

from gearwarden.config.settings import Settings
from gearwarden.store.alerts import Alerts
from gearwarden.store.connection import REDIS_FAULTS, Connection
from gearwarden.store.directory import Directory
from gearwarden.store.ledgers import Ledgers
from gearwarden.store.outbox import Outbox
from gearwarden.store.plant import PlantReader
from gearwarden.store.presence import Presence
from gearwarden.store.rules import Rules
from gearwarden.store.sources import Sources

log = logging.getLogger(__name__)


class Store:
    def __init__(self, settings: Settings) -> None:
        self.connection = connection = Connection(settings)
        self.ledgers = Ledgers(connection)
        self.directory = Directory(connection, self.ledgers)
        self.alerts = Alerts(connection)
        self.plant = PlantReader(connection)
        self.outbox = Outbox(connection)
        self.presence = Presence(connection)
        self.rules = Rules(connection, self.ledgers)
        self.sources = Sources(connection)

    async def __aenter__(self) -> Self:
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.outbox.close()
        await self.connection.close()

    async def start(self) -> None:
        """What a server does first. It starts without Redis too, as selection needs none."""
        await self.rules.load()
        try:
            await self.connection.require_known_format()
            for fault in await self.connection.durability_faults():
                log.warning("Redis at %s %s", self.connection.address, fault)
        except REDIS_FAULTS as error:
            log.warning("Redis at %s cannot be used yet: %s", self.connection.address, error)
