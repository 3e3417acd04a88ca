"""The shipped models, for walks without a force plate: one for each usual set of sensors."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from gaitnb._paths import DATA_DIR
from gaitnb.conventions import SITES
from gaitnb.cop.model import Model
from gaitnb.cop.params import Params
from gaitnb.cop.training import fit
from gaitnb.errors import InputError
from gaitnb.recording import Recording

_FEET, _SHANKS = ("left_foot", "right_foot"), ("left_shank", "right_shank")
LAYOUTS = {
    "all": SITES,
    "pelvis-shanks-feet": ("pelvis", *_SHANKS, *_FEET),
    "pelvis-shanks": ("pelvis", *_SHANKS),
    "pelvis-feet": ("pelvis", *_FEET),
    "shanks": _SHANKS,
    "feet": _FEET,
    "pelvis": ("pelvis",),
}
"""Best first."""


def general_model(sites: Collection[str] = SITES) -> Model:
    """The best shipped model that needs no more than these sites."""
    for name, needed in LAYOUTS.items():
        if set(needed) <= set(sites):
            return _load(name)
    raise InputError(
        "The general model needs a sensor on the pelvis, on both shanks or on both feet, and has: "
        f"{', '.join(sites) or 'none'}. Add one, or fit a model on a walk with force plates."
    )


@cache
def _load(name: str) -> Model:
    return Model.load(DATA_DIR / "models" / f"cop-{name}.json")


def training_recordings() -> list[Recording]:
    """Every catalogue walk with a measured COP whose licence allows a derived model."""
    from gaitnb import datasets

    sets = ("wbds", "vanderzee", "gaitalytics")
    return [
        datasets.load(name)
        for name in datasets.names()
        if name.split("/")[0] in sets and "static" not in name
    ]


def fit_general(recordings: Sequence[Recording], sites: Sequence[str] = SITES) -> Model:
    model = fit(recordings, Params().with_sites(*sites))
    note = (
        f"The general model rests on only {model.people} healthy people and on virtual sensors computed from "
        "markers. It draws a typical butterfly for the motion and may hide an atypical one."
    )
    return replace(model, notes=(note,))


def rebuild(out_dir: Path) -> None:
    """Write models/cop-*.json under ``out_dir``."""
    recordings = training_recordings()
    for name, sites in LAYOUTS.items():
        fit_general(recordings, sites).save(out_dir / "models" / f"cop-{name}.json")
