import pytest

from exported import write_sensor
from gaitnb import simulate


@pytest.fixture(scope="session")
def walks():
    speeds = {"a": 0.6, "b": 0.7, "c": 0.8, "d": 1.2, "e": 1.3, "f": 1.4}
    return {name: simulate.walk(duration_s=10, speed_m_s=v, seed=ord(name)) for name, v in speeds.items()}


@pytest.fixture
def no_report(monkeypatch):
    """Drawing the report takes longer than a small batch does."""
    monkeypatch.setattr("gaitnb.cohort.batch.group_report", lambda *_: "")


@pytest.fixture
def table(walks, tmp_path):
    lines = ["subject,group,height_m,left_foot,age"]
    for name, walk in walks.items():
        write_sensor(walk["left_foot"], tmp_path / "raw" / f"{name}.csv")
        lines.append(f"{name},{'slow' if name < 'd' else 'brisk'},1.75,raw/{name}.csv,40")
    path = tmp_path / "people.csv"
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")
    return path
