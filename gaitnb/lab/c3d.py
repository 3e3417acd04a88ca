"""C3D files, through ezc3d: markers, force plates, labelled events, height and mass."""

from __future__ import annotations

import re
import tempfile
from collections import defaultdict
from pathlib import Path
from typing import Any

import numpy as np

from gaitnb.conventions import Array
from gaitnb.errors import InputError
from gaitnb.lab.c3d_check import Layout, check_c3d
from gaitnb.lab.capture import (
    METRES_PER_UNIT,
    Capture,
    EventTimes,
    Plate,
    plausible_height_m,
    plausible_mass_kg,
    tracked_markers,
)

_MODEL_OUTPUT_LISTS = ("ANGLES", "FORCES", "MOMENTS", "POWERS", "SCALARS", "REACTIONS")
_MODEL_OUTPUT_NAME = re.compile(r"(angles?|force|moment|power|grf)$", re.IGNORECASE)
_CHANNELS_BY_PLATE_TYPE = {1: 6, 2: 6, 3: 8, 4: 6, 5: 8, 7: 8}
_EVENT_WORDS = {
    "foot_strike": "(foot|heel)(strike|contact)|initialcontact|hs|fs|ic|on",
    "toe_off": "(foot|toe)off|finalcontact|to|fo|off",
    "foot_flat": "footflat|flatfoot|ff",
    "heel_off": "heel(off|rise)|ho",
}


def read_c3d(path: Path) -> Capture:
    layout = check_c3d(path)
    try:
        return _capture(_open(path, layout), path.name)
    except (OSError, RuntimeError, ValueError, LookupError, TypeError, AttributeError, MemoryError) as error:
        raise InputError(
            f"{path.name} cannot be read as C3D ({error}). Export it again from the lab's software."
        ) from error


def _open(path: Path, layout: Layout) -> list[Any]:
    """The trial as ezc3d reads it, in several parts if it has more frames than its header can count."""
    import ezc3d

    if str(path).isascii() and layout.frames == layout.stated_frames:
        return [ezc3d.c3d(str(path))]
    # The copy also spares ezc3d a name outside the system's code page, which it cannot open on Windows.
    parts, part_bytes = [], layout.stated_frames * layout.frame_bytes
    with tempfile.TemporaryDirectory() as folder, path.open("rb") as stream:
        head, copy = stream.read(layout.data_start), Path(folder) / "part.c3d"
        for _ in range(0, layout.frames, layout.stated_frames):
            copy.write_bytes(head + stream.read(part_bytes).ljust(part_bytes, b"\0"))
            parts.append(ezc3d.c3d(str(copy)))
    return parts


