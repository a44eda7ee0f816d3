"""The fleet and its alerts as CSV. No cell can run as a formula."""

import csv
import datetime
import io
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

from google.protobuf.timestamp_pb2 import Timestamp

from gearwarden.ledger.overview import Overview
from gearwarden.reports.phrases import instant, word
from gearwarden.v1 import alerts_pb2, fleet_pb2, history_pb2

_AXIS_COLUMNS = (
    *("id", "model", "vendor", "life_used", "life_ends_on", "hours_run", "grease_age_h"),
    *("grease_due_on", "shock_count", "shock_budget_used", "warranty_state", "warranty_ends_on"),
    "warranty_hours_end_on",
    *("surface_temperature_c", "coverage_percent", "samples"),
)
# After the released columns, which keep their places.
_LATER_COLUMNS = (
    "data_health",
    "slowly_sampled",
    "suspect_readings",
    "service_work",
    "service_due_on",
)
_BUCKET_COLUMNS = (
    *("start", "end", "observed_s", "moving_s", "coverage_percent", "output_revolutions"),
    *("mean_torque_nm", "peak_torque_nm", "mean_speed_rpm", "peak_speed_rpm", "life_used"),
    *("shock_count", "mean_surface_temperature_c", "sample_count", "slowly_sampled", "opening"),
)
_SEVERITIES = ("critical", "warning", "info")
_ALERT_COLUMNS = (
    *("id", "axis_id", "model", "rule", "severity", "state", "title", "message", "action"),
    *("value", "limit", "unit", "occurrences", "raised_at", "last_seen_at", "acknowledged_at"),
    *("shelved_until", "resolved_at", "handled_by", "note", "source", "rules_hash", "catalog_hash"),
)
_FORMULA_MARKS = ("=", "+", "-", "@")


def fleet_csv(axes: Iterable[Overview]) -> str:
    firing = [f"firing_{severity}" for severity in _SEVERITIES]
    rows = (
        [
            *(getattr(axis, name) for name in _AXIS_COLUMNS),
            *(axis.firing.get(severity, 0) for severity in _SEVERITIES),
            *(axis.handled, _labels(axis.labels)),
            *(getattr(axis, name) for name in _LATER_COLUMNS),
        ]
        for axis in sorted(axes, key=lambda axis: axis.id)
    )
    return csv_text([*_AXIS_COLUMNS, *firing, "handled_alerts", "labels", *_LATER_COLUMNS], rows)


def history_csv(buckets: Iterable[history_pb2.Bucket]) -> str:
    return csv_text(
        _BUCKET_COLUMNS, ([_field(b, name) for name in _BUCKET_COLUMNS] for b in buckets)
    )


def alerts_csv(alerts: Iterable[alerts_pb2.Alert]) -> str:
    rows = (
        [*(_field(alert, name) for name in _ALERT_COLUMNS), _labels(alert.labels)]
        for alert in alerts
    )
    return csv_text([*_ALERT_COLUMNS, "labels"], rows)


def overview_in(axis: fleet_pb2.GetAxisResponse) -> Overview:
    """What the fleet's spreadsheet needs, from the API's reply."""

    def day(text: str) -> datetime.date | None:
        return datetime.date.fromisoformat(text) if text else None

    firing = [word(a, "severity") for a in axis.alerts if word(a, "state") == "firing"]
    state: Any = word(axis.warranty, "state")
    dated = ((each.due_on, each.work or each.name) for each in axis.service_due if each.due_on)
    due_on, work = min(dated, default=("", ""))
    return Overview(
        id=axis.id,
        model=axis.model,
        vendor=axis.vendor,
        labels=dict(axis.axis.labels),
        life_used=None if axis.unrated else axis.life_used,
        shock_count=axis.shock_count,
        shock_budget_used=axis.shock_budget_used,
        hours_run=axis.hours_run,
        grease_age_h=axis.grease_age_h,
        coverage_percent=axis.coverage_percent,
        samples=round(axis.sample_count),
        warranty_state=state,
        warranty_ends_on=day(axis.warranty.ends_on),
        warranty_hours_end_on=day(axis.warranty.hours_end_on),
        life_ends_on=day(axis.life_ends_on),
        grease_due_on=day(axis.grease_due_on),
        surface_temperature_c=axis.latest.get("surface_temperature_c"),
        firing={severity: firing.count(severity) for severity in firing},
        handled=sum(word(a, "state") in ("acknowledged", "shelved") for a in axis.alerts),
        data_health=axis.data_health.state,
        slowly_sampled=axis.data_health.slowly_sampled,
        suspect_readings=round(axis.data_health.suspect_readings),
        service_work=work,
        service_due_on=day(due_on),
    )


def _field(message: Any, name: str) -> object:
    field = message.DESCRIPTOR.fields_by_name[name]
    if field.has_presence and not message.HasField(name):
        return None
    return word(message, name) if field.enum_type else getattr(message, name)


def _labels(labels: Any) -> str:
    return ", ".join(f"{name}={labels[name]}" for name in sorted(labels))


def csv_text(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    # Without the byte order mark, Excel reads the file in the machine's own code page.
    text = io.StringIO()
    text.write("\ufeff")
    writer = csv.writer(text)
    writer.writerow(header)
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, Timestamp):
        return f"{instant(value):%Y-%m-%dT%H:%M:%SZ}"
    if isinstance(value, float):
        return f"{value:.10g}"
    return as_text(value) if isinstance(value, str) else value


def as_text(cell: str) -> str:
    """An apostrophe goes wherever a spreadsheet could find the start of a formula.

    One that splits at semicolons or tabs, as many locales do, starts a cell after each of those
    and after each line end, whatever the quotes say.
    """
    if not any(mark in unicodedata.normalize("NFKC", cell) for mark in _FORMULA_MARKS):
        return cell
    safe, at_start = [], True
    for character in cell:
        if at_start and unicodedata.normalize("NFKC", character).startswith(_FORMULA_MARKS):
            safe.append("'")
        safe.append(character)
        ignorable = character.isspace() or character == '"' or not character.isprintable()
        at_start = character in ";\t\r\n" or (at_start and ignorable)
    return "".join(safe)
