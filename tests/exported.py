"""Simulated sensors written as the files that a user would have."""

import numpy as np

_HEADER = "time_s,acc_x_m_s2,acc_y_m_s2,acc_z_m_s2,gyr_x_rad_s,gyr_y_rad_s,gyr_z_rad_s"


def write_sensor(imu, path):
    path.parent.mkdir(parents=True, exist_ok=True)
    np.savetxt(
        path, np.column_stack([imu.time_s, imu.acc, imu.gyr]), "%.5f", ",", header=_HEADER, comments=""
    )
    return path
