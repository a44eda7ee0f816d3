"""The machine maker's own service intervals: how far each has run, and its alert."""

import datetime
import hashlib
from dataclasses import dataclass, replace

from gearwarden.ledger.alerting.alerts import Alert
from gearwarden.ledger.axis import Axis, ServiceInterval
from gearwarden.ledger.counting.totals import Totals
from gearwarden.ledger.notes import LedgerNotes, Mark, day_of
from gearwarden.ledger.profile import Profile
from gearwarden.ledger.upkeep.warranty import _months_after
from gearwarden.load.samples import HOUR_NS
from gearwarden.wording import rounded

RULE_PREFIX = "service_due."
DUE_SOON_SHARE = 0.9


@dataclass(frozen=True)
class Standing:
    """Of one interval, since it was last done."""

    interval: ServiceInterval
    since: datetime.date
    hours: float
    revolutions: float
    ends_on: datetime.date | None  # by its months
    used_share: float  # of the limit that is nearest
    description: str


def standings(axis: Axis, notes: LedgerNotes, totals: Totals, now_ns: int) -> list[Standing]:
    return [_standing(each, axis, notes, totals, now_ns) for each in axis.service_intervals]


def _standing(
    interval: ServiceInterval, axis: Axis, notes: LedgerNotes, totals: Totals, now_ns: int
) -> Standing:
    done, stated = notes.intervals_done.get(interval.name), interval.last_done
    if done and not (stated and stated > day_of(done.at_ns)):
        since, before_h = day_of(done.at_ns), 0.0
    else:
        dates = (stated, axis.commissioned, axis.delivered, axis.shipped)
        since = next(filter(None, dates), day_of(notes.health.registered_ns or now_ns))
        done, before_h = Mark(), axis.hours_run - interval.last_done_at_h
    moving = axis.count_hours == "moving"
    run_ns = totals.moving_ns - done.moving_ns if moving else totals.observed_ns - done.observed_ns
    hours, revolutions = max(before_h + run_ns / HOUR_NS, 0), max(totals.turns - done.turns, 0)
    shares, words, ends_on = [], [], None
    for used, limit, unit in (
        (hours, interval.hours, "hours"),
        (revolutions, interval.revolutions, "revolutions"),
    ):
        if limit:
            shares.append(used / limit)
            words.append(f"{rounded(round(used, 1))} of {rounded(limit)} {unit} are used.")
    if interval.months:
        ends_on = _months_after(since, interval.months)
        shares.append(max((day_of(now_ns) - since).days, 0) / (ends_on - since).days)
        words.append(f"{interval.months} months from {since} end on {ends_on}.")
    return Standing(interval, since, hours, revolutions, ends_on, max(shares), " ".join(words))


def due_alerts(profile: Profile, notes: LedgerNotes, totals: Totals, now_ns: int) -> list[Alert]:
    """Those that should be open now."""
    found = standings(profile.axis, notes, totals, now_ns)
    return [
        _alert(each, profile, notes, now_ns) for each in found if each.used_share >= DUE_SOON_SHARE
    ]


def _alert(standing: Standing, profile: Profile, notes: LedgerNotes, now_ns: int) -> Alert:
    interval, axis, due = standing.interval, profile.axis, standing.used_share >= 1
    rule, title = RULE_PREFIX + interval.name, f"Service is due{'' if due else ' soon'}"
    work = interval.work or interval.name
    alert = Alert(
        id="",
        axis_id=axis.id,
        model=profile.model,
        rule=rule,
        severity="warning" if due else "info",
        state="firing",
        title=f"{title}: {work}",
        message=f"{title}: {work}. {standing.description}",
        action=f"Do the work, then record it in the plan, or as maintenance ({interval.name}).",
        source="service_intervals of the axis",
        raised_ns=now_ns,
        last_seen_ns=now_ns,
        rules_hash=profile.pack.hash,
        catalog_hash=profile.catalog_hash,
        labels=axis.labels,
        value=100 * standing.used_share,
        limit=100,
        utilisation=standing.used_share,
        unit="%",
    )
    # From a count, so that any worker gives the same alert the same id.
    count = notes.alerts.times_raised.get(rule, 0) + 1
    identity = f"{axis.id}\n{notes.reducer_number}\n{rule}\nnumber {count}"
    return replace(alert, id=hashlib.sha256(identity.encode()).hexdigest()[:16])


def carried_over(axis: Axis, notes: LedgerNotes, totals: Totals, now_ns: int) -> dict[str, Mark]:
    """For the next reducer's ledger, which starts from nothing while the machine runs on."""
    marks = {}
    for each in standings(axis, notes, totals, now_ns):
        midnight = datetime.datetime.combine(each.since, datetime.time(), datetime.UTC)
        at_ns, run_ns = round(midnight.timestamp()) * 10**9, round(each.hours * HOUR_NS)
        marks[each.interval.name] = Mark(at_ns, -run_ns, -run_ns, -each.revolutions)
    return marks
