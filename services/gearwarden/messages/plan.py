"""A plan as a protobuf message."""

import datetime

from gearwarden.ledger.places import path_of
from gearwarden.ledger.upkeep.plan import GAPS, GreaseTotal, Plan, Work
from gearwarden.v1 import plan_pb2 as pb


def plan_response(plan: Plan, shown: slice, today: datetime.date) -> pb.GetPlanResponse:
    return pb.GetPlanResponse(
        work=[_work(each, today) for each in plan.work[shown]],
        spares=[
            pb.SpareReducer(
                model=each.model,
                vendor=each.vendor,
                count=len(each.axis_ids),
                first_due_on=each.first_due_on.isoformat(),
                axis_ids=each.axis_ids,
            )
            for each in plan.spares
        ],
        grease=map(_grease, plan.grease),
        gaps=[
            pb.PlanGap(cause=gap, description=GAPS[gap], axis_ids=axis_ids)
            for gap, axis_ids in plan.gaps.items()
        ],
        today=today.isoformat(),
        total_count=len(plan.work),
        overdue_count=sum(_is_overdue(each, today) for each in plan.work),
    )


def _is_overdue(work: Work, today: datetime.date) -> bool:
    """What is past its limit on a running axis is dated by its latest data, which is today."""
    return work.job.used_share > 1 or work.due_on < today


def _work(work: Work, today: datetime.date) -> pb.PlannedWork:
    site, line, machine = path_of(work.axis.labels)
    return pb.PlannedWork(
        axis_id=work.axis.id,
        kind=work.job.kind,
        due_on=work.due_on.isoformat(),
        id=work.id,
        title=work.title,
        reason=work.reason,
        overdue=_is_overdue(work, today),
        site=site,
        line=line,
        machine=machine,
        model=work.axis.model,
        interval=work.job.interval,
        grease=work.grease.name if work.grease else "",
        grease_least_cc=work.grease.least_cc if work.grease else None,
        grease_most_cc=work.grease.most_cc if work.grease else None,
    )


def _grease(total: GreaseTotal) -> pb.GreaseTotal:
    known = total.regreasings > len(total.unknown_axis_ids)
    return pb.GreaseTotal(
        name=total.name,
        regreasings=total.regreasings,
        least_cc=total.least_cc if known else None,
        most_cc=total.most_cc if known else None,
        unknown_axis_ids=total.unknown_axis_ids,
    )
