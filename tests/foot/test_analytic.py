"""A foot whose motion is written down exactly, so that every answer is known."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.transform import Rotation

from gaitnb import Imu, Recording, foot
from gaitnb.conventions import GRAVITY_M_S2

RATE_HZ = 200.0


def sliding_foot(length_m=1.2, lift_m=0.1, rise_m=0.0, turn_deg=0.0, swing_s=0.6, stance_s=0.5, swings=8):
    """A level foot on minimum-jerk paths, after a second of standing."""
    time_s = np.arange(0, 1 + swings * (swing_s + stance_s), 1 / RATE_HZ)
    position, heading = np.zeros((len(time_s), 3)), np.zeros(len(time_s))
    for k in range(swings):
        u = np.clip((time_s - 1 - k * (swing_s + stance_s)) / swing_s, 0, 1)
        done, way = u**3 * (10 - 15 * u + 6 * u**2), np.radians(turn_deg) * (k + 0.5)
        position += np.outer(done, [length_m * np.cos(way), length_m * np.sin(way), rise_m])
        position[:, 2] += lift_m * np.sin(np.pi * u) ** 4
        heading += np.radians(turn_deg) * done
    acc = np.gradient(np.gradient(position, time_s, axis=0), time_s, axis=0) + np.array([0, 0, GRAVITY_M_S2])
    acc = Rotation.from_rotvec(np.outer(-heading, [0, 0, 1])).apply(acc)
    gyr = np.outer(np.gradient(heading, time_s), [0, 0, 1])
    # The foot rocks a little, as a gyroscope that never turns is taken for a dead one.
    rock = (
        0.15
        * np.linalg.norm(np.gradient(position, time_s, axis=0)[:, :2], axis=1) ** 2
        / (1 + length_m**2 / swing_s**2)
    )
    rocking = Rotation.from_rotvec(np.outer(-rock, [0, 1, 0]))
    gyr = rocking.apply(gyr) + np.outer(np.gradient(rock, time_s), [0, 1, 0])
    noise = np.random.default_rng(0).normal(0, 0.002, (2, len(time_s), 3))
    return Imu(rocking.apply(acc) + noise[0], gyr + noise[1], RATE_HZ)


def analyze(imu, **settings):
    return foot.analyze(Recording({"left_foot": imu}), foot.Params(**settings))


@given(st.floats(0.3, 1.8), st.floats(0.5, 0.9), st.floats(0.4, 1.2), st.integers(0, 999))
def test_length_lift_and_time_whatever_the_pace_and_mounting(length_m, swing_s, stance_s, seed):
    imu = sliding_foot(length_m, swing_s=swing_s, stance_s=stance_s)
    strides = analyze(imu.rotated(Rotation.random(random_state=seed).as_matrix())).strides
    assert len(strides) == 7
    np.testing.assert_allclose(strides["length_m"], length_m, atol=0.01)
    np.testing.assert_allclose(strides["lift_m"], 0.1, atol=0.005)
    assert strides["stride_time_s"].mean() == pytest.approx(swing_s + stance_s, abs=0.01)


def test_eight_left_turns_of_45_degrees_close_the_path():
    result = analyze(sliding_foot(turn_deg=45))
    np.testing.assert_allclose(result.strides["turn_deg"], 45, atol=0.5)
    assert result.strides["turning"].all()
    path = result.signals("left")
    assert np.hypot(path["x_m"].iat[-1], path["y_m"].iat[-1]) < 0.02
    assert path["y_m"].max() == pytest.approx(1.2 * (1 + np.sqrt(2)), abs=0.03)


@pytest.mark.parametrize("rise_m", [0.34, -0.34])
def test_stairs_are_flagged_and_keep_their_height(rise_m):
    result = analyze(sliding_foot(0.56, rise_m=rise_m))
    assert result.strides["stairs"].all()
    assert any("stairs" in warning for warning in result.warnings)
    assert result.signals("left")["z_m"].iat[-1] == pytest.approx(8 * rise_m, abs=0.03)


def test_a_gentle_slope_is_drawn_level_unless_the_tolerance_is_zero():
    imu = sliding_foot(rise_m=0.03)
    np.testing.assert_allclose(analyze(imu).strides["rise_m"], 0.03, atol=0.005)
    assert analyze(imu).signals("left")["z_m"].iat[-1] == pytest.approx(0, abs=0.005)
    assert analyze(imu, level_tolerance_m=0).signals("left")["z_m"].iat[-1] == pytest.approx(0.24, abs=0.02)


def test_a_missed_impact_is_removed_where_it_happened():
    imu = sliding_foot()
    acc = imu.acc.copy()
    landings = np.round((1.58 + 1.1 * np.arange(8)) * RATE_HZ).astype(int)
    acc[landings] += np.outer([1, -1] * 4, [60, 0, 60])
    spoilt = Imu(acc, imu.gyr, RATE_HZ)
    errors = {
        d: (analyze(spoilt, drift=d).strides["length_m"] - 1.2).abs().mean() for d in ("impact", "linear")
    }
    assert errors["impact"] < 0.015 < 0.05 < errors["linear"]


def test_a_swing_that_goes_quiet_in_mid_air_is_still_one_swing():
    time_s = np.arange(0, 12, 1 / RATE_HZ)
    phase = (time_s - 1) % 2
    push = np.sin(np.pi * phase / 0.3) ** 2 * (phase < 0.3)
    brake = np.sin(np.pi * (phase - 0.6) / 0.3) ** 2 * ((phase > 0.6) & (phase < 0.9))
    rock = 0.1 * (push**2 - brake**2)
    world = np.column_stack([6 * (push - brake), 0 * push, 0 * push + GRAVITY_M_S2])
    acc = Rotation.from_rotvec(np.outer(-rock, [0, 1, 0])).apply(world)
    noise = np.random.default_rng(0).normal(0, 0.002, (2, len(time_s), 3))
    gyr = np.outer(np.gradient(rock, time_s), [0, 1, 0])
    strides = analyze(Imu(acc + noise[0], gyr + noise[1], RATE_HZ)).strides
    assert len(strides) >= 4
    np.testing.assert_allclose(strides["length_m"], 0.9 * 0.6, atol=0.02)


def test_a_stride_path_runs_from_rest_to_rest_along_its_own_direction():
    path = analyze(sliding_foot(turn_deg=30)).stride_path(3)
    np.testing.assert_allclose(
        path[["ap_m", "ml_m", "vt_m"]].iloc[[0, -1]], [[0, 0, 0], [1.2, 0, 0]], atol=0.01
    )
