"""For one feed: the overloads that it has just told of, and the alerts that it holds back because
those explain them. A feed that loses this tells of more, or leaves those alerts to the pages."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from pydantic import ConfigDict, TypeAdapter

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.store.connection import Connection


@dataclass(frozen=True)
class Noted:
    alert: Alert
    # An overload is forgotten then, by the clock. A held alert is news if it is still out of
    # bounds after this, by the telemetry's clock.
    until_ns: int
    held: bool
    format: int = 1


_NOTED = TypeAdapter(tuple[Noted], config=ConfigDict(ser_json_inf_nan="constants"))


class Aftermath:
    def __init__(self, connection: Connection, feed: str) -> None:
        self._redis, self._key = connection.redis, f"{connection.keys.feed_cursors}:after:{feed}"

    async def read(self) -> list[Noted]:
        stored = await self._redis.hvals(self._key)
        return [_NOTED.validate_json(raw)[0] for raw in stored]

    async def note(self, noted: Iterable[Noted]) -> None:
        if fields := {each.alert.id: _NOTED.dump_json((each,)) for each in noted}:
            await self._redis.hset(self._key, mapping=fields)

    async def forget(self, alert_ids: Collection[str]) -> None:
        if alert_ids:
            await self._redis.hdel(self._key, *alert_ids)
