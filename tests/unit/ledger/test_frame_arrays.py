"""A frame's arrays are read straight from its bytes. Protobuf's own reading is the reference."""

import struct

import numpy as np
from google.protobuf.message import DecodeError

from gearwarden.intake.formats.frames import decode_frame
from gearwarden.intake.messages.piece import Unusable
from gearwarden.v1.telemetry_pb2 import Relay, TelemetryFrame


def mangled_frames(random):
    """In any order, with arrays in parts or unpacked, and with bytes changed or cut off."""
    for _ in range(3000):
        count = int(random.choice([1, 2, 17]))
        fields = {n: random.normal(0, 9, count) for n in ("speed_rpm", "torque_nm", "ambient_c")}
        fields |= {"axis_id": "a", "converted": True, "relay": Relay(why_bad="b")}
        timed = {"time_ns": range(count)}, {"start_time_ns": 2**60, "period_ns": 300}
        fields |= timed[random.integers(2)]
        parts = [
            TelemetryFrame(**{name: each}).SerializeToString() for name, each in fields.items()
        ]
        unusual = [parts[2], b"\x31" + struct.pack("<d", 4), b"\x32\x00", b"\xa2\x06\x01x"]
        parts += [each for each in unusual if random.random() < 0.1]
        frame = bytearray(b"".join(parts[n] for n in random.permutation(len(parts))))
        if random.random() < 0.4:
            frame[random.integers(len(frame))] = random.integers(256)
        yield bytes(frame[: random.integers(len(frame))] if random.random() < 0.1 else frame)


def test_a_frame_is_read_or_refused_as_protobuf_reads_it():
    read = 0
    for sent in mangled_frames(np.random.default_rng(0)):
        try:
            frame = TelemetryFrame.FromString(sent)
        except DecodeError:
            frame = None
        try:
            piece = decode_frame(b"key", sent)
        except Unusable as error:
            piece, cause = None, str(error)
        assert (piece is None and "cut short" in cause) == (frame is None), sent
        if piece is None:
            continue
        assert (piece.axis_id, piece.converted) == (frame.axis_id or "key", frame.converted)
        if samples := piece.readings:
            read += 1
            found = {"torque_nm": samples.torque_nm, **samples.optional}
            assert bool(frame.ambient_c) == ("ambient_c" in found)
            for name in (name for name in found if getattr(frame, name)):
                np.testing.assert_array_equal(found[name], getattr(frame, name))
            evenly = [frame.start_time_ns + n * frame.period_ns for n in range(len(samples))]
            assert samples.time_ns.tolist() == (list(frame.time_ns) or evenly)
    assert read > 1000
