import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from gearwarden.config.settings import PREFIX
from tests.support import servers as server_source
from tests.support.installation import Installation
from tests.support.waiting import eventually

pytest.register_assert_rewrite("tests.faults", "tests.support.browsing")

# Seeded, so that a failure comes back on every run.
settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

# The developer's own installation must not be touched, nor their site packs applied.
for name in list(os.environ):
    if name.startswith(PREFIX) and not name.startswith(f"{PREFIX}TEST_"):
        del os.environ[name]
# Importing readline sets it, and the commands would lay out their output for that width.
os.environ.pop("COLUMNS", None)
os.unsetenv("COLUMNS")


def pytest_terminal_summary(terminalreporter):
    terminalreporter.write_line(f"Kafka and Redis for these tests: {server_source.description()}")


@pytest.fixture(scope="session")
def recordings():
    """The folder of public recordings, which the project does not carry."""
    beside = Path(__file__).parents[2] / "shared" / "telemetry"
    folder = Path(os.environ.get(f"{PREFIX}TEST_RECORDINGS", beside))
    if not folder.is_dir():
        pytest.skip(
            f"the public recordings are absent; name their folder in {PREFIX}TEST_RECORDINGS"
        )
    return folder


@pytest.fixture(scope="session")
def servers(tmp_path_factory):
    with server_source.running_servers(tmp_path_factory.mktemp("servers")) as running:
        yield running


@pytest.fixture(scope="session")
def api(servers, tmp_path_factory):
    """`gearwarden serve`, shared between tests: give each axis a `unique` id."""
    with Installation(servers, tmp_path_factory.mktemp("shared")) as installation:
        installation.start_api()
        yield installation


@pytest.fixture(scope="session")
def live(api):
    """The same, with a worker."""
    api.start_worker()
    eventually(api.is_ready)
    return api


@pytest.fixture
def installation(servers, tmp_path):
    """An empty one for this test alone, with nothing started."""
    with Installation(servers, tmp_path) as empty:
        yield empty
