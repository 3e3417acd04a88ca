"""The page of the shank and pelvis method."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import panel as pn
from bokeh.models import HoverTool

from gaitnb.conventions import SIDES, Array
from gaitnb.datasets import Entry
from gaitnb.gaps import broken_at_gaps
from gaitnb.plots import style
from gaitnb.tables import event_times
from gaitnb.velocity import Result
from gaitnb_widgets.kit.bland_altman import BlandAltman
from gaitnb_widgets.kit.board import Board
from gaitnb_widgets.kit.charts import Chart
from gaitnb_widgets.kit.controls import with_tip
from gaitnb_widgets.kit.displays import Table
from gaitnb_widgets.kit.method_page import MethodPage

_AXIS_NAMES = {"ap": "forward", "ml": "left", "vt": "up"}
_GAP_S = 0.05


class VelocityPage(MethodPage):
    method = "velocity"
    title = "Pelvis velocity"
    lead = "Gait phases from a shank sensor, then speed and the pelvis's velocity within each stride."
    main_settings = ("cutoff_hz", "hmm_states", "harmonics", "ard_threshold")

    @classmethod
    def offers(cls, entry: Entry) -> bool:
        return any(site.endswith("shank") for site in entry.sites)

    def board(self) -> Board:
        self._leg = pn.widgets.Select(label="Leg shown", options=list(SIDES), value="right")
        self._leg.param.watch(lambda _: self.redraw(), "value")
        return Board(
            [self._shank_chart(), self._velocity_chart()],
            {
                "Fit, relevance, agreement": [
                    [self._fourier_chart(), _trace_chart(), BlandAltman("agreement", "speed_m_s")]
                ],
                "Features": [Table("velocity.features", _feature_table)],
                "Velocity against reference": [[BlandAltman(axis, f"{axis}_m_s") for axis in _AXIS_NAMES]],
            },
        )

    def extra_controls(self) -> list[Any]:
        return [with_tip(self._leg, "Whose phases and Fourier fit are drawn. Both legs are analysed.", "leg")]

    def _side(self, result: Result) -> str:
        return self._leg.value if self._leg.value in result.legs else next(iter(result.legs))

    def _shank_chart(self) -> Chart:
        chart = self.timeline.chart("shank", "Shank and its phases", "Angular velocity (rad/s)")
        phases = chart.glyph(
            "phases",
            "vstrip",
            ("x0", "x1", "fill_color", "name"),
            self._phase_strips,
            fill_alpha=0.25,
            line_color=None,
            level="underlay",
        )
        chart.figure.add_tools(HoverTool(renderers=[phases], tooltips="@name", visible=False))
        chart.line("rate", self._swing_rate, color=style.REFERENCE)
        for event, marker in style.EVENT_MARKERS.items():
            label = event.replace("_", " ")
            chart.points(
                event, partial(self._events, event), label, marker=marker, color=style.REFERENCE, size=9
            )
        chart.on_tap(self.focus)
        return chart

    def _velocity_chart(self) -> Chart:
        chart = self.timeline.chart("velocity", "Pelvis velocity", "Velocity (m/s)")
        for axis, name in _AXIS_NAMES.items():
            chart.line(axis, partial(_velocity, axis), name, color=style.AXIS_COLORS[axis])
        chart.band("band", _predictive_band, "95 % band")
        chart.line(
            "reference", self._reference, "reference", compare=False, color=style.REFERENCE, line_width=1
        )
        chart.on_tap(self.focus)
        return chart

    def _fourier_chart(self) -> Chart:
        chart = Chart("fourier", "Clicked stride: measured (thin), series", "Time (s)", "Acceleration (m/s²)")
        look = ("xs", "ys", "line_color", "line_width")
        chart.glyph(
            "pinned", "multi_line", look[:2], self._pinned_fit, color=style.PINNED, line_dash="dashed"
        )
        chart.glyph("fit", "multi_line", look, self._fit_lines)
        return chart

    def _swing_rate(self, result: Result) -> tuple[Array, ...]:
        leg = result.legs[self._side(result)]
        return broken_at_gaps(leg.time_s, leg.swing_rate_rad_s)

    def _phase_strips(self, result: Result) -> tuple[Array, ...]:
        leg, (start_s, end_s) = result.legs[self._side(result)], self.timeline.window_s
        margin_s = (end_s - start_s) / 4
        near = slice(*np.searchsorted(leg.time_s, [start_s - margin_s, end_s + margin_s]))
        time_s, states = leg.time_s[near], leg.states[near]
        first = np.flatnonzero((np.diff(states, prepend=-1) != 0) | (np.diff(time_s, prepend=0) > _GAP_S))[
            :1200
        ]
        last = np.append(first[1:], len(states))[: len(first)] - 1
        colors, names = np.array(style.PHASE_COLORS), np.array(result.phase_names)
        return time_s[first] - 0.005, time_s[last] + 0.005, colors[states[first]], names[states[first]]

    def _events(self, event: str, result: Result) -> tuple[Array, Array] | None:
        side = self._side(result)
        leg, times = result.legs[side], event_times(result.events, event, side)
        return (times, np.interp(times, leg.time_s, leg.swing_rate_rad_s)) if len(times) else None

    def _reference(self, result: Result) -> tuple[Array, Array] | None:
        reference, (start_s, end_s) = result.recording.reference, self.timeline.window_s
        if reference is None or reference.velocity is None:
            belt = None if reference is None else reference.belt_speed_m_s
            return None if belt is None else (np.array([start_s, end_s]), np.array([belt, belt]))
        time_s = reference.velocity["time_s"].to_numpy()
        rows = np.arange(*np.searchsorted(time_s, [start_s, end_s]))
        rows = rows[:: len(rows) // 700 + 1]
        # One line with breaks costs the browser less than three.
        values = [
            np.append(reference.velocity[f"{axis}_m_s"].to_numpy()[rows], np.nan) for axis in _AXIS_NAMES
        ]
        return np.tile(np.append(time_s[rows], end_s), 3), np.concatenate(values)

    def _fit_lines(self, result: Result) -> tuple[Any, ...] | None:
        own = np.flatnonzero(result.strides["side"].to_numpy() == self._side(result))
        if not len(own):
            return None
        middles = result.strides[["start_s", "end_s"]].to_numpy()[own].mean(axis=1)
        fit = result.fourier_fit(int(own[np.argmin(np.abs(middles - self.focus_time_s))]))
        lines = [fit[f"{axis}{kind}_m_s2"].to_numpy() for kind in ("", "_fit") for axis in _AXIS_NAMES]
        return [fit["time_s"].to_numpy()] * 6, lines, [*style.AXIS_COLORS.values()] * 2, [0.8] * 3 + [2.4] * 3

    def _pinned_fit(self, _: Result) -> tuple[Any, Any] | None:
        lines = None if self.pinned is None else self._fit_lines(self.pinned)
        return None if lines is None else (lines[0][3:], lines[1][3:])


def _trace_chart() -> Chart:
    chart = Chart(
        "ard",
        "ARD: kept (green), pruned above the dashes",
        "Iteration",
        "Prior precision β (s²/m²)",
        y_axis_type="log",
    )
    traces = chart.glyph("betas", "multi_line", ("xs", "ys", "line_color", "name"), _traces, line_width=1.4)
    chart.figure.add_tools(HoverTool(renderers=[traces], tooltips="@name", visible=False))
    chart.line("threshold", _threshold, color=style.REFERENCE, line_dash="dashed")
    return chart


def _traces(result: Result) -> tuple[Any, ...]:
    betas = [beta[~np.isnan(beta)] for beta in result.regression.beta_trace.T]
    colors = np.where(result.regression.kept, style.ESTIMATE, style.RAW)
    return [np.arange(len(beta)) for beta in betas], betas, colors, list(result.features.columns)


def _threshold(result: Result) -> tuple[Array, Array]:
    alpha = result.regression.alpha_trace
    return np.arange(len(alpha)), result.params.ard_threshold * alpha


def _feature_table(result: Result) -> Any:
    table = result.weights.reindex(result.features.columns).rename("m/s per standard deviation")
    table = table.sort_values(key=abs, ascending=False).rename_axis("feature").reset_index()
    return table.assign(fate=np.where(table.iloc[:, 1].isna(), "pruned", "kept"))


def _velocity(axis: str, result: Result) -> tuple[Array, ...]:
    return broken_at_gaps(result.velocity["time_s"].to_numpy(), result.velocity[f"{axis}_m_s"].to_numpy())


def _predictive_band(result: Result) -> tuple[Array, ...]:
    time_s, speed, lower, upper = result.progression.to_numpy().T
    cyclical = result.velocity["ap_m_s"].to_numpy() - speed
    return broken_at_gaps(time_s, cyclical + lower, cyclical + upper)
