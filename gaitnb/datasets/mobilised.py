"""Mobilise-D's example data: straight walks and daily activities with one sensor on the lower back."""

from __future__ import annotations

from pathlib import Path

from gaitnb.datasets.catalogue import Entry
from gaitnb.readers.mobilised import read_mobilised
from gaitnb.recording import Recording

_TRIALS = {"walk1": "Test5/Trial1", "walk2": "Test5/Trial2", "daily": "Test11/Trial1"}


def load(entry: Entry, paths: list[Path], system: str = "INDIP") -> Recording:
    """``system="Stereophoto"`` gives the optical reference instead."""
    return read_mobilised(paths[0], _TRIALS[entry.trial.rpartition("-")[2]], system)
