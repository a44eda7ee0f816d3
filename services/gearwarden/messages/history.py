"""A ledger's history, its data's health and its corrections as protobuf messages."""

from gearwarden.ledger.data_health import SLOW_SAMPLING, health_state, suspect_readings
from gearwarden.ledger.ledger import Ledger
from gearwarden.ledger.notes import Correction, DetailChange
from gearwarden.ledger.periods import STEP_MINUTES, Period, StepName, periods_of
from gearwarden.ledger.status import AxisStatus
from gearwarden.ledger.suspects import Suspect
from gearwarden.load.samples import MINUTE_NS, SECOND_NS
from gearwarden.messages.translation import timestamp
from gearwarden.v1 import history_pb2 as pb


def history_response(
    ledger: Ledger, step: StepName, from_ns: int, to_ns: int
) -> pb.GetHistoryResponse:
    periods = periods_of(ledger, step, from_ns, to_ns)
    step_ns, left_out = STEP_MINUTES[step] * MINUTE_NS, ledger.notes.excluded
    excluded = sum(start < to_ns and end > from_ns for start, end in left_out)
    remarks = (
        (
            any(each.end_ns - each.start_ns > step_ns for each in periods),
            f"Older buckets are longer than one {step}, as the history is coarser with age.",
        ),
        (
            any(each.opening for each in periods),
            "The opening bucket holds all that was counted before there was a history, but for "
            "the life, which is given by the day.",
        ),
        (any(each.slowly_sampled for each in periods), SLOW_SAMPLING),
        (excluded, f"Spans that were excluded are left out: {excluded}."),
    )
    return pb.GetHistoryResponse(
        id=ledger.profile.axis.id,
        buckets=[bucket_message(each, ledger.profile.pack.rates_life) for each in periods],
        notes=[note for holds, note in remarks if holds],
    )


def bucket_message(period: Period, rated: bool) -> pb.Bucket:
    totals = period.totals
    return pb.Bucket(
        start=timestamp(period.start_ns),
        end=timestamp(period.end_ns),
        observed_s=totals.observed_ns / SECOND_NS,
        moving_s=totals.moving_ns / SECOND_NS,
        coverage_percent=period.coverage_percent,
        output_revolutions=totals.turns,
        mean_torque_nm=totals.mean_torque_nm,
        peak_torque_nm=totals.peak_torque_nm,
        mean_speed_rpm=totals.mean_speed_rpm,
        peak_speed_rpm=totals.peak_speed_rpm,
        life_used=totals.life_used if rated else None,
        shock_count=totals.shock_count,
        shock_budget_used=totals.shock_budget_used,
        sample_count=totals.samples,
        dropped_samples=totals.dropped_samples,
        mean_surface_temperature_c=period.mean_surface_temperature_c,
        highest=period.highest,
        slowly_sampled=period.slowly_sampled,
        opening=period.opening,
    )


def data_health(status: AxisStatus) -> pb.DataHealth:
    notes, totals = status.ledger.notes, status.totals
    observed_s = totals.observed_ns / SECOND_NS
    return pb.DataHealth(
        state=health_state(totals, status.data_problems),
        problems=[pb.DataProblem(**each._asdict()) for each in status.data_problems],
        sample_rate_hz=totals.samples / observed_s if observed_s else None,
        coverage_percent=status.coverage_percent,
        last_received_at=timestamp(notes.received_ns),
        bad_readings=totals.dropped_samples,
        latest_bad=notes.health.latest_bad,
        rejected_messages=notes.health.rejected_messages,
        latest_rejection=notes.health.latest_rejection,
        late_readings=notes.carry.late_readings,
        suspect_readings=suspect_readings(status.ledger),
        slowly_sampled=totals.slowly_sampled,
    )


def suspect_message(suspect: Suspect) -> pb.Suspect:
    return pb.Suspect(
        number=suspect.number,
        signal=suspect.signal,
        first_at=timestamp(suspect.first_ns),
        last_at=timestamp(suspect.last_ns),
        readings=suspect.readings,
        value=suspect.value,
        sentinel=suspect.sentinel,
        state=suspect.state,
    )


def correction_message(correction: Correction, rated: bool) -> pb.Correction:
    return pb.Correction(
        number=correction.number,
        kind=correction.kind,
        at=timestamp(correction.at_ns),
        by=correction.by,
        reason=correction.reason,
        from_time=timestamp(correction.from_ns),
        to_time=timestamp(correction.to_ns),
        life_used_before=correction.life_used_before if rated else None,
        life_used_after=correction.life_used_after if rated else None,
        observed_before_s=correction.observed_before_ns / SECOND_NS,
        observed_after_s=correction.observed_after_ns / SECOND_NS,
        detail=correction.detail,
        undone_by=correction.undone_by or 0,
    )


def change_message(change: DetailChange) -> pb.DetailChange:
    return pb.DetailChange(
        key=change.key,
        before=change.before,
        after=change.after,
        at=timestamp(change.at_ns),
        by=change.by,
    )
