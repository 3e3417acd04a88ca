"""HoloViews figures of results, a module for each method. ``result.plot()`` gives the overview."""

import holoviews as hv
import holoviews.plotting.bokeh

from gaitnb.plots import style

__all__ = ["style"]


def _enable_display() -> None:
    from IPython import get_ipython

    hv.Store.set_current_backend("bokeh")
    if getattr(get_ipython(), "kernel", None) is not None and not getattr(hv.extension, "_loaded", False):
        # Inline scripts keep notebooks working without a network.
        hv.extension("bokeh", inline=True, logo=False)


_enable_display()
