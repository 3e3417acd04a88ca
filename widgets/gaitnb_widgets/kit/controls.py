"""Controls made from parameter declarations, each with its tooltip."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from io import BytesIO
from typing import Any, ClassVar

import panel as pn
import param

from gaitnb.params import MethodParams
from gaitnb_widgets.kit.worker import sent_together


# Panel holds a slider's events back for 50 ms. Stale ones are dropped later anyway.
class FloatSlider(pn.widgets.FloatSlider):
    _debounce = 0


class IntSlider(pn.widgets.IntSlider):
    _debounce = 0


class LiveHtml(pn.pane.HTML):
    """HTML that changes. Panel's own resends its style sheets, which a notebook fetches from the network."""

    def _update(self, ref: str, model: Any) -> None:
        model.text = self._get_properties(model.document)["text"]


def with_tip(control: Any, tip: str, key: str = "") -> Any:
    """A control with a question mark that explains it. ``key`` gives it the CSS class ``control-KEY``."""
    control.param.update(sizing_mode="stretch_width", margin=(3, 0, 3, 10))
    if "value" in control.param:
        # In a notebook, what the control's other watchers did to the plots is lost unless it is pushed.
        control.param.watch(lambda _: pn.io.push_notebook(control), "value", precedence=100)
    mark = pn.widgets.TooltipIcon(value=tip, margin=(0, 4), align="center")
    return pn.Row(control, mark, sizing_mode="stretch_width", css_classes=[f"control-{key}"] if key else [])


def button(label: str, tip: str, action: Callable[[], Any], **options: Any) -> Any:
    def clicked(event: Any) -> None:
        # Panel reports a click without the document's lock, which any change to a plot needs.
        with sent_together(event.obj):
            action()

    return pn.widgets.Button(label=label, description=tip, on_click=clicked, **{"margin": 3} | options)


def download(label: str, tip: str, filename: str, content: Callable[[], str | bytes], **options: Any) -> Any:
    """A button that saves what ``content`` returns at the moment of the click."""

    def stream() -> BytesIO:
        made = content()
        return BytesIO(made.encode() if isinstance(made, str) else made)

    return pn.widgets.FileDownload(
        label=label, description=tip, filename=filename, callback=stream, **{"margin": 3} | options
    )


def heading(text: str) -> Any:
    return pn.pane.HTML(f"<b>{escape(text)}</b>", margin=(8, 10, 0, 10))


class Notice:
    """A message in the page, always shown as plain text."""

    _COLORS: ClassVar[dict[str, str]] = {
        "error": "#fde3dc",
        "warning": "#fff4d6",
        "busy": "#e3f0fa",
        "info": "",
    }

    def __init__(self, **layout: Any) -> None:
        self.panel = LiveHtml("", **{"sizing_mode": "stretch_width", "margin": (0, 10)} | layout)

    def show(self, *sentences: str, kind: str = "info") -> None:
        """Replace the message; without sentences, clear it."""
        text = "<br>".join(escape(sentence) for sentence in sentences)
        look = f"background:{self._COLORS[kind] or 'none'};padding:2px 6px;border-radius:3px"
        role = "alert" if kind == "error" else "status"
        self.panel.object = (
            f'<div class="notice-{kind}" role="{role}" style="{look}">{text}</div>' if text else ""
        )

    def error(self, message: str) -> None:
        self.show(message, kind="error")

    def busy(self, message: str) -> None:
        self.show(message, kind="busy")


class Settings:
    """A control for each named parameter. Those that refit a model act on release, the others live."""

    def __init__(
        self, params: MethodParams, names: Sequence[str], on_change: Callable[[str, Any], None]
    ) -> None:
        self.widgets: dict[str, Any] = {}
        self._unset_boxes: dict[str, Any] = {}
        self._on_change = on_change
        self._showing = False
        self._shown = params.to_dict()
        rows = [row for name in names for row in self._rows(name, params.declared()[name], self._shown[name])]
        self.panel = pn.Column(*rows, sizing_mode="stretch_width")

    def show(self, params: MethodParams) -> None:
        """Move the controls to settings that were changed elsewhere."""
        self._showing = True
        try:
            for name, widget in self.widgets.items():
                value = getattr(params, name)
                # A control that made the change is left alone: its handle may have moved on already.
                if value == self._shown[name]:
                    continue
                self._shown[name] = value
                if name in self._unset_boxes:
                    self._unset_boxes[name].value = widget.disabled = value is None
                if value is not None:
                    widget.value = value
                    if "value_throttled" in widget.param:
                        with param.edit_constant(widget):
                            widget.value_throttled = value
        finally:
            self._showing = False

    def _rows(self, name: str, declared: Any, value: Any) -> list[Any]:
        widget = self.widgets[name] = _widget_for(declared, value)
        on_release = declared.refits and "value_throttled" in widget.param
        widget.param.watch(partial(self._moved, name), "value_throttled" if on_release else "value")
        rows = [with_tip(widget, declared.doc, name)]
        if isinstance(declared, param.Number) and declared.allow_None:
            box = self._unset_boxes[name] = pn.widgets.Checkbox(label="leave unset", value=value is None)
            box.param.watch(partial(self._unset, name), "value")
            rows.append(with_tip(box, f"Untick to set {declared.label} with the slider.", f"{name}-unset"))
        return rows

    def _moved(self, name: str, event: Any) -> None:
        self._report(name, round(event.new, 10) if isinstance(event.new, float) else event.new)

    def _unset(self, name: str, event: Any) -> None:
        self.widgets[name].disabled = event.new
        self._report(name, None if event.new else self.widgets[name].value)

    def _report(self, name: str, value: Any) -> None:
        if not self._showing:
            self._shown[name] = value
            self._on_change(name, value)


def _widget_for(declared: Any, value: Any) -> Any:
    label = f"{declared.label} ({declared.unit})" if declared.unit else declared.label
    if isinstance(declared, param.Boolean):
        return pn.widgets.Checkbox(label=label, value=value)
    if isinstance(declared, param.Selector):
        options = {option.replace("_", " "): option for option in declared.objects}
        return pn.widgets.Select(label=label, options=options, value=value)
    low, high = declared.bounds
    if isinstance(declared, param.Integer):
        return IntSlider(label=label, start=low, end=high, value=value)
    known = [v for v in (value, declared.default, declared.paper, (low + high) / 2) if v is not None]
    return FloatSlider(
        label=label,
        start=low,
        end=high,
        step=declared.step,
        value=known[0],
        disabled=value is None,
        format="0[.][0000]",
    )
