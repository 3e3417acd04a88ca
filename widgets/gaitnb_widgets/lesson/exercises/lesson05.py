"""Exercises of lesson 5: Fourier harmonics."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from gaitnb.conventions import Array
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_amplitude(answer: float) -> str | None:
    if close(answer, 2.5 / (2 * np.pi), 0.005):
        return "That would be the first harmonic. The second is twice as fast."
    return None if close(answer, 2.5 / (4 * np.pi), 0.005) else "Divide by the harmonic's angular frequency."


def _judge_displacement(displacement: Callable[[Array, int], Array]) -> str | None:
    angle = 4 * np.pi * np.arange(100) / 100
    answer, expected = displacement(0.3 + 2.5 * np.sin(angle), 6), -2.5 * np.sin(angle) / (4 * np.pi) ** 2
    if close(answer, expected, 1e-5):
        return None
    if close(answer, -expected, 1e-5):
        return "The sign is reversed: a wave is lowest when its acceleration points most upwards."
    return "Each harmonic must be divided by its angular frequency twice."


def _judge_ratio(answer: float, vertical: Array) -> str | None:
    amplitudes = np.abs(np.fft.rfft(vertical))[1:11]
    expected = amplitudes[1::2].sum() / amplitudes[::2].sum()
    if close(answer, expected, 0.01):
        return None
    if close(answer, 1 / expected, 0.01):
        return "That is odd over even. Position 0 of the array holds harmonic 1."
    return "Sum the amplitudes, not the coefficients."


EXERCISES = {
    1: Exercise(
        judge=_judge_amplitude,
        hints=["Integrating divides a wave's amplitude by i × 2π / T."],
        solution="amplitude_m_s = 2.5 / (2 * 2 * np.pi / 1.0)",
        mistake="amplitude_m_s = 2.5 / (2 * np.pi)",
    ),
    2: Exercise(
        judge=_judge_displacement,
        hints=["cyclical_velocity integrates any cyclical signal, not only an acceleration."],
        solution="""
            def cyclical_displacement(stride, harmonics):
                return cyclical_velocity(cyclical_velocity(stride, harmonics), harmonics)
        """,
        mistake="""
            def cyclical_displacement(stride, harmonics):
                return np.cumsum(cyclical_velocity(stride, harmonics)) / rate_hz
        """,
    ),
    3: Exercise(
        judge=_judge_ratio,
        hints=["np.hypot(*coefficients(vertical, 10)) gives the ten amplitudes.", "[1::2] picks 2, 4, 6, …"],
        solution="""
            vertical = result.fourier_fit(stride=15)["vt_m_s2"].to_numpy()
            sizes = np.hypot(*coefficients(vertical, 10))
            harmonic_ratio = sizes[1::2].sum() / sizes[::2].sum()
        """,
        mistake="""
            vertical = result.fourier_fit(stride=15)["vt_m_s2"].to_numpy()
            sizes = np.hypot(*coefficients(vertical, 10))
            harmonic_ratio = sizes[::2].sum() / sizes[1::2].sum()
        """,
    ),
}
