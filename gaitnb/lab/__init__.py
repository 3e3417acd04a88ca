"""Gait-lab files as recordings: virtual sensors from markers, with markers and force plates as reference."""

from gaitnb.lab.anwary import change_points
from gaitnb.lab.marker_sets import ROLES
from gaitnb.lab.reading import read_lab

__all__ = ["ROLES", "change_points", "read_lab"]
