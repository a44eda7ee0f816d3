"""An axis's status as a protobuf message."""

import datetime
import math
from collections.abc import Iterator
from dataclasses import asdict

from gearwarden.ledger.ledger import ServiceRecord
from gearwarden.ledger.status import AxisStatus
from gearwarden.ledger.unwatched import unwatched
from gearwarden.ledger.upkeep.evidence import Excursion
from gearwarden.load.samples import HOUR_NS, SECOND_NS
from gearwarden.messages import translation
from gearwarden.messages.alerts import alert_message
from gearwarden.messages.history import (
    change_message,
    correction_message,
    data_health,
    suspect_message,
)
from gearwarden.v1 import fleet_pb2 as pb

_NO_TERMS = "No warranty terms are known. Enter those of your contract for this axis."


def axis_response(status: AxisStatus, *, with_history: bool = True) -> pb.GetAxisResponse:
    ledger, totals = status.ledger, status.totals
    profile, archive, rated = ledger.profile, ledger.archive, ledger.profile.pack.rates_life
    reply = pb.GetAxisResponse(
        id=profile.axis.id,
        model=profile.model,
        observed_s=totals.observed_ns / SECOND_NS,
        moving_s=totals.moving_ns / SECOND_NS,
        output_revolutions=totals.turns,
        mean_torque_nm=status.mean_torque_nm,
        peak_torque_nm=totals.peak_torque_nm,
        life_used=status.life_used if rated else 0,
        shock_count=totals.shock_count,
        shock_budget_used=totals.shock_budget_used,
        warranty=_warranty(status),
        alerts=map(alert_message, status.alerts),
        axis=translation.build(profile.axis, pb.Axis()),
        mean_speed_rpm=status.mean_speed_rpm,
        peak_speed_rpm=totals.peak_speed_rpm,
        sample_count=totals.samples,
        dropped_samples=totals.dropped_samples,
        first_observed_at=translation.timestamp(totals.first_ns),
        last_observed_at=translation.timestamp(totals.last_ns),
        coverage_percent=status.coverage_percent,
        hours_run=status.hours_run,
        grease_age_h=status.grease_age_h,
        grease_due_on=_day(status.grease_due_on),
        life_ends_on=_day(status.life_ends_on),
        bearing_life_used=totals.bearing_life_used if totals.bearing_life_used else None,
        latest=ledger.notes.latest,
        notes=status.notes,
        excursion_counts=ledger.notes.evidence.counts,
        reducer_number=ledger.notes.reducer_number,
        rules_hash=profile.pack.hash,
        catalog_hash=profile.catalog_hash,
        vendor=profile.family.manifest.vendor,
        registered_by=ledger.notes.registered_by,
        design=_against_design(status),
        data_health=data_health(status),
        forgotten_changes=archive.forgotten_changes,
        service_due=[
            pb.ServiceDue(
                name=each.interval.name,
                work=each.interval.work,
                used_share=each.used_share,
                due_on=_day(due_on),
                description=each.description,
            )
            for each, due_on in status.service_due
        ],
        unrated=not rated,
        no_shock_budget=not profile.counts_shock_budget,
        inspection_due=status.upkeep.inspection,
        shocks_uncounted=not math.isfinite(profile.shock_threshold_nm),
    )
    if with_history:
        reply.unwatched.extend(pb.UnwatchedCheck(**asdict(each)) for each in unwatched(ledger))
        reply.excursions.extend(map(_excursion, archive.excursions))
        reply.service_history.extend(map(_service, archive.service))
        reply.suspects.extend(map(suspect_message, archive.suspects))
        reply.corrections.extend(correction_message(each, rated) for each in archive.corrections)
        reply.detail_changes.extend(map(change_message, archive.detail_changes))
    return reply


def _against_design(status: AxisStatus) -> Iterator[pb.DesignFigure]:
    profile, totals = status.ledger.profile, status.totals
    if not profile.design:
        return
    duty = 100 * totals.moving_ns / totals.observed_ns if totals.observed_ns else math.nan
    life_h = totals.observed_ns / HOUR_NS / totals.life_used if totals.life_used else math.nan
    scope = profile.design_scope(profile.design)
    for name, title, unit, measured in (
        ("duty_percent", "Duty", "%", duty),
        ("mean_speed_rpm", "Mean speed", "rpm", status.mean_speed_rpm),
        ("peak_speed_rpm", "Peak speed", "rpm", totals.peak_speed_rpm),
        ("mean_torque_nm", "Mean torque", "Nm", status.mean_torque_nm),
        ("peak_torque_nm", "Peak torque", "Nm", totals.peak_torque_nm),
        ("life_machine_h", "Life, pauses included", "h", life_h),
    ):
        if not math.isfinite(designed := float(scope.value(name))):
            continue
        figure = pb.DesignFigure(name=name, title=title, unit=unit, designed=designed)
        if totals.moving_ns and math.isfinite(measured):
            figure.measured = measured
            if designed:
                figure.percent = 100 * measured / designed
        yield figure


def _day(day: datetime.date | None) -> str:
    return day.isoformat() if day else ""


def _warranty(status: AxisStatus) -> pb.Warranty:
    warranty, own = status.warranty, status.ledger.profile.family.from_user
    return pb.Warranty(
        state=pb.WarrantyState.Value(f"WARRANTY_STATE_{status.warranty_state.upper()}"),
        ends_on=_day(warranty.ends_on),
        clocks=[
            pb.WarrantyClock(
                id=clock.id,
                description=clock.description,
                used_share=clock.used_share,
                ends_on=_day(clock.ends_on),
                limit_h=clock.limit_h,
            )
            for clock in warranty.clocks
        ],
        hours_end_on=_day(status.warranty_hours_end_on),
        source=warranty.source,
        notes=[_NO_TERMS] if own and not warranty.clocks else warranty.notes,
    )


def _excursion(excursion: Excursion) -> pb.Excursion:
    return pb.Excursion(
        check=excursion.check,
        title=excursion.title,
        source=excursion.source,
        started_at=translation.timestamp(excursion.start_ns),
        duration_s=(excursion.end_ns - excursion.start_ns) / SECOND_NS,
        value=excursion.value,
        limit=excursion.limit,
        unit=excursion.unit,
        ongoing=excursion.ongoing,
        outside_ratings=excursion.outside_ratings,
        under_warranty=excursion.under_warranty,
        set_aside_by=excursion.set_aside_by or 0,
        trace=[
            pb.TracePoint(
                offset_s=(time_ns - excursion.start_ns) / SECOND_NS,
                speed_rpm=speed_rpm,
                torque_nm=torque_nm,
            )
            for time_ns, speed_rpm, torque_nm in excursion.waveform
        ],
    )


def _service(record: ServiceRecord) -> pb.ServiceRecord:
    return pb.ServiceRecord(
        kind=record.kind,
        at=translation.timestamp(record.at_ns),
        by=record.by,
        note=record.note,
        model=record.model,
        hours_run=record.hours_run,
        life_used=0 if record.unrated else record.life_used,
        intervals=record.intervals,
        unrated=record.unrated,
    )
