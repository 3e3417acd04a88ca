"""Match detected events and strides to those of a reference."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from gaitnb.agreement.samples import as_values, mean, ratio
from gaitnb.conventions import SIDES, Array
from gaitnb.errors import InputError

TOLERANCE_S = 0.25
# Times a whole number of samples apart must not fall either side of the tolerance by rounding.
_ROUNDING_S = 1e-9


@dataclass(frozen=True, eq=False, repr=False)
class EventMatch:
    """Matched pairs in the reference's time order, as positions in the two inputs, and their errors."""

    estimate_index: Array
    reference_index: Array
    errors_s: Array
    detected: int
    """Detections inside the referenced spans."""
    expected: int
    """Reference events."""

    @classmethod
    def pooled(cls, matches: Iterable[EventMatch]) -> EventMatch:
        """One score over several sides or recordings. The positions stay those of each part."""
        parts = list(matches)
        return cls(
            np.concatenate([np.empty(0, dtype=int), *(part.estimate_index for part in parts)]),
            np.concatenate([np.empty(0, dtype=int), *(part.reference_index for part in parts)]),
            np.concatenate([np.empty(0), *(part.errors_s for part in parts)]),
            sum(part.detected for part in parts),
            sum(part.expected for part in parts),
        )

    @property
    def matched(self) -> int:
        return len(self.errors_s)

    @property
    def precision(self) -> float:
        return ratio(self.matched, self.detected)

    @property
    def recall(self) -> float:
        return ratio(self.matched, self.expected)

    @property
    def f1(self) -> float:
        return ratio(2 * self.matched, self.detected + self.expected)

    @property
    def bias_s(self) -> float:
        return mean(self.errors_s)

    @property
    def sd_s(self) -> float:
        return float(self.errors_s.std(ddof=1)) if self.matched > 1 else np.nan

    @property
    def mae_s(self) -> float:
        return mean(np.abs(self.errors_s))

    def __repr__(self) -> str:
        return (
            f"EventMatch({self.matched} of {self.expected} found, precision {self.precision:.3f}, "
            f"recall {self.recall:.3f}, F1 {self.f1:.3f}, "
            f"bias {1000 * self.bias_s:.1f} ms, MAE {1000 * self.mae_s:.1f} ms)"
        )


def match_events(
    estimate_s: Any, reference_s: Any, spans: Any = None, tolerance_s: float = TOLERANCE_S
) -> EventMatch:
    """Match times one to one, closest pair first, within the tolerance. NaN times are left out.

    ``spans`` are the stretches that the reference covers: (start, end) pairs, or a table with start_s and
    end_s. Detections further than the tolerance outside them are ignored; without spans every one counts.
    """
    if not 0 <= tolerance_s < np.inf:
        raise InputError(f"tolerance_s is {tolerance_s!r}. Give a time in seconds, such as 0.25.")
    estimate, reference = as_values(estimate_s, "estimate_s"), as_values(reference_s, "reference_s")
    reach = tolerance_s + _ROUNDING_S
    counted = np.isfinite(estimate)
    if spans is not None:
        counted &= within_spans(estimate, estimate, spans, reach)
    detections, expected = (
        _in_time_order(estimate, counted),
        _in_time_order(reference, np.isfinite(reference)),
    )
    partner = _closest_first(estimate[detections], reference[expected], reach)
    estimate_index, reference_index = detections[partner[partner >= 0]], expected[partner >= 0]
    errors_s = estimate[estimate_index] - reference[reference_index]
    return EventMatch(estimate_index, reference_index, errors_s, len(detections), len(expected))


