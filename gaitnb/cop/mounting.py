"""Each segment's forward, left and up axes, found from its walking alone."""

from __future__ import annotations

import numpy as np
from scipy import fft

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb.cop.clock import RATE_HZ
from gaitnb.stages.filters import highpass
from gaitnb.stages.fourier import fit_series
from gaitnb.stages.mounting import forward_angle

_STRIDE_RANGE_S = (0.7, 2.9)
_DRIFT_HZ = 0.2


def segment_axes(site: str, acc: Array, gyr: Array, up: Array, weights: Array) -> Array:
    """The axes as the rows of a rotation matrix. ``up`` is the vertical in the sensor's axes at each sample.

    ``weights`` taper towards the ends of each walk, so that an unfinished stride does not tip the means.
    """
    mean_up = _unit(weights @ up)
    first = _unit(np.cross(mean_up, np.eye(3)[np.argmin(np.abs(mean_up))]))
    upright = np.array([first, np.cross(mean_up, first), mean_up])
    acc, gyr, up = acc @ upright.T, gyr @ upright.T, up @ upright.T
    own = levelled(acc, up)
    if site == "pelvis":
        angle = _pelvis_heading(own, gyr, weights)
    else:
        travel = highpass(np.cumsum(own[:, :2] - weights @ own[:, :2], axis=0), _DRIFT_HZ, RATE_HZ)
        x, y = _foot_forward(travel, up, weights) if "foot" in site else _leg_forward(travel, gyr, weights)
        angle = np.arctan2(y, x)
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ upright


def levelled(acc: Array, up: Array) -> Array:
    """Acceleration without gravity, after the shortest turn that makes the sensor's z axis vertical."""
    vertical = np.einsum("ij,ij->i", acc, up)
    share = (vertical + acc[:, 2]) / np.maximum(1 + up[:, 2], 1e-6)
    return np.column_stack([acc[:, :2] - up[:, :2] * share[:, None], vertical - GRAVITY_M_S2])


def _leg_forward(travel: Array, gyr: Array, weights: Array) -> Array:
    """A thigh or shank turns about its left axis. It turns and travels fastest in swing, which is short."""
    left = _main_axis(gyr[:, :2], weights)
    forward = np.array([left[1], -left[0]])
    return forward if _skew(travel @ forward, weights) > _skew(gyr[:, :2] @ left, weights) else -forward


def _foot_forward(travel: Array, up: Array, weights: Array) -> Array:
    """A foot rests and then darts forwards, and its toes dip further than they rise."""
    forward = _main_axis(travel, weights)
    return forward if 2 * _skew(travel @ forward, weights) > _skew(up[:, :2] @ forward, weights) else -forward


def _main_axis(vectors: Array, weights: Array) -> Array:
    return np.linalg.eigh((vectors.T * weights) @ vectors)[1][:, -1]


def _pelvis_heading(own: Array, gyr: Array, weights: Array) -> float:
    length = _stride_samples(np.column_stack([own, gyr]))
    firsts = np.arange(0, len(own) - length + 1, length // 4)
    series = fit_series(own, np.column_stack([firsts, firsts + length]), 2)
    series *= np.sqrt(weights[firsts + length // 2])[:, None, None]
    return forward_angle(series, np.full(len(firsts), length / RATE_HZ))


def _stride_samples(signals: Array) -> int:
    """The shortest lag at which the signals repeat about as well as they ever do."""
    centred = signals - signals.mean(axis=0)
    for triad in (centred[:, :3], centred[:, 3:]):
        triad /= triad.std() + 1e-9
    size = fft.next_fast_len(2 * len(centred), real=True)
    likeness = fft.irfft((np.abs(fft.rfft(centred, size, axis=0)) ** 2).sum(axis=1), size)
    shortest, longest = (round(limit * RATE_HZ) for limit in _STRIDE_RANGE_S)
    best = shortest + int(np.argmax(likeness[shortest:longest]))
    half = best // 2
    return half if half >= shortest and likeness[half - 2 : half + 3].max() > 0.9 * likeness[best] else best


def _skew(values: Array, weights: Array) -> float:
    centred = values - weights @ values
    squares = centred * centred
    return float(weights @ (squares * centred) / ((weights @ squares) ** 1.5 + 1e-30))


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)
