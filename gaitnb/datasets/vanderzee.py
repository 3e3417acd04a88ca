"""Van der Zee et al. 2022: a healthy adult on a split-belt treadmill."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from gaitnb.datasets import lab_trial
from gaitnb.datasets.catalogue import Entry
from gaitnb.recording import Recording

BETWEEN_HOPS_S = (5.0, 54.0)


def load(entry: Entry, paths: list[Path], **options: Any) -> Recording:
    recording = lab_trial.load(entry, paths, **options)
    return recording if options.get("repeat_s") else recording.crop(*BETWEEN_HOPS_S)
