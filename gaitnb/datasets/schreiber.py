"""Schreiber & Moissenet 2019: passes of one stride a side. ``repeat_s`` makes a longer walk of one."""

from gaitnb.datasets.lab_trial import load

__all__ = ["load"]
