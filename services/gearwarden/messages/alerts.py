"""Alerts as protobuf messages."""

from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.messages.translation import timestamp
from gearwarden.v1 import alerts_pb2 as pb


def alert_message(alert: Alert) -> pb.Alert:
    return pb.Alert(
        id=alert.id,
        rule=alert.rule,
        severity=severity_of(alert.severity),
        state=state_of(alert),
        axis_id=alert.axis_id,
        model=alert.model,
        title=alert.title,
        message=alert.message,
        action=alert.action,
        source=alert.source,
        value=alert.value,
        limit=alert.limit,
        unit=alert.unit,
        raised_at=timestamp(alert.raised_ns),
        last_seen_at=timestamp(alert.last_seen_ns),
        resolved_at=timestamp(alert.resolved_ns),
        acknowledged_at=timestamp(alert.acknowledged_ns),
        shelved_until=timestamp(alert.shelved_until_ns),
        occurrences=alert.occurrences,
        handled_by=alert.handled_by,
        note=alert.note,
        labels=alert.labels,
        rules_hash=alert.rules_hash,
        catalog_hash=alert.catalog_hash,
        sequence=alert.sequence,
    )


def severity_of(name: str) -> pb.Severity.ValueType:
    return pb.Severity.Value(f"SEVERITY_{(name or 'unspecified').upper()}")


def state_of(alert: Alert) -> pb.AlertState.ValueType:
    return pb.AlertState.Value(f"ALERT_STATE_{alert.state.upper()}")


def passes(alert: Alert, wanted: pb.AlertFilter) -> bool:
    return (
        (not wanted.axis_ids or alert.axis_id in wanted.axis_ids)
        and (not wanted.rules or alert.rule in wanted.rules)
        and pb.SEVERITY_INFO + SEVERITY_RANK[alert.severity] >= wanted.min_severity
        and all(alert.labels.get(name) == value for name, value in wanted.labels.items())
    )
