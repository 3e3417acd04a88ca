"""Küderle et al. 2024: gaitmap's example recordings, with a sensor on each shoe."""

from __future__ import annotations

from pathlib import Path

import numpy as np
import pandas as pd

from gaitnb.conventions import SIDES, Array
from gaitnb.datasets.catalogue import Entry
from gaitnb.imu import Imu
from gaitnb.recording import Recording
from gaitnb.reference import Reference
from gaitnb.tables import event_table, merge_in_time, stride_table

_RATE_HZ = 204.8
_MS_RATE_HZ = 102.4
_MARKER_RATE_HZ = 100.0
_TURN_DEG = 20.0


def load(entry: Entry, paths: list[Path]) -> Recording:
    if entry.trial == "ms":
        sensors = [_sensor(pd.read_csv(path), _MS_RATE_HZ, path) for path in paths]
    else:
        table = _two_headers(paths[0])
        sensors = [_sensor(table[f"{side}_sensor"], _RATE_HZ, paths[0]) for side in SIDES]
    reference = _reference(*paths[1:]) if entry.subject == "gaitmap/healthy" else None
    return Recording(dict(zip(entry.sites, sensors, strict=True)), reference=reference)


def _two_headers(path: Path) -> pd.DataFrame:
    return pd.read_csv(path, header=[0, 1], index_col=0)


def _sensor(table: pd.DataFrame, rate_hz: float, path: Path) -> Imu:
    acc, gyr = (table[[f"{channel}_{axis}" for axis in "xyz"]].to_numpy() for channel in ("acc", "gyr"))
    return Imu(acc, np.radians(gyr), rate_hz, name=path.name)


def _reference(markers_path: Path, events_path: Path) -> Reference:
    markers = _two_headers(markers_path) / 1000
    time_s = np.arange(len(markers)) / _MARKER_RATE_HZ
    labels = pd.read_csv(events_path)

    def on_floor(marker: str, at_s: Array) -> Array:
        return np.interp(at_s, time_s, markers[marker, "x"] + 1j * markers[marker, "y"])

    events: dict[tuple[str, str], Array] = {}
    strides = []
    for side in SIDES:
        own = labels.loc[labels["foot"] == side, ["start", "end", "pre_ic", "tc", "ic"]] / _RATE_HZ
        rests_s = own[["start", "end"]].to_numpy().T
        heel, toe = (on_floor(f"{side[0].upper()}_{name}", rests_s) for name in ("FCC", "TOE"))
        turn_deg = np.degrees(np.angle((toe[1] - heel[1]) / (toe[0] - heel[0])))
        events |= {(side, "foot_strike"): np.union1d(own["pre_ic"], own["ic"]), (side, "toe_off"): own["tc"]}
        strides.append(
            stride_table(
                side,
                own["pre_ic"],
                own["ic"],
                own["tc"],
                np.abs(heel[1] - heel[0]),
                turn_deg=turn_deg,
                turning=np.abs(turn_deg) > _TURN_DEG,
            )
        )
    table = merge_in_time(strides, stride_table())
    positions = {f"{name}_{axis}_m": markers[name, axis].to_numpy() for name, axis in markers.columns}
    return Reference(
        source="heel markers and the authors' events",
        events=event_table(events),
        strides=table,
        bouts=pd.DataFrame({"start_s": [table["start_s"].min()], "end_s": [table["end_s"].max()]}),
        markers=pd.DataFrame({"time_s": time_s} | positions),
    )
