import pytest

from gaitnb import cop, simulate


@pytest.fixture(scope="session")
def walk():
    return simulate.walk(duration_s=30, speed_m_s=0.9, seed=1)


@pytest.fixture(scope="session")
def model(walk):
    return cop.fit([walk.crop(0, 15)])
