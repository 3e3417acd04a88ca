"""The app's pages. Each is imported and built on its first visit."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING

from gaitnb.errors import InputError

if TYPE_CHECKING:
    from gaitnb_widgets.kit.page import Page

TITLES = {
    "home": "Home",
    "upload": "Your data",
    "velocity": "Velocity",
    "foot": "Foot",
    "trunk": "Lower back",
    "cop": "COP",
    "compare": "Compare",
    "agreement": "Agreement",
    "tuning": "Tuning",
}


def page_class(name: str) -> type[Page]:
    """The class ``NamePage`` of the module ``pages/name.py``."""
    if name not in TITLES:
        raise InputError(f"The app has no page {name!r}. Use one of: {', '.join(TITLES)}.")
    return getattr(import_module(f"gaitnb_widgets.pages.{name}"), f"{name.capitalize()}Page")
