"""Ensink et al. 2024: five Xsens sensors on people after stroke, walking on a treadmill."""

from __future__ import annotations

from pathlib import Path

import pandas as pd

from gaitnb.datasets.catalogue import Entry
from gaitnb.readers import read
from gaitnb.recording import Recording
from gaitnb.reference import Reference

# The belt is sure to run at its set speed only between its start and its stop.
_RUN_UP_S = 30.0
_RUN_DOWN_S = 15.0


def load(entry: Entry, paths: list[Path]) -> Recording:
    recording = read(dict(zip(entry.sites, paths, strict=True)))
    if entry.belt_speed_m_s is None:
        return recording
    steady = pd.DataFrame(
        {
            "start_s": [recording.start_s + _RUN_UP_S],
            "end_s": [recording.end_s - _RUN_DOWN_S],
            "speed_m_s": [entry.belt_speed_m_s],
        }
    )
    reference = Reference(source="belt speed", belt_speed_m_s=entry.belt_speed_m_s, bouts=steady)
    return recording.replace(reference=reference)
