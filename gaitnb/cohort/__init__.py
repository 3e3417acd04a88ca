"""Analyse a table of recordings with one set of settings, and compare its groups."""

from gaitnb.cohort.batch import Batch, run_batch

__all__ = ["Batch", "run_batch"]
