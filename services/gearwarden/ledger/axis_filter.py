"""Which axes a list is to show."""

from collections.abc import Iterable
from typing import Literal

from pydantic import Field

from gearwarden.ledger.overview import Overview
from gearwarden.ledger.upkeep.warranty import WarrantyState
from gearwarden.schema import Strict

State = Literal["critical", "warning", "info", "handled", "quiet", "inspection"]
DataHealth = Literal["good", "doubtful", "no_data"]


class AxisFilter(Strict):
    """An axis must meet every key that is given, and one entry of each list."""

    labels: dict[str, str] = Field(default={}, max_length=32)
    vendors: list[str] = Field(default=[], max_length=100)
    models: list[str] = Field(default=[], max_length=100)
    states: list[State] = Field(default=[], max_length=100)
    warranty_states: list[WarrantyState] = Field(default=[], max_length=100)
    data_health: list[DataHealth] = Field(default=[], max_length=100)
    text: str = Field(default="", max_length=200)
    min_life_used: float | None = Field(default=None, ge=0)

    def among(self, axes: Iterable[Overview]) -> list[Overview]:
        vendors = {vendor.casefold() for vendor in self.vendors}
        models, words = tuple(map(str.casefold, self.models)), self.text.casefold().split()
        least = self.min_life_used
        return [
            axis
            for axis in axes
            if all(axis.labels.get(name, "") == value for name, value in self.labels.items())
            and (not vendors or axis.vendor.casefold() in vendors)
            and (not models or axis.model.casefold().startswith(models))
            and (not self.states or not _states(axis).isdisjoint(self.states))
            and (not self.warranty_states or axis.warranty_state in self.warranty_states)
            and (not self.data_health or axis.data_health in self.data_health)
            and (least is None or (axis.life_used is not None and axis.life_used >= least))
            and all(word in _text(axis) for word in words)
        ]


def _states(axis: Overview) -> set[str]:
    states = {severity for severity, count in axis.firing.items() if count}
    if axis.handled:
        states.add("handled")
    inspection = {"inspection"} if axis.upkeep and axis.upkeep.inspection else set()
    return (states or {"quiet"}) | inspection


def _text(axis: Overview) -> str:
    return " ".join([axis.id, axis.model, *axis.labels.values()]).casefold()
