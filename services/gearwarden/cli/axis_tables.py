"""Axes and alerts as tables for a person."""

from collections.abc import Iterable

from google.protobuf.timestamp_pb2 import Timestamp

from gearwarden.cli.output import enum_word, print_table, say
from gearwarden.v1 import alerts_pb2, fleet_pb2
from gearwarden.wording import readable

_EXCURSIONS_SHOWN = 10


def moment(stamp: Timestamp) -> str:
    return stamp.ToDatetime().strftime("%Y-%m-%d %H:%M:%S")


def severity(alert: alerts_pb2.Alert) -> str:
    return enum_word(alerts_pb2.Severity.Name(alert.severity))


def _warranty(axis: fleet_pb2.GetAxisResponse) -> str:
    return enum_word(fleet_pb2.WarrantyState.Name(axis.warranty.state))


def print_alerts(alerts: Iterable[alerts_pb2.Alert]) -> None:
    print_table(
        ["Alert", "Axis", "Rule", "Severity", "State", "Raised, UTC", ">Times", "Message"],
        (
            [
                alert.id,
                alert.axis_id,
                alert.rule,
                severity(alert),
                enum_word(alerts_pb2.AlertState.Name(alert.state)),
                moment(alert.raised_at),
                str(alert.occurrences),
                alert.message,
            ]
            for alert in alerts
        ),
    )


def event_line(event: alerts_pb2.WatchAlertsResponse) -> str:
    alert = event.alert
    line = f"{severity(alert).upper()} {event.event}: {alert.axis_id} {alert.rule} [{alert.id}]"
    news = event.event in ("open", "fired", "escalated")
    return f"{line}\n  {alert.message}\n  {alert.action}" if news else line


def print_fleet(axes: Iterable[fleet_pb2.GetAxisResponse]) -> None:
    print_table(
        [
            "Axis",
            "Model",
            ">Hours",
            ">Life used",
            "Life ends",
            ">Shocks",
            "Warranty",
            "Open alerts",
        ],
        (
            [
                axis.id,
                axis.model,
                readable(axis.hours_run),
                readable(100 * axis.life_used, "%"),
                axis.life_ends_on,
                str(axis.shock_count),
                _warranty(axis),
                ", ".join(
                    a.rule for a in axis.alerts if a.state != alerts_pb2.ALERT_STATE_RESOLVED
                ),
            ]
            for axis in axes
        ),
    )


def print_axis(axis: fleet_pb2.GetAxisResponse) -> None:
    labels = "".join(f", {name}={value}" for name, value in sorted(axis.axis.labels.items()))
    say(f"{axis.id}: {axis.model}{labels}\n")
    figures = {
        "observed_s": f"{axis.observed_s:.1f}",
        "moving_s": f"{axis.moving_s:.1f}",
        "output_revolutions": f"{axis.output_revolutions:.3f}",
        "mean_torque_nm": f"{axis.mean_torque_nm:.2f}",
        "peak_torque_nm": f"{axis.peak_torque_nm:.2f}",
        "life_used": f"{axis.life_used:.5g}",
        "shock_count": str(axis.shock_count),
        "shock_budget_used": f"{axis.shock_budget_used:.4g}",
        "bearing_life_used": f"{axis.bearing_life_used:.4g}" if axis.bearing_life_used else "",
        "coverage_percent": f"{axis.coverage_percent:.1f}",
        "sample_count": f"{axis.sample_count:.0f}",
        "dropped_samples": f"{axis.dropped_samples:.0f}",
        "grease_age_h": readable(axis.grease_age_h),
        "grease_due_on": axis.grease_due_on,
        "life_ends_on": axis.life_ends_on,
        "warranty_hours_end_on": axis.warranty.hours_end_on,
        **{name: readable(value) for name, value in sorted(axis.latest.items())},
    }
    print_table(["Figure", ">Value"], ([name, value] for name, value in figures.items() if value))
    _print_design(axis)
    say(f"\nWarranty: {_warranty(axis)}")
    lines = [clock.description for clock in axis.warranty.clocks] + list(axis.warranty.notes)
    for line in dict.fromkeys(lines):
        say(f"  {line}")
    if axis.alerts:
        say()
        print_alerts(axis.alerts)
        for alert in axis.alerts:
            if alert.state == alerts_pb2.ALERT_STATE_FIRING:
                say(f"\n{alert.rule}: {alert.action}\n  {alert.source}")
    _print_history(axis)
    for note in axis.notes:
        say(f"\nNote: {note}")


def _print_design(axis: fleet_pb2.GetAxisResponse) -> None:
    if axis.design:
        say()
        print_table(
            ["Against the design", ">Designed", ">Measured", "Unit", ">Share"],
            (
                [
                    each.title,
                    readable(each.designed),
                    readable(each.measured) if each.HasField("measured") else "",
                    each.unit,
                    f"{each.percent:,.0f} %" if each.HasField("percent") else "",
                ]
                for each in axis.design
            ),
        )


def _print_history(axis: fleet_pb2.GetAxisResponse) -> None:
    if latest := axis.excursions[-_EXCURSIONS_SHOWN:]:
        say(f"\nThe latest {len(latest)} of {sum(axis.excursion_counts.values())} excursions:\n")
        print_table(
            ["Started, UTC", "Check", ">Seconds", ">Worst", ">Limit", "Unit"],
            (
                [
                    moment(e.started_at),
                    e.check,
                    *map(readable, (e.duration_s, e.value, e.limit)),
                    e.unit,
                ]
                for e in latest
            ),
        )
    if axis.service_history:
        say()
        print_table(
            ["Serviced, UTC", "Work", "Reducer", ">Hours", "By", "Note"],
            (
                [moment(r.at), r.kind, r.model, readable(r.hours_run), r.by, r.note]
                for r in axis.service_history
            ),
        )
