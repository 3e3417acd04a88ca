"""A sweep on the tuning page: its error curve or heat map, its verdict and its folds."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import ColorBar, FixedTicker, LinearColorMapper
from bokeh.palettes import Viridis256

from gaitnb.conventions import Array
from gaitnb.plots import style
from gaitnb.tuning import Sweep
from gaitnb_widgets.kit.charts import Chart
from gaitnb_widgets.kit.displays import Display, Table, Text
from gaitnb_widgets.kit.worker import sent_together

_HEIGHT = 370


@dataclass(frozen=True, eq=False)
class _View:
    sweep: Sweep
    table: pd.DataFrame
    across: Array
    up: Array
    in_use: list[int]


class SweepPlots:
    """``adopt`` is called with the row of the point that is clicked."""

    def __init__(self, adopt: Callable[[int], None]) -> None:
        self._adopt = adopt
        self._view: _View | None = None
        self._curve = Chart("sweep", "Click a point to use its setting", "Setting", "Error", height=_HEIGHT)
        self._curve.line("people", _people, "each person", compare=False, color=style.RAW, line_width=1)
        self._curve.line("mean", _mean, "mean", compare=False, line_width=3)
        self._curve.points("points", lambda view: (view.across, view.up), compare=False, size=9)
        self._curve.figure.yaxis.formatter.use_scientific = False
        self._map = Chart("map", "Click a cell to use its settings", "", "", height=_HEIGHT)
        colors = LinearColorMapper(palette=Viridis256[::-1], nan_color="#eeeeee")
        cells = self._map.glyph("cells", "rect", ["x", "y", "fill_color"], _cells, width=1, height=1)
        cells.glyph.update(fill_color={"field": "fill_color", "transform": colors}, line_color="white")
        cells.nonselection_glyph = cells.muted_glyph = None
        self._bar = ColorBar(color_mapper=colors, title_text_font_style="normal")
        self._map.figure.add_layout(self._bar, "right")
        self._map.figure.grid.visible = self._map.panel.visible = False
        for chart in (self._curve, self._map):
            _add_marks(chart)
            chart.on_tap(self._tapped)
        self._texts: list[Display] = [Text(_verdict, margin=(4, 10)), Table("folds", _folds, height=200)]
        panels = [display.panel for display in (self._curve, self._map, *self._texts)]
        self.panel = pn.Column(*panels, sizing_mode="stretch_width")

    def draw(self, sweep: Sweep | None, in_use: Any) -> None:
        if sweep is None:
            return
        table, places = sweep.table, [sweep.places(name) for name in sweep.grids]
        point = tuple(getattr(in_use, name) for name in sweep.grids)
        rows = [
            row for row, own in enumerate(sweep.points) if own == point and sweep.params_at(row) == in_use
        ]
        is_map = len(places) == 2
        self._view = _View(sweep, table, places[0], places[1] if is_map else table["error"].to_numpy(), rows)
        chart = self._map if is_map else self._curve
        with sent_together(self.panel):
            self._map.panel.visible, self._curve.panel.visible = is_map, not is_map
            for axis, name in zip((chart.figure.xaxis, chart.figure.yaxis), sweep.grids, strict=False):
                ticks = dict(enumerate(sweep.ticks(name)))
                axis.ticker, axis.major_label_overrides = FixedTicker(ticks=list(ticks)), ticks
                axis.axis_label = sweep.label_of(name)
            self._curve.figure.yaxis.axis_label = self._bar.title = sweep.error_label
            for display in (chart, *self._texts):
                display.draw(self._view)

    def _tapped(self, x: float, y: float) -> None:
        if (view := self._view) is not None:
            rise = view.up - y if len(view.sweep.grids) == 2 else 0.0
            self._adopt(int(np.argmin(np.hypot(view.across - x, rise))))


def _add_marks(chart: Chart) -> None:
    def at(rows: Callable[[_View], Any], view: _View) -> tuple[Array, Array]:
        return view.across[rows(view)], view.up[rows(view)]

    marks: dict[str, tuple[Callable[[_View], Any], dict[str, Any]]] = {
        "best": (lambda view: [view.sweep.best_row], {"marker": "star", "size": 17, "fill_color": "white"}),
        "in use": (
            lambda view: view.in_use,
            {"size": 26, "fill_color": None, "line_color": style.PINNED, "line_width": 3},
        ),
        "misses too many": (
            lambda view: np.flatnonzero(~view.table["eligible"]),
            {"marker": "x", "size": 14, "line_color": style.RIGHT, "line_width": 2.5},
        ),
    }
    for label, (rows, look) in marks.items():
        chart.points(label.replace(" ", "_"), partial(at, rows), label, False, color=style.REFERENCE, **look)


def _mean(view: _View) -> tuple[Array, Array]:
    order = np.argsort(view.across)
    return view.across[order], view.up[order]


def _people(view: _View) -> tuple[Array, Array]:
    order = np.argsort(view.across)
    errors = np.pad(view.sweep.errors.to_numpy()[order], ((0, 1), (0, 0)), constant_values=np.nan)
    return np.tile(np.append(view.across[order], np.nan), errors.shape[1]), errors.T.ravel()


def _cells(view: _View) -> tuple[Any, ...]:
    return view.across, view.up, view.table["error"]


def _verdict(view: _View) -> str:
    lines = view.sweep.verdict()
    return "\n".join([*lines, *(f"In use: {view.sweep.words_for(row)}" for row in view.in_use)])


def _folds(view: _View) -> pd.DataFrame:
    sweep = view.sweep
    chosen = [f"{sweep.label_of(name)} chosen on the others" for name in sweep.grids]
    folds = sweep.folds.assign(error=sweep.folds["error"].map("{:.3g}".format))
    return folds.set_axis(["Person left out", *chosen, sweep.error_label, "Share found"], axis=1)
