"""The agreement page's plots and tables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from gaitnb.agreement import Agreement, Limits, RegressionLimits
from gaitnb.conventions import Array
from gaitnb.imu import Imu
from gaitnb.plots import style
from gaitnb.result import Result
from gaitnb.tables import event_times
from gaitnb_widgets.kit.charts import Chart
from gaitnb_widgets.pages.agreement_data import Pairs

_MOST_POINTS = 3000
_MOST_SAMPLES = 3000
_MARGIN_S = 1.0
# Green is taken by the estimated strikes.
_AXIS_COLORS = (style.PINNED, style.AXIS_COLORS["ml"], style.AXIS_COLORS["vt"])


@dataclass(frozen=True, eq=False)
class View:
    """What is on screen. ``chosen`` counts within the complete pairs."""

    pairs: Pairs
    found: Agreement
    limits: Limits | RegressionLimits
    chosen: int

    @property
    def shown(self) -> Array:
        return np.arange(0, self.found.n, self.found.n // _MOST_POINTS + 1)

    @property
    def row(self) -> pd.Series:
        return self.pairs.table.iloc[self.found.rows[self.chosen]]

    @property
    def result(self) -> Result | None:
        return self.pairs.results[self.row["result"]] if self.pairs.results else None

    @property
    def span_s(self) -> tuple[float, float]:
        return self.row["start_s"] - _MARGIN_S, self.row["end_s"] + _MARGIN_S

    @property
    def site(self) -> str:
        """The sensor that the chosen estimate rests on most."""
        assert self.result is not None
        limb = {"foot": "foot", "velocity": "shank"}.get(self.result.method)
        sites = (f"{self.row['side']}_{limb}", "pelvis", *self.result.recording.sensors)
        return next(site for site in sites if site in self.result.recording)

    @property
    def sensor(self) -> Imu | None:
        return None if self.result is None else self.result.recording[self.site].crop(*self.span_s)

    def nearest(self, across: Array, up: Array, x: float, y: float) -> int:
        """The plotted pair closest to a click, with each axis scaled by its range."""
        gaps = [(v[self.shown] - at) / (np.ptp(v) or 1.0) for v, at in ((across, x), (up, y))]
        return int(self.shown[np.argmin(np.hypot(*gaps))])


def bland_altman_chart() -> Chart:
    chart = Chart("agreement", "Bland–Altman: click a point", "Average", "Difference", height=320)
    for line in ("lower", "bias", "upper"):
        chart.band(f"{line}_ci", partial(_interval, line), "95 % CI" * (line == "bias"), color=style.RAW)
    _add_points(chart, "average", "difference")
    chart.line("bias", partial(_lines, [1]), "bias", compare=False, color=style.REFERENCE)
    chart.line("limits", partial(_lines, [0, 2]), "limits", False, color=style.REFERENCE, line_dash="dashed")
    return chart


def identity_chart() -> Chart:
    chart = Chart("identity", "Estimate against reference", "Reference", "Estimate", height=320)
    _add_points(chart, "reference", "estimate")
    chart.line("equal", _diagonal, "perfect agreement", compare=False, color=style.REFERENCE)
    return chart


def stride_chart() -> Chart:
    chart = Chart("stride", "The chosen stride", "Time (s)", "Angular velocity (rad/s)", height=270)
    chart.spans("span", _stride_span)
    for axis, color in enumerate(_AXIS_COLORS):
        chart.line("xyz"[axis], partial(_signal, axis), "xyz"[axis], compare=False, color=color)
    for name, color, dash in (
        ("estimated", style.ESTIMATE, "solid"),
        ("reference", style.REFERENCE, "dashed"),
    ):
        strikes = partial(_strikes, name == "reference")
        chart.glyph(name, "vspan", ["x"], strikes, f"{name} strikes", line_color=color, line_dash=dash)
    return chart


def figures(view: View) -> pd.DataFrame:
    """The figures, with the limits of the kind on show, then the tests."""
    table, limits = view.found.table(), view.limits
    if isinstance(limits, Limits):
        table.loc["Bias"] = (limits.bias, *limits.bias_ci)
        table.loc["Lower limit"] = (limits.lower, *limits.lower_ci)
        table.loc["Upper limit"] = (limits.upper, *limits.upper_ci)
    else:
        table = table.drop("Upper limit").rename({"Lower limit": "Mean half-width"})
        table.loc["Mean half-width"] = (limits.half_width, np.nan, np.nan)
    table = table.map(
        lambda value: "" if np.isnan(value) else f"{value:.0f}" if abs(value) > 999 else f"{value:.4g}"
    )
    return table.reset_index().set_axis(["Figure", "Value", "CI from", "CI to"], axis=1)


def tests(view: View) -> pd.DataFrame:
    table = view.found.tests.reset_index()
    asks = ["Are the differences normal?"] * 2 + ["Is the bias zero?"] * 2
    return pd.DataFrame({"Test": table["test"], "p": table["p"].map("{:.3g}".format), "Asks": asks})


def _add_points(chart: Chart, across: str, up: str) -> None:
    def at(rows: Any, view: View) -> tuple[Array, Array]:
        return getattr(view.found, across)[rows], getattr(view.found, up)[rows]

    chart.points("pairs", lambda view: at(view.shown, view), compare=False, size=6, alpha=0.55)
    ring = {"size": 15, "fill_color": None, "color": style.RIGHT, "line_width": 2.5}
    chart.points("chosen", lambda view: at([view.chosen], view), "chosen", compare=False, **ring)


def _along(view: View) -> Array:
    return np.linspace(view.found.average.min(), view.found.average.max(), 30)


def _lines(which: list[int], view: View) -> tuple[Array, Array]:
    along = np.append(_along(view), np.nan)
    levels = view.limits.at(along)
    return np.tile(along, len(which)), np.concatenate([levels[line] for line in which])


def _interval(line: str, view: View) -> Any:
    if not isinstance(view.limits, Limits):
        return None
    return _along(view)[[0, -1]], *(np.full(2, end) for end in getattr(view.limits, f"{line}_ci"))


def _diagonal(view: View) -> tuple[Any, Any]:
    both = np.concatenate([view.found.estimate, view.found.reference])
    return [both.min(), both.max()], [both.min(), both.max()]


def _stride_span(view: View) -> Any:
    return view.result and ([view.row["start_s"] - 0.01], [view.row["end_s"] + 0.01], [style.RAW])


def _signal(axis: int, view: View) -> Any:
    if (imu := view.sensor) is None:
        return None
    every = len(imu) // _MOST_SAMPLES + 1
    return imu.time_s[::every], (imu.acc if imu.gyr is None else imu.gyr)[::every, axis]


def _strikes(of_reference: bool, view: View) -> Any:
    source = view.result and (view.result.recording.reference if of_reference else view.result)
    if source is None:
        return None
    times = event_times(source.events, "foot_strike", view.row["side"] or None)
    return [times[(times > view.span_s[0]) & (times < view.span_s[1])]]
