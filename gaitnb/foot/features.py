"""Figures over many strides: the paper's 14 features, symmetry and variability."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from gaitnb.conventions import SIDES, Array

_MEAN_FEATURES = {
    "stride_time_s": "stride_time_s",
    "stride_length_m": "length_m",
    "stride_speed_m_s": "speed_m_s",
    "swing_time_s": "swing_time_s",
    "swing_length_m": "swing_length_m",
    "swing_speed_m_s": "swing_speed_m_s",
    "step_time_s": "step_time_s",
    "step_length_m": "step_length_m",
    "step_speed_m_s": "step_speed_m_s",
    "stance_time_s": "stance_time_s",
}
_MIN_FOR_SPREAD = 3


def paper_features(strides: pd.DataFrame, sides: Sequence[str]) -> pd.DataFrame:
    strides = strides.assign(step_speed_m_s=strides["step_length_m"] / strides["step_time_s"])
    legs = {}
    for side in sides:
        own = strides[strides["side"] == side]
        distance_m, time_s = (own[name].sum(skipna=False) for name in ("length_m", "stride_time_s"))
        totals = {"strides": len(own), "distance_m": distance_m, "time_s": time_s}
        legs[side] = (
            totals
            | {"speed_m_s": distance_m / time_s if len(own) else math.nan}
            | {feature: own[column].mean() for feature, column in _MEAN_FEATURES.items()}
        )
    return pd.DataFrame(legs, dtype=float).rename_axis("feature")


def summarize(strides: pd.DataFrame) -> dict[str, float]:
    """Means over all strides; symmetry and variability over straight, level ones only."""
    straight = ~(strides["turning"].to_numpy(dtype=bool) | strides["stairs"].to_numpy(dtype=bool))
    legs = [straight & (strides["side"].to_numpy() == side) for side in SIDES]

    def by_leg(column: str) -> list[Array]:
        values = strides[column].to_numpy()
        return [values[leg & ~np.isnan(values)] for leg in legs]

    return (
        {name: strides[name].mean() for name in ("double_support_pct", "lift_m", "strike_angle_deg")}
        | {f"{name}_asymmetry_pct": _asymmetry(*by_leg(f"{name}_s")) for name in ("step_time", "swing_time")}
        | {"stride_time_cv_pct": _variation(by_leg("stride_time_s"))}
        | {"length_cv_pct": _variation(by_leg("length_m"))}
        | {f"{flag}_strides": strides[flag].sum() for flag in ("turning", "stairs", "saturated")}
    )


def _asymmetry(left: Array, right: Array) -> float:
    """Robinson's symmetry index: left minus right, as a share of their mean."""
    if not (len(left) and len(right)):
        return math.nan
    return float(200 * (left.mean() - right.mean()) / (left.mean() + right.mean()))


def _variation(legs: Sequence[Array]) -> float:
    """The coefficient of variation within legs, so that a steady limp does not count as variability."""
    squares = [leg.var(ddof=1) / leg.mean() ** 2 for leg in legs if len(leg) >= _MIN_FOR_SPREAD]
    return float(100 * np.sqrt(np.mean(squares))) if squares else math.nan
