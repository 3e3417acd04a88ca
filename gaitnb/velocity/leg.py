"""One leg's strides and their features, from a decoded path of phases."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb.stages.fourier import fit_series
from gaitnb.velocity.params import MOST_FEATURE_HARMONICS
from gaitnb.velocity.phases import Swings, cycles_of, find_swings, follows_on, in_order
from gaitnb.velocity.strapdown import Travel, track_ankle
from gaitnb.velocity.timing import retimed
from gaitnb.velocity.track import RATE_HZ, Track

_CHANNELS = [f"{sensor}_{axis}" for sensor in ("acc", "gyr") for axis in ("ap", "ml", "vt")]
STRAPDOWN = "strapdown_m_s"
FEATURES = (
    "stride_time_s",
    "foot_flat_s",
    "heel_off_s",
    "toe_off_s",
    *(f"{channel}_{order}" for order in range(1, MOST_FEATURE_HARMONICS + 1) for channel in _CHANNELS),
    STRAPDOWN,
)

_STRIDE_LENGTH_M = (0.08, 3.0)
_GRAVITY_TOLERANCE_M_S2 = 1.5
_FEWEST_SAMPLES = 40
_LONGEST_CLIPPING_S = 0.08
# Enough data on each side of a swing to reach a mid-stance, and about as much as a stance.
_ROOM_IN_SWINGS = (0.8, 3.0)


@dataclass(frozen=True, eq=False)
class Leg:
    """A shank's signals at 100 Hz and what was found in them."""

    track: Track
    swing_rate_rad_s: Array
    """The filtered angular velocity about the mediolateral axis, positive in swing."""
    states: Array
    """The HMM's state at each sample."""
    swings: Swings
    travel: Travel
    closing: Array
    """For each stride, the number of the swing that ends it."""
    cycles: Array
    """(strides, 5) sample numbers of foot strike, foot flat, heel off, toe off and the next foot strike."""
    features: Array
    """(strides, features) in the order of `FEATURES`; the last is NaN where clipping spoils the stride."""

    @property
    def time_s(self) -> Array:
        return self.track.time_s


def follow_leg(
    track: Track, rate: Array, path: Array, states: int, delays_s: tuple[float, float] | None
) -> Leg:
    """With ``delays_s`` None the events are the HMM's changes of state, as published."""
    swings, linked = _in_bouts(track, find_swings(track, rate, path, states))
    travel = track_ankle(track, swings, linked)
    # Dropping a false swing changes its neighbours' stances, so they are integrated again.
    while not (moved := _carried_the_foot(travel)).all():
        swings, linked = _in_bouts(track, swings.take(moved))
        travel = track_ankle(track, swings, linked)
    return _with_strides(track, rate, path, swings, linked, travel, delays_s)


def with_timing(leg: Leg, delays_s: tuple[float, float]) -> Leg:
    """The same swings with other delays, which needs no new integration."""
    linked = follows_on(leg.track, leg.swings)
    return _with_strides(
        leg.track, leg.swing_rate_rad_s, leg.states, leg.swings, linked, leg.travel, delays_s
    )


def chosen_features(harmonics: int, strapdown: bool, states: int) -> tuple[str, ...]:
    """The 6M + 4 features, less the times of events that so few states cannot show."""
    unseen = ("foot_flat_s", "heel_off_s")[: max(4 - states, 0)]
    published = [name for name in FEATURES[: 4 + 6 * harmonics] if name not in unseen]
    return (*published, STRAPDOWN) if strapdown else tuple(published)


def _with_strides(
    track: Track,
    rate: Array,
    path: Array,
    swings: Swings,
    linked: Array,
    travel: Travel,
    delays_s: tuple[float, float] | None,
) -> Leg:
    if delays_s is not None:
        swings = retimed(track, rate, swings, travel, delays_s)
    swings = in_order(swings, linked)
    whole = (np.diff(swings.foot_strike, prepend=np.nan) >= _FEWEST_SAMPLES) & ~np.isnan(swings.toe_off)
    closing = np.flatnonzero(linked & whole)
    cycles = cycles_of(swings, closing)
    features = _features(track, cycles, travel.length_m[closing])
    return Leg(track, rate, path, swings, travel, closing, cycles, features)


def _in_bouts(track: Track, swings: Swings) -> tuple[Swings, Array]:
    """One swing alone is a kick or a shuffle, unless the data are too short to hold its neighbours."""
    linked = follows_on(track, swings)
    piece = track.piece_of(swings.begin)
    room = np.array([swings.begin - track.edges[piece], track.edges[piece + 1] - swings.end])
    room = room / (swings.end - swings.begin)
    framed = np.all((room > _ROOM_IN_SWINGS[0]) & (room < _ROOM_IN_SWINGS[1]), axis=0)
    in_company = linked | np.roll(linked, -1) | framed
    return swings.take(in_company), linked[in_company]


def _carried_the_foot(travel: Travel) -> Array:
    plausible = np.abs(travel.gravity_m_s2 - GRAVITY_M_S2) < _GRAVITY_TOLERANCE_M_S2
    return plausible & (travel.length_m > _STRIDE_LENGTH_M[0]) & (travel.length_m < _STRIDE_LENGTH_M[1])


def _features(track: Track, cycles: Array, length_m: Array) -> Array:
    since_strike_s = (cycles[:, [4, 1, 2, 3]] - cycles[:, :1]) / RATE_HZ
    spans = np.ceil(cycles[:, [0, 4]])
    series = [fit_series(signal, spans, MOST_FEATURE_HARMONICS) for signal in (track.acc, track.gyr)]
    amplitudes = np.abs(np.concatenate(series, axis=2)[:, 1:]).reshape(-1, 6 * MOST_FEATURE_HARMONICS)
    clipped = np.diff(np.searchsorted(np.flatnonzero(track.clipped), spans))[:, 0]
    speed = np.where(clipped > _LONGEST_CLIPPING_S * RATE_HZ, np.nan, length_m / since_strike_s[:, 0])
    return np.column_stack([since_strike_s, amplitudes, speed])
