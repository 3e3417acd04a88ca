"""Score settings on one person's recordings. This is the part that runs in other processes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from gaitnb import agreement, methods
from gaitnb.agreement.samples import mean
from gaitnb.conventions import EVENTS
from gaitnb.errors import InputError
from gaitnb.recording import Recording
from gaitnb.result import Result
from gaitnb.stages.cache import StageCache

TRAINERS = {"velocity": "train", "cop": "fit"}


class Score(NamedTuple):
    error: float
    """Mean absolute error, in ms for an event."""
    found: float
    """F1 for an event; otherwise the number of pairs."""
    problem: str = ""


@dataclass(frozen=True, eq=False)
class Trial:
    """One person's recordings, with a fixed model or the recordings to train one on."""

    method: str
    target: str
    recordings: Sequence[Recording]
    model: Any = None
    training: Sequence[Recording] = ()


def targets(result: Result) -> list[str]:
    """What a sweep can score for this result's method and reference: quantities, then events."""
    reference = result.recording.reference
    if reference is None:
        return []
    shared = set(result.events["event"]) & set(reference.events["event"])
    return [*agreement.quantities(result), *(event for event in EVENTS if event in shared)]


def score_settings(trial: Trial, settings: Sequence[dict[str, Any]]) -> list[Score]:
    package = methods.method_package(trial.method)
    caches = [StageCache() for _ in trial.recordings]
    scores = []
    for values in settings:
        params, model = package.Params(**values), trial.model
        try:
            if trial.training:
                model = getattr(package, TRAINERS[trial.method])(trial.training, params)
            pairs = zip(trial.recordings, caches, strict=True)
            results = [methods.analyze(recording, params, model, cache) for recording, cache in pairs]
        except InputError as refusal:
            scores.append(Score(np.nan, 0.0, str(refusal)))
        else:
            scores.append(_score(results, trial.target))
    return scores


def _score(results: list[Result], target: str) -> Score:
    if target in EVENTS:
        match = agreement.EventMatch.pooled(agreement.score_events(result, target) for result in results)
        return Score(1000 * match.mae_s, match.f1 if match.matched else 0.0)
    tables = [agreement.paired(result, target) for result in results]
    errors = np.concatenate([table["estimate"] - table["reference"] for table in tables])
    return Score(mean(np.abs(errors)), len(errors))
