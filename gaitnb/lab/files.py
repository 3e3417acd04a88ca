"""Open a trial's files, whichever format they are in."""

from __future__ import annotations

import os
from pathlib import Path

from gaitnb.lab.c3d import read_c3d
from gaitnb.lab.capture import Capture


def read_capture(
    path: str | os.PathLike[str], forces: str | os.PathLike[str] | None
) -> tuple[Capture, list[Path]]:
    return read_c3d(Path(path)), [Path(path)]
