"""x-io Technologies: one foot-worn sensor on two walks that end where they began."""

from __future__ import annotations

from pathlib import Path

from gaitnb.datasets.catalogue import Entry
from gaitnb.readers import read
from gaitnb.recording import Recording
from gaitnb.reference import Reference


def load(entry: Entry, paths: list[Path]) -> Recording:
    return read({entry.sites[0]: paths[0]}).replace(
        reference=Reference(source="the walk ends where it began"),
        notes=("The files do not say which foot wore the sensor; it is listed as the right.",),
    )
