"""Orientation from the gyroscope, levelled by gravity only while the foot is still."""

from __future__ import annotations

import numpy as np
from numba import njit
from scipy.linalg import solve_banded

from gaitnb.conventions import Array
from gaitnb.foot.preparation import Prepared
from gaitnb.foot.rests import Rests
from gaitnb.stages.quaternion import levelling, multiply, normalized, turn

_HALF_WINDOW_S = 0.05
_MIN_SPACING_S = 0.2


def levelled_at_rests(foot: Prepared, rests: Rests, gain: float) -> Array:
    """Sensor-to-world quaternions. ``gain`` is the share of the tilt error corrected at each rest."""
    anchors = np.union1d(rests.landed, rests.leaving)
    if not len(anchors):
        return foot.held_orientation
    half = round(_HALF_WINDOW_S * foot.imu.rate_hz)
    windows = np.clip(anchors[:, None] + np.arange(-half, half + 1), 0, len(foot.imu) - 1)
    up = _smoothed(foot.held_acc[windows].mean(axis=1, dtype=float), anchors / foot.imu.rate_hz, gain)
    return _level(foot.held_orientation, anchors, np.ascontiguousarray(up))


def _smoothed(up: Array, time_s: Array, gain: float) -> Array:
    """The Kalman smoother of a random walk whose filter settles at ``gain``, as one tridiagonal solve."""
    stiffness = (1 - gain) / gain**2 / np.maximum(np.diff(time_s), _MIN_SPACING_S)
    above, below = np.r_[0, stiffness], np.r_[stiffness, 0]
    return solve_banded((1, 1), np.array([-above, 1 + above + below, -below]), up)


@njit(cache=True, nogil=True)
def _level(held: Array, anchors: Array, up: Array) -> Array:
    """Turn the held frame so that ``up`` is vertical at each anchor, blending the turn between anchors."""
    out = np.empty_like(held)
    old = new = levelling(up[0, 0], up[0, 1], up[0, 2])
    first = 0
    for k in range(len(anchors) + 1):
        stop = len(held)
        if k < len(anchors):
            stop = anchors[k]
            x, y, z = turn(old, up[k, 0], up[k, 1], up[k, 2])
            new = normalized(multiply(levelling(x, y, z), old))
        for i in range(first, stop):
            share = (i - first) / (stop - first)
            blend = (
                old[0] + share * (new[0] - old[0]),
                old[1] + share * (new[1] - old[1]),
                old[2] + share * (new[2] - old[2]),
                old[3] + share * (new[3] - old[3]),
            )
            q = normalized(multiply(blend, (held[i, 0], held[i, 1], held[i, 2], held[i, 3])))
            out[i, 0], out[i, 1], out[i, 2], out[i, 3] = q
        old, first = new, stop
    return out
