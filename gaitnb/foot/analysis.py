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
from gaitnb.stages.screening import screen

_MIN_PIECE_S = 0.5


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
    tracks, saturated_s, warnings = {}, {}, []
    for side in sides:
        site = f"{side}_foot"
        screened = (cache or StageCache()).run(screen, rec, site, True, slot=site)
        if params.cutoff_hz >= rec[site].rate_hz / 2:
            raise InputError(
                f"A cutoff of {params.cutoff_hz:g} Hz is impossible for the {site} sensor, which has "
                f"{rec[site].rate_hz:g} samples a second. Choose one below {rec[site].rate_hz / 2:g} Hz."
            )
        pieces = [piece for piece in screened.pieces if piece.duration_s >= _MIN_PIECE_S]
        tracks[side] = [follow(piece, params, cache, (site, k)) for k, piece in enumerate(pieces)]
        saturated_s[side] = screened.saturated_s
        warnings += screened.warnings
    events, strides = tabulate(tracks, saturated_s, paper_step=params.detector == "prominence")
    warnings += _doubts(tracks, strides)
    return Result(
        recording=rec, params=params, warnings=warnings, events=events, strides=strides, _tracks=tracks
    )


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
    if stairs := int(strides["stairs"].sum()):
        doubts.append(
            f"{stairs} of {len(strides)} strides climb or descend steeply, as on stairs. They are marked in "
            "the stairs column; their events are less certain and their lengths are horizontal."
        )
    return doubts
