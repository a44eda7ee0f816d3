"""Telemetry that raises nothing, and workers that let it wait as they do in a large fleet."""

import math

import numpy as np

from gearwarden.intake.formats.frames import encode_frames, encode_pieces
from gearwarden.intake.messages.piece import Piece
from gearwarden.intake.signals.readings import MOTION, TORQUE, SignalReading
from gearwarden.monitor import pace
from tests.support.axes import at, samples_at

FRAME_SAMPLES, PERIOD_S = 10, 0.001
# As if the budget were spent, the fleet large, and other axes sending all the time.
PATIENT = {
    "BUDGET": 0,
    "MOST_SAVED_S": 0,
    "SMALL_FLEET": -1,
    "SETTLING_S": 0,
    "LONG_BACKLOG_S": math.inf,
    "SHORTEST_QUIET_S": math.inf,
}


def be_patient(set_attribute=setattr, **more):
    for name, value in (PATIENT | more).items():
        set_attribute(pace, name, value)


def frame(axis_id, number, torque_nm=100):
    """The first 6,000 lie in one minute, so no window is due."""
    times_s = (number * FRAME_SAMPLES + np.arange(FRAME_SAMPLES)) * PERIOD_S
    return next(encode_frames(axis_id, samples_at(times_s, 15, torque_nm), FRAME_SAMPLES))


def tags(axis_id, number):
    readings = [SignalReading(name, at(number * PERIOD_S), 15) for name in (MOTION, TORQUE)]
    return next(encode_pieces(axis_id, [Piece(axis_id, readings, ())]))
