"""The centre of pressure against time, and its butterfly."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from gaitnb import cop
from gaitnb.cop.clock import has_measured
from gaitnb.plots import style
from gaitnb.plots.backend import hv
from gaitnb.plots.cop_shapes import AP_LABEL, ML_LABEL, PHASE_COLORS, path_mm, spread_mm

__all__ = ["butterfly", "loss_curve", "overview", "side_by_side", "traces"]

_SHOWN_S = 10.0
_MOST_STRIDES_S = 60.0
_PLANE = [("ml_mm", ML_LABEL), ("ap_mm", AP_LABEL)]


def overview(result: cop.CopResult) -> Any:
    """The butterfly and both coordinates, with the measured ones where the recording has them."""
    recording, plates, reference = result.recording, None, None
    if has_measured(recording):
        plates = cop.measured(recording)
        reference = cop.gaitography(plates, result.params, recording.height_m)
    wings = butterfly(result.gaitogram, reference, title=f"Estimated COP: {recording.label}")
    return (wings + traces(result.cop, plates)).cols(1).opts(shared_axes=False)


def butterfly(
    gaitogram: cop.Gaitogram, measured: cop.Gaitogram | None = None, mean: bool = False, title: str = ""
) -> Any:
    """The COP seen from above, coloured by phase, over a measured one in grey.

    It shows the first minute's strides, or with ``mean`` the mean stride and its spread of ±1 SD.
    """
    layers = []
    if measured is not None:
        line = hv.Path([path_mm(_shown(measured, mean))], _PLANE, label="measured")
        layers.append(line.opts(color=style.REFERENCE, alpha=0.9 if mean else 0.3, show_legend=True))
    table = _shown(gaitogram, mean)
    if mean:
        angles = np.linspace(0, 2 * np.pi, 16)
        rim = np.column_stack([np.cos(angles), np.sin(angles)]) / 2
        ellipses = [row[:2] + rim * row[2:] for row in spread_mm(table).to_numpy()]
        layers.insert(0, hv.Polygons(ellipses, _PLANE).opts(color=style.RAW, alpha=0.12, line_alpha=0))
    for phase, color in PHASE_COLORS.items():
        line = hv.Path([path_mm(table, phase)], _PLANE, label=phase)
        layers.append(line.opts(color=color, line_width=3 if mean else 1.3, show_legend=True))
    return hv.Overlay(layers).opts(
        title=title,
        invert_xaxis=True,
        responsive=False,
        frame_width=300,
        frame_height=330,
        padding=0.08,
        legend_position="right",
    )


def side_by_side(gaitograms: Mapping[str, cop.Gaitogram], mean: bool = False) -> Any:
    """Butterflies by title, on shared axes."""
    panels = [butterfly(gaitogram, mean=mean, title=title) for title, gaitogram in gaitograms.items()]
    return hv.Layout([panel.opts(show_legend=panel is panels[-1]) for panel in panels]).cols(3)


def traces(estimate: pd.DataFrame, measured: pd.DataFrame | None = None) -> Any:
    """Both coordinates over the first seconds that have an estimate."""
    start_s = _first_known_s(estimate)
    panels = []
    for column, label in (("ap_m", AP_LABEL), ("ml_m", ML_LABEL)):
        curves = []
        for name, table, color in (
            ("measured", measured, style.REFERENCE),
            ("estimated", estimate, style.ESTIMATE),
        ):
            if table is not None:
                part = table[table["time_s"].between(start_s, start_s + _SHOWN_S)]
                values = (part["time_s"], 1000 * part[column])
                curves.append(
                    hv.Curve(values, ("time_s", "Time (s)"), (column, label), label=name).opts(color=color)
                )
        panels.append(
            hv.Overlay(curves).opts(responsive=False, width=760, height=220, legend_position="right")
        )
    return hv.Layout(panels).cols(1)


def loss_curve(model: cop.Model) -> Any:
    """An LSTM's error after each epoch. The weights of the lowest validation error are kept."""
    losses = np.reshape(model.loss_curve, (-1, 2))
    epochs = np.arange(1, len(losses) + 1)
    curves = [
        hv.Curve((epochs, values), "Epoch", "Total RMS error (mm)", label=name).opts(color=color)
        for name, values, color in zip(
            ("training", "validation"), losses.T, (style.RAW, style.ESTIMATE), strict=True
        )
    ]
    return hv.Overlay(curves).opts(responsive=False, width=520, height=280, ylim=(0, None))


def _shown(gaitogram: cop.Gaitogram, mean: bool) -> pd.DataFrame:
    if mean:
        return gaitogram.mean_stride()
    start_s = _first_known_s(gaitogram.cop)
    return gaitogram.cop[gaitogram.cop["time_s"].between(start_s, start_s + _MOST_STRIDES_S)]


def _first_known_s(table: pd.DataFrame) -> float:
    return float(table.loc[table["ap_m"].notna(), "time_s"].min())
