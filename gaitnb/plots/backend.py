"""HoloViews, ready to draw. It takes seconds to import, so only the modules that draw with it load this."""

import holoviews as hv
import holoviews.plotting.bokeh
from IPython import get_ipython

__all__ = ["hv"]

hv.Store.set_current_backend("bokeh")
if getattr(get_ipython(), "kernel", None) is not None and not getattr(hv.extension, "_loaded", False):
    # Inline scripts keep notebooks working without a network.
    hv.extension("bokeh", inline=True, logo=False)
