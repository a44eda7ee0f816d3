"""The Configurator service."""

import asyncio
import io

from gearwarden.api.calls import Context, calls_of
from gearwarden.api.uploads import read_upload
from gearwarden.errors import InputError
from gearwarden.messages import sizing_files
from gearwarden.messages.reducers import model_in
from gearwarden.reports.brief import Brief, TraceSummary
from gearwarden.reports.sizing import judged_with_working, sizing_report
from gearwarden.reports.title_block import TitleBlock
from gearwarden.reports.unit_systems import units_called
from gearwarden.v1 import configurator_pb2 as pb
from gearwarden.v1.selection_pb2 import SelectRequest


async def get_sizing_report(
    context: Context, request: pb.GetSizingReportRequest
) -> pb.GetSizingReportResponse:
    def written() -> pb.GetSizingReportResponse:
        title = TitleBlock.of({name: getattr(request, name) for name in TitleBlock._fields})
        units = units_called(request.units)
        trace = TraceSummary.parsed(request.trace_summary, "trace_summary")
        brief = Brief(SelectRequest(duty=request.duty), trace)
        case = brief.case()
        library, model = model_in(context.library, request)
        result = judged_with_working(library, model, case)
        html = sizing_report(library, brief, result, title=title, units=units)
        return pb.GetSizingReportResponse(html=html, order_code=result.order_code)

    return await asyncio.to_thread(written)


async def get_duty_from_file(
    context: Context, request: pb.GetDutyFromFileRequest
) -> pb.GetDutyFromFileResponse:
    duty = await asyncio.to_thread(
        read_upload, _file(request.content), request.name, sizing_files.duty_in, by_suffix=True
    )
    return pb.GetDutyFromFileResponse(duty=duty)


async def get_trace_preview(
    context: Context, request: pb.GetTracePreviewRequest
) -> pb.GetTracePreviewResponse:
    file = _file(request.content)
    return await asyncio.to_thread(read_upload, file, request.name, sizing_files.trace_preview)


def _file(content: bytes) -> io.BytesIO:
    if not content:
        raise InputError("content", "is empty")
    return io.BytesIO(content)


CALLS = calls_of(
    pb,
    "ConfiguratorService",
    read={
        "GetSizingReport": get_sizing_report,
        "GetDutyFromFile": get_duty_from_file,
        "GetTracePreview": get_trace_preview,
    },
)
