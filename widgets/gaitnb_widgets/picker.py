"""The list from which a visitor opens a recording."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import panel as pn

from gaitnb import datasets
from gaitnb.recording import Recording
from gaitnb_widgets import choices
from gaitnb_widgets.kit.controls import Notice, with_tip
from gaitnb_widgets.kit.session import Session

_OTHER = "open recording"
_TIP = "The recording that every page works on. Public ones download on first use; the list suits this page."


class RecordingPicker:
    """Loads in the background. A recording that is not in the list, such as an upload, stays on offer."""

    def __init__(self, session: Session, notice: Notice) -> None:
        self._session, self._notice = session, notice
        self._worker = session.worker()
        self._offers: Callable[[datasets.Entry], bool] = lambda entry: True
        self._listed: tuple[Recording, str] | None = None
        self._other: Recording | None = None
        self._showing = False
        self._select = pn.widgets.Select(groups={"": {"": ""}})
        self._select.param.watch(self._chosen, "value")
        self.panel = with_tip(self._select, _TIP, "recording")

    def open(self, choice: str) -> None:
        self.open_with(choice, lambda: choices.load(choice), listed=True)

    def open_with(
        self,
        name: str,
        load: Callable[[], Recording],
        listed: bool = False,
        then: Callable[[], None] | None = None,
    ) -> None:
        downloads = name in datasets.names() and not datasets.is_cached(name)
        self._notice.busy(f"{'Downloading' if downloads else 'Opening'} {name}…")

        def opened(recording: Recording) -> None:
            self._listed = (recording, name) if listed else self._listed
            self._notice.show()
            self._session.open(recording)
            if then is not None:
                then()

        self._worker.submit(load, opened, self._failed)

    def mark_listed(self, choice: str) -> None:
        self._listed = (self._session.recording, choice)

    def show(self, offers: Callable[[datasets.Entry], bool] | None = None) -> None:
        """List what the page can use, with the open recording chosen."""
        self._offers = offers or self._offers
        recording = self._session.recording
        current = self._listed[1] if self._listed and self._listed[0] is recording else _OTHER
        groups = choices.groups(lambda entry: entry.name == current or self._offers(entry))
        if current == _OTHER:
            self._other = recording
        if self._other is not None:
            groups = {"Yours": {self._other.label: _OTHER}} | groups
        self._showing = True
        try:
            self._select.param.update(groups=groups, value=current)
        finally:
            self._showing = False

    def _chosen(self, event: Any) -> None:
        if self._showing:
            return
        if event.new == _OTHER and self._other is not None:
            self._worker.cancel()
            self._notice.show()
            self._session.open(self._other)
        else:
            self.open(event.new)

    def _failed(self, message: str) -> None:
        self._notice.error(message)
        self.show()
