"""Exercises of lesson 4: gait phases."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gaitnb.conventions import Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_stay(answer: float) -> str | None:
    if close(answer, 1 / 40, 0.001):
        return "That is the probability of moving on."
    return None if close(answer, 1 - 1 / 40, 0.001) else "Count the duration in samples, not seconds."


def _judge_strikes(foot_strikes: Callable[[Array], Array]) -> str | None:
    path = np.array([0, 0, 1, 2, 3, 3, 0, 0, 1, 1, 2, 3, 0, 1])
    found = np.ravel(foot_strikes(path)).tolist()
    return None if found == [6, 12] else f"For the path {path.tolist()} it gave {found}, not [6, 12]."


def _judge_race(answer: float) -> str | None:
    if close(answer, 0.9**4, 0.001):
        return "That is the probability of staying four times."
    return None if close(answer, 0.1**4, 1e-6) else "The walker must move on at each of four samples."


EXERCISES = {
    1: Exercise(
        judge=_judge_stay,
        hints=["How many samples is 0.40 s?", "Set that equal to 1 / (1 - a) and solve for a."],
        solution="stay_probability = 1 - 1 / 40",
        mistake="stay_probability = 1 / 40",
    ),
    2: Exercise(
        judge=_judge_strikes,
        hints=[
            "Compare path[:-1], each sample, with path[1:], the one after it.",
            "np.flatnonzero gives the positions of the swing's last samples. The strike is one later.",
        ],
        solution="""
            def foot_strikes(path):
                return np.flatnonzero((path[:-1] == 3) & (path[1:] == 0)) + 1
        """,
        mistake="""
            def foot_strikes(path):
                return np.flatnonzero((path[:-1] == 3) & (path[1:] == 0))
        """,
    ),
    3: Exercise(
        judge=_judge_race,
        hints=["Moving on has the probability 1 - a, and independent probabilities multiply."],
        solution="race_probability = (1 - 0.9) ** 4",
        mistake="race_probability = 0.9**4",
    ),
}
