import json

import numpy as np
import pandas as pd
import pytest
from scipy.spatial.transform import Rotation

from gaitnb import InputError, Recording, simulate
from gaitnb.conventions import GRAVITY_M_S2, SITES

STEADY = {"variability": 0, "noise": 0, "bias": 0}


def strides(**settings):
    return simulate.walk(**{"duration_s": 12} | STEADY | settings).reference.strides


def test_a_walk_says_it_is_simulated_and_how_to_make_it_again():
    rec = simulate.walk(duration_s=4, speed_m_s=np.float32(0.75), path="out_and_back", seed=np.int64(3))
    again = simulate.walk(**json.loads(json.dumps(rec.origin["simulate"])))
    assert rec.kind == "simulated" and "simulated" in rec.label
    assert tuple(rec.sensors) == SITES and len(rec["pelvis"]) == 400
    for site in SITES:
        assert np.array_equal(rec[site].acc, again[site].acc)
    pd.testing.assert_frame_equal(rec.reference.events, again.reference.events)


def test_the_seed_changes_the_walk_but_sensor_settings_do_not():
    first, other = (simulate.walk(duration_s=6, seed=seed).reference for seed in (1, 2))
    noisy = simulate.walk(duration_s=6, seed=1, noise=9, bias=9, mounting_error_deg=30, rate_hz=50).reference
    assert not np.allclose(first.strides["length_m"][:4], other.strides["length_m"][:4], atol=1e-3)
    pd.testing.assert_frame_equal(first.strides, noisy.strides)
    assert np.allclose(first.markers[::2], noisy.markers)


@pytest.mark.parametrize("speed_m_s", [0.2, 0.3, 1.0, 2.2, 2.5])
def test_the_walker_goes_at_the_speed_asked_for(speed_m_s):
    assert np.allclose(strides(speed_m_s=speed_m_s)["speed_m_s"], speed_m_s)


def test_the_usual_walk_has_the_textbooks_figures():
    mean = strides(speed_m_s=1.35).mean(numeric_only=True)
    assert 105 < 120 / mean["stride_time_s"] < 122
    assert 59 < mean["stance_pct"] < 63


def test_faster_and_taller_people_take_longer_strides():
    slow, fast, tall = (strides(**k).iloc[0] for k in ({"speed_m_s": 0.6}, {}, {"height_m": 2.0}))
    assert slow["length_m"] < fast["length_m"] < tall["length_m"]
    assert slow["stride_time_s"] > fast["stride_time_s"] and slow["stance_pct"] > fast["stance_pct"] + 3


def test_personal_style_changes_what_it_names():
    usual, styled = strides().iloc[0], strides(stride_scale=1.1, extra_stance_pct=2).iloc[0]
    assert styled["length_m"] == pytest.approx(1.1 * usual["length_m"])
    assert styled["stance_pct"] == pytest.approx(usual["stance_pct"] + 2)


def test_variability_is_the_coefficient_of_variation():
    table = strides(duration_s=150, variability=0.04, rate_hz=50)
    for column in ("stride_time_s", "length_m"):
        assert table[column].std() / table[column].mean() == pytest.approx(0.04, rel=0.2)


@pytest.mark.parametrize(("weak", "sound"), [("left", "right"), ("right", "left")])
def test_a_weak_leg_stands_less_and_pushes_off_less(weak, sound):
    rec = simulate.walk(duration_s=12, speed_m_s=0.6, asymmetry=0.8, affected_side=weak)
    stance = rec.reference.strides.groupby("side")["stance_pct"].mean()
    assert stance[weak] < stance[sound] - 6
    assert rec[f"{weak}_foot"].gyr[:, 1].max() < 0.75 * rec[f"{sound}_foot"].gyr[:, 1].max()


def test_the_walker_stands_still_and_upright_at_both_ends():
    rec = simulate.walk(duration_s=12, standing_s=3, standing_end_s=2, noise=0, bias=0)
    assert rec.reference.events["time_s"].between(3, 10).all()
    for still in (rec.crop(0, 2), rec.crop(11, 12)):
        assert np.allclose(still["pelvis"].acc, [0, 0, GRAVITY_M_S2], atol=0.01)
        assert max(np.abs(imu.gyr).max() for imu in still.sensors.values()) < 0.005
        assert np.allclose(still.reference.forces[["left_n", "right_n"]], 35 * GRAVITY_M_S2, atol=1)
        assert np.allclose(still.reference.marker("LAJC")[:, 0], still.reference.marker("RAJC")[:, 0])


