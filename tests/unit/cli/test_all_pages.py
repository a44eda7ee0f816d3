"""The commands that fetch every page of a list."""

from gearwarden.cli.client import all_pages
from gearwarden.v1 import fleet_pb2, plant_pb2


def pages_of(make):
    def call(request, timeout):
        number = int(request.page_token or 0)
        reply = make(str(number))
        reply.next_page_token = "" if number == 2 else str(number + 1)
        return reply

    return call


def test_the_lists_of_all_pages_are_joined():
    call = pages_of(lambda name: fleet_pb2.ListAxesResponse(axes=[{"axis": {"id": name}}]))
    reply = all_pages(call, fleet_pb2.ListAxesRequest())
    assert ([each.axis.id for each in reply.axes], reply.next_page_token) == (["0", "1", "2"], "")


def test_what_each_page_repeats_is_kept_once():
    call = pages_of(
        lambda name: plant_pb2.GetPlantResponse(axes=[{"id": name}], tree={"children": [{}]})
    )
    reply = all_pages(call, plant_pb2.GetPlantRequest(), "axes")
    assert ([each.id for each in reply.axes], len(reply.tree.children)) == (["0", "1", "2"], 1)
    assert not reply.next_page_token
