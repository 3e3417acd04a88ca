"""What the browser benchmark looks at: served.py PORT

/app?page=METHOD&seconds=N is the app on a tiled walk.
/bare?points=N is a Bokeh slider that only resends N points.
"""

import sys
from functools import cache

import numpy as np
import panel as pn
import workloads
from bokeh.layouts import column
from bokeh.models import ColumnDataSource, Slider
from bokeh.plotting import figure

import gaitnb_widgets

tiled = cache(workloads.tiled)


def argument(name):
    return pn.state.session_args[name][0].decode()


def app():
    return gaitnb_widgets.app(tiled(argument("page"), int(argument("seconds"))), argument("page")).__panel__()


def bare():
    x = np.linspace(0, 8, int(argument("points")))
    source = ColumnDataSource({"x": x, "y": np.sin(6 * x)}, name="bare")
    plot = figure(height=600, sizing_mode="stretch_width")
    plot.line("x", "y", source=source)
    slider = Slider(start=1, end=100, value=1, step=1, css_classes=["control-bare"])
    slider.on_change(
        "value", lambda _, old, new: source.update(data={"x": x, "y": new * np.sin(6 * x + new)})
    )
    return pn.pane.Bokeh(column(slider, plot, sizing_mode="stretch_width"))


if __name__ == "__main__":
    port = int(sys.argv[1])
    pn.serve(
        {"app": app, "bare": bare},
        address="127.0.0.1",
        port=port,
        websocket_origin=f"127.0.0.1:{port}",
        show=False,
    )
