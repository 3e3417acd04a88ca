"""Bland and Altman's 95 % limits of agreement: constant, by regression, and for repeated measures."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaitnb.agreement.samples import mean, varies
from gaitnb.conventions import Array

LIMIT_KINDS = ("constant", "regression", "repeated")

Z_95 = 1.96
# The mean absolute value of a normal variable is its SD times √(2/π).
Z_95_OF_ABSOLUTE = Z_95 * math.sqrt(math.pi / 2)
NO_INTERVAL = (math.nan, math.nan)


@dataclass(frozen=True)
class Limits:
    """Bias ± 1.96 SD, with a 95 % confidence interval for each of the three lines."""

    bias: float
    sd: float
    bias_ci: tuple[float, float] = NO_INTERVAL
    lower_ci: tuple[float, float] = NO_INTERVAL
    upper_ci: tuple[float, float] = NO_INTERVAL

    @property
    def half_width(self) -> float:
        return Z_95 * self.sd

    @property
    def lower(self) -> float:
        return self.bias - self.half_width

    @property
    def upper(self) -> float:
        return self.bias + self.half_width

    def at(self, average: Any) -> tuple[Array, Array, Array]:
        """The lower limit, bias and upper limit at these averages of the two methods."""
        level = np.ones(np.shape(average))
        return self.lower * level, self.bias * level, self.upper * level

    def __str__(self) -> str:
        # All three to the decimal place of the SD's second digit.
        spec = f".{max(1 - math.floor(math.log10(self.sd)), 0)}f" if 1e-9 < self.sd < math.inf else ".3g"
        return f"bias {self.bias:z{spec}}, limits {self.lower:z{spec}} to {self.upper:z{spec}}"


@dataclass(frozen=True)
class RegressionLimits:
    """D = slope A + intercept ± 2.46 (spread_slope A + spread_intercept), for difference D and average A."""

    slope: float
    intercept: float
    spread_slope: float
    spread_intercept: float
    central_range: tuple[float, float]
    """The range that holds the central 95 % of the averages."""

    @property
    def half_width(self) -> float:
        """The mean over the central range, which Sabatini and Mannini quote after "±"."""
        lower, bias, _ = self.at(np.linspace(*self.central_range, 201))
        return mean(bias - lower)

    def at(self, average: Any) -> tuple[Array, Array, Array]:
        """The lower limit, bias and upper limit at these averages of the two methods."""
        average = np.asarray(average, dtype=float)
        bias = self.slope * average + self.intercept
        half_width = Z_95_OF_ABSOLUTE * np.maximum(self.spread_slope * average + self.spread_intercept, 0)
        return bias - half_width, bias, bias + half_width

    def __str__(self) -> str:
        bias, spread = _line(self.slope, self.intercept), _line(self.spread_slope, self.spread_intercept)
        return f"D = {bias} ± {Z_95_OF_ABSOLUTE:.2f} ({spread})"


def constant_limits(difference: Array) -> Limits:
    """For independent pairs (Bland & Altman 1999, section 2)."""
    n, bias = len(difference), mean(difference)
    if n < 2:
        return Limits(bias, math.nan)
    sd = float(difference.std(ddof=1))
    t = float(special.stdtrit(n - 1, 0.975))
    bias_margin = t * sd / math.sqrt(n)
    limit_margin = t * sd * math.sqrt(1 / n + Z_95**2 / (2 * (n - 1)))
    return _with_intervals(bias, sd, bias_margin, limit_margin, limit_margin)


def regression_limits(average: Array, difference: Array) -> RegressionLimits:
    """For differences whose mean or spread changes with size (Bland & Altman 1999, section 3.2)."""
    if len(difference) < 3:
        return RegressionLimits(math.nan, math.nan, math.nan, math.nan, NO_INTERVAL)
    slope, intercept = _fit_line(average, difference)
    spread = _fit_line(average, np.abs(difference - slope * average - intercept))
    low, high = np.quantile(average, [0.025, 0.975])
    return RegressionLimits(slope, intercept, *spread, (float(low), float(high)))


def repeated_limits(difference: Array, subjects: Array) -> Limits:
    """For several pairs a person, whose true value varies (Bland & Altman 2007).

    The variance of one difference is the sum of its parts between and within people. The intervals combine
    those of the bias and of the two mean squares by recovering variance estimates (MOVER).
    """
    person = pd.factorize(subjects)[0]
    counts = np.bincount(person)
    n, people, bias = len(difference), len(counts), mean(difference)
    if people < 2:
        return Limits(bias, math.nan)
    if people == n:
        return constant_limits(difference)
    person_means = np.bincount(person, difference) / counts
    freedom = np.array([people - 1, n - people])
    between = np.sum(counts * (person_means - bias) ** 2) / freedom[0]
    within = np.sum((difference - person_means[person]) ** 2) / freedom[1]
    between = max(between, within)  # A variance component cannot be negative.
    typical_count = (n**2 - np.sum(counts**2)) / (freedom[0] * n)
    parts = np.array([between / typical_count, within * (1 - 1 / typical_count)])
    variance = float(parts.sum())
    sd = math.sqrt(variance)

    bias_variance = (np.sum(counts**2) * (between - within) / typical_count + n * within) / n**2
    bias_margin = float(special.stdtrit(people - 1, 0.975)) * math.sqrt(bias_variance)
    below, above = (
        float(np.linalg.norm(parts * (freedom / special.chdtri(freedom, tail) - 1)))
        for tail in (0.025, 0.975)
    )
    inward = math.hypot(bias_margin, Z_95 * (sd - math.sqrt(max(variance - below, 0))))
    outward = math.hypot(bias_margin, Z_95 * (math.sqrt(variance + above) - sd))
    return _with_intervals(bias, sd, bias_margin, inward, outward)


def _with_intervals(bias: float, sd: float, bias_margin: float, inward: float, outward: float) -> Limits:
    lower, upper = bias - Z_95 * sd, bias + Z_95 * sd
    return Limits(
        bias,
        sd,
        (bias - bias_margin, bias + bias_margin),
        (lower - outward, lower + inward),
        (upper - inward, upper + outward),
    )


def _fit_line(x: Array, y: Array) -> tuple[float, float]:
    centred = x - x.mean()
    slope = float(centred @ y / (centred @ centred)) if varies(x) else 0.0
    return slope, float(y.mean() - slope * x.mean())


def _line(slope: float, intercept: float) -> str:
    return f"{slope:.3g} A {'-' if intercept < 0 else '+'} {abs(intercept):.3g}"
