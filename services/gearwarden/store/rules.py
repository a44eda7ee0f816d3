"""The rules in force in a server. A change to the files is taken up only if it is sound."""

import asyncio
import logging
import os
from pathlib import Path

from gearwarden import datafiles
from gearwarden.catalog import snapshot
from gearwarden.catalog.catalog import Catalog, catalog_hash, read_catalog
from gearwarden.errors import GearwardenError, InputError
from gearwarden.ledger.axis import Axis
from gearwarden.ledger.profile import Profile
from gearwarden.rulebook.library import Library, load_library
from gearwarden.store.connection import REDIS_FAULTS, Connection
from gearwarden.store.ledgers import Ledgers

POLL_S = 2
_CACHE_S = 30 * 86_400

log = logging.getLogger(__name__)


async def cached_catalog(connection: Connection, roots: list[Path]) -> Catalog:
    """From Redis if it has these very files' catalog, and otherwise from the files."""
    wanted = catalog_hash(roots)
    try:
        cached = await connection.redis.get(connection.keys.catalog(wanted))
        if catalog := cached and snapshot.load(cached, wanted):
            return catalog
    except REDIS_FAULTS:
        log.warning("Redis at %s is away; reading the catalog from its files", connection.address)
        return await asyncio.to_thread(read_catalog, roots)
    catalog = await asyncio.to_thread(read_catalog, roots)
    try:
        key = connection.keys.catalog(catalog.hash)
        await connection.redis.set(key, snapshot.dump(catalog), ex=_CACHE_S)
    except REDIS_FAULTS as error:
        log.warning("The catalog could not be cached: %s", error)
    return catalog


class Rules:
    library: Library

    def __init__(self, connection: Connection, ledgers: Ledgers) -> None:
        self._connection, self._ledgers = connection, ledgers
        self._seen: object = None
        self.rejected = False

    @property
    def hash(self) -> str:
        packs = [*self.library.packs.values(), *self.library.generic_packs()]
        return " ".join([self.library.catalog.hash, *(pack.hash for pack in packs)])

    def profile(self, axis: Axis) -> Profile:
        return Profile(self.library, axis)

    async def load(self) -> None:
        self._seen = _state_of_files()
        self.library = await self._read()

    async def follow_files(self) -> None:
        settling = None
        while True:
            await asyncio.sleep(POLL_S)
            state = _state_of_files()
            # Files that are still being copied wait until they have stopped changing.
            if state != self._seen and state == settling:
                await self._reload(state)
            settling = state

    async def _reload(self, state: object) -> None:
        try:
            library = await self._read()
            await self._require_fleet_covered(library)
        except REDIS_FAULTS:
            return
        except (GearwardenError, OSError) as error:
            log.error("The changed rules are refused, and the old stay in force: %s", error)
            self.rejected = True
        else:
            self.library, self.rejected = library, False
            log.info("The changed rules are in force")
        self._seen = state

    async def _read(self) -> Library:
        catalog = await cached_catalog(self._connection, datafiles.folders("catalog"))
        library = await asyncio.to_thread(load_library, catalog)
        library.generic_packs()  # a fault in them must refuse the change, and not stop an axis
        return library

    async def _require_fleet_covered(self, library: Library) -> None:
        users = {overview.model: overview.id for overview in await self._ledgers.overviews()}
        users.pop("", None)  # unrated axes
        for model, axis_id in users.items():
            axis = Axis(id=axis_id, model=model)
            try:
                self.profile(axis)
            except InputError:
                continue  # the old rules cannot judge it either
            Profile(library, axis, f"axis {axis_id}: ")


def _state_of_files() -> object:
    try:
        roots = datafiles.folders("catalog") + datafiles.folders("rules")
        # Plain strings, as this runs all the time and Path objects would be most of its cost.
        folders = (each for root in roots for each in os.walk(root))
        paths = (f"{at}/{name}" for at, _, names in folders for name in names)
        stats = {path: os.stat(path) for path in paths if path.endswith((".yaml", ".csv"))}
        return {path: (stat.st_mtime_ns, stat.st_size) for path, stat in stats.items()}
    except (GearwardenError, OSError) as error:
        return str(error)
