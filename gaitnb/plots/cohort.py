"""Plots of groups of people."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gaitnb.labels import title_of
from gaitnb.plots import style
from gaitnb.plots.backend import hv


def by_group(people: pd.DataFrame) -> Any:
    """A panel for each column, with a dot for each person. The rows are indexed by group and subject."""
    place, names = pd.factorize(people.index.get_level_values(0))
    # Spread by the golden ratio, so that equal values do not hide each other and every run draws alike.
    across = place + 0.4 * (np.arange(len(people)) * 0.618 % 1 - 0.5)
    subjects, centres = people.index.get_level_values(1), np.arange(len(names))
    x = hv.Dimension("group", label="Group")
    panels = []
    for figure, values in people.items():
        y, medians = hv.Dimension(figure, label=title_of(figure)), values.groupby(place).median()
        dots = hv.Scatter((across, values.to_numpy(), subjects), x, [y, "subject"])
        bars = hv.Segments((centres - 0.3, medians, centres + 0.3, medians), [x, y, "x1", "y1"])
        panel = bars.opts(color=style.REFERENCE, line_width=2) * dots.opts(
            color=style.ESTIMATE, size=8, alpha=0.8, hover_tooltips=["subject", y.label]
        )
        ticks = [(index, name or "no group") for index, name in enumerate(names)]
        panels.append(
            panel.opts(
                xticks=ticks,
                xlim=(-0.6, len(names) - 0.4),
                padding=0.1,
                responsive=False,
                width=440,
                height=260,
            )
        )
    return hv.Layout(panels).cols(2).opts(shared_axes=False)