def test_standing_only_has_no_events_and_shows_the_noise_and_bias():
    rec = simulate.walk(duration_s=20, standing_s=20, noise=2, bias=10).crop(0, 18)
    assert rec.reference.events.empty and rec.reference.strides.empty and rec.reference.bouts.empty
    assert rec["left_foot"].gyr.std(axis=0) == pytest.approx(0.006, rel=0.1)
    assert rec["left_foot"].acc.std(axis=0) == pytest.approx(0.04, rel=0.1)
    assert np.std([imu.gyr.mean(axis=0) for imu in rec.sensors.values()]) == pytest.approx(0.03, rel=0.4)


def test_the_figure_of_eight_turns_both_ways_and_closes():
    pose = simulate.true_poses(simulate.walk(duration_s=25, speed_m_s=1, path="figure_of_eight"))["pelvis"]
    yaw = np.unwrap(Rotation.from_quat(pose.quaternion, scalar_first=True).as_euler("ZYX")[:, 0])
    assert np.degrees(np.ptp(yaw)) == pytest.approx(275, abs=15)
    assert np.linalg.norm(pose.position_m[1000:] - pose.position_m[0], axis=1).min() < 0.1


def test_out_and_back_returns():
    ahead = simulate.walk(duration_s=22, path="out_and_back").reference.marker("LASI")[:, 0]
    assert 10 < ahead.max() < 14 and ahead[-1] < 1.5


def test_mounting_error_turns_each_sensor_by_that_angle():
    true, askew = (simulate.true_poses(simulate.walk(duration_s=2, mounting_error_deg=d)) for d in (0, 25))
    for site in SITES:
        first, second = (Rotation.from_quat(p[site].quaternion, scalar_first=True) for p in (true, askew))
        assert np.allclose(np.degrees((first.inv() * second).magnitude()), 25)


@pytest.mark.parametrize("rate_hz", [25, 31.25, 204.8])
def test_every_rate_samples_the_same_motion(rate_hz):
    fine, other = (simulate.walk(duration_s=4, rate_hz=r, **STEADY)["pelvis"] for r in (1000, rate_hz))
    assert len(other) == round(4 * rate_hz)
    for axis in range(3):
        assert np.std(np.interp(other.time_s, fine.time_s, fine.acc[:, axis]) - other.acc[:, axis]) < 0.2


def test_true_poses_follow_a_crop():
    rec = simulate.walk(duration_s=4)
    whole, part = simulate.true_poses(rec)["left_shank"], simulate.true_poses(rec.crop(1, 2))["left_shank"]
    assert np.allclose(part.position_m, whole.position_m[100:200])
    assert np.allclose(part.time_s, whole.time_s[100:200])


def test_a_real_recording_has_no_true_poses():
    with pytest.raises(InputError, match="not simulated"):
        simulate.true_poses(Recording({}))


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"height_m": 172}, "height_m"),
        ({"speed_m_s": 5}, "0.2 to 2.5"),
        ({"speed_m_s": float("nan")}, "speed_m_s"),
        ({"duration_s": "long"}, "duration_s"),
        ({"path": "circle"}, "figure_of_eight"),
        ({"seed": -1}, "seed"),
        ({"speed": 1}, "speed_m_s"),
        ({"duration_s": 5, "standing_s": 6}, "longer than duration_s"),
        ({"duration_s": 5, "standing_s": 2, "standing_end_s": 2}, "no time to walk"),
        ({"duration_s": 9, "speed_m_s": 2.5, "height_m": 1.2, "stride_scale": 1.2}, "cannot walk"),
        ({"duration_s": 3600, "rate_hz": 1000}, "Lower duration_s"),
    ],
)
def test_bad_settings_are_refused_in_words(settings, words):
    with pytest.raises(InputError, match=words):
        simulate.walk(**settings)
