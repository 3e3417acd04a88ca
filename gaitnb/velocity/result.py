"""What `analyze` returns."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
import pandas as pd

from gaitnb import result
from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.stages.fourier import evaluate_series, fit_series
from gaitnb.velocity.ard import Posterior
from gaitnb.velocity.leg import Leg
from gaitnb.velocity.model import Model
from gaitnb.velocity.phases import state_names

AXES = ("ap", "ml", "vt")


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result(result.Result):
    """Events, strides with their 95 % predictive interval, the pelvis velocity, and the steps on the way."""

    method: ClassVar[str] = "velocity"

    velocity: pd.DataFrame
    """time_s, ap_m_s, ml_m_s, vt_m_s at 100 Hz, within strides only."""
    progression: pd.DataFrame
    """At the same times, the average progression velocity: speed_m_s, speed_lower_m_s, speed_upper_m_s."""
    acceleration: pd.DataFrame
    """The filtered pelvis acceleration without gravity: time_s, ap_m_s2, ml_m_s2, vt_m_s2."""
    features: pd.DataFrame
    """What the regression was given, one row for each stride."""
    regression: Posterior
    legs: dict[str, Leg]
    model: Model | None
    """The model passed to `analyze`; None for the shipped one."""

    @property
    def cyclical(self) -> pd.DataFrame:
        """The velocity less its average progression."""
        return self.velocity.assign(ap_m_s=self.velocity["ap_m_s"] - self.progression["speed_m_s"])

    @property
    def phase_names(self) -> list[str]:
        return state_names(self.params.hmm_states)

    @property
    def weights(self) -> pd.Series:
        """For each feature that survived pruning, the change in speed (m/s) per standard deviation of it."""
        return pd.Series(self.regression.weights, self.features.columns, name="weight_m_s")[
            self.regression.kept
        ]

    @property
    def ard_trace(self) -> pd.DataFrame:
        """By iteration, the noise precision alpha and each feature's prior precision until it is pruned."""
        columns = np.column_stack([self.regression.alpha_trace, self.regression.beta_trace])
        return pd.DataFrame(columns, columns=["alpha", *self.features.columns]).rename_axis("iteration")

    def phases(self, side: str) -> pd.DataFrame:
        """One shank's time_s, swing_rate_rad_s (positive in swing) and phase."""
        if side not in self.legs:
            raise InputError(f"There is no {side} shank in this result, only: {', '.join(self.legs)}.")
        leg = self.legs[side]
        phase = pd.Categorical.from_codes(leg.states, self.phase_names)
        return pd.DataFrame({"time_s": leg.time_s, "swing_rate_rad_s": leg.swing_rate_rad_s, "phase": phase})

    def fourier_fit(self, stride: int) -> pd.DataFrame:
        """One stride's acceleration beside its Fourier series (ap_fit_m_s2, …); empty without a pelvis."""
        if not -len(self.strides) <= stride < len(self.strides):
            raise InputError(
                f"There is no stride {stride}: this result has {len(self.strides)}, counted from 0."
            )
        times = [self.strides[column].iloc[stride] for column in ("start_s", "end_s")]
        first, stop = np.searchsorted(self.acceleration["time_s"].to_numpy(), times)
        if not np.any(self.velocity["time_s"].between(*times)) or stop - first <= 2 * self.params.harmonics:
            stop = first
        measured = self.acceleration.iloc[first:stop].reset_index(drop=True)
        spans: Array = np.array([[0, len(measured)]] if len(measured) else [])
        series = fit_series(measured.to_numpy()[:, 1:], spans, self.params.harmonics)
        fitted = evaluate_series(series, spans, len(measured))
        return measured.assign(**{f"{axis}_fit_m_s2": fitted[:, i] for i, axis in enumerate(AXES)})

    def _own_summary(self) -> dict[str, float]:
        cyclical = self.cyclical
        return {
            f"{axis}_cyclical_rms_m_s": float((cyclical[f"{axis}_m_s"] ** 2).mean() ** 0.5) for axis in AXES
        }

    def _own_tables(self) -> dict[str, pd.DataFrame]:
        return {"velocity": self.velocity}
