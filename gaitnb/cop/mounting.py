"""Each segment's forward, left and up axes, found from its walking alone."""

from __future__ import annotations

import numpy as np
from scipy import fft

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb.cop.clock import RATE_HZ
from gaitnb.stages.filters import highpass, lowpass
from gaitnb.stages.fourier import fit_series
from gaitnb.stages.mounting import forward_angle

_STRIDE_RANGE_S = (0.7, 4.5)
_DRIFT_HZ = 0.2
_SWAY_HZ = 1.5
_HARMONICS = 4


def segment_axes(site: str, acc: Array, gyr: Array, up: Array, weights: Array, gravity_only: bool) -> Array:
    """The axes as the rows of a rotation matrix. ``up`` is the vertical in the sensor's axes at each sample.

    ``weights`` taper towards the ends of each walk, so that an unfinished stride does not tip the means.
    A virtual sensor that feels only gravity shows no travel; its x axis is forward by construction.
    """
    mean_up = _unit(weights @ up)
    nearly_level = np.eye(3)[int(abs(mean_up[0]) > 0.9)]
    second = _unit(np.cross(mean_up, nearly_level))
    upright = np.array([np.cross(second, mean_up), second, mean_up])
    if gravity_only:
        return upright
    acc, gyr, up = acc @ upright.T, gyr @ upright.T, up @ upright.T
    own = levelled(acc, up)
    if site == "pelvis":
        cos, sin = _pelvis_forward(own, gyr, weights)
    elif site.endswith("foot"):
        cos, sin = _foot_forward(_travel(own[:, :2]), up, weights)
    else:
        cos, sin = _leg_forward(site, _travel(own), gyr, weights)
    return np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]) @ upright


def levelled(acc: Array, up: Array) -> Array:
    """Acceleration without gravity, after the shortest turn that makes the sensor's z axis vertical."""
    vertical = np.einsum("ij,ij->i", acc, up)
    share = (vertical + acc[:, 2]) / np.maximum(1 + up[:, 2], 1e-6)
    return np.column_stack([acc[:, :2] - up[:, :2] * share[:, None], vertical - GRAVITY_M_S2])


def swing_signal(site: str, own: Array) -> Array:
    """From a segment's levelled acceleration, a signal that is high while the left leg swings.

    The left leg then travels forwards and the right does not, and the right foot pushes the pelvis leftwards.
    """
    if site == "pelvis":
        return lowpass(own[:, 1], _SWAY_HZ, RATE_HZ)
    return _travel(own[:, 0]) * (1 if site.startswith("left") else -1)


def correlations(signals: Array) -> Array:
    """Between the rows of ``signals``; 0 for a constant one."""
    centred = signals - signals.mean(axis=1, keepdims=True)
    centred /= np.linalg.norm(centred, axis=1, keepdims=True) + 1e-30
    return centred @ centred.T


def _travel(acceleration: Array) -> Array:
    return highpass(np.cumsum(acceleration - acceleration.mean(axis=0), axis=0), _DRIFT_HZ, RATE_HZ)


def _leg_forward(site: str, travel: Array, gyr: Array, weights: Array) -> Array:
    """A thigh or shank turns about its left axis, and fastest in swing, which is the shorter phase.

    In fast walking the phases are nearly equal, so a second sign is added: a thigh rises as it swings
    forwards, and a shank darts forwards.
    """
    left = _main_axis(gyr[:, :2], weights)
    forward, swing = np.array([left[1], -left[0]]), -gyr[:, :2] @ left
    if site.endswith("thigh"):
        second_sign = 2 * correlations(np.array([swing, travel[:, 2]]) * np.sqrt(weights))[0, 1]
    else:
        second_sign = _skew(travel[:, :2] @ forward, weights)
    return forward if _skew(swing, weights) + second_sign > 0 else -forward


def _foot_forward(travel: Array, up: Array, weights: Array) -> Array:
    """A foot rests and then darts forwards, and its toes dip further than they rise."""
    forward = _main_axis(travel, weights)
    return forward if 2 * _skew(travel @ forward, weights) > _skew(up[:, :2] @ forward, weights) else -forward


def _main_axis(vectors: Array, weights: Array) -> Array:
    return np.linalg.eigh((vectors.T * weights) @ vectors)[1][:, -1]


def _pelvis_forward(own: Array, gyr: Array, weights: Array) -> Array:
    length = _stride_samples(np.column_stack([own, gyr]))
    firsts = np.arange(0, len(own) - length + 1, length // 4)
    series = fit_series(own, np.column_stack([firsts, firsts + length]), _HARMONICS)
    series *= np.sqrt(weights[firsts + length // 2])[:, None, None]
    angle = forward_angle(series, np.full(len(firsts), length / RATE_HZ))
    return np.array([np.cos(angle), np.sin(angle)])


def _stride_samples(signals: Array) -> int:
    """The shortest lag at which the signals repeat about as well as they ever do."""
    centred = signals - signals.mean(axis=0)
    for triad in (centred[:, :3], centred[:, 3:]):
        triad /= triad.std() + 1e-9
    size = fft.next_fast_len(2 * len(centred), real=True)
    likeness = fft.irfft((np.abs(fft.rfft(centred, size, axis=0)) ** 2).sum(axis=1), size)
    shortest, longest = (round(limit * RATE_HZ) for limit in _STRIDE_RANGE_S)
    likeness = likeness[shortest : min(longest, len(centred))]
    peak = likeness.max()
    first = int(np.argmax(likeness >= peak - 0.1 * abs(peak)))
    return shortest + first + int(likeness[first : first + shortest // 2].argmax())


def _skew(values: Array, weights: Array) -> float:
    centred = values - weights @ values
    squares = centred * centred
    return float(weights @ (squares * centred) / ((weights @ squares) ** 1.5 + 1e-30))


def _unit(vector: Array) -> Array:
    return vector / np.linalg.norm(vector)
