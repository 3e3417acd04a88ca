"""What every page of the app has."""

from __future__ import annotations

from html import escape
from typing import Any, ClassVar

import panel as pn

from gaitnb.datasets import Entry
from gaitnb_widgets.kit.session import Session

SIDEBAR_WIDTH = 270


class Page:
    """A page sets ``panel`` when built, on its first visit, and is told of changes while it is on show."""

    panel: Any
    example: ClassVar[str] = "movingreality/pp04-fixed"
    """The catalogue recording that shows this page at its best."""

    def __init__(self, session: Session) -> None:
        self.session = session

    @classmethod
    def offers(cls, entry: Entry) -> bool:
        """Whether the list of recordings should hold this one while the page is on show."""
        return True

    def refresh(self) -> None:
        """Catch up with the session: the page has come into view, or the recording or settings changed."""

    def window_moved(self) -> None:
        """The visible time range has changed."""


def with_sidebar(controls: list[Any], content: list[Any]) -> Any:
    """Controls on the left, which stay in view while the content scrolls."""
    look = {"position": "sticky", "top": "0", "max-height": "calc(100vh - 56px)", "overflow": "hidden auto"}
    sidebar = pn.Column(*controls, width=SIDEBAR_WIDTH, styles=look | {"border-right": "1px solid #ddd"})
    body = pn.Column(*content, sizing_mode="stretch_width", styles={"min-width": "0"})
    return pn.Row(sidebar, body, sizing_mode="stretch_width")


def introduction(title: str, text: str) -> Any:
    words = f"<b style='font-size:15px'>{escape(title)}</b><br><span style='color:#555'>{escape(text)}</span>"
    return pn.pane.HTML(words, sizing_mode="stretch_width", margin=(4, 10))
