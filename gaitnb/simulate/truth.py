"""The reference of a simulated walk, read off its motion."""

from __future__ import annotations

import numpy as np
import pandas as pd

from gaitnb.conventions import GRAVITY_M_S2, SIDES, Array, other_side
from gaitnb.reference import Reference
from gaitnb.simulate import body
from gaitnb.simulate.geometry import on_ground, rise
from gaitnb.simulate.leg import Leg, rocker
from gaitnb.simulate.motion import Motion, Walker
from gaitnb.simulate.plan import MID_FLAT
from gaitnb.simulate.sensors import Clock
from gaitnb.tables import event_table, merge_in_time, stride_table

FLAT_RAD = np.radians(2.0)
"""The foot counts as flat within this pitch: foot flat enters that band and heel off leaves it."""


def reference(walker: Walker, motion: Motion, clock: Clock, back_sensor: Array) -> Reference:
    rows, time_s = clock.rows, motion.time_s[clock.rows]
    events, strides = _events_and_strides(walker, motion, time_s[-1])
    to_path = np.exp(-1j * motion.heading)
    velocity = np.gradient(back_sensor, 1 / clock.rate_hz, axis=0)
    along = on_ground(velocity) * to_path

    shares = _load_shares(walker, motion)
    load_n = walker.settings.mass_kg * (
        GRAVITY_M_S2 + clock.second_derivative(_mass_centre(walker, motion))[:, 2]
    )
    cop = sum(shares[side] * _pressure_point(walker.legs[side], motion) for side in SIDES)
    markers = _markers(walker, motion)
    centre = on_ground(sum(markers[name] for name in ("LASI", "RASI", "LPSI", "RPSI")) / 4)
    relative = (cop - centre) * to_path

    def table(**columns: Array) -> pd.DataFrame:
        return pd.DataFrame({"time_s": time_s} | {name: values[rows] for name, values in columns.items()})

    return Reference(
        source="the simulated walker's true motion",
        events=events,
        strides=strides,
        bouts=_bouts(strides),
        velocity=table(ap_m_s=along.real, ml_m_s=along.imag, vt_m_s=velocity[:, 2]),
        cop=table(ap_m=relative.real, ml_m=relative.imag, x_m=np.real(cop), y_m=np.imag(cop)),
        forces=table(**{f"{side}_n": shares[side] * load_n for side in SIDES}),
        markers=table(
            **{
                f"{name}_{axis}_m": track[:, i]
                for name, track in markers.items()
                for i, axis in enumerate("xyz")
            }
        ),
    )


def _events_and_strides(walker: Walker, motion: Motion, end_s: float) -> tuple[pd.DataFrame, pd.DataFrame]:
    plan, times, tables = walker.plan, {}, []

    def recorded(count: Array, happens: Array) -> Array:
        time_s = np.interp(count, plan.grid, plan.grid_s)
        return np.where(happens & (time_s >= 0) & (time_s <= end_s), time_s, np.nan)

    for side, leg in walker.legs.items():
        strike = recorded(plan.strides + leg.strike, np.roll(leg.steps, 1))
        toe_off = recorded(plan.strides + leg.strike + leg.stance, leg.steps)
        state = motion.legs[side]
        landed, peeling = state.phase > 1, state.phase < plan.cycle.stance
        times |= {
            (side, "foot_strike"): strike,
            (side, "foot_flat"): _falls_through(state.pitch - FLAT_RAD, landed, motion.time_s, end_s),
            (side, "heel_off"): _falls_through(state.pitch + FLAT_RAD, peeling, motion.time_s, end_s),
            (side, "toe_off"): toe_off,
        }
        whole = np.flatnonzero(np.isfinite(strike[:-1] + strike[1:]))
        tables.append(
            stride_table(side, strike[whole], strike[whole + 1], toe_off[whole], leg.lengths[whole])
        )
    return event_table(times), merge_in_time(tables, stride_table())


def _falls_through(values: Array, allowed: Array, time_s: Array, end_s: float) -> Array:
    before = np.flatnonzero((values[:-1] > 0) & (values[1:] <= 0) & allowed[1:])
    crossing = time_s[before] + (time_s[1] - time_s[0]) * values[before] / (
        values[before] - values[before + 1]
    )
    return crossing[(crossing >= 0) & (crossing <= end_s)]


def _bouts(strides: pd.DataFrame) -> pd.DataFrame:
    """The walk as one bout, with the means of its strides; no row if it has no whole stride."""
    bout = {
        "start_s": strides["start_s"].min(),
        "end_s": strides["end_s"].max(),
        "speed_m_s": strides["speed_m_s"].mean(),
        "length_m": strides["length_m"].mean(),
    }
    return pd.DataFrame([bout], dtype=float).dropna()


def _load_shares(walker: Walker, motion: Motion) -> dict[str, Array]:
    """Each foot's share of the vertical force, handed over smoothly during double support."""
    support = {}
    for side, leg in walker.legs.items():
        other = walker.legs[other_side(side)]
        loading = (other.strike + other.stance - leg.strike) % 1
        unloading = (leg.strike + leg.stance - other.strike) % 1
        since = (motion.count - leg.strike) % 1
        stride = np.floor(motion.count - leg.strike).astype(int) - walker.plan.strides[0]
        landing = np.sin(np.pi / 2 * (since / loading).clip(0, 1))
        leaving = np.sin(np.pi / 2 * ((leg.stance - since) / unloading).clip(0, 1)) ** 1.3
        support[side] = np.where(leg.steps[stride - 1], landing, 1) * np.where(leg.steps[stride], leaving, 1)
    return {side: support[side] / (support["left"] + support["right"]) for side in SIDES}


def _pressure_point(leg: Leg, motion: Motion) -> Array:
    """Under one foot the pressure travels from the heel's contact, along the sole, to the toe's."""
    state, stance = motion.legs[leg.side], leg.plan.cycle.stance
    landed = state.on_heel > 0.5
    since = np.where(landed, state.phase - 1, state.phase) / stance
    heel, toe, resting = body.HEEL_ROCKER[0], body.TOE_ROCKER[0], 0.04
    # A foot that has not just landed, or will not leave, bears its load a little ahead of the ankle.
    stepping = state.vigour > 0
    early = (heel - resting) * (1 - rise(since, -0.2, 2 * MID_FLAT / stance))
    late = (toe - resting) * rise(since, MID_FLAT / stance, 0.8)
    _, radius = rocker(state.on_heel)
    along = resting + stepping * (early * landed + late) - radius * state.pitch
    return (
        on_ground(state.base) + np.exp(1j * state.yaw) * (along - 1j * radius * state.roll) * leg.plan.leg_m
    )


def _mass_centre(walker: Walker, motion: Motion) -> Array:
    """Up to a constant offset, which no force depends on."""
    centre = (1 - 2 * sum(share for share, _ in body.MASSES.values())) * motion.segments["pelvis"].origin
    for side in SIDES:
        for part, (share, place) in body.MASSES.items():
            centre += share * motion.segments[f"{side}_{part}"].point(np.multiply(place, walker.plan.leg_m))
    return centre


def _markers(walker: Walker, motion: Motion) -> dict[str, Array]:
    return {
        side[0].upper() + name: motion.segments[part if part == "pelvis" else f"{side}_{part}"].point(
            body.placed(place, side, walker.plan.leg_m)
        )
        for side in SIDES
        for name, (part, place) in body.MARKERS.items()
    }
