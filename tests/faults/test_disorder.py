import datetime

import numpy as np


def test_frames_are_duplicated_and_sent_again_in_other_sizes(rig):
    random = np.random.default_rng(rig.plant.seed)
    frames = [(0, each) for each in rig.plant.frames(random)]
    frames += [(int(random.integers(1, 600)), each) for _, each in frames[::3]]
    frames += [(300, each) for each in rig.plant.frames(random, longest=400)]
    frames.sort(key=lambda delayed: delayed[1][1].time_ns[0] + delayed[0] * 10**9)
    rig.start_worker()
    publish_in_parts(rig, [frame for _, frame in frames])
    rig.assert_equals_analysis()


def test_frames_come_late(rig):
    """Any frame but one in which an alert is raised or resolved: that alert would be dated, and so
    named, by the first of its samples to arrive."""
    random = np.random.default_rng(rig.plant.seed)
    turning_points = {
        axis_id: np.array(
            [
                datetime.datetime.fromisoformat(alert[name]).timestamp()
                for alert in axis["alerts"]
                for name in ("raised_at", "resolved_at")
                if name in alert
            ]
        )
        for axis_id, axis in rig.plant.analysed.items()
    }
    arrivals = []
    for axis_id, frame in rig.plant.frames(random, longest=30):
        first_s, last_s = frame.time_ns[[0, -1]] / 1e9
        points_s = turning_points[axis_id]
        late = random.random() < 0.1 and not any((first_s - 1 < points_s) & (points_s < last_s + 1))
        arrivals.append((first_s + late * random.uniform(20, 1200), late, (axis_id, frame)))
    assert sum(late for _, late, _ in arrivals) > 200
    rig.start_worker()
    publish_in_parts(rig, [frame for *_, frame in sorted(arrivals, key=lambda each: each[0])])
    rig.assert_equals_analysis()


def publish_in_parts(rig, frames):
    messages = rig.plant.messages(frames)
    for part in np.array_split(np.arange(len(messages)), 10):
        rig.publish([messages[n] for n in part])
