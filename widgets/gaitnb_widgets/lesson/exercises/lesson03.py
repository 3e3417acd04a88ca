"""Exercises of lesson 3: orientation, gravity and drift."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_velocity(answer: float) -> str | None:
    leak_m_s2 = GRAVITY_M_S2 * np.sin(np.radians(1))
    if close(answer, 10 * leak_m_s2, 0.03):
        return None
    if close(answer, 50 * leak_m_s2, 0.2):
        return "That is the position error in metres. Integrate only once."
    return "The sine takes radians." if abs(answer) > 50 else "Multiply the leaked gravity by the time."


def _judge_time_constant(answer: float) -> str | None:
    return None if close(answer, 4, 0.05) else "The settled error is the bias times the time constant."


def _judge_without_bias(without_bias: Callable[..., Array]) -> str | None:
    turning = np.zeros((300, 3))
    turning[100:] = [0.0, 0.4, 1.0]
    measured = turning + np.array([0.02, -0.01, 0.03])
    answer = without_bias(measured.copy(), 100)
    if close(answer, turning, 1e-9):
        return None
    if close(answer, measured - measured.mean(axis=0), 1e-9):
        return "The mean of the whole walk holds real turning too. Use only the still samples."
    return "Each of the three axes has a bias of its own; return all the samples."


EXERCISES = {
    1: Exercise(
        judge=_judge_velocity,
        hints=["The leaked acceleration is g sin ε.", "np.radians turns degrees into radians."],
        solution="velocity_error_m_s = 9.81 * np.sin(np.radians(1)) * 10",
        mistake="velocity_error_m_s = 9.81 * np.sin(1) * 10",
    ),
    2: Exercise(
        judge=_judge_time_constant,
        hints=["Solve b τ = 2° for τ."],
        solution="longest_time_constant_s = 2 / 0.5",
        mistake="longest_time_constant_s = 2 * 0.5",
    ),
    3: Exercise(
        judge=_judge_without_bias,
        hints=[
            "At rest a gyroscope reads only its bias and noise.",
            "gyr[:still].mean(axis=0) has one value an axis.",
        ],
        solution="""
            def without_bias(gyr, still):
                return gyr - gyr[:still].mean(axis=0)
        """,
        mistake="""
            def without_bias(gyr, still):
                return gyr - gyr.mean(axis=0)
        """,
    ),
}
