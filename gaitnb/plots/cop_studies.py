"""A figure for each table of `gaitnb.cop.studies`."""

from __future__ import annotations

from typing import Any

import pandas as pd

from gaitnb.cop.studies import best_and_worst
from gaitnb.plots import style
from gaitnb.plots.backend import hv

__all__ = ["models", "placements", "training_length"]

_ERROR = ("total_mm", "Total RMS error (mm)")


def models(table: pd.DataFrame) -> Any:
    """For `within_subject`, `without_magnetometer` and `unseen_person`: each model's mean and its people."""
    names = table["setting"]
    if "calibration" in table:
        names = names.where(table["calibration"] == "none", names + " + standing")
    table = table.assign(model=names)
    means = table.groupby("model", sort=False, as_index=False)["total_mm"].mean()
    bars = hv.Bars(means, ("model", "Model"), _ERROR).opts(color=style.ESTIMATE, alpha=0.45, line_color=None)
    people = hv.Scatter(table, ("model", "Model"), [_ERROR, "subject"])
    return (bars * people.opts(color=style.REFERENCE, size=6, tools=["hover"])).opts(
        title="Mean (bar) and each person (dot)",
        invert_axes=True,
        invert_yaxis=True,
        responsive=False,
        width=640,
        height=110 + 32 * len(means),
    )


def training_length(table: pd.DataFrame) -> Any:
    """Figure 8: the mean error, and ±1 SD over people and placings of the training block."""
    errors = table.groupby("training_s")["total_mm"].agg(["mean", "std"]).fillna(0).reset_index()
    length = ("training_s", "Training length (s)")
    band = hv.Spread(errors.to_numpy(), length, [_ERROR, "sd_mm"]).opts(
        color=style.ESTIMATE, alpha=0.25, line_alpha=0
    )
    line = hv.Curve(errors.to_numpy()[:, :2], length, _ERROR).opts(color=style.ESTIMATE)
    return (band * line).opts(
        title="Mean ± 1 SD",
        logx=True,
        xticks=errors["training_s"].tolist(),
        responsive=False,
        width=560,
        height=300,
        padding=0.05,
    )


def placements(table: pd.DataFrame) -> Any:
    """Figure 9: every placement's mean error over people; point at one to see its sites."""
    means = table.groupby(["sensors", "sites"], as_index=False)["total_mm"].mean()
    count = ("sensors", "Number of sensors")
    layers = [
        hv.Scatter(means, count, [_ERROR, "sites"]).opts(color=style.RAW, size=7, alpha=0.7, tools=["hover"])
    ]
    extremes = best_and_worst(table)
    for name, color in (("best", style.ESTIMATE), ("worst", style.PINNED)):
        layers.append(
            hv.Curve((extremes["sensors"], extremes[f"{name}_mm"]), count, _ERROR, label=name).opts(
                color=color
            )
        )
    return hv.Overlay(layers).opts(responsive=False, width=560, height=320, padding=0.06)
