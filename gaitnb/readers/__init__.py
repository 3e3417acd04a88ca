"""Read what sensors and phones export."""

from gaitnb.readers.reading import read, read_dataframe, read_imu

__all__ = ["read", "read_dataframe", "read_imu"]
