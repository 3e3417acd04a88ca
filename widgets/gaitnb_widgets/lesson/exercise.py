"""Check a student's answer, and give hints and the solution when asked."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from importlib import import_module
from textwrap import dedent
from typing import Any

import numpy as np
from IPython.display import Code, display

from gaitnb.errors import InputError
from gaitnb_widgets.lesson.setting import say

_RIGHT, _WRONG, _NEUTRAL = "#dcf3ea", "#fde3dc", "#e3f0fa"
_hints_given: Counter[str] = Counter()


@dataclass(frozen=True, kw_only=True)
class Exercise:
    judge: Callable[..., str | None]
    """Takes what the cell passes to `check`; returns None if that is right, else what is wrong with it."""
    hints: Sequence[str]
    solution: str
    """Code to stand in for the student's part of the cell."""
    mistake: str
    """Likewise, but with a typical error, which the judge must catch."""


class UnansweredError(Exception):
    """The student's function still returns the placeholder."""


def check(number: str, answer: Any, *context: Any) -> None:
    """Say whether the answer to an exercise, such as "4.2", is right."""
    if answer is ... or answer is None:
        say(
            f'Exercise {number}: replace the dots with your answer. For help: lesson.hint("{number}")',
            _NEUTRAL,
        )
        return
    judge = find(number).judge
    try:
        fault = judge(_watched(answer) if callable(answer) else answer, *context)
    except UnansweredError:
        check(number, ...)
        return
    except Exception as error:
        fault = f"Checking it raised {type(error).__name__}: {error}."
    if fault is None:
        say(f"Exercise {number}: correct.", _RIGHT)
    else:
        say(f'Exercise {number}: not yet. {fault} For help: lesson.hint("{number}")', _WRONG)


def hint(number: str) -> None:
    """Show an exercise's next hint."""
    hints = find(number).hints
    index = min(_hints_given[number], len(hints) - 1)
    _hints_given[number] += 1
    onward = (
        "Run this again for another."
        if index + 1 < len(hints)
        else f'Still stuck? lesson.solution("{number}")'
    )
    say(f"Hint {index + 1} of {len(hints)}: {hints[index]} {onward}", _NEUTRAL)


def solution(number: str) -> None:
    display(Code(dedent(find(number).solution).strip(), language="python"))


def find(number: str) -> Exercise:
    try:
        lesson, index = map(int, str(number).split("."))
        return import_module(f"gaitnb_widgets.lesson.exercises.lesson{lesson:02d}").EXERCISES[index]
    except (ValueError, KeyError, ModuleNotFoundError) as error:
        raise InputError(
            f'There is no exercise {number!r}. Give its number as in the lesson, such as "4.2".'
        ) from error


def close(answer: Any, expected: Any, tolerance: float) -> bool:
    """For judges: whether numbers have the expected shape and lie within an absolute tolerance."""
    return np.shape(answer) == np.shape(expected) and np.allclose(answer, expected, rtol=0, atol=tolerance)


def _watched(function: Callable[..., Any]) -> Callable[..., Any]:
    def call(*args: Any, **kwargs: Any) -> Any:
        returned = function(*args, **kwargs)
        if returned is ...:
            raise UnansweredError
        return returned

    return call
