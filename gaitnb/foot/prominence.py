"""Anwary's detector: stance is a prominent trough in the size of the acceleration."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import maximum_filter1d
from scipy.signal import find_peaks

from gaitnb.conventions import Array
from gaitnb.foot.rests import MAX_MOVEMENT_S, MIN_MOVEMENT_S, Rests, join_runs
from gaitnb.gaps import true_runs

_PEAK_WINDOW_S = 2.0


def trough_ceiling(magnitude: Array, rate_hz: float, prominence: float, threshold: float) -> Array:
    """The level below which the signal is in a trough: a share of the highest peak nearby."""
    return np.maximum(
        threshold * maximum_filter1d(magnitude, round(_PEAK_WINDOW_S * rate_hz)), prominence / 2
    )


def find_troughs(magnitude: Array, ceiling: Array, rate_hz: float, prominence: float) -> Rests:
    """Stance from initial contact to swing start: the troughs that prominent peaks separate."""
    low = true_runs(magnitude < ceiling)
    # A dip between push-off and braking is as deep as stance in slow gait, but far shorter.
    low = join_runs(low[low[:, 1] - low[:, 0] >= 0.5 * MIN_MOVEMENT_S * rate_hz], MIN_MOVEMENT_S * rate_hz)
    if not len(low):
        return Rests(low[:, 0], low[:, 1])
    peaks, _ = find_peaks(magnitude, prominence=prominence, wlen=round(2 * MAX_MOVEMENT_S * rate_hz))
    parted = np.searchsorted(peaks, low[1:, 0]) > np.searchsorted(peaks, low[:-1, 1])
    return Rests(low[np.r_[True, parted], 0], low[np.r_[parted, True], 1] - 1)
