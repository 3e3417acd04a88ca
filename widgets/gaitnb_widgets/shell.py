"""The one app: a bar to choose page and recording, above the page on show."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import panel as pn

from gaitnb import datasets
from gaitnb.conventions import METHODS
from gaitnb.errors import InputError
from gaitnb.methods import method_package
from gaitnb.recording import Recording
from gaitnb_widgets import address, choices
from gaitnb_widgets.frontend import load_frontend
from gaitnb_widgets.kit.controls import Notice
from gaitnb_widgets.kit.page import Page
from gaitnb_widgets.kit.session import Session
from gaitnb_widgets.pages import TITLES, page_class
from gaitnb_widgets.picker import RecordingPicker

_ADDRESS_AFTER_S = 0.5


class App(pn.viewable.Viewer):
    """See `gaitnb_widgets.app`. ``query`` holds the fields of the link that opened it."""

    def __init__(
        self,
        recording: Recording | None = None,
        page: str = "home",
        params: Any = None,
        model: Any = None,
        query: Mapping[str, str] | None = None,
    ) -> None:
        super().__init__()
        load_frontend()
        example, choice = page_class(page).example, None
        if recording is None:
            choice, recording = choices.opening(example)
        self._session = Session(recording, page)
        self._pages: dict[str, Page] = {}
        self._notice = Notice()
        self._picker = RecordingPicker(self._session, self._notice)
        if choice is not None:
            self._picker.mark_listed(choice)
        self._start_method(page, params, model)
        self._navigation = pn.widgets.RadioButtonGroup(
            options={title: name for name, title in TITLES.items()},
            value=page,
            color="primary",
            variant="outline",
            css_classes=["navigation"],
        )
        self._navigation.param.watch(lambda event: self._session.go(event.new), "value")
        self._body = pn.Column(sizing_mode="stretch_width")
        name = pn.pane.HTML("<b style='font-size:19px'>gaitnb</b>", margin=(6, 4, 0, 10))
        look = {"border-bottom": "1px solid #ddd", "flex-wrap": "wrap"}
        self._picker.panel.param.update(min_width=240, styles={"flex": "1 1 240px"}, align="center")
        bar = pn.Row(name, self._navigation, self._picker.panel, sizing_mode="stretch_width", styles=look)
        self._layout = pn.Column(
            bar,
            self._notice.panel,
            self._body,
            sizing_mode="stretch_width",
            styles={"background": "white", "color": "#222"},
        )
        self._location = pn.state.location if query is not None else None
        self._address = self._session.timer(_ADDRESS_AFTER_S, self._write_address)
        later = self._follow_link(query or {})
        self._show_page()
        self._session.subscribe(self._changed)
        self._session.dispatcher.go_live(self._layout)
        if later is not None:
            pn.state.onload(later)

    def __panel__(self) -> Any:
        return self._layout

    @property
    def recording(self) -> Recording:
        return self._session.recording

    @property
    def params(self) -> Any:
        """The settings of the method on show, or None on other pages."""
        return self._session.params(self._session.page).replace() if self._session.page in METHODS else None

    @property
    def result(self) -> Any:
        """The result of the method on show, or None when there is none."""
        return self._session.results.get(self._session.page)

    def _close(self) -> None:
        self._session.dispatcher.closed = True

    def _start_method(self, page: str, params: Any, model: Any) -> None:
        if params is None and model is None:
            return
        if page not in METHODS or not isinstance(params, method_package(page).Params | None):
            raise InputError(
                f"These settings are not for the {page} page. Name their method's page, such as page='foot'."
            )
        if params is not None:
            self._session.set_params(page, params.replace())
        self._session.set_model(page, model)

    def _follow_link(self, query: Mapping[str, str]) -> Any:
        """Apply a link's state. A download must wait for the page, so it is returned to be run then."""
        try:
            for method, params in address.params_in(query).items():
                self._session.set_params(method, params)
            view = address.range_in(query, "view")
        except InputError as error:
            self._notice.error(f"This link cannot be followed, so you see the defaults. {error}")
            return None
        if "recording" not in query:
            return None
        name = query["recording"]
        listed = name in datasets.names() and not any(
            key == "crop" or key.startswith("load.") for key in query
        )

        def open_it() -> None:
            then = None if view is None else lambda: self._session.look_at(*view)
            self._picker.open_with(name, lambda: address.recording_in(query), listed, then)

        if name in datasets.names() and not datasets.is_cached(name):
            return open_it
        open_it()
        return None

    def _show_page(self) -> None:
        name = self._session.page
        if name not in self._pages:
            self._pages[name] = page_class(name)(self._session)
        page = self._pages[name]
        self._navigation.value = name
        self._picker.show(page.offers)
        page.refresh()
        self._body.objects = [page.panel]

    def _changed(self, change: str) -> None:
        page = self._pages.get(self._session.page)
        if change == "page" or page is None:
            self._show_page()
        elif change == "window":
            page.window_moved()
        else:
            if change == "recording":
                self._picker.show()
            page.refresh()
        if self._location is not None:
            self._address.restart()

    def _write_address(self) -> None:
        if self._location is not None:
            self._location.search = address.query_of(self._session)
