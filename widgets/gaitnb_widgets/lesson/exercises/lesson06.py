"""Exercises of lesson 6: walking speed."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import pandas as pd

from gaitnb.conventions import Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_half_width(answer: float) -> str | None:
    if close(answer, 0.05, 0.002):
        return "That is one standard deviation. A 95 % interval reaches further."
    return None if close(answer, 0.098, 0.003) else "Add the two variances, then take the square root."


def _judge_mean(posterior_mean: Callable[..., Array]) -> str | None:
    rng = np.random.default_rng(0)
    phi, v, beta = rng.normal(size=(8, 3)), rng.normal(size=8), np.array([1.0, 20.0, 300.0])
    answer = posterior_mean(phi, v, 4.0, beta)
    if close(answer, np.linalg.lstsq(phi, v)[0], 1e-6):
        return "That is plain least squares, which has no prior."
    expected = np.linalg.solve(np.diag(beta) / 4 + phi.T @ phi, phi.T @ v)
    return None if close(answer, expected, 1e-6) else "Check both places where α enters, and np.diag(beta)."


def _judge_error(answer: float, table: pd.DataFrame) -> str | None:
    errors = []
    for _, own in table.groupby("subject"):
        others = table.drop(own.index)
        line = np.polyfit(others["strapdown_m_s"], others["speed_m_s"], 1)
        errors.append(np.polyval(line, own["strapdown_m_s"]) - own["speed_m_s"])
    expected = np.sqrt(np.mean(np.concatenate(errors) ** 2))
    return None if close(answer, expected, 0.0006) else "Leave out whole people, and use that feature alone."


EXERCISES = {
    1: Exercise(
        judge=_judge_half_width,
        hints=["The variance is 1/α + xᵀΣx.", "95 % of a Gaussian lies within 1.96 standard deviations."],
        solution="half_width_m_s = 1.96 * np.sqrt(1 / 625 + 0.0009)",
        mistake="half_width_m_s = np.sqrt(1 / 625 + 0.0009)",
    ),
    2: Exercise(
        judge=_judge_mean,
        hints=["Find Σ first. np.diag(beta) puts the precisions on a diagonal."],
        solution="""
            def posterior_mean(phi, v, alpha, beta):
                sigma = np.linalg.inv(np.diag(beta) + alpha * phi.T @ phi)
                return alpha * sigma @ phi.T @ v
        """,
        mistake="""
            def posterior_mean(phi, v, alpha, beta):
                return np.linalg.inv(np.diag(beta) + phi.T @ phi) @ phi.T @ v
        """,
    ),
    3: Exercise(
        judge=_judge_error,
        hints=["left_out takes a list of feature names, and rms takes errors."],
        solution='error_m_s = rms(left_out(["strapdown_m_s"]) - speed)',
        mistake="error_m_s = rms(left_out(published) - speed)",
    ),
}
