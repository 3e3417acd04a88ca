"""Adaptive zero-velocity detection: when is the foot still on the ground?"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numba import njit
from scipy.ndimage import uniform_filter1d

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb.foot.preparation import Prepared
from gaitnb.stages.filters import true_runs

MIN_MOVEMENT_S = 0.2
MAX_MOVEMENT_S = 3.0

_HALF_WINDOW_S = 0.04
_PACE_WINDOW_S = 2.0
# Weighs acceleration (m/s²) against rotation (rad/s), so that a foot that slides flat is seen too.
_RAD_S_PER_M_S2 = 0.3
# Keeps one hard impact from raising the threshold all around it.
_MAX_SHAKE_M2_S4 = 200.0
# Standing sway and sensor noise stay below the threshold share of this.
_MIN_PACE_RAD_S = 0.75
_SETTLING_S = 0.35
_GLIDE_MAX_S = 0.4
_GLIDE_MIN_M_S = 0.25
_BRAKED_SHARE = 0.4


@dataclass(frozen=True, eq=False)
class Motion:
    """How much the foot moves at each sample, and the level around it that the threshold is a share of."""

    level: Array
    pace: Array


@dataclass(frozen=True, eq=False)
class Rests:
    """The foot's velocity is known from sample ``landed[k]`` to sample ``leaving[k]``, both included."""

    landed: Array
    leaving: Array

    def movements(self, samples: int) -> tuple[Array, Array]:
        """First and last sample of what lies before, between and after the rests."""
        return np.r_[0, self.leaving], np.r_[self.landed, samples - 1]


def measure_motion(foot: Prepared) -> Motion:
    level = _motion_level(foot.imu.acc, foot.gyr, max(1, round(_HALF_WINDOW_S * foot.imu.rate_hz)))
    mean_square = uniform_filter1d(level**2, round(_PACE_WINDOW_S * foot.imu.rate_hz))
    return Motion(level, np.sqrt(np.maximum(mean_square, _MIN_PACE_RAD_S**2)))


def find_rests(foot: Prepared, motion: Motion, threshold: float) -> Rests:
    """The stillest instant near each end of every quiet stretch."""
    rate_hz = foot.imu.rate_hz
    quiet = join_runs(true_runs(motion.level < threshold * motion.pace), MIN_MOVEMENT_S * rate_hz)
    landed, leaving = _stillest(motion.level, quiet, round(_SETTLING_S * rate_hz))
    real = _not_gliding(foot.held_acc, quiet, landed, leaving, rate_hz)
    return Rests(landed[real], leaving[real])


def join_runs(runs: Array, min_gap: float) -> Array:
    """Runs of samples, with those fewer than ``min_gap`` samples apart made one."""
    if not len(runs):
        return runs
    apart = runs[1:, 0] - runs[:-1, 1] >= min_gap
    return np.column_stack([runs[np.r_[True, apart], 0], runs[np.r_[apart, True], 1]])


@njit(cache=True, nogil=True)
def _motion_level(acc: Array, gyr: Array, half: int) -> Array:
    """RMS, over a sliding window, of the rotation and of the acceleration that steady gravity cannot explain."""
    level = np.empty(len(acc), dtype=np.float32)
    x = y = z = acc_squared = gyr_squared = count = 0.0
    for centre in range(-half, len(acc)):
        for i, sign in ((centre + half, 1.0), (centre - half - 1, -1.0)):
            if 0 <= i < len(acc):
                count += sign
                x, y, z = x + sign * acc[i, 0], y + sign * acc[i, 1], z + sign * acc[i, 2]
                acc_squared += sign * (acc[i, 0] ** 2 + acc[i, 1] ** 2 + acc[i, 2] ** 2)
                gyr_squared += sign * (gyr[i, 0] ** 2 + gyr[i, 1] ** 2 + gyr[i, 2] ** 2)
        if centre >= 0:
            steady = math.sqrt(x * x + y * y + z * z) / count
            shake = min(acc_squared / count - steady**2 + (steady - GRAVITY_M_S2) ** 2, _MAX_SHAKE_M2_S4)
            level[centre] = math.sqrt(max(gyr_squared / count + _RAD_S_PER_M_S2**2 * shake, 0.0))
    return level


@njit(cache=True, nogil=True)
def _stillest(level: Array, quiet: Array, reach: int) -> tuple[Array, Array]:
    landed, leaving = np.empty(len(quiet), dtype=np.int64), np.empty(len(quiet), dtype=np.int64)
    for k in range(len(quiet)):
        first, stop = quiet[k]
        tail = max(first, stop - reach)
        landed[k] = first + np.argmin(level[first : min(stop, first + reach)])
        leaving[k] = tail + np.argmin(level[tail:stop])
    return landed, leaving


@njit(cache=True, nogil=True)
def _not_gliding(held_acc: Array, quiet: Array, landed: Array, leaving: Array, rate_hz: float) -> Array:
    """A slow, stiff swing can be quiet at its fastest. Such a false rest gives itself away: integrated from
    the rest before it to the one after, the foot has not braked by then."""
    real = np.ones(len(quiet), dtype=np.bool_)
    before = 0
    for k in range(1, len(quiet) - 1):
        first, middle, last = leaving[before], landed[k], landed[k + 1]
        if quiet[k, 1] - quiet[k, 0] < _GLIDE_MAX_S * rate_hz and last - first < MAX_MOVEMENT_S * rate_hz:
            span = held_acc[first:last]
            gx, gy, gz = span[:, 0].mean(), span[:, 1].mean(), span[:, 2].mean()
            x = y = z = speed = peak = 0.0
            for i in range(middle - first):
                x, y, z = x + span[i, 0] - gx, y + span[i, 1] - gy, z + span[i, 2] - gz
                speed = math.sqrt(x * x + y * y + z * z) / rate_hz
                peak = max(peak, speed)
            real[k] = speed < max(_GLIDE_MIN_M_S, _BRAKED_SHARE * peak)
        if real[k]:
            before = k
    return real
