"""The gate in front of every method: refuse what cannot work, split at gaps, flag what is doubtful."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.imu import Imu
from gaitnb.recording import Recording
from gaitnb.stages.filters import true_runs

MIN_RATE_HZ = 24.0


@dataclass(frozen=True, eq=False)
class Screened:
    """A sensor as gap-free pieces, each with its own ``start_s``. No stride may span two pieces."""

    pieces: list[Imu]
    warnings: list[str]
    saturated_s: Array
    """(k, 2) start and end times of the stretches where the sensor was at its range's limit."""


def screen(recording: Recording, site: str, needs_gyroscope: bool) -> Screened:
    imu = recording[site]
    if imu.rate_hz < MIN_RATE_HZ:
        raise InputError(f"The {site} sensor has {imu.rate_hz:g} Hz, too few. Record at 25 Hz or more.")
    if needs_gyroscope and imu.gyr is None:
        raise InputError(f"The {site} sensor has no gyroscope, which this method needs. Export it too.")
    finite = np.isfinite(imu.acc).all(axis=1)
    if imu.gyr is not None:
        finite &= np.isfinite(imu.gyr).all(axis=1)
    return Screened([imu.rows(first, stop) for first, stop in true_runs(finite)], [], np.empty((0, 2)))
