"""A starting axes file, from the tags of a census."""

from collections.abc import Sequence

from gearwarden.intake.discovery import roles
from gearwarden.intake.discovery.census import TagFacts
from gearwarden.intake.discovery.suggestion import UNKNOWN, SuggestedAxis, axis_of, named_groups
from gearwarden.intake.files.long_form import names_a_sender
from gearwarden.intake.files.table import unit_in
from gearwarden.intake.formats.ros import EFFORT_DOUBT
from gearwarden.intake.signals.converter import Drive
from gearwarden.load.samples import SECOND_NS

_GAP_S = Drive().max_gap_ns / SECOND_NS
_MOST_WHERE = 8
# Their senders report by exception unless they are told to do otherwise.
BY_EXCEPTION = ("sparkplug", "opcua")


def axes_of_tags(tags: Sequence[TagFacts], *, of_feed: bool) -> list[SuggestedAxis]:
    numeric = [each for each in tags if each.minimum is not None]
    telling = telling_attributes(tags)
    axes = []
    for axis_id, group in named_groups([candidate_of(each, telling) for each in numeric]):
        axis = axis_of(axis_id, group, "tag")
        used = [
            group[key].facts
            for key in axis.signals
            if key in group and key != "surface_temperature"
        ]
        if used:
            _settle_holds(axis, used)
            _settle_clock(axis, used, of_feed)
        if axis.signals["torque"]["tag"] == "effort" and group["torque"].facts.format == "ros":
            axis.notes["torque"] += f"; effort is {EFFORT_DOUBT}"
        axes.append(axis)
    return axes


def telling_attributes(tags: Sequence[TagFacts]) -> list[str]:
    """The fewest that tell apart the senders of each tag; and any that names a device, as more
    devices may come than have been seen."""
    by_tag: dict[str, list[TagFacts]] = {}
    for each in tags:
        if any(map(roles.names_a_signal, [each.tag, *each.attributes.values()])):
            by_tag.setdefault(each.tag, []).append(each)
    names = list(
        dict.fromkeys(k for same in by_tag.values() for each in same for k in each.attributes)
    )
    chosen = [name for name in names if name in ("device", "deviceName")]

    def told_apart(attributes: list[str]) -> int:
        return len(
            {
                (each.tag, *map(each.attributes.get, attributes))
                for same in by_tag.values()
                for each in same
            }
        )

    names.sort(
        key=lambda name: (name in ("topic", "key"), not (name == "name" or names_a_sender(name)))
    )
    for name in names:
        if len(chosen) < _MOST_WHERE - 1 and told_apart([*chosen, name]) > told_apart(chosen):
            chosen.append(name)
    return chosen


def candidate_of(facts: TagFacts, telling: list[str]) -> roles.Candidate:
    attributes = facts.attributes
    where = {name: attributes[name] for name in telling if name in attributes}
    if not any(map(roles.names_a_signal, [facts.tag, *where.values()])):
        where |= dict([each for each in attributes.items() if roles.names_a_signal(each[1])][:1])
    return roles.Candidate(
        facts.tag,
        {"tag": facts.tag} | ({"where": where} if where else {}),
        facts.unit or unit_in(facts.tag),
        sender=" ".join(where.values()),
        span=(facts.minimum, facts.maximum),
        facts=facts,
    )


def _settle_holds(axis: SuggestedAxis, used: list[TagFacts]) -> None:
    """Holding a polled value books an outage as load, and not holding a reported one loses time."""
    # A sender repeats its values when it connects, and some do so as a heartbeat.
    polled = any(
        5 * each.repeated_values > each.readings and (each.rate_hz or 0) * _GAP_S > 1
        for each in used
    )
    silent = any(each.longest_gap_s > _GAP_S for each in used)
    if all(each.format == "mtconnect" for each in used) or (
        not polled and all(each.format in BY_EXCEPTION for each in used)
    ):
        axis.options["on_change"] = "true"
        axis.option_notes["on_change"] = f"{used[0].format} sends a value when it changes"
    elif silent and not polled:
        axis.options["on_change"] = UNKNOWN
        axis.option_notes["on_change"] = (
            f"true if silences of over {_GAP_S:g} s are steady values, false if they are outages"
        )


def _settle_clock(axis: SuggestedAxis, used: list[TagFacts], of_feed: bool) -> None:
    if of_feed and any(2 * each.unstamped > each.readings for each in used):
        time, note = {"source": "broker"}, "the messages have no stamp that can be read"
    elif of_feed and any(3 * each.repeated_stamps > each.readings for each in used):
        time = {"source": UNKNOWN}
        note = "the stamps are frozen or too coarse: broker, or message once the sender is mended"
    elif of_feed and any(each.local_stamps for each in used):
        time, note = (
            {"zone": UNKNOWN},
            "the stamps have no offset: UTC, or a zone such as Europe/Berlin",
        )
    else:
        return
    axis.signals = {"time": time} | axis.signals
    axis.notes["time"] = note
