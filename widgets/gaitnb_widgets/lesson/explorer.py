"""A few ipywidgets controls above a plot that follows them."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import ipywidgets
from IPython.display import display

from gaitnb.errors import InputError

_LOOK = {"style": {"description_width": "initial"}, "layout": {"width": "400px"}}


def slider(label: str, value: float, low: float, high: float, step: float = 1, tip: str = "") -> Any:
    """A slider of whole numbers if all the numbers are ints, else of floats. Put the unit in the label."""
    whole = all(isinstance(number, int) for number in (value, low, high, step))
    kind = ipywidgets.IntSlider if whole else ipywidgets.FloatSlider
    digits = {} if whole else {"readout_format": ".3"}
    # Acting on release keeps a slow cell from working through a queue of stale values.
    return kind(
        value=value,
        min=low,
        max=high,
        step=step,
        description=label,
        tooltip=tip or label,
        continuous_update=False,
        **digits,
        **_LOOK,
    )


def menu(label: str, options: Sequence[Any], tip: str = "") -> Any:
    """A drop-down list that starts on its first option."""
    return ipywidgets.Dropdown(options=list(options), description=label, tooltip=tip or label, **_LOOK)


def explore(draw: Callable[..., Any], **controls: Any) -> None:
    """Show the controls and ``draw(**their values)``, a HoloViews plot that is updated in place.

    ``draw`` must return the same kinds of elements, with the same labels, for every value.
    """
    from gaitnb.plots.backend import hv

    def drawn() -> Any:
        plot = draw(**{name: control.value for name, control in controls.items()})
        return plot.map(lambda element: element.opts(framewise=True, clone=True), hv.Element)

    pipe = hv.streams.Pipe(data=drawn())
    message = ipywidgets.HTML()

    def changed(_: Any) -> None:
        try:
            pipe.send(drawn())
            message.value = ""
        except InputError as error:
            message.value = f"<span style='color:#b3401a'>{escape(str(error))}</span>"

    for control in controls.values():
        control.observe(changed, "value")
    row = ipywidgets.HBox(list(controls.values()), layout={"flex_flow": "row wrap"})
    display(ipywidgets.VBox([row, message]))
    display(hv.DynamicMap(lambda data: data, streams=[pipe]))
