import pytest

from gaitnb import simulate


@pytest.fixture(scope="session")
def walk():
    """Thirty seconds with a standing start and end, the lower-back sensor only."""
    rec = simulate.walk(duration_s=30, speed_m_s=1.1, standing_s=4, standing_end_s=3, seed=1)
    return rec.replace(sensors={"pelvis": rec["pelvis"]})