def _samples(parts: list[Any]) -> tuple[Array, Array]:
    """Positions (frames, markers, 3) and analog samples (n, channels), without the padding after the end."""
    positions = np.concatenate([part["data"]["points"][:3].T for part in parts])
    analogs = np.concatenate([part["data"]["analogs"][0].T for part in parts])
    if len(parts) == 1:
        return positions, analogs
    frames = np.flatnonzero(np.nan_to_num(positions).any(axis=(1, 2)))[-1] + 1
    return positions[:frames], analogs[: frames * (len(analogs) // len(positions))]


class _Parameters:
    """The file's parameters by group and name, in any letter case. An absent one is empty."""

    def __init__(self, groups: Any) -> None:
        self.values = {
            (group.upper(), name.upper()): entry["value"]
            for group in groups
            for name, entry in groups[group].items()
            if name != "__METADATA__"
        }

    def numbers(self, group: str, name: str) -> Array:
        try:
            return np.asarray(self.values.get((group, name), ()), dtype=float)
        except ValueError:
            return np.empty(0)

    def words(self, group: str, name: str) -> list[str]:
        """A list of strings, which continues in NAME2, NAME3 and so on after 255 entries."""
        parts = (self.values.get((group, name + suffix), ()) for suffix in ("", *"23456789"))
        return [str(w).encode("utf-8", "replace").decode().strip() for part in parts for w in part]


def _capture(parts: list[Any], name: str) -> Capture:
    file, (positions, analogs) = parts[0], _samples(parts)
    parameters = _Parameters(file["parameters"])
    rate_hz = float(file["header"]["points"]["frame_rate"])
    outputs = {label for kind in _MODEL_OUTPUT_LISTS for label in parameters.words("POINT", kind)}
    labels = [
        "" if label in outputs or _MODEL_OUTPUT_NAME.search(label) else label
        for label in parameters.words("POINT", "LABELS")[: positions.shape[1]]
    ]
    capture = Capture(
        name=name,
        rate_hz=rate_hz,
        start_s=file["header"]["points"]["first_frame"] / rate_hz,
        markers=tracked_markers(labels, positions),
        unit="".join(parameters.words("POINT", "UNITS")[:1]).lower(),
        labelled=_labelled_events(parameters),
        height_m=plausible_height_m(_body_measure(parameters, ("HEIGHT",))),
        mass_kg=plausible_mass_kg(_body_measure(parameters, ("BODYMASS", "MASS", "WEIGHT"))),
    )
    if analogs.size and len(analogs) > 1:
        time_s = capture.start_s + np.arange(len(analogs)) / (rate_hz * len(analogs) / len(positions))
        for index in range(len(parameters.numbers("FORCE_PLATFORM", "TYPE").ravel())):
            try:
                capture.plates.append(_plate(parameters, index, analogs, time_s, capture))
            except (ValueError, IndexError) as error:
                cause = error if isinstance(error, InputError) else "its description is incomplete"
                capture.notes.append(f"Force plate {index + 1} is left out: {cause}.")
    return capture


def _body_measure(parameters: _Parameters, names: tuple[str, ...]) -> float:
    labels = [label.upper() for label in parameters.words("SUBJECT", "LABELS")]
    listed = dict(zip(labels, parameters.numbers("SUBJECT", "VALUES").ravel(), strict=False))
    for name in names:
        for group in ("PROCESSING", "SUBJECT", "SUBJECTS"):
            if parameters.numbers(group, name).size:
                return float(parameters.numbers(group, name).flat[0])
        if name in listed:
            return float(listed[name])
    return np.nan


def _labelled_events(parameters: _Parameters) -> EventTimes:
    clock = parameters.numbers("EVENT", "TIMES")
    if not clock.size or len(clock) != 2:
        return {}
    times = np.atleast_1d(60 * clock[0] + clock[1])
    contexts, labels = (parameters.words("EVENT", key) + [""] * len(times) for key in ("CONTEXTS", "LABELS"))
    found = defaultdict(list)
    for time_s, context, label in zip(times, contexts, labels, strict=False):
        if np.isfinite(time_s) and (meaning := event_meaning(context, label)):
            found[meaning].append(time_s)
    # Visual3D marks a contact twice: as LHS and, when it fell on a plate, as LON.
    ordered = {key: np.sort(times_s) for key, times_s in found.items()}
    return {key: t[np.diff(t, prepend=-np.inf) > 0.1] for key, t in ordered.items()}


def event_meaning(context: str, label: str) -> tuple[str, str] | None:
    """(side, event) from any vendor's spelling: Left + Foot Strike2, LHS, Right_Toe_Off, HS_L."""
    for text in (label, context, context + label):
        letters = re.sub("[^a-z]", "", text.lower())
        for event, words in _EVENT_WORDS.items():
            if match := re.fullmatch(
                f"(?P<a>left|right|l|r)(?:{words})|(?:{words})(?P<b>left|right|l|r)", letters
            ):
                return ("left" if (match["a"] or match["b"])[0] == "l" else "right", event)
    return None


def _plate(parameters: _Parameters, index: int, analogs: Array, time_s: Array, capture: Capture) -> Plate:
    def own(name: str, *shape: int) -> Array:
        return parameters.numbers("FORCE_PLATFORM", name).reshape(*shape, -1, order="F")[..., index]

    kind = int(own("TYPE"))
    if kind not in _CHANNELS_BY_PLATE_TYPE:
        raise InputError(f"plates of type {kind} are not supported")
    rows = len(parameters.numbers("FORCE_PLATFORM", "CHANNEL"))
    channels = own("CHANNEL", rows)[: _CHANNELS_BY_PLATE_TYPE[kind]].astype(int) - 1
    if channels.min() < 0 or channels.max() >= analogs.shape[1]:
        raise InputError("it has no channels")
    corners, origin = own("CORNERS", 3, 4).T, own("ORIGIN", 3)
    across, along = corners[0] - corners[1], corners[0] - corners[3]
    normal = np.cross(across, along)
    if not 0 < np.linalg.norm(normal) < np.inf:
        raise InputError("it has no corners")
    axes = np.array([across, np.cross(normal, across), normal])
    axes /= np.linalg.norm(axes, axis=1, keepdims=True)

    signals = np.nan_to_num(analogs[:, channels], posinf=0, neginf=0)
    if kind in (4, 5, 7):
        matrix = own("CAL_MATRIX", *parameters.numbers("FORCE_PLATFORM", "CAL_MATRIX").shape[:2])
        signals = signals @ matrix[: 8 if kind == 7 else 6, : len(channels)].T
    if kind in (3, 7):
        force, moment = _four_sensor_load(signals, origin)
    elif kind == 1:
        force, (x, y, torque) = signals[:, :3], signals[:, 3:].T
        moment = np.cross(np.column_stack([x, y, 0 * x]), force) + np.outer(torque, [0, 0, 1])
    else:
        force, moment = signals[:, :3], signals[:, 3:]
        stated = "".join(parameters.words("ANALOG", "UNITS")[channels[3] : channels[3] + 1])
        length_unit = re.sub("^n[ .*-]?", "", stated.lower())
        if kind == 2 and length_unit in METRES_PER_UNIT and capture.unit in METRES_PER_UNIT:
            moment = moment * METRES_PER_UNIT[length_unit] / METRES_PER_UNIT[capture.unit]
        half_size = np.linalg.norm([across, along], axis=1) / 2
        moment = _about_surface_centre(force, moment, origin, half_size)
    centre, force = corners.mean(axis=0), force @ axes
    return Plate(time_s, force, moment @ axes + np.cross(centre, force), centre, corners)


def _four_sensor_load(signals: Array, origin: Array) -> tuple[Array, Array]:
    """A Kistler plate: ORIGIN holds the sensors' offsets from the centre and their depth."""
    x12, x34, y14, y23, z1, z2, z3, z4 = signals.T
    a, b, depth = np.abs(origin)
    force = np.column_stack([x12 + x34, y14 + y23, z1 + z2 + z3 + z4])
    moment = np.column_stack(
        [b * (z1 + z2 - z3 - z4), a * (z2 + z3 - z1 - z4), b * (x34 - x12) + a * (y14 - y23)]
    )
    return force, moment + np.cross([0, 0, depth], force)


def _about_surface_centre(force: Array, moment: Array, origin: Array, half_size: Array) -> Array:
    """Move the moment from the transducer to the middle of the top surface.

    ORIGIN should point from the first to the second, but vendors differ on its sign, and on the sign of its
    horizontal part alone. The transducer is always below; sideways, the sign that keeps the centre of
    pressure on the plate is taken.
    """
    stated = origin if origin[2] <= 0 else -origin
    candidates = [moment - np.cross(offset, force) for offset in (stated, stated * [-1, -1, 1])]
    loaded = np.abs(force[:, 2]) > 200

    def samples_off_plate(candidate: Array) -> int:
        pressure_centre = candidate[loaded][:, [1, 0]] / force[loaded, 2:]
        return int((np.abs(pressure_centre) > half_size).any(axis=1).sum())

    stated_off, opposite_off = map(samples_off_plate, candidates)
    return candidates[1] if opposite_off + 0.2 * loaded.sum() < stated_off else candidates[0]
