"""The line that the walker follows over the ground."""

from __future__ import annotations

import numpy as np
from scipy.interpolate import CubicSpline

from gaitnb.conventions import Array
from gaitnb.simulate.geometry import rise

_TIGHTEST_RADIUS_M = 0.9
_CENTRIPETAL_M_S2 = 1.2
_LENGTH_M = 10.0
# A heading that swings by the first zero of the Bessel function J0 closes into a figure of eight.
_EIGHT_SWING_RAD = 2.404825557695773


class Path:
    """Heading and place by distance walked. Faster walkers take wider bends."""

    def __init__(self, shape: str, speed_m_s: float, distance_m: float) -> None:
        self._shape = shape
        self._radius_m = max(_TIGHTEST_RADIUS_M, speed_m_s**2 / _CENTRIPETAL_M_S2)
        grid = np.arange(-10, distance_m + 10, 0.1)
        self._track = CubicSpline(grid, np.exp(1j * self.heading(grid))).antiderivative()

    def heading(self, distance_m: Array) -> Array:
        if self._shape == "figure_of_eight":
            return _EIGHT_SWING_RAD * (1 - np.cos(distance_m / (_EIGHT_SWING_RAD * self._radius_m)))
        if self._shape == "out_and_back":
            lap_m = _LENGTH_M + 1.875 * np.pi * self._radius_m
            laps, along_m = np.divmod(distance_m, lap_m)
            return np.pi * (laps + rise(along_m, _LENGTH_M, lap_m))
        return np.zeros_like(distance_m)

    def place(self, distance_m: Array) -> Array:
        """Ground position as x + iy."""
        return self._track(distance_m) - self._track(0.0)

    def curvature(self, distance_m: Array) -> Array:
        """In radians a metre, positive to the left."""
        return (self.heading(distance_m + 0.05) - self.heading(distance_m - 0.05)) / 0.1
