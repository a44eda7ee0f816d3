"""Axes and alerts as tables for a person."""

from collections.abc import Iterable, Sequence

from google.protobuf.timestamp_pb2 import Timestamp

from gearwarden.cli.output import enum_word, print_table, say, tell
from gearwarden.cli.tables import is_piped
from gearwarden.reports.health import health_rows, unwatched_by_reason
from gearwarden.reports.phrases import percent, span, title_of, unit_of
from gearwarden.v1 import alerts_pb2, fleet_pb2, history_pb2
from gearwarden.wording import readable, rounded, whole_hours

_EXCURSIONS_SHOWN, _LONGEST_VALUE = 10, 100
SLOW_MARK = "slow sampling"
_OF_SAMPLING = (
    *("output_revolutions", "mean_torque_nm", "peak_torque_nm", "life_used", "life_ends_on"),
    *("shock_count", "shock_budget_used", "bearing_life_used"),
)


def moment(stamp: Timestamp) -> str:
    return stamp.ToDatetime().strftime("%Y-%m-%d %H:%M:%S")


def brief(value: str) -> str:
    """A detail's value, on one line."""
    return f"{value[:_LONGEST_VALUE]}…" if len(value) > _LONGEST_VALUE else value or "none"


def severity(alert: alerts_pb2.Alert) -> str:
    return enum_word(alerts_pb2.Severity.Name(alert.severity))


def _warranty(axis: fleet_pb2.GetAxisResponse) -> str:
    return enum_word(fleet_pb2.WarrantyState.Name(axis.warranty.state))


def _state(health: history_pb2.DataHealth) -> str:
    return health.state.replace("_", " ")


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
            "Data",
            "Open alerts",
        ],
        (
            [
                axis.id,
                axis.model,
                whole_hours(axis.hours_run),
                "unrated" if axis.unrated else percent(axis.life_used),
                axis.life_ends_on,
                "" if axis.shocks_uncounted else str(axis.shock_count),
                _warranty(axis),
                SLOW_MARK if axis.data_health.slowly_sampled else _state(axis.data_health),
                ", ".join(
                    a.rule for a in axis.alerts if a.state != alerts_pb2.ALERT_STATE_RESOLVED
                ),
            ]
            for axis in axes
        ),
    )


def print_axis(axis: fleet_pb2.GetAxisResponse) -> None:
    labels = "".join(f", {name}={value}" for name, value in sorted(axis.axis.labels.items()))
    tell(f"{axis.id}: {axis.model}{labels}\n")
    doubted = _OF_SAMPLING if axis.data_health.slowly_sampled else ()
    print_table(
        ["Figure", ">Value", ""],
        (
            [title, value, SLOW_MARK * (name in doubted)]
            for name, title, value in (_fields if is_piped() else _figures)(axis)
            if value
        ),
    )
    if axis.inspection_due:
        tell(f"\nAn inspection is due. {axis.inspection_due}")
    _print_design(axis)
    _print_health(axis)
    for each in axis.service_due:
        due = f" Due on {each.due_on}." if each.due_on else ""
        tell(f"\nService interval {each.name}: {each.description}{due}")
    tell(f"\nWarranty: {_warranty(axis)}")
    lines = [clock.description for clock in axis.warranty.clocks] + list(axis.warranty.notes)
    for line in dict.fromkeys(lines):
        tell(f"  {line}")
    if axis.alerts:
        say()
        print_alerts(axis.alerts)
        for alert in axis.alerts:
            if alert.state == alerts_pb2.ALERT_STATE_FIRING:
                tell(f"\n{alert.rule}: {alert.action}\n  {alert.source}")
    _print_history(axis)
    if held := [each for each in axis.suspects if each.state == "held"]:
        say()
        print_suspects(held)
    if axis.corrections:
        say()
        print_corrections(axis.corrections)
    for note in axis.notes:
        tell(f"\nNote: {note}")


