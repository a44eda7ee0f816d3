"""An axis's data health in words, for its table, its page and its dossier."""

from gearwarden.v1 import fleet_pb2, history_pb2
from gearwarden.wording import rounded


def health_rows(health: history_pb2.DataHealth) -> list[tuple[str, str]]:
    """Only those that have something to say."""
    rows = []
    if health.HasField("sample_rate_hz"):
        rows.append(("Sample rate", rounded(health.sample_rate_hz, "Hz")))
    for title, count, cause in (
        ("Bad readings", health.bad_readings, health.latest_bad),
        ("Rejected messages", health.rejected_messages, health.latest_rejection),
        ("Late readings", health.late_readings, ""),
        ("Suspect readings to decide on", health.suspect_readings, ""),
    ):
        if count or cause:
            rows.append((title, f"{count:,.0f}" + (f"; the latest: {cause}" if cause else "")))
    return rows


def unwatched_by_reason(axis: fleet_pb2.GetAxisResponse) -> list[tuple[str, list[str]]]:
    """The checks' titles. Those that only a planned duty can have are left out."""
    groups: dict[str, list[str]] = {}
    for each in axis.unwatched:
        if each.kind != "sizing":
            groups.setdefault(each.reason, []).append(each.title)
    return list(groups.items())
