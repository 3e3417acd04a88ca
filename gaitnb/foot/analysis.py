"""The foot method from end to end."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gaitnb.conventions import SIDES
from gaitnb.errors import InputError
from gaitnb.foot.params import Params
from gaitnb.foot.result import Result
from gaitnb.foot.strides import tabulate
from gaitnb.foot.track import Track, follow
from gaitnb.recording import Recording
from gaitnb.stages.cache import StageCache
from gaitnb.stages.screening import Screened, screen

_MIN_PIECE_S = 0.5
_MAX_DRIFT_M_S = 0.7


def analyze(rec: Recording, params: Params | None = None, *, cache: StageCache | None = None) -> Result:
    """Events, strides and paths from a sensor on one foot or on each, mounted any way round.

    Pass the same ``cache`` again, and a changed setting recomputes only the stages after it.
    """
    params = Params() if params is None else params.replace()
    sides = [side for side in SIDES if f"{side}_foot" in rec]
    if not sides:
        raise InputError(
            f"{rec.name or 'The recording'} has no foot sensor, only: {', '.join(rec.sensors) or 'none'}. "
            "Add a left_foot or right_foot sensor, or choose a method that uses the ones it has."
        )
    sensors, warnings = _screen_feet(rec, sides, cache or StageCache())
    tracks = {}
    for side, sensor in sensors.items():
        rate_hz = rec[f"{side}_foot"].rate_hz
        if params.cutoff_hz >= rate_hz / 2:
            raise InputError(
                f"A cutoff of {params.cutoff_hz:g} Hz is impossible for the {side}_foot sensor, which has "
                f"{rate_hz:g} samples a second. Choose one below {rate_hz / 2:g} Hz."
            )
        pieces = [piece for piece in sensor.pieces if piece.duration_s >= _MIN_PIECE_S]
        tracks[side] = [follow(piece, params, cache, (side, k)) for k, piece in enumerate(pieces)]
    events, strides = tabulate(tracks, sensors, paper_step=params.detector == "prominence")
    warnings += _doubts(tracks, strides)
    return Result(
        recording=rec, params=params, warnings=warnings, events=events, strides=strides, _tracks=tracks
    )


def _screen_feet(
    rec: Recording, sides: list[str], cache: StageCache
) -> tuple[dict[str, Screened], list[str]]:
    """The usable feet. One that is refused is left out with a warning, unless it is the only one."""
    sensors, warnings, refusals = {}, [], []
    for side in sides:
        try:
            sensors[side] = cache.run(screen, rec, f"{side}_foot", True, slot=side)
            warnings += sensors[side].warnings
        except InputError as refusal:
            refusals.append(refusal)
            warnings.append(f"The {side} foot is left out. {refusal}")
    if not sensors:
        raise refusals[0]
    return sensors, warnings


def _doubts(tracks: dict[str, list[Track]], strides: pd.DataFrame) -> list[str]:
    doubts = []
    for side, own in tracks.items():
        if len(strides) and not (strides["side"] == side).any():
            doubts.append(f"The {side} foot took no strides, so all figures come from the other foot.")
        restless_s = sum(np.count_nonzero(np.isnan(track.velocity[:, 0])) / track.rate_hz for track in own)
        if restless_s > 1:
            doubts.append(
                f"The {side} foot sensor moved for {restless_s:.0f} s without coming to rest, and that time "
                "is left out. If this was walking, check that the sensor was on the foot, or raise "
                "zero_velocity_threshold."
            )
    if not len(strides):
        doubts.append("No walking was found: a stride needs two swings of the same foot in a row.")
    elif (drift_m_s := strides["drift_m_s"].median()) > _MAX_DRIFT_M_S:
        doubts.append(
            f"The foot's velocity is typically {drift_m_s:.1f} m/s off when it comes to rest, so lengths and "
            "speeds are uncertain. Check the sampling rate, the sensor's range and fixing, and the "
            "settings."
        )
    if lost := int(strides["length_m"].isna().sum()):
        doubts.append(
            f"{lost} strides have times but no length, because the gyroscope was saturated too long."
        )
    if stairs := int(strides["stairs"].sum()):
        doubts.append(
            f"{stairs} of {len(strides)} strides climb or descend steeply, as on stairs. They are marked in "
            "the stairs column; their events are less certain and their lengths are horizontal."
        )
    return doubts
