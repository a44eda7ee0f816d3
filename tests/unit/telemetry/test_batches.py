"""Many plain messages read at once give what they give one by one."""

import json
import random
from typing import NamedTuple

import numpy as np
import pytest

from gearwarden.intake.messages.batches import plain_runs
from gearwarden.intake.messages.dispatch import Intake
from gearwarden.intake.messages.gathering import apart, frames_of
from gearwarden.intake.messages.piece import Message, Unusable
from gearwarden.load.conversion import Conversion

AXES = {"a": None, "b": None, "c": None, "late": Conversion(time={"source": "broker"})}
START_S = 1_772_438_400  # 2026-03-02 08:00 UTC


class Record(NamedTuple):
    key: bytes | None
    value: bytes | None


def intake():
    made = Intake()
    made.use(AXES)
    return made


def record(key=None, **fields):
    return Record(key, json.dumps(fields).encode())


def one_by_one(records, first=0):
    found, reader = [], intake()
    for number, (key, value) in enumerate(records, first):
        try:
            pieces = reader.take(Message("", key, value, 1000 * START_S), own_topic=True)
            found += [(number, piece) for piece in pieces]
        except Unusable as fault:
            found.append((number, str(fault)))
    return found


def comparable(arrivals):
    """As text, since NaN equals nothing. A reading that was not taken is as good as none."""

    def text(piece):
        if not isinstance(piece, str) and type(piece.readings) is tuple:
            taken = sorted((k, v) for k, v in (piece.readings[3] or {}).items() if v == v)
            piece.readings = (*piece.readings[:3], taken)
        return repr(piece)

    return sorted((number, text(piece)) for number, piece in arrivals)


def test_each_axis_gets_its_samples_in_order_with_the_numbers_of_their_messages():
    records = [
        record(axis_id="ab"[n % 2], time_ms=1000 * (START_S + n), speed_rpm=n, torque_nm=n / 2)
        for n in range(20)
    ]
    [(first, end, [(number, rows), _])] = plain_runs(intake(), records, start=100)
    frames = frames_of([rows], [number])
    assert (first, end, rows.axis_id) == (0, 20, "a")
    assert frames.frame_of.tolist() == list(range(100, 120, 2))
    assert frames.samples.time_ns.tolist() == [(START_S + n) * 10**9 for n in range(0, 20, 2)]
    assert frames.samples.speed_rpm.tolist() == list(range(0, 20, 2))
    assert frames.samples.torque_nm.tolist() == list(range(10))


def test_an_axis_gets_no_column_of_a_signal_that_only_others_send():
    base = {"time": START_S, "speed_rpm": 1, "torque_nm": 2}
    records = [record(axis_id="a", **base), record(axis_id="b", ambient_c=20, **base)] * 10
    [(_, _, [(_, a), (_, b)])] = plain_runs(intake(), records)
    assert a.readings.optional == {}
    np.testing.assert_array_equal(b.readings.optional["ambient_c"], [20] * 10)


def test_quoted_numbers_are_read_at_once_too():
    sent = ["1.5", "", "UNAVAILABLE", 4] * 5
    records = [record(axis_id="a", time=START_S, speed_rpm="2", torque_nm=each) for each in sent]
    [(_, _, [(_, rows)])] = plain_runs(intake(), records)
    np.testing.assert_array_equal(rows.readings.torque_nm, [1.5, np.nan, np.inf, 4] * 5)


STAMPS = [
    lambda n: {"time": f"2026-03-02T08:00:{n % 60:02}.123456789+01:00"},
    lambda n: {"time": f"2026-03-02 08:00:{n % 60:02}"},
    lambda n: {"time": f"2026-03-02 08:00:{n % 60:02} UTC"},
    lambda n: {"time": START_S + n / 7},
    lambda n: {"time": 1000 * START_S + n},
    lambda n: {"time_ns": START_S * 10**9 + n},
    lambda n: {"time_us": START_S * 10**6 + n, "time_ms": 5},
    lambda n: {"time_ms": str(START_S * 1000 + n)},
]
ODD_VALUES = [None, True, "", "7", "UNAVAILABLE", [], [1], {}, 0, -1, 2**63, 10**400, 1e308]
ODD_VALUES += [
    float("nan"),
    float("inf"),
    "late",
    "new",
    "a\n",
    "2026-03-02T08Z",
    "1969-12-31T23:59Z",
]
ODD_VALUES += [
    "2026-03-02T08:00:00",
    "2026-03-02T08:00:00Z",
    " 2026-03-02T08:00Z ",
    "2201-01-01 0:0",
]
KEYS = ["axis_id", "time", "time_ns", "time_ms", "speed_rpm", "position", "torque_nm", "ambient_c"]
KEYS += ["samples", "converted", "period_ns", "__deleted", "line"]
ODD_PAYLOADS = [None, b"", b"{", b"{}", b"[]", b"\n\x01a", b'{"a": 1}\n{"a": 2}']


@pytest.mark.parametrize("seed", range(40))
def test_any_mixture_reads_as_it_does_one_by_one(seed):
    draw, records = random.Random(seed), []
    axes = draw.choice([["a"], ["a", "b", "c"], [f"j{n}" for n in range(50)]])
    by_key, motion = seed % 5 == 0, draw.choice(["speed_rpm", "position"])
    for n in range(600):
        axis_id = draw.choice("abc" if by_key else axes)
        fields = {motion: draw.uniform(-30, 30), "torque_nm": draw.choice([n, n / 3])}
        fields |= STAMPS[seed % len(STAMPS)](n) | ({} if by_key else {"axis_id": axis_id})
        fields |= {"ambient_c": 20.5} if draw.random() < 0.5 else {}
        fields |= {"shift": "night"} if seed % 3 == 0 else {}
        if draw.random() < 0.02:
            fields[draw.choice(KEYS + list(fields) * 4)] = draw.choice(ODD_VALUES)
        key = draw.choice([None, b"late", b"new", b"\xff"]) if n % 97 == 0 else axis_id.encode()
        odd = draw.random() < 0.003
        records.append(Record(key, draw.choice(ODD_PAYLOADS)) if odd else record(key, **fields))

    found, done, at_once = [], 0, 0
    for first, end, arrivals in plain_runs(intake(), records):
        assert done == first < end
        found += one_by_one(records[first:end], first) if arrivals is None else apart(arrivals)
        done, at_once = end, at_once + (end - first) * (arrivals is not None)
    assert done == len(records)
    assert at_once > 200
    assert comparable(found) == comparable(one_by_one(records))
