"""Exercises of lesson 7: foot sensors and zero-velocity updates."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_tilt(answer: float) -> str | None:
    error_cm = 100 * GRAVITY_M_S2 * np.radians(1) * 0.7**2 / 2
    if close(answer, error_cm / 100, 0.002):
        return "That is in metres."
    if close(answer, np.degrees(error_cm), 5):
        return "The formula needs the angle in radians."
    return None if close(answer, error_cm, 0.1) else "Find the leaked acceleration first, then the distance."


def _judge_removal(remove_at_impact: Callable[..., Array]) -> str | None:
    samples = np.arange(61)
    truth = 3 * np.sin(np.pi * samples / 60) ** 2
    answer = remove_at_impact(truth + 0.4 * (samples >= 50), 50)
    if np.shape(answer) != truth.shape:
        return "Return an array as long as v."
    if not close(answer[:50], truth[:50], 1e-9):
        return "The samples before the impact were right, and must stay as they are."
    return (
        None if close(answer, truth, 1e-9) else "Every sample from the impact on is off by the same amount."
    )


def _judge_straight(answer: float, strides: pd.DataFrame) -> str | None:
    if close(answer, strides["length_m"][~strides["turning"]].mean(), 0.001):
        return None
    if close(answer, strides["length_m"][strides["turning"]].mean(), 0.001):
        return "Those are the turning strides."
    return "Leave out the rows whose turning column is True."


EXERCISES = {
    1: Exercise(
        judge=_judge_tilt,
        hints=["The leaked acceleration is b = g θ, with θ in radians.", "The distance is ½ b t²."],
        solution="error_cm = 100 * 9.81 * np.radians(1) * 0.7**2 / 2",
        mistake="error_cm = 100 * 9.81 * 0.7**2 / 2",
    ),
    2: Exercise(
        judge=_judge_removal,
        hints=["The error is v[-1].", "np.arange(len(v)) >= impact is 0 before the impact and 1 from it on."],
        solution="""
            def remove_at_impact(v, impact):
                return v - v[-1] * (np.arange(len(v)) >= impact)
        """,
        mistake="""
            def remove_at_impact(v, impact):
                return v - v[-1] * np.linspace(0, 1, len(v))
        """,
    ),
    3: Exercise(
        judge=_judge_straight,
        hints=["result.strides has the columns length_m and turning.", "~ turns True into False."],
        solution='straight_length_m = result.strides["length_m"][~result.strides["turning"]].mean()',
        mistake='straight_length_m = result.strides["length_m"][result.strides["turning"]].mean()',
    ),
}
