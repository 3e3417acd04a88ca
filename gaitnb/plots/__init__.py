"""HoloViews figures of results, a module for each method. ``result.plot()`` gives the overview."""

from gaitnb.plots import style

__all__ = ["style"]
