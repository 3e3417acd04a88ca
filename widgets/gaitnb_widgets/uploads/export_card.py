"""One uploaded export: its sensors' cards, the choice of their sites, and corrections to how it is read."""

from __future__ import annotations

from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import panel as pn

from gaitnb.conventions import SITES
from gaitnb.diagnosis import Card, inspect
from gaitnb.errors import InputError
from gaitnb.readers.export import column_titles
from gaitnb.readers.units import units_of
from gaitnb_widgets.kit.controls import Notice, with_tip
from gaitnb_widgets.kit.session import Session

_AUTOMATIC = {"auto": ""}
_SITE_OPTIONS = {"not used: choose a site": ""} | {site.replace("_", " "): site for site in SITES}
_LOOK = {"border": "1px solid #ddd", "border-radius": "6px", "font-size": "12px"}
_QUANTITIES = {"acc": "Acceleration", "gyr": "Gyroscope", "time": "Time"}


class ExportCard:
    """Reads its files in the background, and calls ``changed`` when what it offers has changed."""

    def __init__(self, session: Session, paths: list[Path], changed: Callable[[], None]) -> None:
        self.paths, self.overrides = paths, dict[str, Any]()
        self._changed, self._worker = changed, session.worker()
        self._name = ", ".join(path.name for path in paths)
        self._cards: list[Card] = []
        self._sites: dict[str, Any] = {}
        self._notice = Notice()
        self._sensors = pn.Column(sizing_mode="stretch_width")
        self._rate = pn.widgets.FloatInput(label="Rate (rate_hz)", value=None, start=0, placeholder="auto")
        self._units = {
            kind: pn.widgets.Select(label=f"{kind}_unit", options=_AUTOMATIC | {u: u for u in units_of(kind)})
            for kind in _QUANTITIES
        }
        self._columns = {
            kind: [pn.widgets.Select(label=f"{kind} {axis}".strip(), options=_AUTOMATIC) for axis in axes]
            for kind, axes in (("acc", "xyz"), ("gyr", "xyz"), ("time", [""]))
        }
        self._show_corrections = pn.widgets.Checkbox(label="Correct a rate, unit or column")
        self._corrections = pn.Column(sizing_mode="stretch_width")
        self._show_corrections.param.watch(self._toggle, "value")
        for control in (
            self._rate,
            *self._units.values(),
            *(c for own in self._columns.values() for c in own),
        ):
            control.param.watch(lambda _: self.read(), "value")
        self.panel = pn.Column(
            self._notice.panel,
            self._sensors,
            with_tip(self._show_corrections, "Overrule what the file says or what was assumed.", "correct"),
            self._corrections,
            width=505,
            margin=5,
            styles=_LOOK,
            css_classes=["export-card"],
        )

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def chosen(self) -> list[tuple[str, dict[str, Any]]]:
        """The site and reading options of each sensor in use."""
        return [
            (site, self.overrides | ({"sensor": card.sensor} if len(self._cards) > 1 else {}))
            for card in self._cards
            if (site := self._sites[card.sensor].value)
        ]

    def read(self) -> None:
        overrides: dict[str, Any] = {
            f"{kind}_unit": unit.value for kind, unit in self._units.items() if unit.value
        }
        if self._rate.value:
            overrides["rate_hz"] = self._rate.value
        for kind, selects in self._columns.items():
            titles = [select.value for select in selects]
            if all(titles):
                overrides[kind] = titles[0] if kind == "time" else titles
            elif any(titles):
                self._notice.show(f"Choose all three {kind} columns, or none.", kind="warning")
                return
        self._notice.busy(f"Reading {self._name}…")

        def job() -> tuple[list[str], list[Card], str]:
            titles = column_titles(self.paths)
            try:
                return titles, inspect(self.paths, **overrides), ""
            except InputError as error:
                return titles, [], str(error)

        self._worker.submit(
            job, lambda answer: self._show(overrides, *answer), lambda why: self._show({}, [], [], why)
        )

    def close(self) -> None:
        self._worker.cancel()

    def _show(self, overrides: dict[str, Any], titles: list[str], cards: list[Card], fault: str) -> None:
        self.overrides, self._cards = overrides, cards
        self._notice.show(*filter(None, [fault]), kind="error")
        for select in (select for own in self._columns.values() for select in own if titles):
            select.options = _AUTOMATIC | {title: title for title in titles}
        if fault and titles:
            self._show_corrections.value = True
        self._sensors.objects = [part for card in cards for part in self._sensor(card)]
        self._changed()

    def _sensor(self, card: Card) -> list[Any]:
        if card.sensor not in self._sites:
            select = self._sites[card.sensor] = pn.widgets.Select(options=_SITE_OPTIONS, value=card.site)
            select.param.watch(lambda _: self._changed(), "value")
        title = f"<b style='overflow-wrap:anywhere'>{escape(card.imu.name)}</b>"
        tip = "Where this sensor was worn. Left and right cannot be told from the signal, so check them."
        site = with_tip(self._sites[card.sensor], tip, "site")
        site.param.update(sizing_mode="fixed", width=215)
        return [
            pn.Row(
                pn.pane.HTML(title, sizing_mode="stretch_width", align="center"),
                site,
                sizing_mode="stretch_width",
            ),
            pn.pane.HTML(card.table_html(), sizing_mode="stretch_width", margin=(0, 10)),
        ]

    def _toggle(self, event: Any) -> None:
        rows = [with_tip(self._rate, "Samples per second, for a file without a usable clock.", "rate_hz")]
        for kind, words in _QUANTITIES.items():
            columns = [
                with_tip(c, f"{words}: the column to use.", c.label.replace(" ", "-"))
                for c in self._columns[kind]
            ]
            unit = with_tip(self._units[kind], f"{words}: the unit in the file.", f"{kind}_unit")
            rows.append(pn.Row(*columns, unit, sizing_mode="stretch_width"))
        self._corrections.objects = rows if event.new else []
