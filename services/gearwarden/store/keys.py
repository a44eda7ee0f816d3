"""Every Redis key. The keys of a shard share a hash tag, so that one script can write an axis's
ledger, its alerts and their events at once, on Redis Cluster too."""

import zlib
from collections.abc import Iterable

FORMAT_VERSION = 1
SHARDS = 16  # part of the stored format


class Shard:
    def __init__(self, namespace: str, number: int) -> None:
        self.number = number
        self._prefix = prefix = f"{namespace}:{{s{number:02}}}:"
        self.ids = f"{prefix}ids"  # sorted set, by id
        self.reviews = f"{prefix}reviews"  # sorted set, by the time of the next review in ms
        self.overviews = f"{prefix}overviews"  # hash by axis id
        self.retired = f"{prefix}retired"  # hash of former reducers' ledgers, by number:id
        self.open_alerts = f"{prefix}open-alerts"  # hash by alert id
        self.resolved_alerts = f"{prefix}resolved-alerts"  # hash by alert id
        self.resolved_order = f"{prefix}resolved-order"  # sorted set, by time in ms
        self.outbox = f"{prefix}outbox"  # stream of alert events
        self.trimmed = f"{prefix}outbox-trimmed"  # the newest entry that has been trimmed
        self.counted = f"{prefix}counted"  # hash by partition, of the offset that is in the ledgers
        self.site_alerts = f"{prefix}site-alerts"  # hash of open alerts, by rule and labels
        self.site_ended = f"{prefix}site-ended"  # list of the ids of those that are resolved

    def axis(self, axis_id: str) -> str:
        return f"{self._prefix}axis:{axis_id}"


class Keys:
    def __init__(self, namespace: str) -> None:
        self._namespace = namespace
        self.shards = [Shard(namespace, number) for number in range(SHARDS)]
        self.format = f"{namespace}:format"
        self.rules_in_force = f"{namespace}:rules-in-force"
        self.axes_changed = f"{namespace}:axes-changed"  # a new token at each change of details
        self.restoring = f"{namespace}:restoring"
        self.unregistered = f"{namespace}:unregistered"  # sorted set, by time last seen in ms
        self.workers = f"{namespace}:workers"  # hash of heartbeats
        self.feed_cursors = f"{namespace}:{{feeds}}:cursors"  # hash by feed
        self.feeds_seen = f"{namespace}:{{feeds}}:seen"  # hash of the time last run, in s
        self.probe = f"{namespace}:probe"  # never exists
        self.parked_letters = f"{namespace}:{{letters}}:parked"  # list of those Kafka has refused
        self.parked_bytes = f"{namespace}:{{letters}}:parked-bytes"
        self.sources = f"{namespace}:sources"  # hash of each source's report, by process and name
        self.tags = f"{namespace}:{{tags}}:latest"  # hash of the tags that the sources have seen
        self.tags_seen = f"{namespace}:{{tags}}:seen"  # sorted set, by time last seen in ms
        self.aliases = f"{namespace}:{{aliases}}:nodes"  # hash by Sparkplug node
        self.aliases_changed = f"{namespace}:{{aliases}}:changed"  # a new token at each change
        self.projects = f"{namespace}:projects"  # hash of sizing projects, by name in lower case

    def shard_of(self, axis_id: str) -> Shard:
        return self.shards[zlib.crc32(axis_id.encode()) % SHARDS]

    def by_shard(self, axis_ids: Iterable[str]) -> dict[Shard, list[str]]:
        groups: dict[Shard, list[str]] = {}
        for axis_id in axis_ids:
            groups.setdefault(self.shard_of(axis_id), []).append(axis_id)
        return groups

    def feed_lease(self, feed: str) -> str:
        return f"{self._namespace}:{{feeds}}:lease:{feed}"

    def source_lease(self, source: str) -> str:
        return f"{self._namespace}:source-lease:{source}"

    def source_held(self, source: str) -> str:
        return f"{self._namespace}:source-held:{source}"  # hash by axis id

    def catalog(self, catalog_hash: str) -> str:
        return f"{self._namespace}:catalog:{catalog_hash}"
