"""The page of the lower-back method."""

from __future__ import annotations

from functools import lru_cache, partial
from operator import itemgetter
from typing import Any

import numpy as np
import panel as pn

from gaitnb.datasets import Entry
from gaitnb.labels import title_of
from gaitnb.plots import style
from gaitnb.tables import event_times
from gaitnb.trunk import PAPER_PARAMETERS
from gaitnb.validation import trunk_study
from gaitnb_widgets.kit.bland_altman import BlandAltman
from gaitnb_widgets.kit.board import Board
from gaitnb_widgets.kit.charts import Chart, Window
from gaitnb_widgets.kit.controls import Notice, button, heading, with_tip
from gaitnb_widgets.kit.displays import Table
from gaitnb_widgets.kit.method_page import MethodPage

_EXAMPLES = {
    "Simulated: lean and obese adolescents": "simulated",
    "Real: healthy and after stroke (downloads 130 MB)": "real",
}


class TrunkPage(MethodPage):
    method = "trunk"
    title = "Lower back"
    lead = "Steps, sides and lengths from one sensor, by treating the stance leg as an inverted pendulum."
    main_settings = ("step_cutoff_hz", "drift_cutoff_hz", "length_model", "leg_length_m", "correction")
    headline = (*MethodPage.headline, "bouts")
    example = "mobilised/MS001-daily"

    @classmethod
    def offers(cls, entry: Entry) -> bool:
        # A Schreiber pass is over before a bout has begun.
        return "pelvis" in entry.sites and entry.dataset != "schreiber"

    def board(self) -> Board:
        # Every layer reads the same stretch, of the current result and of the pinned one.
        self._signals_near = lru_cache(maxsize=2)(_signals_near)
        steps = self.timeline.chart("steps", "Steps", "Acceleration (m/s²)", height=215)
        steps.line("signal", partial(self._signal, "step_signal_m_s2", 1), "step signal", color=style.RAW)
        forward = partial(self._signal, "ap_m_s2", 1)
        steps.line("forward", forward, "forward", compare=False, color=style.AXIS_COLORS["ap"])
        for side, color in style.SIDE_COLORS.items():
            for event, name in (("foot_strike", "strike"), ("toe_off", "toe-off")):
                look = {"marker": style.EVENT_MARKERS[event], "color": color, "size": 9}
                marks = partial(self._events, event, side)
                steps.points(f"{side}_{event}", marks, f"{side} {name}", event == "foot_strike", **look)
        height = self.timeline.chart("height", "Rise and fall (click a step)", "Height (cm)", height=215)
        height.spans("chosen", self._chosen_span)
        height.line("height", partial(self._signal, "height_m", 100), color=style.AXIS_COLORS["vt"])
        steps.on_tap(self.focus)
        height.on_tap(self.focus)
        tabs: dict[str, Any] = {
            "Agreement": [BlandAltman("agreement", "length_m", "stride_time_s")],
            "Groups": [_Groups(self)],
            "Medians": [Table("trunk.medians", _medians)],
            "Bouts and turns": [
                [Table("trunk.bouts", lambda r: r.bouts), Table("trunk.turns", lambda r: r.turns)]
            ],
        }
        return Board([steps, [height, _Pendulum(self)]], tabs)

    def chosen_step(self, result: Any) -> int | None:
        """The row of ``result.steps`` nearest the moment in focus."""
        middles = (result.steps["start_s"] + result.steps["end_s"]).to_numpy() / 2
        return int(np.abs(middles - self.focus_time_s).argmin()) if len(middles) else None

    def _signal(self, column: str, scale: float, result: Any) -> Any:
        signals = self._signals_near(result, *self.timeline.window_s)
        return signals["time_s"], scale * signals[column]

    def _events(self, event: str, side: str, result: Any) -> Any:
        time_s, forward = self._signal("ap_m_s2", 1, result)
        times = event_times(result.events, event, side)
        return (times, np.interp(times, time_s, forward, np.nan, np.nan)) if len(time_s) else None

    def _chosen_span(self, result: Any) -> Any:
        if (step := self.chosen_step(result)) is None:
            return None
        return [result.steps["start_s"].iloc[step]], [result.steps["end_s"].iloc[step]], [style.ESTIMATE]


