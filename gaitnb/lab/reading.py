"""From a lab file to a Recording with virtual sensors and a full Reference."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from pathlib import Path
from typing import Any

import numpy as np

from gaitnb.conventions import GRAVITY_M_S2, SIDES
from gaitnb.errors import InputError
from gaitnb.lab import kinematics, travel
from gaitnb.lab.axes import upright_trial
from gaitnb.lab.capture import EventTimes, plausible_mass_kg
from gaitnb.lab.cycle import repeat_stride
from gaitnb.lab.events import EVENT_SOURCES, best_events, events_from
from gaitnb.lab.files import read_capture
from gaitnb.lab.kinetics import forces_and_cop
from gaitnb.lab.marker_sets import recognise
from gaitnb.lab.plates import with_usable_plates
from gaitnb.lab.segments import Pose, segment_poses
from gaitnb.lab.trial import Trial
from gaitnb.lab.virtual import FORMS, spline_derivative, virtual_imu
from gaitnb.recording import Recording, SourceFile
from gaitnb.reference import Reference
from gaitnb.tables import event_table


def read_lab(
    path: str | os.PathLike[str],
    forces: str | os.PathLike[str] | None = None,
    *,
    events: str = "best",
    form: str = "realistic",
    noise: float = 1.0,
    seed: int = 0,
    cutoff_hz: float = 12.0,
    markers: Mapping[str, str | Sequence[str]] | None = None,
    up: str | None = None,
    belt_speed_m_s: float | None = None,
    height_m: float | None = None,
    mass_kg: float | None = None,
    repeat_s: float | None = None,
) -> Recording:
    """Read a motion-capture trial as a Recording: virtual sensors, with the lab's measurements as reference.

    ``rec.notes`` says what was found and assumed, and what a missing sensor lacks.

    Args:
        path: A C3D file, an OpenSim TRC file or a WBDS marker table.
        forces: The MOT file or WBDS force table that goes with a text file of markers.
        events: "best" for the most exact source of each event, or one source alone: "plates", "markers",
            "labelled" (the file's own) or "change_points" (Anwary's detector).
        form: "realistic" sensors, or "podobnik" for those without linear acceleration, noise and bias.
        noise: Scales the realistic form's noise and bias; 0 turns them off.
        seed: Seeds the noise and bias.
        cutoff_hz: The low-pass cutoff of each segment's motion before it is differentiated.
        markers: Names for roles that are not recognised, such as
            ``{"left_heel": "M12", "left_shank": ["M7", "M8", "M9"]}``. `gaitnb.lab.ROLES` lists the roles.
        up: The lab's vertical axis, such as "z" or "-y". Found from the markers when left out.
        belt_speed_m_s: The treadmill's speed, or 0 for the floor. Measured from the feet when left out.
        height_m: The person's height. Taken from the file, or else estimated from the markers.
        mass_kg: The person's mass. Taken from the file, or else from the treadmill's plates.
        repeat_s: Close one stride into a cycle and repeat it for this many seconds.
    """
    options = {name: value for name, value in locals().items() if name in (read_lab.__kwdefaults__ or {})}
    _check(options)
    capture, paths = read_capture(path, forces)
    notes = capture.notes
    trial = upright_trial(capture, recognise(capture.markers, markers), up, notes)
    trial = with_usable_plates(trial, not capture.plates_share_unit, notes)
    trial = travel.forward_along_x(travel.with_belts(trial, belt_speed_m_s, notes))

    best = best_events(trial)
    times, source = best if events == "best" else events_from(trial, events, capture.name)
    if not any(len(found) for found in times.values()):
        notes.append("No steps were found, so the reference has no events or strides.")
    if (
        height_m is None
        and not (height_m := capture.height_m)
        and (height_m := kinematics.estimated_height_m(trial))
    ):
        notes.append(f"Height {height_m:.2f} m, estimated from the markers. Pass height_m if it is known.")
    if mass_kg is None:
        mass_kg = capture.mass_kg or _weighed_kg(trial)
    if repeat_s is not None:
        trial, times, note = repeat_stride(trial, times, repeat_s, capture.name)
        notes.append(note)

    poses = segment_poses(trial, cutoff_hz, notes)
    if not poses:
        lacking = " ".join(note for note in notes if " sensor: " in note)
        raise InputError(f"No segment can be built from the markers of {capture.name}. {lacking}")
    start_s = float(trial.time_s[0])
    changed = {
        name: value for name, value in options.items() if value != (read_lab.__kwdefaults__ or {})[name]
    }
    return Recording(
        {
            site: virtual_imu(pose, site, trial.rate_hz, start_s, form=form, noise=noise, seed=seed)
            for site, pose in poses.items()
        },
        height_m,
        mass_kg=mass_kg,
        name=paths[0].stem,
        kind="virtual",
        reference=_reference(trial, poses, times, source, times if repeat_s else best[0]),
        notes=tuple(notes),
        sources=tuple(SourceFile.of(Path(file)) for file in paths),
        origin={"read_lab": changed},
    )


def _check(options: Mapping[str, Any]) -> None:
    for name, choices in (("events", EVENT_SOURCES), ("form", FORMS)):
        if options[name] not in choices:
            raise InputError(f"{name} is {options[name]!r}. Choose one of: {', '.join(choices)}.")
    ranges = {"noise": (0, 100), "cutoff_hz": (2, 500), "belt_speed_m_s": (0, 8), "repeat_s": (1, 3600)}
    for name, (low, high) in ranges.items():
        value = options[name]
        left_out = value is None and name in ("belt_speed_m_s", "repeat_s")
        if not left_out and not (isinstance(value, Real) and low <= float(value) <= high):
            raise InputError(f"{name} is {value!r}. Give a number from {low} to {high}.")
    if not isinstance(options["seed"], Integral) or int(options["seed"]) < 0:
        raise InputError(f"seed is {options['seed']!r}. Give a whole number from 0 up.")


def _weighed_kg(trial: Trial) -> float | None:
    """Over many strides the mean vertical force on a treadmill is the person's weight."""
    if not (trial.belts and trial.plates and trial.time_s[-1] - trial.time_s[0] > 5):
        return None
    return plausible_mass_kg(round(float(sum(p.force[:, 2].mean() for p in trial.plates)) / GRAVITY_M_S2, 1))


def _reference(
    trial: Trial, poses: Mapping[str, Pose], times: EventTimes, source: str, contacts: EventTimes
) -> Reference:
    """``contacts`` holds every contact, even when ``times`` is limited to those of one source."""
    events = event_table(times)
    strides = kinematics.reference_strides(
        trial, times, {site: pose.position for site, pose in poses.items()}
    )
    spans = np.concatenate([kinematics.stride_spans(contacts, side) for side in SIDES])
    heading = travel.heading(trial, float(np.median(spans[:, 2] - spans[:, 0])) if len(spans) else 1.1)
    forces, cop = forces_and_cop(trial, contacts, heading)
    velocity = None
    if "pelvis" in poses:
        over_ground = spline_derivative(poses["pelvis"].position, trial.rate_hz, 1) + trial.belt
        velocity = kinematics.velocity_table(trial.time_s, over_ground, heading)
    return Reference(
        source=source,
        events=events,
        strides=strides,
        bouts=kinematics.covered_bouts(events, strides),
        belt_speed_m_s=travel.steady_belt_speed(trial),
        velocity=velocity,
        cop=cop,
        forces=forces,
        markers=kinematics.marker_table(trial.time_s, trial.markers),
    )
