"""Plots of one method against another."""

from __future__ import annotations

from typing import Any

import numpy as np

from gaitnb.agreement import Agreement
from gaitnb.labels import label_and_unit
from gaitnb.plots import style
from gaitnb.plots.backend import hv

_MOST_POINTS = 5000
_SIZE = {"width": 440, "height": 320, "responsive": False, "fontsize": {"title": 10}}


def bland_altman(agreement: Agreement, kind: str | None = None, quantity: str = "") -> Any:
    """Difference against average, with the bias, the limits and, where they have them, their intervals."""
    limits = agreement.limits(kind)
    name, unit = label_and_unit(quantity)
    x = hv.Dimension("average", label=f"Average {name.lower()}".strip(), unit=unit or None)
    y = hv.Dimension("difference", label="Estimate − reference", unit=unit or None)
    layers = [
        hv.HSpan(*interval).opts(color=style.RAW, alpha=0.15, line_alpha=0, apply_ranges=True)
        for interval in (getattr(limits, f"{line}_ci", (np.nan,)) for line in ("lower", "bias", "upper"))
        if np.isfinite(interval).all()
    ]
    layers.append(_points(agreement.average, agreement.difference, x, y))
    along = np.linspace(*_extent(agreement.average), 50)
    for line, dash in zip(limits.at(along), ("dashed", "solid", "dashed"), strict=True):
        layers.append(
            hv.Curve((along, line), x, y).opts(color=style.REFERENCE, line_dash=dash, line_width=1.5)
        )
    title = str(limits) if agreement.n > 1 else "Too few pairs"
    return hv.Overlay(layers).opts(title=title, xlabel=x.pprint_label, ylabel=y.pprint_label, **_SIZE)


def identity(agreement: Agreement, quantity: str = "") -> Any:
    """Estimate against reference, with the line on which they would agree."""
    name, unit = label_and_unit(quantity)
    x = hv.Dimension("reference", label=f"Reference {name.lower()}".strip(), unit=unit or None)
    y = hv.Dimension("estimate", label=f"Estimated {name.lower() or 'value'}", unit=unit or None)
    ends = _extent(np.concatenate([agreement.reference, agreement.estimate]))
    line = hv.Curve([(end, end) for end in ends], x, y).opts(color=style.REFERENCE, line_width=1.5)
    title = f"r {agreement.pearson_r:.3f}, ICC {agreement.icc:.3f}, concordance {agreement.ccc:.3f}"
    return (line * _points(agreement.reference, agreement.estimate, x, y)).opts(title=title, **_SIZE)


def overview(agreement: Agreement, kind: str | None = None, quantity: str = "") -> Any:
    """Both plots side by side."""
    return (identity(agreement, quantity) + bland_altman(agreement, kind, quantity)).opts(shared_axes=False)


def _points(x: Any, y: Any, x_dimension: Any, y_dimension: Any) -> Any:
    every = len(x) // _MOST_POINTS + 1
    size, alpha = (7, 0.8) if len(x) < 200 else (4, 0.4)
    points = hv.Scatter((x[::every], y[::every]), x_dimension, y_dimension)
    return points.opts(color=style.ESTIMATE, size=size, alpha=alpha, padding=0.08, tools=["hover"])


def _extent(values: Any) -> tuple[float, float]:
    return (values.min(), values.max()) if len(values) else (0.0, 1.0)
