"""The lower-back method from a recording to its tables."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gaitnb.errors import InputError
from gaitnb.recording import Recording
from gaitnb.stages.cache import StageCache
from gaitnb.stages.screening import screen
from gaitnb.trunk.axes import body_motion
from gaitnb.trunk.bouts import walking_steps
from gaitnb.trunk.contacts import impact_strikes, with_toe_offs, zijlstra_strikes
from gaitnb.trunk.lengths import LEG_SHARE_OF_HEIGHT, height_m
from gaitnb.trunk.params import Params
from gaitnb.trunk.result import Result
from gaitnb.trunk.steps import candidate_steps, weight_transfer
from gaitnb.trunk.strides import Footfalls, events_of, footfalls, rises_m, steps_of, strides_of
from gaitnb.trunk.turns import find_turns

_SLOWEST_SURE_STEPS_MIN = 50


def analyze(rec: Recording, params: Params | None = None, *, cache: StageCache | None = None) -> Result:
    """Find the walking in the ``pelvis`` sensor and measure its steps. An accelerometer is enough."""
    params = Params() if params is None else params
    _check_types(rec, params)
    stages = cache or StageCache()

    def each(stage: Callable[..., Any], *inputs: Any) -> list[Any]:
        return stages.run(_on_each_piece, stage, *inputs, slot=stage)

    screened = stages.run(screen, rec, "pelvis", False, slot="pelvis")
    _check_cutoffs(params, rec["pelvis"].rate_hz)
    motions = stages.run(body_motion, screened, params.tilt_correction)
    transfers = each(weight_transfer, motions, params.step_cutoff_hz)
    candidates = each(candidate_steps, transfers, params.step_threshold_m_s2)
    walking = each(walking_steps, motions, transfers, candidates, params.min_steps)
    if params.contacts == "impact":
        strikes = each(impact_strikes, motions, transfers, walking)
    else:
        strikes = each(zijlstra_strikes, motions, walking, params.forward_cutoff_hz)
    contacts = each(with_toe_offs, motions, strikes, params.toe_offs, params.drop_end_steps)
    falls = stages.run(footfalls, motions, contacts)
    heights = each(height_m, motions, params.drift_cutoff_hz)
    leg_m = _leg_length_m(rec, params)
    steps = steps_of(
        falls, stages.run(rises_m, heights, contacts), leg_m, params.length_model, params.correction
    )
    return Result(
        recording=rec,
        params=params.replace(),
        warnings=[*screened.warnings, *_warnings(falls, leg_m, params)],
        events=events_of(falls),
        strides=strides_of(falls, steps, screened.saturated_s),
        steps=steps,
        leg_length_m=leg_m,
        _falls=falls,
        _turns=np.concatenate([np.empty((0, 3)), *each(find_turns, motions)]),
        _motions=motions,
        _transfers=transfers,
        _heights=heights,
    )


def _on_each_piece(stage: Callable[..., Any], *inputs: Any) -> list[Any]:
    """Lists hold one item for each gap-free piece; the other inputs are settings that all pieces share."""
    count = len(inputs[0])
    columns = (value if isinstance(value, list) else [value] * count for value in inputs)
    return [stage(*arguments) for arguments in zip(*columns, strict=True)]


def _check_types(rec: Recording, params: Params) -> None:
    if not isinstance(rec, Recording):
        raise InputError('The trunk method takes a Recording, such as Recording({"pelvis": imu}, 1.72).')
    if not isinstance(params, Params):
        raise InputError("These settings are not the trunk method's. Use gaitnb.trunk.Params().")


def _check_cutoffs(params: Params, rate_hz: float) -> None:
    for name in ("step_cutoff_hz", "forward_cutoff_hz"):
        cutoff_hz = getattr(params, name)
        if cutoff_hz is not None and cutoff_hz >= rate_hz / 2:
            raise InputError(
                f"{name} is {cutoff_hz:g} Hz, but the pelvis sensor's {rate_hz:g} samples a second hold "
                f"nothing above {rate_hz / 2:g} Hz. Choose a lower cutoff."
            )


def _leg_length_m(rec: Recording, params: Params) -> float:
    return params.leg_length_m or rec.leg_length_m or LEG_SHARE_OF_HEIGHT * (rec.height_m or math.nan)


def _warnings(falls: Footfalls, leg_m: float, params: Params) -> list[str]:
    if len(falls.time_s) == 0:
        return [
            f"No walking was found in the pelvis sensor. It takes {params.min_steps} steps in a row, "
            "with the sensor held firmly against the lower back."
        ]
    warnings = []
    if not (falls.opens_step[:-1] & falls.opens_step[1:]).any():
        warnings.append("The steps found are too few to make a stride. Record a longer walk.")
    if math.isnan(leg_m):
        warnings.append(
            "Lengths and speeds are missing because they scale with the leg, and neither its length nor the "
            "person's height is known. Give height_m or leg_length_m."
        )
    step_times_s = np.diff(falls.time_s)[falls.opens_step[:-1]]
    if len(step_times_s) and np.mean(step_times_s > 60 / _SLOWEST_SURE_STEPS_MIN) > 0.25:
        warnings.append(
            f"Many steps are slower than {_SLOWEST_SURE_STEPS_MIN} a minute. Such steps barely curve the "
            "body's path, so lengths and speeds can be far too low. Check them against a known distance."
        )
    if falls.airborne.any():
        warnings.append(
            f"{falls.airborne.sum()} steps have a flight phase, as in running or jumping. The pendulum does "
            "not describe them, so they have no length, and their event times are doubtful."
        )
    return warnings
