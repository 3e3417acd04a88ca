"""Find a segment's axes from how it moves, however its sensor was strapped on."""

from __future__ import annotations

import numpy as np
from scipy.ndimage import uniform_filter1d

from gaitnb.conventions import Array
from gaitnb.stages.fourier import integrate_series

_SLOW_DRIFT_S = 2.5


def shank_axes(acc: Array, gyr: Array, rate_hz: float) -> Array:
    """The shank's forward, left and up axes as the rows of a rotation matrix, in the sensor's axes."""
    # Weighting by activity keeps sitting and lying out of the estimate.
    activity = _moving_mean(np.einsum("ij,ij->i", gyr, gyr), rate_hz) + 1e-12
    up = _unit(activity @ acc)
    # Some legs twist more than they swing, so only axes at right angles to the shank compete.
    across = _perpendiculars(up)
    level = gyr @ across.T
    left = np.linalg.eigh(level.T @ level)[1][:, -1] @ across
    forward = np.cross(left, up)
    if _swing_skew(acc @ forward, acc @ up, -gyr @ left, rate_hz) < 0:
        forward, left = -forward, -left
    return np.array([forward, left, up])


def level_axis(acc: Array, gyr: Array) -> Array:
    """A sensor-fixed axis that stays near horizontal in walking, so its direction shows the heading."""
    return _perpendiculars(_unit(np.minimum(np.linalg.norm(gyr, axis=1), 1.0) @ acc))[0]


def forward_angle(acceleration_series: Array, duration_s: Array) -> float:
    """The angle about the vertical from a level frame's x axis to the direction of travel, in radians.

    Takes each stride's Fourier series of the pelvis acceleration in that frame. Surge repeats every step
    and fills the even harmonics, sway alternates and fills the odd ones, which gives the axis. The pelvis is
    fastest when lowest, which gives the sign.
    """
    surge, sway = (acceleration_series[:, first::2, :2].reshape(-1, 2) for first in (2, 1))
    power = (surge.conj().T @ surge - sway.conj().T @ sway).real
    axis = np.linalg.eigh(power)[1][:, -1]
    velocity = integrate_series(acceleration_series[:, :3], duration_s)
    height = integrate_series(velocity, duration_s)[:, 2, 2]
    if np.vdot(height, velocity[:, 2, :2] @ axis).real > 0:
        axis = -axis
    return float(np.arctan2(axis[1], axis[0]))


def _swing_skew(forward_acc: Array, up_acc: Array, swing_rate: Array, rate_hz: float) -> float:
    """Positive when forward is guessed right: the shank turns and travels fast in swing, slowly in stance.

    A stiff knee makes the turning almost symmetric, so the travel is counted too.
    """
    angle = _integral_without_drift(swing_rate, rate_hz)
    travel = _integral_without_drift(forward_acc * np.cos(angle) - up_acc * np.sin(angle), rate_hz)
    return _skew(swing_rate) + _skew(travel)


def _integral_without_drift(values: Array, rate_hz: float) -> Array:
    integral = np.cumsum(values - _moving_mean(values, rate_hz)) / rate_hz
    return integral - _moving_mean(integral, rate_hz)


def _moving_mean(values: Array, rate_hz: float) -> Array:
    return uniform_filter1d(values, round(_SLOW_DRIFT_S * rate_hz))


def _skew(values: Array) -> float:
    squares = values * values
    return float(np.mean(squares * values) / (squares.mean() ** 1.5 + 1e-30))


def _unit(vector: Array) -> Array:
    length = np.linalg.norm(vector)
    return vector / length if length > 0 else np.array([0.0, 0.0, 1.0])


def _perpendiculars(axis: Array) -> Array:
    first = _unit(np.cross(axis, np.eye(3)[np.argmin(np.abs(axis))]))
    return np.array([first, np.cross(axis, first)])
