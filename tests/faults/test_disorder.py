import datetime

import numpy as np

from tests.support.sizing import shipped


def test_frames_are_duplicated_and_sent_again_in_other_sizes(rig):
    random = np.random.default_rng(rig.plant.seed)
    frames = [(0, each) for each in rig.plant.frames(random)]
    frames += [(int(random.integers(1, 600)), each) for _, each in frames[::3]]
    frames += [(300, each) for each in rig.plant.frames(random, longest=400)]
    frames.sort(key=lambda delayed: delayed[1][1].time_ns[0] + delayed[0] * 10**9)
    rig.start_worker()
    publish_in_parts(rig, [frame for _, frame in frames])
    rig.assert_equals_analysis()


def test_frames_come_late_but_within_their_minute(rig):
    send_late(rig, lambda last_s, random: random.uniform(last_s, last_s // 60 * 60 + 60) - 8)
    rig.assert_equals_analysis()


def test_frames_come_up_to_twenty_minutes_late(rig):
    """A check of the last ten minutes judges what has come when the minute ends."""
    send_late(rig, lambda last_s, random: last_s + random.uniform(20, 1200))
    packs = shipped().packs.values()
    rig.assert_equals_analysis({c.id for pack in packs for c in pack.checks_of("window")})


def send_late(rig, arrival_s):
    """Any frame may be late but one in which an alert is raised or resolved: an alert is dated, and
    so named, by the first of its samples to arrive."""
    random, arrivals, late = np.random.default_rng(rig.plant.seed), [], 0
    turning_points = {i: turning_points_s(axis) for i, axis in rig.plant.analysed.items()}
    for axis_id, frame in rig.plant.frames(random, longest=12):
        first_s, last_s = frame.time_ns[[0, -1]] / 1e9
        points_s, comes_s = turning_points[axis_id], first_s
        if random.random() < 0.05 and not any((first_s - 1 < points_s) & (points_s < last_s + 1)):
            comes_s = max(arrival_s(last_s, random), first_s) if first_s % 60 < 45 else first_s
        late += comes_s > last_s + 6
        arrivals.append((comes_s, (axis_id, frame)))
    assert late > 100
    rig.start_worker()
    publish_in_parts(rig, [frame for _, frame in sorted(arrivals, key=lambda each: each[0])])


def turning_points_s(axis):
    names = ("raised_at", "resolved_at")
    stamps = [alert[name] for alert in axis["alerts"] for name in names if name in alert]
    return np.array([datetime.datetime.fromisoformat(stamp).timestamp() for stamp in stamps])


def publish_in_parts(rig, frames):
    messages = rig.plant.messages(frames)
    for part in np.array_split(np.arange(len(messages)), 10):
        rig.publish([messages[n] for n in part])
