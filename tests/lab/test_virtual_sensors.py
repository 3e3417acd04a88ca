import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import gaitnb
from gaitnb.conventions import GRAVITY_M_S2, SITES
from gaitnb.lab.segments import Pose
from gaitnb.lab.tracks import fill_from_neighbours, rigid_fit, smooth_motion, without_spikes
from gaitnb.lab.virtual import MAGNETIC_FIELD, virtual_imu
from labfiles import markers_of, walker, write_c3d

TIME_S = np.arange(400) / 100


def on_a_turntable(form, noise=0, seed=0):
    """A sensor 0.5 m from the axis of a table that turns at 2 rad/s, with its x axis pointing outwards."""
    turn = Rotation.from_rotvec(np.outer(2 * TIME_S, [0, 0, 1]))
    pose = Pose(turn.apply([0.5, 0, 0]), turn.as_quat())
    return virtual_imu(pose, "pelvis", 100, 0, form=form, noise=noise, seed=seed)


def test_realistic_form_feels_the_centripetal_acceleration():
    imu = on_a_turntable("realistic")
    assert imu.gyr == pytest.approx(np.tile([0, 0, 2], (400, 1)), abs=1e-5)
    assert imu.acc == pytest.approx(np.tile([-2, 0, GRAVITY_M_S2], (400, 1)), abs=1e-4)
    assert imu.mag[:, 1] == pytest.approx(-MAGNETIC_FIELD[0] * np.sin(2 * TIME_S))


def test_podobniks_form_holds_gravity_alone_and_no_noise():
    imu = on_a_turntable("podobnik", noise=1)
    assert imu.acc == pytest.approx(np.tile([0, 0, GRAVITY_M_S2], (400, 1)))


def test_noise_is_seeded_and_scales():
    clean, once, again, other, double = (
        on_a_turntable("realistic", *case).gyr for case in ((0, 0), (1, 0), (1, 0), (1, 1), (2, 0))
    )
    assert np.array_equal(once, again)
    assert not np.allclose(once, other)
    assert double - clean == pytest.approx(2 * (once - clean))
    assert (once - clean).std(axis=0) == pytest.approx([0.003] * 3, rel=0.15)


def test_sensors_from_markers_match_the_simulated_ones(tmp_path):
    truth = walker()
    rec = gaitnb.read_lab(write_c3d(tmp_path / "walk.c3d", markers_of(truth)), noise=0)
    assert set(rec.sensors) == set(SITES)
    assert "virtual" in rec.label
    for site in SITES:
        assert np.corrcoef(rec[site].gyr[:, 1], truth[site].gyr[:, 1])[0, 1] > 0.97, site
    assert np.corrcoef(rec["pelvis"].acc[:, 2], truth["pelvis"].acc[:, 2])[0, 1] > 0.9


def test_a_single_standing_frame_gives_level_sensors_at_rest(tmp_path):
    standing = {name: track[:1] for name, track in markers_of(walker(standing_s=2)).items()}
    rec = gaitnb.read_lab(write_c3d(tmp_path / "static.c3d", standing), noise=0)
    for site in SITES:
        assert rec[site].acc[0] == pytest.approx([0, 0, GRAVITY_M_S2], abs=1e-6)
    assert rec.reference.events.empty
    assert any("No steps" in note for note in rec.notes)


def tumbling_cluster():
    turn = Rotation.from_rotvec(np.outer(np.sin(3 * TIME_S), [0.3, 1, 0.2]))
    shape = np.array([[0, 0, 0], [0.1, 0, 0], [0, 0.1, 0], [0.05, 0.05, 0.2]])
    return turn, [turn.apply(point) + np.outer(TIME_S, [1, 0, 0]) for point in shape]


def test_rigid_fit_recovers_the_rotation():
    turn, tracks = tumbling_cluster()
    fitted = Rotation.from_matrix(rigid_fit(np.stack(tracks, axis=1))[0])
    assert ((fitted * fitted[0].inv()) * (turn * turn[0].inv()).inv()).magnitude().max() < 1e-9


def test_a_long_gap_is_filled_exactly_from_three_neighbours_and_not_from_two():
    _, (first, *others) = tumbling_cluster()
    hidden = first.copy()
    hidden[100:250] = np.nan
    assert fill_from_neighbours(hidden, others) == pytest.approx(first)
    assert np.isnan(fill_from_neighbours(hidden, others[:2])[100:250]).all()


def test_only_the_spike_is_removed():
    track = tumbling_cluster()[1][3]
    track[77, 1] += 0.04
    assert np.flatnonzero(np.isnan(without_spikes(track, 100)[:, 0])).tolist() == [77]


def test_smoothing_keeps_a_fall_up_to_its_ends():
    fall = np.outer(TIME_S**2, [0, 0, -4.9])
    assert np.diff(smooth_motion(fall, 12, 100), 2, axis=0)[:, 2] * 100**2 == pytest.approx(-9.8, abs=0.05)
