"""Plots that are built once and then only sent new numbers.

Each layer takes a function from a result to its columns, or to None for nothing to draw. The same function
draws a pinned result beside the current one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import panel as pn
from bokeh.events import Tap
from bokeh.models import ColumnDataSource, DataRange1d, Legend, LegendItem, PanTool, Range1d, SaveTool
from bokeh.plotting import figure

from gaitnb.conventions import Array
from gaitnb.gaps import true_runs
from gaitnb.plots import style

Columns = Callable[[Any], Sequence[Any] | None]
Window = tuple[float, float] | None

_MOST_POINTS = 2400


@dataclass
class _Layer:
    source: ColumnDataSource
    keys: tuple[str, ...]
    columns: Columns
    pinned: bool = False
    continuous: bool = False
    sent: dict[str, Array] = field(default_factory=dict)

    def send(self, data: dict[str, Array]) -> None:
        """Send the columns that differ from those in the browser."""
        before, self.sent = self.sent, data
        changed = [
            key for key, column in data.items() if not _same_column(before.get(key, np.empty(0)), column)
        ]
        if len(changed) == len(data):
            self.source.data = {key: _for_sending(data[key]) for key in changed}
        elif changed:
            self.source.data.update({key: _for_sending(data[key]) for key in changed})


class Chart:
    """A figure and its layers. ``key`` names it, and each layer's data is named ``KEY.LAYER``.

    Pass ``time_range`` to make it a time plot, which is sent only what lies near the visible window. Other
    options go to Bokeh's ``figure``, which stays at hand as ``.figure``.
    """

    def __init__(
        self,
        key: str,
        title: str,
        x_label: str,
        y_label: str,
        *,
        height: int = 230,
        time_range: Range1d | None = None,
        **options: Any,
    ) -> None:
        self.key = key
        self.follows_time = time_range is not None
        if self.follows_time:
            drag = PanTool(dimensions="width", visible=False)
            options = {"x_range": time_range, "tools": [drag, "xzoom_in", "xzoom_out", "save"]} | options
        defaults = {"tools": "pan,box_zoom,reset,save", "y_range": DataRange1d(only_visible=True)}
        self.figure = figure(
            name=key,
            title=title,
            x_axis_label=x_label,
            y_axis_label=y_label,
            height=height,
            sizing_mode="stretch_width",
            min_border_left=58,
            **defaults | options,
        )
        self.figure.toolbar.logo = None
        # The browser would otherwise report each automatic rescaling back to the server.
        self.figure.select(DataRange1d).syncable = False
        self.figure.select(SaveTool).filename = key
        self.figure.title.text_font_size = "12px"
        self.figure.axis.axis_label_text_font_style = "normal"
        self.figure.axis.axis_label_text_font_size = "11px"
        self.figure.axis.minor_tick_line_color = None
        self.figure.axis.axis_label_standoff = 1
        self.figure.grid.grid_line_alpha = 0.5
        self.panel = pn.pane.Bokeh(self.figure, sizing_mode="stretch_width", margin=(0, 4))
        self._layers: list[_Layer] = []
        self._legend: Legend | None = None

    def line(self, name: str, columns: Columns, label: str = "", compare: bool = True, **look: Any) -> Any:
        """A curve from (x, y); NaN breaks it. With ``compare`` a pinned result gets a dashed twin."""
        look = {"color": style.ESTIMATE, "line_width": 1.6} | look
        if compare:
            twin = self._source(f"{name}.pinned", ("x", "y"), columns, pinned=True, continuous=True)
            self.figure.line("x", "y", source=twin, color=style.PINNED, line_width=1.6, line_dash="dashed")
        source = self._source(name, ("x", "y"), columns, continuous=True)
        return self.label(self.figure.line("x", "y", source=source, **look), label)

    def points(self, name: str, columns: Columns, label: str = "", compare: bool = True, **look: Any) -> Any:
        """Markers from (x, y). With ``compare`` a pinned result gets hollow twins."""
        look = {"color": style.ESTIMATE, "size": 7, "marker": "circle", **look}
        if compare:
            twin = self._source(f"{name}.pinned", ("x", "y"), columns, pinned=True)
            hollow = {"line_color": style.PINNED, "fill_color": None, "size": look["size"] + 3}
            self.figure.scatter("x", "y", source=twin, marker=look["marker"], **hollow)
        source = self._source(name, ("x", "y"), columns)
        return self.label(self.figure.scatter("x", "y", source=source, **look), label)

    def band(self, name: str, columns: Columns, label: str = "", **look: Any) -> Any:
        """A shaded range from (x, lower, upper); NaN breaks it."""
        look = {"color": style.ESTIMATE, "fill_alpha": 0.2, "line_width": 0, "line_alpha": 0} | look
        source = self._source(name, ("x", "lower", "upper"), columns, continuous=True)
        source.data = {"x": [], "y": []}
        return self.label(self.figure.patch("x", "y", source=source, **look), label)

    def spans(self, name: str, columns: Columns, label: str = "", **look: Any) -> Any:
        """Background strips of full height from (start, end, colours)."""
        look = {"fill_alpha": 0.22, "line_color": None, "level": "underlay"} | look
        source = self._source(name, ("x", "end", "color"), columns)
        return self.label(
            self.figure.vstrip(x0="x", x1="end", fill_color="color", source=source, **look), label
        )

    def glyph(
        self, name: str, kind: str, keys: Sequence[str], columns: Columns, label: str = "", **look: Any
    ) -> Any:
        """Any Bokeh glyph, such as ``"multi_line"`` or ``"hbar"``; ``keys`` names the properties fed."""
        source = self._source(name, tuple(keys), columns)
        return self.label(getattr(self.figure, kind)(source=source, **{k: k for k in keys}, **look), label)

    def label(self, renderer: Any, label: str) -> Any:
        """Enter a renderer in the legend, a line above the plot whose entries can be clicked to hide."""
        if label:
            if self._legend is None:
                self._legend = _legend_strip()
                self.figure.add_layout(self._legend, "above")
                if self.follows_time:
                    # A time plot is wide and low, so its title and legend share a line.
                    self._legend.title, self.figure.title.visible = self.figure.title.text, False
            self._legend.items.append(LegendItem(label=label, renderers=[renderer]))
        return renderer

    def set_title(self, title: str) -> None:
        self.figure.title.text = title
        if self.follows_time and self._legend is not None:
            self._legend.title = title

    def on_tap(self, callback: Callable[[float, float], None]) -> None:
        """Call back with the x and y of each click."""
        self.figure.on_event(Tap, lambda event: callback(event.x, event.y))

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        """Send each layer whose numbers have changed. A result of None empties the plot."""
        for layer in self._layers:
            shown = pinned if layer.pinned else result
            columns = None if shown is None else layer.columns(shown)
            arrays = [_as_column(column) for column in columns or [()] * len(layer.keys)]
            data = dict(zip(layer.keys, arrays, strict=True))
            if self.follows_time and window_s is not None and "x" in data:
                data = _near_window(data, window_s, layer.continuous)
            if layer.keys == ("x", "lower", "upper"):
                data = _band_outline(data)
            layer.send(data)

    def _source(self, name: str, keys: tuple[str, ...], columns: Columns, **traits: bool) -> ColumnDataSource:
        source = ColumnDataSource({key: [] for key in keys}, name=f"{self.key}.{name}", syncable=False)
        self._layers.append(_Layer(source, keys, columns, **traits))  # type: ignore[arg-type]
        return source


def _legend_strip() -> Legend:
    return Legend(
        orientation="horizontal",
        location="top_left",
        click_policy="hide",
        title_location="left",
        title_standoff=14,
        stylesheets=[".bk-title {writing-mode: horizontal-tb !important; rotate: none !important}"],
        title_text_font_size="12px",
        title_text_font_style="bold",
        label_text_font_size="11px",
        border_line_color=None,
        padding=0,
        margin=0,
        spacing=8,
        glyph_height=14,
        glyph_width=16,
        label_height=14,
    )


def _as_column(values: Any) -> Array:
    if isinstance(values, list | tuple) and values and np.ndim(values[0]):
        ragged = np.empty(len(values), dtype=object)
        for row, part in enumerate(values):
            ragged[row] = np.asarray(part)
        return ragged
    return np.asarray(values)


def _near_window(data: dict[str, Array], window_s: tuple[float, float], continuous: bool) -> dict[str, Array]:
    # A margin keeps a short pan from showing an empty edge before new data arrives.
    margin = 0.1 * (window_s[1] - window_s[0])
    near = (data.get("end", data["x"]) >= window_s[0] - margin) & (data["x"] <= window_s[1] + margin)
    rows = np.flatnonzero(near)
    if continuous and len(rows):
        rows = np.arange(max(rows[0] - 1, 0), min(rows[-1] + 2, len(near)))
    if len(rows) > _MOST_POINTS:
        rows = (
            rows[_extremes(data["y"][rows])]
            if continuous and "y" in data
            else rows[:: len(rows) // _MOST_POINTS + 1]
        )
    return {key: column[rows] for key, column in data.items()}


def _extremes(values: Array) -> Array:
    """The rows of each bucket's lowest and highest value, so that thinning a curve keeps its peaks."""
    size = -(-2 * len(values) // _MOST_POINTS)
    buckets = np.pad(values, (0, -len(values) % size), mode="edge").reshape(-1, size)
    rows = (
        np.column_stack([buckets.argmin(axis=1), buckets.argmax(axis=1)])
        + size * np.arange(len(buckets))[:, None]
    )
    return np.unique(np.minimum(rows, len(values) - 1))


def _band_outline(data: dict[str, Array]) -> dict[str, Array]:
    x, lower, upper = (data[key].astype(float) for key in ("x", "lower", "upper"))
    xs, ys = [np.empty(0)], [np.empty(0)]
    for first, stop in true_runs(np.isfinite(x + lower + upper)):
        xs += [x[first:stop], x[first:stop][::-1], np.array([np.nan])]
        ys += [lower[first:stop], upper[first:stop][::-1], np.array([np.nan])]
    return {"x": np.concatenate(xs), "y": np.concatenate(ys)}


def _for_sending(column: Array) -> Any:
    # Each array travels in a frame of its own, so short ones go as lists. An empty array would also be of
    # floats, which the browser rejects where it expects colours.
    return list(column) if column.dtype.kind in "OU" else column.tolist() if len(column) < 64 else column


def _same_column(old: Array, new: Array) -> bool:
    if len(old) != len(new):
        return False
    if old.dtype.kind == "O" and len(old) and isinstance(old[0], np.ndarray):
        return all(map(_same_column, old, new))
    return np.array_equal(old, new, equal_nan=old.dtype.kind == new.dtype.kind == "f")
