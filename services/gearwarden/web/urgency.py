"""The fleet ranked by its worst alerts alone, for programs that were written against it. The
pages use `ledger.plant`."""

import asyncio
import datetime
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from gearwarden.ledger.ledger import day_of
from gearwarden.ledger.overview import Overview
from gearwarden.ledger.plant import CONDITIONS, Due, condition_of, next_planned, words_of
from gearwarden.store.store import Store

__all__ = ["CONDITIONS", "Due", "FleetReader", "Ranking", "Row", "condition_of", "next_due"]


class Row(NamedTuple):
    axis: Overview
    condition: str
    due: Due | None
    words: str  # what a search looks in


def next_due(axis: Overview) -> Due | None:
    """An alert's action is due from the day on which it was raised."""
    if axis.alert_raised_ns is not None:
        return Due(axis.alert_title, day_of(axis.alert_raised_ns), axis.alert_action)
    return next_planned(axis)


@dataclass(frozen=True)
class Ranking:
    rows: list[Row]
    labels: list[tuple[str, str]]  # the most used first

    @classmethod
    def of(cls, axes: tuple[Overview, ...]) -> "Ranking":
        rows = [Row(axis, condition_of(axis), next_due(axis), words_of(axis)) for axis in axes]
        used = Counter(label for axis in axes for label in axis.labels.items())
        return cls(sorted(rows, key=_urgency), [label for label, _ in used.most_common()])

    def matching(self, search: str, labels: list[tuple[str, str]]) -> list[Row]:
        rows = self.rows
        for name, value in labels:
            rows = [row for row in rows if row.axis.labels.get(name) == value]
        for word in set(search.casefold().split()):
            rows = [row for row in rows if word in row.words]
        return rows


def _urgency(row: Row) -> tuple[int, datetime.date, float, str]:
    due_on = row.due.on if row.due else datetime.date.max
    # Rounded, so that rows do not trade places on a screen with every frame.
    return CONDITIONS.index(row.condition), due_on, -round(row.axis.life_used or 0, 3), row.axis.id


class FleetReader:
    def __init__(self, store: Store) -> None:
        self._store = store

    async def ranking(self) -> Ranking:
        return await asyncio.to_thread(Ranking.of, tuple((await self._store.plant.read()).axes))
