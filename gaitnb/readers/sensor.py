"""Build one `Imu` from a sensor's streams: one clock, SI units, gravity included."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from gaitnb.conventions import GRAVITY_M_S2, Array
from gaitnb.errors import InputError
from gaitnb.gaps import missing_rows, true_runs
from gaitnb.imu import Imu
from gaitnb.plausibility import gravity_level, has_gravity, is_surely_in_g
from gaitnb.readers.clock import Track
from gaitnb.readers.overrides import FROM_ORIENTATION, Overrides
from gaitnb.readers.sites import site_named
from gaitnb.readers.streams import ACCELERATIONS, Stream
from gaitnb.readers.tracks import has_samples, tracks_of
from gaitnb.readers.units import acceleration_unit, gyroscope_unit, size_of

_ORIENTATIONS = ("quaternion", "matrix", "euler")


@dataclass(frozen=True, eq=False)
class Reading:
    """A sensor as read, with what `Imu` has no place for."""

    imu: Imu
    clock: str = ""
    """"calendar", "elapsed", "counter", or "" without stamps."""
    clock_start_s: float = 0.0
    acc_unit: str | float = "m/s²"
    gyr_unit: str | float = ""
    site_hint: str = ""
    """The body site that the lines above the header or the file's name mention."""


def build(streams: list[Stream], options: Overrides, name: str, derive_gyroscope: bool = False) -> Reading:
    """``derive_gyroscope`` turns to the orientation if the export has no gyroscope."""
    notes: list[str] = []
    chosen = _choose(streams, options, name, derive_gyroscope)
    tracks = _tracks(chosen, notes)
    clock = _common_clock(tracks, name, notes)
    values = {role: track.on(clock, hold=role == "mag") for role, track in tracks.items()}
    source = chosen["acc"]
    rate_hz = clock.rate_hz

    acc, acc_unit = _acceleration(values, chosen, options, rate_hz, name, notes)
    _refuse_mixed_sensors(acc, name)
    if source.layout.device.inverted:
        acc = -acc
        notes.append("Apple devices give acceleration the opposite sign, so it was reversed.")
    gyr, gyr_unit = _angular_velocity(values, chosen, options, acc, rate_hz, name, notes)
    has_orientation = any(stream.quantity in _ORIENTATIONS for stream in streams)
    if gyr is None and options.gyr is None:
        hint = (
            f" Pass gyr={FROM_ORIENTATION!r} to compute it from the orientation." if has_orientation else ""
        )
        notes.append(f"There is no gyroscope.{hint}")
    missing = missing_rows(acc) if gyr is None else missing_rows(acc) | missing_rows(gyr)
    if missing.all():
        raise InputError(f"The channels of {name} never have samples at the same time. Export it again.")
    if missing.any():
        acc = np.where(missing[:, None], np.nan, acc)
        gyr = None if gyr is None else np.where(missing[:, None], np.nan, gyr)
        notes.append(
            f"Gaps too long to bridge: {len(true_runs(missing))}, {missing.sum() / rate_hz:.2f} s in all. "
            "No stride is reported across one."
        )
    notes = [note for stream in chosen.values() for note in stream.layout.notes] + notes
    imu = Imu(
        acc,
        gyr,
        rate_hz,
        mag=values.get("mag"),
        name=name,
        device=source.layout.device.name,
        notes=tuple(dict.fromkeys(notes)),
    )
    worn = re.search(r"(?:location|placement|devicetag)(.*)", source.layout.sheet.preamble, re.I)
    site_hint = site_named(worn[1] if worn else "") or site_named(source.layout.sheet.name)
    return Reading(imu, clock.clock, clock.start_s, acc_unit, gyr_unit, site_hint)


