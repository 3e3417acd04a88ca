import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gaitnb
from gaitnb.agreement import match_events
from gaitnb.conventions import EVENTS, SIDES
from gaitnb.lab import change_points
from gaitnb.lab.kinematics import progression_speed
from gaitnb.tables import event_times
from labfiles import Y_UP, markers_of, walker, write_c3d


@pytest.fixture
def read(tmp_path):
    def through_c3d(tracks, unit="mm", scale=1000, **options):
        return gaitnb.read_lab(write_c3d(tmp_path / "walk.c3d", tracks, unit, scale), noise=0, **options)

    return through_c3d


@pytest.mark.parametrize("settings", [{"speed_m_s": 0.6}, {"speed_m_s": 1.9}, {"asymmetry": 0.8}])
def test_events_and_strides_match_the_simulated_truth(read, settings):
    truth = walker(**settings).reference
    found = read(markers_of(walker(**settings))).reference
    for event in EVENTS:
        for side in SIDES:
            true_s = event_times(truth.crop(0.8, 7.2).events, event, side)
            match = match_events(event_times(found.events, event, side), true_s, [(true_s[0], true_s[-1])])
            assert match.f1 == 1
            assert match.mae_s < (0.025 if event in ("foot_strike", "toe_off") else 0.1), (event, side)
    assert found.strides["speed_m_s"].mean() == pytest.approx(truth.strides["speed_m_s"].mean(), abs=0.01)
    assert found.belt_speed_m_s is None
    assert found.bouts.iloc[0][["start_s", "end_s"]].tolist() == found.events["time_s"].iloc[[0, -1]].tolist()


@pytest.mark.parametrize("speed_m_s", [0.4, 2.0])
def test_a_treadmill_changes_nothing_but_the_belt_speed(read, speed_m_s):
    truth = walker(speed_m_s=speed_m_s)
    floor, belt = (read(markers_of(truth, v)) for v in (0, speed_m_s))
    assert belt.reference.belt_speed_m_s == pytest.approx(speed_m_s, abs=0.005)
    assert belt.reference.strides["length_m"].to_numpy() == pytest.approx(
        floor.reference.strides["length_m"], abs=0.01
    )
    assert belt.reference.velocity.to_numpy() == pytest.approx(floor.reference.velocity.to_numpy(), abs=0.02)
    assert belt["left_shank"].acc == pytest.approx(floor["left_shank"].acc, abs=0.3)


def test_a_belt_that_speeds_up_has_no_single_speed_but_true_lengths(read):
    markers = markers_of(walker())
    time_s = np.arange(800) / 100
    floor = read(markers).reference
    ramp = read(
        {name: m - np.outer(0.8 * time_s + 0.05 * time_s**2, [1, 0, 0]) for name, m in markers.items()}
    )
    assert ramp.reference.belt_speed_m_s is None
    # The first stride begins before the belt's speed is first seen.
    assert (ramp.reference.strides["length_m"] - floor.strides["length_m"])[1:].abs().max() < 0.02


def test_a_given_belt_speed_is_used_and_questioned(read):
    rec = read(markers_of(walker(), 1.2), belt_speed_m_s=0.9)
    assert rec.reference.belt_speed_m_s == 0.9
    assert any("1.20 m/s instead" in note for note in rec.notes)


@pytest.mark.parametrize(
    ("axes", "unit", "scale"),
    [
        (Y_UP, "m", 1),
        (-Y_UP[[1, 0, 2]], "cm", 100),
        (Rotation.from_euler("z", 140, degrees=True).as_matrix(), "m", 1000),
        (np.diag([1.0, -1, -1]), "", 1000),
    ],
)
def test_the_labs_axes_and_units_do_not_matter(read, axes, unit, scale):
    markers = markers_of(walker())
    plain, turned = read(markers), read({name: m @ axes.T for name, m in markers.items()}, unit, scale)
    assert turned.reference.markers.to_numpy() == pytest.approx(plain.reference.markers.to_numpy(), abs=1e-4)
    assert turned["right_foot"].gyr == pytest.approx(plain["right_foot"].gyr, abs=0.01)


