"""Run a grid of settings over people."""

from __future__ import annotations

import itertools
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import Any

import numpy as np
import pandas as pd

from gaitnb.conventions import EVENTS
from gaitnb.errors import InputError
from gaitnb.methods import method_of
from gaitnb.parallel import Crashed, Progress, counting, run_tasks
from gaitnb.params import MethodParams
from gaitnb.recording import Recording
from gaitnb.tuning.grids import checked_grids
from gaitnb.tuning.outcome import Sweep
from gaitnb.tuning.scoring import TRAINERS, Score, Trial, score_settings

# Settings in one task share its cached stages; enough tasks keep the cores busy and the progress moving.
_FEWEST_TASKS = 8
_CRASHED = Score(np.nan, 0.0, "The process died, perhaps for lack of memory. Try jobs=1.")


def sweep(
    recordings: Recording | Iterable[Recording],
    params: MethodParams,
    over: Mapping[str, Iterable[Any]] | Iterable[str] | str,
    target: str = "speed_m_s",
    *,
    model: Any = None,
    retrain: bool | None = None,
    jobs: int = -1,
    scheduler: str | None = None,
    progress: Progress = True,
) -> Sweep:
    """The mean absolute error of ``target`` for every combination of one or two settings.

    ``over`` maps settings to their values, or names settings to take across their whole range; the others
    stay as in ``params``. ``target`` is an event, or a quantity of `gaitnb.agreement.paired`. Recordings with
    the same ``subject`` count as one person.

    With ``retrain``, each person is scored by a model trained on the others at each setting. It is the
    default where the swept settings act only in training, as for `gaitnb.cop`. ``jobs`` is the number of
    processes (-1 for all cores), ``scheduler`` the address of a Dask scheduler to use instead, and
    ``progress`` a switch for the bar or a function of (done, total).
    """
    method, grids = method_of(params), checked_grids(params, over)
    people = _by_person([recordings] if isinstance(recordings, Recording) else list(recordings))
    if retrain is None:
        retrain = method == "cop" and any(params.declared()[name].refits for name in grids)
    if retrain and method not in TRAINERS:
        raise InputError(f"The {method} method cannot be retrained in a sweep. Leave retrain out.")
    if retrain and model is not None:
        raise InputError("This sweep trains a model at each setting. Leave the model out.")
    trials = {
        person: _retraining(method, target, person, people) if retrain else Trial(method, target, own, model)
        for person, own in people.items()
    }
    points = list(itertools.product(*grids.values()))
    start = tuple(getattr(params, name) for name in grids)
    points += [] if start in points else [start]
    settings = [params.to_dict() | dict(zip(grids, point, strict=True)) for point in points]

    scores = _run(list(trials.values()), settings, jobs, scheduler, progress)
    errors, found = (
        pd.DataFrame(
            [[getattr(score, part) for score in row] for row in scores], columns=list(people), dtype=float
        )
        for part in ("error", "found")
    )
    problems = list(dict.fromkeys(score.problem for row in scores for score in row if score.problem))
    scored = errors.notna().any()
    if not scored.any():
        lacking = f"No result could be paired with a reference for {target}. Choose a target that it has."
        raise InputError(f"Nothing could be scored. {problems[0] if problems else lacking}")
    warnings = [
        *(f"{person} has nothing to score and is left out." for person in errors.columns[~scored]),
        *(f"Some settings were refused. {problem}" for problem in problems[:3]),
        *_cautions(people, retrain, model),
    ]
    errors, found = errors.loc[:, scored], found.loc[:, scored]
    found = found if target in EVENTS else found / found.max()
    return Sweep(params.replace(), grids, target, points, errors, found, warnings)


def _by_person(recordings: list[Recording]) -> dict[str, list[Recording]]:
    if not recordings or not all(isinstance(recording, Recording) for recording in recordings):
        raise InputError("A sweep needs a list of recordings, such as [gaitnb.datasets.load(name), ...].")
    people: dict[str, list[Recording]] = {}
    for number, recording in enumerate(recordings, 1):
        if recording.reference is None:
            raise InputError(f"{recording.label} has no reference to score against. Add one or leave it out.")
        people.setdefault(recording.subject or recording.name or f"recording {number}", []).append(recording)
    return people


def _retraining(method: str, target: str, person: str, people: dict[str, list[Recording]]) -> Trial:
    others = [recording for name, own in people.items() if name != person for recording in own]
    if others:
        return Trial(method, target, people[person], training=others)
    middles = [(recording, (recording.start_s + recording.end_s) / 2) for recording in people[person]]
    later = [recording.crop(middle, None) for recording, middle in middles]
    return Trial(
        method, target, later, training=[recording.crop(None, middle) for recording, middle in middles]
    )


def _run(
    trials: list[Trial], settings: list[dict[str, Any]], jobs: int, scheduler: str | None, progress: Progress
) -> list[list[Score]]:
    """A row for each setting and a column for each person."""
    shares = len(settings) if trials[0].training else min(len(settings), -(-_FEWEST_TASKS // len(trials)))
    chunks = np.array_split(np.arange(len(settings)), shares)
    places = list(itertools.product(range(len(trials)), chunks))
    tasks = [(trials[column], [settings[row] for row in rows]) for column, rows in places]
    scores = [[_CRASHED] * len(trials) for _ in settings]
    with (
        counting(progress, len(trials) * len(settings), "sweep") as advance,
        closing(run_tasks(score_settings, tasks, jobs, scheduler)) as finished,
    ):
        for index, output in finished:
            column, rows = places[index]
            if not isinstance(output, Crashed):
                for row, score in zip(rows, output, strict=True):
                    scores[row][column] = score
            advance(len(rows))
    return scores


def _cautions(people: dict[str, list[Recording]], retrain: bool, model: Any) -> list[str]:
    recordings = [recording for own in people.values() for recording in own]
    cautions = {
        "Each model was trained on the first half of the walk and scored on the second.": (
            retrain and len(people) == 1
        ),
        "The defaults and shipped models were developed on the catalogue, so errors on it are optimistic.": (
            not retrain and model is None and any("dataset" in recording.origin for recording in recordings)
        ),
        "Recordings without a subject count as different people. Set it with rec.replace(subject=...).": (
            len(people) > 1 and not all(recording.subject for recording in recordings)
        ),
        "Some walks are simulated, and the best setting for them may not suit real ones.": any(
            recording.kind == "simulated" for recording in recordings
        ),
    }
    return [caution for caution, applies in cautions.items() if applies]
