"""The calls of TrendsService."""

import asyncio
import math
import time
from collections.abc import Iterator

from gearwarden.api.calls import Context, calls_of
from gearwarden.api.history import time_in
from gearwarden.api.reading import read_ledger
from gearwarden.errors import InputError, NotFoundError
from gearwarden.ledger.data_health import SLOW_SAMPLING
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.periods import STEP_MINUTES
from gearwarden.ledger.trend import Trend, trend_of, whole_range
from gearwarden.ledger.upkeep.evidence import SAMPLES_AFTER, SAMPLES_BEFORE, Excursion
from gearwarden.ledger.upkeep.waveforms import after_gaps, waveform_at
from gearwarden.load.samples import DAY_NS, LATEST_NS, MINUTE_NS, SECOND_NS
from gearwarden.messages.history import bucket_message
from gearwarden.messages.translation import timestamp
from gearwarden.reports.axis_charts import limits_of
from gearwarden.reports.canvas import AMBER, RED
from gearwarden.reports.phrases import has_waveform, span
from gearwarden.v1 import trends_pb2 as pb
from gearwarden.wording import readable

_USUAL_BUCKETS, _MOST_BUCKETS = 1500, 10_000
_WHOLE_PERCENT = 90
_UNITS = {"torque": "Nm", "speed": "rpm", "temperature": "°C"}
_LEVELS = {AMBER: "warning", RED: "critical"}
_THINNED = (
    f"The {SAMPLES_BEFORE} samples before the start and the {SAMPLES_AFTER} after it are all kept. "
    "Further out, fast data is thinned to the sample with the highest torque in each 50 to 100 ms."
)


async def get_trend(context: Context, request: pb.GetTrendRequest) -> pb.GetTrendResponse:
    if request.max_buckets > _MOST_BUCKETS:
        raise InputError("max_buckets", f"must be at most {_MOST_BUCKETS:,}")
    ledger = await read_ledger(context, request.id, request.reducer_number, history=True)
    return await asyncio.to_thread(trend_response, ledger, request, time.time_ns())


def trend_response(ledger: Ledger, request: pb.GetTrendRequest, now_ns: int) -> pb.GetTrendResponse:
    ledger.preview(now_ns)
    first_ns, last_ns = whole_range(ledger, now_ns)
    from_ns, to_ns = time_in(request, "from_time", first_ns), time_in(request, "to_time", last_ns)
    # One end alone may lie beyond all of the data.
    if from_ns >= to_ns and not request.HasField("to_time"):
        to_ns = min(max(now_ns, from_ns + DAY_NS), LATEST_NS)
    elif from_ns >= to_ns and not request.HasField("from_time"):
        from_ns = max(to_ns - DAY_NS, 0)
    if from_ns >= to_ns:
        raise InputError("from_time", "must lie before the end of the range")
    trend = trend_of(ledger, from_ns, to_ns, request.max_buckets or _USUAL_BUCKETS, now_ns)
    rated = ledger.profile.pack.rates_life
    markers = (each for each in _markers(ledger) if from_ns <= each.at.ToNanoseconds() < to_ns)
    return pb.GetTrendResponse(
        id=ledger.profile.axis.id,
        from_time=timestamp(from_ns),
        to_time=timestamp(to_ns),
        step=trend.step,
        buckets=[bucket_message(each, rated) for each in trend.periods],
        life_used_before=trend.life_used_before if rated else None,
        blanks=[
            pb.BlankSpan(kind=kind, from_time=timestamp(start), to_time=timestamp(end), reason=why)
            for start, end, kind, why in trend.blanks
        ],
        limits=_limits(ledger),
        markers=sorted(markers, key=lambda each: each.at.ToNanoseconds()),
        notes=_notes(ledger, trend),
    )


def _limits(ledger: Ledger) -> list[pb.SignalLimit]:
    return [
        pb.SignalLimit(
            signal=signal,
            title=title,
            value=value,
            unit=_UNITS[signal],
            level=_LEVELS.get(colour, "rating"),
        )
        for signal, limits in limits_of(ledger.profile).items()
        for title, value, colour in limits
        if math.isfinite(value) and value
    ]


