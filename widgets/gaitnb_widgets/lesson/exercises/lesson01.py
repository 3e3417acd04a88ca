"""Exercises of lesson 1: the gait cycle."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_stride(answer: float) -> str | None:
    if close(answer, 0.72, 0.01):
        return "That is one step. A stride holds two."
    return None if close(answer, 1.44, 0.01) else "Find the stride time in seconds first."


def _judge_lean(answer: float) -> str | None:
    lean_rad = np.arctan2(3.36, 9.22)
    if close(abs(answer), lean_rad, 0.01):
        return "That is in radians."
    if close(answer, -np.degrees(lean_rad), 0.3):
        return "The size is right. Look at the sign of sin θ in the formula for f_x."
    return (
        None if close(answer, np.degrees(lean_rad), 0.3) else "At rest only gravity is left in f_x and f_z."
    )


def _judge_double_support(double_support_pct: Callable[..., float]) -> str | None:
    # An unloaded plate still reads a few newtons.
    left_n, right_n = np.full((2, 100), 4.0)
    left_n[:65], right_n[50:], right_n[:9] = 600, 600, 600
    answer = double_support_pct(left_n, right_n)
    if close(answer, 0.24, 1e-6):
        return "That is a share of 1. Give per cent."
    if close(answer, 100, 1e-6):
        return "That says both feet are always down. Each foot, at once, must bear more than 20 N."
    return None if close(answer, 24, 1e-6) else f"For a test walk with 24 % it gave {answer}."


EXERCISES = {
    1: Exercise(
        judge=_judge_stride,
        hints=["100 steps a minute are 50 strides a minute.", "v = L / T, and T = 120 / cadence."],
        solution="stride_length_m = 1.2 * 120 / 100",
        mistake="stride_length_m = 1.2 * 60 / 100",
    ),
    2: Exercise(
        judge=_judge_lean,
        hints=[
            "Put a_X = a_Z = 0 in the formulas for f_x and f_z.",
            "Divide one by the other: tan θ = −f_x / f_z.",
        ],
        solution="lean_deg = np.degrees(np.arctan2(3.36, 9.22))",
        mistake="lean_deg = np.degrees(np.arctan2(-3.36, 9.22))",
    ),
    3: Exercise(
        judge=_judge_double_support,
        hints=[
            "left_n > 20 is an array of True and False, and & joins two such arrays.",
            "The mean of such an array is the share that is True.",
        ],
        solution="""
            def double_support_pct(left_n, right_n):
                return 100 * np.mean((left_n > 20) & (right_n > 20))
        """,
        mistake="""
            def double_support_pct(left_n, right_n):
                return 100 * np.mean((left_n > 20) | (right_n > 20))
        """,
    ),
}
