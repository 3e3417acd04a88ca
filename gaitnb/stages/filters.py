"""Butterworth filters and resampling. Time is axis 0; NaN spreads, so screen first."""

from __future__ import annotations

from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy import signal
from scipy.interpolate import make_interp_spline

from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.imu import Imu


def lowpass(values: Array, cutoff_hz: float, rate_hz: float, order: int = 2) -> Array:
    """Zero-phase low-pass: a Butterworth filter of ``order`` run forwards, then backwards."""
    return _both_ways(values, cutoff_hz, rate_hz, order, "lowpass")


def highpass(values: Array, cutoff_hz: float, rate_hz: float, order: int = 2) -> Array:
    """Zero-phase high-pass: a Butterworth filter of ``order`` run forwards, then backwards."""
    return _both_ways(values, cutoff_hz, rate_hz, order, "highpass")


def effective_cutoff_hz(cutoff_hz: float, rate_hz: float, order: int = 2) -> float:
    """Where `lowpass` halves the power. The second pass moves that point below ``cutoff_hz``."""
    warped = np.tan(np.pi * cutoff_hz / rate_hz) * (np.sqrt(2) - 1) ** (1 / (2 * order))
    return float(np.arctan(warped) * rate_hz / np.pi)


def resample(imu: Imu, rate_hz: float) -> Imu:
    """A gap-free sensor at another rate with the same start: cubic, low-passed first when slowing down."""
    if abs(imu.rate_hz - rate_hz) < 1e-9:
        return imu
    count = int((len(imu) - 1) * rate_hz / imu.rate_hz + 1e-6) + 1 if len(imu) else 0
    positions = np.arange(count) * (imu.rate_hz / rate_hz)

    def at_new_rate(values: Array) -> Array:
        if len(values) < 2:
            return values
        if rate_hz < 0.95 * imu.rate_hz:
            values = lowpass(values, 0.45 * rate_hz, imu.rate_hz, order=4)
        return make_interp_spline(np.arange(len(values)), values, k=min(3, len(values) - 1))(positions)

    return replace(
        imu,
        acc=at_new_rate(imu.acc),
        gyr=None if imu.gyr is None else at_new_rate(imu.gyr),
        mag=None if imu.mag is None else at_new_rate(imu.mag),
        rate_hz=rate_hz,
    )


def _both_ways(values: Array, cutoff_hz: float, rate_hz: float, order: int, band: str) -> Array:
    if not 0 < cutoff_hz < rate_hz / 2:
        raise InputError(
            f"A cutoff of {cutoff_hz:g} Hz is impossible at {rate_hz:g} samples a second. "
            f"Choose one above 0 and below half the rate, {rate_hz / 2:g} Hz."
        )
    if len(values) < 2:
        return np.array(values, dtype=float)
    # Padding by one period of the cutoff keeps the start-up transient out of the data.
    padding = min(len(values) - 1, max(3 * (order + 1), round(rate_hz / cutoff_hz)))
    return signal.sosfiltfilt(_design(order, cutoff_hz, rate_hz, band), values, axis=0, padlen=padding)


@lru_cache(maxsize=128)
def _design(order: int, cutoff_hz: float, rate_hz: float, band: str) -> Array:
    return signal.butter(order, cutoff_hz, band, fs=rate_hz, output="sos")