def test_mirrored_axes_are_refused(read):
    with pytest.raises(gaitnb.InputError, match="left-handed"):
        read({name: m * [1, -1, 1] for name, m in markers_of(walker()).items()})


def test_velocity_follows_a_curved_path(read):
    truth = walker(path="figure_of_eight", duration_s=20)
    error = (read(markers_of(truth)).reference.velocity - truth.reference.velocity).iloc[100:-100]
    assert (error[["ap_m_s", "ml_m_s", "vt_m_s"]].std() < [0.02, 0.06, 0.02]).all()


def test_nothing_is_reported_across_a_blackout(read):
    markers = markers_of(walker())
    for track in markers.values():
        track[350:420] = 0
    rec = read(markers)
    assert np.isnan(rec["pelvis"].acc[350:420]).all()
    assert np.isfinite(np.delete(rec["pelvis"].acc, np.s_[350:420], axis=0)).all()
    strides = rec.reference.strides
    assert len(strides) >= 6
    assert not ((strides["start_s"] < 4.2) & (strides["end_s"] > 3.5)).any()


def test_height_is_estimated_and_can_be_given(read):
    markers = markers_of(walker(height_m=1.6))
    assert read(markers).height_m == pytest.approx(1.6, abs=0.08)
    assert read(markers, height_m=1.7).height_m == 1.7


def test_progression_speed_is_the_mean_norm_not_the_norm_of_the_mean():
    time_s = np.arange(1000) / 100
    circle = 2 * np.column_stack([np.cos(time_s / 2), np.sin(time_s / 2), np.sin(6 * time_s)])
    speed = progression_speed(circle, np.zeros(3), time_s, np.array([2.0]), np.array([8.0]))
    assert speed == pytest.approx([1.0], abs=1e-3)


def test_a_repeated_stride_keeps_its_speed_and_its_feet_do_not_slip(read):
    markers = {name: track[200:420] for name, track in markers_of(walker()).items()}
    once, walk = read(markers).reference, read(markers, repeat_s=10)
    strides = walk.reference.strides
    assert walk.duration_s == 10
    assert any("repeated" in note for note in walk.notes)
    assert np.ptp(strides["stride_time_s"]) < 1e-9
    assert np.abs(once.strides["speed_m_s"] - strides["speed_m_s"].mean()).min() < 0.005
    again = read(markers_of(walk)).reference
    assert (
        match_events(
            event_times(again.events, "toe_off"), event_times(walk.reference.events, "toe_off")
        ).mae_s
        < 0.01
    )
    for side in SIDES:
        heel = walk.reference.marker(f"{side[0].upper()}HEE")
        resting = np.round(100 * (event_times(walk.reference.events, "foot_flat", side)[:-1] + 0.1)).astype(
            int
        )
        assert np.abs(heel[resting + 5] - heel[resting]).max() < 0.002
    with pytest.raises(gaitnb.InputError, match="no stride to repeat"):
        read({name: track[:90] for name, track in markers.items()}, repeat_s=10)


def test_change_points_are_found_exactly_and_not_invented():
    noise = np.random.default_rng(0).choice([-1.0, 1.0], 300)
    assert change_points(noise * np.repeat([1, 8, 2, 20], [50, 100, 70, 80])).tolist() == [50, 150, 220]
    assert change_points(noise * np.repeat([1, 8], [120, 180])).tolist() == [120]
    assert change_points(noise).tolist() == []
    with pytest.raises(gaitnb.InputError):
        change_points([1.0, np.nan, 2.0])


def test_anwarys_detector_brackets_each_swing(read):
    truth = walker().reference.events
    found = read(markers_of(walker()), events="change_points").reference.events
    for event in ("foot_strike", "toe_off"):
        assert match_events(event_times(found, event), event_times(truth, event), [(0.6, 7.4)]).f1 > 0.9
