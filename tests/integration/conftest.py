import pytest

from tests.support.plant import Plant


@pytest.fixture
def plant(installation):
    with Plant(installation.settings) as opened:
        yield opened