def _figures(axis: fleet_pb2.GetAxisResponse) -> list[tuple[str, str, str]]:
    """Each one's field, title and value. One that does not apply has no value."""
    rated, shocks, bearing = not axis.unrated, not axis.shocks_uncounted, axis.bearing_life_used
    budget = shocks and not axis.no_shock_budget
    return [
        ("observed_s", "Time with data", span(axis.observed_s)),
        ("moving_s", "Time in motion", span(axis.moving_s)),
        ("output_revolutions", "Output revolutions", rounded(axis.output_revolutions)),
        ("mean_torque_nm", "Mean torque", rounded(axis.mean_torque_nm, "Nm")),
        ("peak_torque_nm", "Peak torque", rounded(axis.peak_torque_nm, "Nm")),
        ("life_used", "Life used", percent(axis.life_used) * rated),
        ("shock_count", "Shocks", f"{axis.shock_count:,}" * shocks),
        ("shock_budget_used", "Shock budget used", percent(axis.shock_budget_used) * budget),
        ("bearing_life_used", "Main bearing's life used", percent(bearing) if bearing else ""),
        ("coverage_percent", "Data coverage", percent(axis.coverage_percent / 100)),
        ("sample_count", "Samples counted", f"{axis.sample_count:,.0f}"),
        ("dropped_samples", "Samples with a bad value", f"{axis.dropped_samples:,.0f}"),
        ("grease_age_h", "Hours on this grease", whole_hours(axis.grease_age_h)),
        ("grease_due_on", "Regreasing due", axis.grease_due_on),
        ("life_ends_on", "Life ends", axis.life_ends_on),
        ("warranty_hours_end_on", "Warranty's hours run out", axis.warranty.hours_end_on),
        *(
            (name, f"Latest {title_of(name).lower()}", rounded(value, unit_of(name)))
            for name, value in sorted(axis.latest.items())
        ),
    ]


def _fields(axis: fleet_pb2.GetAxisResponse) -> list[tuple[str, str, str]]:
    """The same for a pipe: scripts pick these rows by name, and need bare numbers."""
    rated, shocks = not axis.unrated, not axis.shocks_uncounted
    fields = {
        "observed_s": f"{axis.observed_s:.1f}",
        "moving_s": f"{axis.moving_s:.1f}",
        "output_revolutions": f"{axis.output_revolutions:.3f}",
        "mean_torque_nm": f"{axis.mean_torque_nm:.2f}",
        "peak_torque_nm": f"{axis.peak_torque_nm:.2f}",
        "life_used": f"{axis.life_used:.5g}" * rated,
        "shock_count": str(axis.shock_count) * shocks,
        "shock_budget_used": f"{axis.shock_budget_used:.4g}" * shocks,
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
    return [(name, name, value) for name, value in fields.items()]


def _print_health(axis: fleet_pb2.GetAxisResponse) -> None:
    tell(f"\nData: {_state(axis.data_health)}")
    for title, text in health_rows(axis.data_health):
        tell(f"  {title}: {text}")
    for problem in axis.data_health.problems:
        tell(f"  {problem.message}")
    if groups := unwatched_by_reason(axis):
        tell("\nNot watched:")
        for reason, titles in groups:
            tell(f"  {'; '.join(titles)}\n    {reason}")


def print_suspects(suspects: Iterable[history_pb2.Suspect]) -> None:
    print_table(
        [
            ">Suspect",
            "First, UTC",
            "Last",
            "Signal",
            ">Readings",
            ">Largest",
            "Looks like",
            "State",
        ],
        (
            [
                *(str(each.number), moment(each.first_at), moment(each.last_at), each.signal),
                *(f"{each.readings:,.0f}", readable(each.value)),
                *("an error code" if each.sentinel else "a reading", each.state),
            ]
            for each in suspects
        ),
    )


def print_corrections(corrections: Sequence[history_pb2.Correction]) -> None:
    if corrections:
        print_table(
            [">Correction", "Made, UTC", "Kind", "From", "To", "By", "Why"],
            (
                [
                    *(str(each.number), moment(each.at)),
                    f"{each.kind}, undone by {each.undone_by}" if each.undone_by else each.kind,
                    *(moment(each.from_time), moment(each.to_time), each.by, each.reason),
                ]
                for each in corrections
            ),
        )


def print_changes(axis: fleet_pb2.GetAxisResponse) -> None:
    if axis.detail_changes:
        say()
        print_table(
            ["Changed, UTC", "Key", "Was", "Became", "By"],
            (
                [moment(each.at), each.key, brief(each.before), brief(each.after), each.by]
                for each in axis.detail_changes
            ),
        )


def _print_design(axis: fleet_pb2.GetAxisResponse) -> None:
    if axis.design:
        own = axis.axis.HasField("baseline")
        against = ("Against the baseline", ">Then") if own else ("Against the design", ">Designed")
        say()
        print_table(
            [*against, ">Measured", "Unit", ">Share"],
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
    standing = [each for each in axis.excursions if not each.set_aside_by]
    if aside := len(axis.excursions) - len(standing):
        tell(f"\nLimit violations that corrections have set aside: {aside}. The dossier has them.")
    if latest := standing[-_EXCURSIONS_SHOWN:]:
        count = sum(axis.excursion_counts.values())
        tell(f"\nThe latest {len(latest)} of {count:,} limit violations:\n")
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
                [
                    moment(r.at),
                    " ".join((r.kind, *r.intervals)),
                    r.model,
                    whole_hours(r.hours_run),
                    r.by,
                    r.note,
                ]
                for r in axis.service_history
            ),
        )
