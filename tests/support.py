"""Helpers that several test folders share."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[1]
SHARED = ROOT.parent / "shared"


def missing(how_to_get_it):
    """Skip for lack of data or a browser, except in CI, where nothing skips."""
    (pytest.fail if os.environ.get("CI") else pytest.skip)(how_to_get_it)
