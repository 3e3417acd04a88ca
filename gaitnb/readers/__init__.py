"""Read what sensors and phones export."""

from gaitnb.readers.reading import read, read_dataframe, read_imu
from gaitnb.readers.references import read_reference

__all__ = ["read", "read_dataframe", "read_imu", "read_reference"]
