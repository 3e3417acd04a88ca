"""The page of the centre of pressure and its butterfly."""

from __future__ import annotations

from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from bokeh.models import DataRange1d

from gaitnb import cop
from gaitnb.cop.clock import has_measured, sample_cop
from gaitnb.datasets import Entry
from gaitnb.labels import title_of
from gaitnb.plots import style
from gaitnb.plots.cop_shapes import AP_LABEL, ML_LABEL, PHASE_COLORS, path_mm, spread_mm
from gaitnb_widgets.kit.analysis import Job
from gaitnb_widgets.kit.bland_altman import BlandAltman
from gaitnb_widgets.kit.board import Board
from gaitnb_widgets.kit.charts import Chart, Window
from gaitnb_widgets.kit.controls import FloatSlider, button, with_tip
from gaitnb_widgets.kit.displays import Display, Fixed, Table
from gaitnb_widgets.kit.method_page import MethodPage
from gaitnb_widgets.kit.session import Session
from gaitnb_widgets.pages.cop_controls import BodyDiagram, player
from gaitnb_widgets.pages.cop_trial import Trainer, Trial, training_length_s, trial

_MOST_BUTTERFLY_S = 30.0
_MOST_PAIRS = 2000
_SIMULATED = {"Healthy (simulated)": 0.0, "Right hemiparesis (simulated)": 0.8}


class CopPage(MethodPage):
    method = "cop"
    title = "Centre of pressure"
    lead = "Learn from force plates where the ground pushes, then tell it from the sensors alone."
    example = "wbds/42-T03"
    main_settings = ("model", "history_s", "gyroscope", "accelerometer", "magnetometer")
    hidden_settings = ("training_s",)
    headline = ("total_error_mm", "anterior_error_mm", "lateral_error_mm", "strides", "step_width_m")

    def __init__(self, session: Session) -> None:
        self._trainer = Trainer()
        self._losses: list[tuple[float, float]] = []
        self._body = BodyDiagram(lambda site: self.change(site, not getattr(self.params, site)))
        self._train_here = pn.widgets.Checkbox(label="Train on this walk", value=True)
        self._train_here.param.watch(lambda _: self.analyze(refits=True), "value")
        self._length = FloatSlider(
            label="Training length (s)", start=3, end=600, step=1, value=15, format="0"
        )
        self._length.param.watch(self._length_moved, ["value", "value_throttled"])
        self._showing_length = False
        self._cancel = button("Cancel training", "Stop the LSTM and keep the plots.", self._trainer.cancel)
        self._view = pn.widgets.RadioButtonGroup(options=["Single strides", "Mean ± SD"], align="center")
        self._view.description = "The strides in view, or the whole walk's mean stride with its spread."
        self._view.param.watch(lambda _: self.redraw(), "value")
        super().__init__(session)

    @classmethod
    def offers(cls, entry: Entry) -> bool:
        pairs = ({f"left_{segment}", f"right_{segment}"} for segment in ("shank", "foot"))
        usable = "pelvis" in entry.sites or any(pair <= set(entry.sites) for pair in pairs)
        # Schreiber's passes are shorter than the method needs.
        return usable and entry.dataset != "schreiber"

    @property
    def previews(self) -> bool:  # type: ignore[override]
        return not self._trains

    @property
    def _trains(self) -> bool:
        return self._can_train and self._train_here.value

    @property
    def _can_train(self) -> bool:
        return has_measured(self.session.recording) and self.session.models.get(self.method) is None

    def extra_controls(self) -> list[Any]:
        source_tip = (
            "Needs a measured COP. Otherwise the shipped general model is used, which was trained on "
        )
        source_tip += "the catalogue's lab walks, so its errors on those flatter it."
        length_tip = "The model learns from this much of the walk's start, and is scored on the rest."
        return [
            self._body.panel,
            with_tip(self._train_here, source_tip, "train_here"),
            with_tip(self._length, length_tip, "training_s"),
            self._cancel,
        ]

    def job(self) -> Job:
        self._show_controls()
        params, model = self.params, self.session.models.get(self.method)
        if self._trains:
            return self._trainer.job(self.session.recording, params, self._epoch_ended)
        self._trainer.cancel()
        return lambda recording, cache: trial(recording, params, model, cache)

    def board(self) -> Board:
        wings = _butterfly_chart("butterfly", "The butterfly, seen from above", 380)
        wings.glyph(
            "spread", "ellipse", ("x", "y", "width", "height"), self._spread, color=style.RAW, alpha=0.1
        )
        wings.line(
            "measured", partial(self._path, None, True), "measured", False, color=style.REFERENCE, alpha=0.45
        )
        for phase, color in PHASE_COLORS.items():
            label = phase.replace(" single support", "").replace("transfer ", "")
            wings.line(phase, partial(self._path, phase, False), label, color=color, line_width=2)
        plots, curves = [], []
        for column, title, label in (("ap_m", "Forward", "Ahead (mm)"), ("ml_m", "Sideways", "Left (mm)")):
            chart = self.timeline.chart(column[:2], f"{title} COP", label, 190)
            chart.spans("training", _training_span, "trained on" if column == "ap_m" else "")
            names = ("measured", "estimated") if column == "ap_m" else ("", "")
            plates = chart.line(
                "measured", partial(_trace, column, True), names[0], False, color=style.REFERENCE
            )
            curves.append([plates, chart.line("estimate", partial(_trace, column, False), names[1])])
            plots.append(chart)
        wings.panel.param.update(max_width=440)
        controls = pn.Row(self._view, *player(wings, plots, *curves), sizing_mode="stretch_width")
        self._loss_chart = Chart("loss", "LSTM training", "Epoch", "Total RMS error (mm)", height=200)
        for index, (name, color) in enumerate((("training", style.RAW), ("validation", style.ESTIMATE))):
            self._loss_chart.line(name, partial(_loss, index), name, False, color=color)
        return Board(
            [[wings, _Stack(plots)], Fixed(controls)],
            {
                "Agreement": [
                    [BlandAltman(f"agreement_{q[:2]}", q, height=220, pairs=_pairs) for q in ("ap_m", "ml_m")]
                ],
                "Gaitography": [Table("cop.gaitography", _gaitography_rows, height=360)],
                "Loss curve": [Fixed(self._loss_chart.panel)],
                "Healthy and hemiparetic": [[_simulated_chart(title) for title in _SIMULATED]],
            },
        )

    def _show_controls(self) -> None:
        recording, params = self.session.recording, self.params
        self._body.show(recording.sensors, [site for site in params.sites() if site in recording])
        self._train_here.disabled = not self._can_train
        self._cancel.visible = self._trains and "lstm" in params.model
        length_s = training_length_s(recording, params)
        self._showing_length = True
        end_s = max(min(int(recording.duration_s) - 2, 600), length_s, 4)
        self._length.param.update(end=end_s, value=length_s, disabled=not self._trains)
        self._showing_length = False

    def _length_moved(self, *events: Any) -> None:
        released = any(event.name == "value_throttled" for event in events)
        if not self._showing_length and (released or self.params.model == "linear"):
            self.change("training_s", self._length.value)

    def _epoch_ended(self, epoch: int, training_mm: float, validation_mm: float) -> None:
        def show() -> None:
            self._losses = [*self._losses[: epoch - 1], (training_mm, validation_mm)]
            self._loss_chart.draw(self._losses)
            self.notice.busy(f"Training the LSTM: epoch {epoch}, validation error {validation_mm:.1f} mm…")

        self.session.post(show)

    def _path(self, phase: str | None, measured: bool, result: Trial) -> Any:
        if self._view.value != "Single strides":
            table = result.mean_strides[measured]
        else:
            gaitogram = result.measured_gaitogram if measured else result.gaitogram
            start_s, end_s = self.timeline.window_s
            span_s = [start_s, min(end_s, start_s + _MOST_BUTTERFLY_S)]
            table = gaitogram and gaitogram.cop.iloc[slice(*gaitogram.cop["time_s"].searchsorted(span_s))]
        return None if table is None else tuple(path_mm(table, phase).T)

    def _spread(self, result: Trial) -> Any:
        single = self._view.value == "Single strides"
        return None if single else tuple(spread_mm(result.mean_strides[0]).to_numpy().T)


