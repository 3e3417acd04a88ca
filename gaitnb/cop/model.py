"""A fitted map from sensors to the centre of pressure, and its file."""

from __future__ import annotations

import base64
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gaitnb.conventions import Array
from gaitnb.cop import kernel, network
from gaitnb.cop.inputs import Inputs, chosen_triads, window_lags
from gaitnb.cop.params import Params
from gaitnb.cop.sensors import Mounting
from gaitnb.errors import InputError
from gaitnb.storage import read_document, to_document, write_atomically

_KIND, _VERSION = "cop-model", 1
_ROWS_AT_ONCE = 1024
LSTM_PREFIX = "lstm_"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Model:
    """What `fit` returns and `analyze` takes."""

    params: Params
    """The settings it was fitted with; just the sites it needs are switched on."""
    weights: dict[str, Array]
    mountings: list[dict[str, Mounting]]
    """How the sensors sat in each training walk."""
    trained_on: tuple[str, ...]
    kinds: tuple[str, ...]
    """The kinds of sensor behind it: real, virtual, simulated."""
    people: int
    duration_s: float
    height_m: float | None
    """The training people's mean height. The estimate is scaled from it to the height of whoever walks."""
    penalty: float | None = None
    loss_curve: tuple[tuple[float, float], ...] = ()
    """The LSTM's training and validation RMS error in mm after each epoch."""
    notes: tuple[str, ...] = ()

    @property
    def sites(self) -> tuple[str, ...]:
        return self.params.sites()

    def __repr__(self) -> str:
        people = "1 person" if self.people == 1 else f"{self.people} people"
        return (
            f"COP model ({self.params.model}) for {', '.join(self.sites)}, trained on "
            f"{self.duration_s:.0f} s of {people} with {' and '.join(self.kinds)} sensors"
        )

    def predict(self, inputs: Inputs, height_m: float | None) -> Array:
        """(n, 2) forward and left in metres, NaN where the inputs are unusable. `analyze` adds checks."""
        cop_m = np.full((len(inputs.usable), 2), np.nan)
        usable, lags = np.flatnonzero(inputs.usable), window_lags(self.params)
        for first in range(0, len(usable), _ROWS_AT_ONCE):
            rows = usable[first : first + _ROWS_AT_ONCE]
            windows = inputs.windows(rows, lags)
            windows -= self.weights["mean"]
            windows /= self.weights["scale"]
            cop_m[rows] = outputs(self.weights, windows)
        return cop_m * (height_m / self.height_m if height_m and self.height_m else 1.0)

    def save(self, path: str | Path) -> Path:
        """Write the model as one JSON file, which `load` reads."""
        content = vars(self) | {
            "params": self.params.to_dict(),
            "weights": {name: _encode(values) for name, values in self.weights.items()},
            "mountings": [{site: vars(one) for site, one in walk.items()} for walk in self.mountings],
        }
        return write_atomically(path, to_document(_KIND, _VERSION, content))

    @classmethod
    def load(cls, path: str | Path) -> Model:
        document = read_document(path, _KIND, _VERSION)
        try:
            model = cls(
                params=Params(**document["params"]),
                weights={name: _decode(stored) for name, stored in document["weights"].items()},
                mountings=[
                    {site: _mounting(**m) for site, m in walk.items()} for walk in document["mountings"]
                ],
                trained_on=tuple(map(str, document["trained_on"])),
                kinds=tuple(map(str, document["kinds"])),
                people=int(document["people"]),
                duration_s=float(document["duration_s"]),
                height_m=document["height_m"] and float(document["height_m"]),
                penalty=document["penalty"] and float(document["penalty"]),
                loss_curve=tuple((float(a), float(b)) for a, b in document["loss_curve"]),
                notes=tuple(map(str, document["notes"])),
            )
            model._check_parts()
        except (AttributeError, IndexError, KeyError, OverflowError, TypeError, ValueError) as error:
            raise InputError(f"{Path(path).name} is damaged. Fit and save the model again.") from error
        return model

    def _check_parts(self) -> None:
        width = 3 * len(self.sites) * len(chosen_triads(self.params))
        shapes = {"mean": (width,), "scale": (width,), "usual": (width, width), "offset": (2,)}
        kind = self.params.model
        parts = {"linear": kind != "lstm", "centres": kind == "kernel", "lstm_input": "lstm" in kind}
        if not (
            all(self.weights[name].shape == shape for name, shape in shapes.items())
            and all((name in self.weights) == needed for name, needed in parts.items())
            and all(np.isfinite(values).all() for values in self.weights.values())
            and {tuple(walk) for walk in self.mountings} == {self.sites}
            and outputs(self.weights, np.zeros((1, len(window_lags(self.params)), width))).shape == (1, 2)
        ):
            raise ValueError("the parts do not fit together")


def outputs(weights: dict[str, Array], windows: Array) -> Array:
    """The sum of whichever parts the weights hold, for scaled windows of shape (n, lags, channels)."""
    flat = windows.reshape(len(windows), -1)
    total = np.tile(weights["offset"], (len(flat), 1))
    if "linear" in weights:
        total += flat @ weights["linear"]
    if "centres" in weights:
        total += kernel.likeness(flat @ weights["projection"], weights["centres"]) @ weights["kernel"]
    lstm = {name.removeprefix(LSTM_PREFIX): v for name, v in weights.items() if name.startswith(LSTM_PREFIX)}
    if lstm:
        total += network.read_out(lstm, windows)
    return total


def _mounting(axes: Any, field: Any, gravity_only: Any) -> Mounting:
    direction = None if field is None else np.array(field, float).reshape(3)
    return Mounting(np.array(axes, float).reshape(3, 3), direction, bool(gravity_only))


def _encode(values: Array) -> dict[str, Any]:
    return {"shape": values.shape, "float32": base64.b64encode(values.astype("<f4").tobytes()).decode()}


def _decode(stored: dict[str, Any]) -> Array:
    return np.frombuffer(base64.b64decode(stored["float32"], validate=True), "<f4").reshape(stored["shape"])
