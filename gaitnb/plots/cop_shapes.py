"""The butterfly's lines and colours, shared by the figures and the app. Nothing here loads HoloViews."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gaitnb.conventions import Array
from gaitnb.cop.butterfly import PHASES
from gaitnb.plots import style

PHASE_COLORS = dict(zip(PHASES, (style.LEFT, "#E69F00", style.RIGHT, "#56B4E9"), strict=True))
ML_LABEL, AP_LABEL = "Left of the pelvis (mm)", "Ahead of the pelvis (mm)"


def path_mm(table: pd.DataFrame, phase: str | None = None) -> Array:
    """(n, 2) left and ahead in mm: the whole path, or one phase of it with NaN between its stretches."""
    points = 1000 * table[["ml_m", "ap_m"]].to_numpy(dtype=float)
    if phase is None:
        return points
    inside = table["phase"].to_numpy() == PHASES.index(phase)
    # One more point joins each stretch to the next phase, and one after that breaks the line.
    drawn = _one_longer(inside)
    return np.where(drawn[:, None], points, np.nan)[_one_longer(drawn)]


def spread_mm(mean_stride: pd.DataFrame) -> pd.DataFrame:
    """Ellipses of ±1 SD along the mean stride: x, y, width and height in mm."""
    values = mean_stride[["ml_m", "ap_m", "ml_sd_m", "ap_sd_m"]].to_numpy()[:-1] * [1000, 1000, 2000, 2000]
    return pd.DataFrame(values, columns=["x", "y", "width", "height"])


def _one_longer(mask: Array) -> Array:
    longer = mask.copy()
    longer[1:] |= mask[:-1]
    return longer
