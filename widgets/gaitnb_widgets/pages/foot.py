"""The page of the foot method."""

from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import DataRange1d

from gaitnb.datasets import Entry
from gaitnb.gaps import true_runs
from gaitnb.labels import title_of
from gaitnb.plots import style
from gaitnb.tables import event_times
from gaitnb_widgets.kit.bland_altman import BlandAltman
from gaitnb_widgets.kit.board import Board, Rows
from gaitnb_widgets.kit.charts import Chart
from gaitnb_widgets.kit.controls import with_tip
from gaitnb_widgets.kit.displays import Table
from gaitnb_widgets.kit.method_page import MethodPage

_MOST_ROWS = 20_000
_MOST_PATHS = 12
_PLAN_ROWS = 2000


class FootPage(MethodPage):
    method = "foot"
    title = "Foot sensors"
    lead = "The foot stands still once a stride. That resets the drift of its integrated velocity."
    main_settings = ("cutoff_hz", "prominence_m_s2", "gain", "zero_velocity_threshold")
    example = "gaitmap/healthy"

    @classmethod
    def offers(cls, entry: Entry) -> bool:
        return any(site.endswith("foot") for site in entry.sites)

    def board(self) -> Board:
        self._foot = pn.widgets.Select(label="Foot on the time plots", options=["left", "right"])
        self._foot.param.watch(lambda _: self.redraw(), "value")
        self._signals_in_view: dict[int, pd.DataFrame] = {}
        self._events, self._speed = self._events_chart(), self._speed_chart()
        tabs: dict[str, Rows] = {
            "Path": [[self._side_view(), _top_view()]],
            "Agreement": [[BlandAltman("agreement", "length_m"), BlandAltman("timing", "stride_time_s")]],
            "Rests": [self._rests_chart()],
            "14 features": [Table("foot.features", _feature_rows, height=380)],
        }
        return Board([self._events, self._speed], tabs)

    def extra_controls(self) -> list[Any]:
        return [with_tip(self._foot, "A recording with one foot sensor always shows that one.", "side")]

    def redraw(self) -> None:
        self._signals_in_view = {}
        if self.result is not None:
            side = self._side(self.result)
            self._events.set_title(f"{side.capitalize()} foot")
            self._events.figure.yaxis.axis_label = title_of(self.result.event_signal)
            for line in self._lines_of_the_foot:
                line.glyph.line_color = style.SIDE_COLORS[side]
        super().redraw()

    def _events_chart(self) -> Chart:
        chart = self.timeline.chart("events", "Events", "Pitch rate (°/s)")
        self._lines_of_the_foot = [chart.line("signal", lambda r: self._curve(self.result.event_signal, r))]
        for event, marker in style.EVENT_MARKERS.items():
            label = event.replace("_", " ")
            chart.points(event, partial(self._marks, event), label, marker=marker, color=style.REFERENCE)
        return chart

    def _speed_chart(self) -> Chart:
        chart = self.timeline.chart("speed", "Speed over the ground", "Foot speed (m/s)")
        off = partial(self._curve, "uncorrected_speed_m_s")
        chart.line("off", off, "drift correction off", compare=False, color=style.RAW)
        self._lines_of_the_foot.append(chart.line("on", partial(self._curve, "speed_m_s"), "on"))
        return chart

    def _rests_chart(self) -> Chart:
        chart = self.timeline.chart(
            "rests", "Zero-velocity detection", "Motion ÷ threshold", 230, y_axis_type="log"
        )
        chart.spans("still", self._still, "below the threshold")
        self._lines_of_the_foot.append(chart.line("motion", partial(self._curve, "motion_ratio"), "motion"))
        return chart

    def _side_view(self) -> Chart:
        chart = Chart("side", "The strides in view, from the side", "Forward (m)", "Up (m)")
        for side, color in style.SIDE_COLORS.items():
            chart.line(side, partial(self._paths, side), side, color=color, line_width=1.2)
        return chart

    def _side(self, result: Any) -> str:
        return self._foot.value if self._foot.value in result.sides else result.sides[0]

    def _signals(self, result: Any) -> pd.DataFrame:
        if id(result) not in self._signals_in_view:
            start, end = self.timeline.window_s
            margin = (end - start) / 4
            signals = result.signals(self._side(result), start - margin, end + margin, _MOST_ROWS)
            self._signals_in_view[id(result)] = signals
        return self._signals_in_view[id(result)]

    def _curve(self, column: str, result: Any) -> Any:
        signals = self._signals(result)
        return signals["time_s"], signals[column]

    def _marks(self, event: str, result: Any) -> Any:
        time_s, values = self._curve(self.result.event_signal, result)
        times = event_times(result.events, event, self._side(result))
        return (times, np.interp(times, time_s, values, np.nan, np.nan)) if len(time_s) else None

    def _still(self, result: Any) -> Any:
        time_s, ratio = (column.to_numpy() for column in self._curve("motion_ratio", result))
        runs = true_runs(ratio < 1)
        return time_s[runs[:, 0]], time_s[runs[:, 1] - 1], [style.ESTIMATE] * len(runs)

    def _paths(self, side: str, result: Any) -> Any:
        strides = result.strides
        rows = np.flatnonzero((strides["side"] == side) & strides["end_s"].between(*self.timeline.window_s))
        paths = [result.stride_path(row).to_numpy() for row in rows[:: len(rows) // _MOST_PATHS + 1]]
        if not paths:
            return None
        _, forward, _, up = np.concatenate([np.r_[path[::2], np.full((1, 4), np.nan)] for path in paths]).T
        return forward, up


def _top_view() -> Chart:
    axes = ("Along the first swing (m)", "To its left (m)")
    title = "From above, each foot from its own start"
    chart = Chart("top", title, *axes, match_aspect=True, y_range=DataRange1d())
    for side, color in style.SIDE_COLORS.items():
        chart.line(side, partial(_plan, side), side, color=color)
    return chart


def _plan(side: str, result: Any) -> Any:
    if side not in result.sides:
        return None
    path = result.signals(side, max_rows=_PLAN_ROWS)
    return path["x_m"], path["y_m"]


def _feature_rows(result: Any) -> pd.DataFrame:
    return result.features.rename(index=title_of).reset_index()
