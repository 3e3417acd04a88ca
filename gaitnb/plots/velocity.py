"""Plots of the velocity method. Those over time show a window, by default ten seconds of walking."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from gaitnb.gaps import broken_at_gaps
from gaitnb.plots import style
from gaitnb.plots.backend import hv
from gaitnb.velocity import Result

_WINDOW_S = 10.0
_TIME = hv.Dimension("time_s", label="Time", unit="s")
_AXIS_NAMES = {"ap": "forward", "ml": "left", "vt": "up"}
_WIDE = {"responsive": True, "max_width": 900, "height": 260, "legend_position": "right"}


def overview(result: Result) -> Any:
    """The phases, the instantaneous velocity if there is one, and every stride's speed."""
    panels = [phases(result), *([velocity(result)] if len(result.velocity) else []), speeds(result)]
    return hv.Layout(panels).cols(1).opts(shared_axes=False)


def phases(result: Result, side: str | None = None, window_s: tuple[float, float] | None = None) -> Any:
    """A shank's angular velocity, coloured by the HMM's phase, with the events."""
    side = side or max(result.legs, key=lambda name: len(result.legs[name].cycles))
    signal = _inside(result.phases(side), result, window_s)
    rate = hv.Dimension("swing_rate_rad_s", label="Angular velocity", unit="rad/s")
    time_s, values = signal["time_s"].to_numpy(), signal[rate.name].to_numpy()
    layers = []
    for name, color in zip(result.phase_names, style.PHASE_COLORS, strict=False):
        own = (signal["phase"] == name).to_numpy()
        drawn = np.where(own | np.concatenate([[False], own])[:-1], values, np.nan)
        layers.append(
            hv.Curve(broken_at_gaps(time_s, drawn), _TIME, rate, label=name).opts(color=color, line_width=2.5)
        )
    events = _inside(result.events[result.events["side"] == side], result, window_s)
    for event, marker in style.EVENT_MARKERS.items():
        times = events["time_s"][events["event"] == event].to_numpy()
        if len(times) and len(time_s):
            points = hv.Scatter(
                (times, np.interp(times, time_s, values)), _TIME, rate, label=event.replace("_", " ")
            )
            layers.append(points.opts(marker=marker, color=style.REFERENCE, size=8))
    height = {"height": 60 + 26 * max(len(layers), 8)}
    return hv.Overlay(layers).opts(
        title=f"{side.capitalize()} shank, {result.recording.label}", **_WIDE | height
    )


def velocity(result: Result, window_s: tuple[float, float] | None = None) -> Any:
    """The three components, the 95 % predictive band of the forward one, and any reference."""
    speed = hv.Dimension("velocity", label="Pelvis velocity", unit="m/s")
    shown, band = (_inside(table, result, window_s) for table in (result.velocity, result.progression))
    time_s, cyclical = shown["time_s"].to_numpy(), (shown["ap_m_s"] - band["speed_m_s"]).to_numpy()
    runs = np.split(np.arange(len(time_s)), np.flatnonzero(np.diff(time_s) > 0.05) + 1)
    lower, upper = (cyclical + band[f"speed_{end}_m_s"].to_numpy() for end in ("lower", "upper"))
    layers = [
        hv.Area((time_s[run], lower[run], upper[run]), _TIME, [speed, "upper"], label="95 % band").opts(
            color=style.AXIS_COLORS["ap"], alpha=0.2, line_alpha=0
        )
        for run in runs
    ]
    truth = result.recording.reference.velocity if result.recording.reference else None
    for axis, name in _AXIS_NAMES.items():
        line = hv.Curve(broken_at_gaps(time_s, shown[f"{axis}_m_s"].to_numpy()), _TIME, speed, label=name)
        layers.append(line.opts(color=style.AXIS_COLORS[axis]))
    if truth is not None:
        truth = _inside(truth, result, window_s)
        for axis in _AXIS_NAMES:
            line = hv.Curve((truth["time_s"], truth[f"{axis}_m_s"]), _TIME, speed, label="reference")
            layers.append(line.opts(color=style.REFERENCE, line_width=1, line_dash="dashed"))
    return hv.Overlay(layers).opts(title="Instantaneous velocity", **_WIDE)


