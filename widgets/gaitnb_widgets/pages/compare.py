"""Foot, shank and lower back side by side on one walk."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn

from gaitnb import agreement, methods
from gaitnb.datasets import Entry
from gaitnb.errors import InputError
from gaitnb.labels import label_and_unit, title_of
from gaitnb.plots import style
from gaitnb.recording import Recording
from gaitnb.reference import Reference
from gaitnb.result import Result
from gaitnb_widgets.kit.bland_altman import BlandAltman
from gaitnb_widgets.kit.board import Board
from gaitnb_widgets.kit.charts import Chart
from gaitnb_widgets.kit.controls import Notice, with_tip
from gaitnb_widgets.kit.displays import Table
from gaitnb_widgets.kit.page import Page, introduction, with_sidebar
from gaitnb_widgets.kit.session import Session
from gaitnb_widgets.kit.worker import sent_together

_PLACES = {"foot": "Foot", "velocity": "Shank", "trunk": "Lower back"}
_LOOKS = {
    "foot": (style.ESTIMATE, "circle"),
    "velocity": (style.AXIS_COLORS["ml"], "triangle"),
    "trunk": (style.AXIS_COLORS["vt"], "square"),
}
_QUANTITIES = ("speed_m_s", "length_m", "stride_time_s", "stance_pct")
_MOST_POINTS = 1500
_LEAD = "Three methods on the same walk, each with the settings of its own page."
_CAVEAT = (
    "The shank and lower-back models were trained on many of the catalogue's walks, so they agree "
    "better on those than on a stranger's. gaitnb validate scores them on unseen people."
)


@dataclass
class _Comparison:
    recording: Recording
    results: dict[str, Result] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)


class ComparePage(Page):
    @classmethod
    def offers(cls, entry: Entry) -> bool:
        return len({site.rpartition("_")[2] for site in entry.sites} & {"foot", "shank", "pelvis"}) > 1

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._shown: _Comparison | None = None
        self._asked: list[Any] = []
        self._worker = session.worker()
        self._notice = Notice(max_height=66, styles={"overflow-y": "auto"})
        self._quantity = pn.widgets.Select(label="Quantity", options={title_of(q): q for q in _QUANTITIES})
        self._against = pn.widgets.Select(
            label="Set against",
            options={"The foot sensors": "foot", "The recording's reference": "reference"},
        )
        for control in (self._quantity, self._against):
            control.param.watch(lambda _: self._redraw(), "value")

        self._strides = Chart("compare", "Every stride", "Time (s)", "", height=250)
        for method, (color, marker) in _LOOKS.items():
            look = {"color": color, "marker": marker, "size": 5, "alpha": 0.75}
            self._strides.points(
                method, partial(self._series, method), _PLACES[method], compare=False, **look
            )
        self._strides.line("reference", self._truth, "Reference", compare=False, color=style.REFERENCE)
        self._table = Board([self._strides, Table("compare.table", self._summary, height=115)])
        self._limits = {method: BlandAltman(f"compare-{method}", height=290) for method in _PLACES}
        for method, plot in self._limits.items():
            dots = next(r for r in plot.chart.figure.renderers if r.data_source.name.endswith(".pairs")).glyph
            dots.fill_color = dots.line_color = _LOOKS[method][0]

        controls = [
            introduction("Compare the sensors", _LEAD),
            with_tip(self._quantity, "What to compare, stride by stride.", "quantity"),
            with_tip(self._against, "What the table and the Bland–Altman plots take as true.", "against"),
            pn.pane.HTML(_CAVEAT, sizing_mode="stretch_width", styles={"color": "#555"}),
        ]
        limits = pn.Row(*(plot.panel for plot in self._limits.values()), sizing_mode="stretch_width")
        self.panel = with_sidebar(controls, [self._notice.panel, self._table.layout(), limits])

    def refresh(self) -> None:
        recording = self.session.recording
        setups = {
            method: (self.session.params(method), self.session.models.get(method)) for method in _PLACES
        }
        asked = [recording, *(part for setup in setups.values() for part in setup)]
        if self._asked and all(old is new for old, new in zip(self._asked, asked, strict=True)):
            return
        self._asked, self._shown = asked, None
        self._redraw()
        self._notice.busy("Running the three methods…")
        self._worker.submit(partial(_run_all, recording, setups), self._finished, self._notice.error)

    def _finished(self, comparison: _Comparison) -> None:
        self._shown = comparison
        if "foot" not in comparison.results:
            self._against.value = "reference"
        self._notice.show(*comparison.notes, kind="warning")
        self._redraw()

    def _redraw(self) -> None:
        shown, quantity = self._shown, self._quantity.value
        with sent_together(self.panel):
            self._strides.figure.yaxis.axis_label = title_of(quantity)
            self._strides.set_title("" if shown is None else f"Every stride of {shown.recording.label}")
            self._table.draw(shown)
            for method, plot in self._limits.items():
                plot.panel.visible = method != self._against.value
                plot.choose(quantity)
                plot.draw(None if shown is None else self._judged(method, shown))
                plot.chart.figure.title.text = f"{_PLACES[method]}: {label_and_unit(quantity)[0].lower()}"

    def _judged(self, method: str, shown: _Comparison) -> Result | None:
        """A method's result, with the chosen truth as its recording's reference."""
        result = shown.results.get(method)
        if result is None or self._against.value == "reference":
            return result
        foot = shown.results.get("foot")
        truth = None
        if foot is not None and foot is not result:
            truth = Reference(source="the foot sensors", events=foot.events, strides=foot.strides)
        return replace(result, recording=result.recording.replace(reference=truth))

    def _series(self, method: str, shown: _Comparison) -> Any:
        return self._over_time(shown.results[method].strides) if method in shown.results else None

    def _truth(self, shown: _Comparison) -> Any:
        recording, reference = shown.recording, shown.recording.reference
        if reference is None:
            return None
        if len(reference.strides) or reference.belt_speed_m_s is None or self._quantity.value != "speed_m_s":
            return self._over_time(reference.strides)
        spans = agreement.referenced_spans(reference)
        ends = [spans.min(), spans.max()] if len(spans) else [recording.start_s, recording.end_s]
        return ends, [reference.belt_speed_m_s] * 2

    def _over_time(self, strides: pd.DataFrame) -> Any:
        strides = strides[:: len(strides) // _MOST_POINTS + 1]
        return (strides["start_s"] + strides["end_s"]) / 2, strides[self._quantity.value]

    def _summary(self, shown: _Comparison) -> pd.DataFrame:
        quantity, rows = self._quantity.value, []
        for method, result in shown.results.items():
            judged = self._judged(method, shown)
            assert judged is not None
            pairs, truth = agreement.paired(judged, quantity), judged.recording.reference
            found = agreement.compare(pairs["estimate"], pairs["reference"])
            strikes = agreement.score_events(judged) if truth is not None and len(truth.events) else None
            rows.append(
                {
                    "Sensor": _PLACES[method],
                    "Strides": float(len(result.strides)),
                    f"Mean {title_of(quantity)[0].lower()}{title_of(quantity)[1:]}": result.summary[quantity],
                    "Pairs": float(found.n or np.nan),
                    "Bias": found.bias,
                    "Mean absolute error": found.mae,
                    "Foot strike F1": strikes.f1 if strikes else np.nan,
                    "Foot strike lag (ms)": np.round(1000 * strikes.bias_s) if strikes else np.nan,
                }
            )
        return pd.DataFrame(rows)


def _run_all(recording: Recording, setups: dict[str, tuple[Any, Any]]) -> _Comparison:
    comparison = _Comparison(recording)
    for method, (params, model) in setups.items():
        try:
            result = comparison.results[method] = methods.analyze(recording, params, model)
            comparison.notes += [f"{_PLACES[method]}: {warning}" for warning in result.warnings]
        except InputError as error:
            comparison.notes.append(f"{_PLACES[method]} is left out. {error}")
    return comparison
