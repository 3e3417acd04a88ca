"""Where the shipped data and lessons are: inside the package in a wheel, beside it in a checkout."""

from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent


def _shipped(name: str) -> Path:
    packaged = _PACKAGE / f"_{name}"
    return packaged if packaged.is_dir() else _PACKAGE.parent / name


DATA_DIR = _shipped("data")
NOTEBOOKS_DIR = _shipped("notebooks")
