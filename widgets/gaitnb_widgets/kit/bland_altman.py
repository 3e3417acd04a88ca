"""The live Bland–Altman plot."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd
from bokeh.models import Label

from gaitnb import agreement
from gaitnb.labels import label_and_unit
from gaitnb.plots import style
from gaitnb_widgets.kit.charts import Chart, Window

_MOST_POINTS = 600


class BlandAltman:
    """A result against its recording's reference, for the first of ``quantities`` that the reference has.

    ``pairs`` replaces `gaitnb.agreement.paired` as the source of the table of estimate and reference.
    """

    def __init__(
        self,
        key: str,
        *quantities: str,
        height: int = 230,
        pairs: Callable[[Any, str], pd.DataFrame] = agreement.paired,
    ) -> None:
        self._quantities, self._pairs = quantities or ("speed_m_s",), pairs
        self._drawn: tuple[Any, Any] | None = None
        self.chart = Chart(key, "Bland–Altman", "Mean", "Difference", height=height)
        self.chart.points("pairs", _scatter, size=5, alpha=0.6)
        self.chart.line(
            "bias", lambda found: _levels(found, found.bias), compare=False, color=style.REFERENCE
        )
        self.chart.line(
            "limits",
            lambda found: _levels(found, found.lower, found.upper),
            color=style.REFERENCE,
            line_dash="dotted",
        )
        self.chart.figure.y_range.range_padding = 0.6
        self._caption = Label(x=6, y=3, x_units="screen", y_units="screen", text="", text_font_size="11px")
        self.chart.figure.add_layout(self._caption)
        self.panel = self.chart.panel

    def choose(self, *quantities: str) -> None:
        """Compare other quantities from the next `draw` on."""
        self._quantities, self._drawn = quantities, None

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        if self._drawn is not None and self._drawn[0] is result and self._drawn[1] is pinned:
            return
        self._drawn = (result, pinned)
        for quantity in self._quantities:
            if (found := self._compare(result, quantity)) is not None:
                break
        self.chart.draw(found, self._compare(pinned, quantity))
        if found is None:
            self.chart.figure.title.text = "Bland–Altman"
            self._caption.text = "" if result is None else "No reference to compare with."
            return
        label, unit = label_and_unit(quantity)
        reference = result.recording.reference
        self.chart.figure.title.text = f"Bland–Altman: {label.lower()}"
        self.chart.figure.xaxis.axis_label = f"Mean of estimate and reference ({unit})"
        self.chart.figure.yaxis.axis_label = f"Difference ({unit})"
        source = "" if reference is None else f"\nagainst {reference.source}"
        if found.n > 2 and np.ptp(found.average - found.difference / 2) < 1e-9:
            source += " (constant, hence the slant)"
        self._caption.text = (
            f"bias {found.bias:z.3f}, limits {found.lower:.3f} to {found.upper:.3f}, n = {found.n}{source}"
        )

    def _compare(self, result: Any, quantity: str) -> agreement.Agreement | None:
        pairs = None if result is None else self._pairs(result, quantity)
        if pairs is None or not len(pairs):
            return None
        return agreement.compare(pairs["estimate"], pairs["reference"])


def _scatter(found: agreement.Agreement) -> tuple[Any, Any]:
    every = found.n // _MOST_POINTS + 1
    return found.average[::every], found.difference[::every]


def _levels(found: agreement.Agreement, *levels: float) -> tuple[Any, Any]:
    ends = [found.average.min(), found.average.max(), np.nan]
    return np.tile(ends, len(levels)), np.repeat(levels, 3)