class _Stack:
    """Displays above one another, inside a row."""

    def __init__(self, displays: list[Any]) -> None:
        self._displays: list[Display] = displays
        self.panel = pn.Column(*(display.panel for display in displays), sizing_mode="stretch_width")

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        for display in self._displays:
            display.draw(result, pinned, window_s)


def _butterfly_chart(key: str, title: str, height: int, **options: Any) -> Chart:
    return Chart(
        key, title, ML_LABEL, AP_LABEL, height=height, **{"x_range": DataRange1d(flipped=True)} | options
    )


def _simulated_chart(title: str) -> Chart:
    chart = _butterfly_chart(title.split()[0].lower(), title, 300, x_range=(130, -130), y_range=(-170, 200))

    def path(phase: str, _: Any) -> tuple[Any, ...]:
        return tuple(path_mm(_simulated(title), phase).T)

    for phase, color in PHASE_COLORS.items():
        chart.line(phase, partial(path, phase), compare=False, color=color)
    return chart


@cache
def _simulated(title: str) -> pd.DataFrame:
    from gaitnb import simulate

    walk = simulate.walk(duration_s=15, speed_m_s=0.7, asymmetry=_SIMULATED[title], affected_side="right")
    return cop.gaitography(cop.measured(walk)).cop


def _trace(column: str, measured: bool, result: Trial) -> Any:
    table = result.measured if measured else result.cop
    return None if table is None else (table["time_s"], 1000 * table[column])


def _training_span(result: Trial) -> Any:
    start_s = result.recording.start_s
    return ([start_s], [result.tested_from_s], [style.RAW]) if result.tested_from_s > start_s else None


def _loss(index: int, losses: list[tuple[float, float]]) -> Any:
    return np.arange(1, len(losses) + 1), [epoch[index] for epoch in losses]


def _pairs(result: Trial, column: str) -> pd.DataFrame:
    if result.tested is None:
        return pd.DataFrame()
    tested = result.tested[:: len(result.tested) // _MOST_PAIRS + 1]
    estimate = sample_cop(result.cop, tested["time_s"].to_numpy())[:, ("ap_m", "ml_m").index(column)]
    return pd.DataFrame({"estimate": estimate, "reference": tested[column].to_numpy()}).dropna()


def _gaitography_rows(result: Trial) -> pd.DataFrame:
    columns = {"estimated": result.gaitogram, "measured": result.measured_gaitogram}
    table = pd.DataFrame({name: found.summary for name, found in columns.items() if found is not None})
    return table.rename(index=title_of).rename_axis("figure").reset_index()
