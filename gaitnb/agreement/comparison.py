"""Every figure of agreement between two methods, each computed when first asked for."""

from __future__ import annotations

import math
from functools import cached_property
from importlib import import_module
from typing import Any

import numpy as np
import pandas as pd

from gaitnb.agreement import correlation, significance
from gaitnb.agreement.accuracy import accuracy_pct
from gaitnb.agreement.limits import (
    LIMIT_KINDS,
    Limits,
    RegressionLimits,
    constant_limits,
    regression_limits,
    repeated_limits,
)
from gaitnb.agreement.samples import Pairs, complete_pairs, finite_values, mean, varies
from gaitnb.errors import InputError


def compare(estimate: Any, reference: Any, subjects: Any = None) -> Agreement:
    """Compare paired values, matched by position. Pairs with a missing value are left out.

    ``subjects`` labels each pair with its person. When it names two or more people, ``lower``, ``upper`` and
    their intervals are the repeated-measures ones. A figure that the data leave undefined is NaN.
    """
    return Agreement(complete_pairs(estimate, reference, subjects))


class Agreement:
    """What `compare` returns. ``rows`` are the positions of the pairs used; ``dropped`` counts the others."""

    def __init__(self, pairs: Pairs) -> None:
        self.estimate, self.reference, self.subjects, self.rows, self.dropped = pairs
        self.n = len(self.estimate)
        self.difference = self.estimate - self.reference
        self.average = (self.estimate + self.reference) / 2
        self.people = 1 if self.subjects is None else len(pd.unique(self.subjects))
        self.kind = "repeated" if self.people > 1 else "constant"

        limits = self.repeated if self.people > 1 else self.constant
        self.bias, self.sd, self.lower, self.upper = limits.bias, limits.sd, limits.lower, limits.upper
        self.bias_ci, self.lower_ci, self.upper_ci = limits.bias_ci, limits.lower_ci, limits.upper_ci
        self.mae = mean(np.abs(self.difference))
        self.rmse = math.sqrt(mean(self.difference**2))

    @cached_property
    def constant(self) -> Limits:
        """Limits that take the pairs as independent."""
        return constant_limits(self.difference)

    @cached_property
    def regression(self) -> RegressionLimits:
        """Limits that follow the size of the measurement."""
        return regression_limits(self.average, self.difference)

    @cached_property
    def repeated(self) -> Limits:
        """Limits that allow for several pairs from each person."""
        if self.subjects is None or self.people < 2:
            raise InputError(
                "Repeated-measures limits need pairs from two or more people. "
                "Give each pair's subject, or choose constant limits."
            )
        return repeated_limits(self.difference, self.subjects)

    def limits(self, kind: str | None = None) -> Limits | RegressionLimits:
        """The "constant", "regression" or "repeated" limits; by default those of ``lower`` and ``upper``."""
        if kind is not None and kind not in LIMIT_KINDS:
            raise InputError(f"{kind!r} is not a kind of limits. Use one of: {', '.join(LIMIT_KINDS)}.")
        return getattr(self, kind or self.kind)

    @property
    def icc(self) -> float:
        """ICC(2,1): absolute agreement of single measurements."""
        return self._icc_with_interval[0]

    @property
    def icc_ci(self) -> tuple[float, float]:
        return self._icc_with_interval[1]

    @cached_property
    def _icc_with_interval(self) -> tuple[float, tuple[float, float]]:
        return correlation.icc(np.column_stack([self.estimate, self.reference]))

    @cached_property
    def ccc(self) -> float:
        """Lin's concordance."""
        return correlation.concordance(self.estimate, self.reference)

    @cached_property
    def pearson_r(self) -> float:
        return correlation.pearson(self.estimate, self.reference)

    @cached_property
    def spearman_rho(self) -> float:
        return correlation.spearman(self.estimate, self.reference)

    @cached_property
    def accuracy_pct(self) -> float:
        """The mean of Anwary's accuracy."""
        return mean(finite_values(accuracy_pct(self.estimate, self.reference), "accuracy"))

    @cached_property
    def tests(self) -> pd.DataFrame:
        """Tests of the differences for normality and for a bias. They take the pairs as independent."""
        outcomes = {
            "Shapiro–Wilk": significance.shapiro_wilk(self.difference),
            "Kolmogorov–Smirnov": significance.kolmogorov_smirnov(self.difference),
            "Paired t": significance.paired_t(self.estimate, self.reference),
            "Wilcoxon": significance.wilcoxon(self.estimate, self.reference),
        }
        return pd.DataFrame(outcomes.values(), index=pd.Index(outcomes, name="test"))

    @property
    def warnings(self) -> list[str]:
        """What a reader of the figures should know."""
        notes = {
            f"{self.dropped} of {self.n + self.dropped} pairs lack a value and are left out.": self.dropped,
            "There are fewer than three pairs, too few to judge agreement.": self.n < 3,
            "The reference is constant, so the coefficients say nothing and the points lie on a slant. "
            "Read the bias and the constant limits.": self.n > 2 and not varies(self.reference),
        }
        return [note for note, applies in notes.items() if applies]

    def table(self) -> pd.DataFrame:
        """The main figures, with 95 % confidence intervals where they have one."""
        figures = {
            "Pairs": (self.n,),
            "Bias": (self.bias, *self.bias_ci),
            "Lower limit": (self.lower, *self.lower_ci),
            "Upper limit": (self.upper, *self.upper_ci),
            "MAE": (self.mae,),
            "RMSE": (self.rmse,),
            "ICC(2,1)": (self.icc, *self.icc_ci),
            "Lin's concordance": (self.ccc,),
            "Pearson's r": (self.pearson_r,),
            "Spearman's ρ": (self.spearman_rho,),
            "Accuracy, %": (self.accuracy_pct,),
        }
        rows = [(*row, math.nan, math.nan)[:3] for row in figures.values()]
        return pd.DataFrame(rows, pd.Index(figures, name="figure"), ["value", "ci_low", "ci_high"], float)

    def plot(self, kind: str | None = None, quantity: str = "") -> Any:
        """The Bland–Altman plot. ``quantity``, such as "speed_m_s", labels the axes."""
        # Looked up on call, because the plots sit above this package and load HoloViews.
        return import_module("gaitnb.plots.agreement").bland_altman(self, kind, quantity)

    def __repr__(self) -> str:
        return f"Agreement({self.n} pairs, {self.limits()})"

    def _repr_html_(self) -> str:
        notes = "".join(f"<li>{note}</li>" for note in self.warnings)
        return self.table().to_html(na_rep="", float_format="{:.4g}".format) + f"<ul>{notes}</ul>"