def _choose(
    streams: list[Stream], options: Overrides, name: str, derive_gyroscope: bool
) -> dict[str, Stream]:
    """The stream for each role: acc, gyr, mag, and gravity or orientation where they are needed."""
    ranked = sorted(streams, key=lambda stream: stream.second_choice)

    def first(*quantities: str) -> Stream | None:
        return next((s for q in quantities for s in ranked if s.quantity == q and has_samples(s)), None)

    def holds_gravity(stream: Stream) -> bool:
        if stream.quantity in ("delta_v", "earth_acc"):
            return stream.quantity == "delta_v" and has_samples(stream)
        # Robotics calls the raw acceleration linear, so the name alone does not rule gravity out.
        level = gravity_level(stream.values, 100.0)
        may_be_g = stream.quantity == "acc" and 0.6 < level < 6 and is_surely_in_g(stream.values, 100.0)
        return level > 6 or may_be_g or (level > 0.6 and stream.unit == "g")

    accelerations = [s for quantity in ACCELERATIONS for s in ranked if s.quantity == quantity]
    acc = next((stream for stream in accelerations if holds_gravity(stream)), None)
    chosen = {"acc": acc}
    if acc is None or acc.second_choice:
        free = next((s for s in accelerations if not holds_gravity(s) and has_samples(s)), None)
        gravity = first("gravity") if free is not None and free.quantity != "earth_acc" else None
        if gravity is not None:
            chosen = {"acc": free, "gravity": gravity}
        elif acc is None:
            chosen = {"acc": free, "orientation": first(*_ORIENTATIONS)}
    if chosen["acc"] is None:
        raise InputError(f"The accelerometer columns of {name} are empty or all zero. Export it again.")
    if options.gyr is not False and options.gyr != FROM_ORIENTATION:
        chosen["gyr"] = first("gyr", "delta_q")
    if options.gyr == FROM_ORIENTATION or (derive_gyroscope and options.gyr is None and not chosen["gyr"]):
        chosen["turning"] = first(*_ORIENTATIONS)
        if options.gyr and chosen["turning"] is None:
            raise InputError(
                f"{name} holds no orientation to compute the angular velocity from. Leave gyr out."
            )
    if options.mag is not False:
        chosen["mag"] = first("mag")
    return {role: stream for role, stream in chosen.items() if stream is not None}


def _tracks(chosen: dict[str, Stream], notes: list[str]) -> dict[str, Track]:
    """No method depends on the magnetometer, so a fault in it alone must not stop the reading."""
    try:
        tracks = tracks_of(list(dict.fromkeys(chosen.values())), notes)
    except InputError:
        if "mag" not in chosen:
            raise
        notes[:] = ["The magnetometer could not be read and was left out."]
        return _tracks({role: stream for role, stream in chosen.items() if role != "mag"}, notes)
    return {role: tracks[stream] for role, stream in chosen.items()}


def _common_clock(tracks: dict[str, Track], name: str, notes: list[str]) -> Track:
    """The accelerometer's clock, or a faster gyroscope's, over the time that all channels cover."""
    needed = [track for role, track in tracks.items() if role != "mag"]
    start_s, last_s = max(track.start_s for track in needed), min(track.last_s for track in needed)
    if last_s < start_s:
        raise InputError(f"The files of {name} do not overlap in time. Choose the files of one recording.")
    acc, gyr = tracks["acc"], tracks.get("gyr", tracks["acc"])
    clock = gyr if gyr.rate_hz > 1.05 * acc.rate_hz else acc
    if abs(gyr.rate_hz / acc.rate_hz - 1) > 0.05:
        notes.append(
            f"The accelerometer has {acc.rate_hz:.4g} Hz and the gyroscope {gyr.rate_hz:.4g} Hz; "
            f"both are now at {clock.rate_hz:.4g} Hz."
        )
    lost_s = max(track.last_s - track.start_s for track in needed) - (last_s - start_s)
    if lost_s > 0.5:
        notes.append(f"{lost_s:.1f} s that only some of the channels cover were left out.")
    return clock.between(start_s, last_s)


def _refuse_mixed_sensors(acc: Array, name: str) -> None:
    """A row that resembles an earlier one far more than its neighbour belongs to another sensor."""
    top = acc[:5000][~missing_rows(acc[:5000])]
    if len(top) > 50:
        changes = [np.linalg.norm(top[lag:] - top[:-lag], axis=1).mean() for lag in range(1, 5)]
        if changes[0] > max(1.0, 2.5 * min(changes)):
            raise InputError(
                f"The rows of {name} seem to take turns between several sensors, and no column says which is "
                "which. Export each sensor to its own file, or title that column sensor."
            )


