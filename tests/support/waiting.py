import os
import time

# Long, as a busy machine must not fail a test.
PATIENCE_S = float(os.environ.get("GEARWARDEN_TEST_PATIENCE_S", 90))


def eventually(probe, patience_s=PATIENCE_S):
    """The first true value that `probe` gives."""
    deadline_s = time.monotonic() + patience_s
    while not (found := probe()):
        assert time.monotonic() < deadline_s, f"still {found!r} after {patience_s} s"
        time.sleep(0.05)
    return found
