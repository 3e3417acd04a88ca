"""Gait from a sensor on the foot, by zero-velocity updates, after Anwary et al."""

from gaitnb.foot.analysis import analyze
from gaitnb.foot.description import CITATION, describe
from gaitnb.foot.params import Params
from gaitnb.foot.result import Result

__all__ = ["CITATION", "Params", "Result", "analyze", "describe"]