def speeds(result: Result) -> Any:
    """Each stride's speed with its 95 % predictive interval."""
    speed = hv.Dimension("stride_speed", label="Stride speed", unit="m/s")
    layers = [hv.Curve([], _TIME, speed)]
    for side, own in result.strides.groupby("side"):
        color, time_s = style.SIDE_COLORS[side], own["start_s"]
        ends = (time_s, own["speed_lower_m_s"], time_s, own["speed_upper_m_s"])
        layers.append(hv.Segments(ends, [_TIME, speed, "until", "upper"]).opts(color=color, alpha=0.25))
        layers.append(
            hv.Scatter((time_s, own["speed_m_s"]), _TIME, speed, label=side).opts(color=color, size=4)
        )
    reference = result.recording.reference
    if reference is not None and reference.belt_speed_m_s is not None:
        belt = ([result.recording.start_s, result.recording.end_s], [reference.belt_speed_m_s] * 2)
        layers.append(hv.Curve(belt, _TIME, speed, label="belt").opts(color=style.REFERENCE, line_width=1))
    return hv.Overlay(layers).opts(title="Speed of each stride", **_WIDE)


def fourier_fit(result: Result, stride: int) -> Any:
    """One stride's pelvis acceleration, thin, and its Fourier series, thick."""
    fit = result.fourier_fit(stride)
    acceleration = hv.Dimension("acceleration", label="Acceleration", unit="m/s²")
    layers = []
    for axis, name in _AXIS_NAMES.items():
        measured = hv.Curve((fit["time_s"], fit[f"{axis}_m_s2"]), _TIME, acceleration)
        fitted = hv.Curve((fit["time_s"], fit[f"{axis}_fit_m_s2"]), _TIME, acceleration, label=name)
        color = style.AXIS_COLORS[axis]
        layers += [
            measured.opts(color=color, line_width=1, alpha=0.7),
            fitted.opts(color=color, line_width=3),
        ]
    title = f"Stride {stride}: measured (thin) and {result.params.harmonics} harmonics (thick)"
    return hv.Overlay(layers).opts(title=title, **_WIDE)


def ard_trace(trace: pd.DataFrame, threshold: float) -> Any:
    """The prior precisions by iteration, from `Result.ard_trace`, against the pruning level."""
    step = hv.Dimension("iteration", label="Iteration")
    precision = hv.Dimension("precision", label="Prior precision β", unit="s²/m²")
    limit = threshold * trace["alpha"]
    layers = []
    for name, beta in trace.drop(columns="alpha").items():
        kept = beta.iloc[-1] <= limit.iloc[-1]
        table = pd.DataFrame({"iteration": trace.index, "precision": beta, "feature": name}).dropna()
        line = hv.Curve(table, step, [precision, "feature"], label="kept" if kept else "pruned")
        layers.append(line.opts(color=style.ESTIMATE if kept else style.RAW, line_width=1.5, tools=["hover"]))
    line = hv.Curve((trace.index, limit), step, precision, label=f"{threshold:g} α")
    layers.append(line.opts(color=style.REFERENCE, line_dash="dashed"))
    return hv.Overlay(layers).opts(title="Relevance determination", logy=True, **_WIDE | {"height": 320})


def _inside(table: pd.DataFrame, result: Result, window_s: tuple[float, float] | None) -> pd.DataFrame:
    if window_s is None:
        starts = result.strides["start_s"].to_numpy()
        first = result.recording.start_s
        if len(starts):
            first = max(min(starts[len(starts) // 2], starts[-1] - _WINDOW_S), starts[0] - 1)
        window_s = (first, first + _WINDOW_S)
    return table[table["time_s"].between(*window_s)]
