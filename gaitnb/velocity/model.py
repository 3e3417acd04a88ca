"""What the method learns from labelled walks, and its stored form."""

from __future__ import annotations

from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from gaitnb._paths import DATA_DIR
from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.storage import read_document, to_document, write_atomically
from gaitnb.velocity.ard import Moments, Posterior, fit_ard
from gaitnb.velocity.hmm import PhaseHmm
from gaitnb.velocity.leg import FEATURES

SEGMENTATIONS = ("adaptive", "published")
_KIND, _VERSION = "velocity-model", 1
# How far one person's true speed is expected to lie from the general model's: an offset, and a share of it.
_PERSONAL_SD = np.array([0.03, 0.06])


@dataclass(frozen=True, eq=False, repr=False)
class Model:
    """Trained HMMs, and the moments of the training strides' features and speeds.

    The regression follows from the moments in milliseconds, so any choice of features and any pruning
    threshold can be tried without the training data.
    """

    segmentation: str
    hmms: tuple[PhaseHmm, ...]
    """The first has four states; any other is of the size that training asked for."""
    delays_s: tuple[float, float] | None
    """Corrections to the adaptive timing of toe off and foot strike; None for the published one."""
    moments: Moments
    description: str
    known: Array = field(default_factory=lambda: np.empty((0, len(FEATURES) + 1)))
    """The features and true speed of each stride that personalises the model."""

    def __str__(self) -> str:
        return self.description + (
            f", personalised with {len(self.known)} strides" if len(self.known) else ""
        )

    def __repr__(self) -> str:
        return f"Model({self})"

    def hmm(self, states: int, mixtures: int) -> PhaseHmm | None:
        return next((hmm for hmm in self.hmms if (hmm.states, hmm.mixtures) == (states, mixtures)), None)

    def regression(self, features: tuple[str, ...], threshold: float) -> Posterior:
        return fit_ard(self.moments.select(_columns(features)), threshold)

    def speeds(self, regression: Posterior, features: tuple[str, ...], rows: Array) -> tuple[Array, Array]:
        """Predictive mean and standard deviation for ``rows`` that hold every feature."""
        speed, sd = regression.predict(_filled(rows[:, _columns(features)], regression))
        speed[np.isnan(rows[:, -1])] = np.nan
        if not len(self.known):
            return speed, sd
        general, noise = regression.predict(self.known[:, _columns(features)])
        design = np.column_stack([np.ones(len(general)), general]) / noise[:, None]
        covariance = np.linalg.inv(design.T @ design + np.diag(_PERSONAL_SD**-2))
        offset, share = covariance @ design.T @ ((self.known[:, -1] - general) / noise)
        return speed + offset + share * speed, sd

    def save(self, path: str | Path) -> Path:
        content = {
            "segmentation": self.segmentation,
            "description": self.description,
            "features": FEATURES,
            "hmms": [asdict(hmm) for hmm in self.hmms],
            "delays_s": self.delays_s,
            "moments": asdict(self.moments),
            "known": self.known,
        }
        return write_atomically(path, to_document(_KIND, _VERSION, content))

    @classmethod
    def load(cls, path: str | Path) -> Model:
        document = read_document(path, _KIND, _VERSION)
        try:
            return _from_document(document)
        except (KeyError, IndexError, TypeError, ValueError, OverflowError) as error:
            raise InputError(
                f"{Path(path).name} is a damaged velocity model. Train or save it again."
            ) from error


def default_model(segmentation: str = "adaptive") -> Model:
    """The shipped model for ``Params()``, or with "published" the one for ``Params.paper()``."""
    return _load_once(DATA_DIR / model_file(segmentation))


def training_strides(segmentation: str = "adaptive") -> pd.DataFrame:
    """The real strides behind a shipped model: who walked, every feature, and the reference speed_m_s."""
    return pd.read_csv(DATA_DIR / table_file(segmentation), encoding="utf-8")


def model_file(segmentation: str) -> Path:
    return Path("models", f"velocity-{_checked(segmentation)}.json")


def table_file(segmentation: str) -> Path:
    return Path("tables", f"velocity-strides-{_checked(segmentation)}.csv")


@cache
def _load_once(path: Path) -> Model:
    return Model.load(path)


def _checked(segmentation: str) -> str:
    if segmentation not in SEGMENTATIONS:
        raise InputError(f"{segmentation!r} is not a segmentation. Use one of: {', '.join(SEGMENTATIONS)}.")
    return segmentation


def _filled(rows: Array, regression: Posterior) -> Array:
    """An event that the HMM passed over counts as typical."""
    return np.where(np.isnan(rows), regression.moments.mean[:-1], rows)


def _columns(features: tuple[str, ...]) -> list[int]:
    return [FEATURES.index(name) for name in features]


def _from_document(document: dict[str, Any]) -> Model:
    size, stored = len(FEATURES) + 1, document["moments"]
    hmms = tuple(_hmm_from(part) for part in document["hmms"])
    moments = Moments(
        int(stored["count"]), _numbers(stored["mean"], size), _numbers(stored["covariance"], size, size)
    )
    spectrum = np.linalg.eigvalsh(moments.covariance)
    if tuple(document["features"]) != FEATURES or hmms[0].states != 4:
        raise ValueError("features or states")
    if moments.count < 2 or spectrum[0] < -1e-9 * spectrum[-1]:
        raise ValueError("moments")
    known = _numbers(document["known"], -1, size)
    segmentation, delays_s = _checked(document["segmentation"]), None
    if segmentation == "adaptive":
        toe_off_s, strike_s = _numbers(document["delays_s"], 2).tolist()
        delays_s = (toe_off_s, strike_s)
    return Model(segmentation, hmms, delays_s, moments, str(document["description"]), known)


def _hmm_from(stored: dict[str, Any]) -> PhaseHmm:
    states, mixtures = np.shape(stored["weights"])
    hmm = PhaseHmm(
        _numbers(stored["stay"], states),
        _numbers(stored["weights"], states, mixtures),
        _numbers(stored["means"], states, mixtures, 2),
        _numbers(stored["covariances"], states, mixtures, 2, 2),
    )
    positive = (hmm.stay, 1 - hmm.stay, hmm.weights, np.linalg.eigvalsh(hmm.covariances))
    if not mixtures or any(np.any(values <= 0) for values in positive):
        raise ValueError("probabilities")
    return hmm


def _numbers(values: Any, *shape: int) -> Array:
    numbers = np.array(values, dtype=float).reshape(shape)
    if not np.isfinite(numbers).all():
        raise ValueError("not finite")
    return numbers
