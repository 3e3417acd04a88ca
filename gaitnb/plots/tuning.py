"""Plots of a sweep."""

from __future__ import annotations

from typing import Any

import numpy as np

from gaitnb.plots import style
from gaitnb.plots.backend import hv
from gaitnb.tuning import Sweep

_SIZE = {"width": 780, "height": 340, "responsive": False, "legend_position": "right"}


def overview(sweep: Sweep) -> Any:
    """The error curve of one setting, or the heat map of two."""
    drawing = _curve(sweep) if len(sweep.grids) == 1 else _heat_map(sweep)
    ticks = {
        f"{axis}ticks": list(enumerate(sweep.ticks(name)))
        for axis, name in zip("xy", sweep.grids, strict=False)
    }
    return drawing.opts(**ticks, **_SIZE)


def _curve(sweep: Sweep) -> Any:
    (name,) = sweep.grids
    x, y = hv.Dimension("setting", label=sweep.label_of(name)), hv.Dimension("error", label=sweep.error_label)
    place, table = sweep.places(name), sweep.table
    order = np.argsort(place)
    people = [
        hv.Curve((place[order], errors.to_numpy()[order]), x, y, label="each person").opts(
            color=style.RAW, line_width=1
        )
        for _, errors in sweep.errors.items()
    ]
    mean = table["error"].to_numpy()
    line = hv.Curve((place[order], mean[order]), x, y, label="mean").opts(color=style.ESTIMATE, line_width=3)
    return hv.Overlay([*people, line, *_marks(sweep, place, mean, x, y)])


def _heat_map(sweep: Sweep) -> Any:
    x, y = (
        hv.Dimension(axis, label=sweep.label_of(name)) for axis, name in zip("xy", sweep.grids, strict=True)
    )
    across, up = (sweep.places(name) for name in sweep.grids)
    error = hv.Dimension("error", label=sweep.error_label)
    corners = (across - 0.5, up - 0.5, across + 0.5, up + 0.5, sweep.table["error"])
    cells = hv.Rectangles(corners, [x, y, "x1", "y1"], error).opts(
        color=error.name,
        cmap="viridis_r",
        colorbar=True,
        clabel=sweep.error_label,
        line_color="white",
        clipping_colors={"NaN": "#eeeeee"},
        hover_tooltips=[(sweep.error_label, "@error")],
        padding=0,
    )
    return hv.Overlay([cells, *_marks(sweep, across, up, x, y)])


def _marks(sweep: Sweep, across: Any, up: Any, x: Any, y: Any) -> list[Any]:
    passed_over = np.flatnonzero(~sweep.table["eligible"])
    marks = (
        ("start", [sweep.start_row], "circle", style.PINNED),
        ("best", [sweep.best_row], "star", "white"),
        ("not eligible", passed_over, "x", style.RIGHT),
    )
    return [
        hv.Scatter((across[rows], up[rows]), x, y, label=label).opts(
            marker=marker, size=14, fill_color=color, line_color=color if marker == "x" else style.REFERENCE
        )
        for label, rows, marker, color in marks
        if len(rows)
    ]
