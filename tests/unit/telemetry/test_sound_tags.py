"""The short way through a gateway's message gives what the whole dialect gives."""

import json
import random

import pytest

from gearwarden.intake.messages.dispatch import Intake
from gearwarden.intake.messages.piece import Message, Unusable
from gearwarden.intake.messages.sound_tags import SoundTags
from gearwarden.intake.signals.block import Signals

NOW_MS = 1_772_438_400_000
BLOCKS = {
    "plain": {"speed": {"tag": "n"}, "torque": {"tag": "m"}},
    "sharing": {"speed": {"tag": "n"}, "torque": {"tag": "m2"}, "time": {"zone": "Asia/Tokyo"}},
    "part": {"speed": {"tag": "j.0"}, "torque": {"tag": "j.1"}},
    "picky": {"speed": {"tag": "w"}, "torque": {"tag": "x"}, "where": {"deviceName": "plc"}},
    "late": {"speed": {"tag": "b"}, "torque": {"tag": "c"}, "time": {"source": "broker"}},
    "seconds": {"speed": {"tag": "s"}, "torque": {"tag": "u"}, "time": {"unit": "s"}},
}
TAGS = ["n", "m", "m2", "other"] * 8 + ["j", "j.0", "w", "b", "s"]
ODD = [None, True, False, "", "7", "Bad", "uncertain", 0, 0.0, -1, 192, 10**400, 1e308, [], [1, 2]]
ODD += [{}, float("nan"), "1601-01-01T00:00:00Z", "2026-03-02 08:00:00", "x" * 301, "plain"]
OTHER_KEYS = [
    "payload",
    "op",
    "__deleted",
    "torque_nm",
    "axis_id",
    "samples",
    "values",
    "v",
    "vals",
]


def document(draw):
    def odd(item):
        if draw.random() < 0.1:
            item[draw.choice([*item, *item, *item, *OTHER_KEYS])] = draw.choice(ODD)
        if draw.random() < 0.05:
            del item[draw.choice(list(item))]
        return item

    def item(tag, value, time, **more):
        number = draw.choice([draw.uniform(-9, 9), draw.randrange(9)])
        return odd(
            {tag: draw.choice(TAGS), value: number, time: NOW_MS + draw.randrange(9), **more}
        )

    some = range(draw.randrange(4))
    return draw.choice(
        [
            odd({"timestamp": NOW_MS, "values": [item("id", "v", "t", q=True) for _ in some]}),
            item("id", "v", "t", q=True),
            item("tagName", "value", "timestamp", success=True, deviceName="plc"),
            odd({"seq": 1, "vals": [item("id", "val", "ts", qc=3) for _ in some]}),
        ]
    )


def outcomes(messages, format, own_topic, listening):
    intake, found = Intake(), []
    intake.use({name: Signals.model_validate(block) for name, block in BLOCKS.items()})
    if listening:
        intake.on_readings = lambda r: found.append(
            (r.format, r.tags, repr(r.times), r.values, r.attributes, r.origins, r.why_bad)
        )
    for message in messages:
        try:
            found.append(repr(intake.take(message, format, own_topic=own_topic)))
        except Unusable as fault:
            found.append((fault.reason, str(fault)))
        found.append(dict(intake.passed_over))
    return found


@pytest.mark.parametrize("listening", [False, True])
@pytest.mark.parametrize(
    ("format", "own_topic"), [(None, False), (None, True), ("kepware", False), ("litmus", False)]
)
def test_any_message_reads_as_it_does_the_long_way(monkeypatch, format, own_topic, listening):
    draw, short, read = random.Random(f"{format}{own_topic}{listening}"), [], SoundTags.read
    messages = [
        Message(draw.choice(["plant", ""]), draw.choice([None, b"plain"]), payload.encode(), NOW_MS)
        for payload in (json.dumps(document(draw)) for _ in range(600))
    ]
    monkeypatch.setattr(SoundTags, "read", lambda *given: short.append(read(*given)) or short[-1])
    quick = outcomes(messages, format, own_topic, listening)
    assert sum(map(bool, short)) > 80
    monkeypatch.setattr(SoundTags, "read", lambda *_: None)
    for one, other in zip(quick, outcomes(messages, format, own_topic, listening), strict=True):
        assert one == other