def _markers(ledger: Ledger) -> Iterator[pb.TrendMarker]:
    for work in ledger.archive.service:
        yield pb.TrendMarker(
            kind="service",
            at=timestamp(work.at_ns),
            title=": ".join(filter(None, (work.kind.capitalize(), ", ".join(work.intervals)))),
            detail=": ".join(filter(None, (work.by, work.note))),
        )
    for each in ledger.archive.excursions:
        if not each.set_aside_by:
            yield pb.TrendMarker(
                kind="excursion",
                at=timestamp(each.start_ns),
                title=each.title,
                detail=_against_limit(each),
                has_waveform=has_waveform(each),
            )


def _against_limit(excursion: Excursion) -> str:
    value, limit = (readable(each, excursion.unit) for each in (excursion.value, excursion.limit))
    return f"{value}, against a limit of {limit}"


def _notes(ledger: Ledger, trend: Trend) -> list[str]:
    step_ns = STEP_MINUTES[trend.step] * MINUTE_NS
    thinned = (run for run in ledger.archive.thinned if not run.set_aside_by)
    remarks = (
        (
            any(each.end_ns - each.start_ns > step_ns for each in trend.periods),
            "Older data is coarser: minutes are kept for 12 hours, hours for 35 days, then days.",
        ),
        (
            any(each.kind == "totals_only" for each in trend.blanks),
            "An earlier release kept only totals for part of this range, and the life by the day.",
        ),
        (
            any(each.coverage_percent < _WHOLE_PERCENT for each in trend.periods[1:-1]),
            "A gap within one minute, hour or day is not shaded. It lowers the time with data.",
        ),
        (any(each.slowly_sampled for each in trend.periods), SLOW_SAMPLING),
        (
            any(run.first_ns < trend.to_ns and run.last_ns >= trend.from_ns for run in thinned),
            "Not every overload is marked: only the first, the latest and the worst are kept.",
        ),
    )
    return [note for holds, note in remarks if holds]


async def get_waveform(context: Context, request: pb.GetWaveformRequest) -> pb.GetWaveformResponse:
    return waveform_response(
        await read_ledger(context, request.id, request.reducer_number), request
    )


def waveform_response(ledger: Ledger, request: pb.GetWaveformRequest) -> pb.GetWaveformResponse:
    at_ns, axis_id = time_in(request, "at") if request.HasField("at") else None, request.id
    if not (waveform := waveform_at(ledger.archive.excursions, at_ns)):
        when = "" if at_ns is None else " for that time"
        raise NotFoundError("", f"no waveform of an overload of {axis_id} is kept{when}")
    start_ns, later = waveform.start_ns, waveform.later_peaks
    notes = [_THINNED] + [
        f"The worst sample, {readable(abs(torque_nm), 'Nm')} at {readable(abs(speed_rpm), 'rpm')}, "
        f"came {span((time_ns - start_ns) / SECOND_NS)} after the start; the rest is not kept."
        for time_ns, speed_rpm, torque_nm in later
    ]
    traced, gap_s = waveform.traced, ledger.profile.axis.max_gap_s
    resumed_ns = {traced[n][0] for n in after_gaps([p[0] / SECOND_NS for p in traced], gap_s)}
    return pb.GetWaveformResponse(
        id=axis_id,
        started_at=timestamp(start_ns),
        broken=[f"{each.title}: {_against_limit(each)}" for each in waveform.excursions],
        points=[
            pb.WaveformPoint(
                at=timestamp(time_ns),
                offset_s=(time_ns - start_ns) / SECOND_NS,
                speed_rpm=speed_rpm,
                torque_nm=torque_nm,
                apart=apart,
                after_gap=time_ns in resumed_ns,
            )
            for apart, points in ((False, traced), (True, later))
            for time_ns, speed_rpm, torque_nm in points
        ],
        limits=[each for each in _limits(ledger) if each.signal != "temperature"],
        set_aside_by=waveform.set_aside_by or 0,
        notes=notes,
    )


CALLS = calls_of(pb, "TrendsService", read={"GetTrend": get_trend, "GetWaveform": get_waveform})
