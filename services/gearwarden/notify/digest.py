"""Any number of alerts as one message of bounded length, incident by incident, in plain text."""

import datetime
import html
import json
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from urllib.parse import urlencode

from gearwarden.ledger.alerting.alerts import SEVERITY_RANK, Alert
from gearwarden.ledger.alerting.incidents import Incident, incidents_of, urgency

# As it travels, escaped. Slack folds a text at 8,000 characters, and Teams refuses 28 kB.
MOST_BYTES = 7000
_LONGEST_SUBJECT, _LONGEST_LINE = 150, 400
_MOST_KINDS, _MOST_OF_AN_INCIDENT, _MOST_LABELS = 5, 6, 6
_SITE, _ENDED = "Gearwarden itself", "/alerts?state=all"
_STATES = {"resolved": "ended", "acknowledged": "acknowledged", "shelved": "shelved"}


@dataclass(frozen=True)
class Digest:
    subject: str
    body: str
    severity: str  # the worst that has not ended, or nothing


def digest_of(alerts: Sequence[Alert], link: str) -> Digest:
    """Takes each alert once, in the order of the outbox, where an axis's causes precede their
    effects. The installation's own come first, as a stalled source silences many axes."""
    incidents = sorted(incidents_of(alerts), key=lambda each: each.kind != "system")
    # Room is kept for the last two lines.
    room = MOST_BYTES - _size([link]) - 150
    lines = _summary(incidents) if len(incidents) > 1 else []
    shown = 0
    for incident in incidents:
        for most in range(min(len(incident.alerts), _MOST_OF_AN_INCIDENT), 0, -1):
            if _size(lines + (block := _block(incident, most, link))) <= room:
                lines, shown = lines + block, shown + 1
                break
        else:
            break
    if left := len(incidents) - shown:
        lines.append(f"Not shown here: {_count(left, 'more incident')}.")
    ongoing = [each for each in incidents if each.state != "closed"]
    lines.append(f"All incidents: {link}/incidents" if ongoing else f"All alerts: {link}{_ENDED}")
    # A crash leads, whatever else is critical; the severity is the worst of all, for mail filters.
    lead = min(incidents, key=urgency)
    severity = max((each.severity for each in ongoing), key=SEVERITY_RANK.__getitem__, default="")
    return Digest(_subject(lead, len(incidents) - 1, severity), "\n".join(lines), severity)


def trial_digest(route: str, by: str, link: str) -> Digest:
    who = "Someone" if by == "anonymous" else by
    said = _line(f"{who} sent this to test the route {route}. Nothing needs doing.")
    body = f"{said}\n\nAll incidents: {link}/incidents"
    return Digest(f"[Gearwarden] Test of {route}", body, "info")


def _rank(alert: Alert) -> tuple[bool, int]:
    return alert.state == "resolved", -SEVERITY_RANK[alert.severity]


def _where(incident: Incident) -> str:
    axis_ids = incident.axis_ids
    if len(axis_ids) > 1:
        return f"{_line(incident.path.machine, 45)} ({len(axis_ids):,} axes)"
    return _line("".join(axis_ids), 60)


def _subject(lead: Incident, others: int, severity: str) -> str:
    where = _where(lead)
    text = f"[Gearwarden] {(severity or 'ended').capitalize()}: {_line(lead.title, 50)}"
    text += f" on {where}" * bool(where)
    more = f", and {_count(others, 'more incident')}" * bool(others)
    # A mail program would decode =?...?= as if we had encoded it.
    return _line(text.replace("=?", "= ?"), _LONGEST_SUBJECT - len(more)) + more


def _summary(incidents: Sequence[Incident]) -> list[str]:
    kinds = Counter((_word(each), each.title) for each in sorted(incidents, key=urgency))
    worst = list(kinds)[:_MOST_KINDS]
    lines = [f"{_count(len(incidents), 'incident')}:"]
    lines += [f"  {kinds[kind]:,} {kind[0]}: {_line(kind[1], 60)}" for kind in worst]
    if others := len(incidents) - sum(kinds[kind] for kind in worst):
        lines.append(f"  {others:,} of other kinds")
    return [*lines, ""]


def _block(incident: Incident, most: int, link: str) -> list[str]:
    alerts, lead = incident.alerts, incident.lead
    kept = sorted(alerts, key=lambda alert: (alert is not lead, _rank(alert)))[:most]
    lines, advice = [f"{_line(incident.title, 100)} on {_where(incident) or _SITE}"], set[str]()
    for axis_id in dict.fromkeys(alert.axis_id for alert in kept):
        own = [alert for alert in alerts if alert.axis_id == axis_id and alert in kept]
        if axis_id:
            labels = [f"{name} {value}" for name, value in own[-1].labels.items()][:_MOST_LABELS]
            about = ", ".join(filter(None, [own[-1].model, *labels]))
            lines.append(f"  {_line(f'{axis_id} ({about})' if about else axis_id, 200)}")
        for alert in own:
            raised = datetime.datetime.fromtimestamp(alert.raised_ns // 10**9, datetime.UTC)
            state = f", since {_STATES[alert.state]}" if alert.state in _STATES else ""
            told = f"{alert.title}. " * (alert.title not in alert.message) + alert.message
            lines.append(f"    {alert.severity.capitalize()}, {raised:%Y-%m-%d %H:%M} UTC{state}")
            lines.append(f"      {_line(told)}")
            if alert.action and alert.state != "resolved" and alert.action not in advice:
                lines.append(f"      To do: {_line(alert.action)}")
                advice.add(alert.action)
    if left := len(alerts) - len(kept):
        lines.append(f"  And {_count(left, 'more alert')}.")
    lines.append(f"  Open the incident: {link}/incidents?{urlencode({'id': incident.id})}")
    if lead.axis_id:
        lines.append(f"  Open the axis: {link}/axis?{urlencode({'id': lead.axis_id})}")
    return [*lines, ""]


def _word(incident: Incident) -> str:
    return "ended" if incident.state == "closed" else incident.severity


def _line(text: str, longest: int = _LONGEST_LINE) -> str:
    """Users' text starts no line or header of its own, and turns no text around."""
    plain = " ".join("".join(c if c.isprintable() else " " for c in text).split())
    return plain if len(plain) <= longest else f"{plain[: longest - 1]}…"


def _size(lines: Iterable[str]) -> int:
    return sum(len(json.dumps(html.escape(line, quote=False))) for line in lines)


def _count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'s' * (number != 1)}"
