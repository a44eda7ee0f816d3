"""Long frames are copied in another way than short ones, and must give the same intervals."""

import numpy as np
import pytest

from gearwarden.ledger.counting.timeline import Timeline, TimelineNotes


@pytest.mark.parametrize("sizes", [(3, 1, 5), (900, 1, 1200), (1, 2000, 1)])
def test_each_sample_holds_until_the_next_of_its_frame_unless_a_gap_comes_between(sizes):
    random, count, gap_ns = np.random.default_rng(1), sum(sizes), 100
    steps_ns = random.integers(1, 20, count)
    steps_ns[-3] = gap_ns + 1
    time_ns, held = steps_ns.cumsum(), random.normal(size=(3, count))
    frame_of = np.repeat(np.arange(len(sizes)), sizes)
    _, found = Timeline(TimelineNotes()).admit(time_ns, held, frame_of, gap_ns)
    inner = [n for n in range(count - 1) if frame_of[n] == frame_of[n + 1] and n + 1 != count - 3]
    assert found.start_ns.tolist() == [time_ns[n] for n in inner]
    assert found.length_ns.tolist() == [steps_ns[n + 1] for n in inner]
    assert found.held.tolist() == held[:, inner].tolist()
