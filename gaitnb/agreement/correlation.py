"""Coefficients of association and of absolute agreement. Each is NaN where it is undefined."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from gaitnb.agreement.limits import NO_INTERVAL
from gaitnb.agreement.samples import ratio, varies
from gaitnb.conventions import Array
from gaitnb.errors import InputError


def pearson(x: Array, y: Array) -> float:
    return float(np.corrcoef(x, y)[0, 1]) if varies(x) and varies(y) else math.nan


def spearman(x: Array, y: Array) -> float:
    return pearson(*(pd.Series(values).rank().to_numpy() for values in (x, y)))


def concordance(x: Array, y: Array) -> float:
    """Lin's coefficient (1989), with his moments over n rather than n − 1."""
    if len(x) < 2 or not varies(np.concatenate([x, y])):
        return math.nan
    covariance = np.mean((x - x.mean()) * (y - y.mean()))
    return float(2 * covariance / (x.var() + y.var() + (x.mean() - y.mean()) ** 2))


def icc(ratings: Any) -> tuple[float, tuple[float, float]]:
    """ICC(2,1), absolute agreement of single measurements, and its 95 % interval (Shrout & Fleiss 1979).

    ``ratings`` has a row for each thing measured and a column for each method. Incomplete rows are left out.
    """
    try:
        table = np.asarray(ratings, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError("ratings holds something other than numbers. Pass a table of numbers.") from error
    if table.ndim != 2 or table.shape[1] < 2:
        raise InputError(
            f"ratings has shape {table.shape}. It needs a column for each of two or more methods."
        )
    table = table[np.isfinite(table).all(axis=1)]
    n, k = table.shape
    if n < 2 or not varies(table):
        return math.nan, NO_INTERVAL
    table = table - table.mean()
    row_means, column_means = table.mean(axis=1), table.mean(axis=0)
    rows, columns = k * row_means.var(ddof=1), n * column_means.var(ddof=1)
    error_square = np.sum((table - row_means[:, None] - column_means) ** 2) / ((n - 1) * (k - 1))
    value = ratio(rows - error_square, rows + (k - 1) * error_square + k * (columns - error_square) / n)
    if value > 1 - 1e-14:
        return 1.0, (1.0, 1.0)

    # Satterthwaite's degrees of freedom for the mix of the column and error mean squares.
    of_columns = k * value * columns
    of_error = (n * (1 + (k - 1) * value) - k * value) * error_square
    freedom = ratio((of_columns + of_error) ** 2, of_columns**2 / (k - 1) + of_error**2 / ((n - 1) * (k - 1)))
    rest = k * columns + (k * n - k - n) * error_square
    lower, upper = (
        ratio(n * (rows * scale - error_square), rest + n * rows * scale)
        for scale in (float(special.fdtri(freedom, n - 1, tail)) for tail in (0.025, 0.975))
    )
    return value, (lower, upper)