class _Pendulum:
    """The chosen step's stance leg, over a bar as long as the step that is reported."""

    def __init__(self, page: TrunkPage) -> None:
        self._page = page
        size: dict[str, Any] = {
            "height": 215,
            "x_range": (-1.0, 1.0),
            "y_range": (-0.1, 1.3),
            "tools": "save",
        }
        self._chart = Chart("pendulum", "Pendulum", "Forward (m)", "Up (m)", **size)
        self._chart.line("legs", self._legs, compare=False, color=style.RAW, line_width=3)
        self._chart.line("arc", self._arc, color=style.AXIS_COLORS["vt"], line_width=3)
        self._chart.line("length", self._length, line_width=5)
        self.panel = pn.Column(self._chart.panel, width=330)

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        self._chart.draw(result, pinned)
        title = "Pendulum"
        if result is not None and (step := self._page.chosen_step(result)) is not None:
            rise, chord, length = result.steps[["rise_m", "pendulum_m", "length_m"]].iloc[step]
            title = f"h {100 * rise:.1f} cm, chord {chord:.2f} m, step {length:.2f} m"
            title = "Set the leg length to draw the pendulum" if np.isnan(chord) else title
        self._chart.set_title(title)

    def _arc(self, result: Any) -> Any:
        step = self._page.chosen_step(result)
        return None if step is None else list(result.pendulum(step).to_numpy().T)

    def _legs(self, result: Any) -> Any:
        arc = self._arc(result)
        return arc and [np.array([axis[0], 0, axis[-1]]) for axis in arc]

    def _length(self, result: Any) -> Any:
        step = self._page.chosen_step(result)
        return None if step is None else (result.steps["length_m"].iloc[step] * np.array([-0.5, 0.5]), [0, 0])


class _Groups:
    """The paper's three tables for two groups, under the page's settings, made on request."""

    def __init__(self, page: TrunkPage) -> None:
        self._page, self._worker = page, page.session.worker()
        self._study: trunk_study.GroupStudy | None = None
        self._params: Any = None
        self._example = pn.widgets.Select(label="Groups", options=_EXAMPLES)
        self._parameter = pn.widgets.Select(
            label="Plotted", options={title_of(name): name for name in PAPER_PARAMETERS}, value="stance_pct"
        )
        self._parameter.param.watch(lambda _: self._show(), "value")
        self._notice = Notice()
        self._notice.show("Press the button to analyse two groups with the settings on the left.")
        self._chart = Chart("groups", "A mark for each person", "", "", height=210, x_range=(-0.6, 1.6))
        self._chart.points("sensor", partial(self._people, "sensor", 0.13), "sensor", compare=False)
        look: dict[str, Any] = {"color": style.REFERENCE, "marker": "x", "compare": False}
        self._chart.points("reference", partial(self._people, "reference", -0.13), "reference", **look)
        self._chart.figure.xaxis.ticker = [0, 1]
        self._chart.figure.xaxis.major_label_overrides = {0: "", 1: ""}
        self._tables = [Table(f"groups.table{index + 1}", itemgetter(index), 185) for index in range(3)]
        captions = (
            "Median (quartile range) over the people",
            "Wilcoxon test between the systems and Mann–Whitney test between the groups; * is p < 0.05 / 6",
            "Correlation between the systems",
        )
        controls = pn.Row(
            with_tip(self._example, "The two groups of people to analyse.", "groups"),
            with_tip(self._parameter, "Which of the paper's six parameters to plot.", "parameter"),
            button(
                "Compare groups", "Analyse everyone with the current settings.", self._compare, align="end"
            ),
            sizing_mode="stretch_width",
        )
        tables = [
            part
            for caption, table in zip(captions, self._tables, strict=True)
            for part in (heading(caption), table.panel)
        ]
        self._outcome = pn.Column(self._chart.panel, *tables, sizing_mode="stretch_width", visible=False)
        self.panel = pn.Column(controls, self._notice.panel, self._outcome, sizing_mode="stretch_width")

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        if self._study is not None and not self._worker.busy:
            stale = self._params != self._page.params
            self._notice.show(
                *["The settings have changed. Compare the groups again."] * stale, kind="warning"
            )

    def _compare(self) -> None:
        example, params = self._example.value, self._page.params
        self._notice.busy("Analysing both groups…")

        def done(study: trunk_study.GroupStudy) -> None:
            self._study, self._params, self._outcome.visible = study, params, True
            printed = [table.reset_index() for table in study.printed()]
            for table in self._tables:
                table.draw(printed)
            self._show()
            self.draw(None)

        # One leg length cannot serve everybody.
        for_all = params.replace(leg_length_m=None)
        self._worker.submit(
            lambda: trunk_study.compare_groups(trunk_study.example_groups(example), for_all),
            done,
            self._notice.error,
        )

    def _show(self) -> None:
        if self._study is not None:
            self._chart.figure.xaxis.major_label_overrides = dict(enumerate(self._study.groups))
            self._chart.figure.yaxis.axis_label = title_of(self._parameter.value)
            self._chart.draw(self._study)

    def _people(self, system: str, shift: float, study: trunk_study.GroupStudy) -> Any:
        values = [study.values(self._parameter.value, group, system) for group in study.groups]
        places = [place + shift + np.linspace(-0.06, 0.06, len(v)) for place, v in enumerate(values)]
        return np.concatenate(places), np.concatenate(values)


def _signals_near(result: Any, start_s: float, end_s: float) -> Any:
    margin_s = (end_s - start_s) / 4
    return result.signals(start_s - margin_s, end_s + margin_s)


def _medians(result: Any) -> Any:
    return result.medians.rename(index=title_of).rename_axis("parameter").reset_index()
