"""Arrange a page's displays, and draw only those in sight."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import panel as pn

from gaitnb_widgets.kit.charts import Window
from gaitnb_widgets.kit.displays import Display
from gaitnb_widgets.kit.worker import sent_together

Rows = Sequence[Display | Sequence[Display]]
"""Displays from top to bottom. A list among them is a row of displays side by side."""


class Board:
    """The ``main`` rows, always on show, above ``tabs`` of further rows."""

    def __init__(self, main: Rows, tabs: Mapping[str, Rows] | None = None) -> None:
        self.main, self.tabs = main, dict(tabs or {})
        self._drawn: tuple[Any, Any, Window] = (None, None, None)
        self._panel = pn.Column(sizing_mode="stretch_width")
        self._tab_strip: Any = None

    def layout(self) -> Any:
        self._panel.append(_stack(self.main))
        if not self.tabs:
            return self._panel
        pages = [(title, _stack(rows)) for title, rows in self.tabs.items()]
        self._tab_strip = pn.Tabs(
            *pages,
            dynamic=True,
            sizing_mode="stretch_width",
            stylesheets=[".bk-headers-wrapper {flex-wrap: wrap}"],
        )
        self._tab_strip.param.watch(lambda _: self.draw(*self._drawn), "active")
        self._panel.append(self._tab_strip)
        return self._panel

    def draw(self, result: Any, pinned: Any = None, window_s: Window = None) -> None:
        self._drawn = (result, pinned, window_s)
        in_tab = list(self.tabs.values())[self._tab_strip.active] if self._tab_strip is not None else []
        with sent_together(self._panel):
            for row in (*self.main, *in_tab):
                for display in _side_by_side(row):
                    display.draw(result, pinned, window_s)


def _side_by_side(row: Display | Sequence[Display]) -> Sequence[Display]:
    return row if isinstance(row, Sequence) else [row]


def _stack(rows: Rows) -> Any:
    lines = [_row(row) if isinstance(row, Sequence) else row.panel for row in rows]
    return pn.Column(*lines, sizing_mode="stretch_width")


def _row(displays: Sequence[Display]) -> Any:
    """Side by side where there is room; in a narrow notebook, on several lines."""
    for display in displays:
        if display.panel.sizing_mode == "stretch_width":
            # Not Panel's min_width, which it would add up and impose on the whole page.
            display.panel.styles = {"min-width": "320px"} | display.panel.styles
    panels = (display.panel for display in displays)
    return pn.Row(*panels, sizing_mode="stretch_width", styles={"flex-wrap": "wrap"})
