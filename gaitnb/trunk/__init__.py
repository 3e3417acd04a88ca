"""Gait from one sensor on the lower back, by the inverted pendulum, after Cimolin et al."""

from gaitnb.trunk.analysis import analyze
from gaitnb.trunk.description import CITATION, describe
from gaitnb.trunk.lengths import pendulum_length_m
from gaitnb.trunk.params import Params
from gaitnb.trunk.result import PAPER_PARAMETERS, Result

__all__ = ["CITATION", "PAPER_PARAMETERS", "Params", "Result", "analyze", "describe", "pendulum_length_m"]
