"""Exercises of lesson 2: filtering."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from scipy import signal

from gaitnb.conventions import Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_fraction(answer: float) -> str | None:
    one_pass = (1 + (12 / 6) ** 4) ** -0.5
    if close(answer, one_pass, 0.005):
        return "That is after one pass. The wave goes through twice."
    return None if close(answer, one_pass**2, 0.002) else "Give a number between 0 and 1."


def _judge_cutoff(answer: float) -> str | None:
    if close(answer, 6 / (np.sqrt(2) - 1) ** 0.25, 0.1):
        return None
    return "Two passes lower the cutoff, so ask for more than 6 Hz." if answer <= 6 else "Check the exponent."


def _judge_zero_phase(zero_phase: Callable[..., Array]) -> str | None:
    def one_way(values: Array) -> Array:
        return signal.lfilter([0.2], [1, -0.8], values)

    pulse = np.exp(-(((np.arange(400) - 120) / 8) ** 2))
    answer = zero_phase(one_way, pulse)
    if np.shape(answer) == pulse.shape and np.argmax(answer) != 120:
        return f"A peak at sample 120 came out at sample {np.argmax(answer)}."
    return (
        None if close(answer, one_way(one_way(pulse)[::-1])[::-1], 1e-6) else "Filter once in each direction."
    )


EXERCISES = {
    1: Exercise(
        judge=_judge_fraction,
        hints=["Here f / f_c = 2 and n = 2.", "Each pass multiplies the amplitude by |H|."],
        solution="fraction = 1 / (1 + (12 / 6) ** 4)",
        mistake="fraction = 1 / np.sqrt(1 + (12 / 6) ** 4)",
    ),
    2: Exercise(
        judge=_judge_cutoff,
        hints=["Solve the equation of the effective cutoff for f_c, with f = 6 and n = 2."],
        solution="cutoff_to_ask_hz = 6 / (np.sqrt(2) - 1) ** (1 / 4)",
        mistake="cutoff_to_ask_hz = 6 * (np.sqrt(2) - 1) ** (1 / 4)",
    ),
    3: Exercise(
        judge=_judge_zero_phase,
        hints=["x[::-1] is x backwards.", "Filter, reverse, filter, and reverse again."],
        solution="""
            def zero_phase(one_way, x):
                return one_way(one_way(x)[::-1])[::-1]
        """,
        mistake="""
            def zero_phase(one_way, x):
                return one_way(one_way(x)[::-1])
        """,
    ),
}
