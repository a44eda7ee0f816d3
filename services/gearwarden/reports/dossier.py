"""The warranty dossier: what a vendor will ask about a reducer."""

from gearwarden.ledger.upkeep.waveforms import SAME_EVENT_NS
from gearwarden.reports.health import health_rows, unwatched_by_reason
from gearwarden.reports.inputs import stated_rows
from gearwarden.reports.rendering import render_report
from gearwarden.reports.waveform_charts import excursion_charts
from gearwarden.v1 import fleet_pb2

_TRACES_SHOWN = 6


def standing_excursions(axis: fleet_pb2.GetAxisResponse) -> list[fleet_pb2.Excursion]:
    """To be drawn. Of the limits that one collision broke within moments, the highest."""
    standing = (each for each in axis.excursions if not each.set_aside_by)
    found: list[fleet_pb2.Excursion] = []
    for each in sorted(standing, key=lambda each: -each.limit):
        at_ns = each.started_at.ToNanoseconds()
        alike = (other for other in found if other.unit == each.unit and other.trace)
        if all(abs(other.started_at.ToNanoseconds() - at_ns) > SAME_EVENT_NS for other in alike):
            found.append(each)
    return found


def warranty_dossier(axis: fleet_pb2.GetAxisResponse) -> str:
    return render_report(
        "dossier.html",
        axis=axis,
        details=stated_rows(axis.axis, skip=("id", "design_duty", "baseline", "service_intervals")),
        traces=excursion_charts(standing_excursions(axis), _TRACES_SHOWN, axis.axis.max_gap_s),
        health_rows=health_rows(axis.data_health),
        unwatched=unwatched_by_reason(axis),
    )
