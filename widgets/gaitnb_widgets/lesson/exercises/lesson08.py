"""Exercises of lesson 8: one sensor on the back."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gaitnb.conventions import Array
from gaitnb.trunk import pendulum_length_m
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_rise(answer: float) -> str | None:
    rise_m = 0.9 - np.sqrt(0.9**2 - 0.35**2)
    if close(answer, 0.9 - np.sqrt(0.9**2 - 0.7**2), 0.005):
        return "The triangle spans half the step, not all of it."
    if close(answer, 100 * rise_m, 0.5):
        return "That is in centimetres. Give it in metres."
    return None if close(answer, rise_m, 0.001) else "The hip is l high at the top and l − h at the ends."


def _judge_error(answer: float) -> str | None:
    ratio = pendulum_length_m(0.02, 0.9) / pendulum_length_m(0.01, 0.9)
    if close(answer, 100, 2):
        return "The rise doubles, but the length follows its square root."
    return None if close(answer, 100 * (ratio - 1), 1) else "Give the excess in per cent of the true length."


def _judge_rises(rises: Callable[..., Array]) -> str | None:
    height = np.array([0.0, 2, 1, -1, 4, 2, 3, 3.5, 9])
    answer = rises(height, np.array([0, 3, 6, 8]))
    if np.shape(answer) != (3,):
        return "Four strikes bound three steps, so return three values."
    if close(answer, [2, 4, 3.5], 1e-9):
        return "That is the highest point of each step. Subtract the lowest."
    with_next_strike = close(answer, [3, 5, 6], 1e-9)
    return (
        None if with_next_strike or close(answer, [2, 5, 0.5], 1e-9) else "Slice from one strike to the next."
    )


EXERCISES = {
    1: Exercise(
        judge=_judge_rise,
        hints=["Draw the right-angled triangle: the leg, half the step, and the hip's height l − h."],
        solution="rise_m = 0.9 - np.sqrt(0.9**2 - 0.35**2)",
        mistake="rise_m = 0.9 - np.sqrt(0.9**2 - 0.7**2)",
    ),
    2: Exercise(
        judge=_judge_error,
        hints=["Compute the length for h = 0.01 and for h = 0.02.", "For a small h the length goes as √h."],
        solution="""
            true_m, seen_m = (2 * np.sqrt(2 * 0.9 * h - h**2) for h in (0.01, 0.02))
            error_pct = 100 * (seen_m / true_m - 1)
        """,
        mistake="error_pct = 100",
    ),
    3: Exercise(
        judge=_judge_rises,
        hints=["zip(strikes[:-1], strikes[1:]) gives each step's ends.", "np.ptp is highest minus lowest."],
        solution="""
            def rises(height, strikes):
                return [np.ptp(height[a:b]) for a, b in zip(strikes[:-1], strikes[1:])]
        """,
        mistake="""
            def rises(height, strikes):
                return [np.max(height[a:b]) for a, b in zip(strikes[:-1], strikes[1:])]
        """,
    ),
}
