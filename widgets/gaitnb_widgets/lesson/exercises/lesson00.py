"""Exercises of lesson 0: start here."""

from __future__ import annotations

from gaitnb.result import Result
from gaitnb_widgets.lesson.exercise import Exercise, close


def _judge_cadence(answer: float, result: Result) -> str | None:
    cadence = 120 / result.strides["stride_time_s"].mean()
    if close(answer, cadence / 2, 0.5):
        return "That is strides a minute. How many steps make a stride?"
    return None if close(answer, cadence, 0.6) else "Give one number, in steps a minute."


def _judge_stance(answer: float, result: Result) -> str | None:
    stance = result.strides.groupby("side")["stance_pct"].mean()
    right_answer = close(answer, stance["left"] - stance["right"], 0.05)
    return None if right_answer else "Give one number: the left side's mean minus the right side's."


EXERCISES = {
    1: Exercise(
        judge=_judge_cadence,
        hints=["Sixty seconds divided by the stride time gives strides a minute.", "A stride is two steps."],
        solution="cadence = 2 * 60 / result.strides.stride_time_s.mean()",
        mistake="cadence = 60 / result.strides.stride_time_s.mean()",
    ),
    2: Exercise(
        judge=_judge_stance,
        hints=['result.strides.groupby("side").stance_pct.mean() gives both means.'],
        solution="""
            stance = result.strides.groupby("side").stance_pct.mean()
            difference = stance["left"] - stance["right"]
        """,
        mistake="difference = result.strides.stance_pct.mean()",
    ),
}
