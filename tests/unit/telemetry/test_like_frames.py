"""Frames that are read by the layout of an earlier one give what they give when parsed."""

import math

import numpy as np
import pytest

from gearwarden.intake.formats.frames import fields_of
from gearwarden.intake.messages import like_frames
from gearwarden.intake.messages.dispatch import Intake
from gearwarden.intake.messages.like_frames import LikeFrames
from gearwarden.intake.messages.piece import Message
from gearwarden.load.conversion import Conversion
from gearwarden.load.samples import LATEST_NS, Samples, outline_together
from gearwarden.v1.telemetry_pb2 import Relay, TelemetryFrame

AXES = {"a": None, "bb": None, "ü": None, "late": Conversion(time={"source": "broker"})}
START_NS = 1_772_438_400 * 10**9


@pytest.fixture
def intake():
    made = Intake()
    made.use(AXES)
    return made


def frame(random, axis_id, spaced, count=3):
    motion = random.choice(["speed_rpm", "position", "radial_n"], p=[0.8, 0.15, 0.05])
    names = [motion, "torque_nm", *["ambient_c"] * random.integers(2)]
    fields = {name: random.normal(0, 9, count) for name in names}
    starts_ns = [START_NS + random.integers(10**15), LATEST_NS - 1, 5, -5]
    start_ns, period_ns = int(random.choice(starts_ns, p=[0.85, *[0.05] * 3])), 300
    if spaced:
        fields |= {"start_time_ns": start_ns, "period_ns": period_ns + random.integers(2)}
    else:
        fields["time_ns"] = start_ns + period_ns * np.arange(count)
    extras = [{}, {"converted": True}, {"local": True}, {"relay": Relay(ignored_keys=["x"])}]
    fields |= extras[random.choice(4, p=[0.7, 0.1, 0.1, 0.1])]
    return TelemetryFrame(axis_id=axis_id, **fields).SerializeToString()


def mangled(random, sent):
    sent, kind = bytearray(sent), random.random()
    if kind < 0.4:
        sent[random.integers(len(sent))] = random.choice([0, 0x7F, 0xFF, random.integers(256)])
    elif kind < 0.45:
        del sent[random.integers(len(sent)) :]
    elif kind < 0.5:
        sent += TelemetryFrame(axis_id="a", torque_nm=[1] * random.integers(2)).SerializeToString()
    return bytes(sent)


def described(piece):
    samples = piece.readings
    arrays = {"t": samples.time_ns, "s": samples.speed_rpm, "q": samples.torque_nm}
    piece.readings = {name: each.tobytes() for name, each in (arrays | samples.optional).items()}
    return piece


@pytest.mark.parametrize("spaced", [False, True])
def test_a_frame_is_read_as_by_itself_or_left_alone(intake, spaced):
    random, reader, read = np.random.default_rng(0), LikeFrames(), 0
    for _ in range(40):
        ids = random.choice([*AXES, "unknown"], 100, p=[0.4, 0.4, 0.1, 0.05, 0.05])
        sent = [None, b"", *(mangled(random, frame(random, each, spaced)) for each in ids)]
        for value, piece in zip(sent, reader.read(sent, intake.as_sent), strict=True):
            if piece:
                read += 1
                [alone] = intake.take(Message("", b"bb", value, 1), own_topic=True)
                assert described(piece) == described(alone)
    assert read > 1500


@pytest.mark.parametrize("stamps", ["time_ns", "start_time_ns"])
def test_sound_frames_of_any_size_are_all_read_and_outlined(intake, stamps):
    def sound(number, count):
        first_ns = START_NS + number
        timed = {"time_ns": range(first_ns, first_ns + count)}
        timed = timed if stamps == "time_ns" else {"start_time_ns": first_ns, "period_ns": 1}
        load = {"speed_rpm": [number] * count, "torque_nm": range(count)}
        return TelemetryFrame(axis_id="a", **timed, **load).SerializeToString()

    counts = [1, 4000, 500] * 20
    pieces = LikeFrames().read([sound(*each) for each in enumerate(counts)], intake.as_sent)
    for number, (piece, count) in enumerate(zip(pieces, counts, strict=True)):
        assert piece.readings.outline == [(number, number), (0, count - 1)]
        assert piece.readings.span_ns == (START_NS + number, START_NS + number + count - 1)


def test_a_long_message_that_is_no_frame_is_soon_left_alone(intake, monkeypatch):
    walked = []

    def counting(body):
        for each in fields_of(body):
            walked.append(each)
            yield each

    monkeypatch.setattr(like_frames, "fields_of", counting)
    assert LikeFrames().read([b"\n\x01a" + bytes(100_000)], intake.as_sent) == [None]
    assert 0 < len(walked) < 1000


def test_only_finite_samples_whose_stamps_rise_get_an_outline_and_no_slice_inherits_it():
    random, parts = np.random.default_rng(0), []
    for count in random.integers(1, 5, 500):
        values = random.choice([1, -2, 3, np.nan, np.inf], (3, count), p=[*[0.32] * 3, 0.02, 0.02])
        optional = {"ambient_c": values[2]} if random.random() < 0.5 else {}
        parts.append(Samples(random.integers(0, 7, count).cumsum(), *values[:2], optional))
    singly = [each.outlined().outline for each in parts]
    outline_together(parts)
    for each, single in zip(parts, singly, strict=True):
        columns = [c.tolist() for c in (each.speed_rpm, each.torque_nm, *each.optional.values())]
        finite = all(math.isfinite(value) for column in columns for value in column)
        sound = finite and len(set(each.time_ns)) == len(each)
        assert each.outline == single == ([(min(c), max(c)) for c in columns] if sound else None)
        assert each[:1].outline is None
    assert 100 < singly.count(None) < 400
