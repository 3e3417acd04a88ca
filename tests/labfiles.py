"""Lab files written from the simulated walker, whose events, velocity and sensors are known exactly."""

from functools import cache

import ezc3d
import numpy as np

from gaitnb import simulate

RATE_HZ = 100
Y_UP = np.array([[1.0, 0, 0], [0, 0, 1], [0, -1, 0]])


@cache
def walker(**settings):
    return simulate.walk(**{"duration_s": 8, "speed_m_s": 1.2, "noise": 0, "bias": 0, **settings})


def markers_of(rec, belt_m_s=0.0):
    """Positions in metres by name, as seen from a treadmill's frame when it has a speed."""
    table = rec.reference.markers
    carried = np.outer(table["time_s"], [belt_m_s, 0, 0])
    return {c[:-4]: rec.reference.marker(c[:-4]) - carried for c in table if c.endswith("_x_m")}


def write_c3d(path, markers, unit="mm", scale=1000, analogs=None, parameters=()):
    file = ezc3d.c3d()
    point = file["parameters"]["POINT"]
    point["RATE"]["value"], point["UNITS"]["value"], point["LABELS"]["value"] = (
        [RATE_HZ],
        [unit],
        list(markers),
    )
    positions = scale * np.stack(list(markers.values()), axis=1).T
    file["data"]["points"] = np.concatenate([positions, np.ones((1, *positions.shape[1:]))])
    if analogs is not None:
        file["parameters"]["ANALOG"]["RATE"]["value"] = [RATE_HZ * len(analogs) / positions.shape[2]]
        file["parameters"]["ANALOG"]["LABELS"]["value"] = [f"A{i}" for i in range(analogs.shape[1])]
        file["data"]["analogs"] = analogs.T[None]
    for group, name, value in parameters:
        if name == "CHANNEL":
            # ezc3d adds only real arrays, and this one must hold integers.
            file["parameters"][group][name]["value"] = value
        else:
            file.add_parameter(group, name, value)
    file.write(str(path))
    return path


def rows_of(columns, decimals=4):
    return [
        "\t".join("" if np.isnan(v) else f"{v:.{decimals}f}" for v in row) for row in np.column_stack(columns)
    ]


def trc_text(markers, rate_hz=RATE_HZ):
    frames = np.arange(len(next(iter(markers.values()))))
    head = [
        "PathFileType\t4\t(X/Y/Z)\twalk.trc",
        "DataRate\tCameraRate\tNumFrames\tNumMarkers\tUnits\tOrigDataRate\tOrigDataStartFrame\tOrigNumFrames",
        f"{rate_hz}\t{rate_hz}\t{len(frames)}\t{len(markers)}\tmm\t{rate_hz}\t1\t{len(frames)}",
        "Frame#\tTime\t" + "".join(f"{name}\t\t\t" for name in markers),
        "\t\t" + "\t".join(f"{axis}{i + 1}" for i in range(len(markers)) for axis in "XYZ"),
        "",
    ]
    return (
        "\n".join(head + rows_of([frames + 1, frames / rate_hz, *(1000 * m for m in markers.values())]))
        + "\n"
    )


def write_trc(path, markers):
    path.write_text(trc_text(markers), encoding="utf-8")
    return path
