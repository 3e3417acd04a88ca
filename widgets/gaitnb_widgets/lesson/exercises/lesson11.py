"""Exercises of lesson 11: your own walk."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_rate(rate_hz: Callable[[Array], float]) -> str | None:
    stamps_ms = 5000 + 20.0 * np.r_[np.arange(200), np.arange(500, 700)]
    answer = rate_hz(stamps_ms)
    if close(answer, 0.05, 0.001):
        return "That is samples per millisecond."
    if close(answer, 1000 / np.diff(stamps_ms).mean(), 0.5):
        return "A gap of 6 s pulled your answer down. Use an average that one long step cannot move."
    return None if close(answer, 50, 0.1) else f"Stamps 20 ms apart gave {answer}, not 50."


def _judge_units(to_m_s2: Callable[[Array], Array]) -> str | None:
    acc = np.array([0.6, -0.8, 0.0]) * GRAVITY_M_S2 + np.random.default_rng(0).normal(0, 1, (200, 3))
    if not close(to_m_s2(acc.copy()), acc, 0.03):
        return "It changed a signal that was in m/s² already. The phone may be worn at any angle."
    return (
        None if close(to_m_s2(acc / GRAVITY_M_S2), acc, 0.03) else "A signal in g did not come out in m/s²."
    )


def _judge_error(percent: float) -> str | None:
    if close(percent, 10, 0.5):
        return "The leg length stands under a square root."
    return None if close(percent, 4.9, 0.2) else "Give the change in percent, such as 12.5."


EXERCISES = {
    1: Exercise(
        judge=_judge_rate,
        hints=["np.diff gives the steps between stamps.", "The median ignores a few very long steps."],
        solution="""
            def rate_hz(stamps_ms):
                return 1000 / np.median(np.diff(stamps_ms))
        """,
        mistake="""
            def rate_hz(stamps_ms):
                return 1000 / np.mean(np.diff(stamps_ms))
        """,
    ),
    2: Exercise(
        judge=_judge_units,
        hints=["Take the mean of each column, then the length of that vector.", "It is near 1 or near 9.81."],
        solution="""
            def to_m_s2(acc):
                gravity = np.linalg.norm(acc.mean(axis=0))
                return acc * 9.81 if gravity < 3 else acc
        """,
        mistake="""
            def to_m_s2(acc):
                return acc * 9.81 if acc[:, 2].mean() < 3 else acc
        """,
    ),
    3: Exercise(
        judge=_judge_error,
        hints=["Work out the step length for l = 0.90 and for l = 0.99, and divide one by the other."],
        solution="""
            def step(leg):
                return 2 * np.sqrt(2 * leg * 0.04 - 0.04**2)

            percent = 100 * (step(0.99) / step(0.90) - 1)
        """,
        mistake="percent = 100 * (0.99 / 0.90 - 1)",
    ),
}
