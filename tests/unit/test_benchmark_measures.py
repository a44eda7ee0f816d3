"""The arithmetic that the benchmarks' figures rest on."""

from tests.benchmarks.pacing import longest_wait_s


def test_a_message_waits_until_a_commit_passes_its_offset():
    sent = [(0.0, 0), (1.0, 1), (2.0, 2), (30.0, 3)]
    commits = [(0.5, 0), (3.0, 1), (9.0, 1), (12.0, 3), (31.0, 4)]
    assert longest_wait_s(sent, commits) == 12.0 - 1.0
