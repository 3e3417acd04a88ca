"""Plots of the foot method. Those over time show a window, by default six seconds of walking."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gaitnb.foot import Result
from gaitnb.labels import title_of
from gaitnb.plots import style
from gaitnb.plots.backend import hv

Window = tuple[float, float] | None

_WINDOW_S = 6.0
_MOST_ROWS = 6000
_MOST_PATHS = 40
_WIDE = {"frame_width": 600, "frame_height": 190, "legend_position": "right", "responsive": False}


def overview(result: Result) -> Any:
    """The events, the velocity, and the foot's path from the side and from above."""
    panels = [events(result), velocity(result), side_view(result), top_view(result)]
    return hv.Layout(panels).cols(1).opts(shared_axes=False)


def events(result: Result, side: str | None = None, window_s: Window = None) -> Any:
    """One foot's events on the signal that they were found in."""
    side, signals = _window(result, side, window_s)
    column = result.event_signal
    axes, time_s = ("Time (s)", title_of(column)), signals["time_s"]
    layers = [hv.Curve((time_s, signals[column]), *axes).opts(color=style.SIDE_COLORS[side])]
    own = result.events[result.events["side"] == side]
    for event, marker in style.EVENT_MARKERS.items():
        times = own["time_s"][(own["event"] == event) & own["time_s"].between(time_s.min(), time_s.max())]
        if len(times):
            points = (times, np.interp(times, time_s, signals[column]))
            look = {"marker": marker, "color": style.REFERENCE, "size": 8}
            layers.append(hv.Scatter(points, *axes, label=event.replace("_", " ")).opts(**look))
    return hv.Overlay(layers).opts(title=f"{side.capitalize()} foot, {result.recording.label}", **_WIDE)


def velocity(result: Result, side: str | None = None, window_s: Window = None) -> Any:
    """One foot's speed over the ground with the drift correction on and off."""
    side, signals = _window(result, side, window_s)
    curves = [
        hv.Curve((signals["time_s"], signals[column]), "Time (s)", "Foot speed (m/s)", label=label).opts(
            color=color
        )
        for column, label, color in (
            ("uncorrected_speed_m_s", "correction off", style.RAW),
            ("speed_m_s", "correction on", style.SIDE_COLORS[side]),
        )
    ]
    return hv.Overlay(curves).opts(title="Speed between rests", **_WIDE)


def side_view(result: Result) -> Any:
    """The sensor's path in up to 40 strides, each from its own starting point."""
    axes = ("Forward (m)", "Up (m)")
    layers = [hv.Curve([], *axes)]
    for side in result.sides:
        rows = np.flatnonzero(result.strides["side"] == side)
        paths = [result.stride_path(row) for row in rows[:: 2 * len(rows) // _MOST_PATHS + 1]]
        points = [np.r_[path[["ap_m", "vt_m"]].to_numpy(), [[np.nan, np.nan]]] for path in paths]
        if points:
            look = {"color": style.SIDE_COLORS[side], "line_width": 1, "alpha": 0.6}
            layers.append(hv.Curve(np.concatenate(points), *axes, label=side).opts(**look))
    return hv.Overlay(layers).opts(title="Strides from the side", **_WIDE)


def top_view(result: Result) -> Any:
    """Each foot's whole path, to scale. On a treadmill it is the path over the belt."""
    axes = ("Along the first swing (m)", "To its left (m)")
    paths = {side: result.signals(side, max_rows=_MOST_ROWS) for side in result.sides}
    curves = [
        hv.Curve((path["x_m"], path["y_m"]), *axes, label=side).opts(color=style.SIDE_COLORS[side])
        for side, path in paths.items()
    ]
    look = _WIDE | {"frame_height": 300, "hooks": [_to_scale]}
    return hv.Overlay(curves).opts(title="From above, each foot from its own start", **look)


def _to_scale(plot: Any, _element: Any) -> None:
    figure = plot.state
    x, y = figure.x_range, figure.y_range
    metres_a_pixel = max((x.end - x.start) / figure.frame_width, (y.end - y.start) / figure.frame_height)
    for extent, pixels in ((x, figure.frame_width), (y, figure.frame_height)):
        middle, half = (extent.start + extent.end) / 2, 0.53 * metres_a_pixel * pixels
        extent.update(
            start=middle - half, end=middle + half, reset_start=middle - half, reset_end=middle + half
        )


def _window(result: Result, side: str | None, window_s: Window) -> tuple[str, pd.DataFrame]:
    side = side or max(result.sides, key=lambda name: (result.strides["side"] == name).sum())
    if window_s is None:
        starts = result.strides["start_s"]
        start_s = starts.iat[len(starts) // 4] - 0.5 if len(starts) else result.recording.start_s
        window_s = (start_s, start_s + _WINDOW_S)
    return side, result.signals(side, *window_s, max_rows=_MOST_ROWS)
