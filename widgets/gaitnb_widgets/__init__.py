"""The Panel app and the notebook controls of gaitnb."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from gaitnb import Recording
    from gaitnb_widgets.shell import App

__all__ = ["app"]


def app(recording: Recording | None = None, page: str = "home", params: Any = None, model: Any = None) -> App:
    """The app that `gaitnb app` serves, to show as a notebook cell's output.

    ``page`` is home, upload, velocity, foot, trunk, cop, compare, agreement or tuning. ``params`` and
    ``model`` are where that page's method starts. The app's ``result``, ``params`` and ``recording`` give
    later cells what is on screen.
    """
    from gaitnb_widgets.shell import App

    return App(recording, page, params, model)
