"""An alert, and the events that tell others of it."""

from dataclasses import dataclass
from typing import Literal

from gearwarden.rulebook.schema import Severity

AlertState = Literal["pending", "firing", "acknowledged", "shelved", "resolved"]
EventKind = Literal["fired", "escalated", "acknowledged", "shelved", "unshelved", "resolved"]
AlertKind = Literal["damage", "system", "limit", "service", "data", "old_warranty"]

SEVERITY_RANK: dict[str, int] = {"info": 0, "warning": 1, "critical": 2}


@dataclass(frozen=True)
class Alert:
    id: str
    axis_id: str
    model: str
    rule: str
    severity: Severity
    state: AlertState
    title: str
    message: str
    action: str
    source: str
    raised_ns: int
    last_seen_ns: int
    rules_hash: str
    catalog_hash: str
    labels: dict[str, str]
    value: float | None = None
    limit: float | None = None
    utilisation: float = 0
    unit: str = ""
    occurrences: int = 1
    sequence: int = 0  # the number of events so far
    resolved_ns: int | None = None
    acknowledged_ns: int | None = None
    shelved_until_ns: int | None = None
    handled_by: str = ""
    note: str = ""
    kind: AlertKind | None = None  # read it with `kind_of`
    of_window: bool = False  # judged over ten minutes, so it may be an earlier overload's echo


@dataclass(frozen=True)
class AlertEvent:
    kind: EventKind
    at_ns: int
    alert: Alert


def event_id(alert: Alert) -> str:
    """Of the event that left the alert as it is; the same however often that is delivered."""
    return f"{alert.id}-{alert.sequence}"
