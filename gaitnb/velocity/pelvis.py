"""The pelvis acceleration along the direction of travel, and the cyclical velocity that follows from it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d

from gaitnb.conventions import Array
from gaitnb.imu import Imu
from gaitnb.stages.filters import highpass
from gaitnb.stages.fourier import evaluate_series, fit_series, integrate_series
from gaitnb.stages.mounting import forward_angle, level_axis
from gaitnb.stages.orientation import estimate, linear_acceleration, rotate
from gaitnb.velocity.leg import Leg
from gaitnb.velocity.track import RATE_HZ, Track

_HARMONICS_FOR_HEADING = 6


@dataclass(frozen=True, eq=False)
class Levelled:
    """The pelvis in a world frame with z up and an arbitrary heading."""

    track: Track
    acceleration: Array
    heading_rad: Array


@dataclass(frozen=True, eq=False)
class Travelling:
    """The linear acceleration forward, left and up, and each leg's strides as spans of these samples."""

    track: Track
    acceleration: Array
    spans: tuple[Array, ...]
    strides: tuple[Array, ...]
    """For each leg, which of its strides the pelvis sensor covers."""


def level_pelvis(track: Track, method: str) -> Levelled:
    both = np.hstack([track.acc, track.gyr])
    quaternions = track.by_piece(
        lambda piece: estimate(Imu(piece[:, :3], piece[:, 3:], RATE_HZ), method), both
    )
    pointer = rotate(quaternions, np.tile(level_axis(track.acc, track.gyr), (len(track), 1)))
    heading = np.unwrap(np.arctan2(pointer[:, 1], pointer[:, 0]))
    return Levelled(track, linear_acceleration(quaternions, track.acc), heading)


def along_travel(pelvis: Levelled, legs: tuple[Leg, ...]) -> Travelling:
    track = pelvis.track
    spans, strides = zip(*(_spans(track, leg) for leg in legs), strict=True)
    every_span = np.concatenate(spans)
    if not len(every_span):
        return Travelling(track, pelvis.acceleration, spans, strides)
    samples = every_span[:, 1] - every_span[:, 0]
    # The pelvis twists to and fro once a stride, so its heading averaged over a stride follows the path.
    window = round(float(np.median(samples)))
    path = track.by_piece(lambda piece: uniform_filter1d(piece, window), pelvis.heading_rad)
    following = _turned(pelvis.acceleration, path)
    forward = forward_angle(fit_series(following, every_span, _HARMONICS_FOR_HEADING), samples / RATE_HZ)
    return Travelling(track, _turned(following, forward), spans, strides)


def fourier_velocity(acceleration: Array, spans: tuple[Array, ...], harmonics: int) -> Array:
    """Equations 3 and 4 for each leg's strides, averaged where both legs have one; NaN where neither has."""
    estimates = []
    for own in spans:
        series = integrate_series(fit_series(acceleration, own, harmonics), np.diff(own)[:, 0] / RATE_HZ)
        estimates.append(evaluate_series(series, own, len(acceleration)))
    return mean_of_legs(estimates)


def numerical_velocity(track: Track, acceleration: Array, cutoff_hz: float) -> Array:
    def integrate(piece: Array) -> Array:
        centred = piece - piece.mean(axis=0)
        return highpass((np.cumsum(centred, axis=0) - 0.5 * centred) / RATE_HZ, cutoff_hz, RATE_HZ)

    return track.by_piece(integrate, acceleration)


def held_over_strides(pelvis: Travelling, values: tuple[Array, ...]) -> Array:
    """Each leg's per-stride rows (strides, k) at every pelvis sample, averaged over the legs."""
    return mean_of_legs(
        [
            evaluate_series(rows[covered, None].astype(complex), spans, len(pelvis.track))
            for rows, covered, spans in zip(values, pelvis.strides, pelvis.spans, strict=True)
        ]
    )


def mean_of_legs(estimates: list[Array]) -> Array:
    # Each of these ignores a NaN, so one leg's value stands where the other has none.
    first, last = estimates[0], estimates[-1]
    return 0.5 * (np.fmin(first, last) + np.fmax(first, last))


def _spans(track: Track, leg: Leg) -> tuple[Array, Array]:
    times = leg.track.time_of(leg.cycles[:, [0, 4]])
    spans = np.searchsorted(track.time_s, times)
    inside = np.abs(np.diff(spans)[:, 0] - np.diff(times)[:, 0] * RATE_HZ) < 1.5
    inside &= track.piece_of(spans[:, 0]) == track.piece_of(spans[:, 1] - 1)
    return spans[inside], np.flatnonzero(inside)


def _turned(vectors: Array, angle: Array | float) -> Array:
    """The vectors as seen from a frame turned by ``angle`` about the vertical."""
    cos, sin = np.cos(angle), np.sin(angle)
    x, y, z = vectors.T
    return np.column_stack([cos * x + sin * y, cos * y - sin * x, z])