def match_strides(
    estimate: pd.DataFrame,
    reference: pd.DataFrame,
    spans: Any = None,
    tolerance_s: float = TOLERANCE_S,
    by_side: bool = True,
) -> EventMatch:
    """Match two stride tables: a pair starts and ends within the tolerance, on the same side.

    The indices are row positions, for ``iloc``, and the errors are those of the starts. A detected stride
    that reaches outside the spans is ignored. Sides are not compared if either table lacks them.
    """
    start, end = (estimate[column].to_numpy(dtype=float) for column in ("start_s", "end_s"))
    true_start, true_end = (reference[column].to_numpy(dtype=float) for column in ("start_s", "end_s"))
    reach = tolerance_s + _ROUNDING_S
    if spans is not None:
        start = np.where(within_spans(start, end, spans, reach), start, np.nan)
    match = match_by_side(
        estimate.assign(start_s=start), reference, "start_s", tolerance_s=tolerance_s, by_side=by_side
    )
    kept = np.flatnonzero(np.abs(end[match.estimate_index] - true_end[match.reference_index]) <= reach)
    kept = kept[np.argsort(true_start[match.reference_index[kept]], kind="stable")]
    return EventMatch(
        match.estimate_index[kept],
        match.reference_index[kept],
        match.errors_s[kept],
        match.detected,
        match.expected,
    )


def match_by_side(
    estimate: pd.DataFrame, reference: pd.DataFrame, column: str, *, by_side: bool, **options: Any
) -> EventMatch:
    """Match a time column of two tables, left with left and right with right where both say the side."""
    tables = estimate, reference
    if not by_side or not all("side" in table and table["side"].isin(SIDES).all() for table in tables):
        return match_events(estimate[column], reference[column], **options)

    def times_of(table: pd.DataFrame, side: str) -> Array:
        return np.where(table["side"] == side, table[column], np.nan)

    return EventMatch.pooled(
        match_events(times_of(estimate, side), times_of(reference, side), **options) for side in SIDES
    )


def within_spans(start_s: Array, end_s: Array, spans: Any, margin_s: float) -> Array:
    """Which intervals lie wholly inside the union of the spans, each widened by the margin."""
    edges = merged_spans(spans, margin_s)
    if not len(edges):
        return np.zeros(len(start_s), dtype=bool)
    span = np.searchsorted(edges[:, 0], start_s, side="right") - 1
    return (span >= 0) & (end_s <= edges[span, 1])


def merged_spans(spans: Any, margin_s: float = 0.0) -> Array:
    """(n, 2) starts and ends in time order, widened by the margin and joined where they then touch."""
    try:
        edges = np.asarray(spans[["start_s", "end_s"]] if isinstance(spans, pd.DataFrame) else spans, float)
        edges = edges.reshape(-1, 2)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError("spans must be (start, end) pairs, or a table with start_s and end_s.") from error
    edges = edges[~np.isnan(edges).any(axis=1)]
    if not len(edges):
        return edges
    edges = edges[np.argsort(edges[:, 0])] + [-margin_s, margin_s]
    ends = np.maximum.accumulate(edges[:, 1])
    breaks = edges[1:, 0] > ends[:-1] + _ROUNDING_S
    return np.column_stack([edges[np.r_[True, breaks], 0], ends[np.r_[breaks, True]]])


def _in_time_order(times: Array, chosen: Array) -> Array:
    positions = np.flatnonzero(chosen)
    return positions[np.argsort(times[positions], kind="stable")]


def _closest_first(estimate: Array, reference: Array, reach: float) -> Array:
    """For each of the sorted reference times, the position of its sorted estimate, or -1."""
    first = np.searchsorted(estimate, reference - reach, side="left")
    counts = np.searchsorted(estimate, reference + reach, side="right") - first
    of_reference = np.repeat(np.arange(len(reference)), counts)
    of_estimate = np.arange(counts.sum()) + np.repeat(first - np.cumsum(counts) + counts, counts)
    order = np.argsort(np.abs(estimate[of_estimate] - reference[of_reference]), kind="stable")
    partner, taken = [-1] * len(reference), [False] * len(estimate)
    for wanted, candidate in zip(of_reference[order].tolist(), of_estimate[order].tolist(), strict=True):
        if partner[wanted] < 0 and not taken[candidate]:
            partner[wanted], taken[candidate] = candidate, True
    return np.array(partner, dtype=int)
