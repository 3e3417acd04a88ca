"""What one visitor's pages share. Nothing here is seen by another visitor."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from gaitnb.methods import method_package
from gaitnb.params import MethodParams
from gaitnb.recording import Recording
from gaitnb.result import Result
from gaitnb_widgets.kit.worker import Dispatcher, Timer, Worker


class Session:
    """The open recording, the page on show, and each method's settings, custom model and last result."""

    def __init__(self, recording: Recording, page: str = "home") -> None:
        self.recording = recording
        self.page = page
        self.window_s: tuple[float, float] | None = None
        self.models: dict[str, Any] = {}
        self.results: dict[str, Result] = {}
        self.dispatcher = Dispatcher()
        self._params: dict[str, MethodParams] = {}
        self._listeners: list[Callable[[str], None]] = []

    def subscribe(self, listener: Callable[[str], None]) -> None:
        """Hear of each change: "recording", "page", "window", or a method whose set-up changed."""
        self._listeners.append(listener)

    def open(self, recording: Recording) -> None:
        self.recording, self.window_s = recording, None
        self.results.clear()
        self._announce("recording")

    def go(self, page: str) -> None:
        if page != self.page:
            self.page = page
            self._announce("page")

    def look_at(self, start_s: float, end_s: float) -> None:
        """Set the time range that the plots show."""
        if self.window_s != (start_s, end_s):
            self.window_s = (start_s, end_s)
            self._announce("window")

    def params(self, method: str) -> Any:
        """A method's current settings. Change them with `set_params`, not in place."""
        if method not in self._params:
            self._params[method] = method_package(method).Params()
        return self._params[method]

    def changed_settings(self) -> dict[str, dict[str, Any]]:
        """For each method, the settings that differ from its defaults."""
        changed = {
            method: {k: v for k, v in params.to_dict().items() if v != params.declared()[k].default}
            for method, params in self._params.items()
        }
        return {method: settings for method, settings in changed.items() if settings}

    def set_params(self, method: str, params: MethodParams) -> None:
        if params != self.params(method):
            self._params[method] = params
            self._announce(method)

    def set_model(self, method: str, model: Any) -> None:
        """Use one's own model for a method; None returns to the shipped one."""
        if model is not self.models.get(method):
            self.models[method] = model
            self._announce(method)

    def worker(self, eager: bool = False) -> Worker:
        return Worker(self.dispatcher, eager)

    def timer(self, delay_s: float, callback: Callable[[], None]) -> Timer:
        return Timer(self.dispatcher, delay_s, callback)

    def post(self, callback: Callable[[], None]) -> None:
        """Change the page from a worker's thread, such as to show progress."""
        self.dispatcher.post(callback)

    def _announce(self, change: str) -> None:
        for listener in list(self._listeners):
            listener(change)
