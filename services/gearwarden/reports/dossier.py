"""The warranty dossier: what a vendor will ask about a reducer."""

from gearwarden.reports.inputs import stated_rows
from gearwarden.reports.load_charts import excursion_charts
from gearwarden.reports.rendering import render_report
from gearwarden.v1 import fleet_pb2

_TRACES_SHOWN = 6


def warranty_dossier(axis: fleet_pb2.GetAxisResponse) -> str:
    return render_report(
        "dossier.html",
        axis=axis,
        details=stated_rows(axis.axis, skip=("id", "design_duty")),
        traces=excursion_charts(axis.excursions, _TRACES_SHOWN),
    )
