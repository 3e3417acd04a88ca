"""Plots of the lower-back method. Those over time show a window, by default ten seconds of walking."""

from __future__ import annotations

from typing import Any

import numpy as np

from gaitnb.plots import style
from gaitnb.plots.backend import hv
from gaitnb.tables import event_times
from gaitnb.trunk import Result

_WINDOW_S = 10.0
_TIME = hv.Dimension("time_s", label="Time", unit="s")
_WIDE = {"frame_width": 600, "frame_height": 190, "legend_position": "right", "responsive": False}


def overview(result: Result) -> Any:
    """The events on the acceleration, the rise and fall, and every stride's length."""
    return hv.Layout([contacts(result), height(result), lengths(result)]).cols(1).opts(shared_axes=False)


def contacts(result: Result, window_s: tuple[float, float] | None = None) -> Any:
    """Forward and vertical acceleration, with each foot's strikes and toe-offs."""
    start_s, end_s = window_s or _opening_window(result)
    signals = result.signals(start_s, end_s)
    acceleration = hv.Dimension("acceleration", label="Acceleration", unit="m/s²")
    layers = [
        hv.Curve((signals["time_s"], signals[f"{axis}_m_s2"]), _TIME, acceleration, label=name).opts(
            color=style.AXIS_COLORS[axis], line_width=1.5
        )
        for axis, name in (("vt", "up"), ("ap", "forward"))
    ]
    for side, color in style.SIDE_COLORS.items():
        for event, name in (("foot_strike", "strike"), ("toe_off", "toe-off")):
            times = event_times(result.events, event, side)
            times = times[(times >= start_s) & (times < end_s)]
            on_curve = np.interp(times, signals["time_s"], signals["ap_m_s2"]) if len(times) else times
            points = hv.Scatter((times, on_curve), _TIME, acceleration, label=f"{side} {name}")
            layers.append(points.opts(marker=style.EVENT_MARKERS[event], color=color, size=9))
    return hv.Overlay(layers).opts(title=f"Lower back, {result.recording.label}", **_WIDE)


def height(result: Result, window_s: tuple[float, float] | None = None) -> Any:
    """The sensor's rise and fall, from which the pendulum takes its h."""
    signals = result.signals(*window_s or _opening_window(result))
    rise = hv.Dimension("height_cm", label="Height", unit="cm")
    curve = hv.Curve((signals["time_s"], 100 * signals["height_m"]), _TIME, rise)
    return hv.Overlay([curve.opts(color=style.AXIS_COLORS["vt"])]).opts(title="Rise and fall", **_WIDE)


def lengths(result: Result) -> Any:
    """Every stride's length, and the reference's where there is one."""
    length = hv.Dimension("length_m", label="Stride length", unit="m")
    tables = [
        (side, result.strides[result.strides["side"] == side], c) for side, c in style.SIDE_COLORS.items()
    ]
    reference = result.recording.reference
    if reference is not None and reference.strides["length_m"].notna().any():
        tables.append(("reference", reference.strides, style.REFERENCE))
    layers = [
        hv.Scatter((table["start_s"], table["length_m"]), _TIME, length, label=name).opts(
            color=color, size=6, marker="x" if name == "reference" else "circle"
        )
        for name, table, color in tables
    ]
    return hv.Overlay(layers).opts(title="Strides", **_WIDE)


def pendulum(result: Result, step: int) -> Any:
    """The stance leg of one row of ``result.steps``, at the start and end of its arc."""
    arc, row = result.pendulum(step), result.steps.iloc[step]
    axes = hv.Dimension("ap_m", label="Forward", unit="m"), hv.Dimension("vt_m", label="Up", unit="m")
    legs = hv.Curve((np.insert(arc.to_numpy()[[0, -1]], 1, 0, axis=0)), *axes).opts(color=style.RAW)
    path = hv.Curve(arc, *axes).opts(color=style.ESTIMATE, line_width=3)
    title = f"Rise {100 * row['rise_m']:.1f} cm, chord {row['pendulum_m']:.2f} m"
    size = {"frame_width": 300, "frame_height": 250, "responsive": False}
    return (legs * path).opts(title=title, xlim=(-0.75, 0.75), ylim=(0, 1.25), **size)


def _opening_window(result: Result) -> tuple[float, float]:
    bouts = result.bouts
    start_s = bouts["start_s"][bouts["steps"].idxmax()] - 1 if len(bouts) else result.recording.start_s
    return start_s, start_s + _WINDOW_S
