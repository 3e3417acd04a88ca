"""The treadmill sample of python-gaitalytics."""

from gaitnb.datasets.lab_trial import load

__all__ = ["load"]
