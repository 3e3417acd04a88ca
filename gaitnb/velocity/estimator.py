"""The speed regression as a scikit-learn estimator, for cross-validation and pipelines."""

from __future__ import annotations

from typing import Any, Self

import numpy as np
from sklearn.base import BaseEstimator, RegressorMixin
from sklearn.utils.validation import check_is_fitted, validate_data

from gaitnb.velocity.ard import Moments, fit_ard


class ArdRegressor(RegressorMixin, BaseEstimator):
    """Bayesian linear regression that prunes a feature once its prior precision β exceeds ``threshold`` × α.

    Fitting sets ``coef_`` and ``intercept_`` (in the features' own units), ``kept_``, and the values at each
    iteration of the noise precision, ``alpha_trace_``, and of the prior precisions, ``beta_trace_``. The
    latter are those of features scaled to unit variance, and NaN once a feature is pruned.
    """

    def __init__(self, threshold: float = 200.0, max_iter: int = 300, tol: float = 1e-3) -> None:
        self.threshold = threshold
        self.max_iter = max_iter
        self.tol = tol

    def fit(self, X: Any, y: Any) -> Self:
        features, target = validate_data(self, X, y, y_numeric=True, dtype=np.float64, ensure_min_samples=2)
        posterior = fit_ard(Moments.of(features, target), self.threshold, self.max_iter, self.tol)
        self.posterior_ = posterior
        self.coef_ = posterior.weights / posterior.scale
        self.intercept_ = float(posterior.moments.mean[-1] - posterior.moments.mean[:-1] @ self.coef_)
        self.kept_ = posterior.kept
        self.alpha_trace_, self.beta_trace_ = posterior.alpha_trace, posterior.beta_trace
        self.n_iter_ = len(posterior.alpha_trace) - 1
        return self

    def predict(self, X: Any, return_std: bool = False) -> Any:
        """The predictive mean, and with ``return_std`` also its standard deviation."""
        check_is_fitted(self)
        mean, sd = self.posterior_.predict(validate_data(self, X, reset=False, dtype=np.float64))
        return (mean, sd) if return_std else mean
