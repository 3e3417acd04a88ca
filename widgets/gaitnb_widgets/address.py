"""The app's state in its address, so that a link reproduces the view.

``?page=foot&recording=gaitmap/walk&view=20,28&foot.cutoff_hz=7``. A simulated recording is
``recording=simulated`` with its settings as ``walk.NAME``; a catalogue one has its options as ``load.NAME``.
"""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

from gaitnb.conventions import METHODS
from gaitnb.errors import InputError
from gaitnb.methods import method_package
from gaitnb.recording import Recording
from gaitnb_widgets import choices
from gaitnb_widgets.kit.session import Session


def query_of(session: Session) -> str:
    origin = session.recording.origin
    fields: dict[str, Any] = {"page": session.page}
    if "dataset" in origin:
        fields |= {"recording": origin["dataset"]} | _prefixed("load", origin.get("options", {}))
    elif "simulate" in origin:
        fields |= {"recording": "simulated"} | _prefixed("walk", origin["simulate"])
    if "recording" in fields and "crop" in origin:
        fields["crop"] = ",".join(map(repr, origin["crop"]))
    if "recording" in fields and session.window_s is not None:
        fields["view"] = ",".join(f"{time_s:.2f}" for time_s in session.window_s)
    for method, settings in session.changed_settings().items():
        fields |= _prefixed(method, settings)
    return "?" + urlencode(fields, safe="/,")


def recording_in(query: Mapping[str, str]) -> Recording:
    name = query["recording"]
    try:
        if name == "simulated":
            recording = choices.simulated(_unprefixed("walk", query))
        else:
            recording = choices.from_catalogue(name, _unprefixed("load", query))
    except TypeError as error:
        raise InputError(f"The link's recording has a setting that does not fit ({error}).") from error
    crop = range_in(query, "crop")
    return recording if crop is None else recording.crop(*crop)


def params_in(query: Mapping[str, str]) -> dict[str, Any]:
    settings = {method: _unprefixed(method, query) for method in METHODS}
    return {method: method_package(method).Params(**values) for method, values in settings.items() if values}


def range_in(query: Mapping[str, str], field: str) -> tuple[float, float] | None:
    if field not in query:
        return None
    try:
        start, end = map(float, query[field].split(","))
    except ValueError:
        start = end = math.nan
    if not -math.inf < start < end < math.inf:
        raise InputError(
            f"The link's {field} is {query[field]!r}. It should be two times in seconds, such as 20,28."
        )
    return start, end


def _prefixed(prefix: str, values: Mapping[str, Any]) -> dict[str, str]:
    return {f"{prefix}.{name}": v if isinstance(v, str) else json.dumps(v) for name, v in values.items()}


def _unprefixed(prefix: str, query: Mapping[str, str]) -> dict[str, Any]:
    return {
        key.removeprefix(f"{prefix}."): _value(text)
        for key, text in query.items()
        if key.startswith(f"{prefix}.")
    }


def _value(text: str) -> Any:
    try:
        return json.loads(text)
    except ValueError:
        return text
