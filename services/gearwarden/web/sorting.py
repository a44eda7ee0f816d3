"""The column that a page's table is sorted by. In an address, `sort=-mass_kg` is descending."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from gearwarden.web.pages import link


@dataclass(frozen=True)
class Sorting:
    path: str
    wanted: Mapping[str, Any]  # the rest of the address
    sort: str
    anchor: str = ""

    @property
    def asked(self) -> dict[str, Any]:
        """As the fields of a list call."""
        return {"order_by": self.sort.removeprefix("-"), "descending": self.sort.startswith("-")}

    def order(self, key: str) -> str:
        return {key: "ascending", f"-{key}": "descending"}.get(self.sort, "")

    def address(self, key: str) -> str:
        """Sorts by this column, or reverses it."""
        sort = f"-{key}" if self.sort == key else key
        return link(self.path, self.wanted, sort=sort) + self.anchor
