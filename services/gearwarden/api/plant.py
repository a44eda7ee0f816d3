"""The Plant service."""

from collections import Counter
from collections.abc import Sequence

from gearwarden.api import handling, incidents
from gearwarden.api.calls import Context, calls_of
from gearwarden.api.incidents import require_among, words_in
from gearwarden.ledger.places import ANYWHERE, lies_in
from gearwarden.ledger.plant import (
    COLUMNS,
    CONDITIONS,
    STATUSES,
    AxisRow,
    Plant,
    condition_of,
    sorted_by,
    tree_of,
)
from gearwarden.messages import translation
from gearwarden.messages.plant import axis_message, labels_in, place_in, tree_message
from gearwarden.v1 import plant_pb2 as pb

MOST_AXES_IN_PAGE = 1000
_MOST_LABELS_OFFERED = 300


async def get_plant(context: Context, request: pb.GetPlantRequest) -> pb.GetPlantResponse:
    plant = await context.store.plant.read()
    found, placed, listed = chosen_rows(plant, request)
    if request.sort_by or request.descending:
        listed = sorted_by(request.sort_by or "status", listed, descending=request.descending)
    shown, token = translation.page(
        request.page_token, request.page_size, MOST_AXES_IN_PAGE, len(listed)
    )
    counts = Counter(name for row in placed for name in row.statuses)
    tree = plant.tree if found is plant.rows else tree_of(found)
    return pb.GetPlantResponse(
        tree=tree_message(tree, place_in(request.place) if request.folded else None),
        axis_count=len(placed),
        counts={name: counts[name] for name in STATUSES},
        axes=map(axis_message, listed[shown]),
        next_page_token=token,
        total_count=len(listed),
        plant_size=len(plant.rows),
        system_incidents=sum(i.kind == "system" and i.state == "new" for i in plant.incidents),
        common_labels=sorted(map("=".join, plant.common_labels[:_MOST_LABELS_OFFERED])),
    )


def chosen_rows(plant: Plant, request: pb.GetPlantRequest) -> tuple[Sequence[AxisRow], ...]:
    """Those that the search finds; of those, the ones in the place; of those, the ones to list."""
    for name, among in (("status", STATUSES), ("sort_by", COLUMNS), ("condition", CONDITIONS)):
        require_among(name, filter(None, [getattr(request, name)]), among)
    place, status, condition = place_in(request.place), request.status, request.condition
    found = plant.rows
    for name, value in labels_in(request.labels):
        found = [row for row in found if row.axis.labels.get(name) == value]
    for word in words_in(request.search):
        found = [row for row in found if word in plant.words[row.axis.id]]
    placed = found
    if place != ANYWHERE:
        paths = {path for path in {row.path for row in found} if lies_in(path, place)}
        placed = [row for row in found if row.path in paths]
    listed = [row for row in placed if status in row.statuses] if status else placed
    if condition:
        listed = [row for row in listed if condition_of(row.axis) == condition]
    return found, placed, listed


CALLS = calls_of(
    pb,
    "PlantService",
    read={
        "GetPlant": get_plant,
        "ListIncidents": incidents.list_incidents,
        "GetIncident": incidents.get_incident,
    },
    write={
        "AcknowledgeIncidents": handling.acknowledge_incidents,
        "ShelveIncidents": handling.shelve_incidents,
    },
)