def _acceleration(
    values: dict[str, Array],
    chosen: dict[str, Stream],
    options: Overrides,
    rate_hz: float,
    name: str,
    notes: list[str],
) -> tuple[Array, str | float]:
    source, acc = chosen["acc"], values["acc"]
    if source.quantity == "delta_v":
        notes.append("The acceleration was computed from the velocity increments.")
        return acc * rate_hz, "m/s²"
    if "gravity" in values:
        notes.append("Gravity was added back from its own columns.")
        gravity = values["gravity"]
        gravity_unit = acceleration_unit(gravity, rate_hz, chosen["gravity"].unit, name, notes)
        # Both come from one app, so an unlabelled acceleration has the unit that gravity proves.
        unit = options.acc_unit or source.columns[0].unit or gravity_unit
        return acc * size_of(unit) + gravity * size_of(gravity_unit), unit
    is_raw = source.quantity == "acc"
    unit = options.acc_unit or (
        acceleration_unit(acc, rate_hz, source.unit, name, notes) if is_raw else source.unit
    )
    unit = unit or "m/s²"
    acc = acc * size_of(unit)
    if "orientation" in values:
        notes.append("Gravity was added back using the sensor's own orientation.")
        rotation, known = _rotation(values["orientation"], chosen["orientation"])
        points_down = re.search(r"\bNED\b", source.layout.sheet.preamble, re.I)
        up = np.array([0, 0, -1 if bool(points_down) != source.layout.device.inverted else 1]) * GRAVITY_M_S2
        restored = np.full_like(acc, np.nan)
        if source.quantity == "earth_acc":
            restored[known] = rotation.apply(acc[known] + up, inverse=True)
        else:
            restored[known] = acc[known] + rotation.apply(up, inverse=True)
        return restored, unit
    if not has_gravity(acc, rate_hz):
        notes.append(
            "The acceleration holds no gravity, and the export has nothing to restore it from. "
            "No method can use it; record the raw acceleration, with g."
        )
    return acc, unit


def _angular_velocity(
    values: dict[str, Array],
    chosen: dict[str, Stream],
    options: Overrides,
    acc: Array,
    rate_hz: float,
    name: str,
    notes: list[str],
) -> tuple[Array | None, str | float]:
    if "turning" in values and len(acc) > 2:
        notes.append("There is no gyroscope; the angular velocity was computed from the orientation.")
        rotation, known = _rotation(values["turning"], chosen["turning"])
        rows = np.flatnonzero(known)
        before, after = (
            np.arange(-1, len(rows) - 1).clip(0),
            np.arange(1, len(rows) + 1).clip(max=len(rows) - 1),
        )
        turned = (rotation[before].inv() * rotation[after]).as_rotvec()
        gyr = np.full_like(acc, np.nan)
        span = rows[after] - rows[before]
        gyr[rows] = turned * rate_hz / np.where((span > 0) & (span <= 2), span, np.nan)[:, None]
        return gyr, ""
    if "gyr" not in values:
        return None, ""
    gyr = values["gyr"]
    if chosen["gyr"].quantity == "delta_q":
        notes.append("The angular velocity was computed from the orientation increments.")
        sine = np.linalg.norm(gyr[:, 1:], axis=1, keepdims=True)
        return gyr[:, 1:] * 2 * rate_hz * np.arctan2(sine, gyr[:, :1]) / np.maximum(sine, 1e-12), "rad/s"
    unit = options.gyr_unit or gyroscope_unit(gyr, acc, rate_hz, chosen["gyr"].unit, name, notes)
    return gyr * size_of(unit), unit


def _rotation(values: Array, stream: Stream) -> tuple[Any, Array]:
    """Sensor-to-world rotations of the rows that hold one, and which rows those are."""
    from scipy.spatial.transform import Rotation

    known = ~missing_rows(values)
    if stream.quantity == "quaternion":
        known[known] = np.abs(np.linalg.norm(values[known], axis=1) - 1) < 0.2
    elif stream.quantity == "matrix":
        known[known] = np.abs(np.linalg.det(values[known].reshape(-1, 3, 3)) - 1) < 0.2
    if not known.any():
        raise InputError(
            f"The orientation in {stream.layout.sheet.name} holds no valid rotation. Export it again."
        )
    if stream.quantity == "quaternion":
        return Rotation.from_quat(values[known], scalar_first=True), known
    if stream.quantity == "matrix":
        return Rotation.from_matrix(values[known].reshape(-1, 3, 3)), known
    return Rotation.from_euler("xyz", values[known]), known
