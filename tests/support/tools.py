"""Programs from the system's packages that some tests drive."""

import os
import shutil

import pytest

REQUIRE_TOOLS = "GEARWARDEN_TEST_REQUIRE_TOOLS"


def require_tool(*names):
    """The path of the first of these programs that is installed. Without one the test is skipped,
    or fails where GEARWARDEN_TEST_REQUIRE_TOOLS=1, so that CI cannot pass by skipping."""
    path = next(filter(None, map(shutil.which, names)), None)
    if path is None:
        absent = f"{' or '.join(names)} is not installed"
        if os.environ.get(REQUIRE_TOOLS) == "1":
            pytest.fail(f"{absent}, and {REQUIRE_TOOLS}=1")
        pytest.skip(absent)
    return path
